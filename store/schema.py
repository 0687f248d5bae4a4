"""The tables, and the path from any released format to this one."""

from collections.abc import Callable
from typing import Any

from sqlalchemy import BigInteger, CheckConstraint, Column, Connection, Integer, LargeBinary, MetaData, Table, Text

from . import records
from .views import VIEWS
from .views.model import ViewTable

metadata = MetaData()

store_format = Table("dayfold_format", metadata, Column("version", Integer, nullable=False))

# It repeats the position. A process of format 1 that is still running does not know it, and so fails to commit.
FENCE = "position_again"
_FENCED = "a_newer_dayfold_has_upgraded_this_store"

sources = Table(
    "dayfold_sources",
    metadata,
    Column("source", Text, primary_key=True),
    Column("position", BigInteger, nullable=False),
    Column("state", LargeBinary, nullable=False),
    Column(FENCE, BigInteger),
    CheckConstraint(f"coalesce({FENCE}, 0) = position", name=_FENCED),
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

# The views that have tables here. A later release's are named too, so that this one can drop them.
views = Table(
    "dayfold_views",
    metadata,
    Column("tag", Text, primary_key=True),
    # Names, parted by spaces.
    Column("tables", Text, nullable=False),
    Column("selects", Text, nullable=False),
)

# Which views hold a day. A day may be held and have no rows.
filled = Table(
    "dayfold_filled",
    metadata,
    Column("source", Text, primary_key=True),
    Column("day", Text, primary_key=True),
    Column("tag", Text, primary_key=True),
)

findings = Table(
    "dayfold_findings",
    metadata,
    Column("id", Text, primary_key=True),
    Column("first_day", Text, nullable=False),
    Column("last_day", Text, nullable=False),
    # The newest has the highest.
    Column("serial", BigInteger, nullable=False),
    Column("body", LargeBinary, nullable=False),
)

inferences = Table(
    "dayfold_inferences",
    metadata,
    Column("id", Text, primary_key=True),
    Column("first_time", BigInteger, nullable=False),
    Column("last_time", BigInteger, nullable=False),
    Column("body", LargeBinary, nullable=False),
)


def _table_of(table: ViewTable) -> Table:
    key = ("source", "day", *table.key)
    kinds = {"source": str, "day": str, **table.row.__annotations__}
    columns = [
        Column[Any](name, {int: BigInteger, str: Text}[kind], primary_key=name in key, nullable=False)
        for name, kind in kinds.items()
    ]
    return Table(table.name, MetaData(), *columns, sqlite_with_rowid=False)


def view_tables() -> list[Table]:
    return [_table_of(table) for view in VIEWS for table in view.tables]


def _replace_seals_with_views(connection: Connection) -> None:
    """Format 2. Its rules are newer too, so each day is then projected again from the log, views and all."""
    connection.exec_driver_sql("DROP TABLE dayfold_seals")
    states = connection.exec_driver_sql("SELECT source, position, state, position FROM dayfold_sources").all()
    sources.drop(connection)
    metadata.create_all(connection, [sources, views, filled, findings])
    for state in states:
        connection.execute(sources.insert().values(tuple(state)))


# MIGRATIONS[n] takes a store from format n to n + 1.
MIGRATIONS: dict[int, Callable[[Connection], None]] = {1: _replace_seals_with_views}


def _update_views(connection: Connection) -> None:
    """Drops the views that this release lacks or has in another version, and creates the missing ones, empty."""
    wanted = {view.tag: view for view in VIEWS}
    for tag, tables, selects in connection.execute(views.select()).all():
        if wanted.pop(tag, None) is None:
            quote = connection.dialect.identifier_preparer.quote_identifier
            for kind, names in (("VIEW", selects), ("TABLE", tables)):
                for name in names.split():
                    # In PostgreSQL, a user's own view over ours would otherwise stop the upgrade for good.
                    cascade = " CASCADE" * (connection.dialect.name == "postgresql")
                    connection.exec_driver_sql(f"DROP {kind} IF EXISTS {quote(name)}{cascade}")
            for table in (views, filled):
                connection.execute(table.delete().where(table.c.tag == tag))
    for tag, view in wanted.items():
        for table in view.tables:
            _table_of(table).create(connection)
        for name, select in view.selects.items():
            sql = f"CREATE VIEW {name} AS {select(connection.dialect.name)}"
            connection.exec_driver_sql(sql, execution_options={"no_parameters": True})
        names = {"tables": " ".join(table.name for table in view.tables), "selects": " ".join(view.selects)}
        connection.execute(views.insert().values(tag=tag, **names))


def upgrade(connection: Connection, found: int) -> None:
    """Creates or migrates the tables, within the caller's transaction."""
    if not found:
        metadata.create_all(connection)
        connection.execute(store_format.insert().values(version=records.FORMAT_VERSION))
    for version in range(found or records.FORMAT_VERSION, records.FORMAT_VERSION):
        MIGRATIONS[version](connection)
        connection.execute(store_format.update().values(version=version + 1))
    _update_views(connection)
