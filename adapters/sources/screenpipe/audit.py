"""Finding rows that changed after they were read, and telling retention from deletion by the user.

Retention takes the oldest rows, by id or by time, and may spare a few. So a missing row was deleted only if
a stretch of rows survives that is older in both. When in doubt it was retention, and its memory is kept.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ....events.model import INPUT, SNAPSHOT, RereadRange
from ....events.time import HOUR, LATEST, now, parse_timestamp, parse_timestamps
from .cursor import BLOCK, Block, BlockName, CursorHead
from .layout import TABLES, Layout, id_list

# So many rows side by side were not spared by chance. Fewer count if they are a third of those around them.
_STRETCH, _DENSITY = 5, 3
# Rows further than this from the missing ones were stamped by a wrong clock, and say nothing of them.
_ERA = 366 * 24 * HOUR


class Row(NamedTuple):
    id: int
    time: int


ALL_PRUNED = Row(2**62, LATEST)


def miscounted(layout: Layout, head: CursorHead, blocks: dict[BlockName, Block]) -> dict[BlockName, int]:
    """The blocks whose number of rows has changed, with that number. Reads only an index."""
    changed: dict[BlockName, int] = {}
    for kind in layout.kinds:
        table, last = TABLES[kind], head.edges[kind].last_id
        known = {name: block.count for name, block in blocks.items() if name[1] == kind}
        total = f"(SELECT count(*) FROM {table}) - (SELECT count(*) FROM {table} WHERE id > {last})"
        if layout.select([total])[0][0] == sum(known.values()):
            continue
        # The plus keeps SQLite off the table itself, whose rows are fat.
        grouped = layout.select([f"id / {BLOCK}", "count(*)"], f"FROM {table} WHERE +id <= {last} GROUP BY 1")
        found = {(number, kind): count for number, count in grouped}
        changed |= {name: found.get(name, 0) for name in {*known, *found} if known.get(name) != found.get(name)}
    return changed


def is_same_capture(layout: Layout, kind: int, blocks: dict[BlockName, Block]) -> bool:
    """Whether the first rows of recent blocks, where they still exist, have the times that they had."""
    firsts = dict([blocks[name].first for name in sorted(blocks) if name[1] == kind][-500:])
    if not firsts or kind not in layout.kinds:
        return True
    rows = layout.select(["id", "timestamp"], f"FROM {TABLES[kind]} WHERE id IN ({id_list(firsts)})")
    return all(parse_timestamp(stamp) == firsts[row] for row, stamp in rows)


def next_in_round(head: CursorHead, blocks: dict[BlockName, Block], count: int) -> list[BlockName]:
    """Each table's newest block, where a redactor works, and the next `count` of a round through all."""
    names = sorted(blocks)
    newest = list({name[1]: name for name in names}.values())
    ahead = [name for name in names if name >= head.next_check] + [name for name in names if name < head.next_check]
    if len(ahead) > count:
        head.next_check = ahead[count]
    return ahead[:count] + newest


def reread_range(name: BlockName, spans: list[tuple[int, int]], oldest: Row) -> RereadRange:
    """Of the block's missing rows, those older than `oldest` by id or by time are kept."""
    number, kind = name
    return RereadRange(kind, spans, (number * BLOCK, (number + 1) * BLOCK - 1), oldest.time, oldest.id)


class Survivors:
    """Where the rows that a capture still holds begin, within one session."""

    def __init__(self, layout: Layout, blocks: Mapping[BlockName, Block], saw_deletion: bool) -> None:
        self._layout, self._blocks = layout, sorted(blocks.items())
        self.saw_deletion = saw_deletion
        self._rows: dict[BlockName, list[Row]] = {}
        self._steps: dict[int, int] = {}

    def reread_ranges(self, name: BlockName, old: Block, ids: Sequence[int]) -> list[RereadRange]:
        """The ranges for a block that now holds these ids."""
        kind, ranges = name[1], list[RereadRange]()
        for span in old.spans:
            oldest = self._oldest(kind, span)
            if kind == SNAPSHOT:
                newer = (old.last_id - max(oldest.id, old.first[0])) // self._step(kind) + 1
                self.saw_deletion |= len(ids) < old.count and sum(each >= oldest.id for each in ids) < newer
            elif kind == INPUT and self.saw_deletion:
                # The input of a deleted range may have been the table's oldest, but goes with it.
                oldest = Row(-1, min(oldest.time, self._oldest(SNAPSHOT, span).time))
            ranges.append(reread_range(name, [span], oldest))
        return ranges

    def _step(self, kind: int) -> int:
        """How far apart the recorder gives out ids."""
        if kind not in self._steps:
            newest = self._layout.select(["id"], f"FROM {TABLES[kind]} ORDER BY id DESC", 20)
            steps = [later - earlier for (later,), (earlier,) in pairwise(newest)]
            self._steps[kind] = min(steps) if len(steps) == 19 and len(set(steps)) < 3 else 1
        return self._steps[kind]

    def _rows_of(self, name: BlockName) -> list[Row]:
        if name not in self._rows:
            rest = f"FROM {TABLES[name[1]]} WHERE id BETWEEN {name[0] * BLOCK} AND {(name[0] + 1) * BLOCK - 1}"
            rows = self._layout.select(["id", "timestamp"], f"{rest} ORDER BY id")
            times = parse_timestamps([row[1] for row in rows])
            self._rows[name] = [Row(row[0], time) for row, time in zip(rows, times, strict=True) if time]
        return self._rows[name]

    def _holding(self, kind: int, start: int, end: int) -> Iterator[tuple[BlockName, Block]]:
        for name, block in self._blocks:
            if name[1] == kind and any(first < end and after > start for first, after in block.spans):
                yield name, block

    def _oldest(self, kind: int, span: tuple[int, int]) -> Row:
        """The first row of the first stretch that survives from before the span's end."""
        if kind not in self._layout.kinds:
            return ALL_PRUNED
        start, end, step = 0 if span[0] > now() else span[0] - _ERA, span[1], self._step(kind)
        strays: list[Row] = []
        # The id at which the missing rows after the strays end.
        stop = later = None
        for name, block in self._holding(kind, start, end):
            stop = block.last_id + step
            for row in self._rows_of(name):
                if end <= row.time < end + _ERA:
                    later = later or row.id
                elif start <= row.time < end:
                    strays.append(row)
                    later = None
                    if len(strays) >= _STRETCH and row.id - strays[-_STRETCH].id <= (_STRETCH - 1) * step:
                        return _densest(strays[:-_STRETCH], strays[-_STRETCH].id, step) or strays[-_STRETCH]
        return _densest(strays, later or stop or 0, step) or ALL_PRUNED


def _densest(strays: Sequence[Row], stop: int, step: int) -> Row | None:
    """The first of the strays from which on too few rows are missing for it to have been spared."""
    return next(
        (row for index, row in enumerate(strays) if (len(strays) - index) * _DENSITY * step >= stop - row.id), None
    )
