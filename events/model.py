"""The slim typed events that sources emit and the store logs.

Time is integer microseconds since the epoch. `(time, kind, id)` both orders events and names them.
Typed and clipboard text has no field here: only its length does.
"""

from typing import ClassVar

from msgspec import Struct

SNAPSHOT, INPUT = 0, 1
EXCLUDED, FORGOTTEN = "excluded", "forgotten"


class View(Struct, frozen=True, array_like=True, gc=False, cache_hash=True):
    """What a snapshot showed, already cleaned and stripped of secrets. Absent parts are empty."""

    app: str = ""
    title: str = ""
    site: str = ""
    url: str = ""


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
    # EXCLUDED or FORGOTTEN: the view is blank, and the snapshot only ends its neighbour's dwell.
    hidden: str = ""
    # The capture no longer holds the row, though the user did not ask to forget it.
    pruned: bool = False


class Input(Struct, array_like=True, gc=False):
    """One input event.

    `op` is click, key, text, copy, paste, scroll, move, focus, or element (a second row that names
    the click before it).
    """

    kind: ClassVar[int] = INPUT
    time: int
    id: int
    machine: str
    op: str
    # The recorder's own tag, which can be stale. The nearest snapshot is authoritative.
    app: str = ""
    chars: int = 0
    x: float | None = None
    y: float | None = None
    role: str = ""
    label: str = ""
    # native, exact, tolerance or zone; empty while unresolved; hidden beside a hidden snapshot.
    resolution: str = ""
    # The snapshots whose element trees were offered, so that a late snapshot prompts a new look.
    trees: tuple[int, ...] = ()
    hidden: str = ""
    pruned: bool = False


class Skip(Struct, array_like=True, gc=False):
    """A dated row that is no event, kept so that it can be counted."""

    time: int
    id: int
    kind: int
    reason: str
    pruned: bool = False


Event = Snapshot | Input | Skip
EventKey = tuple[int, int, int]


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
