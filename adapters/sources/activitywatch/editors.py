"""Which file of an editor's bucket a window showed, or which folder of tmux's."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from ....events.views import view_of
from ....projections.settings.settings import Settings
from ....projections.subjects import app_family
from .rows import Row
from .stretches import GRID, MARGIN, Part, Stretch, flatten, nearest, overlaps, split


@lru_cache(4096)
def _names_file(title: str, file: str) -> bool:
    name = re.split(r"[\\/]", file)[-1]
    # Note apps leave the extension out.
    forms = "|".join(map(re.escape, {name, name.removesuffix(".md")}))
    return bool(name) and bool(re.search(rf"(?<![\w.])(?:{forms})(?![\w.])", title))


class Edits:
    """One machine's editor and tmux events in one cell. They are heartbeats: many last 0 s, and reading sends none."""

    def __init__(
        self, rows: Sequence[Row], panes: Sequence[Row], windows: Sequence[Stretch], settings: Settings
    ) -> None:
        self._rows, self._windows = [row for row in rows if row.data.file or row.data.project], windows
        self._stretches = flatten([(row.start, row.end, row) for row in self._rows if row.start < row.end])
        # A pane stays up until the next. Its watcher polls every ten seconds, so it is worth no cut between snapshots.
        edges = [(row.start // GRID * GRID, (row.end + MARGIN) // GRID * GRID, row) for row in panes]
        self._panes, self._classify = flatten(edges), settings.subjects.classify

    def _began_in(self, edit: Row, window: Row) -> bool:
        """For an editor in a terminal, or with a constant title: no window names the file, and this one was there."""
        during = [self._windows[place][2] for place in overlaps(self._windows, edit.start, edit.end)]
        if not during or any(_names_file(each.data.title, edit.data.file) for each in during):
            return False
        return during[0].start <= edit.start and during[0].data.app == window.data.app

    def parts(self, window: Row, start: int, end: int) -> Iterator[Part]:
        def fits(edit: Row) -> bool:
            return _names_file(window.data.title, edit.data.file)

        for first, after, edit in split(self._stretches, start, end):
            if not (edit and fits(edit)):
                untitled = edit if edit and self._began_in(edit, window) else None
                edit = nearest(self._rows, first, after, MARGIN, fits) or untitled
            if edit or not self._panes or app_family(window.data.app) != "terminal":
                yield first, after, edit
            else:
                yield from self._in_tmux(window, first, after)

    def _in_tmux(self, window: Row, start: int, end: int) -> Iterator[Part]:
        """A title with a project is of a shell outside tmux, unless it stayed while tmux went to another pane."""
        has_own = self._classify(view_of(window.data.app, window.data.title, "")).project
        for first, after, pane in split(self._panes, start, end):
            yield first, after, pane if pane and (not has_own or pane.start > window.start + GRID) else None
