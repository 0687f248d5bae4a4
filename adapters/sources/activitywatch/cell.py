"""One hour of a capture: who was there, and what each window showed. A pure function of the rows that touch it."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ....events.model import View
from ....events.time import merge_spans
from ....events.views import view_of, with_file
from ....projections.fold.presence import IDLE_AFTER, is_call, is_watched
from ....projections.settings.settings import Settings
from ....projections.subjects import app_family
from .editors import Edits
from .hosts import Plan, Stream, are_related, browsers_of
from .rows import AFK, EDITOR, INPUTS, TMUX, WEB, WINDOW, Row
from .stretches import CELL, MARGIN, Span, Stretch, close_gaps, distinct, flatten, overlaps, without
from .tabs import Tabs


class Piece(NamedTuple):
    """A part of a window's time, with the tab or the file that it showed."""

    start: int
    end: int
    window: Row
    tab: Row | None = None
    edit: Row | None = None

    @property
    def view(self) -> View:
        window = self.window.data
        if self.tab:
            return view_of(window.app, window.title or self.tab.data.title, window.url or self.tab.data.url)
        view = view_of(window.app, window.title, window.url)
        return (
            with_file(view, self.edit.data.file, self.edit.data.project, self.edit.data.branch) if self.edit else view
        )


class Cell:
    def __init__(self, number: int, rows: Iterable[Row], plan: Plan, settings: Settings) -> None:
        self.number, self.start, self.end = number, number * CELL, (number + 1) * CELL
        self._plan, self._settings = plan, settings
        self.rows: dict[Stream, list[Row]] = {}
        for row in rows:
            if stream := plan.streams.get(row.bucket):
                self.rows.setdefault(stream, []).append(row)
        self._flat = {
            stream: flatten(close_gaps(own, number))
            for stream, own in sorted(self.rows.items())
            if stream.role in (WINDOW, AFK, WEB)
        }
        self.windows = {stream.host: own for stream, own in self._flat.items() if stream.role == WINDOW}
        self.tabs = Tabs(self._flat, self.windows)
        self._edits = {
            host: Edits(self.of(EDITOR, host), self.of(TMUX, host), windows, settings)
            for host, windows in self.windows.items()
            if any(stream.role in (EDITOR, TMUX) for stream in self.rows)
        }
        self._present: dict[str, list[Span]] = {}
        self._playing: dict[str, list[Piece]] = {}

    def is_phone(self, host: str) -> bool:
        return host in self._plan.phones

    def of(self, role: str, host: str) -> list[Row]:
        """A machine's events of a kind, with those of a watcher that calls the machine by another name."""
        names = [host]
        if not self.is_phone(host):
            strays = {stream.host for stream in self.rows if stream.role == role} - self.windows.keys()
            desktops = self.windows.keys() - self._plan.phones
            names += [name for name in strays if are_related(name, host) or len(desktops) == 1]
        return distinct((row for name in names for row in self.rows.get(Stream(role, name), ())), self.number)

    def _stray_statuses(self, host: str, *, related: bool) -> list[Stretch]:
        """What afk watchers of other host names said while no window watcher of their own name ran."""
        strays = [
            (first, after, row)
            for stream, statuses in self._flat.items()
            if stream.role == AFK and stream.host != host and (not related or are_related(stream.host, host))
            for start, end, row in statuses
            for first, after in without([(start, end)], self.windows.get(stream.host, ()))
        ]
        return flatten(sorted(strays))

    def present(self, host: str) -> list[Span]:
        """When the keyboard or the mouse was in use, as far as any watcher says."""
        if host not in self._present:
            self._present[host] = self._find_present(host)
        return self._present[host]

    def _find_present(self, host: str) -> list[Span]:
        whole = [(self.start - MARGIN, self.end + MARGIN)]
        if self.is_phone(host):
            return whole
        if Stream(AFK, host) not in self._plan.known:
            away = [each for each in self._stray_statuses(host, related=True) if not each[2].data.present]
            return list(without(whole, away))
        own = self._flat.get(Stream(AFK, host), [])
        strays = [(start, end) for start, end, row in self._stray_statuses(host, related=False) if row.data.present]
        return merge_spans([*((start, end) for start, end, row in own if row.data.present), *without(strays, own)])

    def still(self, host: str) -> list[Span]:
        """When the input watcher ran and counted nothing for minutes. Where it did not run, nothing is known."""
        rows = self.of(INPUTS, host)
        if not any(row.data.still for row in rows):
            return []
        zeros = merge_spans((start, end) for start, end, row in close_gaps(rows, self.number) if row.data.still)
        touched = merge_spans((row.start, max(row.end, row.start + 1)) for row in rows if not row.data.still)
        return [(start, end) for start, end in without(zeros, touched) if end - start >= IDLE_AFTER]

    def pieces(self, host: str, spans: Sequence[Span]) -> Iterator[Piece]:
        """The windows within these ordered, disjoint spans."""
        edits = self._edits.get(host)
        for start, end, window in self.windows.get(host, ()):
            for place in overlaps(spans, start, end):
                first, after = max(start, spans[place][0]), min(end, spans[place][1])
                for began, ended, tab in self.tabs.parts(host, window, first, after):
                    if edits and not (tab or window.data.url or browsers_of(window.data.app)):
                        yield from (Piece(a, b, window, None, edit) for a, b, edit in edits.parts(window, began, ended))
                    else:
                        yield Piece(began, ended, window, tab)

    def _is_playing(self, piece: Piece) -> bool:
        """A video's page is often left paused, so a browser must say that it has sound. A player need not."""
        judge = is_watched if app_family(piece.window.data.app) == "video" else is_call
        return bool(piece.tab and piece.tab.data.audible) or judge(piece.view, self._settings)

    def playing(self, host: str) -> list[Piece]:
        """Where, in the hour itself, a call, a film or a tab with sound was in front and nothing was touched."""
        if host not in self._playing:
            untouched = list(without([(self.start, self.end)], self.present(host)))
            self._playing[host] = [piece for piece in self.pieces(host, untouched) if self._is_playing(piece)]
        return self._playing[host]
