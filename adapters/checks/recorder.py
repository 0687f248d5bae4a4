"""Whether the built-in recorder does its work, judged by what it writes and not by whether it runs."""

from contextlib import suppress
from pathlib import Path

from ... import __version__
from ...events.errors import DayfoldError
from ..recorder.status import RecorderStatus
from ..sources.detect import DetectedSource
from ..system import autostart
from ..system.folders import recorder_capture

RESTART = "`dayfold service install` starts it, or says why it cannot"


def process_problems(status: RecorderStatus) -> list[str]:
    """Each is the cause, then the cure."""
    if status.pid and status.version != __version__:
        cure = "run `dayfold record --stop`, and then `dayfold record` or `dayfold service install`"
        return [f"the recorder is of an older release, and does not know this one's rules; {cure}"]
    with suppress(DayfoldError):
        is_usual = Path(status.capture).resolve() == recorder_capture().resolve()
        if is_usual and not status.running and autostart.is_installed("record"):
            return [f"the service {autostart.manager().path('record')} is installed, but is not running; {RESTART}"]
    return []


def arrival_problems(status: RecorderStatus) -> list[str]:
    with suppress(DayfoldError):
        remarks = DetectedSource(status.capture).detected().health().remarks if status.running else ()
        return [f"{each.detail}; {each.cure}" for each in remarks if each.is_problem]
    return []
