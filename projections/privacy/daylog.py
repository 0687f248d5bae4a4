"""One day's logged events, and every way in which they can change."""

from bisect import bisect_left
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any, NamedTuple

from msgspec.structs import replace

from ...events.model import (
    BLANK,
    FORGOTTEN,
    MASKED,
    STILL,
    UNTOUCHED,
    VISITED,
    E,
    Event,
    Events,
    Input,
    RereadRange,
    Skip,
    Snapshot,
    order_of,
    time_of,
)
from ...events.time import LATEST, SLOT, Calendar
from .hiding import Key, hide

MAX_ROWS_A_DAY = 2_000_000
# No snapshot has this id, so a click that carries it is looked at again.
STALE_TREES = (-1,)


def overfull_problem(spans: Sequence[tuple[int, int]], calendar: Calendar) -> str:
    days = ", ".join(calendar.day_of(start) for start, _ in spans[:5])
    return (
        f"{days} holds more than {MAX_ROWS_A_DAY:,} rows, the limit, and is left out; check the recorder's clock, "
        "delete the runaway rows from the capture and run `dayfold sync`"
    )


class Loss(NamedTuple):
    """A stored event whose text has left the log, and what stands in its place, if anything."""

    old: Snapshot | Input
    new: Snapshot | Input | None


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


def _marks_forgotten_row(event: Event) -> bool:
    """It outlasts its row, which a restored capture may bring back. For an interval, its time is remembered."""
    return not isinstance(event, Skip) and event.hidden == FORGOTTEN and not is_cut_anew(event)


def is_cut_anew(event: Event) -> bool:
    """Whether it is an interval that may come back with other edges and another id."""
    return isinstance(event, Snapshot) and bool(event.until) and event.presence != VISITED


def is_retitled(old: Event, new: Event | None) -> bool:
    """A browser keeps one title for all visits of a page, and changes it often. That is nobody's erasure."""
    is_visit = isinstance(old, Snapshot) and old.presence == VISITED and bool(old.view.url)
    return is_visit and isinstance(old, Snapshot) and isinstance(new, Snapshot) and new.view.url == old.view.url


def _gained_app(event: Event) -> bool:
    return isinstance(event, Snapshot) and bool(event.view.app)


def _text(event: Event) -> object:
    """What was captured in it; None for nothing."""
    if isinstance(event, Snapshot):
        return None if event.view == BLANK else event.view
    parts = (event.app, event.label, event.context) if isinstance(event, Input) else ()
    return parts if any(parts) else None


def _identity(event: Event) -> tuple[object, ...]:
    """What a row keeps when it is given another id, even if it is hidden."""
    millisecond = event.time // 1000
    if isinstance(event, Snapshot):
        return millisecond, event.monitor
    if isinstance(event, Input):
        return millisecond, event.op, event.x, event.y, event.chars
    return millisecond, event.kind, event.reason


def _is_same_row(old: Event, new: Event) -> bool:
    if isinstance(old, Skip) or isinstance(new, Skip):
        return True
    if old.machine and new.machine and old.machine != new.machine:
        return False
    if isinstance(old, Snapshot) and isinstance(new, Snapshot) and not (old.hidden or new.hidden):
        return (old.view.app, old.view.title) == (new.view.app, new.view.title)
    return True


class DayLog:
    """The ordered events of one day, with a note of what has changed since the last commit."""

    def __init__(self, events: Events) -> None:
        self.events = events
        self.settle()

    def settle(self) -> None:
        self.changed_slots: set[int] = set()
        self.earliest_change = LATEST
        # Stored events as they were before they were hidden, overwritten or deleted.
        self._replaced: dict[Key, Snapshot | Input] = {}
        # Stored events were lost unseen, so their text may be anywhere in the day's projection.
        self.was_damaged = False
        self._arrived: list[Events] = []
        self._unsaved: set[int] | None = None

    @property
    def is_overfull(self) -> bool:
        return len(self.events) > MAX_ROWS_A_DAY

    @property
    def has_lost_text(self) -> bool:
        return self.was_damaged or any(self.losses())

    def losses(self) -> Iterator[Loss]:
        """The text that has left the log, and so must also leave older revisions and the store's files."""
        for old in self._replaced.values():
            new = self.find(old)
            if _text(old) and (new is None or _text(new) != _text(old)):
                yield Loss(old, new)

    def find(self, event: E) -> E | None:
        """The logged event that has this one's time, kind and id."""
        events = self._list_of(event)
        index = bisect_left(events, order_of(event), key=order_of)
        return events[index] if index < len(events) and order_of(events[index]) == order_of(event) else None

    def _note_replaced(self, old: Event) -> None:
        if not isinstance(old, Skip) and self._was_saved(old):
            self._replaced.setdefault(order_of(old), old)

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
            if erasing and _text(events[index]) != _text(event):
                self._note_replaced(events[index])
            events[index] = event
            self._note(event.time)

    def _was_saved(self, event: Event) -> bool:
        if self._unsaved is None:
            self._unsaved = {id(each) for events in self._arrived for each in events}
        return id(event) not in self._unsaved

    def take(self, new: Events, reread_ranges: Sequence[RereadRange] = ()) -> None:
        """Adds or replaces the ordered `new` events, and drops what the reread ranges show to be gone."""
        if not reread_ranges:
            self._arrived.append(new)
        gone = [
            *self._take(self.events.snapshots, self._keep_forgotten(new.snapshots), reread_ranges),
            *self._take(self.events.inputs, new.inputs, reread_ranges),
            *self._take(self.events.skips, new.skips, reread_ranges),
        ]
        views = {each.view for each in self.events.snapshots} if gone else ()
        for each in gone:
            # A recorder of intervals cuts its newest ones anew all day; that erases nothing.
            if not (isinstance(each, Snapshot) and each.until and each.view in views):
                self._note_replaced(each)

    def known(self, events: Events) -> Events:
        """Those of the events that are logged already."""
        return Events(
            list(filter(self.find, events.snapshots)),
            list(filter(self.find, events.inputs)),
            list(filter(self.find, events.skips)),
        )

    def clear(self) -> None:
        for event in self.events:
            self._note(event.time)
            self._note_replaced(event)
        self.events = Events()

    def _keep_forgotten(self, new: list[Snapshot]) -> list[Snapshot]:
        """More time for a forgotten row must not bring it back.

        A store from before calls counted lacks their untouched time, and a browser tells a visit's time at its end.
        """
        if not any(each.presence in (UNTOUCHED, VISITED) for each in new):
            return new
        older = (
            each for each in self.events.snapshots if each.hidden == FORGOTTEN and each.presence in ("", STILL, VISITED)
        )
        rows = {(each.machine, each.id) for each in older}
        return [
            hide(each, FORGOTTEN) if each.presence in (UNTOUCHED, VISITED) and (each.machine, each.id) in rows else each
            for each in new
        ]

    def _take(self, logged: list[E], new: list[E], reread_ranges: Sequence[RereadRange]) -> list[E]:
        """Returns the events that were deleted or overwritten."""
        gone = self._sweep(logged, new, reread_ranges) if reread_ranges else []
        return self._merge(logged, self._renumber(logged, new, gone)) + gone

    def _renumber(self, logged: list[E], new: list[E], gone: list[E]) -> list[E]:
        """Lets a row that has come back under another id succeed its old self, which leaves `logged` or `gone`."""
        start = bisect_left(logged, new[0].time - 1000, key=time_of) if new else len(logged)
        missing: dict[tuple[object, ...], list[E]] = {}
        for old in (*(each for each in logged[start:] if each.pruned), *gone):
            missing.setdefault(_identity(old), []).append(old)
        if not missing:
            return new
        successors: list[E] = []
        succeeded: set[int] = set()
        for event in new:
            twins = [each for each in missing.get(_identity(event), ()) if id(each) not in succeeded]
            if twins and (own := self.find(event)) and not own.pruned:
                twins = []
            old = next((each for each in twins if _is_same_row(each, event)), None)
            successors.append(event if old is None else _successor(old, event))
            if old is not None:
                succeeded.add(id(old))
                self._note(old.time)
                if _text(old) != _text(successors[-1]):
                    self._note_replaced(old)
        logged[start:] = [each for each in logged[start:] if id(each) not in succeeded]
        gone[:] = [each for each in gone if id(each) not in succeeded]
        return successors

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
            if event.time < reread.keep_before or event.id < reread.keep_below or _marks_forgotten_row(event):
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
        """Takes what `change` gives, which is the same events in the same order, hidden or brought back."""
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
        return max([each.time for each in self.events.snapshots if each.pruned and each.hidden != FORGOTTEN], default=0)


def _range_of(event: Event, reread_ranges: Sequence[RereadRange]) -> RereadRange | None:
    for reread in reread_ranges:
        within = reread.kind == event.kind and reread.ids[0] <= event.id <= reread.ids[1]
        if within and any(start <= event.time < end for start, end in reread.spans):
            return reread
    return None
