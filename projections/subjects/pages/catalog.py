"""The built-in rules: read from the `*.rules` files on first use, and compiled one section at a time.

A section is a line of host patterns in brackets, then one `path kind [entity]` line for each rule.
"""

import os
from collections.abc import Iterable
from functools import cache

from .address import Address
from .model import PageRef
from .patterns import Pattern

_FOLDER = os.path.dirname(__file__)


class RuleSet:
    """Patterns in order of priority, indexed by the words that they need."""

    def __init__(self, patterns: Iterable[Pattern]) -> None:
        self.patterns = tuple(patterns)
        self._always = [rank for rank, pattern in enumerate(self.patterns) if not pattern.clue]
        self._by_word: dict[str, list[int]] = {}
        for rank, pattern in enumerate(self.patterns):
            for word in pattern.clue:
                self._by_word.setdefault(word, []).append(rank)

    def first_match(self, address: Address) -> PageRef | None:
        ranks = self._always.copy()
        for word in address.vocabulary:
            ranks += self._by_word.get(word, ())
        for rank in sorted(ranks):
            pattern = self.patterns[rank]
            values = pattern.match(address)
            if values is not None:
                return PageRef(pattern.kind, address.site, pattern.entity(values, address.site))
        return None


@cache
def sections() -> dict[str, list[str]]:
    """The text of each section, under each of its host patterns."""
    by_host: dict[str, list[str]] = {}
    for name in sorted(os.listdir(_FOLDER)):
        if name.endswith(".rules"):
            with open(os.path.join(_FOLDER, name), encoding="utf-8") as file:
                for section in file.read().split("\n[")[1:]:
                    hosts, _, body = section.partition("]")
                    for host in hosts.split():
                        by_host.setdefault(host, []).append(body)
    return by_host


@cache
def _compiled(body: str) -> RuleSet:
    lines = (line.split(None, 2) for line in body.splitlines() if line and not line.startswith("#"))
    return RuleSet(Pattern(*fields) for fields in lines)


def rules_for(hosts: Iterable[str]) -> tuple[RuleSet, ...]:
    by_host = sections()
    return tuple(_compiled(body) for host in hosts for body in by_host.get(host, ()))
