"""Which project a subject belongs to. The user's rules apply when a question is asked."""

from collections.abc import Sequence
from typing import Annotated

from msgspec import Meta, Struct

from .matching import Matcher
from .subjects import Subject


class ProjectRule(Struct, frozen=True, forbid_unknown_fields=True):
    """One `[[projects]]` table of the config."""

    name: Annotated[str, Meta(min_length=1)]
    aliases: tuple[str, ...] = ()
    apps: tuple[str, ...] = ()
    sites: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()


class Projects:
    def __init__(self, rules: Sequence[ProjectRule] = ()) -> None:
        self._rules = [(rule, Matcher(rule.apps, rule.sites, rule.titles)) for rule in rules]

    def of(self, app: str, site: str, title: str, subject: Subject) -> str:
        """The project's name; empty for none."""
        for rule, matcher in self._rules:
            if subject.project in rule.aliases or matcher.app(app) or matcher.site(site) or matcher.title(title):
                return rule.name
        return subject.project
