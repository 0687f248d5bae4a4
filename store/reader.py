"""Reads, as plain SQL: a query on an up-to-date store should not pay for importing SQLAlchemy."""

import glob
import threading
from collections import defaultdict
from collections.abc import Container, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from ..events.errors import StoreError
from ..events.model import Events
from ..events.time import SLOT
from ..projections.fold.frames import Day, UnframedCounts, mark_pruned
from . import records
from .codec import DamagedStore, closed_frames, unpack, unpack_slot
from .location import Location
from .records import DayRecord, Inference, OpenFrames, SourceState

if TYPE_CHECKING:
    from .views.model import ViewTable

ALL_DAYS = ("0000", "9999")


class StoreReader:
    """One connection, shared safely between threads."""

    def __init__(self, location: Location) -> None:
        self.location = location
        self._connection: Any = None
        self._turn = threading.RLock()
        self._depth = 0
        # The connection takes no locks and sees no later commit, so close it before each question.
        self.is_frozen = False

    def close(self) -> None:
        with self._turn:
            if self._connection is not None:
                connection, self._connection = self._connection, None
                with suppress(*self.location.driver_errors()):
                    connection.close()

    def select(self, sql: str, *values: object) -> list[Any]:
        with self._turn:
            if self._connection is None:
                self._connection, self.is_frozen = self.location.connect_to_read()
            try:
                cursor = self._connection.execute(sql.replace("?", "%s") if self.location.url else sql, values)
                return cursor.fetchall() if cursor.description else []
            except self.location.driver_errors() as error:
                self.close()
                raise self.location.explain(error) from error

    @contextmanager
    def snapshot(self) -> Generator[None]:
        """The reads within see one commit. Keep it short: it holds up the scrubbing of erased text."""
        with self._turn:
            if not self._depth:
                self.select("BEGIN ISOLATION LEVEL REPEATABLE READ" if self.location.url else "BEGIN")
            self._depth += 1
            try:
                yield
            finally:
                self._depth -= 1
                if not self._depth and self._connection is not None:
                    self.select("ROLLBACK")

    def stream(self, sql: str, *values: object) -> Iterator[Any]:
        """Rows one by one, within a `snapshot`, for results too large to hold."""
        try:
            cursor = self._connection.cursor()
            yield from (
                cursor.stream(sql.replace("?", "%s"), values) if self.location.url else cursor.execute(sql, values)
            )
        except self.location.driver_errors() as error:
            raise self.location.explain(error) from error

    def version(self) -> int:
        """The store's format, 0 when there is no store yet. Refuses what this release cannot open."""
        if self.location.url:
            tables = self.select("SELECT tablename FROM pg_tables WHERE schemaname = current_schema()")
            tables = [row for row in tables if row[0].startswith("dayfold_")]
        elif self.location.path.exists():
            tables = self._tables()
            if not tables and self._was_used():
                # It may have been made between the two looks.
                tables = self._tables()
                if not tables:
                    raise StoreError(
                        f"the store {self.location} was emptied; restore a backup, or delete the file to start "
                        "again from the capture, without the history that is pruned there and with what you forgot"
                    )
        else:
            return 0
        if not tables:
            return 0
        if ("dayfold_format",) not in tables:
            raise StoreError(f"{self.location} is not a Dayfold store and was left alone; pass another --store")
        rows = self.select("SELECT version FROM dayfold_format")
        if len(rows) != 1 or not isinstance(version := rows[0][0], int) or version < 1:
            raise DamagedStore("its format version is missing")
        if version > records.FORMAT_VERSION:
            raise StoreError(
                f"the store {self.location} has format {version}, from a newer Dayfold (this one reads up to "
                f"{records.FORMAT_VERSION}); upgrade Dayfold, or pass another --store"
            )
        return version

    def _tables(self) -> list[Any]:
        # SQLite deletes the WAL of an empty file when it opens it.
        is_empty = not self.location.path.stat().st_size
        return [] if is_empty else self.select("SELECT name FROM sqlite_master WHERE type = 'table'")

    def _was_used(self) -> bool:
        """A writer's lock files stay beside a store, also beside one that is being made again."""
        path = self.location.path
        return not records.being_made(path).exists() and any(path.parent.glob(f"{glob.escape(path.name)}.*.lock"))

    def backup_origin(self) -> str | None:
        """The store of which this is a backup; empty if that is not known. None if it is no backup."""
        if self.location.url or not (version := self.version()):
            return None
        if ("dayfold_backup",) in self._tables():
            return self.select("SELECT origin FROM dayfold_backup")[0][0]
        # Format 1 has no mark, but only a store that was never written is not in WAL mode.
        is_unwritten = version == 1 and not self.is_frozen and self.select("PRAGMA journal_mode") != [("wal",)]
        return "" if is_unwritten else None

    def source_names(self) -> list[str]:
        return sorted(name for (name,) in self.select("SELECT source FROM dayfold_sources"))

    def state(self, source: str) -> SourceState:
        rows = self.select("SELECT state FROM dayfold_sources WHERE source = ?", source)
        return unpack(rows[0][0], SourceState) if rows else SourceState()

    def position(self, source: str) -> int:
        rows = self.select("SELECT position FROM dayfold_sources WHERE source = ?", source)
        return rows[0][0] if rows else 0

    def cursor_parts(self, source: str) -> dict[str, bytes]:
        rows = self.select("SELECT name, body FROM dayfold_marks WHERE source = ?", source)
        return {name: unpack(body, bytes) for name, body in rows}

    def cursor_part(self, source: str, name: str) -> bytes | None:
        rows = self.select("SELECT body FROM dayfold_marks WHERE source = ? AND name = ?", source, name)
        return unpack(rows[0][0], bytes) if rows else None

    def slot_starts(self, source: str, start: int, end: int) -> list[int]:
        """When each quarter of an hour begins that holds events and touches the range."""
        sql = "SELECT slot FROM dayfold_events WHERE source = ? AND slot BETWEEN ? AND ? ORDER BY slot"
        return [slot * SLOT for (slot,) in self.select(sql, source, start // SLOT, (end - 1) // SLOT)]

    def events(self, source: str, start: int, end: int, without: Container[int] = ()) -> Events:
        """The logged events of the range, less those of the slots in `without`."""
        sql = "SELECT slot, body FROM dayfold_events WHERE source = ? AND slot BETWEEN ? AND ? ORDER BY slot"
        events = Events()
        for slot, body in self.select(sql, source, start // SLOT, (end - 1) // SLOT):
            if slot not in without:
                events.extend(unpack_slot(slot, body))
        return events.between(start, end)

    def slots(self, source: str) -> Iterator[tuple[bool, int, bytes]]:
        """The source's whole log as it is stored: (is withheld, slot, body). Needs a `snapshot`."""
        sql = "SELECT source <> ?, slot, body FROM dayfold_events WHERE source IN (?, ?)"
        return self.stream(sql, source, source, records.withheld_name(source))

    def withheld(self, source: str, start: int, end: int) -> Events:
        """The events that a rule hides and that only `sync` may erase, with their text."""
        return self.events(records.withheld_name(source), start, end)

    def day_records(self, source: str, days: tuple[str, str] = ALL_DAYS) -> list[DayRecord]:
        sql = (
            "SELECT day, revision, position, digest, pruned_until FROM dayfold_days "
            "WHERE source = ? AND day BETWEEN ? AND ? ORDER BY day"
        )
        return [DayRecord(*row) for row in self.select(sql, source, *days)]

    def day(self, source: str, day: str, *, as_sealed: bool = False) -> Day | None:
        """The current revision. `as_sealed` leaves out the marks of pruning, which are no part of its bytes."""
        where = "WHERE source = ? AND day = ?"
        with self.snapshot():
            rows = self.select(f"SELECT head, pruned_until FROM dayfold_days {where}", source, day)
            closings = self.select(f"SELECT body FROM dayfold_closings {where} ORDER BY position", source, day)
        if not rows:
            return None
        head, pruned_until = unpack(rows[0][0], OpenFrames), rows[0][1]
        frames = [*closed_frames(body for (body,) in closings).values(), *head.frames]
        mark_pruned(frames, 0 if as_sealed else pruned_until)
        return Day(source, day, frames, head.unframed)

    def unframed_counts(self, source: str) -> list[UnframedCounts]:
        rows = self.select("SELECT head FROM dayfold_days WHERE source = ? ORDER BY day", source)
        return [unpack(head, OpenFrames).unframed for (head,) in rows]

    def view_tags(self) -> set[str]:
        """The views whose tables the store has."""
        return {tag for (tag,) in self.select("SELECT tag FROM dayfold_views")}

    def filled(self, source: str, days: tuple[str, str]) -> defaultdict[str, set[str]]:
        """By day, the tags of the views that hold it."""
        tags: defaultdict[str, set[str]] = defaultdict(set)
        sql = "SELECT day, tag FROM dayfold_filled WHERE source = ? AND day BETWEEN ? AND ?"
        for day, tag in self.select(sql, source, *days):
            tags[day].add(tag)
        return tags

    def days_lacking(self, source: str, if_open: Sequence[str], if_sealed: Sequence[str]) -> list[str]:
        """The days for which not all of these views are filled. `if_sealed` holds `if_open`."""
        filled = (
            "SELECT count(*) FROM dayfold_filled f WHERE f.source = d.source AND f.day = d.day "
            f"AND tag IN ({', '.join('?' * len(if_sealed))})"
        )
        wanted = f"CASE WHEN digest = '' THEN {len(if_open)} ELSE {len(if_sealed)} END"
        sql = f"SELECT day FROM dayfold_days d WHERE source = ? AND ({filled}) < {wanted} ORDER BY day"
        return [day for (day,) in self.select(sql, source, *if_sealed)]

    def view_rows(self, table: "ViewTable", source: str, day: str) -> list[Any]:
        """One day's rows, in the order of their key."""
        sql = f"SELECT {', '.join(table.row._fields)} FROM {table.name} WHERE source = ? AND day = ?"
        return self.select(f"{sql} ORDER BY {', '.join(['day', *table.key])}", source, day)

    def finding(self, key: str) -> bytes | None:
        """What was kept under this key. A damaged record counts as none, since it can be found again."""
        sql = "SELECT body FROM dayfold_findings WHERE id = ?"
        for (body,) in self.select(sql, key) if self.version() > 1 else ():
            with suppress(DamagedStore):
                return unpack(body, bytes)
        return None

    def inferences(self, start: int, end: int) -> list[Inference]:
        sql = "SELECT body FROM dayfold_inferences WHERE first_time < ? AND last_time >= ? ORDER BY first_time, id"
        return [unpack(body, Inference) for (body,) in self.select(sql, end, start)]
