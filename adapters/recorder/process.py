"""Starting a recorder in the background, pausing it and stopping it."""

import os
import signal
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from ...events.errors import DayfoldError
from ...events.text import clean
from ..config.launch import DAYFOLD
from ..system.processes import start_detached
from .status import RecorderStatus, ask_to_pause, is_recording, pause_text, paused_until, recorder_status, side_file

START_SECONDS = 90.0
STOP_SECONDS = 20.0


def _wait(condition: Callable[[], object], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    return True


def start(capture: Path, flags: Sequence[str]) -> RecorderStatus:
    """Returns once the recorder is recording, or raises what stopped it."""
    capture.parent.mkdir(0o700, parents=True, exist_ok=True)
    log = side_file(capture, "log")
    log.touch(0o600)
    with log.open("wb") as output:
        child = start_detached([*DAYFOLD, "record", "--foreground", *flags], output)
    # The state file is asked for first, since asking for the lock could keep the child from taking it.
    state = side_file(capture, "json")
    if not _wait(lambda: child.poll() is not None or (state.exists() and recorder_status(capture).pid), START_SECONDS):
        child.terminate()
        raise DayfoldError("the recorder did not start in time; see why with `dayfold record --foreground`")
    if (status := recorder_status(capture)).running:
        return status
    raise DayfoldError(last_words(capture) or "the recorder ended at once; see why with `dayfold record --foreground`")


def on_stop_request(action: Callable[[], object]) -> None:
    """For the recorder's own process: Ctrl+C, `stop`, and the closing of its terminal."""

    def handle(*_: object) -> None:
        action()

    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), handle)


def pause(capture: Path, until: int) -> RecorderStatus:
    """Returns once a running recorder has paused until then, or for 0, has gone on."""
    ask_to_pause(capture, until)

    def is_done() -> bool:
        status = recorder_status(capture)
        return not status.running or status.paused_until == pause_text(paused_until(capture))

    if not _wait(is_done, STOP_SECONDS):
        raise DayfoldError(
            "the recorder does not answer, and may still be recording; end it with `dayfold record --stop`"
        )
    return recorder_status(capture)


def last_words(capture: Path) -> str:
    """The error with which the last background recorder ended, if it did."""
    with suppress(OSError, IndexError):
        line = side_file(capture, "log").read_text("utf-8", "replace").splitlines()[-1]
        return clean(line.removeprefix("dayfold: "), 500) if line.startswith("dayfold: ") else ""
    return ""


def _end(capture: Path, pid: int) -> None:
    if sys.platform == "win32":
        # There, SIGTERM is a kill.
        side_file(capture, "stop").touch(0o600)
        if not _wait(lambda: not is_recording(capture), STOP_SECONDS):
            os.kill(pid, signal.SIGTERM)
        return
    os.kill(pid, signal.SIGTERM)
    if not _wait(lambda: not is_recording(capture), STOP_SECONDS):
        # One that was started in the background leads a group, which holds its engine too.
        (os.killpg if os.getsid(pid) == pid else os.kill)(pid, signal.SIGKILL)


def stop(capture: Path) -> bool:
    """Says whether a recorder was running."""
    if not is_recording(capture):
        return False
    _wait(lambda: (status := recorder_status(capture)).pid or not status.running, START_SECONDS)
    if pid := recorder_status(capture).pid:
        with suppress(ProcessLookupError):
            _end(capture, pid)
    if not _wait(lambda: not is_recording(capture), STOP_SECONDS):
        raise DayfoldError(f"the recorder does not stop; end the process that holds {side_file(capture, 'lock')}")
    return True
