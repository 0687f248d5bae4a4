"""Which windows are a browser's, and the marks by which a browser says that one is private."""

import re
from functools import lru_cache

from ...events.browsers import BROWSERS, Browser
from ...events.private_windows import is_private_window
from ...events.text import MAX_TITLE, clean
from .backend import Window

# By the start of the window's class or program file, or of a part of its Wayland id.
_BROWSERS = {
    spelling: each
    for each in BROWSERS
    if each.mark
    for name in each.names
    # Other programs' windows have these classes too.
    if name not in ("Navigator", "Nightly")
    for spelling in (name.lower(), name.lower().replace(" ", "-"))
}
_FIREFOXES = "|".join(each.recorded_as for each in BROWSERS if each.mark == "title" and each.names[0] != "Firefox")
_START = re.compile(rf"({'|'.join(_BROWSERS)})(?![a-z])")
# In every language, also one that `is_private_window` lacks, Firefox adds words beside its name.
_PRIVATE_FIREFOX = re.compile(
    r"(^| \u2014 )([^\u2014]+ Mozilla Firefox"
    rf"|(Mozilla Firefox|{_FIREFOXES}) ?[^\u2014 ][^\u2014]*)$"
)
_BRACKET = re.compile(r" ?[(\uff08][^()]*[)\uff09]")
_FIREFOX_EDITION = re.compile(r" (ESR|Beta|Nightly|Developer Edition)\b")


@lru_cache(256)
def _browser_named(name: str) -> Browser | None:
    parts = name.lower().split(".")
    # An id such as org.mozilla.firefox names its maker first.
    candidates = parts[2:] if len(parts) > 2 and parts[0].isalpha() else parts[:1]
    return next((_BROWSERS[start[1]] for start in map(_START.match, candidates) if start), None)


def browser_of(window: Window) -> Browser | None:
    # On Windows the file says whether it is a browser, and the app's name which: Tor Browser's file is firefox.exe.
    if window.instance.lower().endswith(".exe"):
        return (by_file := _browser_named(window.instance)) and (_browser_named(window.kind) or by_file)
    return _browser_named(window.kind)


def app_of(window: Window) -> str:
    if not window.id:
        return "Desktop"
    return (
        browser.recorded_as if (browser := browser_of(window)) else clean(window.kind or window.instance) or "Unknown"
    )


def is_private(window: Window, accessible_name: str = "") -> bool:
    if not (browser := browser_of(window)):
        return False
    title, name = (clean(each, 8 * MAX_TITLE) for each in (window.title, accessible_name))
    if browser.mark == "title":
        return bool(_PRIVATE_FIREFOX.search(_FIREFOX_EDITION.sub("", title)))
    # The title of a web app, or of a window that the user has named, lacks the browser's name.
    only_adds_a_mode = bool(title) and name.startswith(title) and _BRACKET.fullmatch(name[len(title) :])
    return browser.mark == "always" or bool(only_adds_a_mode or (name and is_private_window(browser.recorded_as, name)))
