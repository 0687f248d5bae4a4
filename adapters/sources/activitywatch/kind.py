"""ActivityWatch's databases, and its exports."""

import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path

from ....events.time import HOUR
from ....projections.settings.settings import Settings
from ..kinds import KnownSource, Probe, SourceKind
from .files import AW_DATABASE, AW_EXPORT, EXPORT_SUFFIXES, export_files

_DATABASES = ("aw-server/peewee-sqlite.v2.db", "aw-server/sqlite.v1.db", "aw-server-rust/sqlite.db")


def _usual_places() -> list[Path]:
    home = Path.home()
    if sys.platform == "win32":
        roots = [Path(os.environ.get(name) or home) / "activitywatch" for name in ("LOCALAPPDATA", "APPDATA")]
        roots.append(roots[0] / "activitywatch")
    elif sys.platform == "darwin":
        roots = [home / "Library" / "Application Support" / "activitywatch"]
    else:
        roots = [Path(os.environ.get("XDG_DATA_HOME") or home / ".local" / "share") / "activitywatch"]
    return [root / name for root in roots for name in _DATABASES]


def _is_export(probe: Probe) -> bool:
    path, text = Path(probe.location), probe.start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
    if path.is_dir():
        return bool(export_files(path))
    is_table = re.match(rb"(?i)(\"?sep=.*\s+)?(?=.*timestamp).*duration", text)
    return not probe.tables and bool(
        path.suffix.lower() in EXPORT_SUFFIXES or text.startswith((b"{", b"[")) or is_table
    )


def _open_database(location: str, screen: tuple[int, int] | None, settings: Settings) -> KnownSource:
    from .database import Database
    from .source import ActivityWatchSource

    return ActivityWatchSource(Database(Path(location)), settings)


def _open_export(location: str, screen: tuple[int, int] | None, settings: Settings) -> KnownSource:
    from .exports import Exports
    from .source import ActivityWatchSource

    return ActivityWatchSource(Exports(Path(location)), settings)


def _spans_read(cursor_parts: Mapping[str, bytes]) -> list[tuple[int, int]]:
    from .source import spans_read

    return spans_read(cursor_parts)


KINDS = [
    SourceKind(
        name=AW_DATABASE,
        recognises=lambda probe: {"bucketmodel", "eventmodel"} <= probe.tables or {"buckets", "events"} <= probe.tables,
        open=_open_database,
        spans_read=_spans_read,
        head_prefix=f"{AW_DATABASE}:".encode(),
        usual_places=_usual_places,
        in_folder=lambda folder: [folder / name for path in _DATABASES for name in (path, Path(path).name)],
        # With two recorders running, the choice must not swing with each write. The one that sees input keeps it.
        handicap=24 * HOUR,
    ),
    SourceKind(AW_EXPORT, _is_export, _open_export, _spans_read, f"{AW_EXPORT}:".encode(), reads_ahead=True),
]
