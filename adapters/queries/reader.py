"""The read side: a store's days, frames and actions for a period. Every query starts here."""

from collections import OrderedDict, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from copy import copy
from typing import Any, Protocol, TypeVar

from msgspec.structs import replace

from ...events.errors import DayfoldError
from ...events.model import Action, Events
from ...events.source import CaptureInfo
from ...events.time import EARLIEST, HOUR, LATEST, SLOT, Calendar, Period, now
from ...projections.fold.attribution import actions_of, split_by_machine
from ...projections.fold.fold import fold, inherit_uids
from ...projections.fold.frames import Activity, Day, Frame, UnframedCounts, frame_order, mark_pruned, parse_uid
from ...projections.ledger.assignments import ANSWERS, CORRECTIONS, Assignment, Assignments
from ...projections.ledger.filters import Filter
from ...projections.ledger.layers import Layer, flattened
from ...projections.ledger.rows import S, Test
from ...projections.ledger.rows import spans_of as spans_of_day
from ...projections.privacy.daylog import DayLog, overfull_problem
from ...projections.privacy.hiding import exclude_day
from ...projections.privacy.masking import apply_masks
from ...projections.settings.projects import Projects
from ...projections.settings.settings import THIS_MACHINE, SourceConfig
from ...store.reader import StoreReader
from ...store.records import Finding, Inference, TableChange, spans_of
from ..config.resolved import Config

T = TypeVar("T")

MAX_PERIOD_DAYS = 366
ALL_TIME = Period(EARLIEST, LATEST)
_CACHED = 32


class Keeper(Protocol):
    """Stores what a question has derived, so that the next is spared the work. A failure to do so is no error."""

    def fill(self, source: str, day: str, position: int, tag: str, changes: list[TableChange]) -> None: ...
    def keep(self, finding: Finding) -> None: ...


class ActivityReader:
    """Reads what the store holds. `Session.fresh` gives one that has caught up with the capture."""

    def __init__(self, config: Config, keeper: Keeper | None = None) -> None:
        self.keeper = keeper
        self.config, self.sources = config, config.sources
        self.calendar = config.settings.calendar
        self._assignments: Assignments | None = None
        self._tests: dict[Filter, Test | None] = {}
        self._ranks: dict[str, tuple[int, CaptureInfo]] | None = None
        self.store = StoreReader(config.store)
        # Why the store is behind the capture, if it is.
        self.stale: str | None = None
        # By purpose, so that reading many days' frames does not push out their far smaller pattern counts.
        self._caches: defaultdict[str, OrderedDict[Hashable, Any]] = defaultdict(OrderedDict)

    def close(self) -> None:
        self.store.close()

    def of_source(self, name: str | None) -> "ActivityReader":
        """A reader of one source, or of all. It shares this one's connection, and has its own `stale`."""
        narrowed = copy(self)
        narrowed._assignments, narrowed._tests, narrowed._ranks = None, {}, None
        if name:
            narrowed.sources = [self.source(name)]
            narrowed.calendar = narrowed.sources[0].settings.calendar
        return narrowed

    def source(self, name: str) -> SourceConfig:
        for source in self.sources:
            if source.name == name:
                return source
        known = ", ".join(source.name for source in self.sources[:20])
        raise DayfoldError(f"no source is named {name[:70]!r}; use one of: {known}")

    @property
    def chosen_source(self) -> str:
        """The one source to which the user has narrowed it; empty if they have not."""
        return (
            self.sources[0].name if self.config.options.source or len(self.sources) < len(self.config.sources) else ""
        )

    @property
    def calendars(self) -> dict[str, Calendar]:
        return {source.name: source.settings.calendar for source in self.sources}

    @property
    def assignments(self) -> Assignments:
        """The user's answers about projects, as they stood when this reader first needed them."""
        if self._assignments is None:
            answers = self.inferences(ALL_TIME, (ANSWERS, CORRECTIONS)) if self.store.version() else []
            answers.sort(key=lambda each: each.rank)
            self._assignments = Assignments([each.as_assignment() for each in answers], self.config.file.projects)
        return self._assignments

    @property
    def projects(self) -> Projects:
        return self.assignments.projects

    def under(self, answers: Sequence[Assignment]) -> "ActivityReader":
        """A reader that takes these for the user's answers."""
        other = copy(self)
        other._assignments, other._tests = self.assignments.with_answers(answers), {}
        return other

    def test(self, only: Filter) -> Test | None:
        """None for a filter that everything passes."""
        if only not in self._tests:
            self._tests[only] = only.test(self.projects, self.assignments.project_of) if only else None
        return self._tests[only]

    def positions(self) -> list[int]:
        """Changes with every commit, and with what is hidden."""
        return [
            part
            for source in self.sources
            for part in (self.store.position(source.name), hash(source.settings.fingerprint), self.kept_from(source))
        ]

    def ranks(self) -> dict[str, tuple[int, CaptureInfo]]:
        """Each source's rank and info. Where two saw one moment of one machine, the lower rank has it."""
        if self._ranks is None:
            self._ranks = {}
            for place, source in enumerate(sorted(self.sources, key=lambda each: each.name)):
                state = self.store.state(source.name)
                info, is_found = state.info, THIS_MACHINE in (source.listed_in, state.listed_in)
                # The built-in recorder names clicks, screenpipe's layout has them, and ActivityWatch only counts.
                grade = 4 if info.is_history else 3 if info.recorder == "activitywatch" else 1 if info.identity else 2
                self._ranks[source.name] = (
                    (grade * len(self.sources) + place if is_found or info.is_history else 0),
                    info,
                )
        return self._ranks

    @property
    def has_layers(self) -> bool:
        return len(self.sources) > 1 and len({rank for rank, _ in self.ranks().values()}) > 1

    def capture_infos(self) -> list[CaptureInfo]:
        infos: list[CaptureInfo] = []
        for source in self.sources:
            state = self.store.state(source.name)
            left_out = [f"{overfull_problem(state.overfull, source.settings.calendar)}."] if state.overfull else []
            infos.append(replace(state.info, blind_spots=state.info.blind_spots + left_out))
        return infos

    def kept_from(self, source: SourceConfig) -> int:
        """`keep_days` hides what is older, until it is erased."""
        keep = self.config.file.keep_days
        return source.settings.calendar.days_before(now(), keep) if keep else EARLIEST

    def is_projected(self, source: SourceConfig) -> bool:
        """False while the store holds days under other settings. Its log is then folded for each query."""
        return self.store.state(source.name).settings_fingerprint == source.settings.fingerprint

    def day_names(self, source: SourceConfig, period: Period) -> list[str]:
        """The days with events that the period touches."""
        calendar = source.settings.calendar
        period = calendar.localize(period)
        state = self.store.state(source.name)
        if state.settings_fingerprint == source.settings.fingerprint:
            days = period.days or (calendar.day_of(period.start), calendar.day_of(period.end - 1))
            names = [record.day for record in self.store.day_records(source.name, days)]
        else:
            names = calendar.days_holding(self.store.slot_starts(source.name, period.start, period.end))
        for start, end in state.overfull:
            if start <= period.start and period.end <= end and len(self.sources) == 1:
                raise DayfoldError(overfull_problem([(start, end)], calendar))
        first = calendar.day_of(self.kept_from(source)) if self.config.file.keep_days else ""
        refused = {calendar.day_of(start) for start, _ in state.overfull}
        return [name for name in names if name >= first and name not in refused]

    def days(self, period: Period = ALL_TIME) -> list[str]:
        """Those of any source."""
        return sorted({day for source in self.sources for day in self.day_names(source, period)})

    def history(self) -> Period:
        """The whole days from the first that holds events to the last; today, when none does."""
        days = self.days()
        return self.calendar.period(days[0], days[-1]) if days else self.calendar.period(self.calendar.today())

    def cached(self, source: SourceConfig, day: str, purpose: str, make: Callable[[], T]) -> T:
        """What `make` derives from one whole day, kept until that day changes."""
        with self.store.snapshot():
            records = self.store.day_records(source.name, (day, day))
            if not records or not self.is_projected(source):
                return make()
            key, cache = (source.name, day), self._caches[purpose]
            position, value = cache.pop(key, (0, None))
            if position != records[0].position:
                value = make()
            cache[key] = (records[0].position, value)
            if len(cache) > _CACHED:
                cache.popitem(last=False)
            return value

    def kept(self, purpose: str, key: Hashable, make: Callable[[], T]) -> T:
        """What `make` derives from many days. The last two are kept, so `key` must change with any of those days."""
        cache = self._caches[purpose]
        cache[key] = value = cache.pop(key, None) or make()
        while len(cache) > 2:
            cache.popitem(last=False)
        return value

    def events(self, source: SourceConfig, period: Period) -> Events:
        """The logged events of a day, or of a part of one."""
        if self.is_projected(source):
            return self.store.events(source.name, period.start, period.end)
        # The log may hold what these settings hide, and what masks an event may lie outside the period.
        settings = source.settings
        day = settings.calendar.period(settings.calendar.day_of(period.start))
        log = DayLog(exclude_day(self.store.events(source.name, day.start, day.end), settings.excluded))
        for machine_events in split_by_machine(log.events, settings):
            apply_masks(log, machine_events, 0)
        return log.events.between(period.start, period.end)

    def _fold(self, source: SourceConfig, day: str, period: Period) -> Day:
        events = self.events(source, period)
        folded = fold(source.name, day, events, source.settings)
        mark_pruned(folded.frames, DayLog(events).pruned_until())
        return folded

    def whole_day(self, source: SourceConfig, day: str) -> Day:
        def read() -> Day:
            stored = self.store.day(source.name, day) if self.is_projected(source) else None
            return stored or self._fold(source, day, source.settings.calendar.period(day))

        return self.cached(source, day, "frames", read)

    def part_of(self, source: SourceConfig, day: str, period: Period) -> Period | None:
        """The part of the day that the period covers; None when that is all of it."""
        whole = source.settings.calendar.period(day)
        if period.days or (period.start <= whole.start and whole.end <= period.end):
            return None
        return Period(max(period.start, whole.start), min(period.end, whole.end))

    def filled(self, source: SourceConfig, days: tuple[str, str]) -> defaultdict[str, set[str]]:
        """By day, the tags of the views that hold it under the present settings."""
        return self.store.filled(source.name, days) if self.is_projected(source) else defaultdict(set)

    def day(self, source: SourceConfig, day: str, period: Period, *, uids: bool = True) -> Day:
        """A whole day comes from its projection; a part of one is folded from the logged events.

        Without `uids` a frame that the period cuts does not get its whole day's uid, which spares reading that day.
        """
        part = self.part_of(source, day, period)
        if part is None:
            return self.whole_day(source, day)
        with self.store.snapshot():
            folded = self._fold(source, day, part)
            if uids:
                inherit_uids(folded, self.whole_day(source, day))
        return folded

    def require_few_days(self, period: Period) -> None:
        """For an answer that holds all of its days at once."""
        if period.end - period.start < MAX_PERIOD_DAYS * 23 * HOUR:
            return
        if len(self.days(period)) > MAX_PERIOD_DAYS:
            raise DayfoldError(f"the window holds over {MAX_PERIOD_DAYS} days; narrow it, or use `summary` or `search`")

    def activity(self, period: Period) -> Activity:
        """The period's frames as its document has them. For minutes, read the `ledger`."""
        self.require_few_days(period)
        days = [self.day(source, day, period) for source in self.sources for day in self.day_names(source, period)]
        if self.has_layers:
            kept = {id(span.host) for span in self.layered(days, [spans_of_day(day) for day in days]) if span.time}
            days = [replace(day, frames=[f for f in day.frames if id(f) in kept or not f.dwell]) for day in days]
        frames = days[0].frames if len(days) == 1 else sorted((f for day in days for f in day.frames), key=frame_order)
        unframed = sum((day.unframed for day in days), UnframedCounts())
        return Activity(period, frames, unframed, self.config.settings.session_gap, self.calendar, self.calendars)

    def layered(self, days: Sequence[Day], spans: Sequence[list[S]]) -> list[S]:
        """The spans of these days, of which one machine's captures give each moment once."""
        layers: dict[int, Layer[S]] = {}
        for day, own in zip(days, spans, strict=True):
            rank, info = self.ranks()[day.source]
            layer = layers.setdefault(rank, Layer([], [], set(), info.is_history))
            layer.spans.extend(own)
            layer.private.extend(each for times in day.unframed.private_spans.values() for each in times)
            layer.elsewhere.update(info.elsewhere)
        return flattened([layers[rank] for rank in sorted(layers)])

    def day_actions(self, source: SourceConfig, day: str) -> list[Action]:
        return actions_of(self.events(source, source.settings.calendar.period(day)), source.settings, source.name)

    def actions(self, period: Period) -> Iterator[Action]:
        """The period's enriched input: source after source, each in order of time."""
        for source in self.sources:
            own = source.settings.calendar.localize(period)
            for day in self.day_names(source, period):
                yield from (each for each in self.day_actions(source, day) if own.start <= each.time < own.end)

    def frame_named(self, uid: str) -> Frame:
        """The frame, or the interruption, that has this uid."""
        name, instant = parse_uid(uid) or ("", 0)
        if EARLIEST <= instant < LATEST:
            source = self.source(name)
            day = self.whole_day(source, source.settings.calendar.day_of(instant))
            if instant >= self.kept_from(source) and (found := day.find(uid)):
                return found
        raise DayfoldError(f"no frame has the uid {uid[:90]!r}; take one from `dayfold day` or get_activity")

    def inferences(self, period: Period, namespaces: Sequence[str] = ()) -> list[Inference]:
        """The labels and corrections, less those that an exclusion or `keep_days` hides until they are erased."""
        with self.store.snapshot():
            found = self.store.inferences(period.start, period.end)
            found = [each for each in found if each.namespace in namespaces] if namespaces else found
            for source in self.sources if found else ():
                oldest, rules = self.kept_from(source), source.settings.excluded
                found = [each for each in found if each.end > oldest and not any(map(rules.title, each.texts()))]
                found = [each for each in found if not (each.evidence and self._is_hidden(source, each, oldest))]
            return found

    def _is_hidden(self, source: SourceConfig, label: Inference, oldest: int) -> bool:
        start, end = label.start - SLOT, label.end + 1
        hidden = self.store.withheld(source.name, start, end).snapshots
        if not self.is_projected(source):
            logged = self.store.events(source.name, start, end)
            ruled = exclude_day(logged, source.settings.excluded).snapshots
            hidden += [old for old, new in zip(logged.snapshots, ruled, strict=True) if new.hidden != old.hidden]
        return label.start < oldest or label.rests_on(source.name, spans_of(hidden))

    def texts(self, actions: Sequence[Action]) -> dict[Action, str]:
        """Typed and clipboard text, read from the capture. Call this only on the operator's opt-in."""
        found: dict[Action, str] = {}
        for source in self.sources:
            wanted = [
                each
                for each in actions
                if each.source == source.name and each.op in ("text", "copy", "paste") and not each.private
            ]
            texts = source.capture.texts([(each.id, each.time) for each in wanted]) if wanted else dict[int, str]()
            found |= {each: texts[each.id] for each in wanted if each.id in texts}
        return found
