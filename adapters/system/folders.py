"""Where Dayfold keeps its own files."""

import os
from pathlib import Path


def data_folder() -> Path:
    if home := os.environ.get("DAYFOLD_HOME"):
        return Path(home).expanduser()
    import platformdirs

    return platformdirs.user_data_path("dayfold", appauthor=False)


def config_file() -> Path:
    if home := os.environ.get("DAYFOLD_HOME"):
        return Path(home).expanduser() / "config.toml"
    import platformdirs

    return platformdirs.user_config_path("dayfold", appauthor=False) / "config.toml"


def default_reports() -> tuple[Path, Path]:
    """Where `dayfold report` writes when no file is named: with titles, and without."""
    return data_folder() / "report.html", data_folder() / "report-no-titles.html"


def recorder_capture() -> Path:
    """The file that `dayfold record` writes."""
    return data_folder() / "capture.sqlite"
