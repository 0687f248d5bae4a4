"""Writing the views' rows, within a transaction of the writer's. They are many, so this is plain SQL."""

from collections.abc import Iterable, Sequence
from typing import Any

from sqlalchemy import Connection

from . import schema
from .records import TableChange
from .views import VIEWS


def _run(connection: Connection, sql: str, rows: Sequence[tuple[Any, ...]]) -> None:
    if rows:
        connection.exec_driver_sql(sql if connection.dialect.name == "sqlite" else sql.replace("?", "%s"), list(rows))


def drop_views(connection: Connection, source: str, days: tuple[str, str]) -> None:
    """Deletes all that was derived from these days of a source. A finding goes whatever its sources are."""
    for name in (*(table.name for view in VIEWS for table in view.tables), schema.filled.name):
        _run(connection, f"DELETE FROM {name} WHERE source = ? AND day BETWEEN ? AND ?", [(source, *days)])
    _run(connection, f"DELETE FROM {schema.findings.name} WHERE last_day >= ? AND first_day <= ?", [days])


def write_views(
    connection: Connection, source: str, day: str, changes: Iterable[TableChange], filled: Iterable[str]
) -> None:
    tables = {table.name: table for view in VIEWS for table in view.tables}
    name = (source, day)
    for change in changes:
        table = tables[change.table]
        where = " AND ".join(f"{column} = ?" for column in ("source", "day", *table.key))
        _run(connection, f"DELETE FROM {table.name} WHERE {where}", [name + key for key in change.removed])
        values = ", ".join("?" * (2 + len(table.row._fields)))
        _run(connection, f"INSERT INTO {table.name} VALUES ({values})", [name + row for row in change.added])
    _run(connection, f"INSERT INTO {schema.filled.name} VALUES (?, ?, ?)", [(*name, tag) for tag in filled])
