"""From a `--db` value to the source that reads it, and finding the recorders that are installed."""

import os
import sqlite3
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import msgspec

from ...events.errors import SourceError
from ...events.model import View
from ...events.source import HEAD, Lag, Reading, Source, Tail
from ...events.time import HOUR
from ..system.folders import recorder_capture
from .kinds import ADOPT, AW_DATABASE, AW_EXPORT, SCREENPIPE, json_files, kind_of_head
from .screenpipe import cursor
from .screenpipe.source import ScreenpipeSource
from .screenpipe.transport import FileTransport
from .stamps import stamp_of

_AW_DATABASES = ("aw-server/peewee-sqlite.v2.db", "aw-server/sqlite.v1.db", "aw-server-rust/sqlite.db")
# With two recorders running, the choice must not swing with each write. The one that sees input keeps it.
_AW_HANDICAP = 24 * HOUR


def _activitywatch_places() -> list[Path]:
    home = Path.home()
    if sys.platform == "win32":
        roots = [Path(os.environ.get(name) or home) / "activitywatch" for name in ("LOCALAPPDATA", "APPDATA")]
        roots.append(roots[0] / "activitywatch")
    elif sys.platform == "darwin":
        roots = [home / "Library" / "Application Support" / "activitywatch"]
    else:
        roots = [Path(os.environ.get("XDG_DATA_HOME") or home / ".local" / "share") / "activitywatch"]
    return [root / name for root in roots for name in _AW_DATABASES]


def usual_places() -> list[Path]:
    home = Path.home()
    return [
        recorder_capture(),
        home / ".screenpipe" / "db.sqlite",
        home / ".nocta" / "data" / "db.sqlite",
        home / ".nocta" / "db.sqlite",
        *_activitywatch_places(),
    ]


def installed() -> list[Path]:
    """The captures found in the usual places, the one last written first."""
    lesser = _activitywatch_places()
    found = filter(os.path.isfile, usual_places())
    return sorted(found, key=lambda path: _AW_HANDICAP * (path in lesser) - stamp_of(path).written)


def locate(target: str) -> str:
    """The one spelling of a `--db` value. A recorder's folder stands for the database in it."""
    if "://" in target:
        # The location is shown and stored.
        if any(sign in target for sign in "@?#"):
            raise SourceError("the --db URL must hold no password or query; put the key in SCREENPIPE_API_KEY")
        return target.strip().rstrip("/")
    path = Path(target).expanduser().resolve()
    if not path.is_dir():
        return str(path)
    names = ("db.sqlite", "data/db.sqlite", *_AW_DATABASES, *(Path(name).name for name in _AW_DATABASES))
    if databases := [path / name for name in names if os.path.isfile(path / name)]:
        return str(max(databases, key=lambda database: stamp_of(database).written))
    return str(path if json_files(path) else path / "db.sqlite")


def kind_of(location: str) -> str:
    if "://" in location:
        return SCREENPIPE
    path = Path(location)
    if path.is_dir() or path.suffix.lower() == ".json":
        return AW_EXPORT
    try:
        with FileTransport(path).session() as select:
            tables = {name for (name,) in select(["name"], "FROM sqlite_master")}
    except SourceError as error:
        # Only what SQLite disowns is opened as a plain file: closing one drops this process's locks on it.
        if type(error.__cause__) is sqlite3.DatabaseError and _begins_as_json(path):
            return AW_EXPORT
        raise
    watched = {"bucketmodel", "eventmodel"} <= tables or {"buckets", "events"} <= tables
    return AW_DATABASE if watched and "frames" not in tables else SCREENPIPE


def _begins_as_json(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4096).lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n").startswith((b"{", b"["))


def _spans_read(kind: str, cursor_parts: Mapping[str, bytes]) -> list[tuple[int, int]]:
    if kind == SCREENPIPE:
        blocks = (
            msgspec.msgpack.decode(body, type=cursor.Block) for name, body in cursor_parts.items() if name != HEAD
        )
        return [span for block in blocks for span in block.spans]
    from .activitywatch.source import spans_read

    return spans_read(cursor_parts)


class DetectedSource:
    """Finds out its kind at each use, since a capture may be missing or locked now, or replaced later."""

    def __init__(self, target: str, screen: tuple[int, int]) -> None:
        self.location, self.screen = locate(target), screen
        self._sources: dict[str, Source] = {}

    def detected(self) -> Source:
        return self._source(kind_of(self.location))

    def _source(self, kind: str) -> Source:
        if kind not in self._sources:
            self._sources[kind] = self._make(kind)
        return self._sources[kind]

    def _make(self, kind: str) -> Source:
        path = Path(self.location)
        if "://" in self.location:
            from .screenpipe.api import ApiTransport

            return ScreenpipeSource(ApiTransport(self.location), self.screen)
        if kind == SCREENPIPE:
            return ScreenpipeSource(FileTransport(path), self.screen)
        from .activitywatch.database import Database
        from .activitywatch.exports import Exports
        from .activitywatch.source import ActivityWatchSource

        return ActivityWatchSource(Database(path) if kind == AW_DATABASE else Exports(path))

    def _mismatch(self, kind: str, stored: str) -> SourceError:
        # A capture that cannot be read at all says so first.
        self._source(kind).lag(None)
        return SourceError(
            f"the store was filled from another kind of capture ({stored}) than {self.location} ({kind}). {ADOPT}"
        )

    def tail(self, cursor_parts: Mapping[str, bytes], reading: Reading, excluded: Callable[[View], bool]) -> Tail:
        kind = kind_of(self.location)
        stored = kind_of_head(cursor_parts[HEAD]) if HEAD in cursor_parts else kind
        if stored == kind:
            return self._source(kind).tail(cursor_parts, reading, excluded)
        if not reading.adopt:
            raise self._mismatch(kind, stored)
        from .adoption import Adoption

        return Adoption(cursor_parts, _spans_read(stored, cursor_parts), self._source(kind).tail({}, reading, excluded))

    def lag(self, head: bytes | None) -> Lag:
        stored = kind_of_head(head) if head else None
        if head and stored == SCREENPIPE and self._is_untouched(head):
            return Lag.NONE
        kind = kind_of(self.location)
        if stored and stored != kind:
            raise self._mismatch(kind, stored)
        return self._source(kind).lag(head)

    def _is_untouched(self, head: bytes) -> bool:
        """Spares opening a file that is as it was."""
        stamp = stamp_of(self.location).trusted
        return bool(stamp) and stamp == msgspec.msgpack.decode(head, type=cursor.CursorHead).stamp

    def texts(self, inputs: Sequence[tuple[int, int]]) -> Mapping[int, str]:
        return self.detected().texts(inputs)
