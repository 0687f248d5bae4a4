"""Knowing when a page repeats what was just typed, so that a name or a context never brings typed text into a file."""

import re
import time
from collections import deque
from typing import NamedTuple

from msgspec.structs import replace

from ...events.text import clip, normalize
from ...projections.recognise.element_context import NAMELESS, ElementContext

_REMEMBERED, _REMEMBERED_SECONDS, _LONGEST = 300, 3600, 2000
_WORD = re.compile(r"\w+")
_LONGEST_CELL = 60


class _Entry(NamedTuple):
    moment: float
    field: str
    # Hashes, which Python salts anew in each process. They are never written.
    words: tuple[int, ...]
    distinct: frozenset[int]


def _words(text: str) -> tuple[int, ...]:
    return tuple(map(hash, _WORD.findall(normalize(text[:_LONGEST]))))


class Echoes:
    def __init__(self) -> None:
        self._entries: deque[_Entry] = deque(maxlen=_REMEMBERED)
        self._typed = self._field = ""

    def type(self, character: str) -> None:
        self._typed = self._typed[-_LONGEST:] + character

    def erase(self) -> None:
        self._typed = self._typed[:-1]

    def name_field(self, field: str) -> None:
        self._field = field

    def leave_field(self) -> None:
        self.remember(self._field, self._typed)
        self._typed = self._field = ""

    def remember(self, field: str, text: str) -> None:
        # One or two letters are how a list is searched, and are in too many other texts.
        if len(text.strip()) > 2 and (words := _words(text)):
            self._entries.append(_Entry(time.monotonic(), field, words, frozenset(words)))

    def _recent(self) -> list[_Entry]:
        since = time.monotonic() - _REMEMBERED_SECONDS
        return [entry for entry in reversed(self._entries) if entry.moment > since]

    def repeats(self, text: str) -> bool:
        """Whether it holds most words of something typed, or is a phrase out of it."""
        words = set(_words(text))
        return bool(words) and any(
            2 * len(words & entry.distinct) > len(entry.distinct) or (len(words) > 2 and words <= entry.distinct)
            for entry in self._recent()
        )

    def source_of(self, text: str) -> str:
        """The field into which just this text was typed; empty if there is none."""
        words = _words(text)
        return next((entry.field or NAMELESS for entry in self._recent() if entry.words == words), "")

    def withheld(self, context: ElementContext, row_texts: tuple[str, ...]) -> ElementContext:
        """The context without the parts that repeat typed text."""
        parts = {name: "" for name in ("group", "beside", "field", "option") if self.repeats(getattr(context, name))}
        parts |= {name: NAMELESS for name in ("row", "dialog") if self.repeats(getattr(context, name))}
        if context.row and (field := next((each for text in row_texts if (each := self.source_of(text))), "")):
            parts |= {"row": NAMELESS, "row_from": field}
        cells = tuple(NAMELESS if self.repeats(text) else clip(text, _LONGEST_CELL) for text in row_texts)
        return replace(context, cells=cells if context.row else (), **parts)
