"""How much of a call, or of a tab that plays, counts while the afk watcher says that nobody is there."""

from collections.abc import Callable, Sequence

from ....events.time import HOUR, MINUTE, merge_spans
from ....projections.fold.presence import LONGEST_UNTOUCHED
from .cell import Cell, Piece
from .stretches import CELL, Span, overlaps

# A silence in a call, or the pause between two videos, ends nothing.
BRIDGE = 5 * MINUTE
# What counts of a run that is too long to have been watched: it was left on at some point.
LEFT_ON = HOUR
_FURTHEST = LONGEST_UNTOUCHED // CELL + 1


def _runs(playing: Sequence[Span], present: Sequence[Span]) -> list[Span]:
    runs: list[Span] = []
    for start, end in playing:
        goes_on = runs and start - runs[-1][1] <= BRIDGE and not overlaps(present, runs[-1][1], start)
        runs.append((runs.pop()[0] if goes_on else start, end))
    return runs


def _counted(run: Span, present: Sequence[Span]) -> Span:
    """Somebody must have been there at one end of it."""
    start, end = run
    began, ended = overlaps(present, start - BRIDGE, start), overlaps(present, end, end + BRIDGE)
    if end - start <= LONGEST_UNTOUCHED:
        return run if began or ended else (start, start)
    return start, start + LEFT_ON if began else start


def attended(cell: Cell, host: str, cell_at: Callable[[int], Cell]) -> list[Piece]:
    """The parts of `cell.playing` that count. Other hours are looked at only as far as a run reaches into them."""
    if not cell.playing(host):
        return []
    cells = [cell]
    while True:
        playing = [(piece.start, piece.end) for each in cells for piece in each.playing(host)]
        present = merge_spans(
            (max(start, each.start), min(end, each.end))
            for each in cells
            for start, end in each.present(host)
            if start < each.end and end > each.start
        )
        runs = [run for run in _runs(playing, present) if run[0] < cell.end and run[1] > cell.start]
        if runs[0][0] - BRIDGE <= cells[0].start and cells[0].number > cell.number - _FURTHEST:
            cells.insert(0, cell_at(cells[0].number - 1))
        elif runs[-1][1] + BRIDGE >= cells[-1].end and cells[-1].number < cell.number + _FURTHEST:
            cells.append(cell_at(cells[-1].number + 1))
        else:
            break
    return [
        piece._replace(end=min(piece.end, end))
        for start, end in (_counted(run, present) for run in runs)
        for piece in cell.playing(host)
        if start <= piece.start < end
    ]
