"""The built-in recorder: choosing this desktop's backend, and running the loop on it."""

from collections.abc import Callable, Generator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

from ...events.errors import DayfoldError
from ...store.location import sqlite_errors
from ..config.watcher import ConfigWatcher
from .backend import Backend
from .capture import CaptureFile, require_own
from .process import on_stop_request
from .status import Desktop, desktop, sole_recorder


def _true_desktop() -> Desktop:
    if desktop() != "x11":
        return desktop()
    from .x11.backend import is_xwayland

    return "wayland" if is_xwayland() else "x11"


def prepare(tell: Callable[[str], None]) -> str | None:
    """Refuses a desktop that cannot be recorded, and installs what this one needs, after telling of it.

    Returns the step that is left to the user, if there is one.
    """
    if _true_desktop() != "wayland":
        return None
    from .wayland import compositors

    return compositors.prepare(tell)


@contextmanager
def _backends(path: Path) -> Generator[Callable[[], Backend]]:
    """Gives the function that connects to this desktop."""
    match _true_desktop():
        case "wayland":
            from .wayland.compositors import connect

            yield partial(connect, path)
        case "windows":
            from .windows.backend import WindowsBackend

            yield WindowsBackend
        case "macos":
            from .macos.backend import MacBackend

            yield MacBackend
        case _:
            from .x11.backend import X11Backend
            from .x11.display import errors

            try:
                yield X11Backend
            except errors.ConnectionClosedError as error:
                raise DayfoldError(
                    "the X display closed; what was recorded is kept, and `dayfold record` goes on"
                ) from error


def record(path: Path, config: ConfigWatcher, *, include_text: bool) -> None:
    """Records until it is asked to stop."""
    from .loop import Recorder

    require_own(path)
    try:
        with _backends(path) as connect, sole_recorder(path), closing(CaptureFile(path)) as capture:
            recorder = Recorder(path, capture, connect, config, include_text=include_text)
            on_stop_request(recorder.stop)
            recorder.run()
    except sqlite_errors() as error:
        raise DayfoldError(f"cannot write the capture {path} ({error}); check the free space and the file") from error
