"""Cutting titles and queries into words, in any script."""

import re
from functools import lru_cache

from ...events.text import normalize
from ..subjects import app_name
from .rows import Title

# Thai, Lao, Myanmar, Khmer, kana and Han put no spaces between words, so each pair of characters stands for one.
UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff"
# Python takes the vowel signs of India's scripts for no letters.
_WORD = f"[{UNSPACED}]+|(?:[^\\W_{UNSPACED}]|[\u0900-\u0963\u0966-\u0dff])+"
# Longer ones are keys and hashes.
_LONGEST_WORD = 32


def words_in(text: str) -> list[str]:
    """Of a text in its normal form."""
    if text.isascii():
        return re.findall("[a-z0-9]+", text)
    words: list[str] = []
    for word in re.findall(_WORD, text):
        is_unspaced = len(word) > 2 and re.match(f"[{UNSPACED}]", word)
        words += [word[at : at + 2] for at in range(len(word) - 1)] if is_unspaced else [word]
    return words


@lru_cache(4096)
def words_of(titles: tuple[Title, ...]) -> str:
    """The distinct words of a subject's titles, with spaces between. `parseHeader2` also gives its three parts."""
    parts = (
        part for t in titles for part in (t.subject.name, t.text, t.subject.project, t.place(), t.site, app_name(t.app))
    )
    text = " ".join(dict.fromkeys(parts))
    joined = re.findall(r"[A-Za-z0-9]*?(?:[a-z][A-Z]|[A-Za-z][0-9]|[0-9][A-Za-z])[A-Za-z0-9]*", text)
    pieces = (
        piece
        for word in joined
        if len(word) <= _LONGEST_WORD
        for piece in re.findall("[A-Z]?[a-z]{2,}|[A-Z]{2,}(?![a-z])|[0-9]+", word)
    )
    words = words_in(normalize(" ".join([text, *pieces])))
    return " ".join([word for word in dict.fromkeys(words) if len(word) <= _LONGEST_WORD])
