"""One memory: the store that holds all of this machine's captures, each as a source.

While there is one capture, it has a store to itself. When a second appears, the store that goes furthest back takes it
in. If the second had a store too, that is copied in, since it knows what was pruned and what was forgotten.
"""

import os
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import closing
from itertools import count
from pathlib import Path

from msgspec import Struct

from ...events.errors import StoreError
from ...events.logger import log
from ...events.source import Source
from ...projections.settings.settings import THIS_MACHINE, Settings
from ...store.location import Location
from ...store.reader import StoreReader
from ...store.records import SourceState
from ...store.sources import copy_source, forgotten_times, start_source
from ..sources.browsers.profiles import FILE_NAMES, browser_of
from ..sources.detect import usual_places
from ..system.folders import recorder_capture
from .stores import DEFAULT_SOURCE, KnownStore, default_store, likeness, store_of


class Machine(Struct):
    store: Location
    # Each source's capture, by its name.
    captures: dict[str, str]
    # The names of those that are gone, or are no longer asked for.
    retired: set[str]
    # The sources that the store lacks, each with the store that has held its capture so far, if any has.
    joining: dict[str, Location | None]


def machine_store(stores: Sequence[KnownStore]) -> KnownStore | None:
    found = [each for each in stores if THIS_MACHINE in each.listed_in]
    return min(found, key=lambda each: (each.is_backup, each.days[:1]), default=None)


def name_for(location: str, taken: Collection[str]) -> str:
    path, kinds = Path(location), {place.resolve(): kind.name for place, kind in usual_places().items()}
    name = kinds.get(path, "capture").partition("-")[0]
    if path == recorder_capture().resolve():
        name = "recorder"
    elif path.name in FILE_NAMES:
        name = browser_of(path).lower().removesuffix(" browser").rpartition(" ")[2]
    names = (f"{name}-{number}" if number > 1 else name for number in count(1))
    return next(each for each in names if each not in {known.lower() for known in taken})


def _left_behind(stores: Sequence[KnownStore]) -> Iterator[KnownStore]:
    """The stores of recorders that have been uninstalled."""
    gone = {str(path.resolve()) for path in usual_places() if not os.path.exists(path)}
    for store in stores:
        if store.days and not (store.listed_in or store.is_backup) and store.captures.get(DEFAULT_SOURCE) in gone:
            yield store


def plan(
    locations: Sequence[str],
    stores: Sequence[KnownStore],
    open_capture: Callable[[str], Source],
    *,
    named: Location | None,
    has_history: bool,
) -> Machine | None:
    """None while there is one recorder or none. `named` is the store that the config file names. Nothing is written."""
    main = next((each for each in stores if str(each.location) == str(named)), None) if named else machine_store(stores)
    held = dict(main.captures) if main else {}
    left = (
        [] if named else [each for each in _left_behind(stores) if each.captures[DEFAULT_SOURCE] not in held.values()]
    )
    if not (has_history or (main and THIS_MACHINE in main.listed_in) or (locations and len(locations) + len(left) > 1)):
        return None
    origins: dict[str, KnownStore | None] = {}
    for location in (each for each in locations if each not in held.values()):
        capture, free = open_capture(location), [name for name, old in held.items() if old not in locations]
        if moved := main and next((name for name in free if likeness(main.location, capture, name)), None):
            held[moved] = location
            continue
        path = store_of(capture, open_capture, only_look=True)
        origins[location] = next(
            (each for each in stores if each.path == path and each.captures and each is not main), None
        )
    origins |= {
        each.captures[DEFAULT_SOURCE]: each for each in left if all(each is not own for own in origins.values())
    }
    if not (main or named) and any(origins.values()):
        main = min(filter(None, origins.values()), key=lambda each: (not each.days, each.days[:1], str(each.path)))
        held[DEFAULT_SOURCE] = location = next(key for key, own in origins.items() if own is main)
        del origins[location]
        held = main.captures | held
    joining: dict[str, Location | None] = {}
    for location, origin in sorted(origins.items(), key=lambda each: (not each[1], each[0])):
        if location not in held.values():
            held[name := name_for(location, held)] = location
            joining[name] = origin and origin.location
    retired = {name for name, place in held.items() if place not in locations or _is_gone(place, name not in joining)}
    return Machine(main.location if main else named or Location(default_store(THIS_MACHINE)), held, retired, joining)


def _is_gone(location: str, was_read: bool) -> bool:
    """A capture that was never read and is not there is a mistake, which must be reported."""
    return was_read and "://" not in location and not os.path.exists(location)


def join(machine: Machine, settings: Settings) -> None:
    """Brings in the sources that are new. Where the store cannot be written, they are left out for now."""
    for name, origin in machine.joining.items():
        try:
            if origin:
                copy_source(origin, DEFAULT_SOURCE, machine.store, name, THIS_MACHINE)
                continue
            with closing(StoreReader(machine.store)) as reader:
                times = forgotten_times(reader, settings) if reader.version() else []
            if times:
                state = SourceState(location=machine.captures[name], listed_in=THIS_MACHINE)
                state.forgotten = [(start, end, None) for start, end in times]
                start_source(machine.store, name, state)
        except StoreError as error:
            if len(machine.captures) == 1:
                raise
            log().warning(f"{machine.captures.pop(name)} is left out: {error}")
