"""The built-in recorder's file, in the part of screenpipe's layout that Dayfold reads."""

import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path

from msgspec import Struct

from ...events.errors import DayfoldError
from ...events.model import View
from ...store.location import key_id_of, open_database, require_key
from ...store.permissions import make_database_private

_OWN_MARK = b"Dfld"
_MARK_OFFSET = 68
_SCHEMA = f"""
BEGIN;
PRAGMA application_id = {int.from_bytes(_OWN_MARK)};
CREATE TABLE IF NOT EXISTS frames (
    id INTEGER PRIMARY KEY AUTOINCREMENT, timestamp TIMESTAMP NOT NULL, app_name TEXT, window_name TEXT,
    browser_url TEXT, focused BOOLEAN DEFAULT 1, device_name TEXT NOT NULL, capture_trigger TEXT
);
CREATE TABLE IF NOT EXISTS ui_events (
    id INTEGER PRIMARY KEY AUTOINCREMENT, timestamp DATETIME NOT NULL, event_type TEXT NOT NULL, frame_id INTEGER,
    app_name TEXT, window_title TEXT, browser_url TEXT, x INTEGER, y INTEGER, click_count INTEGER,
    modifiers INTEGER, text_length INTEGER, text_content TEXT, element_role TEXT, element_name TEXT,
    element_value TEXT, element_automation_id TEXT
);
CREATE TABLE IF NOT EXISTS elements (
    id INTEGER PRIMARY KEY AUTOINCREMENT, frame_id INTEGER NOT NULL, source TEXT DEFAULT 'accessibility',
    role TEXT NOT NULL, text TEXT, left_bound REAL, top_bound REAL, width_bound REAL, height_bound REAL
);
-- Its presence tells a reader, through any transport, who wrote the file.
CREATE TABLE IF NOT EXISTS dayfold_recorder (unused);
CREATE INDEX IF NOT EXISTS frames_by_time ON frames (timestamp);
CREATE INDEX IF NOT EXISTS ui_events_by_time ON ui_events (timestamp);
CREATE INDEX IF NOT EXISTS elements_by_frame ON elements (frame_id);
COMMIT;
PRAGMA journal_mode = WAL;
PRAGMA synchronous = NORMAL;
"""
# Added to new files and to older ones alike. Each may be NULL, so an older recorder can still write the file.
_LATER_COLUMNS = (
    ("ui_events", "key_name", "TEXT"),
    ("ui_events", "element_context", "TEXT"),
    ("frames", "sees_input", "BOOLEAN"),
)
_IDENTITY = """
CREATE TABLE IF NOT EXISTS dayfold_identity (id TEXT NOT NULL);
INSERT INTO dayfold_identity SELECT lower(hex(randomblob(16))) WHERE NOT EXISTS (SELECT 1 FROM dayfold_identity);
"""
_LATER_INDEX = "CREATE INDEX IF NOT EXISTS frames_without_input ON frames (id) WHERE sees_input = 0"


class InputRow(Struct):
    event_type: str
    x: int | None = None
    y: int | None = None
    click_count: int | None = None
    modifiers: int | None = None
    text_length: int | None = None
    text_content: str | None = None
    element_role: str | None = None
    element_name: str | None = None
    key_name: str | None = None
    # What tells the control from others of its name. It is captured text, as private as the name.
    element_context: str | None = None


def require_own(path: Path) -> None:
    """Refuses any file but an empty one or ours. It reads the header, since opening a database can change it."""
    require_key(path)
    if not path.exists():
        return
    if key_id_of(path):
        with closing(open_database(path, "mode=ro", timeout=60)) as connection:
            if connection.execute("PRAGMA application_id").fetchone()[0] == int.from_bytes(_OWN_MARK):
                return
    elif path.is_file():
        with path.open("rb") as file:
            header = file.read(_MARK_OFFSET + len(_OWN_MARK))
        if not header or (header.startswith(b"SQLite format 3\0") and header[_MARK_OFFSET:] == _OWN_MARK):
            return
    raise DayfoldError(
        f"{path} was not made by the built-in recorder, which writes only its own files; "
        "leave --db out, or name a new file"
    )


def _stamp(time: int) -> str:
    return (datetime.fromtimestamp(0, UTC) + timedelta(microseconds=time)).isoformat(timespec="microseconds")


def connect(path: Path) -> sqlite3.Connection:
    """The one place where the capture is opened for writing."""
    return open_database(path, timeout=60)


class CaptureFile:
    def __init__(self, path: Path) -> None:
        require_own(path)
        # SQLite gives the WAL its database's mode.
        path.touch(0o600)
        path.chmod(0o600)
        self._connection = connect(path)
        self._connection.executescript(_SCHEMA + _IDENTITY)
        for table, column, kind in _LATER_COLUMNS:
            if column not in [row[1] for row in self._connection.execute(f"PRAGMA table_info({table})")]:
                self._connection.execute(f"ALTER TABLE {table} ADD COLUMN {column} {kind}")
        self._connection.execute(_LATER_INDEX)
        make_database_private(path)

    def _insert(self, table: str, **values: object) -> int:
        sql = f"INSERT INTO {table} ({', '.join(values)}) VALUES ({', '.join('?' * len(values))})"
        return self._connection.execute(sql, tuple(values.values())).lastrowid or 0

    def add_frame(self, time: int, view: View, monitor: str, trigger: str, *, sees_input: bool = True) -> int:
        return self._insert(
            "frames",
            timestamp=_stamp(time),
            app_name=view.app,
            window_name=view.title or None,
            browser_url=view.url or None,
            device_name=monitor,
            capture_trigger=trigger,
            sees_input=None if sees_input else False,
        )

    def add_input(self, time: int, view: View, frame: int, row: InputRow) -> None:
        self._insert(
            "ui_events",
            timestamp=_stamp(time),
            frame_id=frame,
            app_name=view.app,
            window_title=view.title or None,
            browser_url=view.url or None,
            **{name: getattr(row, name) for name in row.__struct_fields__},
        )

    def add_element(self, frame: int, role: str, name: str, shares: tuple[float, float, float, float]) -> None:
        bounds = dict(zip(("left_bound", "top_bound", "width_bound", "height_bound"), shares, strict=True))
        self._insert("elements", frame_id=frame, role=role, text=name, **bounds)

    def commit(self) -> None:
        self._connection.commit()

    def close(self) -> None:
        self._connection.commit()
        self._connection.close()
