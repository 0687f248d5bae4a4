"""Visits as snapshots. A browser says how long a page was in front but not when, so that starts at the visit.

visits     A at 9:00 for 10 min, B at 9:01 for 5 min
in front   |A|--- B ---|------ A ------|
           9:00      9:06            9:15
"""

from collections.abc import Iterator, Sequence

from ....events.model import VISITED, Snapshot
from ....events.time import HOUR, LATEST, SECOND
from ....events.views import view_of
from .history_file import DAY, Visit

# A page that is left in front of an empty chair goes on counting.
LONGEST_VISIT = 3 * HOUR
# As for ActivityWatch, so that every minute in front holds a snapshot.
_GRID = 30 * SECOND


def _in_front(visits: Sequence[Visit]) -> Iterator[tuple[Visit, int, int]]:
    """A later visit interrupts an earlier one, which then goes on."""
    waiting: list[tuple[Visit, int]] = []
    now = 0
    for following in [*(each for each in visits if each.front), None]:
        # What is left at the end of the day may run into the next, and no further.
        until = following.time if following else min(LATEST, (now // DAY + 2) * DAY)
        while waiting and now < until:
            visit, left = waiting.pop()
            yield visit, now, (end := min(until, now + left))
            waiting += [(visit, left - (end - now))] * (now + left > end)
            now = end
        if following:
            now = following.time
            waiting.append((following, min(following.front, LONGEST_VISIT)))


def snapshots_of(visits: Sequence[Visit], browser: str) -> Iterator[Snapshot]:
    """Takes one day's visits, in order. One of unknown length is an interval of none, which cuts no other short."""
    views = {visit.id: view_of(browser, visit.title, visit.url) for visit in visits}
    placed: set[int] = set()
    for visit, start, end in _in_front(visits):
        placed.add(visit.id)
        while start < end:
            until = min(end, (start // _GRID + 1) * _GRID)
            yield Snapshot(start, visit.id, "", "screen", views[visit.id], until, presence=VISITED)
            start = until
    for visit in visits:
        if visit.id not in placed:
            yield Snapshot(visit.time, visit.id, "", "visits", views[visit.id], visit.time, presence=VISITED)
