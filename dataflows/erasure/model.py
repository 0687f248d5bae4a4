"""An erasure as a value. A dry run prints it, and `carry_out` does exactly what it says."""

from collections import Counter
from collections.abc import Collection, Iterable
from typing import Protocol

import msgspec
from msgspec import Struct, field

from ...events.model import Input, Snapshot, order_of
from ...projections.privacy.hiding import Key


class Rows:
    """The keys of some events. They are packed, since forgetting two years names millions."""

    def __init__(self, events: Iterable[Snapshot | Input] = ()) -> None:
        self._packed = msgspec.msgpack.encode(list(map(order_of, events)))

    def unpacked(self) -> set[Key]:
        return msgspec.msgpack.decode(self._packed, type=set[Key])


class ErasedDay(Struct):
    day: str
    # The time on screen that goes.
    time: int = 0
    # All of the day leaves the store.
    whole: bool = False
    # These lose their text in the log.
    forgotten: Rows = field(default_factory=Rows)
    # These leave the events that an exclusion has set aside.
    withheld: Rows = field(default_factory=Rows)
    # These lose their text in the built-in recorder's capture.
    blanked: Rows = field(default_factory=Rows)
    # For the report of a `forget`: its snapshots by site or app, and the inputs that match by themselves.
    places: Counter[str] = field(default_factory=Counter[str])
    inputs: int = 0


class Pruning(Struct):
    """The rows of the built-in recorder's capture before `end`. Those with higher ids have not been read."""

    end: int
    last_snapshot: int = -1
    last_input: int = -1
    time: int = 0


class Erasure(Struct):
    source: str
    days: list[ErasedDay] = []
    # The ids of tier-2 labels and of answers about projects, and of the subjects that the other answers lose.
    labels: list[str] = []
    subjects: list[int] = []
    # (start, end, machine or None for all): whatever arrives there later is forgotten too.
    forgotten_times: list[tuple[int, int, str | None]] = []
    pruning: Pruning | None = None

    @property
    def time(self) -> int:
        return sum(day.time for day in self.days)


class OwnCapture(Protocol):
    """The built-in recorder's file, which erasure and retention reach. Its methods raise `SourceError`."""

    def blank(self, rows: Collection[Key]) -> dict[int, int]:
        """Takes the text out of these rows, and out of the snapshots' input. Returns that input's snapshots, by id."""
        ...

    def has_rows_before(self, end: int) -> bool: ...

    def prune(self, pruning: Pruning) -> None: ...

    def scrub(self) -> None:
        """Rewrites the file, if anything was taken out, so that no byte of that stays."""
        ...
