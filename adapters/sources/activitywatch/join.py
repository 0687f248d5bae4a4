"""Windows, cut to the time that the user was there and split by browser tab, as snapshots.

Time is joined an hour (a cell) at a time, from the rows that touch the hour or its margins. A cell is a
pure function of those rows, so it comes out the same whenever, and along with whatever, it is read.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import pairwise
from operator import attrgetter, itemgetter

from ....events.model import BLANK, EXCLUDED, SNAPSHOT, Events, Skip, Snapshot, View
from ....events.time import HOUR, MINUTE, SECOND, merge_spans
from ....events.views import view_of
from .hosts import UNKNOWN, Plan, Stream, browsers_of
from .rows import AFK, WEB, WINDOW, Data, Row

CELL, MARGIN = HOUR, 5 * MINUTE
# Divides every day's edge and every minute.
GRID = 30 * SECOND
# ActivityWatch's reports close gaps up to this long, and overlaps under the second.
PULSE, JITTER = 5 * SECOND, SECOND // 10
MONITOR = "screen"

Stretch = tuple[int, int, Row]
# A part of a window's time, with the tab that it showed.
MonitorBatch = tuple[int, int, Row, Data | None]


def cells_of(row: Row) -> range:
    return range((row.start - MARGIN) // CELL, (row.end + MARGIN) // CELL + 1)


def end_within(row: Row, cell: int) -> int:
    """A cell sees no further than its margin, so a running event leaves the hours behind it alone."""
    return min(row.end, (cell + 1) * CELL + MARGIN)


def _close_gaps(rows: Iterable[Row], cell: int) -> list[Stretch]:
    """Gives each short gap to the weightier neighbour, weighed as ActivityWatch's `flood` does."""
    # Of copies, from a synced bucket or an import, the longest and then the lowest id stands for all.
    ranked = sorted(rows, key=lambda row: (end_within(row, cell), -row.id))
    distinct = {(row.start, row.data): row for row in ranked}.values()
    closed: list[Stretch] = []
    weight = 0
    for row in sorted(distinct, key=lambda row: (row.start, end_within(row, cell), row.data)):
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


def _flatten(stretches: list[Stretch]) -> list[Stretch]:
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


def _overlaps(ordered: Sequence[tuple[int, int]] | Sequence[Stretch], start: int, end: int) -> Iterator[int]:
    """The places of those of the disjoint spans that reach into the range."""
    place = bisect_right(ordered, start, key=itemgetter(1))
    while place < len(ordered) and ordered[place][0] < end:
        yield place
        place += 1


def _is_titled_after(window: Data, tab: Data) -> bool:
    return bool(tab.title) and window.title.startswith(tab.title)


class _Cell:
    def __init__(self, cell: int, rows: Iterable[Row], plan: Plan) -> None:
        self.start, self.end = cell * CELL, (cell + 1) * CELL
        self._plan = plan
        self.rows: dict[Stream, list[Row]] = {}
        for row in rows:
            if stream := plan.streams.get(row.bucket):
                self.rows.setdefault(stream, []).append(row)
        self._closed = {stream: _close_gaps(own, cell) for stream, own in self.rows.items()}
        self._flat = {stream: _flatten(own) for stream, own in self._closed.items() if stream.role != AFK}
        self.hosts = sorted(stream.host for stream in self.rows if stream.role == WINDOW)
        self._tabs_by_app: dict[tuple[str, str], tuple[list[Stretch], bool]] = {}

    def _present(self, host: str) -> list[tuple[int, int]]:
        stream = Stream(AFK, host)
        if stream not in self._plan.known:
            return [(self.start - MARGIN, self.end + MARGIN)]
        return merge_spans((start, end) for start, end, row in self._closed.get(stream, ()) if row.data.present)

    def _tabs(self, host: str, app: str) -> tuple[list[Stretch], bool]:
        """The tabs that an app's windows may show, and whether they surely are this machine's."""
        names = browsers_of(app)
        for browser in (*names, "") if names else ():
            own = Stream(WEB, host, browser)
            if own in self._flat and host != UNKNOWN:
                return self._flat[own], True
            strays = sorted(
                stream
                for stream in self._flat
                if (stream.role, stream.browser) == (WEB, browser)
                and (stream.host == UNKNOWN or stream.host not in self.hosts)
            )
            if strays:
                rivals = [each for each in self.hosts if self._runs(each, names[0])]
                sure = rivals == [host] and [stream.host for stream in strays] == [UNKNOWN]
                return _flatten([tab for stream in strays for tab in self._flat[stream]]), sure
            if own in self._plan.known:
                break
        return [], False

    def _runs(self, host: str, browser: str) -> bool:
        return any(browser in browsers_of(row.data.app) for row in self.rows[Stream(WINDOW, host)])

    def _by_tab(self, host: str, start: int, end: int, row: Row) -> Iterator[MonitorBatch]:
        key = (host, row.data.app)
        if key not in self._tabs_by_app:
            self._tabs_by_app[key] = self._tabs(*key)
        tabs, sure = self._tabs_by_app[key]
        for place in _overlaps(tabs, start, end):
            opened, left, tab = tabs[place]
            if sure or _is_titled_after(row.data, tab.data):
                if start < opened:
                    yield start, opened, row, None
                yield max(start, opened), min(end, left), row, tab.data
                start = min(end, left)
        if start < end:
            yield start, end, row, None

    def pieces(self, host: str) -> Iterator[MonitorBatch]:
        present = self._present(host)
        for start, end, row in self._flat[Stream(WINDOW, host)]:
            for place in _overlaps(present, start, end):
                yield from self._by_tab(host, max(start, present[place][0]), min(end, present[place][1]), row)

    def unused(self, host: str, used: set[Row]) -> Iterator[tuple[Row, str]]:
        """The window events that begin in the cell and earn no time, each with the reason."""
        windows = Stream(WINDOW, host)
        shown = {row for _, _, row in self._flat[windows]}
        away = "afk" if Stream(AFK, host) in self.rows else "no_afk_status"
        for row in sorted(self.rows[windows], key=attrgetter("start", "id", "end", "data")):
            # One that runs past the cell may earn its time in the next.
            if self.start <= row.start and row.end < self.end and row not in used:
                yield row, away if row in shown else "zero_duration" if row.start == row.end else "overlapped"


class Joiner:
    def __init__(self, excluded: Callable[[View], bool]) -> None:
        self._excluded = excluded
        # The default rules hide private windows by their titles; without those rules, none is hidden.
        self.hides_incognito = excluded(View(title="New Incognito Tab"))

    def _is_private(self, data: Data) -> bool:
        return (self.hides_incognito and data.incognito) or self._excluded(view_of(data.app, data.title, data.url))

    def _view(self, row: Row, tab: Data | None, private_tabs: Sequence[Row]) -> View | None:
        window = row.data
        if self._is_private(window) or (tab and self._is_private(tab)):
            return None
        # The two watchers notice a change at different moments, and a window is titled after its tab.
        if private_tabs and browsers_of(window.app) and not (tab and _is_titled_after(window, tab)):
            near = (each for each in private_tabs if each.start <= row.end + PULSE and row.start <= each.end + PULSE)
            if any(_is_titled_after(window, each.data) for each in near):
                return None
        if tab is None:
            return view_of(window.app, window.title, window.url)
        return view_of(window.app, window.title or tab.title, window.url or tab.url)

    def join(self, number: int, rows: Iterable[Row], plan: Plan) -> Events:
        cell, events = _Cell(number, rows, plan), Events()
        tabs = (row for stream, own in cell.rows.items() if stream.role == WEB for row in own)
        private_tabs = [row for row in tabs if self._is_private(row.data)]
        taken: set[tuple[int, int]] = set()

        def free_instant(time: int, row_id: int) -> int:
            # Time and id name an event, and two machines can give out the same id.
            while (time, row_id) in taken:
                time += 1
            taken.add((time, row_id))
            return time

        for host in cell.hosts:
            used: set[Row] = set()
            for start, end, row, tab in cell.pieces(host):
                used.add(row)
                view = self._view(row, tab, private_tabs)
                start, end = max(start, cell.start), min(end, cell.end)
                while start < end:
                    until = min(end, (start // GRID + 1) * GRID)
                    if (time := free_instant(start, row.id)) < until:
                        hidden = EXCLUDED if view is None else ""
                        events.snapshots.append(Snapshot(time, row.id, host, MONITOR, view or BLANK, until, hidden))
                    start = until
            for row, reason in cell.unused(host, used):
                events.skips.append(Skip(free_instant(row.start, row.id), row.id, SNAPSHOT, reason))
        return events
