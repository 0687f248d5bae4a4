"""Working out what a commit changes in the views, and checking what they hold."""

from collections.abc import Iterable

from .. import records
from ..reader import StoreReader
from ..records import TableChange
from . import VIEWS
from .model import DayInput, DayView, Row, ViewTable, Written


def views_written(*when: Written) -> list[DayView]:
    return [view for view in VIEWS if view.written in when]


def rows_by_table(views: Iterable[DayView], day: DayInput) -> dict[ViewTable, set[Row]]:
    return {table: set(rows) for view in views for table, rows in zip(view.tables, view.rows_of(day), strict=True)}


def whole_changes(views: Iterable[DayView], day: DayInput) -> list[TableChange]:
    """What fills these views for a day of which they hold nothing."""
    return [TableChange(table.name, sorted(rows)) for table, rows in rows_by_table(views, day).items()]


class LiveRows:
    """What the live views hold of one open day, so that a commit writes only the rows that change."""

    def __init__(self) -> None:
        self._settled: dict[ViewTable, set[Row]] = {}
        self._provisional: dict[ViewTable, set[Row]] = {}

    def changes(self, closed: DayInput, provisional: DayInput) -> list[TableChange]:
        """Takes the frames that have closed since the last call, and all that are still open."""
        views, changes = views_written(Written.LIVE), list[TableChange]()
        open_rows = rows_by_table(views, provisional)
        for table, closed_rows in rows_by_table(views, closed).items():
            settled, before = self._settled.setdefault(table, set()), self._provisional.get(table, set())
            wanted = (closed_rows | open_rows[table]) - settled
            settled |= closed_rows
            self._provisional[table] = wanted - closed_rows
            removed = [row[: table.key_length] for row in before - wanted]
            changes.append(TableChange(table.name, sorted(wanted - before), removed))
        return changes


def is_current(store: StoreReader) -> bool:
    """Whether the store exists in this release's format, with the tables of exactly its views."""
    return store.version() == records.FORMAT_VERSION and store.view_tags() == {view.tag for view in VIEWS}


def unfilled_days(store: StoreReader, source: str) -> list[str]:
    """The days that lack a view which should have been written by now."""
    live, sealed = ([view.tag for view in views_written(when)] for when in (Written.LIVE, Written.SEALED))
    return store.days_lacking(source, live, live + sealed)


def stored_rows(store: StoreReader, source: str, day: str) -> dict[str, list[Row]]:
    """All that the views hold of a day, by table, in an order that no database's collation changes."""
    return {table.name: sorted(store.view_rows(table, source, day)) for view in VIEWS for table in view.tables}


def faulty_view(store: StoreReader, given: DayInput) -> str | None:
    """The name of the first view whose rows are not what the day gives. One that is not filled must have none."""
    source, day = given.day.source, given.day.day
    filled = store.filled(source, (day, day))[day]
    for view in VIEWS:
        wanted = rows_by_table([view], given) if view.tag in filled else {}
        if any(set(store.view_rows(table, source, day)) != wanted.get(table, set()) for table in view.tables):
            return view.name
    return None
