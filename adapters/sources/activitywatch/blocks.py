"""From blocks of rows, as a capture gives them, to cells."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

from ....events.model import Events
from ....projections.settings.settings import Settings
from .cell import Cell
from .hosts import Plan
from .join import Joiner
from .rows import Parsed, Row
from .stretches import cells_of

Blocks = dict[int, Sequence[Parsed]]


def by_cell(rows: Sequence[Parsed]) -> dict[int, list[Row]]:
    cells: dict[int, list[Row]] = {}
    for row in rows:
        if not isinstance(row, str):
            for cell in cells_of(row):
                cells.setdefault(cell, []).append(row)
    return cells


class Cells:
    """Builds each cell when it is first needed. Only a call needs any beyond those whose blocks are `loaded`."""

    def __init__(
        self,
        blocks_of: Mapping[int, set[int]],
        loaded: Blocks,
        load_more: Callable[[set[int]], Blocks],
        plan: Plan,
        settings: Settings,
    ) -> None:
        rows: dict[int, dict[int, list[Row]]] = {}

        @lru_cache(12)
        def build(number: int) -> Cell:
            blocks = blocks_of.get(number, set())
            if missing := blocks - loaded.keys():
                loaded.update(load_more(missing))
            rows.update({block: by_cell(loaded[block]) for block in blocks - rows.keys()})
            return Cell(
                number, (row for block in sorted(blocks) for row in rows[block].get(number, ())), plan, settings
            )

        self._build = build

    def join(self, number: int, joiner: Joiner) -> tuple[Events, tuple[int, int]]:
        """A cell's events, with the first and the last cell that they depend on."""
        looked_at: list[int] = []

        def cell_at(other: int) -> Cell:
            looked_at.append(other)
            return self._build(other)

        events = joiner.join(cell_at(number), cell_at)
        return events, (min(looked_at), max(looked_at))
