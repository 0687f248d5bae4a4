"""Runs one Dayfold command as a Windows login item, which has no console and no service manager."""

import os
import runpy
import signal
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path


def _stop_when_changed(script: Path, written: int) -> None:
    with suppress(FileNotFoundError):
        while script.stat().st_mtime_ns == written:
            time.sleep(1)
    signal.raise_signal(signal.SIGINT)


def run(script: str, arguments: Sequence[str], environment: Mapping[str, str]) -> None:
    """The command is stopped, as by Ctrl+C, when its script is removed or written again."""
    os.environ.update(environment)
    path = Path(script)
    threading.Thread(target=_stop_when_changed, args=(path, path.stat().st_mtime_ns), daemon=True).start()
    sys.stdout = sys.stderr = path.with_suffix(".log").open("w", encoding="utf-8", buffering=1)
    sys.argv[1:] = arguments
    runpy.run_module("dayfold", run_name="__main__")
