"""How the names in a plan are compared with those on a page."""

from ...events.text import clean, normalize
from ...projections.recognise.clicks import clean_label
from .rows import MAX_VALUE

# The words of Excel's TRUE and FALSE follow its language.
_YES = {"yes", "y", "true", "1", "x", "on", "ja", "wahr", "oui", "vrai", "si", "verdadero"}
_NO = {"no", "n", "false", "0", "off", "nein", "falsch", "non", "faux", "falso"}


def is_yes(value: str) -> bool:
    return normalize(value.strip()) in _YES


def is_yes_or_no(value: str) -> bool:
    return normalize(value.strip()) in _YES | _NO


def normal(name: str, limit: int = 2 * MAX_VALUE) -> str:
    return clean(name, limit)


def loose(name: str, limit: int = 2 * MAX_VALUE) -> str:
    """Without case or a trailing colon or asterisk, which browsers take from style sheets in different ways."""
    return normal(name, limit).rstrip(" :*\uff1a\uff0a").casefold()


def is_same(wanted: str, shown: str) -> bool:
    # A recorded name was clipped and scrubbed; one written by hand was not.
    return wanted in (normal(shown), clean_label(shown))


def is_alike(wanted: str, shown: str) -> bool:
    if not shown:
        return False
    return is_same(wanted, shown) or loose(wanted) in {loose(shown), loose(clean_label(shown))} - {""}
