"""Erasing and pruning in the built-in recorder's capture, which the recorder may be writing meanwhile."""

import sqlite3
from collections.abc import Collection, Generator
from contextlib import closing, contextmanager
from pathlib import Path

from ...dataflows.erasure.model import Pruning
from ...events.errors import SourceError
from ...events.model import SNAPSHOT
from ...events.time import HOUR, parse_timestamp, utc_text
from ...projections.privacy.hiding import Key
from ...projections.settings.matching import WITHHELD_APP
from ...store.location import sqlite_errors
from .capture import connect

# Every other column of text is blanked, so that one which is added later is too.
_NOT_CAPTURED = {"timestamp", "event_type", "device_name", "capture_trigger", "app_name"}


class CaptureEraser:
    """A blanked row stays, as one of a withheld window, so that its time goes to no neighbour."""

    def __init__(self, path: Path) -> None:
        self._path = path

    @contextmanager
    def _open(self) -> Generator[sqlite3.Connection]:
        if not self._path.is_file():
            raise SourceError(f"the capture {self._path} is gone; put it back and run `dayfold sync` to erase in it")
        try:
            with closing(connect(self._path)) as connection:
                connection.execute("PRAGMA secure_delete = ON")
                yield connection
        except sqlite_errors() as error:
            raise SourceError(
                f"cannot erase in the capture {self._path} ({str(error)[:80]}); "
                "check its permissions and the free space, and run `dayfold sync`"
            ) from error

    @contextmanager
    def _change(self) -> Generator[sqlite3.Connection]:
        with self._open() as connection, connection:
            connection.execute("BEGIN IMMEDIATE")
            yield connection
            if connection.total_changes:
                # A row here says that a scrub is owed, and outlasts a crash.
                connection.execute("INSERT INTO dayfold_recorder VALUES ('erased')")

    def blank(self, rows: Collection[Key]) -> dict[int, int]:
        if not rows:
            return {}
        snapshots: set[int] = set()
        with self._change() as connection:
            frames, inputs = _Table(connection, "frames"), _Table(connection, "ui_events")
            for time, kind, row in rows:
                # After a capture is replaced, an id may name another row.
                if (frames if kind == SNAPSHOT else inputs).time_of(row) != time:
                    continue
                if kind != SNAPSHOT:
                    clicked = "SELECT frame_id FROM ui_events WHERE id = ? AND event_type = 'click'"
                    connection.execute(f"DELETE FROM elements WHERE frame_id IN ({clicked})", (row,))
                    inputs.blank(row)
                elif frames.blank(row):
                    snapshots.add(row)
            # An input names its own snapshot. There is no index on that, but there is one on its time.
            near = "SELECT id, frame_id FROM ui_events WHERE timestamp BETWEEN ? AND ?"
            found = connection.execute(near, (utc_text(min(rows)[0] - HOUR), utc_text(max(rows)[0] + HOUR)))
            snapshot_of = {row: frame for row, frame in found.fetchall() if frame in snapshots}
            for row in snapshot_of:
                inputs.blank(row)
            connection.executemany("DELETE FROM elements WHERE frame_id = ?", [(each,) for each in snapshots])
        return snapshot_of

    def has_rows_before(self, end: int) -> bool:
        # Only the recorder writes these timestamps, all in one form in UTC, so their text is in order.
        with self._open() as connection:
            return bool(connection.execute("SELECT 1 FROM frames WHERE timestamp < ?", (utc_text(end),)).fetchone())

    def prune(self, pruning: Pruning) -> None:
        old, end = "WHERE timestamp < ? AND id <= ?", utc_text(pruning.end)
        with self._change() as connection:
            frames = (end, pruning.last_snapshot)
            connection.execute(f"DELETE FROM elements WHERE frame_id IN (SELECT id FROM frames {old})", frames)
            connection.execute(f"DELETE FROM ui_events {old}", (end, pruning.last_input))
            connection.execute(f"DELETE FROM frames {old}", frames)

    def scrub(self) -> None:
        with self._open() as connection:
            if not connection.execute("SELECT 1 FROM dayfold_recorder").fetchall():
                return
            # secure_delete misses the stale copies that a page split leaves behind.
            connection.execute("VACUUM")
            if connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]:
                raise SourceError(
                    f"another program holds the capture {self._path} open, so erased text may remain in its files; "
                    "close it and run `dayfold sync`"
                )
            with connection:
                connection.execute("DELETE FROM dayfold_recorder")


class _Table:
    def __init__(self, connection: sqlite3.Connection, name: str) -> None:
        self._connection, self._name = connection, name
        columns = connection.execute("SELECT name FROM pragma_table_info(?) WHERE type = 'TEXT'", (name,)).fetchall()
        texts = [column for (column,) in columns if column not in _NOT_CAPTURED]
        self._blanking = f"UPDATE {name} SET app_name = ?, {', '.join(f'{column} = NULL' for column in texts)}"
        self._has_text = f"(app_name IS NOT ? OR coalesce({', '.join(texts)}) IS NOT NULL)"

    def time_of(self, row: int) -> int | None:
        found = self._connection.execute(f"SELECT timestamp FROM {self._name} WHERE id = ?", (row,)).fetchall()
        return parse_timestamp(found[0][0]) if found else None

    def blank(self, row: int) -> bool:
        """True if the row had text."""
        sql = f"{self._blanking} WHERE id = ? AND {self._has_text}"
        return bool(self._connection.execute(sql, (WITHHELD_APP, row, WITHHELD_APP)).rowcount)
