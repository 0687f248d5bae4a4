"""One day's logged events, and every way in which they can change."""

from bisect import bisect_left
from collections.abc import Callable, Collection, Sequence
from typing import Any

from msgspec.structs import replace

from ..events.errors import DayfoldError
from ..events.model import (
    BLANK,
    EXCLUDED,
    FORGOTTEN,
    MASKED,
    E,
    Event,
    Events,
    Input,
    RereadRange,
    Skip,
    Snapshot,
    View,
    order_of,
)
from ..events.time import LATEST, SLOT
from .attribution import split_by_machine
from .matching import Matcher, Selector
from .settings import Settings

MAX_ROWS_A_DAY = 2_000_000
# No snapshot has this id, so a click that carries it is looked at again.
STALE_TREES = (-1,)


def hide(event: E, reason: str) -> E:
    """The event without its text. Masking spares an input's app, which names the snapshots after it."""
    if isinstance(event, Snapshot):
        return replace(event, view=BLANK, hidden=reason)
    if isinstance(event, Input):
        app = event.app if reason == MASKED else ""
        return replace(event, app=app, role="", label="", resolution="", trees=(), hidden=reason)
    return event


def exclude(events: Events, rules: Matcher) -> Events:
    """The events with everything hidden that the standing rules match."""
    snapshots, inputs = events.snapshots, events.inputs
    if views := set(filter(rules.view, {each.view for each in snapshots})):
        snapshots = [hide(each, EXCLUDED) if each.view in views else each for each in snapshots]
    if apps := set(filter(rules.app, {each.app for each in inputs})):
        inputs = [hide(each, EXCLUDED) if each.app in apps else each for each in inputs]
    return Events(snapshots, inputs, events.skips)


def selected(events: Events, selector: Selector, settings: Settings) -> list[Snapshot | Input]:
    """The events of a day that the selector would forget."""
    rules = Matcher(selector.apps, selector.sites, selector.titles)

    def matches(view: View) -> bool:
        return (
            (not selector.apps or rules.app(view.app))
            and (not selector.sites or rules.site(view.site))
            and (not selector.titles or rules.title(view.title) or rules.title(view.url))
        )

    chosen: list[Snapshot | Input] = []
    for machine_events in split_by_machine(events, settings):
        # A snapshot is judged with the app that it borrowed, but the logged one is what gets hidden.
        logged = {id(named): original for original, named in machine_events.borrowers}
        chosen += [
            logged.get(id(each), each)
            for each in machine_events.snapshots + machine_events.nameless
            if each.time < selector.end and max(each.time, each.until - 1) >= selector.start and matches(each.view)
        ]
        chosen += [
            each
            for each in machine_events.inputs
            if selector.start <= each.time < selector.end and matches(View(each.app, each.label))
        ]
    return [each for each in chosen if each.hidden != FORGOTTEN]


def _successor(old: E, new: E) -> E:
    """A row that was read again keeps what was decided about it."""
    if isinstance(old, Skip) or isinstance(new, Skip):
        return new
    if old.hidden == FORGOTTEN or (old.hidden == MASKED and not new.hidden and not _gained_app(new)):
        return hide(new, old.hidden)
    if isinstance(old, Input) and isinstance(new, Input) and old.trees:
        unnamed = not (new.label or new.hidden) and (old.op, old.x, old.y) == (new.op, new.x, new.y)
        if unnamed:
            return replace(new, role=old.role, label=old.label, resolution=old.resolution, trees=old.trees)
    return new


def _gained_app(event: Event) -> bool:
    return isinstance(event, Snapshot) and bool(event.view.app)


def _text(event: Event) -> object:
    if isinstance(event, Snapshot):
        return event.view
    return (event.app, event.label) if isinstance(event, Input) else None


class DayLog:
    """The ordered events of one day, with a note of what has changed since the last commit."""

    def __init__(self, events: Events) -> None:
        self.events = events
        self.settle()

    def settle(self) -> None:
        self.changed_slots: set[int] = set()
        self.earliest_change = LATEST
        # Text left the log, so it must also leave older revisions and the store's files.
        self.erased = False
        self._arrived: list[Events] = []
        self._unsaved: set[int] | None = None

    def _note(self, time: int) -> None:
        self.changed_slots.add(time // SLOT)
        self.earliest_change = min(self.earliest_change, time)

    def _list_of(self, event: Event) -> list[Any]:
        if isinstance(event, Snapshot):
            return self.events.snapshots
        return self.events.inputs if isinstance(event, Input) else self.events.skips

    def put(self, event: Event, *, erasing: bool = False) -> None:
        """Replaces the logged event that has this one's time, kind and id."""
        events = self._list_of(event)
        index = bisect_left(events, order_of(event), key=order_of)
        if events[index] != event:
            if erasing and not self.erased and _text(events[index]) != _text(event):
                self.erased = self._was_saved(events[index])
            events[index] = event
            self._note(event.time)

    def _was_saved(self, event: Event) -> bool:
        if self._unsaved is None:
            self._unsaved = {id(each) for events in self._arrived for each in events}
        return id(event) not in self._unsaved

    def take(self, new: Events, reread_ranges: Sequence[RereadRange] = ()) -> None:
        """Adds or replaces the ordered `new` events, and drops what the reread ranges show to be gone."""
        gone: list[Event] = []
        if not reread_ranges:
            self._arrived.append(new)
        else:
            gone += self._sweep(self.events.snapshots, new.snapshots, reread_ranges)
            gone += self._sweep(self.events.inputs, new.inputs, reread_ranges)
            self._sweep(self.events.skips, new.skips, reread_ranges)
        gone += self._merge(self.events.snapshots, new.snapshots)
        gone += self._merge(self.events.inputs, new.inputs)
        self._merge(self.events.skips, new.skips)
        if gone:
            # A recorder of intervals cuts its newest ones anew all day; that erases nothing.
            views = {each.view for each in self.events.snapshots}
            self.erased |= any(not (isinstance(each, Snapshot) and each.until and each.view in views) for each in gone)
        if len(self.events) > MAX_ROWS_A_DAY:
            raise DayfoldError(
                f"one day holds more than {MAX_ROWS_A_DAY:,} rows, the limit; check the recorder's clock, "
                "or delete the runaway rows from the capture"
            )

    def _sweep(self, logged: list[E], read: list[E], reread_ranges: Sequence[RereadRange]) -> list[E]:
        present = set(map(order_of, read))
        kept: list[E] = []
        gone: list[E] = []
        for event in logged:
            reread = None if event.pruned or order_of(event) in present else _range_of(event, reread_ranges)
            if reread is None:
                kept.append(event)
                continue
            self._note(event.time)
            if event.time < reread.keep_before or event.id < reread.keep_below:
                kept.append(replace(event, pruned=True))
            else:
                gone.append(event)
        logged[:] = kept
        return gone

    def _merge(self, logged: list[E], new: list[E]) -> list[E]:
        """Returns the events whose text was overwritten."""
        if not new:
            return []
        cut = bisect_left(logged, order_of(new[0]), key=order_of)
        if cut == len(logged):
            logged += new
            self.changed_slots |= {each.time // SLOT for each in new}
            self._note(new[0].time)
            return []
        tail = {order_of(each): each for each in logged[cut:]}
        overwritten: list[E] = []
        for event in new:
            key = order_of(event)
            old = tail.get(key)
            if old == event:
                continue
            tail[key] = event = event if old is None else _successor(old, event)
            if event != old:
                self._note(event.time)
                if old is not None and _text(old) != _text(event):
                    overwritten.append(old)
        logged[cut:] = [tail[key] for key in sorted(tail)]
        return overwritten

    def apply(self, change: Callable[[Events], Events]) -> None:
        """Hides what `change` hides. It returns the same events in the same order."""
        for old, new in zip(list(self.events), change(self.events), strict=True):
            if new is not old:
                self.put(new, erasing=True)

    def doubt_trees(self, snapshots: Collection[int] | None = None) -> None:
        """Has clicks looked at again that were named from these snapshots' trees, or from any."""
        for event in self.events.inputs:
            if event.trees and (snapshots is None or any(tree in snapshots for tree in event.trees)):
                self.put(replace(event, trees=STALE_TREES))

    def pruned_until(self) -> int:
        """The time of the last snapshot that the capture no longer holds; 0 for none."""
        return max([each.time for each in self.events.snapshots if each.pruned], default=0)


def _range_of(event: Event, reread_ranges: Sequence[RereadRange]) -> RereadRange | None:
    for reread in reread_ranges:
        within = reread.kind == event.kind and reread.ids[0] <= event.id <= reread.ids[1]
        if within and any(start <= event.time < end for start, end in reread.spans):
            return reread
    return None
