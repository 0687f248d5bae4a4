"""X11, which shows other programs' clicks and keys."""

from contextlib import closing, suppress
from typing import TYPE_CHECKING

from ..atspi.bus import Accessibility
from ..backend import Window
from ..dbus import Bus, ScreenSaver, Unanswered, session_bus
from ..input import InputRecorder
from .display import Screen
from .tap import Tap

if TYPE_CHECKING:
    from ..loop import Recorder

_NO_MANAGER = "no window manager says which window is active, so apps are unknown; start one that follows EWMH"


def is_xwayland() -> bool:
    """Whether the X server is only a Wayland compositor's guest, which knows few of the desktop's windows."""
    screen = Screen()
    with closing(screen.display):
        # Before version 23 only its monitors' names say so.
        return screen.display.query_extension("XWAYLAND") is not None or screen.monitor_of(0).startswith("XWAYLAND")


class X11Backend:
    open_tree, tells_idleness = Accessibility, False

    def __init__(self) -> None:
        self._tap, self._screen = Tap(), Screen()
        self._bus: Bus | None = None
        self._screen_saver: ScreenSaver | None = None
        self._screen.watch_windows()
        self._tap.start()

    def input_handler(self, recorder: "Recorder") -> InputRecorder:
        return InputRecorder(recorder, self._tap, self._screen)

    def take(self, seconds: float) -> object | None:
        return self._tap.take(seconds)

    def has_input(self) -> bool:
        return self._tap.has_input()

    def shows(self, window: Window) -> bool:
        return self._screen.describe(window.id) == window

    def monitor_of(self, window: Window) -> str:
        return self._screen.monitor_of(window.id)

    def can_see(self) -> bool:
        # Some desktops draw their lock screen where X cannot tell.
        with suppress(Unanswered):
            if self._screen_saver and self._screen_saver.is_active():
                return False
        return not self._screen.is_dark()

    def activity(self) -> None:
        return None

    def check(self) -> list[str]:
        self._screen.drain()
        self._screen.forget()
        try:
            self._bus = self._bus or session_bus()
            self._screen_saver = self._screen_saver or ScreenSaver(self._bus)
            self._screen_saver.ask()
        except Unanswered:
            self.close()
        return [] if self._screen.has_manager() else [_NO_MANAGER]

    def close(self) -> None:
        if self._bus:
            self._bus.close()
        self._bus = self._screen_saver = None
