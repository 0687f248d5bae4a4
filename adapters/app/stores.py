"""The stores in the data folder, and which of them belongs to a capture: it is known by what it holds."""

import hashlib
import os
from bisect import bisect_left
from collections.abc import Callable
from contextlib import closing, suppress
from enum import IntEnum
from itertools import count
from pathlib import Path

from msgspec import Struct

from ...events.errors import DayfoldError
from ...events.model import FORGOTTEN, Input, Snapshot, order_of
from ...events.source import HEAD, Reading, Source
from ...events.time import EARLIEST, LATEST, SLOT
from ...projections.ledger.document import Json
from ...store.location import Location, require_key
from ...store.reader import StoreReader
from ..system import folders

DEFAULT_SOURCE = "local"
# How much of a store is compared with a capture: slots of its log, and rows of each kind in each.
_SLOTS, _ROWS = 8, 40
_ENOUGH = 5


class KnownStore(Struct, frozen=True):
    path: Path
    # Each source's capture, as last read. Empty if the store cannot be opened.
    captures: dict[str, str] = {}
    days: list[str] = []
    problem: str = ""

    def describe(self) -> str:
        extent = f"{len(self.days):,} day(s), {self.days[0]} to {self.days[-1]}" if self.days else "no days"
        return f"{self.path} ({self.problem or f'{extent}, from ' + ', '.join(list(self.captures.values())[:3])})"

    def to_json(self) -> Json:
        extent = {"first_day": self.days[0], "last_day": self.days[-1]} if self.days else {}
        entry: Json = {"location": str(self.path), "captures": self.captures, "days": len(self.days), **extent}
        return entry | ({"problem": self.problem} if self.problem else {})


def default_store(location: str) -> Path:
    """Where the store of a capture that is new at this location goes."""
    digest = hashlib.sha256(os.fsencode(location)).hexdigest()[:12]
    return folders.data_folder() / "stores" / f"{digest}.sqlite"


def _look_at(path: Path) -> KnownStore:
    try:
        with closing(StoreReader(Location(path))) as reader:
            names = reader.source_names() if reader.version() else []
            days = sorted({each.day for name in names for each in reader.day_records(name)})
            return KnownStore(path, {name: reader.state(name).location for name in names}, days)
    except DayfoldError as error:
        return KnownStore(path, problem=str(error))


def known_stores() -> list[KnownStore]:
    return [_look_at(path) for path in sorted((folders.data_folder() / "stores").glob("*.sqlite"))]


def _agree(logged: Snapshot | Input, captured: Snapshot | Input) -> bool:
    if isinstance(logged, Snapshot) and isinstance(captured, Snapshot):
        return bool(logged.hidden) or (logged.view.app, logged.view.title) == (captured.view.app, captured.view.title)
    return isinstance(logged, Input) and isinstance(captured, Input) and logged.op == captured.op


class Likeness(IntEnum):
    OTHER = 0
    # It holds the newest of the rows, and may have pruned the rest.
    SAME = 1
    WHOLE = 2


def likeness(store: Path, capture: Source, name: str = DEFAULT_SOURCE) -> Likeness:
    """How the capture stands to a sample of the store's rows. One that cannot be read is another."""
    sample: dict[tuple[int, int, int], Snapshot | Input] = {}
    try:
        with closing(StoreReader(Location(store))) as reader:
            slots = reader.slot_starts(name, EARLIEST, LATEST)
            for start in {*slots[-_SLOTS // 2 :], *slots[:: max(1, 2 * len(slots) // _SLOTS)]}:
                events = reader.events(name, start, start + SLOT)
                rows = (*events.snapshots[-_ROWS:], *events.inputs[-_ROWS:])
                sample |= {order_of(each): each for each in rows if not each.pruned}
            if not sample:
                return Likeness.OTHER
            fresh = capture.tail(reader.cursor_parts(name), Reading(), lambda view: False).reread(list(sample.values()))
    except DayfoldError:
        return Likeness.OTHER
    found = (*fresh.snapshots, *fresh.inputs)
    same = [each.time for each in found if (logged := sample.get(order_of(each))) and _agree(logged, each)]
    if not same or 10 * (len(found) - len(same)) > len(same):
        return Likeness.OTHER
    if len(same) == len(sample):
        return Likeness.WHOLE
    # Half of the sample from some row on must be there, and not so few rows that they could agree by chance.
    same, times = sorted(same, reverse=True), sorted(each.time for each in sample.values())
    held = (
        2 * rows >= len(times) - bisect_left(times, time)
        for rows, time in enumerate(same, 1)
        if rows >= min(_ENOUGH, len(same))
    )
    return Likeness.SAME if any(held) else Likeness.OTHER


def holds_same_capture(store: KnownStore, capture: Source) -> bool:
    return any(likeness(store.path, capture, name) for name in store.captures)


def _start_from(original: Path, target: Path, capture: Source) -> None:
    """A copy of a capture gets a copy of its store, if that knows what the capture does not: erased or pruned rows."""
    with suppress(DayfoldError), closing(StoreReader(Location(original))) as reader:
        capture.lag(reader.cursor_part(DEFAULT_SOURCE, HEAD))
        forgot = any(FORGOTTEN in each.skipped for each in reader.unframed_counts(DEFAULT_SOURCE))
        if forgot or any(each.pruned_until for each in reader.day_records(DEFAULT_SOURCE)):
            from ...store.backup import back_up

            back_up(Location(original), target)


def store_of(capture: Source, open_capture: Callable[[str], Source]) -> Path:
    """The capture's store, also after the capture was moved or renamed; a new name if it has none."""
    own = default_store(capture.location)
    if own.exists() and _look_at(own).captures.get(DEFAULT_SOURCE, "") in ("", capture.location):
        return own
    known = known_stores()
    stores = [each for each in known if list(each.captures) == [DEFAULT_SOURCE]]
    for store in stores:
        if store.captures[DEFAULT_SOURCE] == capture.location:
            return store.path
    taken = {store.path for store in stores}
    names = (default_store(capture.location + f"#{index}" * bool(index)) for index in count())
    new = next(path for path in names if path not in taken)
    copied: list[Path] = []
    for store in known:
        if store.problem:
            # It may be this capture's, so a missing key must not start a new one.
            require_key(store.path)
    # Of several, the one that goes furthest back.
    for store in sorted(stores, key=lambda each: each.days[:1]):
        if found := likeness(store.path, capture):
            if not likeness(store.path, open_capture(store.captures[DEFAULT_SOURCE])):
                return store.path
            copied += [store.path] * (found is Likeness.WHOLE)
    if copied:
        _start_from(copied[0], new, capture)
    return new
