"""The front window of a Mac: its app, its title, and in a browser its address and whether it is private."""

import re
import time
from collections import deque
from functools import lru_cache
from pathlib import PurePosixPath
from typing import Any

from ....events.browsers import BROWSERS, Browser
from ....events.private_windows import is_private_window
from ....events.text import MAX_TITLE, clean
from ....projections.subjects.apps import app_family, app_name
from ..backend import NO_WINDOW, Page, Window
from . import system

NO_PERMISSION, NO_ANSWER = -25211, -25204
# Seconds for which an app that did not answer is left alone, and that one search for a page may take.
_REST, _SEARCH = 5.0, 0.5
_MOST_NODES = 300
# None of these holds the page.
_LEAVES = ("AXToolbar", "AXButton", "AXRadioButton", "AXStaticText", "AXTextField", "AXOutline", "AXMenuBar")


class Refused(Exception):
    """The app did not answer, or may not be asked. The argument is the error's number."""


def value_of(element: object, name: str) -> Any:
    error, value = system.attribute(element, name)
    if error in (NO_PERMISSION, NO_ANSWER):
        raise Refused(error)
    return None if error else value


def _text(element: object, name: str) -> str:
    return str(value_of(element, name) or "") if element is not None else ""


@lru_cache(256)
def bundle_of(pid: int, owner: str) -> str:
    """The name of the app's folder, which is never translated."""
    folders = [part for part in PurePosixPath(system.program_of(pid)).parts if part.endswith(".app")]
    return folders[-1].removesuffix(".app") if folders else owner


def _web_area(window: object) -> object | None:
    """The shallowest, since frames and the developer's tools are web areas too."""
    waiting, deadline = deque([window]), time.monotonic() + _SEARCH
    for _ in range(_MOST_NODES):
        if not waiting or time.monotonic() > deadline:
            break
        role = _text(element := waiting.popleft(), "AXRole")
        if role == "AXWebArea":
            return element
        if role not in _LEAVES:
            waiting.extend(value_of(element, "AXChildren") or ())
    return None


def _is_private(browser: Browser, title: str, page_title: str) -> bool | None:
    """None unless the title has the very shape of an ordinary window's."""
    title = clean(title, 8 * MAX_TITLE)
    if browser.mark == "always" or is_private_window(browser.recorded_as, title):
        return True
    if browser.mark == "name":
        # The browser's name, and at most its edition and a profile. A private window has brackets right after.
        brands = "|".join(map(re.escape, [*browser.names, browser.recorded_as]))
        return False if re.search(rf" [-\u2013] (?:{brands})(?: \w+)?(?: [-\u2013] .+)?$", title) else None
    if browser.mark == "title":
        return False
    # Safari puts a profile's name before the page's title, and its mark after.
    is_plain = browser.names[0] == "Safari" and page_title and title.endswith(clean(page_title, 8 * MAX_TITLE))
    return False if is_plain else None


def _page(app: object, window: object, browser: Browser | None, title: str) -> Page:
    if browser is None:
        return Page()
    if browser.engine == "chromium":
        return Page(_text(window, "AXDocument"), _is_private(browser, title, ""))
    # Firefox builds its tree only once it has been asked this.
    value_of(app, "AXRole")
    area = _web_area(window)
    name = _text(area, "AXTitle") or _text(area, "AXDescription")
    # The tree can be a page behind the title.
    url = _text(area, "AXURL") if name and name in title else ""
    return Page(_text(window, "AXDocument") or url, _is_private(browser, title, name))


def describe(bare: Window, known: Window = NO_WINDOW) -> Window:
    """With its title and page. `known` spares the search for a page whose title is as before."""
    app = system.application(bare.pid)
    window = value_of(app, "AXFocusedWindow")
    titled = bare._replace(title=_text(window, "AXTitle"))
    if bare.page is None or window is None:
        return titled
    if known.page and known.page.url and known._replace(page=bare.page) == titled:
        return known
    names = {app_name(bare.kind), app_name(bare.instance)}
    page = _page(app, window, next((each for each in BROWSERS if each.names[0] in names), None), titled.title)
    # If the tab changed meanwhile, the address is another title's.
    return titled._replace(page=page) if _text(window, "AXTitle") == titled.title else bare


def front() -> Window:
    """Without its title. This much needs no permission."""
    found = next((each for each in system.windows() if each.layer == 0 and each.alpha > 0), None)
    if found is None:
        return NO_WINDOW
    bundle = bundle_of(found.pid, found.owner)
    is_browser = "browser" in (app_family(bundle), app_family(found.owner))
    return Window(found.number, found.owner, bundle, "", found.pid, page=Page() if is_browser else None)


class FrontWindow:
    def __init__(self) -> None:
        self.is_allowed = system.is_trusted(ask=True)
        self._last = NO_WINDOW
        # The process that did not answer.
        self._hung: int = 0
        self._hung_until = 0.0

    def read(self, *, anew: bool) -> Window:
        """`anew` asks for the address again, since a page can change that and keep its title."""
        bare = front()
        # A hung app shows what it did before.
        unchanged = self._last if self.is_allowed and self._last.id == bare.id else bare
        if not (bare.id and self.is_allowed) or (bare.pid == self._hung and time.monotonic() < self._hung_until):
            self._last = unchanged
            return unchanged
        try:
            self._last = describe(bare, NO_WINDOW if anew else self._last)
        except Refused as refusal:
            self.is_allowed = NO_PERMISSION not in refusal.args
            self._last = unchanged if self.is_allowed else bare
            self._hung, self._hung_until = bare.pid if self.is_allowed else 0, time.monotonic() + _REST
        return self._last
