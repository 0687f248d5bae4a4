"""The word lists of `words.rules`, each compiled on first use."""

import re
from functools import cache

from ....events.text import normalize
from ..tables import read_table

# Scripts that put spaces between words. In the others a word may stand anywhere.
_LETTER = "[a-z\u00c0-\u052f]"


def is_one_of(words: str, text: str) -> bool:
    """Whether the whole text is in the list named `words`."""
    return _whole(words).fullmatch(normalize(text).rstrip(".…")) is not None


def has_one_of(words: str, text: str) -> bool:
    """Whether the text holds a word of the list."""
    return _inside(words).search(normalize(text)) is not None


@cache
def _lists() -> dict[str, list[str]]:
    return read_table("titles/words.rules")


def _entries(words: str) -> list[str]:
    return normalize(", ".join(_lists()[words])).split(", ")


@cache
def _whole(words: str) -> re.Pattern[str]:
    return re.compile("|".join(re.escape(entry).replace(r"\*", ".*") for entry in _entries(words)))


@cache
def _inside(words: str) -> re.Pattern[str]:
    def choice(entry: str) -> str:
        word = re.escape(entry.strip("*"))
        before = f"(?<!{_LETTER}{word})" if re.match(_LETTER, entry) else ""
        after = f"(?!{_LETTER})" if re.match(_LETTER, entry[-1]) else ""
        return word + before + after

    return re.compile("|".join(map(choice, _entries(words))))
