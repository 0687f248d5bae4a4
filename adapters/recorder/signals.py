"""Clicks, keys and focus changes as one ordered stream, which a desktop's own thread fills."""

from queue import Empty, SimpleQueue
from typing import Protocol

from msgspec import Struct

from .atspi.tree import Box
from .backend import Window
from .keys import Stroke


class Key(Struct):
    time: int
    stroke: Stroke
    name: str = ""


class Press(Struct):
    time: int
    x: int
    y: int
    window: Window
    in_popup: bool
    released: bool = False


class Scroll(Struct):
    time: int


class Moved(Struct):
    """The pointer moved; `Signals.take_pointer` says where to."""


class Screen(Protocol):
    def window_at(self, x: int, y: int) -> int | None:
        """The program's window there. 0 for the desktop, None for a menu or other pop-up."""
        ...

    def box(self, window: int) -> Box:
        """Window 0 is the whole screen."""
        ...

    def is_button_down(self) -> bool: ...


class Signals:
    def __init__(self) -> None:
        self._queue: SimpleQueue[object] = SimpleQueue()
        self.put = self._queue.put
        self._pointer, self._pointer_taken, self._move_waits = (0, 0), True, False

    def move(self, x: int, y: int) -> None:
        self._pointer = (x, y)
        if self._pointer_taken:
            self._pointer_taken, self._move_waits = False, True
            self.put(Moved())

    def take(self, seconds: float) -> object | None:
        """None if nothing happens in that time. An error of the other thread is raised here."""
        try:
            signal = self._queue.get(timeout=seconds)
        except Empty:
            return None
        if isinstance(signal, Exception):
            raise signal
        if isinstance(signal, Moved):
            self._move_waits = False
        return signal

    def has_input(self) -> bool:
        """Whether anything waits that could have changed the screen. The pointer's motion does not count."""
        return self._queue.qsize() > self._move_waits

    def take_pointer(self) -> tuple[int, int]:
        self._pointer_taken = True
        return self._pointer
