"""Ground truth from ActivityWatch's raw events: each second of a day goes to the window event that covers it.

It shares the parsing of events and the spelling of names with the rest of Dayfold, and nothing of their joining.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import tzinfo
from itertools import groupby, pairwise
from typing import TypeVar

from ...events.model import Snapshot, View
from ...events.time import SECOND
from ...events.views import view_of
from ..sources.activitywatch.capture import Capture
from ..sources.activitywatch.cursor import Cursor
from ..sources.activitywatch.hosts import Plan
from ..sources.activitywatch.rows import AFK, WEB, WINDOW, Row
from .facts import CAP_SECONDS, Facts, Look, day_bounds, facts_of

T = TypeVar("T")

# ActivityWatch's own reports give a gap of up to this length to the longer of its neighbours.
_SHORT_GAP = 5 * SECOND


class _Day:
    """Makes lists that have an item for each second of the day."""

    def __init__(self, start: int, end: int) -> None:
        self.start, self.length = start, (end - start) // SECOND

    def fill(self, spans: Iterable[tuple[int, int, T]]) -> list[T | None]:
        """Where spans overlap, the later one in the list stands."""
        seconds: list[T | None] = [None] * self.length
        for *edges, value in spans:
            first, after = (min(max(0, round((edge - self.start) / SECOND)), self.length) for edge in edges)
            seconds[first:after] = [value] * (after - first)
        return seconds

    def events(self, rows: Iterable[Row]) -> list[Row | None]:
        ordered = sorted(rows, key=lambda row: (row.start, row.end, -row.id))
        gaps = [
            (before.end, after.start, max(before, after, key=lambda row: row.end - row.start))
            for before, after in pairwise(ordered)
            if 0 < after.start - before.end <= _SHORT_GAP
        ]
        return self.fill([*gaps, *((row.start, row.end, row) for row in ordered)])


class ActivityWatchOracle:
    """Answers for the days from `first` to `last`."""

    def __init__(self, capture: Capture, zone: tzinfo, start_hour: int, first: str, last: str) -> None:
        self._zone, self._start_hour = zone, start_hour
        start, end = day_bounds(first, zone, start_hour)[0], day_bounds(last, zone, start_hour)[1]
        with capture.session() as session:
            self._streams = Plan(session.buckets).streams
            blocks = sorted(session.moved(Cursor({})))
        self._rows: list[Row] = []
        # In short reads, so that the server can go on writing.
        for at in range(0, len(blocks), capture.blocks_a_session):
            with capture.session() as session:
                rows = (row for block in blocks[at : at + capture.blocks_a_session] for row in session.rows(block))
                self._rows += [row for row in rows if not isinstance(row, str) and _touches(row, start, end)]
        capture.rest()

    def facts(self, day: str, snapshots: Sequence[Snapshot]) -> Facts:
        """`snapshots` are the store's, hidden ones too. An event is named only if a visible one came from it."""
        start, end = day_bounds(day, self._zone, self._start_hour)
        rows = [row for row in self._rows if row.bucket in self._streams and _touches(row, start, end)]
        looks: list[Look] = []
        missing = 0
        for machine in {each.machine for each in snapshots}:
            own = [each for each in snapshots if each.machine == machine]
            allowed, lost = _allowed(self._of(rows, WINDOW, machine), own)
            looks += self._looks(_Day(start, end), rows, machine, own, allowed)
            missing += lost
        names = (name for each in snapshots for name in (each.view.app, each.view.site) if name)
        return facts_of(day, sorted(looks), self._zone, missing, names)

    def _of(self, rows: Iterable[Row], role: str, machine: str) -> list[Row]:
        return [row for row in rows if self._streams[row.bucket][:2] == (role, machine)]

    def _looks(
        self, day: _Day, rows: Sequence[Row], machine: str, snapshots: Sequence[Snapshot], allowed: dict[Row, set[View]]
    ) -> Iterator[Look]:
        watched = any(stream[:2] == (AFK, machine) for stream in self._streams.values())
        statuses = sorted(self._of(rows, AFK, machine), key=lambda row: not row.data.present)
        counted = day.fill(
            [
                (day.start, day.start + day.length * SECOND, not watched),
                *((row.start, row.end, row.data.present) for row in statuses),
                # Only the store knows what is private, and which time without input was a call or a film.
                *((each.time, each.until, True) for each in snapshots if not each.hidden),
                *((each.time, each.until, False) for each in snapshots if each.hidden),
            ]
        )
        browsers = sorted({row.bucket for row in rows if self._streams[row.bucket].role == WEB})
        tabs = [day.events(row for row in rows if row.bucket == bucket) for bucket in browsers]
        windows = day.events(self._of(rows, WINDOW, machine))
        minutes = (second // CAP_SECONDS for second in range(day.length))
        at, before = day.start, None
        for (_, counts, window, *open_tabs), run in groupby(zip(minutes, counted, windows, *tabs, strict=True)):
            seconds, place = len(list(run)), None
            if counts and window in allowed:
                view = _view(window, open_tabs, allowed[window])
                place = (view.app, view.site)
                yield Look(at, machine, view.app, view.title, view.url, seconds, place == before)
            at, before = at + seconds * SECOND, place


def _touches(row: Row, start: int, end: int) -> bool:
    return row.start - _SHORT_GAP <= end and start <= row.end + _SHORT_GAP


def _allowed(windows: Iterable[Row], snapshots: Iterable[Snapshot]) -> tuple[dict[Row, set[View]], int]:
    """What the store shows of each window event, and how many of its snapshots come from none."""
    by_id = defaultdict[int, list[Row]](list)
    for row in windows:
        by_id[row.id].append(row)
    allowed = defaultdict[Row, set[View]](set)
    lost = 0
    for each in (each for each in snapshots if not each.hidden):
        # Ids are given out again, so the time has to fit too.
        rows = [row for row in by_id[each.id] if _touches(row, each.time, each.until) and not each.pruned]
        lost += not rows
        for row in rows:
            allowed[row].add(each.view)
    return dict(allowed), lost


def _view(window: Row, tabs: Iterable[Row | None], allowed: set[View]) -> View:
    """The window's own title, with the address of an open tab if the store shows that address for it."""
    data, urls = window.data, {view.url for view in allowed}
    # The store's spelling, since an event may name no app, or only the process that hosts it.
    app = min(view.app for view in allowed)
    own = view_of(app, data.title, data.url)
    with_tabs = (view_of(app, data.title or tab.data.title, tab.data.url) for tab in tabs if tab)
    return next((view for view in with_tabs if view.url and view.url in urls), own)
