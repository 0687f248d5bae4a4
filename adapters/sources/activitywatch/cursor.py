"""What a tail has seen of an ActivityWatch capture, and which hours it has yet to hand on.

Rows are read in blocks. Each block is remembered by a checksum for every cell that it touches, so a
changed block names the cells to join again. Only numbers are kept.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from itertools import pairwise
from operator import itemgetter

import msgspec
from msgspec import Struct

from ....events.source import HEAD
from ....events.time import LATEST, merge_spans
from .rows import LONGEST_EVENT, Parsed, Row
from .stretches import CELL, MARGIN, Span, cells_of, end_within, without

# A row without its text: id, start, end and the checksum of its data.
Trace = tuple[int, int, int, int]
_AGENDA = "agenda"
_WARM_BLOCKS = 8
# Up to this many rows may outlive retention, when the next one lies further off than a night.
SPARED_ROWS, _HOLE = 5, 18 * CELL


def trace_of(row: Row) -> Trace:
    return row.id, row.start, row.end, row.data.crc


def _extremes(traces: Sequence[Trace]) -> list[Trace]:
    """The oldest, which retention takes first, and the last by each order that a server's heartbeat uses."""
    oldest = min(traces, key=itemgetter(1, 0))
    return sorted({oldest, max(traces), max(traces, key=itemgetter(1, 0)), max(traces, key=itemgetter(2, 0))})


class Totals(Struct):
    count: int = 0
    # By bucket.
    watched: dict[int, list[Trace]] = {}
    unread: dict[str, int] = {}
    overlong: int = 0


def _sum(parts: Iterable[Totals]) -> Totals:
    total, unread = Totals(), Counter[str]()
    for part in parts:
        total.count += part.count
        total.overlong += part.overlong
        unread.update(part.unread)
        for bucket, traces in part.watched.items():
            total.watched.setdefault(bucket, []).extend(traces)
    total.watched = {bucket: _extremes(total.watched[bucket]) for bucket in sorted(total.watched)}
    total.unread = dict(sorted(unread.items()))
    return total


class Block(Struct, array_like=True):
    totals: Totals
    cells: dict[int, int]


def _summary(rows: Sequence[Parsed]) -> Block:
    totals, cells, traces = Totals(len(rows)), defaultdict[int, int](int), defaultdict[int, list[Trace]](list)
    for row in rows:
        if isinstance(row, str):
            totals.unread[row] = totals.unread.get(row, 0) + 1
            continue
        bucket, start, end = row.bucket, row.start, row.end
        traces[bucket].append(trace := (row.id, start, end, row.data.crc))
        # The hash of integers follows no seed.
        if (cell := (start - MARGIN) // CELL) == (end + MARGIN) // CELL:
            cells[cell] += hash((bucket, *trace))
            continue
        totals.overlong += end - start == LONGEST_EVENT
        for cell in cells_of(row):
            cells[cell] += hash((bucket, row.id, start, end_within(row, cell), row.data.crc))
    totals.watched = traces
    return Block(_sum([totals]), {cell: digest % 2**48 for cell, digest in cells.items()})


class CursorHead(Struct):
    totals: Totals = msgspec.field(default_factory=Totals)
    # The capture's stamp when it was last looked through.
    stamp: str = ""
    last_id: int = -1
    # What tells this database from another: its buckets, with when each was made.
    identity: list[int] = []
    plan: int = 0
    hides_incognito: bool = True
    # When there is next something to hand on though the capture stays as it is; 0 for at once.
    due: int = LATEST
    next_check: int = 0
    pruned: bool = False
    # A checksum of the rules by which the capture was joined. The first release wrote none.
    rules: int = 0
    # The hours that wait to be handed on are not recent ones.
    older: bool = False


class Agenda(Struct):
    dirty: set[int] = set()
    # Cells with time that had not yet come, and when the first of it does.
    waiting: dict[int, int] = {}
    # The time that each window and afk bucket reaches over, and what of it the capture has since let go.
    covered: dict[int, list[Span]] = {}
    lost: list[Span] = []
    # For each cell that holds part of a call, the first and the last cell that were needed to judge it.
    looked_at: dict[int, tuple[int, int]] = {}


def decode_head(part: bytes | None) -> CursorHead:
    """The part begins with the kind of capture and a colon."""
    return msgspec.msgpack.decode(part.partition(b":")[2], type=CursorHead) if part else CursorHead()


def spans_of(cells: Iterable[int]) -> list[Span]:
    return merge_spans((cell * CELL, (cell + 1) * CELL) for cell in cells)


class Cursor:
    def __init__(self, cursor_parts: Mapping[str, bytes]) -> None:
        self._saved = {name: cursor_parts.get(name) for name in (HEAD, _AGENDA)}
        self.head = decode_head(cursor_parts.get(HEAD))
        self.agenda = (
            msgspec.msgpack.decode(cursor_parts[_AGENDA], type=Agenda) if _AGENDA in cursor_parts else Agenda()
        )
        self.blocks = {
            int(name): msgspec.msgpack.decode(body, type=Block)
            for name, body in cursor_parts.items()
            if name not in self._saved
        }
        self.blocks_of: dict[int, set[int]] = {}
        for number, block in self.blocks.items():
            for cell in block.cells:
                self.blocks_of.setdefault(cell, set()).add(number)
        self._changed: set[int] = set()
        # The sum of all but a few blocks is kept, so that a heartbeat costs the same however long the history.
        self._warm: set[int] = set()
        self._cold: Totals | None = None

    def copy(self) -> "Cursor":
        """One that can take in blocks and leave this one as it is."""
        twin = Cursor({})
        twin.head, twin.blocks = copy(self.head), dict(self.blocks)
        return twin

    def note(self, number: int, rows: Sequence[Parsed]) -> None:
        """Takes in a block as it is now."""
        new, old = _summary(rows), self.blocks.get(number) or _summary([])
        if new == old:
            return
        self._changed.add(number)
        if number not in self._warm:
            self._warm, self._cold = {number, *sorted(self._warm)[-_WARM_BLOCKS:]}, None
        changed = {cell for cell, _ in new.cells.items() ^ old.cells.items()}
        self.agenda.dirty |= changed
        for cell, (first, last) in self.agenda.looked_at.items():
            if not changed.isdisjoint(range(first, last + 1)):
                self.agenda.dirty.add(cell)
        for cell in old.cells:
            self.blocks_of.get(cell, set()).discard(number)
        for cell in new.cells:
            self.blocks_of.setdefault(cell, set()).add(number)
        if rows:
            self.blocks[number] = new
        else:
            del self.blocks[number]

    def add_up(self) -> None:
        if self._changed:
            if self._cold is None:
                self._cold = _sum(block.totals for number, block in self.blocks.items() if number not in self._warm)
            warm = [self.blocks[number].totals for number in self._warm if number in self.blocks]
            self.head.totals = _sum([self._cold, *warm])

    def cover(self, covered: dict[int, list[Span]]) -> None:
        """Time that the capture no longer reaches over went to retention, and not at the user's wish."""
        agenda = self.agenda
        lost = [span for key, spans in agenda.covered.items() for span in without(spans, covered.get(key, []))]
        agenda.covered, agenda.lost = covered, merge_spans([*agenda.lost, *lost])
        self.head.pruned |= bool(lost)

    def has_emptied_cells(self) -> bool:
        return not all(map(self.blocks_of.get, self.agenda.dirty))

    def spare(self, oldest: list[list[Span]], held: Collection[int]) -> None:
        """A few old rows that retention has spared do not make a deletion of what went after them.

        `held` are the cells that still have rows. A hole that holds many is one bucket's silence, not retention.
        """
        holes = [(end, start) for spans in oldest for (_, end), (start, _) in pairwise(spans) if start - end > _HOLE]
        lost: list[Span] = []
        for start, end in holes:
            cells = [cell for cell in self.blocks_of if start < cell * CELL < end - CELL]
            if sum(cell in held for cell in cells) <= SPARED_ROWS:
                lost.append((start, end))
                self.head.pruned |= any(cell not in held for cell in cells)
        self.agenda.lost = merge_spans([*self.agenda.lost, *lost])

    def changed_parts(self, kind: str) -> dict[str, bytes | None]:
        self.add_up()
        if not self.agenda.dirty:
            self.agenda.lost = []
        self.head.due = 0 if self.agenda.dirty else min(self.agenda.waiting.values(), default=LATEST)
        encode = msgspec.msgpack.encode
        cursor_parts: dict[str, bytes | None] = {
            str(number): encode(self.blocks[number]) if number in self.blocks else None for number in self._changed
        }
        self._changed = set()
        for name, body in ((HEAD, f"{kind}:".encode() + encode(self.head)), (_AGENDA, encode(self.agenda))):
            if body != self._saved[name]:
                cursor_parts[name] = self._saved[name] = body
        return cursor_parts
