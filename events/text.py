"""Cleaning of captured names, so that each is one bounded line of visible text."""

import re
import unicodedata

MAX_NAME = 200
MAX_TITLE = 1000

_BREAKS = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")
# Direction marks, overrides, tag characters and other invisibles. ZWJ and ZWNJ stay: scripts need them.
_INVISIBLE = re.compile(
    "[\u00ad\u061c\u180e\u200b\u200e\u200f\u202a-\u202e\u2060-\u206f\ufeff\ufff9-\ufffb\U000e0000-\U000e007f]"
)
_SURROGATES = re.compile("[\ud800-\udfff]")
# Accents, Hebrew's points, and Arabic's vowel signs and its stroke of lengthening.
_MARKS = "[\u0300-\u036f\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7\u0640\u064b-\u065f\u0670]"
# Letters that Unicode does not take apart, and that people type without their stroke.
_STROKED = "\u0111\u00f0\u0142\u00f8\u0131\u0127\u0167\u00e6\u0153\u00fe"
_PLAIN = dict(zip(_STROKED, ("d", "d", "l", "o", "i", "h", "t", "ae", "oe", "th"), strict=True))
# For the page, which folds what is typed into it as `normalize` does.
FOLDING = {"marks": _MARKS, "letters": _PLAIN}


def clean(value: object, limit: int = MAX_NAME) -> str:
    """One trimmed line of at most `limit` characters; a clipped one ends in an ellipsis."""
    if value is None:
        return ""
    text = value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)
    overlong = len(text) > 8 * limit
    text = text[: 8 * limit]
    if not text.isascii():
        text = unicodedata.normalize("NFC", _SURROGATES.sub("\ufffd", _INVISIBLE.sub("", text)))
    if not text.isprintable() or "  " in text:
        text = _BREAKS.sub(" ", text)
    text = text.strip()
    return clip(text + "…" if overlong else text, limit)


def clip(text: str, limit: int) -> str:
    return text if len(text) <= limit else text[: limit - 1].rstrip() + "…"


def normalize(text: str) -> str:
    """The form in which text is compared: no case, no width, no accents, and no marks on Arabic or Hebrew."""
    if text.isascii():
        return text.lower()
    bare = re.sub(_MARKS, "", unicodedata.normalize("NFKD", text)).casefold()
    return unicodedata.normalize("NFC", re.sub(f"[{_STROKED}]", lambda found: _PLAIN[found[0]], bare))
