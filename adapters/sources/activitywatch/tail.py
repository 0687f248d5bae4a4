"""Follows an ActivityWatch capture: finds the hours whose rows changed, and hands each on again in full."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from heapq import nsmallest

from msgspec.structs import replace

from ....events import time as clock
from ....events.model import INPUT, SNAPSHOT, Events, Input, RereadRange, Snapshot, View, order_of, time_of
from ....events.source import Chunk, Label, Reading
from ....events.time import LATEST
from ....projections.settings.settings import Settings
from ..kinds import replaced
from ..stamps import ChangeWatch, Stamp
from .blocks import Blocks, Cells, by_cell
from .capture import Capture, Session
from .cursor import SPARED_ROWS, Cursor, spans_of
from .files import AW_DATABASE
from .hosts import Plan
from .info import info_of
from .join import Joiner
from .rows import Parsed, Row
from .stretches import CELL

CELLS_A_CHUNK = 48
# How many blocks of a database are checked for edited rows at each `sync`, and each round of a live run.
SYNC_BLOCKS, LIVE_BLOCKS = 64, 8
LIVE_CHECK_SECONDS = 20.0
# A live run spends at most this share of its time on counting rows, and on listing files.
UPKEEP_SHARE = 1 / 400


class ActivityWatchTail:
    def __init__(
        self,
        capture: Capture,
        cursor_parts: Mapping[str, bytes],
        reading: Reading,
        excluded: Callable[[View], bool],
        settings: Settings,
        rules: int,
    ) -> None:
        """`rules` is a checksum of what, besides the rows, decides the join."""
        self._settings, self._rules = settings, rules
        self._capture, self._reading, self._joiner = (
            capture,
            reading,
            Joiner(excluded, safari_titles=settings.safari_titles),
        )
        self._cursor = cursor = Cursor(cursor_parts)
        self._suspects: set[int] = set()
        self._recheck = reading.everything or (bool(cursor_parts) and cursor.head.rules != rules)
        # Of a first reading, the cells handed on so far: in any other the log has nothing to replace.
        self._handed_on: set[int] | None = None if cursor_parts else set()
        self._watch, self._stamp = ChangeWatch(), Stamp()
        self._next_stamp = self._next_count = self._next_round = 0.0
        self._counted_stamp = ""
        self._done = 0
        start, end = reading.span or (0, 0)
        self._span = sorted(cell for cell in cursor.blocks_of if start - CELL < cell * CELL < end)

    def wake(self) -> None:
        self._watch.wake()
        self._next_stamp = self._next_count = 0.0

    def read(self) -> Chunk:
        if self._reading.span:
            return self._read_span()
        cursor, began, now = self._cursor, time.monotonic(), clock.now()
        if began >= self._next_stamp or not self._reading.live:
            spent, self._stamp = time.thread_time(), self._capture.stamp()
            self._next_stamp = began + min(2.0, (time.thread_time() - spent) / UPKEEP_SHARE)
        stamp = self._stamp
        if not (self._watch.is_due(stamp) or cursor.head.due <= now or self._is_upkeep_due(began)):
            return Chunk(caught_up=True)
        chunk = self._advance(now)
        self._watch.looked(stamp, done=chunk.caught_up, found=bool(len(chunk.events)))
        if chunk.caught_up and not cursor.agenda.waiting:
            self._capture.rest()
        return chunk

    def _is_upkeep_due(self, began: float) -> bool:
        if self._capture.kind != AW_DATABASE:
            return False
        counted = self._stamp.trusted and self._stamp.trusted == self._counted_stamp
        return began >= self._next_round or (began >= self._next_count and not counted)

    def _advance(self, now: int) -> Chunk:
        cursor, agenda, loaded = self._cursor, self._cursor.agenda, Blocks()
        with self._capture.session() as session:
            if session.is_replaced(cursor.head):
                raise replaced(self._capture.location)
            if not self._survey(session, loaded):
                return Chunk(progress=0.0)
            plan = self._adopt_plan(session)
            cursor.cover(session.covered(cursor.head))
            if cursor.has_emptied_cells():
                held = {cell for cell, blocks in cursor.blocks_of.items() if blocks}
                cursor.spare(session.oldest(cursor.head, SPARED_ROWS + 1), held)
            agenda.dirty.update(cell for cell, due in agenda.waiting.items() if due <= now)
            start, end = self._reading.recent()
            recent = {cell for cell in agenda.dirty if start - CELL < cell * CELL < end}
            ahead = bool(recent) and len(agenda.dirty - recent) > CELLS_A_CHUNK
            cells = nsmallest(CELLS_A_CHUNK, recent if ahead else agenda.dirty)
            for number in self._blocks_of(cells) - loaded.keys():
                self._load(session, number, loaded)
        chunk = Chunk(reread_ranges=self._reread_ranges(cells), ahead=ahead)
        built = Cells(cursor.blocks_of, loaded, self._load_more, plan, self._settings)
        for cell in cells:
            events, looked_at = built.join(cell, self._joiner)
            agenda.waiting.pop(cell, None)
            agenda.looked_at.pop(cell, None)
            if looked_at != (cell, cell):
                agenda.looked_at[cell] = looked_at
            if withheld := _withhold(events, now):
                agenda.waiting[cell] = withheld
            chunk.events.extend(events)
        agenda.dirty.difference_update(cells)
        self._done += len(cells)
        chunk.caught_up = not agenda.dirty
        chunk.older = cursor.head.older = bool(agenda.dirty) and agenda.dirty.isdisjoint(recent)
        chunk.progress = self._done / (self._done + len(agenda.dirty)) if agenda.dirty else 1.0
        if chunk.caught_up and self._counted_stamp and self._counted_stamp == self._stamp.trusted:
            cursor.head.stamp = self._counted_stamp
        chunk.cursor_parts = cursor.changed_parts(self._capture.kind)
        chunk.info = info_of(cursor, plan, session.unread_files)
        return chunk

    def _load(self, session: Session, number: int, loaded: Blocks) -> None:
        loaded[number] = session.rows(number)
        self._cursor.note(number, loaded[number])

    def _survey(self, session: Session, loaded: Blocks) -> bool:
        """Reads the blocks that may have changed. True when all of them are known as this session sees them."""
        cursor, resumed = self._cursor, bool(self._suspects)
        if not resumed:
            self._suspects = session.moved(cursor)
            if self._recheck:
                self._recheck = False
                self._suspects.update(cursor.blocks)
                cursor.agenda.dirty.update(cursor.blocks_of)
        self._read_suspects(session, loaded)
        if not self._suspects and self._capture.kind == AW_DATABASE:
            self._suspects = self._audit(session) - loaded.keys()
            self._read_suspects(session, loaded)
        return not (resumed or self._suspects)

    def _read_suspects(self, session: Session, loaded: Blocks) -> None:
        while self._suspects and len(loaded) < self._capture.blocks_a_session:
            self._load(session, self._suspects.pop(), loaded)
        self._cursor.add_up()

    def _audit(self, session: Session) -> set[int]:
        """Counting finds deleted rows. A round through the blocks finds edited ones."""
        cursor, began, live = self._cursor, time.monotonic(), self._reading.live
        blocks: set[int] = set()
        if began >= self._next_count:
            blocks = session.miscounted(cursor)
            wait = max(1.0, (time.monotonic() - began) / UPKEEP_SHARE)
            self._next_count, self._counted_stamp = began + wait if live else float("inf"), self._stamp.trusted
        if began >= self._next_round:
            self._next_round = began + LIVE_CHECK_SECONDS if live else float("inf")
            if live or (self._handed_on is None and not self._reading.everything):
                count, first = LIVE_BLOCKS if live else SYNC_BLOCKS, cursor.head.next_check
                ahead = sorted(cursor.blocks, key=lambda number: (number < first, number))
                cursor.head.next_check = ahead[count] if len(ahead) > count else 0
                blocks.update(ahead[:count])
        return blocks

    def _adopt_plan(self, session: Session) -> Plan:
        head, plan = self._cursor.head, Plan(session.buckets)
        head.rules = self._rules
        if (head.plan, head.hides_incognito) != (plan.crc, self._joiner.hides_incognito):
            head.plan, head.hides_incognito = plan.crc, self._joiner.hides_incognito
            self._cursor.agenda.dirty.update(self._cursor.blocks_of)
        return plan

    def _blocks_of(self, cells: Iterable[int]) -> set[int]:
        return {number for cell in cells for number in self._cursor.blocks_of.get(cell, ())}

    def _load_more(self, numbers: set[int]) -> Blocks:
        """The cursor is not told: if these have changed meanwhile, the next survey finds it."""
        with self._capture.session() as session:
            return {number: session.rows(number) for number in numbers}

    def _reread_ranges(self, cells: Sequence[int]) -> list[RereadRange]:
        replacing = cells
        if self._handed_on is not None:
            replacing = [cell for cell in cells if cell in self._handed_on]
            self._handed_on.update(cells)
        spans = spans_of(replacing)
        lost = [
            (max(start, first), min(end, after))
            for start, end in spans
            for first, after in self._cursor.agenda.lost
            if first < end and after > start
        ]
        kinds = (SNAPSHOT, INPUT)
        ranges = [RereadRange(kind, lost, keep_before=LATEST) for kind in kinds if lost]
        return ranges + [RereadRange(kind, spans) for kind in kinds if spans]

    def _as_read(self, cells: Sequence[int]) -> Events:
        """These cells as the capture has them now, less what the recorder has added in the ordinary course."""
        cursor, events = self._cursor, Events()
        with self._capture.session() as session:
            if session.is_replaced(cursor.head):
                raise replaced(self._capture.location)
            loaded: Blocks = {number: session.rows(number) for number in self._blocks_of(cells)}
            plan = Plan([bucket for bucket in session.buckets if bucket.key in cursor.head.totals.watched])
            cursor.cover(self._covered_now(session))
            held = {cell for rows in loaded.values() for cell in by_cell(rows)}
            cursor.spare(session.oldest(cursor.head, SPARED_ROWS + 1), held)
        loaded = {number: list(self._rewind(rows)) for number, rows in loaded.items()}

        def load_more(numbers: set[int]) -> Blocks:
            return {number: list(self._rewind(rows)) for number, rows in self._load_more(numbers).items()}

        built = Cells(cursor.blocks_of, loaded, load_more, plan, self._settings)
        for cell in cells:
            joined, _ = built.join(cell, self._joiner)
            _withhold(joined, cursor.agenda.waiting.get(cell, LATEST) - 1)
            events.extend(joined)
        # A window that earns nothing since retention took its afk event has not itself changed.
        lost = cursor.agenda.lost
        events.skips = [each for each in events.skips if not any(start <= each.time < end for start, end in lost)]
        return events

    def _covered_now(self, session: Session) -> dict[int, list[tuple[int, int]]]:
        """Surveys a copy of the cursor, which is to stay where the store has it."""
        scratch = self._cursor.copy()
        if self._capture.kind == AW_DATABASE:
            for number in session.moved(scratch):
                scratch.note(number, session.rows(number))
            scratch.add_up()
        return session.covered(scratch.head)

    def _rewind(self, rows: Sequence[Parsed]) -> Iterable[Row]:
        head = self._cursor.head
        for row in rows:
            if isinstance(row, str) or (self._capture.kind == AW_DATABASE and row.id > head.last_id):
                continue
            traces = head.totals.watched.get(row.bucket, [])
            if any(row.start <= start for _, start, _, _ in traces):
                ends = [end for _, start, end, crc in traces if (start, crc) == (row.start, row.data.crc)]
                yield replace(row, end=min(row.end, max(ends))) if ends else row

    def _read_span(self) -> Chunk:
        cells, self._span = self._span[:CELLS_A_CHUNK], self._span[CELLS_A_CHUNK:]
        cells = [cell for cell in cells if cell not in self._cursor.agenda.dirty]
        return Chunk(self._as_read(cells), self._reread_ranges(cells), caught_up=not self._span)

    def label(self, clicks: Sequence[Input]) -> Sequence[Label | None]:
        return [None] * len(clicks)

    def reread(self, events: Sequence[Snapshot | Input]) -> Events:
        wanted = set(map(order_of, events))
        fresh = self._as_read(sorted({event.time // CELL for event in events}))
        return Events(
            [each for each in fresh.snapshots if order_of(each) in wanted],
            [each for each in fresh.inputs if order_of(each) in wanted],
        )


def _withhold(events: Events, now: int) -> int | None:
    """Takes out what has not begun yet, and says when the first of it does."""
    first = min((time for time in map(time_of, events) if time > now), default=None)
    if first:
        events.snapshots = [each for each in events.snapshots if each.time <= now]
        events.inputs = [each for each in events.inputs if each.time <= now]
        events.skips = [each for each in events.skips if each.time <= now]
    return first
