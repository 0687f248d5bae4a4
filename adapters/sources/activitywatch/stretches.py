"""From a bucket's events, which overlap and leave gaps, to stretches of time that hold each moment once."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import pairwise
from operator import itemgetter

from ....events.time import HOUR, MINUTE, SECOND
from .rows import Row

CELL, MARGIN = HOUR, 5 * MINUTE
# ActivityWatch's reports close gaps up to this long, and overlaps under the second.
PULSE, JITTER = 5 * SECOND, SECOND // 10
# Snapshots are cut at its multiples. It divides every day's edge and every minute.
GRID = 30 * SECOND

Span = tuple[int, int]
Stretch = tuple[int, int, Row]
# A stretch of a window's time, with the tab or the editor's event that describes it.
Part = tuple[int, int, Row | None]


def cells_of(row: Row) -> range:
    return range((row.start - MARGIN) // CELL, (row.end + MARGIN) // CELL + 1)


def end_within(row: Row, cell: int) -> int:
    """A cell sees no further than its margin, so a running event leaves the hours behind it alone."""
    return min(row.end, (cell + 1) * CELL + MARGIN)


def distinct(rows: Iterable[Row], cell: int) -> list[Row]:
    """In order. Of copies, from a synced bucket or an import, the longest and then the lowest id stands for all."""
    ranked = sorted(rows, key=lambda row: (end_within(row, cell), -row.id))
    kept = {(row.start, row.data): row for row in ranked}.values()
    return sorted(kept, key=lambda row: (row.start, end_within(row, cell), row.data))


def close_gaps(rows: Iterable[Row], cell: int) -> list[Stretch]:
    """Gives each short gap to the weightier neighbour, weighed as ActivityWatch's `flood` does."""
    closed: list[Stretch] = []
    weight = 0
    for row in distinct(rows, cell):
        start, end = row.start, end_within(row, cell)
        carried, weight = weight, end - start
        if closed:
            began, ended, before = closed[-1]
            gap = start - ended
            if gap and gap <= PULSE and before.data == row.data:
                closed[-1] = (began, start, before)
                end = max(end, ended)
                weight = carried + gap + weight if gap > 0 and carried < weight else 0
            elif -JITTER < gap <= PULSE and carried >= weight:
                closed[-1] = (began, start, before)
            elif -JITTER < gap <= PULSE:
                start, weight = ended, weight + gap
        closed.append((start, end, row))
    return [each for each in closed if each[0] < each[1]]


def flatten(stretches: list[Stretch]) -> list[Stretch]:
    """Each moment once, in order: where events overlap, the one that began last."""
    if all(before[1] <= after[0] for before, after in pairwise(stretches)):
        return stretches
    stretches = sorted(stretches, key=itemgetter(0))
    flat: list[Stretch] = []
    running: list[int] = []
    upcoming = 0
    for start, end in pairwise(sorted({edge for each in stretches for edge in each[:2]})):
        while upcoming < len(stretches) and stretches[upcoming][0] <= start:
            heappush(running, -upcoming)
            upcoming += 1
        while running and stretches[-running[0]][1] <= start:
            heappop(running)
        if running:
            row = stretches[-running[0]][2]
            flat.append((flat.pop()[0] if flat and flat[-1][2] is row else start, end, row))
    return flat


def overlaps(ordered: Sequence[Span] | Sequence[Stretch], start: int, end: int) -> range:
    """The places of those of the disjoint spans that reach into the range."""
    first = after = bisect_right(ordered, start, key=itemgetter(1))
    while after < len(ordered) and ordered[after][0] < end:
        after += 1
    return range(first, after)


def without(spans: Iterable[Span], holes: Sequence[Span] | Sequence[Stretch]) -> Iterator[Span]:
    """What is left of the spans outside the ordered, disjoint holes."""
    for start, end in spans:
        for place in overlaps(holes, start, end):
            if start < holes[place][0]:
                yield start, holes[place][0]
            start = holes[place][1]
        if start < end:
            yield start, end


def split(stretches: Sequence[Stretch], start: int, end: int) -> Iterator[Part]:
    """The whole range, cut wherever one of the disjoint stretches begins or ends."""
    for place in overlaps(stretches, start, end):
        began, ended, row = stretches[place]
        if start < began:
            yield start, began, None
        yield max(start, began), min(end, ended), row
        start = ended
    if start < end:
        yield start, end, None


def nearest(rows: Iterable[Row], start: int, end: int, limit: int, fits: Callable[[Row], bool]) -> Row | None:
    """The fitting row that lies closest to the range, and within `limit` of it."""
    near = ((max(row.start - end, start - row.end, 0), row) for row in rows)
    return min((each for each in near if each[0] <= limit and fits(each[1])), key=itemgetter(0), default=(0, None))[1]
