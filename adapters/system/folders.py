"""Where Dayfold keeps its own files."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from ...store.location import data_path
from ...store.permissions import make_private


def data_folder() -> Path:
    folder = data_path()
    # On Windows a new file takes its rights from its folder, so that is made private before anything is in it.
    if sys.platform == "win32" and not folder.exists():
        folder.mkdir(parents=True, exist_ok=True)
        make_private(folder)
    return folder


def config_file() -> Path:
    if os.environ.get("DAYFOLD_HOME") or sys.platform == "win32":
        return data_path() / "config.toml"
    import platformdirs

    return platformdirs.user_config_path("dayfold", appauthor=False) / "config.toml"


def default_reports() -> tuple[Path, Path]:
    """Where `dayfold report` writes when no file is named: with titles, and without."""
    return data_folder() / "report.html", data_folder() / "report-no-titles.html"


def discard_reports() -> None:
    for report in default_reports():
        with suppress(OSError):
            report.unlink()


def replay_folder(name: str) -> Path:
    return data_folder() / "replay" / name


def recorder_capture() -> Path:
    """The file that `dayfold record` writes."""
    return data_folder() / "capture.sqlite"
