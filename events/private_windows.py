"""Knowing a private browser window by its title.

A browser puts its mark at the end, after the page's own title. A page that is only about private browsing
has the words elsewhere, and is kept.
"""

import re
from functools import cache
from pathlib import Path

from .browsers import BROWSERS
from .text import normalize
from .urls.lazy_regex import regex


def _brands(engine: str, *, examined: bool = True) -> str:
    """A pattern for the names of an engine's browsers, the longest first."""
    own = (each for each in BROWSERS if each.engine == engine and bool(each.mark) == examined)
    return "|".join(sorted((normalize(name) for each in own for name in each.names), key=len, reverse=True))


_ANY_BRAND = "@"
# Some languages inflect the name.
_FIREFOXES = rf"(?:mozill\w )?firefox\w*(?: developer edition| nightly| esr)?|{_brands('firefox')}"
_CHROMIUMS = rf"(?:{_brands('chromium')})(?: beta| dev| canary| nightly)?"
_FIREFOX = regex(f"(?<![a-z])(?:{_FIREFOXES})(?![a-z])")
_CHROMIUM_APP = regex(rf"chrom|browser|{_brands('chromium')}|^(?:{_brands('chromium', examined=False)})\b")
# Armenian sets the page off with a full stop.
_DASH = regex(r" ?[\u2013\u2014] ?| [\u2010-] |\. ")
_PUNCTUATION = regex(r"[\s()\[\]«»„“”「」:.,\u060c\u3001\u2013\u2014-]")
# What a window manager adds: " <2>", " (Not Responding)", " (on host)".
_DECORATION = regex(r" (?:<\d+>|\([^()]{1,40}\)|\[[^\[\]]{1,60}\])$")
_HARMLESS = regex(r"\((?:not responding|safe mode|on [^()]*|as [^()]*)\)|\[[^\[\]]*\]|<\d+>")
_BRACKETED = regex(rf"(?:(?:^| - )({_CHROMIUMS}) ?)?[(\[]([^()\[\]]{{1,60}})[)\]]$")
_AFTER_BRAND = regex(rf"(?:^| - )({_CHROMIUMS}) - (.{{1,60}})$")
_EDGE = regex(r"[(\[]inprivate[)\]]|(?:- |edge )inprivate(?: -|$)|^inprivate -.* edge$")
_COMMA = regex(r"[,\u060c\u3001]")
# Enough of a title's end to hold any mark.
MARK_ROOM = 120


def _key(text: str) -> str:
    """The words alone. A dash before the browser's name stays: it sets off an ordinary window's page."""
    return _PUNCTUATION.sub("", re.sub(r"[\u2013\u2014-] @", "|@", normalize(text)))


@cache
def _marks() -> dict[str, set[str]]:
    marks: dict[str, set[str]] = {}
    for line in Path(__file__).with_suffix(".tsv").read_text("utf-8").splitlines():
        if not line.startswith("#"):
            kind, _, text = line.split("\t")
            marks.setdefault(kind, set()).add(_key(text))
    # Earlier releases wrote "Mozilla Firefox (Private Browsing)" in every language.
    marks["firefox"] |= {_ANY_BRAND + mark for mark in marks["firefox"] if _ANY_BRAND not in mark}
    return marks


def _by_firefox(app: str, end: str) -> bool:
    marks = _marks()["firefox"]
    for start, dash in [(0, ""), *((found.end(), found[0]) for found in _DASH.finditer(end))][-3:]:
        mark = _key(_FIREFOX.sub(_ANY_BRAND, end[start:]))
        # On macOS the mark comes without the browser's name, so other programs' titles can end like it.
        if mark in marks and (_ANY_BRAND in mark or "\u2014" in dash or (dash and _FIREFOX.search(app))):
            return True
    return False


def _is_marked_firefox(app: str, end: str) -> bool:
    """An ordinary window ends with the bare name, so words around it are a mark, in whatever language or release."""
    _, dash, last = end.rpartition(" \u2014 ")
    words = _HARMLESS.sub("", _FIREFOX.sub("", last))
    if not (dash and "mozilla firefox" in last and _FIREFOX.search(app)):
        return False
    return 0 < len(words.split()) <= 4 and not any(map(str.isdecimal, words))


def _by_chromium(app: str, end: str) -> bool:
    marks = _marks()
    if (found := _AFTER_BRAND.search(end)) and _key(found[2]) in marks["chromium"]:
        return True
    if not (found := _BRACKETED.search(end)):
        return False
    brand, mark = found[1], _key(found[2])
    if mark in marks["chromium"]:
        return bool(brand or _CHROMIUM_APP.search(app)) or mark in ("incognito", "inkognito") or not app
    if mark in marks["brave"]:
        return bool(brand) or "brave" in app
    # Brackets after the browser's own name mark a private or a guest window, in whatever language.
    return bool(brand and _CHROMIUM_APP.search(app)) and not any(map(str.isdecimal, mark))


def _by_safari(app: str, title: str) -> bool:
    marks, last = _marks(), _COMMA.split(title[-MARK_ROOM:])
    if "safari" not in app:
        return not app and len(last) > 1 and _key(last[-1]) in marks["safari"]
    return (
        _key(last[-1]) in marks["safari"]
        or _key(last[-1]).endswith(tuple(marks["safari-end"]))
        or _key(title[:MARK_ROOM]).startswith(tuple(marks["safari-start"]))
    )


def is_private_window(app: str, title: str) -> bool:
    """Takes a cleaned title. The app may be empty."""
    app, title = normalize(app), normalize(title)
    end = title[-MARK_ROOM:]
    if "inprivate" in title and _EDGE.search(title):
        return True
    first = _key(_DASH.split(title[:MARK_ROOM], maxsplit=1)[0])
    if first in _marks()["new-tab"] or _by_safari(app, title):
        return True
    if first.startswith(tuple(_marks()["firefox-start"])) and _FIREFOX.search(end):
        return True
    if _is_marked_firefox(app, end):
        return True
    return any(_by_firefox(app, each) or _by_chromium(app, each) for each in {end, _DECORATION.sub("", end)})
