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
    """The form in which text is compared: no case, no width, no accents on Latin, Greek or Cyrillic."""
    if text.isascii():
        return text.lower()
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return unicodedata.normalize("NFC", bare.casefold())
