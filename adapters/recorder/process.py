"""Starting a recorder in the background, and stopping it."""

import os
import signal
import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from ...events.errors import DayfoldError
from ...events.text import clean
from ..config.launch import DAYFOLD
from .status import RecorderStatus, is_recording, recorder_status, side_file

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
        command = [*DAYFOLD, "record", "--foreground", *flags]
        child = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, start_new_session=True
        )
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

    for each in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(each, handle)


def last_words(capture: Path) -> str:
    """The error with which the last background recorder ended, if it did."""
    with suppress(OSError, IndexError):
        line = side_file(capture, "log").read_text(errors="replace").splitlines()[-1]
        return clean(line.removeprefix("dayfold: "), 500) if line.startswith("dayfold: ") else ""
    return ""


def stop(capture: Path) -> bool:
    """Says whether a recorder was running."""
    if not is_recording(capture):
        return False
    _wait(lambda: (status := recorder_status(capture)).pid or not status.running, START_SECONDS)
    if pid := recorder_status(capture).pid:
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGTERM)
            if not _wait(lambda: not is_recording(capture), STOP_SECONDS):
                # One that was started in the background leads a group, which holds its engine too.
                (os.killpg if os.getsid(pid) == pid else os.kill)(pid, signal.SIGKILL)
    if not _wait(lambda: not is_recording(capture), STOP_SECONDS):
        raise DayfoldError(f"the recorder does not stop; end the process that holds {side_file(capture, 'lock')}")
    return True
