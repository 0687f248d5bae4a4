"""What a window shows, as far as the exclusion rules allow it to be known."""

import re
from contextlib import suppress
from typing import NamedTuple

from ...events.model import View
from ...events.text import MAX_TITLE, clean
from ...events.views import view_of
from ...projections.matching import Exclusions
from .atspi.bus import ACTIVE, EMBEDS, SHOWING, Accessibility, Node, Unanswered
from .atspi.controls import WEB_DOCUMENT, Controls
from .backend import Window
from .journal import WITHHELD

# By the start of the window's class.
_CHROMIUMS = {
    "chromium": "Chromium",
    "google-chrome": "Google Chrome",
    "brave": "Brave Browser",
    "microsoft-edge": "Microsoft Edge",
    "vivaldi": "Vivaldi",
    "opera": "Opera",
    "thorium": "Thorium",
}
_FIREFOXES = {"firefox": "Firefox", "librewolf": "LibreWolf", "waterfox": "Waterfox", "floorp": "Floorp"}
_PACKAGER = re.compile(r"^(org\.mozilla|org\.chromium|com\.brave)\.")
_DASH = " [-\u2013\u2014] "
# In every language Chromium brackets the mode after its own name, and Firefox adds words beside its name.
_PRIVATE_CHROMIUM = re.compile(
    r"(Chromium|Chrome|Brave|Edge|Vivaldi|Opera|Thorium)( Beta| Dev| Canary)? ?[(\uff08][^()]*[)\uff09]$|\[InPrivate\]"
)
_PRIVATE_FIREFOX = re.compile(
    r"(^| \u2014 )([^\u2014]+ Mozilla Firefox|(Mozilla Firefox|LibreWolf|Waterfox|Floorp) ?[^\u2014 ][^\u2014]*)$"
)
_FIREFOX_EDITION = re.compile(r" (ESR|Beta|Nightly|Developer Edition)\b")


class WindowState(NamedTuple):
    window: Window
    view: View
    # False while a browser's tree has not caught up with its title. The view then names only the app.
    settled: bool = True
    page: Node | None = None
    controls: Controls | None = None


def _browser(window: Window, family: dict[str, str]) -> str:
    kind = _PACKAGER.sub("", window.kind.lower())
    return next((name for start, name in family.items() if re.match(rf"{start}(?![a-z])", kind)), "")


def app_of(window: Window) -> str:
    if not window.id:
        return "Desktop"
    browser = _browser(window, _CHROMIUMS | _FIREFOXES)
    return browser or clean(window.kind or window.instance) or "Unknown"


def is_private(window: Window, frame_name: str = "") -> bool:
    """Firefox says so in its title, Chromium only in its window's accessible name."""
    if _browser(window, _FIREFOXES):
        return bool(_PRIVATE_FIREFOX.search(_FIREFOX_EDITION.sub("", clean(window.title, 8 * MAX_TITLE))))
    return bool(_browser(window, _CHROMIUMS) and _PRIVATE_CHROMIUM.search(clean(frame_name, 8 * MAX_TITLE)))


def _starts(title: str, part: str) -> bool:
    return title == part or (title.startswith(part) and bool(re.match(_DASH, title[len(part) :])))


class WindowInspector:
    def __init__(self, exclusions: Exclusions) -> None:
        self.bus: Accessibility | None = None
        # Browsers that were last seen without an accessibility tree.
        self.without_tree: set[str] = set()
        self._exclusions, self._rules = exclusions, exclusions.matcher()
        self._frames: dict[int, Node] = {}
        self._program_names: dict[Node, str] = {}

    def look(self, window: Window, *, steady: bool) -> WindowState:
        """`steady` says that the window has had this title for so long that its tree is not merely behind."""
        rules, app = self._rules, app_of(window)
        view = view_of(app, window.title, "")
        names = (window.kind, window.instance)
        if rules.view(view) or any(map(rules.app, names)) or (self._exclusions.defaults and is_private(window)):
            return WindowState(window, WITHHELD)
        is_browser = bool(_browser(window, _CHROMIUMS | _FIREFOXES))
        if self.bus and window.id:
            with suppress(Unanswered):
                if frames := self._frames_of(self.bus, window, is_browser):
                    if is_browser:
                        return self._look_at_page(self.bus, window, frames, steady)
                    self.bus.wake(frames[0])
                    return WindowState(window, view, controls=Controls(self.bus, frames[0], None, is_browser=False))
        elif is_browser:
            self.without_tree.add(app)
        if not is_browser:
            return WindowState(window, view)
        # With no tree, the title might be that of an excluded site or a private window.
        in_doubt = self._exclusions.sites or (self._exclusions.defaults and _browser(window, _CHROMIUMS))
        if in_doubt:
            return WindowState(window, View(app), steady or not self.bus)
        return WindowState(window, view, steady or app in self.without_tree)

    def _look_at_page(self, bus: Accessibility, window: Window, frames: list[Node], steady: bool) -> WindowState:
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

    def _programs_of(self, bus: Accessibility, window: Window) -> list[Node]:
        programs = bus.programs()
        if own := [root for root, pid in programs if pid == window.pid]:
            return own
        # In a sandbox a program has another process id than the one it states.
        known, self._program_names = self._program_names, {}
        for root, _ in programs:
            self._program_names[root] = known.get(root, "")
            if root not in known:
                with suppress(Unanswered):
                    self._program_names[root] = bus.name(root).lower()
        names = {app_of(window).lower(), window.kind.lower(), window.instance.lower()} - {""}
        return [root for root, name in self._program_names.items() if name in names]

    def _frames_of(self, bus: Accessibility, window: Window, is_browser: bool) -> list[Node]:
        """The accessible windows that this one could be, the likeliest first."""
        title = clean(window.title, 2 * MAX_TITLE)
        # A browser puts remarks, such as that a tab plays sound, between the page's title and its own name.
        stem = re.sub(rf"^(.*){_DASH}.*$", r"\1", title) if is_browser else title

        def fits(frame: Node) -> bool:
            with suppress(Unanswered):
                name = clean(bus.name(frame), 2 * MAX_TITLE)
                return bool(name) and (name.startswith(title) or _starts(name, stem))
            return False

        if (known := self._frames.get(window.id)) and fits(known):
            return [known]
        programs = self._programs_of(bus, window)
        if is_browser:
            (self.without_tree.discard if programs else self.without_tree.add)(app_of(window))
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
