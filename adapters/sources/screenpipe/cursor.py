"""Where a tail stands in a screenpipe capture, and enough about what it read to notice a change."""

import zlib
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import msgspec
from msgspec import Struct, field

from ....events.errors import SourceError
from ....events.time import HOUR, Calendar, merge_spans, parse_timestamp, parse_timestamps
from ....projections.privacy import daylog
from .layout import TABLES, Layout, id_list

BLOCK = 2048
# Raise this when the same rows give other events, or clicks get other names.
READER_VERSION = 1
_DAY = 24 * HOUR
# Ids so far apart are not those of a recorder that ran away.
_MOST_BLOCKS = 100_000

# (block number, kind)
BlockName = tuple[int, int]


class Edge(Struct, array_like=True):
    """How far one table has been read."""

    last_id: int = -1
    # The newest row known to exist, with its time. If it says otherwise now, this is another file.
    anchor: tuple[int, int | None] | None = None


class CursorHead(Struct, array_like=True):
    edges: tuple[Edge, Edge] = field(default_factory=lambda: (Edge(), Edge()))
    last_element: int = 0
    # The capture's stamp when it was last caught up with and counted.
    stamp: str = ""
    # Where the round of checks for overwritten rows goes on, as (block number, kind).
    next_check: tuple[int, int] = (0, 0)
    pruned_rows: int = 0
    adoptions: int = 0
    # Raised when rows are read in a new way, so that an older store reads them once more.
    reader_version: int = 0
    # The blocks that begin before this time have been read once more, and so have the recent ones; 0 for none.
    upgraded_until: int = 0
    # While older rows wait: for each table, the ids after the first and up to the second were handed on ahead.
    ahead: list[tuple[int, int]] = []
    # Of those rows, only the ones from this time on.
    ahead_from: int = 0


def decode_head(head: bytes | None) -> CursorHead:
    """A new store has nothing to read once more."""
    return msgspec.msgpack.decode(head, type=CursorHead) if head else CursorHead(reader_version=READER_VERSION)


def utc_days(times: Sequence[int]) -> list[tuple[int, int]]:
    """The whole UTC days that hold these times."""
    days = {min(times) // _DAY, max(times) // _DAY} if times else set[int]()
    if days and max(days) - min(days) > 1:
        days = {time // _DAY for time in times}
    return merge_spans((day * _DAY, (day + 1) * _DAY) for day in days)


class Block(Struct, array_like=True):
    """What was read from `BLOCK` consecutive ids."""

    count: int = 0
    crc: int = 0
    undated: int = 0
    first: tuple[int, int | None] = (0, None)
    last_id: int = 0
    # Whole UTC days that hold its rows, so that they can be found in the log once the capture lacks them.
    spans: list[tuple[int, int]] = []

    def add(self, rows: Sequence[Any], times: Sequence[int | None]) -> None:
        if not rows:
            return
        if not self.count:
            self.first = (rows[0][0], times[0])
        self.count += len(rows)
        self.last_id = rows[-1][0]
        # Without the array's header, the checksum does not depend on how the rows were cut into reads.
        self.crc = zlib.crc32(memoryview(msgspec.msgpack.encode(rows))[1 if len(rows) < 16 else 3 :], self.crc)
        dated = list(filter(None, times))
        self.undated += len(times) - len(dated)
        self.spans = merge_spans([*self.spans, *utc_days(dated)])


class Extent(Struct):
    """One table's ends, as the capture has them now."""

    last_id: int
    # The highest id ever given out, where the table remembers it.
    issued: int
    anchor_stamp: Any
    has_anchor: bool


def extents(layout: Layout, head: CursorHead) -> tuple[list[Extent], int]:
    """Both tables' extents and the last element's id, in one query."""
    columns: list[str] = []
    for kind, table in TABLES.items():
        anchor = head.edges[kind].anchor
        at_anchor = f"FROM {table} WHERE id = {anchor[0] if anchor else -1}"
        issued = (
            f"(SELECT seq FROM sqlite_sequence WHERE name = '{table}')" if layout.has("sqlite_sequence") else "NULL"
        )
        present = [
            f"(SELECT max(id) FROM {table})",
            issued,
            f"(SELECT timestamp {at_anchor})",
            f"(SELECT 1 {at_anchor})",
        ]
        columns += present if kind in layout.kinds else ["NULL"] * 4
    columns.append("(SELECT max(rowid) FROM elements)" if layout.has_trees else "NULL")
    row = layout.select(columns)[0]
    found: list[Extent] = []
    for last, issued, stamp, present in (row[:4], row[4:8]):
        last = -1 if last is None else last
        found.append(Extent(last, max(last, issued or -1), stamp, bool(present)))
    return found, row[8] or 0


def is_replaced(edge: Edge, extent: Extent) -> bool:
    if extent.issued < edge.last_id:
        return True
    return bool(edge.anchor and extent.has_anchor and parse_timestamp(extent.anchor_stamp) != edge.anchor[1])


def replaced(location: str) -> SourceError:
    return SourceError(
        f"the capture {location} was emptied, replaced or restored: its ids are not the ones read before. "
        "Nothing was erased. Run `dayfold sync --adopt` to keep this memory and carry on with the new file, "
        "or pass another --store"
    )


def may_be_overfull(rows: int) -> bool:
    return rows > daylog.MAX_ROWS_A_DAY // 20


def times_of(layout: Layout, kind: int, ids: Iterable[int]) -> dict[int, int | None]:
    wanted, found = list(ids), dict[int, int | None]()
    for first in range(0, len(wanted), BLOCK):
        rest = f"FROM {TABLES[kind]} WHERE id IN ({id_list(wanted[first : first + BLOCK])})"
        found |= {row: parse_timestamp(stamp) for row, stamp in layout.select(["id", "timestamp"], rest)}
    return found


def _suspects(layout: Layout, extents: list[Extent], calendar: Calendar) -> dict[str, set[BlockName]]:
    """The days in which about the limit's worth of blocks begin, with those blocks and the ones that lead into them."""
    begins: dict[BlockName, str] = {}
    for kind in layout.kinds:
        first = layout.select(["min(id)"], f"FROM {TABLES[kind]}")[0][0] or 0
        numbers = range(first // BLOCK, extents[kind].last_id // BLOCK + 1)
        starts = (max(first, number * BLOCK) for number in (numbers if len(numbers) < _MOST_BLOCKS else ()))
        begins |= {
            (row // BLOCK, kind): calendar.day_of(time) for row, time in times_of(layout, kind, starts).items() if time
        }
    return {
        day: {
            (number, kind)
            for (number, kind), own in begins.items()
            if own == day or (following := begins.get((number + 1, kind), "9999")) == day or own < day < following
        }
        for day, count in Counter(begins.values()).items()
        if count * BLOCK > 0.9 * daylog.MAX_ROWS_A_DAY
    }


def overfull_days(
    layout: Layout, extents: list[Extent], calendar: Calendar
) -> tuple[list[tuple[int, int]], dict[BlockName, Block]]:
    """The days past the limit of rows, found without reading them, and the blocks that hold no other day's rows."""
    spans: list[tuple[int, int]] = []
    blocks: dict[BlockName, Block] = {}
    for day, names in _suspects(layout, extents, calendar).items():
        period, counts, inside = calendar.period(day), Counter[bool](), dict[BlockName, Block]()
        for number, kind in names:
            rest = f"FROM {TABLES[kind]} WHERE id BETWEEN {number * BLOCK} AND {(number + 1) * BLOCK - 1}"
            count, first, last, *stamps = layout.select(
                ["count(*)", "min(id)", "max(id)", "min(timestamp)", "max(timestamp)"], rest
            )[0]
            ends = [time for time in parse_timestamps(stamps) if time and period.start <= time < period.end]
            if len(ends) == len(stamps):
                counts[True] += count
                begins = (first, times_of(layout, kind, [first])[first])
                # With no checksum, as it was not read.
                inside[number, kind] = Block(count, 0, 0, begins, last, utc_days(ends))
            elif count:
                times = parse_timestamps([stamp for (stamp,) in layout.select(["timestamp"], rest)])
                counts.update(period.start <= (time or 0) < period.end for time in times)
        if counts[True] > daylog.MAX_ROWS_A_DAY:
            spans.append((period.start, period.end))
            blocks |= inside
    return spans, blocks
