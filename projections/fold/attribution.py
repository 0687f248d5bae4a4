"""Nearest-snapshot attribution: which snapshot each input belongs to, one machine at a time."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import pairwise

from msgspec import Struct

from ...events.model import (
    BLANK,
    EXCLUDED,
    FORGOTTEN,
    HANDHELD,
    MASKED,
    UNKNOWN_MACHINE,
    UNTOUCHED,
    Action,
    Events,
    Input,
    Snapshot,
    View,
    time_of,
)
from ...events.time import SECOND, length_of, merge_spans
from ..settings.settings import Settings
from .dwell import with_dwell
from .focus import TextGuard, stray_inputs
from .frames import UnframedCounts
from .naming import NamedSnapshots, is_hidden_itself
from .presence import IDLE_AFTER, find_idleness

PAIRING = 5 * SECOND
LOOSE_PAIRING = SECOND
STAND_IN = 5 * SECOND
ACTION_OPS = frozenset({"click", "key", "text", "copy", "paste"})
_COUNTERS = {
    "key": "keys",
    "text": "keys",
    "click": "clicks",
    "copy": "copies",
    "paste": "pastes",
    "keys": "keys",
    "clicks": "clicks",
}


def max_lookaround(settings: Settings) -> int:
    """How far away an event can be and still change what is attributed to a snapshot.

    A snapshot's inputs lie within one session gap, their other candidates within two, and the inputs
    that lend those an app within three. An idle stretch is known once it has been seen for `IDLE_AFTER`.
    """
    gap, cap = settings.session_gap, settings.dwell_cap
    return max(3 * gap + cap + PAIRING + STAND_IN, 2 * gap + 2 * cap + IDLE_AFTER)


class AttributedSnapshot(Struct, array_like=True, gc=False):
    """A snapshot with the input that belongs to it. A hidden one has a blank view."""

    time: int
    id: int
    view: View
    until: int
    device: str = ""
    # Only a call or a tab with sound says that somebody was there.
    untouched: bool = False
    keys: int = 0
    clicks: int = 0
    copies: int = 0
    pastes: int = 0
    engaged: bool = False
    # The idle stretches within the longest dwell that it can earn.
    idle: tuple[tuple[int, int], ...] = ()
    # It would be idle, if it were not a call or a video.
    watched: bool = False


class MachineEvents:
    """One machine's ordered events, related to each other."""

    def __init__(self, snapshots: list[Snapshot], inputs: list[Input], settings: Settings) -> None:
        self.inputs = inputs
        self._settings = settings
        named = NamedSnapshots(snapshots, inputs, settings)
        self.snapshots, self.borrowers, self.nameless = named.usable, named.borrowers, named.nameless
        self._times = [snapshot.time for snapshot in self.snapshots]
        # For each input, the index of its snapshot, or -1.
        self.owners = self._find_owners()
        self._strays = stray_inputs(snapshots, inputs, settings)
        for index in self._strays:
            if self.owners[index] >= 0 and not self.snapshots[self.owners[index]].hidden:
                self.owners[index] = -1
        # Clicks and the rows that carry their elements, by index into `inputs`.
        self.element_of = self._pair_elements()

    def _find_owners(self) -> list[int]:
        gap = self._settings.session_gap
        # Of snapshots at one instant the first stands for all, and a tie goes to the earlier instant.
        first_at = dict(zip(reversed(self._times), range(len(self._times) - 1, -1, -1), strict=True))
        instants = sorted(first_at)
        if not instants:
            return [-1] * len(self.inputs)
        borders = [(earlier + later) // 2 for earlier, later in pairwise(instants)]
        return [
            first_at[nearest] if -gap <= (nearest := instants[bisect_left(borders, time)]) - time <= gap else -1
            for time in map(time_of, self.inputs)
        ]

    def _pair_elements(self) -> dict[int, int]:
        inputs = self.inputs
        pairs: dict[int, int] = {}
        for index in [index for index, event in enumerate(inputs) if event.op == "element"]:
            row, loose = inputs[index], None
            for earlier in range(index - 1, -1, -1):
                click = inputs[earlier]
                if row.time - click.time > PAIRING:
                    break
                if click.op != "click":
                    continue
                if (click.x, click.y) == (row.x, row.y):
                    loose = earlier
                    break
                if loose is None and row.time - click.time <= LOOSE_PAIRING:
                    loose = earlier
            if loose is not None:
                pairs[loose] = index
        return pairs

    def inputs_between(self, start: int, end: int) -> range:
        return range(bisect_left(self.inputs, start, key=time_of), bisect_left(self.inputs, end, key=time_of))

    def attributed(self) -> dict[str, list[AttributedSnapshot]]:
        """Each monitor's attributed snapshots, in order."""
        attributed = [
            AttributedSnapshot(
                each.time,
                each.id,
                BLANK if each.hidden else each.view,
                each.until,
                _device_of(each),
                each.presence == UNTOUCHED,
            )
            for each in self.snapshots
        ]
        self._mark_idleness(attributed)
        for event, owner in zip(self.inputs, self.owners, strict=True):
            if owner < 0 or (event.hidden and event.hidden != MASKED):
                continue
            op, target = event.op, attributed[owner]
            if op == "click":
                target.clicks += 1
            elif op in ("text", "keys"):
                target.keys += event.chars
            elif op == "key":
                target.keys += 1
            elif op == "copy":
                target.copies += 1
            elif op == "paste":
                target.pastes += 1
            elif op == "clicks":
                target.clicks += event.chars
            elif op != "scroll":
                continue
            target.engaged = True
        by_monitor: dict[str, list[AttributedSnapshot]] = {}
        for snapshot, target in zip(self.snapshots, attributed, strict=True):
            by_monitor.setdefault(snapshot.monitor, []).append(target)
        machine = self.snapshots[0].machine if attributed else ""
        return {monitor_name(machine, monitor): each for monitor, each in by_monitor.items()}

    def _mark_idleness(self, attributed: list[AttributedSnapshot]) -> None:
        cap, times = self._settings.dwell_cap, self._times
        stretches, watched = find_idleness(self.snapshots, self.inputs, self._settings)
        for start, end in stretches:
            for each in attributed[bisect_right(times, start - cap) : bisect_left(times, end)]:
                each.idle += ((max(start, each.time), min(end, each.time + cap)),)
        for index in watched:
            attributed[index].watched = attributed[index].untouched = True

    def unframed(self, start: int, end: int) -> UnframedCounts:
        """The rows from `start` up to `end` that reach no frame, and those that had to be repaired."""
        hidden = [each.hidden for each in self.snapshots]
        first, after = bisect_left(self._times, start), bisect_left(self._times, end)
        skipped = Counter(filter(None, hidden[first:after]))
        skipped["no_app"] = sum(start <= each.time < end for each in self.nameless)
        borrowed = sum(start <= each.time < end and not each.hidden for _, each in self.borrowers)
        unattributed: Counter[str] = Counter()
        paired = set(self.element_of.values())
        inputs, owners = self.inputs, self.owners
        for index in self.inputs_between(start, end):
            event, owner = inputs[index], owners[index]
            if event.hidden and event.hidden != MASKED:
                skipped[event.hidden] += 1
            elif owner >= 0 and hidden[owner]:
                skipped[hidden[owner]] += 1
            elif event.op == "element":
                skipped["element_without_click"] += index not in paired
            elif owner < 0 and event.op in _COUNTERS:
                unattributed[_COUNTERS[event.op]] += event.chars if event.op in ("text", "keys", "clicks") else 1
        private = self._private_spans(start, end) if any(hidden) else {}
        time = sum(map(length_of, private.values()))
        return UnframedCounts() + UnframedCounts(unattributed, skipped, {"app_from_input": borrowed}, time, private)

    def _private_spans(self, start: int, end: int) -> dict[str, list[tuple[int, int]]]:
        """By monitor, the dwell of the hidden snapshots from `start` up to `end`."""
        spans: dict[str, list[tuple[int, int]]] = {}
        for each, dwell in with_dwell(self.snapshots, self._settings):
            if each.hidden in (EXCLUDED, FORGOTTEN, MASKED) and dwell and start <= each.time < end:
                spans.setdefault(monitor_name(each.machine, each.monitor), []).append((each.time, each.time + dwell))
        return {monitor: merge_spans(own) for monitor, own in spans.items()}

    def masked_inputs(self) -> set[int]:
        """The inputs whose labels could describe a hidden window: the nearest, the one just left, or one unseen."""
        snapshots, gap = self.snapshots, self._settings.session_gap
        masked = set(self._strays)
        if not masked and not any(each.hidden for each in snapshots) and not any(each.hidden for each in self.inputs):
            return masked
        for index, (event, owner) in enumerate(zip(self.inputs, self.owners, strict=True)):
            before = bisect_right(self._times, event.time) - 1
            if owner >= 0 and (
                snapshots[owner].hidden
                or (before >= 0 and snapshots[before].hidden and event.time - self._times[before] <= gap)
            ):
                masked.add(index)
        for click, row in self.element_of.items():
            if click in masked or is_hidden_itself(self.inputs[click].hidden):
                masked.add(row)
        return masked

    def trees_for(self, index: int) -> tuple[int, ...]:
        """The snapshots whose element trees may name a click, best first: its own, then stand-ins."""
        owner = self.owners[index]
        if owner < 0:
            return ()
        own, time = self.snapshots[owner], self.inputs[index].time
        near = self.snapshots[bisect_left(self._times, time - STAND_IN) : bisect_right(self._times, time + STAND_IN)]
        others = [
            (abs(each.time - time), each.time, each.id)
            for each in near
            if each is not own and each.view.app == own.view.app and each.view.site == own.view.site
        ]
        return (own.id, *[other[2] for other in sorted(others)[:4]])

    def actions(self, source: str, ops: Collection[str]) -> Iterator[Action]:
        """The attributed, visible input, each with its snapshot's view."""
        masked, guard = self.masked_inputs(), TextGuard(self._settings)
        # A click has no text to guard, and following the focus through every input is most of the work.
        only_clicks = set(ops) == {"click"}
        for index, (event, owner) in enumerate(zip(self.inputs, self.owners, strict=True)):
            if event.op == "element" or (only_clicks and event.op != "click"):
                continue
            named = event
            if index in self.element_of:
                # On Windows the click's own row carries the element that had the focus before it.
                row = self.inputs[self.element_of[index]]
                is_stale = event.resolution == "native" and row.role
                named = row if row.label or is_stale or not event.label else event
            snapshot = self.snapshots[owner] if owner >= 0 else None
            unseen = index in masked or is_hidden_itself(event.hidden)
            private = only_clicks or guard.is_private(event, named, snapshot.view if snapshot else BLANK, unseen=unseen)
            if not snapshot or snapshot.hidden or event.op not in ops or is_hidden_itself(event.hidden):
                continue
            yield Action(
                event.time,
                event.id,
                event.op,
                snapshot.view,
                named.role,
                named.label,
                named.resolution,
                event.chars,
                snapshot.id,
                abs(snapshot.time - event.time) // 1000,
                event.app,
                event.machine,
                source,
                snapshot.time,
                monitor_name(snapshot.machine, snapshot.monitor),
                private,
                event.key,
                named.context,
            )


def _device_of(snapshot: Snapshot) -> str:
    """ActivityWatch's Android app often gives no host name."""
    return "phone" if snapshot.presence == HANDHELD and snapshot.machine == UNKNOWN_MACHINE else snapshot.machine


def monitor_name(machine: str, monitor: str) -> str:
    return f"{machine}/{monitor}" if machine else monitor


def split_by_machine(events: Events, settings: Settings) -> list[MachineEvents]:
    """Each machine's events apart, since input never crosses machines."""
    machines = {each.machine for each in events.snapshots} | {each.machine for each in events.inputs}
    if len(machines) == 1:
        return [MachineEvents(events.snapshots, events.inputs, settings)]
    return [
        MachineEvents(
            [each for each in events.snapshots if each.machine == machine],
            [each for each in events.inputs if each.machine == machine],
            settings,
        )
        for machine in sorted(machines)
    ]


def count_unframed(events: Events, by_machine: list[MachineEvents], start: int, end: int) -> UnframedCounts:
    skipped = Counter(skip.reason for skip in events.skips if start <= skip.time < end)
    return sum(
        (machine_events.unframed(start, end) for machine_events in by_machine),
        UnframedCounts() + UnframedCounts(skipped=skipped),
    )


def actions_of(events: Events, settings: Settings, source: str = "", ops: Collection[str] = ACTION_OPS) -> list[Action]:
    actions = [
        action
        for machine_events in split_by_machine(events, settings)
        for action in machine_events.actions(source, ops)
    ]
    return sorted(actions, key=time_of)
