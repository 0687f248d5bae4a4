"""Windows: raw input, and the foreground window, which is polled since its events miss some changes."""

import threading
from functools import lru_cache
from pathlib import PureWindowsPath
from typing import TYPE_CHECKING

from ....events.time import now
from ....projections.subjects.apps import listed_program
from ..atspi.tree import Box
from ..backend import NO_WINDOW, Activity, Ending, Focus, PresenceChanged, Window
from ..input import InputRecorder
from ..keys import Stroke
from ..signals import Key, Press, Scroll, Signals
from . import win32
from .raw_input import RawInput
from .tree import MsaaTree

if TYPE_CHECKING:
    from ..loop import Recorder

POLL_SECONDS = 0.5
# Windows ends a program that holds up a shut-down for five seconds.
_CLOSING_SECONDS = 4
# Input after a rest of this many milliseconds is reported at once.
_REST = 1000
# Store apps are drawn inside a window of this program.
_STORE_HOST = "applicationframehost.exe"
_LOCK_SCREEN = "lockapp.exe"
_DESKTOP_CLASSES = ("Progman", "WorkerW")
# The shell's windows for folders and dialogs. Its others, such as the taskbar, show the titles of private windows too.
_FOLDER_CLASSES = ("CabinetWClass", "OperationStatusWindow", "#32770")
_BUTTONS = (1, 2, 4)


@lru_cache(256)
def names_of(program: str) -> tuple[str, str, str]:
    """The file's name, the app's, and the description. That is often translated, so a known file's name comes first."""
    path, description = PureWindowsPath(program), win32.description_of(program).strip()
    known = listed_program(path.stem)
    # Tor Browser's file is firefox.exe.
    return path.name, path.stem if known and known.family != "browser" else description or path.stem, description


def _describe(window: int, title: str) -> Window:
    pid, kind = win32.process_of(window), win32.class_of(window)
    if not window or kind in _DESKTOP_CLASSES or (pid == win32.shell_process() and kind not in _FOLDER_CLASSES):
        return NO_WINDOW
    file, app, description = names_of(win32.program_of(pid))
    if file.lower() == _STORE_HOST:
        hosted = next((other for other in map(win32.process_of, win32.children_of(window)) if other != pid), 0)
        # Until the app is in its frame, only the end of the title names it.
        file, app, description = (
            names_of(win32.program_of(hosted)) if hosted else (file, title.rpartition(" - ")[2], "")
        )
    return Window(window, file, app, title, pid, description)


class WindowsBackend(Signals):
    """The methods that begin with `on_` run on the input's thread, and never wait for another program."""

    open_tree, tells_idleness = MsaaTree, True

    def __init__(self) -> None:
        super().__init__()
        self._active, self._seen, self._is_resting = NO_WINDOW, (0, ""), False
        self._press: Press | None = None
        self._closed = threading.Event()
        win32.use_true_pixels()
        self.on_tick()
        self._input = RawInput(self, POLL_SECONDS, self.put)

    def on_tick(self) -> None:
        window = win32.foreground()
        seen = window, win32.title_of(window) if window else ""
        # A store app may still be starting.
        if seen != self._seen or self._active.instance.lower() == _STORE_HOST:
            self._seen, before, self._active = seen, self._active, _describe(*seen)
            if self._active != before:
                self.put(Focus(now(), self._active))
        was_resting, self._is_resting = self._is_resting, win32.milliseconds_without_input() > _REST
        if was_resting and not self._is_resting:
            self.put(PresenceChanged())

    def on_key(self, stroke: Stroke, name: str) -> None:
        self.on_tick()
        self.put(Key(now(), stroke, name))

    def on_pointer(self, x: int, y: int, *, pressed: bool, released: bool, scrolled: bool) -> None:
        if pressed:
            self.on_tick()
            under = self.window_at(x, y)
            window = self._active if under in (None, self._active.id) else _describe(under, win32.title_of(under))
            self._press = Press(now(), x, y, window, in_popup=under is None)
            self.put(self._press)
        elif released and self._press:
            self._press.released = True
        elif scrolled:
            self.put(Scroll(now()))
        else:
            self.move(x, y)

    def on_session_end(self) -> None:
        self.put(Ending())
        self._closed.wait(_CLOSING_SECONDS)

    def window_at(self, x: int, y: int) -> int | None:
        window, active = win32.top_window_at(x, y), self._active
        return (
            None
            if window != active.id and win32.process_of(window) == active.pid and win32.is_popup(window)
            else window
        )

    def box(self, window: int) -> Box:
        """Only the whole screen's is asked for."""
        return Box(*win32.screen())

    def is_button_down(self) -> bool:
        return any(map(win32.is_down, _BUTTONS))

    def input_handler(self, recorder: "Recorder") -> InputRecorder:
        return InputRecorder(recorder, self, self, keeps_text=False)

    def shows(self, window: Window) -> bool:
        return win32.title_of(window.id) == window.title

    def monitor_of(self, window: Window) -> str:
        # Time runs by monitor. With one name for all, a switch ends the last window's time.
        return "screen"

    def can_see(self) -> bool:
        return self._active.instance.lower() != _LOCK_SCREEN and not win32.is_locked()

    def activity(self) -> Activity:
        moment = now()
        return Activity(moment - 1000 * win32.milliseconds_without_input(), moment if win32.is_kept_awake() else 0)

    def check(self) -> list[str]:
        return []

    def close(self) -> None:
        self._closed.set()
        self._input.close()
