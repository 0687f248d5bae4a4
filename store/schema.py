"""The tables, and the path from any released format to this one."""

from collections.abc import Callable

from sqlalchemy import BigInteger, Column, Connection, Integer, LargeBinary, MetaData, Table, Text

from . import records

metadata = MetaData()

store_format = Table("dayfold_format", metadata, Column("version", Integer, nullable=False))

sources = Table(
    "dayfold_sources",
    metadata,
    Column("source", Text, primary_key=True),
    Column("position", BigInteger, nullable=False),
    Column("state", LargeBinary, nullable=False),
)

# A source's cursor, in named parts so that a commit rewrites only those that moved.
cursor_parts = Table(
    "dayfold_marks",
    metadata,
    Column("source", Text, primary_key=True),
    Column("name", Text, primary_key=True),
    Column("body", LargeBinary, nullable=False),
)

# The event log, a row for each quarter of an hour: no zone or starting hour makes one straddle two days.
events = Table(
    "dayfold_events",
    metadata,
    Column("source", Text, primary_key=True),
    Column("slot", BigInteger, primary_key=True),
    Column("body", LargeBinary, nullable=False),
)

days = Table(
    "dayfold_days",
    metadata,
    Column("source", Text, primary_key=True),
    Column("day", Text, primary_key=True),
    Column("revision", Integer, nullable=False),
    Column("position", BigInteger, nullable=False),
    Column("digest", Text, nullable=False),
    Column("pruned_until", BigInteger, nullable=False),
    Column("head", LargeBinary, nullable=False),
)

# Append-only. A revision of a day is its rows up to that revision, applied in order.
closings = Table(
    "dayfold_closings",
    metadata,
    Column("source", Text, primary_key=True),
    Column("day", Text, primary_key=True),
    Column("position", BigInteger, primary_key=True),
    Column("revision", Integer, nullable=False),
    Column("body", LargeBinary, nullable=False),
)

# What range summaries and search read in place of a sealed day's frames.
seals = Table(
    "dayfold_seals",
    metadata,
    Column("source", Text, primary_key=True),
    Column("day", Text, primary_key=True),
    Column("totals", LargeBinary, nullable=False),
    Column("words", Text, nullable=False),
)

inferences = Table(
    "dayfold_inferences",
    metadata,
    Column("id", Text, primary_key=True),
    Column("first_time", BigInteger, nullable=False),
    Column("last_time", BigInteger, nullable=False),
    Column("body", LargeBinary, nullable=False),
)

# MIGRATIONS[n] takes a store from format n to n + 1.
MIGRATIONS: dict[int, Callable[[Connection], None]] = {}


def upgrade(connection: Connection, found: int) -> None:
    """Creates or migrates the tables, within the caller's transaction."""
    if not found:
        metadata.create_all(connection)
        connection.execute(store_format.insert().values(version=records.FORMAT_VERSION))
        return
    for version in range(found, records.FORMAT_VERSION):
        MIGRATIONS[version](connection)
        connection.execute(store_format.update().values(version=version + 1))
