"""KDE Plasma, through a script that the recorder loads into KWin."""

import time
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import Any
from zlib import crc32

from ....events.time import now
from ..backend import Activity, PresenceChanged
from ..dbus import START_SECONDS, Bus, Unanswered, origin_of
from ..status import side_file
from .idle import IdleWatch
from .scripted import ScriptedBackend, window_from
from .wire import Connection

KWIN = "org.kde.KWin"
_SCRIPTING = (KWIN, "/Scripting", "org.kde.kwin.Scripting")
_POWER = (
    "org.kde.Solid.PowerManagement",
    "/org/kde/Solid/PowerManagement/PolicyAgent",
    "org.kde.Solid.PowerManagement.PolicyAgent",
)
_KEEPS_AWAKE = 4
_SILENT = "KWin does not run the recorder's script, so nothing is recorded; see why with `journalctl --user -g kwin`"


def script_name(capture: Path) -> str:
    return f"dayfold-{crc32(bytes(capture)):08x}"


def remove_script(bus: Bus, capture: Path) -> None:
    with suppress(Unanswered):
        bus.call(_SCRIPTING, "unloadScript", "s", script_name(capture))
    side_file(capture, "js").unlink(missing_ok=True)


class KdeBackend(ScriptedBackend):
    def __init__(self, connection: Connection, bus: Bus, capture: Path) -> None:
        super().__init__(connection, bus, KWIN)
        self._capture, self._has_reported, self._began = capture, False, time.monotonic()
        self._idle = IdleWatch(connection, lambda: self._events.append(PresenceChanged()))
        self._reports: deque[Any] = deque()
        bus.listen(self._reports, "org.dayfold.Recorder", "Focus")
        # A recorder that was killed has left its script, which reports to nobody.
        remove_script(bus, capture)
        self._load()

    def _load(self) -> None:
        name, script = script_name(self._capture), side_file(self._capture, "js")
        if self._bus.call(_SCRIPTING, "isScriptLoaded", "s", name, patient=True):
            return
        source = Path(__file__).with_name("kwin.js").read_text(encoding="utf-8")
        script.touch(0o600)
        script.write_text(source.replace("%RECORDER%", self._bus.name), encoding="utf-8")
        self._has_reported = False
        self._bus.call(_SCRIPTING, "loadScript", "ss", str(script), name, patient=True)
        self._bus.call(_SCRIPTING, "start", patient=True)

    def _take_reports(self) -> None:
        while self._reports:
            report = self._reports.popleft()
            self._bus.acknowledge(report)
            if origin_of(report)[0] == self._owner and report.body:
                if not self._has_reported:
                    self._has_reported = True
                    self._events.append(PresenceChanged())
                self._activate(window_from(report.body[0]))

    def can_see(self) -> bool:
        return self._has_reported and super().can_see()

    def activity(self) -> Activity:
        self._receive(0)
        activity = self._idle.activity()
        # Most programs ask Plasma to keep the screen awake, and the compositor does not hear of that.
        with suppress(Unanswered):
            if self._bus.call(_POWER, "HasInhibition", "u", _KEEPS_AWAKE):
                return activity._replace(awake_at=now())
        return activity

    def check(self) -> list[str]:
        super().check()
        with suppress(Unanswered):
            self._load()
        return [] if self._has_reported or time.monotonic() - self._began < START_SECONDS else [_SILENT]

    def close(self) -> None:
        remove_script(self._bus, self._capture)
        super().close()
