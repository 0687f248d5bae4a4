"""Whether a recorder runs, what hinders it, and which recorder suits this desktop. Safe to import anywhere."""

import os
import sys
from collections.abc import Generator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

import filelock
import msgspec
from msgspec import Struct

from ...events.errors import DayfoldError
from ..system.folders import recorder_capture

Desktop = Literal["x11", "wayland", "macos", "windows", "none"]

_ACTIVITYWATCH = "install ActivityWatch (activitywatch.net)"
_ADVICE: dict[Desktop, str] = {
    "x11": "run `dayfold record` to start the built-in recorder",
    "macos": "run `dayfold record`, which asks before it downloads nocta-recorder; screenpipe and ActivityWatch "
    "work too",
    "wayland": f"Wayland hides other windows from the built-in recorder; {_ACTIVITYWATCH} with its awatcher, "
    "which Dayfold then finds, or log in to an X11 session",
    "windows": f"there is no built-in recorder for Windows; {_ACTIVITYWATCH}, or screenpipe to have clicks too, "
    "and Dayfold finds either",
    "none": f"there is no X11 display to record; run `dayfold record` in a Linux X11 session, or {_ACTIVITYWATCH}",
}


class RecorderStatus(Struct, frozen=True):
    running: bool
    # None while none runs, and in the moment before a new one is ready.
    pid: int | None
    capture: str
    # Each is one sentence: the cause, then the cure.
    problems: list[str]


def desktop() -> Desktop:
    system: str = sys.platform
    if system == "darwin":
        return "macos"
    if system in ("win32", "cygwin"):
        return "windows"
    # XWayland sets DISPLAY too, but shows only its own few windows.
    session = os.environ.get("XDG_SESSION_TYPE")
    if session == "wayland" or (os.environ.get("WAYLAND_DISPLAY") and session != "x11"):
        return "wayland"
    return "x11" if system == "linux" and os.environ.get("DISPLAY") else "none"


def advice() -> str:
    """Which recorder to use here, as one sentence with no capital or full stop."""
    return _ADVICE[desktop()]


def side_file(capture: Path, kind: str) -> Path:
    return Path(f"{capture.expanduser().resolve()}.recorder.{kind}")


def _lock(capture: Path) -> filelock.BaseFileLock:
    return filelock.FileLock(side_file(capture, "lock"), mode=0o600, thread_local=False)


def is_recording(capture: Path) -> bool:
    """The system frees a dead recorder's lock, so a stale pid is never taken for a live one."""
    if not side_file(capture, "lock").exists():
        return False
    try:
        # Long enough to outlast another process that is only asking.
        with _lock(capture).acquire(timeout=0.1, poll_interval=0.02):
            return False
    except filelock.Timeout:
        return True


def recorder_status(capture: Path | None = None) -> RecorderStatus:
    """The state of the recorder that `dayfold record` starts for this capture, by default the usual one."""
    capture = capture or recorder_capture()
    if not is_recording(capture):
        return RecorderStatus(False, None, str(capture), [] if desktop() in ("x11", "macos") else [advice()])
    try:
        return msgspec.json.decode(side_file(capture, "json").read_bytes(), type=RecorderStatus)
    except (OSError, msgspec.DecodeError):
        return RecorderStatus(True, None, str(capture), [])


def publish(capture: Path, problems: Sequence[str] = (), written: Path | None = None) -> None:
    """Tells other processes how this recorder is doing. `written` is the capture, if an engine chooses its own."""
    draft = side_file(capture, "draft")
    draft.touch(0o600)
    draft.write_bytes(msgspec.json.encode(RecorderStatus(True, os.getpid(), str(written or capture), list(problems))))
    draft.replace(side_file(capture, "json"))


@contextmanager
def sole_recorder(capture: Path) -> Generator[None]:
    """Holds the right to record into this capture."""
    capture.parent.mkdir(0o700, parents=True, exist_ok=True)
    lock = _lock(capture)
    try:
        lock.acquire(timeout=1)
    except filelock.Timeout:
        raise DayfoldError(f"a recorder already writes {capture}; end it with `dayfold record --stop`") from None
    try:
        side_file(capture, "json").unlink(missing_ok=True)
        yield
    finally:
        side_file(capture, "json").unlink(missing_ok=True)
        lock.release()
