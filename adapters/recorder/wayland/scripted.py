"""What KDE and GNOME share: a script of ours inside the compositor names the active window over the session bus."""

import select
from collections.abc import Generator
from contextlib import contextmanager
from zlib import crc32

import msgspec

from ..atspi.bus import Accessibility
from ..backend import NO_WINDOW, Disconnected, FocusOnly, PresenceChanged, Window
from ..dbus import Bus, ScreenSaver, Unanswered
from .wire import Connection


@contextmanager
def needing_bus() -> Generator[None]:
    try:
        yield
    except Unanswered as error:
        raise Disconnected(
            "the desktop does not answer on the session bus; if that lasts, log in again and run `dayfold record`"
        ) from error


def window_from(report: object) -> Window:
    """A script's report is a JSON list of the id, instance, class, title and process, or an empty one."""
    try:
        identity, instance, kind, title, pid = msgspec.json.decode(str(report), type=tuple[str, str, str, str, int])
    except msgspec.DecodeError:
        return NO_WINDOW
    return Window(crc32(identity.encode()) + 1, instance, kind, title, pid)


class ScriptedBackend(FocusOnly):
    open_tree = Accessibility

    def __init__(self, connection: Connection, bus: Bus, service: str) -> None:
        super().__init__()
        self._connection, self._bus, self._service = connection, bus, service
        self._owner = bus.owner_of(service)
        self._screen_saver = ScreenSaver(bus)

    def _take_reports(self) -> None:
        raise NotImplementedError

    def _drain(self) -> None:
        self._connection.receive()
        with needing_bus():
            self._bus.receive()
            if self._screen_saver.news:
                self._screen_saver.ask()
                self._events.append(PresenceChanged())
            self._take_reports()

    def _receive(self, seconds: float) -> None:
        # A call may have brought in news along with its reply.
        self._drain()
        if seconds and not self._events and select.select([self._connection, self._bus], [], [], seconds)[0]:
            self._drain()

    def can_see(self) -> bool:
        with needing_bus():
            return not self._screen_saver.is_active()

    def check(self) -> list[str]:
        with needing_bus():
            self._screen_saver.ask()
            if self._bus.owner_of(self._service) != self._owner:
                raise Unanswered
        return []

    def close(self) -> None:
        self._bus.close()
        self._connection.close()
