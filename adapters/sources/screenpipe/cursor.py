"""Where a tail stands in a screenpipe capture, and enough about what it read to notice a change."""

import zlib
from collections.abc import Sequence
from typing import Any

import msgspec
from msgspec import Struct, field

from ....events.errors import SourceError
from ....events.time import HOUR, merge_spans, parse_timestamp
from .layout import TABLES, Layout

BLOCK = 2048
_DAY = 24 * HOUR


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
        days = {min(dated) // _DAY, max(dated) // _DAY} if dated else set[int]()
        if days and max(days) - min(days) > 1:
            days = {time // _DAY for time in dated}
        self.spans = merge_spans([*self.spans, *((day * _DAY, (day + 1) * _DAY) for day in days)])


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
