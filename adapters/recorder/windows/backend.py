"""Windows: the foreground window, polled, since its events need a message loop and miss some changes."""

import time
from functools import lru_cache
from pathlib import PureWindowsPath

from ....events.time import now
from ..backend import NO_WINDOW, Activity, FocusOnly, PresenceChanged, Window
from ..browsers import browser_of
from . import win32

POLL_SECONDS = 0.5
# Input after a rest of this many milliseconds is reported at once.
_REST = 1000
# Store apps are drawn inside a window of this program.
_STORE_HOST = "applicationframehost.exe"
_LOCK_SCREEN = "lockapp.exe"
_DESKTOP_CLASSES = ("Progman", "WorkerW")


@lru_cache(256)
def _names_of(program: str) -> tuple[str, str]:
    """The file's name, and the app's."""
    path = PureWindowsPath(program)
    return path.name, win32.description_of(program).strip() or path.stem


def _describe(window: int, title: str) -> Window:
    if not window or win32.class_of(window) in _DESKTOP_CLASSES:
        return NO_WINDOW
    pid = win32.process_of(window)
    file, app = _names_of(win32.program_of(pid))
    if file.lower() == _STORE_HOST:
        hosted = next((other for other in map(win32.process_of, win32.children_of(window)) if other != pid), 0)
        # Until the app is in its frame, only the end of the title names it.
        file, app = _names_of(win32.program_of(hosted)) if hosted else (file, title.rpartition(" - ")[2])
    described = Window(window, file, app, title, pid)
    return described._replace(accessible_name=win32.accessible_name_of(window)) if _needs_name(described) else described


def _needs_name(window: Window) -> bool:
    return bool((browser := browser_of(window)) and browser.mark == "name" and not window.accessible_name)


def _is_incomplete(window: Window) -> bool:
    """A store app may still be starting, and a browser may be too busy to answer."""
    return window.instance.lower() == _STORE_HOST or _needs_name(window)


class WindowsBackend(FocusOnly):
    has_atspi = False

    def __init__(self) -> None:
        super().__init__()
        self._seen, self._is_resting = (0, ""), False
        self._receive(0)

    def _receive(self, seconds: float) -> None:
        time.sleep(min(seconds, POLL_SECONDS))
        window = win32.foreground()
        seen = window, win32.title_of(window) if window else ""
        if seen != self._seen or _is_incomplete(self._active):
            self._seen = seen
            self._activate(_describe(*seen))
        was_resting, self._is_resting = self._is_resting, win32.milliseconds_without_input() > _REST
        if was_resting and not self._is_resting:
            self._events.append(PresenceChanged())

    def can_see(self) -> bool:
        return self._active.instance.lower() != _LOCK_SCREEN and not win32.is_locked()

    def activity(self) -> Activity:
        moment = now()
        return Activity(moment - 1000 * win32.milliseconds_without_input(), moment if win32.is_kept_awake() else 0)

    def check(self) -> list[str]:
        return []

    def close(self) -> None:
        """Nothing is held open."""
