"""The stores in the data folder, and which of them belongs to a capture: it is known by what it holds."""

import hashlib
import os
from bisect import bisect_left
from collections.abc import Callable, Iterable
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
from ...projections.settings.settings import THIS_MACHINE, SourceConfig
from ...store.location import Location, require_key
from ...store.reader import StoreReader
from ...store.sources import copy_source
from ..config.file import ConfigFile
from ..sources.screenpipe.layout import Layout
from ..sources.screenpipe.transport import FileTransport
from ..system import folders

DEFAULT_SOURCE = "local"
# How much of a store is compared with a capture: slots of its log, and rows of each kind in each.
_SLOTS, _ROWS = 8, 40
_ENOUGH = 5


class KnownStore(Struct, frozen=True):
    location: Location
    # Each source's capture, as last read. Empty if the store cannot be opened.
    captures: dict[str, str] = {}
    days: list[str] = []
    problem: str = ""
    # The config files that list its sources.
    listed_in: frozenset[str] = frozenset()
    is_backup: bool = False

    @property
    def path(self) -> Path:
        return self.location.path

    def describe(self) -> str:
        extent = f"{len(self.days):,} day(s), {self.days[0]} to {self.days[-1]}" if self.days else "no days"
        return f"{self.location} ({self.problem or f'{extent}, from ' + ', '.join(list(self.captures.values())[:3])})"

    def to_json(self) -> Json:
        extent = {"first_day": self.days[0], "last_day": self.days[-1]} if self.days else {}
        entry: Json = {"location": str(self.location), "captures": self.captures, "days": len(self.days), **extent}
        return entry | ({"problem": self.problem} if self.problem else {})


def default_store(location: str) -> Path:
    """Where the store of a capture that is new at this location goes."""
    digest = hashlib.sha256(os.fsencode(location)).hexdigest()[:12]
    return folders.data_folder() / "stores" / f"{digest}.sqlite"


def _look_at(location: Location) -> KnownStore:
    try:
        with closing(StoreReader(location)) as reader:
            states = {name: reader.state(name) for name in (reader.source_names() if reader.version() else [])}
            days = sorted({each.day for name in states for each in reader.day_records(name)})
            captures = {name: state.location for name, state in states.items()}
            listed_in = frozenset(state.listed_in for state in states.values()) - {""}
            return KnownStore(location, captures, days, "", listed_in, bool(reader.backup_origin()))
    except DayfoldError as error:
        return KnownStore(location, problem=str(error))


def known_stores(file: ConfigFile | None = None) -> list[KnownStore]:
    """Those in the data folder, and the one that the config file names."""
    locations = [Location(path) for path in sorted((folders.data_folder() / "stores").glob("*.sqlite"))]
    if file and file.store and ((named := Location(file.store)).url or named.path.exists()):
        locations.append(named)
    return list(map(_look_at, {str(each): each for each in locations}.values()))


def candidates() -> list[KnownStore]:
    """The data folder's stores, the likeliest first: no backup, and the one that goes furthest back."""
    stores = known_stores()
    for store in stores:
        if store.problem:
            # It may be the one, so a missing key must not start a new store.
            require_key(store.path)
    return sorted(stores, key=lambda each: (each.is_backup, each.days[:1]))


def listing_name(config: Path) -> str:
    """A config file's name in a store. It does not change when the data folder or the home folder moves."""
    path, folder = config.resolve(), folders.data_folder().resolve()
    if path == folders.config_file().resolve():
        return "config.toml"
    return path.relative_to(folder).as_posix() if path.is_relative_to(folder) else str(path)


def store_listed_in(config: Path, sources: Iterable[SourceConfig]) -> Path:
    """The store of a config file's sources, also after the file or the data folder was moved."""
    own, name = default_store(str(config.resolve())), listing_name(config)
    if own.exists():
        return own
    stores, sources = candidates(), list(sources)
    if store := next((each for each in stores if name in each.listed_in), None):
        return store.path
    for store in stores:
        # Format 1 names no config file. The store of one capture is not a list's.
        is_free = not any(os.path.exists(each) or not os.path.isabs(each) for each in store.listed_in)
        is_list = store.listed_in or list(store.captures) != [DEFAULT_SOURCE]
        if is_free and is_list and any(each.name in sources_reading(store, each.capture) for each in sources):
            return store.path
    return own


def _agree(logged: Snapshot | Input, captured: Snapshot | Input) -> bool:
    if isinstance(logged, Snapshot) and isinstance(captured, Snapshot):
        return bool(logged.hidden) or (logged.view.app, logged.view.title) == (captured.view.app, captured.view.title)
    return isinstance(logged, Input) and isinstance(captured, Input) and logged.op == captured.op


class Likeness(IntEnum):
    OTHER = 0
    # It holds the newest of the rows, and may have pruned the rest.
    SAME = 1
    WHOLE = 2


def likeness(store: Location, capture: Source, name: str = DEFAULT_SOURCE) -> Likeness:
    """How the capture stands to one of the store's sources. One that cannot be read is another."""
    if found := _likeness_of_rows(store, capture, name):
        return found
    # The built-in recorder's capture says who it is, even when it has pruned every row that the store has.
    with suppress(DayfoldError), closing(StoreReader(store)) as reader:
        if identity := reader.state(name).info.identity:
            with FileTransport(Path(capture.location)).session() as select:
                return Likeness(Layout(select, capture.location).identity() == identity)
    return Likeness.OTHER


def _likeness_of_rows(store: Location, capture: Source, name: str) -> Likeness:
    sample: dict[tuple[int, int, int], Snapshot | Input] = {}
    try:
        with closing(StoreReader(store)) as reader:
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


def sources_reading(store: KnownStore, capture: Source) -> list[str]:
    """The names of the store's sources that are this capture, or a copy of it."""
    places = store.captures.items()
    return [name for name, place in places if place == capture.location or likeness(store.location, capture, name)]


def _start_from(original: Path, target: Path, capture: Source) -> None:
    """A copy of a capture gets a copy of its store, if that knows what the capture does not: erased or pruned rows."""
    with suppress(DayfoldError), closing(StoreReader(Location(original))) as reader:
        capture.lag(reader.cursor_part(DEFAULT_SOURCE, HEAD))
        forgot = any(FORGOTTEN in each.skipped for each in reader.unframed_counts(DEFAULT_SOURCE))
        if forgot or any(each.pruned_until for each in reader.day_records(DEFAULT_SOURCE)):
            from ...store.backup import back_up

            back_up(Location(original), target, marked=False)


def _came_along(store: KnownStore) -> bool:
    """Whether the whole data folder was copied, so that the store's old capture has a store of its own beside it."""
    twin = Path(store.captures[DEFAULT_SOURCE]).parent / "stores" / store.path.name
    return twin.exists() and not twin.samefile(store.path)


def store_of(capture: Source, open_capture: Callable[[str], Source], *, only_look: bool = False) -> Path:
    """The capture's store, also after the capture was moved or renamed; a new name if it has none."""
    own = default_store(capture.location)
    if own.exists() and _look_at(Location(own)).captures.get(DEFAULT_SOURCE, "") in ("", capture.location):
        return own
    stores = [each for each in candidates() if list(each.captures) == [DEFAULT_SOURCE] and not each.listed_in]
    for store in stores:
        if store.captures[DEFAULT_SOURCE] == capture.location:
            return store.path
    names = (default_store(capture.location + f"#{index}" * bool(index)) for index in count())
    new = next(path for path in names if not (path.exists() and _look_at(Location(path)).captures))
    copied: list[Path] = []
    for store in stores:
        if found := likeness(store.location, capture):
            if _came_along(store) or not likeness(store.location, open_capture(store.captures[DEFAULT_SOURCE])):
                return store.path
            copied += [store.path] * (found is Likeness.WHOLE)
    if copied and not only_look:
        _start_from(copied[0], new, capture)
    for store in () if copied or only_look else (each for each in candidates() if THIS_MACHINE in each.listed_in):
        # It is a copy of one of this machine's captures, so what was forgotten there must stay so.
        for name in [name for name in store.captures if likeness(store.location, capture, name) is Likeness.WHOLE][:1]:
            copy_source(store.location, name, Location(new), DEFAULT_SOURCE)
    return new
