"""Handing a run what erases: only `forget`, `sync` and long-running processes come here."""

import os
from pathlib import Path

from ...dataflows.erasure.erasers import Upkeep
from ...dataflows.erasure.model import OwnCapture
from ...events.errors import SourceError
from ...projections.settings.settings import SourceConfig
from ..config.resolved import Config
from ..recorder.erasure import CaptureEraser
from ..sources.sqlite_file import SqliteFile
from .bootstrap import live_store


def own_capture(source: SourceConfig) -> OwnCapture | None:
    """None for another program's capture, which is never written, and for a file that cannot be."""
    path = Path(source.capture.location)
    if "://" in source.capture.location or not os.access(path, os.W_OK):
        return None
    try:
        with SqliteFile(path).session() as query:
            is_ours = query("SELECT 1 FROM sqlite_master WHERE name = 'dayfold_recorder'")
    except SourceError:
        return None
    return CaptureEraser(path) if is_ours else None


def upkeep_of(config: Config, *, trust_clock: bool = False) -> Upkeep | None:
    """A backup gets none: it keeps what it has, and leaves the capture alone."""

    def other_live_store(source: SourceConfig) -> str | None:
        store = live_store(config, source)
        return str(store) if store and str(store) != str(config.store) else None

    limits = (config.file.keep_days, config.file.keep_capture_days)
    return None if config.backup_of else Upkeep(*limits, own_capture, other_live_store, trust_clock=trust_clock)
