"""Categories of time: the user's, and the built-in ones. They apply when a question is asked."""

from collections.abc import Sequence
from functools import cache
from typing import Annotated

from msgspec import Meta, Struct

from .matching import Match, Matcher, holds

ENTERTAINMENT, SHOPPING = "entertainment", "shopping and travel"
# By the subject's kind.
BUILT_IN = {
    kind: name
    for name, kinds in {
        "mail and chat": "email messaging messages notifications person channel",
        "meetings": "meeting calendar booking",
        ENTERTAINMENT: "video media playlist title game feed post reel story subreddit",
        SHOPPING: "product category listing cart checkout orders recipe lodging travel",
        "documents": "document doc sheet slides form design photo drive folder file notebook",
        "reading and search": "search ai_chat page article wiki docs help paper book definition translation question "
        "thread topic course lesson assignment exercise tutorial home",
    }.items()
    for kind in kinds.split()
}


class Category(Struct, frozen=True, forbid_unknown_fields=True):
    """One `[[categories]]` table of the config. The first category that matches wins."""

    name: Annotated[str, Meta(min_length=1)]
    apps: tuple[str, ...] = ()
    sites: tuple[str, ...] = ()
    kinds: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()
    match: Match = "any"


class Categories:
    def __init__(self, rules: Sequence[Category]) -> None:
        self._rules = [(each, Matcher(each.apps, each.sites, each.titles)) for each in rules]
        self.reads_titles = any(each.titles for each in rules)
        self._first = cache(self._first_rule)

    def __bool__(self) -> bool:
        return bool(self._rules)

    def of(self, app: str, site: str, page_kind: str, title: str) -> str:
        """The category's name; empty for none."""
        return self._first(app, site, page_kind, title if self.reads_titles else "")

    def _first_rule(self, app: str, site: str, page_kind: str, title: str) -> str:
        for each, matcher in self._rules:
            places = (each.apps, matcher.app(app)), (each.sites, matcher.site(site))
            if holds(each.match, *places, (each.kinds, page_kind in each.kinds), (each.titles, matcher.title(title))):
                return each.name
        return ""
