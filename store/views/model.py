"""What a view is: tables that are derived from one day at a time, and can be dropped and filled again."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum
from functools import cached_property
from typing import Any, NamedTuple

from msgspec import Struct, field

from ...events.model import Events
from ...projections.fold.frames import Day
from ...projections.ledger.rows import FramedSpan, spans_of
from ...projections.settings.settings import Settings

Row = tuple[Any, ...]


class Written(Enum):
    """When a view gets a day's rows."""

    # In every commit. `rows_of` then gets a few frames at a time, so each row must follow from one frame alone.
    LIVE = "live"
    # In the commit that seals the day.
    SEALED = "sealed"
    # When a question first needs a sealed day. Only such a view gets the day's events.
    ON_DEMAND = "on demand"


class DayInput(Struct, dict=True):
    """What a view's rows are made from."""

    day: Day
    settings: Settings
    events: Events = field(default_factory=Events)

    @cached_property
    def spans(self) -> list[FramedSpan]:
        """The spans of the day's frames. All views get the same list, and may not cut or reorder it."""
        return spans_of(self.day)


class ViewTable(NamedTuple):
    """A table with the columns `source` and `day`, and then the fields of `row`."""

    name: str
    # A NamedTuple whose fields are `int` or `str`.
    row: Any
    # How many of its first fields tell a row from the day's others.
    key_length: int = 1

    @property
    def key(self) -> Sequence[str]:
        return self.row._fields[: self.key_length]


class DayView(NamedTuple):
    name: str
    # Raise it with any change to the tables or their rows: stores then drop the view and fill it again.
    version: int
    tables: Sequence[ViewTable]
    # Gives the rows of each table, in the order of `tables`.
    rows_of: Callable[[DayInput], Sequence[Iterable[Row]]]
    written: Written = Written.SEALED
    # SQL views over the tables, by name. Each gives its SELECT for the dialect "sqlite" or "postgresql".
    selects: Mapping[str, Callable[[str], str]] = {}

    @property
    def tag(self) -> str:
        """What the store knows it by."""
        return f"{self.name}@{self.version}"
