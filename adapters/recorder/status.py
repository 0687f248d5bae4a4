"""Whether a recorder runs, what hinders it, and which recorder suits this desktop. Safe to import anywhere."""

import os
import sys
import time
from collections.abc import Generator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal

import filelock
import msgspec
from msgspec import Struct

from ... import __version__
from ...events.errors import DayfoldError
from ...events.time import now, utc_text
from ..system.folders import recorder_capture

Desktop = Literal["x11", "wayland", "macos", "windows", "none"]

_NO_DESKTOP = (
    "there is no desktop to record here; run `dayfold record` in a desktop session, "
    "or install ActivityWatch (activitywatch.net)"
)
_REPLACE_TRIES = 100


class RecorderStatus(Struct, frozen=True):
    running: bool
    # None while none runs, and in the moment before a new one is ready.
    pid: int | None
    capture: str
    # Each is one sentence: the cause, then the cure.
    problems: list[str]
    # The end of a pause, in UTC.
    paused_until: str | None = None
    # The release that it runs. The first did not say.
    version: str = ""
    # False while the macOS engine runs and has written nothing.
    is_writing: bool = True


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
    if system == "linux" and os.environ.get("DISPLAY"):
        return "x11"
    # A service may be told of neither.
    runtime = os.environ.get("XDG_RUNTIME_DIR")
    return "wayland" if runtime and any(Path(runtime).glob("wayland-[0-9]")) else "none"


def advice() -> str:
    """Which recorder to use here, as one sentence with no capital or full stop."""
    return _NO_DESKTOP if desktop() == "none" else "run `dayfold record` to start the built-in recorder"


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
        return RecorderStatus(False, None, str(capture), [advice()] if desktop() == "none" else [])
    try:
        return msgspec.json.decode(side_file(capture, "json").read_bytes(), type=RecorderStatus)
    except (OSError, msgspec.DecodeError):
        return RecorderStatus(True, None, str(capture), [])


def _replace(path: Path, content: bytes) -> None:
    draft = path.with_name(f"{path.name}.draft")
    draft.touch(0o600)
    draft.write_bytes(content)
    for _ in range(_REPLACE_TRIES):
        # Windows refuses while another process reads the file.
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(0.02)
    draft.replace(path)


def publish(
    capture: Path, problems: Sequence[str] = (), written: Path | None = None, *, until: int = 0, is_writing: bool = True
) -> None:
    """Tells other processes how this recorder is doing.

    `written` is the capture, if an engine chooses its own. `until` is the end of the pause that it keeps.
    """
    status = RecorderStatus(
        True, os.getpid(), str(written or capture), list(problems), pause_text(until), __version__, is_writing
    )
    _replace(side_file(capture, "json"), msgspec.json.encode(status))


def pause_text(until: int) -> str | None:
    return f"{utc_text(until)}Z" if until else None


def paused_until(capture: Path) -> int:
    """The end of the pause that was asked for, or 0. It is kept in a file, so a restart does not end it."""
    with suppress(OSError, ValueError):
        until = int(side_file(capture, "pause").read_bytes())
        return until if until > now() else 0
    return 0


def ask_to_pause(capture: Path, until: int) -> None:
    """An `until` of 0 ends the pause."""
    capture.parent.mkdir(0o700, parents=True, exist_ok=True)
    _replace(side_file(capture, "pause"), b"%d" % until)


def is_asked_to_stop(capture: Path) -> bool:
    """Windows has no signal for that."""
    return side_file(capture, "stop").exists()


@contextmanager
def sole_recorder(capture: Path) -> Generator[None]:
    """Holds the right to record into this capture."""
    capture.parent.mkdir(0o700, parents=True, exist_ok=True)
    lock = _lock(capture)
    try:
        lock.acquire(timeout=1)
    except filelock.Timeout:
        raise DayfoldError(f"a recorder already writes {capture}; end it with `dayfold record --stop`") from None

    def clear() -> None:
        for kind in ("json", "stop"):
            with suppress(FileNotFoundError, PermissionError):
                side_file(capture, kind).unlink()

    try:
        clear()
        yield
    finally:
        clear()
        lock.release()
