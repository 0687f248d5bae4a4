"""Windows, cut to the time that the user was there and split by tab or file, as snapshots.

Time is joined an hour (a cell) at a time. A cell is a pure function of the rows that touch it, and during a call of
those of the hours around it, so it comes out the same whenever, and along with whatever, it is read.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter

from ....events.model import BLANK, EXCLUDED, HANDHELD, SNAPSHOT, STILL, UNTOUCHED, Events, Input, Skip, Snapshot, View
from ....events.views import view_of
from ....projections.recognise.title_match import shows_page
from .cell import Cell, Piece
from .hosts import Stream, browsers_of, is_safari
from .rows import AFK, INPUTS, WEB, WINDOW, Data, Row
from .stretches import GRID, PULSE, overlaps, without
from .tabs import may_browse
from .untouched import attended

MONITOR = "screen"


class _Instants:
    """Time and id name an event, and two machines can give out the same id."""

    def __init__(self) -> None:
        self._taken: set[tuple[int, int]] = set()

    def free(self, time: int, row_id: int) -> int:
        while (time, row_id) in self._taken:
            time += 1
        self._taken.add((time, row_id))
        return time


def _unused(cell: Cell, host: str, used: set[Row]) -> Iterator[tuple[Row, str]]:
    """The window events that begin in the cell and earn no time, each with the reason."""
    shown = {row for _, _, row in cell.windows[host]}
    away = "afk" if Stream(AFK, host) in cell.rows else "no_afk_status"
    for row in sorted(cell.rows[Stream(WINDOW, host)], key=attrgetter("start", "id", "end", "data")):
        # One that runs past the cell may earn its time in the next.
        if cell.start <= row.start and row.end < cell.end and row not in used:
            yield row, away if row in shown else "zero_duration" if row.start == row.end else "overlapped"


def _inputs(cell: Cell, host: str, snapshots: Sequence[Snapshot], instants: _Instants) -> Iterator[Input]:
    """Each count is shared out over the snapshots that it spans, so that the shares add up to it."""
    shown = [(each.time, each.until) for each in snapshots]
    counts = Counter[tuple[int, str]]()
    for row in cell.of(INPUTS, host):
        start, end = row.start, max(row.end, row.start + 1)
        within = [(max(start, cell.start), min(end, cell.end))]
        parts = [shown[place] for place in overlaps(shown, start, end)] + list(without(within, shown))
        for op, total in (("keys", row.data.keys), ("clicks", row.data.clicks)):
            for first, after in parts if total else ():
                before, through = max(first, start) - start, min(after, end) - start
                counts[first, op] += total * through // (end - start) - total * before // (end - start)
    for (time, op), count in sorted(counts.items()):
        if count > 0:
            row_id = int(op == "clicks")
            yield Input(instants.free(time, row_id), row_id, host, op, chars=count)


class Joiner:
    def __init__(self, excluded: Callable[[View], bool], *, safari_titles: bool) -> None:
        self._excluded, self._safari_titles = excluded, safari_titles
        # The default rules hide private windows by their titles; without those rules, none is hidden.
        self.hides_incognito = excluded(View(title="New Incognito Tab"))

    def _is_private(self, data: Data) -> bool:
        return (self.hides_incognito and data.incognito) or self._excluded(view_of(data.app, data.title, data.url))

    def _is_hidden(self, cell: Cell, host: str, piece: Piece, private_tabs: Sequence[Row]) -> bool:
        window, tab = piece.window, piece.tab
        if self._is_private(window.data) or (tab and self._is_private(tab.data)):
            return True
        app, title = window.data.app, window.data.title
        if not private_tabs or not may_browse(app) or (tab and shows_page(title, tab.data.title)):
            return False
        # The two watchers notice a change at different moments, and a window is titled after its tab.
        near = [
            each.data for each in private_tabs if each.start <= window.end + PULSE and window.start <= each.end + PULSE
        ]
        return any(
            shows_page(title, each.title) or (each.title and browsers_of(app) and title.startswith(each.title))
            for each in near
        ) or any(self._is_private(each.data) for each in cell.tabs.doubtful(host, window, piece.start, piece.end))

    def join(self, cell: Cell, cell_at: Callable[[int], Cell]) -> Events:
        """`cell_at` gives another hour's cell, by its number."""
        events, instants, input_instants = Events(), _Instants(), _Instants()
        tabs = (row for stream, own in cell.rows.items() if stream.role == WEB for row in own)
        private_tabs = [row for row in tabs if self._is_private(row.data)]
        for host in cell.windows:
            pieces = [
                (piece, HANDHELD if cell.is_phone(host) else "") for piece in cell.pieces(host, cell.present(host))
            ]
            pieces += [(piece, UNTOUCHED) for piece in attended(cell, host, cell_at)]
            snapshots: list[Snapshot] = []
            still = cell.still(host)
            for piece, presence in sorted(pieces, key=lambda each: each[0].start):
                hidden = EXCLUDED if self._is_hidden(cell, host, piece, private_tabs) else ""
                view, row_id = BLANK if hidden else piece.view, piece.window.id
                view = view if self._safari_titles or not is_safari(view.app) else View(view.app)
                start, end = max(piece.start, cell.start), min(piece.end, cell.end)
                while start < end:
                    until = min(end, (start // GRID + 1) * GRID)
                    if (time := instants.free(start, row_id)) < until:
                        known = presence or (STILL if still and not any(without([(time, until)], still)) else "")
                        snapshots.append(Snapshot(time, row_id, host, MONITOR, view, until, hidden, False, known))
                    start = until
            events.snapshots += snapshots
            events.inputs += _inputs(cell, host, snapshots, input_instants)
            for row, reason in _unused(cell, host, {piece.window for piece, _ in pieces}):
                events.skips.append(Skip(instants.free(row.start, row.id), row.id, SNAPSHOT, reason))
        return events
