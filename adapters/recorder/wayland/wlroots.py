"""sway, Hyprland and the other compositors that list their windows with wlroots' protocol."""

import select
from functools import partial
from itertools import count

from ..atspi.bus import Accessibility
from ..backend import NO_WINDOW, Activity, FocusOnly, PresenceChanged, Window
from .idle import IdleWatch
from .wire import Connection, number, numbers, text

WINDOWS = "zwlr_foreign_toplevel_manager_v1"
_LOCKS = "hyprland_lock_notifier_v1"
_TITLE, _APP_ID, _STATE, _DONE, _CLOSED = 0, 1, 4, 5, 6
_ACTIVATED, _DESTROY = 2, 7


class WlrootsBackend(FocusOnly):
    open_tree = Accessibility

    def __init__(self, connection: Connection) -> None:
        super().__init__()
        self._connection = connection
        self._idle = IdleWatch(connection, lambda: self._events.append(PresenceChanged()))
        # By handle. A window's changes come one by one, and count only once the compositor says that they are done.
        self._drafts: dict[int, Window] = {}
        self._windows: dict[int, Window] = {}
        self._activated: list[int] = []
        # The compositor uses a closed window's handle again.
        self._ids = count(1)
        self._is_locked = False
        connection.bind(WINDOWS, handler=self._on_new_window)
        if _LOCKS in connection.offered:
            connection.send(connection.bind(_LOCKS), 1, connection.new_object(self._on_lock))
        connection.round_trip()
        self._receive(0)

    def _on_lock(self, opcode: int, _: bytes) -> None:
        self._is_locked = opcode == 0
        self._events.append(PresenceChanged())

    def _on_new_window(self, opcode: int, body: bytes) -> None:
        if opcode == 0:
            handle = number(body)
            self._drafts[handle] = Window(next(self._ids))
            self._connection.handlers[handle] = partial(self._on_window, handle)

    def _on_window(self, handle: int, opcode: int, body: bytes) -> None:
        if opcode in (_STATE, _CLOSED) and handle in self._activated:
            self._activated.remove(handle)
        if opcode == _TITLE:
            self._drafts[handle] = self._drafts[handle]._replace(title=text(body))
        elif opcode == _APP_ID:
            self._drafts[handle] = self._drafts[handle]._replace(kind=text(body))
        elif opcode == _STATE and _ACTIVATED in numbers(body):
            self._activated.append(handle)
        elif opcode == _DONE:
            self._windows[handle] = self._drafts[handle]
        elif opcode == _CLOSED:
            del self._drafts[handle], self._connection.handlers[handle]
            self._windows.pop(handle, None)
            self._connection.send(handle, _DESTROY)

    def _receive(self, seconds: float) -> None:
        select.select([self._connection], [], [], seconds)
        self._connection.receive()
        self._activate(self._windows.get(self._activated[-1], NO_WINDOW) if self._activated else NO_WINDOW)

    def can_see(self) -> bool:
        # sway tells nobody of a lock, but it leaves no window active.
        return bool(self._active.id) and not self._is_locked

    def activity(self) -> Activity:
        self._receive(0)
        return self._idle.activity()

    def check(self) -> list[str]:
        return []

    def close(self) -> None:
        self._connection.close()
