"""Handing on the recent rows before a long backlog. The ordinary read gives them again when it gets there."""

from ....events.model import RereadRange
from ....events.time import LATEST, parse_timestamps
from .cursor import BLOCK, CursorHead, Extent
from .layout import TABLES, Layout

# A backlog of fewer rows is read in about a second.
LONG_BACKLOG = 30_000


def begin(layout: Layout, head: CursorHead, extents: list[Extent], recent: tuple[int, int]) -> None:
    """Notes in the head where the recent rows begin, if many wait."""
    if sum(extent.last_id - edge.last_id for extent, edge in zip(extents, head.edges, strict=True)) > LONG_BACKLOG:
        lasts = [_last_before(layout, kind, head.edges[kind].last_id, extents[kind].last_id, recent) for kind in TABLES]
        head.ahead, head.ahead_from = [(last, last) for last in lasts], recent[0]


def _last_before(layout: Layout, kind: int, floor: int, last: int, recent: tuple[int, int]) -> int:
    """An id after which all recent rows lie: the last one of the first block, going back, that has none."""
    while last > floor and kind in layout.kinds:
        rest = f"FROM {TABLES[kind]} WHERE id <= {last} AND id > {floor} ORDER BY id DESC"
        rows = layout.select(["id", "timestamp"], rest, BLOCK)
        if not any(recent[0] <= (time or 0) < recent[1] for time in parse_timestamps([row[1] for row in rows])):
            break
        last = rows[-1][0] - 1
    return max(last, floor)


def given_again(head: CursorHead, kind: int, after: int, last: int, keep_before: int = 0) -> list[RereadRange]:
    """The range in which rows that were handed on ahead, and are now missing, were deleted."""
    if not head.ahead or (ids := (max(after, head.ahead[kind][0]) + 1, min(last, head.ahead[kind][1])))[0] > ids[1]:
        return []
    return [RereadRange(kind, [(head.ahead_from, LATEST)], ids, keep_before)]
