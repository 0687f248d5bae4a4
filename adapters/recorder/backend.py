"""What the recorder asks of a desktop. Each desktop has one `Backend`."""

import time
from collections import deque
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from msgspec import Struct

from ...events.errors import DayfoldError
from ...events.time import now

if TYPE_CHECKING:
    from .atspi.tree import Tree
    from .loop import Recorder

# Seconds after a change. A page can change its address without its title, and lay itself out after both.
SECOND_LOOKS = (0.1, 0.5, 2.0)


class Page(NamedTuple):
    """What a browser's window shows, where the backend itself can ask."""

    url: str = ""
    # None when it cannot be told.
    is_private: bool | None = None


class Window(NamedTuple):
    id: int = 0
    # The program's own name, then its class: X11's WM_CLASS, or what stands for it.
    instance: str = ""
    kind: str = ""
    title: str = ""
    pid: int = 0
    # Another name by which the user may have excluded it.
    alias: str = ""
    page: Page | None = None


NO_WINDOW = Window()


class Focus(Struct):
    """The active window, or its title, changed."""

    time: int
    window: Window


class PresenceChanged(Struct):
    """The user may have come back, or locked the screen."""


class Ending(Struct):
    """The user is logging out, and the system waits only until the backend is closed."""


class Activity(NamedTuple):
    """The latest signs of a person, from a desktop that tells how long it has been idle."""

    input_at: int
    # When a program last kept the screen awake, as calls and videos do.
    awake_at: int = 0
    # False where input goes unseen while the screen is kept awake.
    is_exact: bool = True


class Disconnected(DayfoldError):
    """The compositor or the bus is gone, and may come back."""


class InputHandler(Protocol):
    def handle(self, event: Any) -> None: ...
    def window_switched(self, window: Window) -> None: ...
    def window_settled(self) -> None: ...


class Backend(Protocol):
    """A connection to one desktop. Every method but `close` may raise `Disconnected`."""

    @property
    def open_tree(self) -> "type[Tree] | None":
        """What can be asked for addresses, private windows and controls."""

    @property
    def tells_idleness(self) -> bool:
        """Whether time away is left out by `activity`."""
        ...

    def input_handler(self, recorder: "Recorder") -> InputHandler | None:
        """None where other programs' clicks and keys cannot be seen."""
        ...

    def take(self, seconds: float) -> object | None:
        """The next `Focus`, `PresenceChanged` or input event; None if there is none in that time."""
        ...

    def has_input(self) -> bool:
        """Whether an event waits that could have changed the screen."""
        ...

    def shows(self, window: Window) -> bool:
        """Whether the window is still there, with that title."""
        ...

    def monitor_of(self, window: Window) -> str: ...

    def can_see(self) -> bool:
        """False while the screen is locked or blank, or the active window cannot be known."""
        ...

    def activity(self) -> Activity | None:
        """None unless it tells idleness."""
        ...

    def check(self) -> list[str]:
        """Called every few seconds. Mends what it can, and returns the other problems, each with its cure."""
        ...

    def close(self) -> None: ...


class FocusOnly:
    """What the backends share that see windows but no single click or key."""

    tells_idleness = True

    def __init__(self) -> None:
        self._events: deque[object] = deque()
        self._active = NO_WINDOW

    def _receive(self, seconds: float) -> None:
        """Waits for news, at most this long, and passes it to `_activate` or `_events`."""
        raise NotImplementedError

    def _activate(self, window: Window) -> None:
        if window != self._active:
            self._active = window
            self._events.append(Focus(now(), window))

    def input_handler(self, recorder: "Recorder") -> InputHandler | None:
        return None

    def take(self, seconds: float) -> object | None:
        deadline = time.monotonic() + seconds
        while not self._events:
            self._receive(max(0, deadline - time.monotonic()))
            if time.monotonic() >= deadline:
                break
        return self._events.popleft() if self._events else None

    def has_input(self) -> bool:
        return False

    def shows(self, window: Window) -> bool:
        self._receive(0)
        return window == self._active

    def monitor_of(self, window: Window) -> str:
        # Time runs by monitor. With one name for all, a switch ends the last window's time.
        return "screen"


class NoDesktop(FocusOnly):
    """Stands in while the desktop is gone."""

    open_tree = None

    def __init__(self, problem: str) -> None:
        super().__init__()
        self._problem = problem

    def _receive(self, seconds: float) -> None:
        time.sleep(seconds)

    def can_see(self) -> bool:
        return False

    def activity(self) -> None:
        return None

    def check(self) -> list[str]:
        return [self._problem]

    def close(self) -> None:
        """Nothing is held open."""
