"""The slim typed events that sources emit and the store logs.

Time is integer microseconds since the epoch. `(time, kind, id)` both orders events and names them.
Typed and clipboard text has no field here: only its length does.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import chain
from operator import attrgetter
from typing import ClassVar, TypeVar

from msgspec import Struct

SNAPSHOT, INPUT = 0, 1

# Why an event's text is blank. The first two are the user's wish. MASKED follows from a neighbour that
# is one of them, so a late row can undo it.
EXCLUDED, FORGOTTEN, MASKED = "excluded", "forgotten", "shaded"
# Nobody was there: the screen was locked, or the recorder paused. Such time is not private, it is no time at all.
AWAY = "away"

# What a recorder knows of the user's presence. VOUCHED: it sees no input, and has itself left out the time away.
# UNTOUCHED: no key was touched, and a call or a tab with sound was in front.
# HANDHELD: it is a phone, whose recorder sees an app only while the screen is on.
# STILL: it takes the user to be there, but has counted no input for three minutes or more.
# VISITED: it is a browser's history, which knows no more than that the page was opened, and at times for how long.
VOUCHED, UNTOUCHED, HANDHELD, STILL, VISITED = "vouched", "untouched", "handheld", "still", "visited"
# ActivityWatch's host name for a machine that gave none.
UNKNOWN_MACHINE = "unknown"


class View(Struct, frozen=True, array_like=True, gc=False, cache_hash=True, omit_defaults=True):
    """What a snapshot showed, already cleaned and stripped of secrets. Absent parts are empty."""

    app: str = ""
    title: str = ""
    site: str = ""
    url: str = ""
    # From an editor's own watcher; tmux's gives only its folder, as `project`. The first two are paths.
    file: str = ""
    project: str = ""
    branch: str = ""


BLANK = View()


class Snapshot(Struct, array_like=True, gc=False):
    """One look at one monitor."""

    kind: ClassVar[int] = SNAPSHOT
    time: int
    id: int
    machine: str
    monitor: str
    view: View
    # Recorders of intervals state where the dwell ends. 0: it runs to the monitor's next snapshot.
    until: int = 0
    # A hidden snapshot has a blank view. It stays so that its time goes to no neighbour.
    hidden: str = ""
    # The capture no longer holds the row, though the user did not ask to forget it.
    pruned: bool = False
    # VOUCHED, UNTOUCHED, HANDHELD, STILL, VISITED, or empty.
    presence: str = ""


class Input(Struct, array_like=True, gc=False):
    """One input event.

    `op` is click, key, text, copy, paste, scroll, move, focus, or element (a second row that names
    the click before it). A recorder that only counts gives keys and clicks, with the number in `chars`.
    """

    kind: ClassVar[int] = INPUT
    time: int
    id: int
    machine: str
    op: str
    # The recorder's own tag, which can be stale. The nearest snapshot is authoritative.
    app: str = ""
    chars: int = 0
    x: int | float | None = None
    y: int | float | None = None
    role: str = ""
    label: str = ""
    # native, exact, tolerance, guess or zone; empty while unresolved.
    resolution: str = ""
    # The snapshots whose element trees were offered, so that a late snapshot prompts a new look.
    trees: tuple[int, ...] = ()
    hidden: str = ""
    pruned: bool = False
    # A control key or shortcut, such as Enter or Ctrl+S; never a character. Of text: Tab if it holds one, else
    # Enter if it ends with that.
    key: str = ""
    # What surrounds the control. Captured text, like `label`.
    context: str = ""
    # A digest of the title of the window that the recorder says it went to; 0 for none.
    window: int = 0


class Skip(Struct, array_like=True, gc=False):
    """A dated row that is no event, kept so that it can be counted."""

    time: int
    id: int
    kind: int
    reason: str
    pruned: bool = False


Event = Snapshot | Input | Skip
E = TypeVar("E", bound=Event)
order_of = attrgetter("time", "kind", "id")
time_of = attrgetter("time")


def between(events: list[E], start: int, end: int) -> list[E]:
    """The part of an ordered list from `start` up to `end`."""
    return events[bisect_left(events, start, key=time_of) : bisect_left(events, end, key=time_of)]


class Events(Struct):
    """Events by type. Everywhere but in a source's output, each list is in order."""

    snapshots: list[Snapshot] = []
    inputs: list[Input] = []
    skips: list[Skip] = []

    def __len__(self) -> int:
        return len(self.snapshots) + len(self.inputs) + len(self.skips)

    def __iter__(self) -> Iterator[Event]:
        return chain(self.snapshots, self.inputs, self.skips)

    def between(self, start: int, end: int) -> "Events":
        return Events(
            between(self.snapshots, start, end),
            between(self.inputs, start, end),
            between(self.skips, start, end),
        )

    def extend(self, later: "Events") -> None:
        self.snapshots += later.snapshots
        self.inputs += later.inputs
        self.skips += later.skips

    def sort(self) -> None:
        # Two passes on plain numbers are several times quicker than one on tuples.
        for events in (self.snapshots, self.inputs):
            events.sort(key=attrgetter("id"))
            events.sort(key=time_of)
        self.skips.sort(key=order_of)


class RereadRange(Struct, frozen=True):
    """A part of the capture that was read again in full: what the log holds there and it lacks is gone.

    It covers events of `kind` with an id in `ids` (inclusive) and a time in one of `spans` (half-open).
    Those older than `keep_before`, or with an id under `keep_below`, went to retention and are kept.
    """

    kind: int
    spans: list[tuple[int, int]]
    ids: tuple[int, int] = (-(2**63), 2**63 - 1)
    keep_before: int = 0
    keep_below: int = -(2**63)


class Action(Struct, frozen=True, gc=False):
    """A click, key, text, copy or paste, enriched with the view of its nearest snapshot."""

    time: int
    id: int
    op: str
    view: View
    role: str = ""
    label: str = ""
    resolution: str = ""
    chars: int = 0
    snapshot_id: int = 0
    distance_ms: int = 0
    # The recorder's own tag for the event, which the view's app overrules.
    tagged_app: str = ""
    machine: str = ""
    source: str = ""
    snapshot_time: int = 0
    monitor: str = ""
    # It may have gone to a hidden window or a password field, so its text is never read.
    private: bool = False
    # As those of `Input`.
    key: str = ""
    context: str = ""
