"""The read side: a store's days, frames and actions for a window. Every query starts here."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator, Sequence
from copy import copy
from typing import Any, TypeVar

from ...events.errors import DayfoldError
from ...events.model import Action, Events
from ...events.source import Profile
from ...events.time import EARLIEST, LATEST, Window
from ...projections.attribution import actions_of, scenes_of
from ...projections.daylog import DayLog, exclude
from ...projections.fold import fold, inherit_uids
from ...projections.frames import Activity, Day, Frame, Tally, frame_order, mark_pruned, parse_uid
from ...projections.masking import apply_masks
from ...projections.settings import Feed
from ...store.reader import StoreReader
from ..config.resolved import Config
from .selection import window_of

T = TypeVar("T")

MAX_WINDOW_DAYS = 366
_CACHED = 48


class Memory:
    """Reads what the store holds. `Session.fresh` gives one that has caught up with the capture."""

    def __init__(self, config: Config) -> None:
        self.config, self.feeds = config, config.feeds
        self.calendar = config.settings.calendar
        self.store = StoreReader(config.store)
        # Why the store is behind the capture, if it is.
        self.stale: str | None = None
        self._cache: OrderedDict[Hashable, Any] = OrderedDict()

    def close(self) -> None:
        self.store.close()

    def of_source(self, name: str | None) -> "Memory":
        """A reader of one source, or of all. It shares this one's connection, and has its own `stale`."""
        narrowed = copy(self)
        if name:
            narrowed.feeds = [self.feed(name)]
            narrowed.calendar = narrowed.feeds[0].settings.calendar
        return narrowed

    def feed(self, name: str) -> Feed:
        for feed in self.feeds:
            if feed.name == name:
                return feed
        known = ", ".join(feed.name for feed in self.feeds[:20])
        raise DayfoldError(f"no source is named {name[:70]!r}; use one of: {known}")

    def positions(self) -> list[int]:
        """Changes with every commit."""
        return [self.store.position(feed.name) for feed in self.feeds]

    def profiles(self) -> list[Profile]:
        return [self.store.state(feed.name).profile for feed in self.feeds]

    def is_projected(self, feed: Feed) -> bool:
        """False while the store holds days under other settings. Its log is then folded for each query."""
        return self.store.state(feed.name).basis == feed.settings.basis

    def day_names(self, feed: Feed, window: Window) -> list[str]:
        """The days with events that the window touches."""
        calendar = feed.settings.calendar
        window = calendar.localize(window)
        if self.is_projected(feed):
            days = window.days or (calendar.day_of(window.start), calendar.day_of(window.end - 1))
            return [record.day for record in self.store.day_records(feed.name, days)]
        return calendar.days_holding(self.store.slot_starts(feed.name, window.start, window.end))

    def history(self) -> Window:
        """The whole days from the first that holds events to the last; today, when none does."""
        days = [day for feed in self.feeds for day in self.day_names(feed, Window(EARLIEST, LATEST))]
        return self.calendar.window(min(days), max(days)) if days else self.calendar.window(self.calendar.today())

    def range(
        self,
        *,
        day: str | None = None,
        hours: float | None = None,
        start: str | None = None,
        end: str | None = None,
    ) -> Window:
        """The window of a query over all history: without a start it begins where history does."""
        window = window_of(self.calendar, day=day, hours=hours, start=start, end=end)
        if window is None:
            return self.history()
        if end is not None and start is None and day is None and (whole := self.history()).start < window.start:
            days = (whole.days[0], window.days[1]) if whole.days and window.days else None
            return Window(whole.start, window.end, days)
        return window

    def cached(self, feed: Feed, day: str, purpose: str, make: Callable[[], T]) -> T:
        """What `make` derives from one whole day, kept until that day changes."""
        with self.store.snapshot():
            records = self.store.day_records(feed.name, (day, day))
            if not records or not self.is_projected(feed):
                return make()
            key = (feed.name, day, purpose)
            position, value = self._cache.pop(key, (0, None))
            if position != records[0].position:
                value = make()
            self._cache[key] = (records[0].position, value)
            if len(self._cache) > _CACHED:
                self._cache.popitem(last=False)
            return value

    def events(self, feed: Feed, window: Window) -> Events:
        """The logged events of a day, or of a part of one."""
        if self.is_projected(feed):
            return self.store.events(feed.name, window.start, window.end)
        # The log may hold what these settings hide, and what shades an event may lie outside the window.
        settings = feed.settings
        day = settings.calendar.window(settings.calendar.day_of(window.start))
        log = DayLog(exclude(self.store.events(feed.name, day.start, day.end), settings.excluded))
        for scene in scenes_of(log.events, settings):
            apply_masks(log, scene, 0)
        return log.events.between(window.start, window.end)

    def _fold(self, feed: Feed, day: str, window: Window) -> Day:
        events = self.events(feed, window)
        folded = fold(feed.name, day, events, feed.settings)
        mark_pruned(folded.frames, DayLog(events).pruned_until())
        return folded

    def whole_day(self, feed: Feed, day: str) -> Day:
        def read() -> Day:
            stored = self.store.day(feed.name, day) if self.is_projected(feed) else None
            return stored or self._fold(feed, day, feed.settings.calendar.window(day))

        return self.cached(feed, day, "frames", read)

    def part_of(self, feed: Feed, day: str, window: Window) -> Window | None:
        """The part of the day that the window covers; None when that is all of it."""
        whole = feed.settings.calendar.window(day)
        if window.days or (window.start <= whole.start and whole.end <= window.end):
            return None
        return Window(max(window.start, whole.start), min(window.end, whole.end))

    def sealed_days(self, feed: Feed, days: list[str], window: Window) -> set[str]:
        """The days for which what was stored at sealing can stand in: sealed, and wholly in the window."""
        if not days or not self.is_projected(feed):
            return set()
        edges = {day for day in (days[0], days[-1]) if self.part_of(feed, day, window)}
        return {each.day for each in self.store.day_records(feed.name, (days[0], days[-1])) if each.digest} - edges

    def day(self, feed: Feed, day: str, window: Window) -> Day:
        """A whole day comes from its projection; a part of one is folded from the logged events."""
        part = self.part_of(feed, day, window)
        if part is None:
            return self.whole_day(feed, day)
        with self.store.snapshot():
            folded = self._fold(feed, day, part)
            inherit_uids(folded, self.whole_day(feed, day))
        return folded

    def activity(self, window: Window) -> Activity:
        names = [(feed, day) for feed in self.feeds for day in self.day_names(feed, window)]
        if len({day for _, day in names}) > MAX_WINDOW_DAYS:
            raise DayfoldError(f"the window holds over {MAX_WINDOW_DAYS} days; narrow it, or use `summary` or `search`")
        days = [self.day(feed, day, window) for feed, day in names]
        frames = days[0].frames if len(days) == 1 else sorted((f for day in days for f in day.frames), key=frame_order)
        calendars = {feed.name: feed.settings.calendar for feed in self.feeds}
        tally = sum((day.tally for day in days), Tally())
        return Activity(window, frames, tally, self.config.settings.session_gap, self.calendar, calendars)

    def day_actions(self, feed: Feed, day: str) -> list[Action]:
        return actions_of(self.events(feed, feed.settings.calendar.window(day)), feed.settings, feed.name)

    def actions(self, window: Window) -> Iterator[Action]:
        """The window's enriched input: source after source, each in order of time."""
        for feed in self.feeds:
            own = feed.settings.calendar.localize(window)
            for day in self.day_names(feed, window):
                yield from (each for each in self.day_actions(feed, day) if own.start <= each.time < own.end)

    def frame_named(self, uid: str) -> Frame:
        """The frame, or the interruption, that has this uid."""
        source, instant = parse_uid(uid) or ("", 0)
        if EARLIEST <= instant < LATEST:
            feed = self.feed(source)
            if found := self.whole_day(feed, feed.settings.calendar.day_of(instant)).find(uid):
                return found
        raise DayfoldError(f"no frame has the uid {uid[:90]!r}; take one from `dayfold day` or get_activity")

    def texts(self, actions: Sequence[Action]) -> dict[Action, str]:
        """Typed and clipboard text, read from the capture. Call this only on the operator's opt-in."""
        found: dict[Action, str] = {}
        for feed in self.feeds:
            wanted = [
                each
                for each in actions
                if each.source == feed.name and each.op in ("text", "copy", "paste") and not each.private
            ]
            texts = feed.source.texts([(each.id, each.time) for each in wanted]) if wanted else dict[int, str]()
            found |= {each: texts[each.id] for each in wanted if each.id in texts}
        return found
