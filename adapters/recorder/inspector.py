"""What a window shows, as far as the privacy rules allow it to be known. Every backend goes through here."""

import re
from contextlib import suppress
from typing import NamedTuple

from ...events.model import View
from ...events.text import MAX_TITLE, clean
from ...events.views import view_of
from ...projections.settings.matching import Exclusions
from .atspi.controls import WEB_DOCUMENT, Controls
from .atspi.tree import ACTIVE, EMBEDS, SHOWING, Node, Tree, Unanswered
from .backend import Page, Window
from .browsers import Browser, app_of, browser_of, is_private
from .journal import WITHHELD

_DASH = " [-\u2013\u2014] "
_NO_BUS = (
    "there is no accessibility bus, so {}; it needs at-spi2-core and a D-Bus session, so see to both and log in again"
)
_NO_TREE = (
    "{} shows no accessibility tree, so its addresses are unknown, and its titles may be withheld; "
    "quit it and start it again"
)
_NO_MARK = (
    "{} does not say which windows are private, so its titles are withheld; "
    "set `defaults = false` under [exclude] to keep them all"
)
_NO_ADDRESS = (
    "the addresses of {} are unknown here, so any page could be an excluded site, and its titles are withheld; "
    "under [exclude], name those sites in `titles` and not in `sites`"
)


class WindowState(NamedTuple):
    window: Window
    view: View
    # False while a browser's tree has not caught up with its title. The view then names only the app.
    settled: bool = True
    page: Node | None = None
    controls: Controls | None = None


def _starts(title: str, part: str) -> bool:
    return title == part or (title.startswith(part) and bool(re.match(_DASH, title[len(part) :])))


class WindowInspector:
    def __init__(
        self, exclusions: Exclusions, open_tree: type[Tree] | None = None, *, names_controls: bool = True
    ) -> None:
        self._open_tree, self._names_controls = open_tree, names_controls
        self._bus: Tree | None = None
        self._frames: dict[int, Node] = {}
        self._program_names: dict[Node, str] = {}
        self.set_rules(exclusions)

    def set_rules(self, exclusions: Exclusions) -> None:
        self._exclusions, self._rules = exclusions, exclusions.matcher()
        # What was in the way at the last look at each browser.
        self._obstacles: dict[str, str] = {}

    def forget_windows(self) -> None:
        self._frames.clear()

    def connect(self) -> None:
        """Connects to the accessibility bus, also after that has restarted."""
        if self._bus and not self._bus.is_alive():
            self._bus.close()
            self._bus = None
            self.forget_windows()
        if self._open_tree and not self._bus:
            with suppress(Unanswered):
                self._bus = self._open_tree(follows_focus=self._names_controls)

    def problems(self) -> list[str]:
        if self._open_tree and not self._bus:
            lost = "browsers have no addresses, and their titles may be withheld"
            return [_NO_BUS.format(f"clicks have no names, {lost}" if self._names_controls else lost)]
        return [problem.format(app) for app, problem in sorted(self._obstacles.items())]

    def look(self, window: Window, *, steady: bool) -> WindowState:
        """`steady` says that the window has had this title for so long that its tree is not merely behind."""
        rules, browser = self._rules, browser_of(window)
        view = view_of(app_of(window), window.title, "")
        # People know org.telegram.desktop as Telegram.
        parts = window.kind.split(".")[1:] if window.kind.count(".") > 1 else []
        is_excluded = rules.view(view) or any(map(rules.app, (window.kind, window.instance, window.alias, *parts)))
        if is_excluded or (self._exclusions.defaults and is_private(window)):
            return WindowState(window, WITHHELD)
        if window.page:
            return WindowState(window, self._view_of_page(view, window.page))
        if browser and browser.mark == "none" and self._exclusions.defaults:
            self._obstacles[view.app] = _NO_MARK
            return WindowState(window, View(view.app))
        if self._bus and window.id and (browser or self._names_controls):
            with suppress(Unanswered):
                if frames := self._frames_of(self._bus, window, bool(browser)):
                    if browser:
                        return self._look_at_page(self._bus, window, frames, steady)
                    self._bus.wake(frames[0])
                    return WindowState(window, view, controls=Controls(self._bus, frames[0], None, is_browser=False))
        return self._without_tree(window, view, browser, steady) if browser else WindowState(window, view)

    def _view_of_page(self, titled: View, page: Page) -> View:
        view, defaults = view_of(titled.app, titled.title, page.url), self._exclusions.defaults
        if self._rules.view(view) or (defaults and page.is_private):
            return WITHHELD
        self._obstacles.pop(view.app, None)
        if titled.title and defaults and page.is_private is None:
            self._obstacles[view.app] = _NO_MARK
        elif titled.title and self._exclusions.sites and not view.url:
            self._obstacles[view.app] = _NO_ADDRESS
        return View(view.app) if view.app in self._obstacles or not titled.title else view

    def _without_tree(self, window: Window, view: View, browser: Browser, steady: bool) -> WindowState:
        """The title might be that of an excluded site or a private window."""
        could_be_private = self._exclusions.defaults and browser.mark == "name"
        if could_be_private or self._exclusions.sites:
            return WindowState(window, View(view.app), steady or not self._bus)
        return WindowState(window, view, steady or not self._bus or view.app in self._obstacles)

    def _look_at_page(self, bus: Tree, window: Window, frames: list[Node], steady: bool) -> WindowState:
        # Where two windows cannot be told apart, a private one hides both.
        if self._exclusions.defaults and any(is_private(window, bus.name(frame)) for frame in frames):
            return WindowState(window, WITHHELD)
        frame, app = frames[0], app_of(window)
        bus.wake(frame)
        # The address is the document's, never the address bar's, which may hold half-typed text.
        page = next(iter(bus.related(frame, EMBEDS) or bus.find(frame, SHOWING, [WEB_DOCUMENT], 1)), None)
        view = view_of(app, window.title, bus.url(page) if page else "")
        if self._rules.view(view):
            return WindowState(window, WITHHELD)
        name = clean(bus.name(page), MAX_TITLE) if page else ""
        title = clean(window.title, 2 * MAX_TITLE)
        agrees = bool(view.url) and (_starts(title, name) if name else bool(view.site) and view.site in title)
        if not (agrees or steady) or (self._exclusions.sites and not view.url):
            # This could be an excluded page, so its controls are not named either.
            return WindowState(window, View(app), agrees or steady)
        return WindowState(window, view, True, page, Controls(bus, frame, page, is_browser=True))

    def _programs_of(self, bus: Tree, window: Window) -> list[Node]:
        programs = bus.programs()
        if own := [root for root, pid in programs if pid and pid == window.pid]:
            return own
        # In a sandbox a program has another process id than the one it states, and wlroots states none.
        known, self._program_names = self._program_names, {}
        for root, _ in programs:
            self._program_names[root] = known.get(root, "")
            if root not in known:
                with suppress(Unanswered):
                    self._program_names[root] = bus.name(root).lower()
        names = {app_of(window).lower(), window.kind.lower(), window.instance.lower()} - {""}
        return [root for root, name in self._program_names.items() if name in names]

    def _frames_of(self, bus: Tree, window: Window, is_browser: bool) -> list[Node]:
        """The accessible windows that this one could be, the likeliest first."""
        title = clean(window.title, 2 * MAX_TITLE)
        # A browser puts remarks, such as that a tab plays sound, between the page's title and its own name.
        stem = re.sub(rf"^(.*){_DASH}.*$", r"\1", title) if is_browser else title

        def fits(frame: Node) -> bool:
            with suppress(Unanswered):
                name = clean(bus.name(frame), 2 * MAX_TITLE)
                return bool(name) and (name.startswith(title) or _starts(name, stem))
            return False

        if own := bus.frame_of(window.id):
            return [own] if not is_browser or fits(own) else []
        if (known := self._frames.get(window.id)) and fits(known):
            return [known]
        programs = self._programs_of(bus, window)
        self._obstacles.pop(app_of(window), None)
        if is_browser and not programs:
            self._obstacles[app_of(window)] = _NO_TREE
        frames = [frame for program in programs for frame in bus.children(program)]
        self._frames = {
            other: frame
            for other, frame in list(self._frames.items())[-200:]
            if other != window.id and (frame in frames or all(frame.owner != each.owner for each in programs))
        }
        free = [frame for frame in frames if frame not in self._frames.values()]
        fitting = list(filter(fits, free))
        if len(fitting) == 1:
            self._frames[window.id] = fitting[0]
        if not fitting and not is_browser:
            return [frame for frame in free if bus.states(frame) & ACTIVE]
        return sorted(fitting, key=lambda frame: not bus.states(frame) & ACTIVE)
