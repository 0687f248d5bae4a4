"""The built-in sites and title rules, read on first use."""

from fnmatch import fnmatchcase
from functools import cache, lru_cache
from typing import NamedTuple

from ....events.text import normalize
from ....events.urls.lazy_regex import regex
from ....events.urls.parts import host_patterns
from ..model import Subject
from ..tables import name_key, read_table
from .patterns import TitlePattern

_WORD = regex(r"\w+")
_MAX_SIGNATURE = 45


class Site(NamedTuple):
    name: str
    # The kind of its usual page.
    kind: str


class _Sites:
    def __init__(self) -> None:
        self.by_host: dict[str, Site] = {}
        self.by_name: dict[str, Site] = {}
        self.by_opening: dict[str, Site] = {}
        self.by_words: list[tuple[str, tuple[str, ...], Site]] = []
        self.by_wildcard: list[tuple[str, Site]] = []
        for kind, lines in read_table("titles/sites.rules").items():
            for line in lines:
                names, _, hosts = line.partition(" @ ")
                name, _, others = names.partition(": ")
                site = self.by_name[name_key(name)] = Site(name, kind)
                self.by_host |= dict.fromkeys(hosts.split(), site)
                for spelling in filter(None, others.split(", ")):
                    word, _, choices = normalize(spelling).partition("+")
                    if choices:
                        self.by_words.append((word, tuple(choices.split("|")), site))
                    elif "*" in word:
                        self.by_wildcard.append((word, site))
                    else:
                        (self.by_opening if word.startswith("^") else self.by_name)[name_key(word)] = site


_sites = cache(_Sites)


@lru_cache(4096)
def site_at(host: str) -> Site | None:
    by_host = _sites().by_host
    return next((by_host[pattern] for pattern in host_patterns(host) if pattern in by_host), None)


@lru_cache(4096)
def site_called(signature: str) -> Site | None:
    """The site that signs its titles so."""
    if len(signature) > _MAX_SIGNATURE:
        return None
    if site := _sites().by_name.get(name_key(signature)):
        return site
    text = normalize(signature)
    for word, stems, site in _sites().by_words:
        if word in text:
            others = _WORD.findall(text.replace(word, " ", 1))
            fitting = [other.startswith(stems) for other in others]
            # Prepositions may join them, as in "Szukaj w Google".
            if any(fitting) and all(fits or len(other) <= 3 for other, fits in zip(others, fitting, strict=True)):
                return site
    return next((site for glob, site in _sites().by_wildcard if fnmatchcase(text, glob)), None)


def site_opening(text: str) -> Site | None:
    """The site that puts this before its titles."""
    site = site_called(text)
    return site if site and site.kind == "calendar" else _sites().by_opening.get(name_key(text))


def by_rule(owner: str, title: str) -> Subject | None:
    """What the rules of the named program or site make of a title."""
    return next(filter(None, (pattern.match(title) for pattern, _ in _rules(owner))), None)


def by_shape(title: str) -> tuple[str, Subject] | None:
    """The site whose titles alone have this shape, and the subject."""
    for owner, pattern in _telling_rules():
        if subject := pattern.match(title):
            return owner, subject
    return None


@cache
def rule_lines() -> dict[str, list[str]]:
    return read_table("titles/titles.rules")


@lru_cache(256)
def _rules(owner: str) -> list[tuple[TitlePattern, bool]]:
    """Each pattern, and whether it gives its site away."""
    rules: list[tuple[TitlePattern, bool]] = []
    for line in rule_lines().get(owner, ()):
        title, _, result = line.partition(" => ")
        rules.append((TitlePattern(title.removeprefix("!"), *result.split(" ", 1)), title.startswith("!")))
    return rules


@cache
def _telling_rules() -> list[tuple[str, TitlePattern]]:
    owners = [owner for owner, lines in rule_lines().items() if any(line.startswith("!") for line in lines)]
    return [(owner, pattern) for owner in owners for pattern, telling in _rules(owner) if telling]
