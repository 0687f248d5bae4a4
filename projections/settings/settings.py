"""Everything besides its events that a day depends on."""

import hashlib
from functools import cache, cached_property
from pathlib import Path

import msgspec
from msgspec import Struct

from ...events.source import Source
from ...events.time import SECOND, Calendar
from ...events.zones import zone_named
from ..subjects import SubjectClassifier, TitleRule
from ..subjects.pages import PageClassifier, SiteRule
from .matching import Exclusions, Matcher
from .projects import PresenceRule, WindowMatcher

# Raise this with any change to the code that projects: stores then re-project from their logs.
RULES_VERSION = 3
# Under the package's root. A change to one of these files has the same effect.
_RULE_FILES = ("events/*.tsv", "projections/subjects/*.rules", "projections/subjects/*/*.rules")


@cache
def _rule_files_digest() -> str:
    files = sorted(file for pattern in _RULE_FILES for file in Path(__file__).parents[2].glob(pattern))
    return hashlib.sha256(b"\0".join(file.read_bytes() for file in files)).hexdigest()[:16]


class Settings(Struct, frozen=True, dict=True):
    zone: str = "UTC"
    day_start_hour: int = 0
    dwell_cap: int = 90 * SECOND
    session_gap: int = 300 * SECOND
    flicker: int = 20 * SECOND
    site_rules: tuple[SiteRule, ...] = ()
    exclusions: Exclusions = Exclusions()
    title_rules: tuple[TitleRule, ...] = ()
    # Whether a call, or a video in front, counts although no key is touched.
    presence: bool = True
    presence_rules: tuple[PresenceRule, ...] = ()
    # 0 for Monday. Only questions read it, so it is not in the fingerprint.
    first_weekday: int = 0
    # Whether ActivityWatch's titles of Safari are read. That source's cursor notices a change.
    safari_titles: bool = True

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar(zone_named(self.zone), self.day_start_hour, self.first_weekday)

    @cached_property
    def pages(self) -> PageClassifier:
        return PageClassifier(self.site_rules)

    @cached_property
    def subjects(self) -> SubjectClassifier:
        return SubjectClassifier(self.pages, self.title_rules)

    @cached_property
    def excluded(self) -> Matcher:
        return self.exclusions.matcher(lambda view: self.subjects.classify(view).site_name)

    @cached_property
    def present_at(self) -> list[WindowMatcher]:
        return list(map(WindowMatcher, self.presence_rules))

    @cached_property
    def fingerprint(self) -> str:
        """What the store records, to notice a change. The user's rules name private things, so are hashed."""
        rules = (self.site_rules, self.exclusions, self.title_rules, *self.presence_rules)
        private = hashlib.sha256(msgspec.json.encode(rules)).hexdigest()
        return msgspec.json.encode(
            {
                "rules_version": RULES_VERSION,
                "rule_files": _rule_files_digest(),
                "timezone": self.zone,
                "day_start_hour": self.day_start_hour,
                "dwell_cap_s": self.dwell_cap / SECOND,
                "session_gap_s": self.session_gap / SECOND,
                "flicker_s": self.flicker / SECOND,
                "presence": self.presence,
                "user_rules": private[:16],
            }
        ).decode()


# The `listed_in` of the captures that were found on this machine, and so may show the same moments.
THIS_MACHINE = "(this machine)"


class SourceConfig(Struct, frozen=True):
    """A capture with its name and its settings: one partition."""

    name: str
    capture: Source
    settings: Settings
    # The cluster process that can reach it, when only one can.
    process: int | None = None
    # The config file that lists it, if one does.
    listed_in: str = ""
