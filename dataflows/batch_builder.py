"""Order and attribute: turns a source's chunks into batches for the keyed operators."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping

from msgspec.structs import replace

from ..events.model import FORGOTTEN, Events, Input, Snapshot, time_of
from ..events.source import Chunk, Tail
from ..events.time import EARLIEST, LATEST, MINUTE, SLOT, merge_spans
from ..projections.attribution import (
    AttributedSnapshot,
    MachineEvents,
    count_unframed,
    max_lookaround,
    split_by_machine,
)
from ..projections.daylog import DayLog, exclude, hide, selected
from ..projections.frames import UnframedCounts
from ..projections.matching import Selector
from ..projections.settings import Settings
from ..store.codec import pack_slot
from ..store.reader import StoreReader
from ..store.records import Commit
from .messages import Batch, BatchHeader, DayPlan, MonitorBatch
from .repairs import relabel, update_masks

# Input is flushed late, so a day is sealed only once capture has run on for this long.
SEAL_GRACE = MINUTE


class _LoadedDay:
    def __init__(self, events: Events) -> None:
        self.log = DayLog(events)
        # The machines have consumed the snapshots before this. None: the operators hold nothing of the day.
        self.settled_until: int | None = None
        self.settled_unframed = UnframedCounts()
        self.monitors: set[str] = set()
        self.position = 0


class BatchBuilder:
    """One source's side of the dataflow. All its state comes from the store, and can be dropped at any time."""

    def __init__(self, source: str, settings: Settings, reader: StoreReader) -> None:
        self._source, self._settings, self._reader = source, settings, reader
        self._calendar, self._lookaround = settings.calendar, max_lookaround(settings)
        self._days: dict[str, _LoadedDay] = {}
        self.state = reader.state(source)
        current = self.state.settings_fingerprint == settings.fingerprint
        self._unsealed = {each.day for each in reader.day_records(source) if current and not each.digest}
        self.tail: Tail | None = None

    def logged_days(self, start: int = EARLIEST, end: int = LATEST) -> list[str]:
        return self._calendar.days_holding(self._reader.slot_starts(self._source, start, end))

    def release(self, committed: int) -> None:
        """Lets go of the days that the store now holds as they are here."""
        self._days = {
            day: each for day, each in self._days.items() if each.settled_until is not None or each.position > committed
        }

    def _load(self, day: str) -> _LoadedDay:
        if day not in self._days:
            period = self._calendar.period(day)
            self._days[day] = _LoadedDay(self._reader.events(self._source, period.start, period.end))
        return self._days[day]

    def take(self, chunk: Chunk, now: int) -> Batch:
        chunk.events.sort()
        events = self._forget_arrivals(exclude(chunk.events, self._settings.excluded))
        slots = {time // SLOT * SLOT for time in map(time_of, events)}
        touched = set(self._calendar.days_holding(sorted(slots)))
        for start, end in merge_spans(span for reread in chunk.reread_ranges for span in reread.spans):
            first, last = (
                self._calendar.day_of(max(start, EARLIEST)),
                self._calendar.day_of(min(end, LATEST) - 1),
            )
            touched.update(self.logged_days(start, end), (day for day in self._days if first <= day <= last))
        for day in touched:
            period = self._calendar.period(day)
            self._load(day).log.take(events.between(period.start, period.end), chunk.reread_ranges)
        for day in self._calendar.days_holding(sorted(chunk.late_trees.values())):
            self._load(day).log.doubt_trees(chunk.late_trees)
            touched.add(day)
        self.state = replace(
            self.state,
            latest_event_time=max(self.state.latest_event_time, _latest(events, now)),
            info=chunk.info or self.state.info,
            caught_up_at=now if chunk.caught_up else self.state.caught_up_at,
            problem="",
        )
        changed = {day for day in touched if self._days[day].log.changed_slots}
        return self.batch(changed | {day for day in self._unsealed if self._is_over(day, now)}, now, chunk.cursor_parts)

    def refold(self, day: str, now: int, *, look_again: bool = False) -> Batch:
        """Projects a day afresh from its log, under the current exclusions."""
        loaded = self._load(day)
        loaded.log.apply(lambda events: exclude(events, self._settings.excluded))
        if look_again:
            loaded.log.doubt_trees()
        loaded.settled_until = None
        return self.batch([day], now)

    def forget(self, day: str, selector: Selector, now: int) -> tuple[Batch | None, list[Snapshot | Input]]:
        log = self._load(day).log
        chosen = selected(log.events, selector, self._settings)
        for event in chosen:
            log.put(hide(event, FORGOTTEN), erasing=True)
        # Intervals may be cut anew when read again, so it is their time that stays forgotten.
        self.remember_forgotten(
            (each.time, each.until, each.machine) for each in chosen if isinstance(each, Snapshot) and each.until
        )
        return (self.batch([day], now) if chosen else None), chosen

    def remember_forgotten(self, ranges: Iterable[tuple[int, int, str | None]]) -> None:
        by_machine: dict[str | None, list[tuple[int, int]]] = {}
        for start, end, machine in (*self.state.forgotten, *ranges):
            by_machine.setdefault(machine, []).append((start, end))
        merged = [(*span, machine) for machine, spans in by_machine.items() for span in merge_spans(spans)]
        self.state = replace(self.state, forgotten=merged)

    def _forget_arrivals(self, events: Events) -> Events:
        for start, end, machine in self.state.forgotten:
            for arrivals in (events.snapshots, events.inputs):
                for index in range(bisect_left(arrivals, start - SLOT, key=time_of), len(arrivals)):
                    event = arrivals[index]
                    if event.time >= end:
                        break
                    last = max(event.time, event.until - 1) if isinstance(event, Snapshot) else event.time
                    if last >= start and machine in (None, event.machine):
                        arrivals[index] = hide(event, FORGOTTEN)  # pyright: ignore
        return events

    def _is_over(self, day: str, now: int) -> bool:
        return self._calendar.period(day).end + SEAL_GRACE <= min(self.state.latest_event_time, now)

    def batch(self, days: Iterable[str], now: int, cursor_parts: Mapping[str, bytes | None] | None = None) -> Batch:
        """The next commit: the state as it stands, the cursor's parts, and these days projected."""
        position = self.state.position + 1
        slots: dict[int, bytes | None] = {}
        plans: list[DayPlan] = []
        monitor_batches: list[MonitorBatch] = []
        for day in sorted(days):
            loaded = self._load(day)
            loaded.position = position
            plans.append(self._project(day, loaded, now, monitor_batches))
            for slot in loaded.log.changed_slots:
                held = loaded.log.events.between(slot * SLOT, (slot + 1) * SLOT)
                slots[slot] = pack_slot(slot, held) if len(held) else None
            loaded.log.settle()
        erased_at = position if any(plan.erased for plan in plans) else self.state.erased_at
        self.state = replace(self.state, position=position, erased_at=erased_at)
        commit = Commit(self._source, self.state, dict(cursor_parts or {}), slots)
        return Batch(BatchHeader(commit, plans, len(monitor_batches)), monitor_batches)

    def _project(self, day: str, loaded: _LoadedDay, now: int, monitor_batches: list[MonitorBatch]) -> DayPlan:
        """Re-attributes the day from where it is settled. A change before that starts the day again."""
        log = loaded.log
        start = (
            0
            if loaded.settled_until is None or log.earliest_change < loaded.settled_until + self._lookaround
            else loaded.settled_until
        )
        events, by_machine = self._attribute(log, start)
        if log.erased and start:
            start = 0
            events, by_machine = self._attribute(log, start)
        restart, sealing, empty = not start, self._is_over(day, now), not len(log.events)
        # A day still to come gets no state, or a wrong clock would keep all history in memory.
        last = sealing or empty or self._calendar.period(day).start > now
        # Twice the lookaround, so that a row can be one lookaround late without a restart.
        settled_until = LATEST if sealing else max(start, _latest(log.events, now) - 2 * self._lookaround)

        attributed: dict[str, list[AttributedSnapshot]] = {}
        for machine_events in by_machine:
            attributed |= machine_events.attributed()
        loaded.monitors |= attributed.keys()
        for monitor in sorted(loaded.monitors):
            own = attributed.get(monitor, [])
            first, split = bisect_left(own, start, key=time_of), bisect_left(own, settled_until, key=time_of)
            monitor_batches.append(
                MonitorBatch(
                    self._source,
                    loaded.position,
                    day,
                    monitor,
                    restart,
                    sealing,
                    last,
                    own[first:split],
                    own[split:],
                )
            )
        loaded.settled_unframed = (UnframedCounts() if restart else loaded.settled_unframed) + count_unframed(
            events, by_machine, start, settled_until
        )
        unframed = loaded.settled_unframed + count_unframed(events, by_machine, settled_until, LATEST)
        loaded.settled_until = None if last else settled_until
        (self._unsealed.discard if sealing or empty else self._unsealed.add)(day)
        return DayPlan(day, restart, sealing, last, unframed, log.erased, log.pruned_until(), empty)

    def _attribute(self, log: DayLog, start: int) -> tuple[Events, list[MachineEvents]]:
        events = log.events.between(start - self._lookaround, LATEST)
        by_machine = split_by_machine(events, self._settings)
        if sum(update_masks(log, machine_events, start, self.tail, self._settings) for machine_events in by_machine):
            events = log.events.between(start - self._lookaround, LATEST)
            by_machine = split_by_machine(events, self._settings)
        if self.tail:
            for machine_events in by_machine:
                relabel(log, machine_events, start, self.tail)
        return events, by_machine


def _latest(events: Events, now: int) -> int:
    """The time of the last event that is not in the future; 0 for none."""
    times = [0]
    for each in (events.snapshots, events.inputs):
        if index := bisect_right(each, now, key=time_of):
            times.append(each[index - 1].time)
    return max(times)
