"""The stateful operators: one wrapper for each rule, and the day assembler.

None has a Bytewax snapshot. After a restart their state comes from the store's event log.
"""

from collections import deque
from collections.abc import Iterable, Mapping
from copy import copy

from bytewax.operators import StatefulBatchLogic
from msgspec.structs import replace

from ..projections.fold.frames import Day, Frame, frame_order
from ..projections.fold.machines import Machine
from ..projections.ledger.document import digest_of
from ..projections.settings.settings import Settings
from ..store.records import Commit, DayUpdate, OpenFrames
from ..store.views.model import DayInput, Written
from ..store.views.upkeep import LiveRows, views_written, whole_changes
from .messages import BatchHeader, DayPlan, MonitorBatch


class RuleOperator(StatefulBatchLogic[MonitorBatch, MonitorBatch, None]):
    """Runs one rule's state machine for each open day of one (source, monitor)."""

    def __init__(self, rule: type[Machine], settings: Mapping[str, Settings]) -> None:
        self._rule, self._settings = rule, settings
        self._machines: dict[str, Machine] = {}

    def on_batch(self, values: list[MonitorBatch]) -> tuple[Iterable[MonitorBatch], bool]:
        monitor_batches = [self._step(monitor_batch) for monitor_batch in values]
        return monitor_batches, self.RETAIN if self._machines else self.DISCARD

    def _step(self, monitor_batch: MonitorBatch) -> MonitorBatch:
        machine = self._machines.pop(monitor_batch.day, None)
        if machine is None or monitor_batch.restart:
            machine = self._rule(self._settings[monitor_batch.source], monitor_batch.monitor)
        settled = machine.feed(monitor_batch.settled)
        if monitor_batch.sealing:
            return replace(monitor_batch, settled=settled + machine.finish())
        if not monitor_batch.last:
            self._machines[monitor_batch.day] = machine
        fork = machine.fork()
        return replace(monitor_batch, settled=settled, provisional=fork.feed(monitor_batch.provisional) + fork.finish())

    def snapshot(self) -> None:
        return None


class _OpenDay:
    def __init__(self) -> None:
        # For its seal.
        self.closed: list[Frame] = []
        self.live_rows = LiveRows()


class Assembler(StatefulBatchLogic[MonitorBatch | BatchHeader, Commit, None]):
    """Gathers one source's monitor batches into commits, in the order of their headers."""

    def __init__(self, settings: Mapping[str, Settings]) -> None:
        self._settings = settings
        self._headers: deque[BatchHeader] = deque()
        self._monitor_batches: dict[int, list[MonitorBatch]] = {}
        self._open_days: dict[str, _OpenDay] = {}

    def on_batch(self, values: list[MonitorBatch | BatchHeader]) -> tuple[Iterable[Commit], bool]:
        for value in values:
            if isinstance(value, BatchHeader):
                self._headers.append(value)
            else:
                self._monitor_batches.setdefault(value.position, []).append(value)
        commits: list[Commit] = []
        while self._headers:
            header = self._headers[0]
            position = header.commit.state.position
            if len(self._monitor_batches.get(position, ())) < header.monitor_batches:
                break
            self._headers.popleft()
            monitor_batches = self._monitor_batches.pop(position, [])
            days = [
                self._assemble(header.commit.source, plan, [each for each in monitor_batches if each.day == plan.day])
                for plan in header.plans
            ]
            commits.append(replace(header.commit, days=days))
        return commits, self.RETAIN

    def _assemble(self, source: str, plan: DayPlan, monitor_batches: list[MonitorBatch]) -> DayUpdate:
        closed = sorted(
            (frame for monitor_batch in monitor_batches for frame in monitor_batch.settled), key=frame_order
        )
        provisional = sorted(
            (frame for monitor_batch in monitor_batches for frame in monitor_batch.provisional), key=frame_order
        )
        settings, known = self._settings[source], self._open_days.pop(plan.day, None)
        day = _OpenDay() if plan.restart or known is None else known
        day.closed += closed
        if not plan.last:
            self._open_days[plan.day] = day

        def given(frames: list[Frame]) -> DayInput:
            # Copies, since a Day writes into its frames what is not stored.
            return DayInput(Day(source, plan.day, list(map(copy, frames)), plan.unframed), settings)

        newly_closed = given(closed)
        changes, digest = day.live_rows.changes(newly_closed, given(provisional)), ""
        filled = views_written(Written.LIVE) if plan.restart else []
        if plan.sealing:
            whole = newly_closed if len(closed) == len(day.closed) else given(day.closed)
            digest, at_seal = digest_of(whole.day, settings), views_written(Written.SEALED)
            changes, filled = changes + whole_changes(at_seal, whole), filled + at_seal
        head, tags = OpenFrames(provisional, plan.unframed), [view.tag for view in filled]
        return DayUpdate(
            plan.day, plan.restart, closed, head, digest, plan.erased, plan.pruned_until, plan.empty, changes, tags
        )

    def snapshot(self) -> None:
        return None
