"""GNOME, through a small Shell extension that is on while the recorder runs."""

import re
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ....events.errors import DayfoldError
from ....events.time import SECOND, now
from ..backend import Activity, PresenceChanged
from ..dbus import Bus, Unanswered
from . import extension
from .scripted import ScriptedBackend, needing_bus, window_from
from .wire import Connection

SHELL = "org.gnome.Shell"
_EXTENSIONS = (SHELL, "/org/gnome/Shell", "org.gnome.Shell.Extensions")
_FOCUS = (SHELL, "/org/dayfold/Focus", "org.dayfold.Focus")
_IDLE = ("org.gnome.Mutter.IdleMonitor", "/org/gnome/Mutter/IdleMonitor/Core", "org.gnome.Mutter.IdleMonitor")
_SESSION = ("org.gnome.SessionManager", "/org/gnome/SessionManager", "org.gnome.SessionManager")
_KEEPS_AWAKE = 8
_OLDEST = 40

_NEEDS_LOGIN = (
    "nothing is recorded yet, since GNOME finds a new extension only at login; "
    "log out and in again, then run `dayfold record` unless it is a service"
)
_ALL_OFF = (
    "nothing is recorded, since GNOME's extensions are switched off; "
    "run `gsettings set org.gnome.shell disable-user-extensions false`"
)
_FAILED = (
    "nothing is recorded, since GNOME does not run the recorder's extension; "
    f"log out and in again, or see why with `gnome-extensions info {extension.UUID}`"
)


def install_extension(bus: Bus, tell: Callable[[str], None]) -> str | None:
    """Returns the step that is left to the user, if there is one."""
    shown = str(bus.property(_EXTENSIONS, "ShellVersion", patient=True))
    version = int(major[0]) if (major := re.match(r"\d+", shown)) else 0
    if version < _OLDEST:
        raise DayfoldError(f"GNOME {shown[:20]} is older than {_OLDEST}; upgrade it, or log in to an X11 session")
    if not extension.is_installed(version):
        tell(f"GNOME shows the active window only to extensions, so Dayfold installs one in {extension.folder()}")
        extension.install(version)
    return None if bus.call(_EXTENSIONS, "GetExtensionInfo", "s", extension.UUID, patient=True) else _NEEDS_LOGIN


def disable_extension(bus: Bus) -> None:
    with suppress(Unanswered):
        bus.call(_EXTENSIONS, "DisableExtension", "s", extension.UUID)


class GnomeBackend(ScriptedBackend):
    def __init__(self, connection: Connection, bus: Bus) -> None:
        super().__init__(connection, bus, SHELL)
        self._changes: deque[Any] = deque([None], maxlen=1)
        self._returns: deque[Any] = deque(maxlen=1)
        bus.listen(self._changes, _FOCUS[2], "Changed")
        bus.listen(self._returns, _IDLE[2], "WatchFired")
        self._answers = self._was_enabled = self._awaits_return = False

    def _take_reports(self) -> None:
        while self._changes:
            self._changes.clear()
            answered, self._answers = self._answers, False
            with suppress(Unanswered):
                self._activate(window_from(self._bus.call(_FOCUS, "Get")))
                self._answers = True
            if answered != self._answers:
                self._events.append(PresenceChanged())
        if self._returns:
            self._returns.clear()
            self._awaits_return = False
            self._events.append(PresenceChanged())

    def can_see(self) -> bool:
        return self._answers and super().can_see()

    def activity(self) -> Activity:
        with needing_bus():
            rest, moment = self._bus.call(_IDLE, "GetIdletime", patient=True) * 1000, now()
            if rest < SECOND:
                return Activity(moment - rest)
            if not self._awaits_return:
                self._bus.call(_IDLE, "AddUserActiveWatch", patient=True)
                self._awaits_return = True
        with suppress(Unanswered):
            if self._bus.call(_SESSION, "IsInhibited", "u", _KEEPS_AWAKE):
                return Activity(moment - rest, moment)
        return Activity(moment - rest)

    def check(self) -> list[str]:
        super().check()
        # An extension that is turned off says nothing.
        self._changes.append(None)
        self._drain()
        # GNOME turns all extensions off while the screen is locked.
        if self._answers or not super().can_see():
            self._was_enabled = False
            return []
        with needing_bus():
            if not self._bus.call(_EXTENSIONS, "EnableExtension", "s", extension.UUID, patient=True):
                return [_NEEDS_LOGIN]
            if not self._bus.property(_EXTENSIONS, "UserExtensionsEnabled", patient=True):
                return [_ALL_OFF]
        # It takes a moment to start.
        has_failed, self._was_enabled = self._was_enabled, True
        return [_FAILED] if has_failed else []

    def close(self) -> None:
        disable_extension(self._bus)
        super().close()
