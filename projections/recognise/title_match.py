"""Whether two titles, read by different watchers at slightly different moments, are those of one page."""

import re
import zlib
from functools import lru_cache

from ...events.text import MAX_TITLE, clean, normalize

_SEPARATOR = re.compile(r" [-\u2013\u2014|\u00b7\u2022] ")
# Unread counts and unsaved marks, and the profile or container that some browsers put first.
_LEAD = re.compile(r"^(?:[(\[]\d+\+?[)\]]|[*!\u25cf\u2022\u25b6])\s*")
_COUNT = re.compile(r" ?[(\[]\d[\d,.]*\+?[)\]]")
_TAG = re.compile(r"^\[[^\]]{1,40}\] ")
# Edge's "and 4 more pages", in any language.
_MORE_PAGES = re.compile(r"[^\d]{1,24}\d{1,4}[^\d]{0,30}")
_WORDS = re.compile(r"[^\W\d_]{3,}")


@lru_cache(8192)
def _plain(title: str) -> str:
    return _COUNT.sub("", _LEAD.sub("", normalize(clean(title, MAX_TITLE)))).strip()


def page_key(title: str) -> str:
    """The same for a page's title and that of a window which shows it."""
    return next(iter(re.findall(r"\w{1,8}", _TAG.sub("", _plain(title)))), "")


def has_parts(title: str) -> bool:
    return bool(_SEPARATOR.search(_plain(title)))


@lru_cache(8192)
def shows_page(window_title: str, page_title: str) -> bool:
    """Whether the window's title is the page's, with no more than a browser adds to it."""
    window, page = _plain(window_title), _plain(page_title)
    if not (window and page):
        return False
    for title in (window, _TAG.sub("", window)):
        if title.startswith(page):
            added = _SEPARATOR.split(title[len(page) :], maxsplit=1)[0]
            if not added or (title.endswith("edge") and _MORE_PAGES.fullmatch(added)):
                return True
    # A long title is cut, at its end or in its middle.
    head, cut, rest = window.replace("...", "\u2026").partition("\u2026")
    tail = _SEPARATOR.split(rest, maxsplit=1)[0].strip()
    return bool(cut) and len(head) >= 12 and page.startswith(head.rstrip()) and tail in page


def _digest(parts: list[str]) -> int:
    return zlib.crc32(re.sub(r"\d+", "0", " ".join(parts)).encode()) % 0xFFFF + 1


@lru_cache(8192)
def title_digest(app: str, title: str) -> int:
    """16 bits of a title, less its counters and its program's name: enough to compare, too few to read. 0: none."""
    parts, own = _SEPARATOR.split(_plain(title), maxsplit=40), normalize(app).removesuffix(".exe")
    added = (place for place in range(1, len(parts)) if any(word in own for word in _WORDS.findall(parts[place])))
    return _digest(parts[: next(added, None)]) if title else 0


@lru_cache(8192)
def title_digests(title: str) -> frozenset[int]:
    """Every `title_digest` that a window with this title can have, whatever its program is called."""
    parts = _SEPARATOR.split(_plain(title), maxsplit=40)
    return frozenset(_digest(parts[:count]) for count in range(1, len(parts) + 1))
