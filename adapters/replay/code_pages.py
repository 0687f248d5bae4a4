"""Reading a file in a legacy code page, which no mark declares: only when every sensible reading is the same."""

import re
import unicodedata
from contextlib import suppress
from itertools import pairwise

from ...events.errors import DayfoldError
from ...events.text import clean

# What Excel writes as plain "CSV", by the language of Windows or macOS. Each double-byte page has the range of
# first bytes that holds its common characters.
_SINGLE_BYTE = ("cp1252", "cp1250", "cp1254", "cp1251", "cp1253", "cp1255", "cp1256", "cp874", "mac_roman")
_DOUBLE_BYTE = {"cp932": (0x81, 0x9F), "gbk": (0xA1, 0xD7), "cp950": (0xA1, 0xC6), "cp949": (0xA1, 0xC8)}
_SAMPLE_BYTES, _SAMPLE_WORDS = 200_000, 500
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
# Marks that may touch a letter: the first kind anywhere, the second only at a word's edge.
_JOINERS = re.compile("[\xa0\xad\xb4\xb7\u2013\u2014\u2019\u060c\u3000-\u3002\u30fb\uff01-\uff20]")
_OPENERS, _CLOSERS = "«»„“‘¿¡°€", "«»“”‘…®™°²³ºª€"  # noqa: RUF001
_UNSPACED = ("CJK", "HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA", "IDEOGRAPHIC")
# A final form within a word, a vowel sign without its consonant.
_MISSPELLED = re.compile("[ςךםןףץ].|σ$|[เ-ไ](?![ก-ฮ])|^[ะ-ฺๅ-๎]|^[ъьыЪЬЫ]")  # noqa: RUF001


def decode_legacy(raw: bytes, name: str) -> tuple[str, str]:
    """The text, and a remark that says how it was read."""
    lines = b"\n".join(line for line in raw.splitlines() if not line.isascii())
    sample = lines if len(lines) <= _SAMPLE_BYTES else lines[:_SAMPLE_BYTES].rpartition(b"\n")[0]
    readings: dict[str, tuple[str, list[str]]] = {}
    for page in (*_SINGLE_BYTE, *_DOUBLE_BYTE):
        with suppress(UnicodeError):
            text = sample.decode(page)
            words = [word for word in dict.fromkeys(_WORD.findall(text)) if not word.isascii()][:_SAMPLE_WORDS]
            if words and _is_sensible(words, page):
                readings.setdefault(lines.decode(page), (page, words))
    found = list(readings.values())
    cure = "save it as UTF-8, or pass --encoding with its code page"
    if not found:
        raise DayfoldError(f"{name} is not UTF-8 text, and its code page cannot be told; {cure}")
    page, words = found[0]
    if len(found) > 1:
        other, rivals = found[1]
        mine, theirs = next(((a, b) for a, b in zip(words, rivals, strict=False) if a != b), (words[0], rivals[0]))
        raise DayfoldError(
            f"{name} is not UTF-8 text, and could say {clean(mine, 30)!r} ({page}) "
            f"or {clean(theirs, 30)!r} ({other}); {cure}"
        )
    return raw.decode(page), f"{name} is read as {page}, in which it says {clean(words[0], 30)!r}"


def _is_sensible(words: list[str], page: str) -> bool:
    if page in _DOUBLE_BYTE:
        low, high = _DOUBLE_BYTE[page]
        firsts = [each.encode(page)[0] for word in words for each in word[:50] if not each.isascii()]
        if sum(low <= first <= high for first in firsts) < 0.9 * len(firsts):
            return False
    parts = [part.lstrip(_OPENERS).rstrip(_CLOSERS) for word in words for part in _JOINERS.split(word[:200])]
    foreign = [part for part in parts if not part.isascii()]
    # A sign, such as that of the euro, is a letter on its own in other code pages.
    if all(len(part) == 1 for part in foreign) and any(map(str.isalpha, foreign)):
        return False
    return all(_is_word(part) for part in foreign)


def _is_word(word: str) -> bool:
    kinds = [unicodedata.category(each) for each in word]
    if len(word) == 1:
        return kinds[0][0] != "C"
    scripts = {unicodedata.name(each, "?").partition(" ")[0] for each in word}
    if any(kind[0] not in "LM" for kind in kinds) or kinds[0][0] == "M" or _MISSPELLED.search(word):
        return False
    if scripts.issubset(_UNSPACED):
        return True
    if any(a.islower() and b.isupper() and not (a + b).isascii() for a, b in pairwise(word)):
        return False
    if scripts == {"GREEK"} and not word.isupper():
        return len(unicodedata.normalize("NFD", word).split("\u0301")) == 2 or len(word) < 4
    if scripts == {"LATIN"}:
        return max(word) < "\u0250" and any(map(str.isascii, word))
    return len(scripts) == 1
