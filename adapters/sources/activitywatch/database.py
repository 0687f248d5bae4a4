"""The SQLite files of aw-server and aw-server-rust."""

from collections.abc import Generator, Iterable
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ....events.errors import SourceError
from ....events.source import Lag
from ....events.time import LATEST, parse_timestamp
from ..kinds import replaced
from ..sqlite_file import Query, SqliteFile
from ..stamps import Stamp, stamp_of
from .capture import Session
from .cursor import Cursor, CursorHead, Trace, trace_of
from .files import AW_DATABASE
from .hosts import Plan
from .rows import AFK, OTHER, WINDOW, Bucket, Parsed, Row, checksum, data_of, is_phones, length_of, parse_row, role_of
from .stretches import Span

BLOCK = 512


class _Layout(NamedTuple):
    buckets: str
    bucket_columns: str
    events: str
    bucket_of_event: str
    event_columns: str


_PEEWEE = _Layout("bucketmodel", "b.key, b.id", "eventmodel", "bucket_id", "timestamp, duration, datastr")
_RUST = _Layout("buckets", "b.id, b.name", "events", "bucketrow", "starttime, endtime, data")
# aw-server's other storage, which counts in microseconds.
_PLAIN = _Layout("buckets", "b.rowid, b.id", "events", "bucketrow", "starttime, endtime, datastr")


class _DatabaseSession:
    def __init__(self, query: Query, location: str) -> None:
        self._query = query
        listing = "SELECT m.name, p.name FROM sqlite_master m, pragma_table_info(m.name) p WHERE m.type = 'table'"
        columns = set(query(listing))
        for layout in (_PEEWEE, _RUST, _PLAIN):
            if all((layout.events, name) in columns for name in layout.event_columns.split(", ")):
                break
        else:
            raise SourceError(f"{location} is not laid out as ActivityWatch's databases are; pass a JSON export")
        self._layout = layout
        created = "b.created" if (layout.buckets, "created") in columns else "NULL"
        key, data = layout.bucket_columns.partition(",")[0], layout.event_columns.rpartition(" ")[2]
        found = query(
            f"SELECT {layout.bucket_columns}, b.type, b.hostname, {created}, "
            f"(SELECT coalesce({data}, '') FROM {layout.events} WHERE {layout.bucket_of_event} = {key} LIMIT 1) "
            f"FROM {layout.buckets} b"
        )
        by_row = {
            row: Bucket(str(name), role_of(kind), str(host or ""), is_phones(str(name), role_of(kind), sample))
            for row, name, kind, host, _, sample in found
            if sample is not None
        }
        self.buckets, self.unread_files = list(by_row.values()), list[str]()
        self._keys = {row: bucket.key for row, bucket in by_row.items() if bucket.role != OTHER}
        self._timed = {bucket.key for bucket in self.buckets if bucket.role in (WINDOW, AFK)}
        self._identity = sorted(checksum(name, made) for _, name, _, _, made, _ in found)
        self._last_id: int = query(f"SELECT coalesce(max(id), -1) FROM {layout.events}")[0][0]
        sequence = f"SELECT seq FROM sqlite_sequence WHERE name = '{layout.events}'"
        self._issued: list[Any] = query(sequence) if ("sqlite_sequence", "seq") in columns else []

    def _select(self, where: str) -> list[Parsed]:
        layout, parsed = self._layout, list[Parsed]()
        sql = f"SELECT id, {layout.bucket_of_event}, {layout.event_columns} FROM {layout.events} WHERE {where}"
        for row, bucket, stamp, extent, data in self._query(sql):
            if bucket not in self._keys:
                parsed.append("other_bucket")
                continue
            start = parse_timestamp(stamp)
            if layout is _PEEWEE:
                length = length_of(extent)
            else:
                end = parse_timestamp(extent)
                length = None if start is None or end is None else end - start
            parsed.append(parse_row(self._keys[bucket], row, start, length, data_of(data)))
        return parsed

    def rows(self, block: int) -> list[Parsed]:
        return self._select(f"id BETWEEN {block * BLOCK} AND {(block + 1) * BLOCK - 1}")

    def newest(self, count: int) -> list[Row]:
        timed = (int(row) for row, key in self._keys.items() if key in self._timed)
        rows = (self._select(f"{self._layout.bucket_of_event} = {row} ORDER BY id DESC LIMIT {count}") for row in timed)
        return [row for own in rows for row in own if not isinstance(row, str)]

    def is_replaced(self, head: CursorHead) -> bool:
        if head.identity and set(head.identity).isdisjoint(self._identity):
            return True
        if self._issued:
            return max(self._issued[0][0], self._last_id) < head.last_id
        # aw-server gives out the ids of deleted rows again, so only a long step back shows a restored copy.
        return self._last_id < head.last_id - BLOCK

    def _altered(self, head: CursorHead) -> set[Trace]:
        watched = {trace for traces in head.totals.watched.values() for trace in traces}
        rows = self._select(f"id IN ({', '.join(str(trace[0]) for trace in watched)})")
        return watched - {trace_of(row) for row in rows if not isinstance(row, str)}

    def has_news(self, head: CursorHead) -> bool:
        return self._last_id != head.last_id or Plan(self.buckets).crc != head.plan or bool(self._altered(head))

    def _blocks_after(self, row: int) -> Iterable[int]:
        sql = f"SELECT DISTINCT id / {BLOCK} FROM {self._layout.events} WHERE id > {row}"
        return (number for (number,) in self._query(sql))

    def moved(self, cursor: Cursor) -> set[int]:
        head = cursor.head
        altered, top = self._altered(head), head.last_id // BLOCK
        blocks = {top - 1, top, *self._blocks_after(head.last_id), *(trace[0] // BLOCK for trace in altered)}
        for traces in head.totals.watched.values():
            # A bucket's oldest row went. How far that reaches must be known before anything is erased.
            oldest = min(traces, key=lambda trace: (trace[1], trace[0]))
            if oldest in altered and not self._still_begins(oldest):
                blocks.update(cursor.blocks)
        head.last_id, head.identity = self._last_id, self._identity
        return blocks

    def _still_begins(self, trace: Trace) -> bool:
        return any(not isinstance(row, str) and row.start == trace[1] for row in self._select(f"id = {trace[0]}"))

    def miscounted(self, cursor: Cursor) -> set[int]:
        table = self._layout.events
        if self._query(f"SELECT count(*) FROM {table}")[0][0] == cursor.head.totals.count:
            return set()
        found = self._query(f"SELECT id / {BLOCK}, count(*) FROM {table} GROUP BY 1")
        known = {(number, block.totals.count) for number, block in cursor.blocks.items()}
        return {number for number, _ in known.symmetric_difference(found)}

    def oldest(self, head: CursorHead, count: int) -> list[list[Span]]:
        found: list[list[Span]] = []
        for row, key in self._keys.items():
            if key in self._timed:
                rows = self._select(f"{self._layout.bucket_of_event} = {int(row)} ORDER BY id LIMIT {count}")
                spans = {(each.start, each.end) for each in rows if not isinstance(each, str)}
                # A row from a wrong clock is the oldest whatever its id.
                found.append(sorted(spans | {trace[1:3] for trace in head.totals.watched.get(key, ())})[:count])
        return found

    def covered(self, head: CursorHead) -> dict[int, list[Span]]:
        watched = head.totals.watched
        return {key: [(min(trace[1] for trace in watched[key]), LATEST)] for key in watched if key in self._timed}


class Database:
    kind = AW_DATABASE
    # aw-server cannot commit while its file is being read.
    blocks_a_session = 32

    def __init__(self, path: Path) -> None:
        self.location, self._file = str(path), SqliteFile(path)

    def stamp(self) -> Stamp:
        return stamp_of(self.location)

    @contextmanager
    def session(self) -> Generator[Session]:
        with self._file.session() as query:
            yield _DatabaseSession(query, self.location)

    def lag(self, head: CursorHead) -> Lag:
        with self._file.session() as query:
            session = _DatabaseSession(query, self.location)
            if session.is_replaced(head):
                raise replaced(self.location)
            return Lag.BEHIND if session.has_news(head) else Lag.UNCHECKED

    def rest(self) -> None:
        """Nothing is held between sessions."""
