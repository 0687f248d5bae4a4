"""Order and attribute: turns a source's chunks into batches for the keyed operators."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping

from msgspec.structs import replace

from ..events.model import FORGOTTEN, MASKED, Events, Input, Snapshot, between, time_of
from ..events.source import Chunk, Tail
from ..events.time import EARLIEST, LATEST, MINUTE, SLOT, merge_spans
from ..projections.fold.attribution import (
    AttributedSnapshot,
    MachineEvents,
    count_unframed,
    max_lookaround,
    split_by_machine,
)
from ..projections.fold.frames import UnframedCounts
from ..projections.privacy.daylog import DayLog, Loss, is_retitled
from ..projections.privacy.hiding import exclude, exclude_day, hide, is_withheld
from ..projections.settings.settings import Settings
from ..store.codec import pack_slot
from ..store.reader import StoreReader
from ..store.records import Commit, spans_of
from .messages import Batch, BatchHeader, DayPlan, MonitorBatch
from .repairs import ExcludedPages, relabel, update_masks

# Input is flushed late, so a day is sealed only once capture has run on for this long.
SEAL_GRACE = MINUTE


class _LoadedDay:
    def __init__(self, events: Events, settings: Settings) -> None:
        self.log = DayLog(events)
        self.excluded_pages = ExcludedPages(settings.excluded)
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
        current = settings.fingerprint in (self.state.settings_fingerprint, self.state.projecting)
        self._unsealed = {each.day for each in reader.day_records(source) if current and not each.digest}
        self.tail: Tail | None = None
        # The overfull days, whose new rows are not logged.
        self.refused = set(self.state.overfull)
        # Slots of the log that are being mended, and so read as empty.
        self.damaged: set[int] = set()
        # The text that the last batch takes out of the store.
        self.losses: list[Loss] = []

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
            events = self._reader.events(self._source, period.start, period.end, self.damaged)
            self._days[day] = _LoadedDay(events, self._settings)
        return self._days[day]

    def log_of(self, day: str) -> DayLog:
        """The day's events. The next batch that names the day commits what was changed in them."""
        return self._load(day).log

    def days_touched(self, chunk: Chunk) -> set[str]:
        """The days in which the chunk may change something."""
        slots = {time // SLOT * SLOT for time in (*map(time_of, chunk.events), *chunk.late_trees.values())}
        touched = set(
            self._calendar.days_holding(sorted(slot for slot in slots if slot + SLOT > self.state.expiry.until))
        )
        for start, end in merge_spans(span for reread in chunk.reread_ranges for span in reread.spans):
            first, last = self._calendar.day_of(max(start, EARLIEST)), self._calendar.day_of(min(end, LATEST) - 1)
            touched.update(self.logged_days(start, end), (day for day in self._days if first <= day <= last))
        return touched

    def take(self, chunk: Chunk, now: int, also: Iterable[str] = ()) -> Batch:
        chunk.events.sort()
        captured = chunk.events.between(self.state.expiry.until, LATEST)
        events = self._forget_arrivals(exclude(captured, self._settings.excluded))
        self.refused.update(chunk.overfull)
        touched = {*self.days_touched(chunk), *also}
        for day in touched:
            period, loaded = self._calendar.period(day), self._load(day)
            arrivals, span = events.between(period.start, period.end), (period.start, period.end)
            hidden = loaded.excluded_pages.hidden_in(loaded.log)
            loaded.log.take(loaded.log.known(arrivals) if span in self.refused else arrivals, chunk.reread_ranges)
            loaded.excluded_pages.update(loaded.log, between(captured.snapshots, *span), hidden, self.tail)
            if loaded.log.is_overfull:
                self.refused.add(span)
        for day in touched.intersection(self._calendar.days_holding(sorted(chunk.late_trees.values()))):
            self._load(day).log.doubt_trees(chunk.late_trees)
        latest = max(self.state.latest_ahead, _latest(events, now))
        sealing = latest if chunk.caught_up else 0 if chunk.ahead else _latest(events, now)
        self.state = replace(
            self.state,
            latest_event_time=max(self.state.latest_event_time, sealing),
            latest_ahead=0 if chunk.caught_up else latest if chunk.ahead else self.state.latest_ahead,
            info=chunk.info or self.state.info,
            caught_up_at=now if chunk.caught_up else self.state.caught_up_at,
            problem="",
            capture_erased=self.state.capture_erased and not _hides_text(captured, events),
            overfull=sorted({*self.state.overfull, *self.refused}),
        )
        changed = {day for day in touched if self._days[day].log.changed_slots}
        return self.batch(changed | {day for day in self._unsealed if self._is_over(day, now)}, now, chunk.cursor_parts)

    def refold(self, day: str, now: int, *, look_again: bool = False) -> Batch:
        """Projects a day afresh from its log, under the current exclusions."""
        loaded = self._load(day)
        loaded.log.apply(lambda events: exclude_day(events, self._settings.excluded))
        if look_again:
            loaded.log.doubt_trees()
        loaded.settled_until = None
        return self.batch([day], now)

    def remember_forgotten(self, ranges: Iterable[tuple[int, int, str | None]]) -> None:
        by_machine: dict[str | None, list[tuple[int, int]]] = {}
        for start, end, machine in (*self.state.forgotten, *ranges):
            by_machine.setdefault(machine, []).append((start, end))
        merged = [(*span, machine) for machine, spans in by_machine.items() for span in merge_spans(spans)]
        self.state = replace(self.state, forgotten=merged)

    def _forget_arrivals(self, events: Events) -> Events:
        events = Events(list(events.snapshots), list(events.inputs), events.skips)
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
        self.losses = []
        for day in sorted(days):
            loaded = self._load(day)
            loaded.position = position
            plans.append(self._project(day, loaded, now, monitor_batches))
            self.losses += (each for each in loaded.log.losses() if not is_retitled(*each))
            for slot in loaded.log.changed_slots:
                held = loaded.log.events.between(slot * SLOT, (slot + 1) * SLOT)
                slots[slot] = pack_slot(slot, held) if len(held) else None
            loaded.log.settle()
        erased_at = position if self.losses else self.state.erased_at
        self.state = replace(self.state, position=position, erased_at=erased_at)
        commit = Commit(self._source, self.state, dict(cursor_parts or {}), slots)
        # A masked input is only near something private, and its frame stays as it was.
        commit.erased_spans = spans_of(
            old for old, new in self.losses if not (isinstance(new, Input) and new.hidden == MASKED)
        )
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
        if start and log.has_lost_text:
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
        return DayPlan(day, restart, sealing, last, unframed, log.has_lost_text, log.pruned_until(), empty)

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


def _hides_text(captured: Events, logged: Events) -> bool:
    """Whether the capture has text in rows that are logged as hidden."""
    return any(
        new is not old and not is_withheld(old)
        for olds, news in ((captured.snapshots, logged.snapshots), (captured.inputs, logged.inputs))
        for old, new in zip(olds, news, strict=True)
    )


def _latest(events: Events, now: int) -> int:
    """The time of the last event that is not in the future; 0 for none."""
    times = [0]
    for each in (events.snapshots, events.inputs):
        if index := bisect_right(each, now, key=time_of):
            times.append(each[index - 1].time)
    return max(times)
