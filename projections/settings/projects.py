"""Which project a subject belongs to. The user's rules apply when a question is asked."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Annotated

from msgspec import Meta, Struct

from ...events.text import clean, normalize
from ..subjects import Subject
from .matching import Match, Matcher, holds

NO_PROJECT = "(no project)"
_BEHIND_DIALOGS = ("document", "design", "window")


class PresenceRule(Struct, frozen=True, forbid_unknown_fields=True):
    """One `[[presence_rules]]` table of the config: windows that hold their user as a call does."""

    apps: tuple[str, ...] = ()
    sites: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()
    match: Match = "any"


class ProjectRule(Struct, frozen=True, forbid_unknown_fields=True):
    """One `[[projects]]` table of the config. The first rule that matches wins."""

    name: Annotated[str, Meta(min_length=1)]
    # Other names under which the project is found.
    aliases: tuple[str, ...] = ()
    apps: tuple[str, ...] = ()
    sites: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()
    # Of the last three. The name and the aliases always count.
    match: Match = "any"


def project_key(name: str) -> str:
    """What the spellings of one project share: `Tide_Tables`, `tide-tables` and `Tide Tables` have one key."""
    text = normalize(clean(name))
    return re.sub(r"[\s_-]+", "", text) or text


def alias_key(alias: str) -> str:
    """An alias may be written as a folder or a repository, whose last part is the name that is found."""
    return project_key(re.split(r"[/\\]", alias.strip().rstrip("/\\"))[-1].removesuffix(".git"))


def names_site(asked: str, site: str, site_name: str) -> bool:
    """`youtube` and `youtube.com` both find that site, whether a URL or only a title gave it. All are normalized."""
    if asked == site_name or asked in site.split(".")[:-1]:
        return True
    labels = asked.removeprefix("www.").split(".")
    return not site and len(labels) == 2 and labels[0] == site_name.replace(" ", "")


class WindowMatcher:
    """A rule's `apps`, `sites` and `titles`."""

    def __init__(self, rule: ProjectRule | PresenceRule) -> None:
        self._rule, self._matcher = rule, Matcher(rule.apps, rule.sites, rule.titles, known_names=True)
        self._sites = [normalize(clean(site)) for site in rule.sites]

    def matches(self, app: str, site: str, title: str, subject: Subject) -> bool:
        rule, matcher = self._rule, self._matcher
        is_named = any(names_site(asked, site, normalize(subject.site_name)) for asked in self._sites)
        # A dialog has the subject of its document, and not its title.
        is_titled = matcher.title(title) or (subject.kind in _BEHIND_DIALOGS and matcher.title(subject.name))
        places = (rule.apps, matcher.app(app)), (rule.sites, is_named or matcher.site(site))
        return holds(rule.match, *places, (rule.titles, is_titled))


class _Rule(WindowMatcher):
    def __init__(self, rule: ProjectRule) -> None:
        super().__init__(rule)
        self.keys = {project_key(rule.name), *map(alias_key, rule.aliases)}

    def matches(self, app: str, site: str, title: str, subject: Subject) -> bool:
        # A terminal that shows only a folder's bare name gives no project, since that may be the home folder.
        found = subject.project or (subject.name if subject.kind == "folder" else "")
        return project_key(found) in self.keys or super().matches(app, site, title, subject)


class Projects:
    """Names projects for one answer: one that no rule names keeps the spelling in which it was first met."""

    def __init__(self, rules: Sequence[ProjectRule] = (), renames: Sequence[tuple[str, str]] = ()) -> None:
        """`renames` are the user's, as (old, new), oldest first."""
        self._renames = [(project_key(old), new) for old, new in renames]
        self._rules = [(clean(rule.name), _Rule(rule)) for rule in rules]
        self.reads_titles = any(rule.titles for rule in rules)
        self._spellings: dict[str, str] = {}
        self.named, self.meant = lru_cache(4096)(self._named), lru_cache(64)(self._meant)
        self._by_rule = lru_cache(65_536)(self._first_rule)

    def of(self, app: str, site: str, title: str, subject: Subject) -> str:
        """The project's name; empty for none."""
        if self._rules and (name := self._by_rule(app, site, title, subject)):
            return name
        return subject.project and self.named(subject.project)

    def _first_rule(self, app: str, site: str, title: str, subject: Subject) -> str:
        return next((self.named(name) for name, rule in self._rules if rule.matches(app, site, title, subject)), "")

    def _resolved(self, name: str, since: int) -> str:
        key = project_key(name)
        name = next((own for own, rule in self._rules if key in rule.keys), name)
        for old, new in self._renames[since:]:
            name = new if project_key(name) == old else name
        return name

    def _named(self, name: str, since: int = 0) -> str:
        """The project that a name or an alias stands for. It was used after `since` of the renames."""
        name = self._resolved(name, since)
        return self._spellings.setdefault(project_key(name), name)

    def _meant(self, name: str) -> str:
        """The project that the user means now. An old name still leads to it, unless another has taken that name."""
        taken = (place for place, (_, new) in enumerate(self._renames) if project_key(new) == project_key(name))
        return self._resolved(name, max(taken, default=-1) + 1)

    def same(self, asked: str, project: str) -> bool:
        return project_key(self.meant(asked)) == project_key(project)
