"""What erasure and retention reach outside the store."""

import os
from pathlib import Path

from ...dataflows.job import OwnCapture, Upkeep
from ...events.errors import SourceError
from ...projections.settings.settings import SourceConfig
from ..config.file import ConfigFile
from ..sources.sqlite_file import SqliteFile
from ..system.folders import default_reports


def own_capture(source: SourceConfig) -> OwnCapture | None:
    """None for another program's capture, which is never written, and for a file that cannot be."""
    path = Path(source.capture.location)
    if "://" in source.capture.location or not os.access(path, os.W_OK):
        return None
    try:
        with SqliteFile(path).session() as query:
            if not query("SELECT 1 FROM sqlite_master WHERE name = 'dayfold_recorder'"):
                return None
    except SourceError:
        return None
    from ..recorder.erasure import CaptureEraser

    return CaptureEraser(path)


def discard_reports() -> None:
    for report in default_reports():
        report.unlink(missing_ok=True)


def upkeep_of(file: ConfigFile) -> Upkeep:
    return Upkeep(file.keep_days, file.keep_capture_days, own_capture, discard_reports)
