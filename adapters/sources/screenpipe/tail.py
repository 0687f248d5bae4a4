"""The change-data tail over `frames` and `ui_events`."""

import time
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import msgspec

from ....events.model import SNAPSHOT, Events, Input, Snapshot, View
from ....events.source import HEAD, CaptureInfo, Chunk, Label, Reading
from ....events.time import LATEST, parse_timestamp, parse_timestamps
from ..stamps import ChangeWatch
from . import ahead, audit, cursor, trees
from .audit import ALL_PRUNED, Survivors, reread_range
from .cursor import BLOCK, READER_VERSION, Block, BlockName, CursorHead, Edge, Extent
from .layout import TABLES, Layout, id_list
from .rows import add_inputs, add_snapshots
from .screens import Screens
from .transport import Transport

CHUNK_ROWS = 8192
BLOCKS_A_CHUNK = 8
# How many blocks of history are checked for overwritten rows at each `sync`, and each round of a live run.
SYNC_BLOCKS, LIVE_BLOCKS = 8, 1
LIVE_CHECK_SECONDS = 20.0
# A live run spends at most this share of its time counting rows.
COUNTING_SHARE = 1 / 400


class ScreenpipeTail:
    def __init__(
        self,
        transport: Transport,
        cursor_parts: Mapping[str, bytes],
        reading: Reading,
        excluded: Callable[[View], bool],
        screens: Screens,
    ) -> None:
        self._transport, self._reading, self._excluded, self._screens = transport, reading, excluded, screens
        self._saved_head = cursor_parts.get(HEAD, b"")
        self._head = cursor.decode_head(self._saved_head)
        self._blocks: dict[BlockName, Block] = {
            (int(name[2:]), int(name[0])): msgspec.msgpack.decode(body, type=Block)
            for name, body in cursor_parts.items()
            if name != HEAD
        }
        # Rows that are read and not yet handed on, with their times, so that both tables keep in step.
        self._buffered: dict[int, tuple[list[Any], list[int | None]]] = {kind: ([], []) for kind in TABLES}
        self._to_check: list[BlockName] = sorted(self._blocks, key=self._age) if reading.everything else []
        if reading.span:
            start, end = reading.span
            self._to_check = [
                name
                for name in sorted(self._blocks, key=self._age)
                if any(first < end and after > start for first, after in self._blocks[name].spans)
            ]
        # For a store that an earlier release filled: the recent blocks first, then the rest from where a run left off.
        self._to_upgrade: list[BlockName] = []
        self._recent_blocks: set[BlockName] = set()
        if self._head.reader_version != READER_VERSION and not reading.span:
            first, names = reading.recent()[0], sorted(self._blocks, key=self._age)
            self._recent_blocks = {name for name in names if any(end > first for _, end in self._blocks[name].spans)}
            done = 0 if reading.everything else self._head.upgraded_until
            rest = [name for name in names if name not in self._recent_blocks and self._age(name) >= done]
            self._to_upgrade, self._to_check = [*sorted(() if done else self._recent_blocks, key=self._age), *rest], []
        self._checks_planned = len(self._to_check)
        # Whether this pass over the blocks has met snapshots that the user deleted.
        self._saw_deletion = False
        # The blocks of overfull days, which are passed over, and how many rows there were when that was found.
        self._passed_over: dict[BlockName, Block] = {}
        self._counted_rows = 0
        self._emptied: set[tuple[int, int]] = set()
        self._watch = ChangeWatch()
        self._next_count = self._next_round = 0.0
        self._counted_stamp: str | None = None
        self._adopting = False
        self._resumed = bool(self._blocks)

    def _age(self, name: BlockName) -> int:
        spans = self._blocks[name].spans
        return spans[0][0] if spans else 0

    @contextmanager
    def _session(self) -> Generator[Layout]:
        with self._transport.session() as select:
            yield Layout(select, self._transport.location)

    def wake(self) -> None:
        self._watch.wake()

    def read(self) -> Chunk:
        if self._reading.span:
            return self._read_span()
        seen, clock = self._transport.stamp(), time.monotonic()
        stamp = seen.trusted
        count_due = clock >= self._next_count and not (stamp and stamp == self._counted_stamp)
        if not self._watch.is_due(seen) and not count_due and clock < self._next_round:
            return Chunk(caught_up=True)
        chunk = Chunk()
        with self._session() as layout:
            extents, last_element = cursor.extents(layout, self._head)
            if self._adopting or self._is_replaced(layout, extents):
                if not self._reading.adopt:
                    raise cursor.replaced(self._transport.location)
                self._let_go(chunk)
            elif self._finds_overfull(layout, extents, chunk):
                chunk.progress = 0.0
            elif self._to_check or self._plan_letting_go():
                self._check_planned(layout, chunk)
                chunk.caught_up = not self._to_check and not self._is_behind(extents) and self._next_count > 0
            elif not self._read_ahead(layout, extents, chunk):
                self._note_late_trees(layout, last_element, chunk)
                self._advance(layout, extents, chunk)
                if not self._is_behind(extents) and self._upgrade(layout, chunk):
                    self._plan_checks(layout, stamp, count_due)
                    chunk.caught_up = not self._to_check
            self._watch.looked(seen, done=chunk.caught_up, found=bool(len(chunk.events)))
            if chunk.caught_up and stamp and self._counted_stamp == stamp:
                self._head.stamp = stamp
            head = msgspec.msgpack.encode(self._head)
            if head != self._saved_head or chunk.cursor_parts:
                chunk.cursor_parts[HEAD] = self._saved_head = head
                chunk.info = self._info(layout)
        return chunk

    def _read_span(self) -> Chunk:
        chunk = Chunk()
        with self._session() as layout:
            extents = cursor.extents(layout, self._head)[0]
            if self._is_replaced(layout, extents):
                raise cursor.replaced(self._transport.location)
            if not self._finds_overfull(layout, extents, chunk):
                self._check_planned(layout, chunk)
        chunk.caught_up = not self._to_check
        return chunk

    def _finds_overfull(self, layout: Layout, extents: list[Extent], chunk: Chunk) -> bool:
        """Before a long read, looks for days that are past the limit of rows."""
        rows, read = (sum(each.last_id for each in ends) for ends in (extents, self._head.edges))
        waiting = len(self._to_check + self._to_upgrade) * BLOCK + (0 if self._reading.span else rows - read)
        if not (cursor.may_be_overfull(waiting) and cursor.may_be_overfull(rows - self._counted_rows)):
            return False
        self._counted_rows = rows
        chunk.overfull, self._passed_over = cursor.overfull_days(layout, extents, self._reading.calendar())
        self._to_check = [name for name in self._to_check if name not in self._passed_over]
        self._to_upgrade = [name for name in self._to_upgrade if name not in self._passed_over]
        return bool(chunk.overfull)

    def _pass_over(self, layout: Layout, kind: int, chunk: Chunk) -> str:
        """Moves the edge past the overfull blocks that come next. Returns SQL for the ids before the one after."""
        edge, (rows, _) = self._head.edges[kind], self._buffered[kind]
        for name in sorted(name for name in self._passed_over if name[1] == kind):
            block, last = self._passed_over[name], rows[-1][0] if rows else edge.last_id
            if block.last_id <= last:
                continue
            between = f"FROM {TABLES[kind]} WHERE id > {last} AND id < {block.first[0]}"
            if rows or layout.select(["id"], between, 1):
                return f" AND id < {block.first[0]}"
            self._save(name, block, chunk)
            edge.last_id = block.last_id
            edge.anchor = (block.last_id, cursor.times_of(layout, kind, [block.last_id]).get(block.last_id))
        return ""

    def _plan_letting_go(self) -> bool:
        """When a table has lost every row read so far, the log learns that first: new rows may be those again."""
        emptied = {(kind, edge.last_id) for kind, edge in enumerate(self._head.edges) if not edge.anchor}
        if kinds := {kind for kind, _ in emptied - self._emptied}:
            self._to_check = sorted((name for name in self._blocks if name[1] in kinds), key=self._age)
        self._emptied = emptied
        return bool(self._to_check)

    def _is_behind(self, extents: list[Extent]) -> bool:
        return any(extent.last_id > edge.last_id for extent, edge in zip(extents, self._head.edges, strict=True))

    def _is_replaced(self, layout: Layout, extents: list[Extent]) -> bool:
        for kind, (edge, extent) in enumerate(zip(self._head.edges, extents, strict=True)):
            if cursor.is_replaced(edge, extent):
                return True
            if edge.anchor and not extent.has_anchor:
                if not audit.is_same_capture(layout, kind, self._blocks):
                    return True
                rest = f"FROM {TABLES[kind]} WHERE id <= {edge.last_id} ORDER BY id DESC"
                rows = layout.select(["id", "timestamp"], rest, 1)
                edge.anchor = (rows[0][0], parse_timestamp(rows[0][1])) if rows else None
        return False

    def _let_go(self, chunk: Chunk) -> None:
        """Marks all that the old file gave as pruned, a few blocks at a time, then starts on the new one."""
        self._adopting = True
        for name in sorted(self._blocks, key=self._age)[:BLOCKS_A_CHUNK]:
            chunk.reread_ranges.append(reread_range(name, self._blocks[name].spans, ALL_PRUNED))
            self._save(name, Block(), chunk)
        chunk.progress = 0.0
        if not self._blocks:
            head = self._head
            for kind in TABLES:
                chunk.reread_ranges += ahead.given_again(head, kind, -1, ALL_PRUNED.id, keep_before=LATEST)
            self._head = CursorHead(
                pruned_rows=head.pruned_rows, adoptions=head.adoptions + 1, reader_version=READER_VERSION
            )
            self._buffered = {kind: ([], []) for kind in TABLES}
            self._adopting, self._to_check, self._to_upgrade = False, [], []

    def _read_ahead(self, layout: Layout, extents: list[Extent], chunk: Chunk) -> bool:
        """While a long backlog waits, hands on the recent rows and each new one first. True if there were any."""
        head, before = self._head, self._head.ahead
        if not (head.ahead or self._passed_over):
            ahead.begin(layout, head, extents, self._reading.recent())
        if not head.ahead:
            return False
        for kind in layout.kinds:
            first, last = head.ahead[kind]
            if rows := layout.rows(kind, f"id > {last}") if last < extents[kind].last_id else []:
                self._convert(kind, rows, parse_timestamps([row[1] for row in rows]), chunk.events)
                head.ahead = [(first, rows[-1][0]) if each == kind else head.ahead[each] for each in TABLES]
        chunk.older = all(extent.last_id <= last for extent, (_, last) in zip(extents, head.ahead, strict=True))
        if head.ahead is before:
            return False
        chunk.events.sort()
        chunk.events, chunk.ahead = chunk.events.between(head.ahead_from, LATEST), True
        chunk.progress = self._share_read(extents)
        return True

    def _upgrade(self, layout: Layout, chunk: Chunk) -> bool:
        """Reads some blocks once more for a store that an earlier release filled. True when none is left."""
        head = self._head
        if self._to_upgrade and not len(chunk.events):
            names, self._to_upgrade = self._to_upgrade[:BLOCKS_A_CHUNK], self._to_upgrade[BLOCKS_A_CHUNK:]
            self._check(layout, names, chunk, in_full=True)
            chunk.late_trees |= {each.id: each.time for each in chunk.events.snapshots}
        if not self._to_upgrade:
            head.reader_version, head.upgraded_until = READER_VERSION, 0
            return True
        chunk.older = (following := self._to_upgrade[0]) not in self._recent_blocks
        if chunk.older and following in self._blocks:
            head.upgraded_until = max(1, self._age(following))
        chunk.progress = 1 - len(self._to_upgrade) / max(len(self._to_upgrade), len(self._blocks))
        return False

    def _note_late_trees(self, layout: Layout, last_element: int, chunk: Chunk) -> None:
        head = self._head
        if last_element > head.last_element and head.edges[SNAPSHOT].last_id >= 0:
            chunk.late_trees = trees.late_trees(layout, head.last_element, last_element, head.edges[SNAPSHOT].last_id)
        head.last_element = last_element

    def _advance(self, layout: Layout, extents: list[Extent], chunk: Chunk) -> None:
        """Hands on new rows of both tables up to about the same instant, so that few arrive late."""
        limits: dict[int, int] = {}
        for kind in layout.kinds:
            bound = self._pass_over(layout, kind, chunk)
            rows, times = self._buffered[kind]
            last = rows[-1][0] if rows else self._head.edges[kind].last_id
            if last < extents[kind].last_id and len(rows) < CHUNK_ROWS:
                more = layout.rows(kind, f"id > {last}{bound}", CHUNK_ROWS - len(rows))
                rows += more
                times += parse_timestamps([row[1] for row in more])
            if rows and rows[-1][0] < extents[kind].last_id:
                # A median, so that one row from the future does not set the pace.
                recent = sorted(time or 0 for time in times[-9:])
                limits[kind] = recent[len(recent) // 2]
        slowest = min(limits, key=limits.__getitem__, default=None)
        for kind in layout.kinds:
            rows, times = self._buffered[kind]
            cut = len(rows)
            if slowest not in (None, kind):
                cut = bisect_right(times, limits[slowest], key=lambda time: time or 0)
            self._buffered[kind] = (rows[cut:], times[cut:])
            self._hand_on(kind, rows[:cut], times[:cut], chunk)
        chunk.progress = self._share_read(extents)
        if self._head.ahead and not self._is_behind(extents):
            for kind, edge in enumerate(self._head.edges):
                chunk.reread_ranges += ahead.given_again(self._head, kind, edge.last_id, ALL_PRUNED.id)
            self._head.ahead = []

    def _share_read(self, extents: list[Extent]) -> float:
        done = sum(edge.last_id + 1 for edge in self._head.edges)
        return done / max(1, done, sum(extent.last_id + 1 for extent in extents))

    def _hand_on(self, kind: int, rows: list[Any], times: list[int | None], chunk: Chunk) -> None:
        if not rows:
            return
        self._convert(kind, rows, times, chunk.events)
        edge: Edge = self._head.edges[kind]
        chunk.reread_ranges += ahead.given_again(self._head, kind, edge.last_id, rows[-1][0])
        edge.last_id, edge.anchor = rows[-1][0], (rows[-1][0], times[-1])
        first = 0
        while first < len(rows):
            number = rows[first][0] // BLOCK
            after = bisect_left(rows, (number + 1) * BLOCK, key=lambda row: row[0])
            block = self._blocks.get((number, kind)) or Block()
            block.add(rows[first:after], times[first:after])
            self._save((number, kind), block, chunk)
            first = after

    def _convert(self, kind: int, rows: Sequence[Any], times: Sequence[int | None], events: Events) -> None:
        if kind == SNAPSHOT:
            add_snapshots(events, rows, times)
        else:
            add_inputs(events, rows, times, self._excluded)

    def _save(self, name: BlockName, block: Block, chunk: Chunk) -> None:
        chunk.cursor_parts[f"{name[1]}:{name[0]}"] = msgspec.msgpack.encode(block) if block.count else None
        if block.count:
            self._blocks[name] = block
        else:
            self._blocks.pop(name, None)

    def _plan_checks(self, layout: Layout, stamp: str, count_due: bool) -> None:
        began, live = time.monotonic(), self._reading.live
        names: set[BlockName] = set()
        if count_due:
            names.update(audit.miscounted(layout, self._head, self._blocks))
            wait = min(max(1.0, (time.monotonic() - began) / COUNTING_SHARE), LIVE_CHECK_SECONDS)
            self._next_count, self._counted_stamp = began + wait if live else float("inf"), stamp
        if began >= self._next_round:
            self._next_round = began + LIVE_CHECK_SECONDS if live else float("inf")
            # Rows that this run has only just read need no second look.
            if live or (self._resumed and not self._reading.everything):
                names.update(audit.next_in_round(self._head, self._blocks, LIVE_BLOCKS if live else SYNC_BLOCKS))
        names -= self._passed_over.keys()
        self._to_check = sorted(names, key=lambda name: self._age(name) if name in self._blocks else 0)

    def _check_planned(self, layout: Layout, chunk: Chunk) -> None:
        names, self._to_check = self._to_check[:BLOCKS_A_CHUNK], self._to_check[BLOCKS_A_CHUNK:]
        self._check(layout, names, chunk, in_full=self._reading.everything or bool(self._reading.span))
        if self._checks_planned:
            chunk.progress = max(0.0, 1 - len(self._to_check) / self._checks_planned)

    def _check(self, layout: Layout, names: list[BlockName], chunk: Chunk, *, in_full: bool) -> None:
        """Reads these blocks again, and hands on those that differ, or all of them."""
        changed: dict[BlockName, tuple[Block, list[int]]] = {}
        for name in names:
            number, kind = name
            last = min((number + 1) * BLOCK - 1, self._head.edges[kind].last_id)
            rows = layout.rows(kind, f"id BETWEEN {number * BLOCK} AND {last}")
            times = parse_timestamps([row[1] for row in rows])
            block = Block()
            block.add(rows, times)
            if in_full or block != self._blocks.get(name, Block()):
                changed[name] = block, [row[0] for row in rows]
                self._convert(kind, rows, times, chunk.events)
        survivors = Survivors(layout, dict(self._blocks), self._saw_deletion)
        # Snapshots first, as what became of them says what became of their input.
        for name, (block, ids) in sorted(changed.items(), key=lambda item: item[0][1]):
            if old := self._blocks.get(name):
                ranges = survivors.reread_ranges(name, old, ids)
                chunk.reread_ranges += ranges
                if any(old.first[0] < each.keep_below for each in ranges):
                    self._head.pruned_rows += max(0, old.count - block.count)
            self._save(name, block, chunk)
        self._saw_deletion = survivors.saw_deletion and bool(self._to_check or self._to_upgrade)

    def _info(self, layout: Layout) -> CaptureInfo:
        head, info = self._head, CaptureInfo("dayfold" if layout.has("dayfold_recorder") else "screenpipe")
        layout.describe(info)
        if undated := sum(block.undated for block in self._blocks.values()):
            info.undated["bad_timestamp"] = undated
        if head.pruned_rows:
            what = f"has pruned its {head.pruned_rows:,} oldest rows" if self._blocks else "was emptied"
            info.notes.append(f"the capture {what}; their memory is kept, and `dayfold forget` erases it")
        if head.adoptions:
            info.notes.append("a replaced capture was adopted; evidence from before that is marked as pruned")
        return info

    def label(self, clicks: Sequence[Input]) -> Sequence[Label | None]:
        with self._session() as layout:
            return trees.label_clicks(layout, clicks, self._screens)

    def reread(self, events: Sequence[Snapshot | Input]) -> Events:
        fresh = Events()
        with self._session() as layout:
            for kind in layout.kinds:
                ids = [each.id for each in events if each.kind == kind]
                for first in range(0, len(ids), BLOCK):
                    rows = layout.rows(kind, f"id IN ({id_list(ids[first : first + BLOCK])})")
                    self._convert(kind, rows, parse_timestamps([row[1] for row in rows]), fresh)
        return fresh
