"""Applying a confirmed retention while the recorder runs, which may be Dayfold's only long-running process."""

import subprocess
import threading
from collections.abc import Generator
from contextlib import contextmanager, suppress
from pathlib import Path

from msgspec.structs import replace

from ...events.errors import DayfoldError
from ..config.file import load_file
from ..config.launch import DAYFOLD
from ..config.options import Options

EVERY_SECONDS = 3600.0


def _apply(capture: Path, options: Options) -> None:
    """In a process of its own, so that the recorder stays small."""
    file = load_file(options)
    if file.keep_days or file.keep_capture_days:
        is_listed = any(Path(source.db).expanduser().resolve() == capture for source in file.sources)
        flags = replace(options, db=None if is_listed else str(capture)).as_flags()
        # What it erased goes to the recorder's log. `dayfold status` tells what went wrong.
        quiet, windowless = subprocess.DEVNULL, getattr(subprocess, "CREATE_NO_WINDOW", 0)
        subprocess.call([*DAYFOLD, "sync", "--unattended", *flags], stdin=quiet, stderr=quiet, creationflags=windowless)


@contextmanager
def applying_retention(capture: Path, options: Options) -> Generator[None]:
    over = threading.Event()

    def repeat() -> None:
        while not over.wait(EVERY_SECONDS):
            # The recorder's status already tells of a broken config.
            with suppress(DayfoldError, OSError):
                _apply(capture, options)

    threading.Thread(target=repeat, name="retention", daemon=True).start()
    try:
        yield
    finally:
        over.set()
