"""Writes. Each commit is one transaction."""

import time
from collections.abc import Generator, Iterable, Mapping
from contextlib import closing, contextmanager
from typing import Any

from msgspec.structs import replace
from sqlalchemy import Connection, Table, create_engine, func, select
from sqlalchemy.exc import DBAPIError
from sqlalchemy.pool import QueuePool

from ..events.errors import StoreError
from . import records, schema
from .codec import DamagedStore, closed_frames, pack, unpack
from .damage import Mended, damaged_records, with_bit_corrected
from .location import BUSY_SECONDS, Location
from .reader import ALL_DAYS, StoreReader
from .records import Commit, DayUpdate, Finding, FrameAppend, Inference, SourceState, TableChange
from .view_writes import drop_views, write_views
from .views import VIEWS
from .views.upkeep import is_current

_SCHEMA_LOCK = 0x64617966
# Each is of another range of days, and people ask about few.
_FINDINGS_KEPT = 4


class StoreWriter:
    """Opens the store for writing, creating or migrating it first. Hold the source's `WriterLock` to commit."""

    def __init__(self, location: Location) -> None:
        self.location = location
        self._engine = create_engine(
            "postgresql+psycopg://" if location.url else "sqlite://",
            creator=self._connect,
            poolclass=QueuePool,
            isolation_level="AUTOCOMMIT",
            # Parameters are captured text, which must reach no error message.
            hide_parameters=True,
        )
        with closing(StoreReader(location)) as reader:
            if is_current(reader):
                return
            sign = None if location.url or location.path.exists() else records.being_made(location.path)
            if sign:
                Location(sign).create_file()
            location.create_file()
            with self._transaction() as connection:
                if location.url:
                    connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_SCHEMA_LOCK})")
                schema.upgrade(connection, reader.version())
            if not location.url:
                records.being_made(location.path).unlink(missing_ok=True)

    def _connect(self) -> Any:
        connection = self.location.connect()
        deadline = time.monotonic() + BUSY_SECONDS
        while not self.location.url:
            try:
                connection.execute("PRAGMA journal_mode = WAL")
                # A power cut may lose the last commits, cursor and all, and they are read again.
                connection.execute("PRAGMA synchronous = NORMAL")
                connection.execute("PRAGMA journal_size_limit = 4194304")
                break
            except self.location.driver_errors() as error:
                # The change to WAL does not wait for other processes by itself.
                if "locked" not in str(error) or time.monotonic() > deadline:
                    raise
                time.sleep(0.02)
        return connection

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def _connection(self) -> Generator[Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except DBAPIError as error:
            raise self.location.explain(error.orig or error) from error
        # SQLAlchemy does not know SQLCipher's errors, and so does not wrap them.
        except self.location.driver_errors() as error:
            raise self.location.explain(error) from error

    @contextmanager
    def _transaction(self) -> Generator[Connection]:
        with self._connection() as connection:
            connection.exec_driver_sql("BEGIN" if self.location.url else "BEGIN IMMEDIATE")
            try:
                yield connection
                connection.exec_driver_sql("COMMIT")
            except BaseException:
                # Closing the connection rolls back, whatever state it is in.
                connection.invalidate()
                raise

    def commit(self, commit: Commit) -> None:
        source = commit.source
        with self._transaction() as connection:
            self._require_same_views(connection)
            self._advance(connection, commit)
            if commit.drop_projections:
                for table in (schema.days, schema.closings):
                    connection.execute(table.delete().where(table.c.source == source))
                drop_views(connection, source, ALL_DAYS)
            cursor_parts = {name: None if body is None else pack(body) for name, body in commit.cursor_parts.items()}
            _replace(connection, schema.cursor_parts, "name", source, cursor_parts)
            _replace(connection, schema.events, "slot", source, commit.slots)
            _replace(connection, schema.events, "slot", records.withheld_name(source), commit.withheld)
            _drop_inferences(connection, commit)
            for update in commit.days:
                _DayWrite(connection, source, commit.state.position, update).run()

    def _require_same_views(self, connection: Connection) -> None:
        """A view that this release does not know would keep what this commit erases."""
        stored = connection.exec_driver_sql("SELECT version, tag FROM dayfold_format, dayfold_views").all()
        if set(stored) != {(records.FORMAT_VERSION, view.tag) for view in VIEWS}:
            raise StoreError(f"another release of Dayfold has changed the store {self.location}; start this one again")

    def _advance(self, connection: Connection, commit: Commit) -> None:
        table, position = schema.sources, commit.state.position
        values = {"position": position, schema.FENCE: position, "state": pack(commit.state)}
        if position == 1:
            connection.execute(table.insert(), {"source": commit.source, **values})
            return
        follows = (table.c.source == commit.source) & (table.c.position == position - 1)
        if connection.execute(table.update().where(follows), values).rowcount != 1:
            raise StoreError(f"another process wrote to the store {self.location} meanwhile; run the command again")

    def _is_unchanged(self, connection: Connection, source: str, positions: Mapping[str, int]) -> bool:
        """Whether these days are as those commits left them. They then stay so until the transaction ends."""
        self._require_same_views(connection)
        days = schema.days
        connection.execute(select(schema.sources.c.source).where(schema.sources.c.source == source).with_for_update())
        asked = days.c.day.between(min(positions), max(positions))
        stored = connection.execute(select(days.c.day, days.c.position).where(days.c.source == source, asked))
        return positions.items() <= {(day, position) for day, position in stored}

    def fill(self, source: str, day: str, position: int, tag: str, changes: list[TableChange]) -> None:
        """Writes a day of a view that is filled on demand, unless the day has changed since the rows were made."""
        with self._transaction() as connection:
            if self._is_unchanged(connection, source, {day: position}):
                held = select(schema.filled).filter_by(source=source, day=day, tag=tag)
                if not connection.execute(held).first():
                    write_views(connection, source, day, changes, [tag])

    def keep(self, finding: Finding) -> None:
        """Stores it, unless one of its days has changed meanwhile: it may quote what has been erased."""
        table, days = schema.findings, [day for own in finding.positions.values() for day in own]
        with self._transaction() as connection:
            if all(self._is_unchanged(connection, *each) for each in sorted(finding.positions.items())):
                serial = 1 + (connection.scalar(select(func.max(table.c.serial))) or 0)
                connection.execute(
                    table.delete().where((table.c.id == finding.id) | (table.c.serial <= serial - _FINDINGS_KEPT))
                )
                row = {"id": finding.id, "first_day": min(days), "last_day": max(days), "serial": serial}
                connection.execute(table.insert(), row | {"body": pack(finding.body)})

    def add_source(
        self,
        name: str,
        state: SourceState,
        cursor_parts: Mapping[str, bytes],
        slots: Iterable[tuple[bool, int, bytes]],
        labels: Iterable[Inference],
    ) -> None:
        """Does nothing if another process has added it meanwhile. `slots` are as `StoreReader.slots` gives them."""
        with self._transaction() as connection:
            if connection.execute(select(schema.sources.c.source).filter_by(source=name)).first():
                return
            self._advance(connection, Commit(name, state))
            _replace(
                connection, schema.cursor_parts, "name", name, {key: pack(body) for key, body in cursor_parts.items()}
            )
            for is_withheld, slot, body in slots:
                source = records.withheld_name(name) if is_withheld else name
                connection.execute(schema.events.insert(), {"source": source, "slot": slot, "body": body})
            known = set(connection.scalars(select(schema.inferences.c.id)))
            for label in (each for each in labels if each.id not in known):
                _insert_inference(connection, label)

    def add_inference(self, inference: Inference) -> None:
        table = schema.inferences
        with self._transaction() as connection:
            connection.execute(table.delete().where(table.c.id == inference.id))
            _insert_inference(connection, inference)

    def remove_inference(self, name: str) -> bool:
        with self._transaction() as connection:
            return bool(connection.execute(schema.inferences.delete().where(schema.inferences.c.id == name)).rowcount)

    def mend(self, source: str, *, drop: bool) -> Mended:
        """Corrects the source's records in which one bit has flipped. With `drop`, labels that are past that go."""
        mended = Mended()
        with closing(StoreReader(self.location)) as reader:
            damaged = list(damaged_records(reader, source))
        for table, key, column, blob in damaged:
            where = [table.c[name] == value for name, value in key.items()]
            with self._transaction() as connection:
                if whole := with_bit_corrected(blob):
                    connection.execute(table.update().where(*where), {column: whole})
                    mended.corrected += 1
                elif table is schema.events and key["source"] == source:
                    mended.damaged_slots.append(key["slot"])
                elif drop and table in (schema.events, schema.inferences):
                    connection.execute(table.delete().where(*where))
                    mended.dropped += 1
        return mended

    def flush(self) -> None:
        """Makes every commit so far outlast a power cut."""
        if not self.location.url:
            with self._connection() as connection:
                connection.exec_driver_sql("PRAGMA wal_checkpoint(FULL)")

    def scrub(self) -> bool:
        """Rewrites the files so that no deleted byte stays in them. False if a reader was in the way."""
        with self._connection() as connection:
            if self.location.url:
                for table in (*schema.metadata.sorted_tables, *schema.view_tables()):
                    connection.exec_driver_sql(f"VACUUM FULL {table.name}")
                return True
            # secure_delete misses the stale copies that a page split leaves behind.
            connection.exec_driver_sql("VACUUM")
            return not connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").one()[0]


def _replace(connection: Connection, table: Table, key: str, source: str, bodies: Mapping[Any, bytes | None]) -> None:
    names = list(bodies)
    for first in range(0, len(names), 900):
        chosen = table.c[key].in_(names[first : first + 900])
        connection.execute(table.delete().where(table.c.source == source, chosen))
    if rows := [{"source": source, key: name, "body": body} for name, body in bodies.items() if body is not None]:
        connection.execute(table.insert(), rows)


def _insert_inference(connection: Connection, label: Inference) -> None:
    row = {"id": label.id, "first_time": label.start, "last_time": label.end, "body": pack(label)}
    connection.execute(schema.inferences.insert(), row)


def _drop_inferences(connection: Connection, commit: Commit) -> None:
    """A label can quote the text that it rests on, so it goes when that is erased."""
    table, names, spans = schema.inferences, list(commit.drop_inferences), commit.erased_spans
    if spans:
        near = select(table.c.id, table.c.body).where(
            table.c.first_time < spans[-1][1], table.c.last_time > spans[0][0]
        )
        rows = connection.execute(near).all()
        names += [name for name, body in rows if unpack(body, Inference).rests_on(commit.source, spans)]
    for name, body in connection.execute(select(table.c.id, table.c.body)).all() if commit.drop_subjects else ():
        answer = unpack(body, Inference)
        if (left := answer.scope.subjects.difference(commit.drop_subjects)) != answer.scope.subjects:
            answer.scope = replace(answer.scope, subjects=left)
            connection.execute(table.update().where(table.c.id == name), {"body": pack(answer)})
            names += [name] * (not left)
    for name in names:
        connection.execute(table.delete().where(table.c.id == name))


class _DayWrite:
    """Appends what is new in a day, replaces its head, and decides whether that makes a new revision."""

    def __init__(self, connection: Connection, source: str, position: int, update: DayUpdate) -> None:
        self._connection, self._source, self._position, self._update = connection, source, position, update
        self._name = {"source": source, "day": update.day}

    def _of_day(self, table: Table) -> Any:
        return (table.c.source == self._source) & (table.c.day == self._update.day)

    def _delete(self, table: Table) -> None:
        self._connection.execute(table.delete().where(self._of_day(table)))

    def run(self) -> None:
        update, execute = self._update, self._connection.execute
        before = execute(select(schema.days).where(self._of_day(schema.days))).first()
        digest = update.digest
        revision = before.revision if before else 1
        appended = FrameAppend(update.closed)
        if update.complete:
            appended, rewritten = self._difference()
            revision += bool(rewritten or (before and before.digest and digest and before.digest != digest))
            drop_views(self._connection, self._source, (update.day, update.day))
        self._delete(schema.days)
        if update.empty:
            self._delete(schema.closings)
            return
        if appended.frames or appended.retired:
            row = {"position": self._position, "revision": revision, "body": pack(appended)}
            execute(schema.closings.insert(), self._name | row)
        row = {"revision": revision, "position": self._position, "digest": digest, "head": pack(update.head)}
        execute(schema.days.insert(), self._name | row | {"pruned_until": update.pruned_until})
        write_views(self._connection, self._source, update.day, update.changes, update.filled)

    def _difference(self) -> tuple[FrameAppend, bool]:
        """What to append so that the day's closed frames become these, and whether any stored one changed."""
        update, table = self._update, schema.closings
        bodies = self._connection.scalars(select(table.c.body).where(self._of_day(table)).order_by(table.c.position))
        try:
            stored = closed_frames(bodies.all())
        except DamagedStore:
            self._delete(table)
            return FrameAppend(update.closed), True
        wanted = {frame.key: frame for frame in update.closed}
        retired = [key for key, frame in stored.items() if wanted.get(key) != frame]
        if update.erased:
            self._delete(table)
            return FrameAppend(update.closed), bool(retired)
        return FrameAppend([frame for key, frame in wanted.items() if stored.get(key) != frame], retired), bool(retired)
