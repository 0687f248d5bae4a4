"""The stateful operators: one wrapper for each rule, and the day assembler.

None has a Bytewax snapshot. After a restart their state comes from the store's event log.
"""

from collections import deque
from collections.abc import Iterable, Mapping
from copy import copy

from bytewax.operators import StatefulBatchLogic
from msgspec.structs import replace

from ..projections.document import digest_of
from ..projections.frames import Day, Frame, frame_order
from ..projections.machines import Machine
from ..projections.search import index_of
from ..projections.settings import Settings
from ..projections.totals import totals_of
from ..store.codec import pack
from ..store.records import Commit, DayUpdate, Head, Seal
from .messages import DayPlan, Manifest, Piece


class RuleOperator(StatefulBatchLogic[Piece, Piece, None]):
    """Runs one rule's state machine for each open day of one (source, monitor)."""

    def __init__(self, rule: type[Machine], settings: Mapping[str, Settings]) -> None:
        self._rule, self._settings = rule, settings
        self._machines: dict[str, Machine] = {}

    def on_batch(self, values: list[Piece]) -> tuple[Iterable[Piece], bool]:
        pieces = [self._step(piece) for piece in values]
        return pieces, self.RETAIN if self._machines else self.DISCARD

    def _step(self, piece: Piece) -> Piece:
        machine = self._machines.pop(piece.day, None)
        if machine is None or piece.restart:
            machine = self._rule(self._settings[piece.source], piece.monitor)
        settled = machine.feed(piece.settled)
        if piece.sealing:
            return replace(piece, settled=settled + machine.finish())
        if not piece.last:
            self._machines[piece.day] = machine
        fork = machine.fork()
        return replace(piece, settled=settled, provisional=fork.feed(piece.provisional) + fork.finish())

    def snapshot(self) -> None:
        return None


class Assembler(StatefulBatchLogic[Piece | Manifest, Commit, None]):
    """Gathers one source's pieces into commits, in the order of their manifests."""

    def __init__(self, settings: Mapping[str, Settings]) -> None:
        self._settings = settings
        self._manifests: deque[Manifest] = deque()
        self._pieces: dict[int, list[Piece]] = {}
        # The closed frames of each open day, for its seal.
        self._closed: dict[str, list[Frame]] = {}

    def on_batch(self, values: list[Piece | Manifest]) -> tuple[Iterable[Commit], bool]:
        for value in values:
            if isinstance(value, Manifest):
                self._manifests.append(value)
            else:
                self._pieces.setdefault(value.position, []).append(value)
        commits: list[Commit] = []
        while self._manifests:
            manifest = self._manifests[0]
            position = manifest.commit.state.position
            if len(self._pieces.get(position, ())) < manifest.pieces:
                break
            self._manifests.popleft()
            pieces = self._pieces.pop(position, [])
            days = [
                self._assemble(manifest.commit.source, plan, [each for each in pieces if each.day == plan.day])
                for plan in manifest.plans
            ]
            commits.append(replace(manifest.commit, days=days))
        return commits, self.RETAIN

    def _assemble(self, source: str, plan: DayPlan, pieces: list[Piece]) -> DayUpdate:
        closed = sorted((frame for piece in pieces for frame in piece.settled), key=frame_order)
        provisional = sorted((frame for piece in pieces for frame in piece.provisional), key=frame_order)
        earlier = self._closed.pop(plan.day, [])
        everything = closed if plan.restart else earlier + closed
        if not plan.last:
            self._closed[plan.day] = everything
        seal = None
        if plan.sealing:
            # Copies, since a Day writes into its frames what is not stored.
            day = Day(source, plan.day, list(map(copy, everything)), plan.tally)
            seal = Seal(digest_of(day, self._settings[source]), pack(totals_of(day.frames)), index_of(day.frames))
        head = Head(provisional, plan.tally)
        return DayUpdate(plan.day, plan.restart, closed, head, seal, plan.erased, plan.pruned_until, plan.empty)

    def snapshot(self) -> None:
        return None
