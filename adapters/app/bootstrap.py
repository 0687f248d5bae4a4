"""The one place where things are wired: from options to a store, its sources and a session on them."""

import os
import re
from contextlib import closing, suppress
from pathlib import Path

import msgspec
from msgspec.structs import replace

from ...events.errors import DayfoldError, NoCapture
from ...projections.settings.settings import THIS_MACHINE, Settings, SourceConfig
from ...store.location import Location
from ...store.reader import StoreReader
from ..config.file import ConfigFile, SourceEntry, config_path, load_file, settings_of
from ..config.options import Options, from_environment
from ..config.resolved import Config
from ..config.watcher import ConfigWatcher
from ..sources.activitywatch.files import synced_databases
from ..sources.browsers.profiles import FILE_NAMES
from ..sources.detect import DetectedSource, installed, locate
from ..sources.retired import Retired
from . import machine as machines
from .catch_up import require_something_to_read
from .session import Session
from .stores import (
    DEFAULT_SOURCE,
    candidates,
    default_store,
    known_stores,
    listing_name,
    sources_reading,
    store_listed_in,
    store_of,
)


def _screen(text: str) -> tuple[int, int]:
    size = re.fullmatch(r"\s*([1-9]\d{1,4})\s*[xX,\u00d7]\s*([1-9]\d{1,4})\s*", text)
    if not size:
        raise DayfoldError(f"bad screen size {text[:40]!r}; write it in points, such as 1728x1117")
    return int(size[1]), int(size[2])


def _remembered(store: Location) -> list[SourceEntry]:
    """The sources that a store was filled from, so that `--store` is enough to open it."""
    entries: list[SourceEntry] = []
    with closing(StoreReader(store)) as reader:
        for name in reader.source_names() if reader.version() else []:
            state = reader.state(name)
            zone = (
                msgspec.json.decode(state.settings_fingerprint)["timezone"]
                if state.settings_fingerprint and name != DEFAULT_SOURCE
                else None
            )
            entries.append(SourceEntry(name, state.location, zone))
    return entries


def _devices_of(entry: SourceEntry) -> list[SourceEntry]:
    """The folder of ActivityWatch's sync stands for a source for each of its devices."""
    prefix = "" if entry.name == DEFAULT_SOURCE else f"{entry.name[:20]}."
    found = {} if "://" in entry.db else synced_databases(Path(entry.db).expanduser())
    return [replace(entry, name=prefix + name, db=str(path)) for name, path in found.items()] or [entry]


def _entries(db: str | None, file: ConfigFile, store: Location | None) -> list[SourceEntry]:
    if db:
        return _devices_of(SourceEntry(DEFAULT_SOURCE, db))
    if entries := [each for entry in file.sources for each in _devices_of(entry)]:
        for location in file.browser_history:
            entries.append(SourceEntry(machines.name_for(location, [each.name for each in entries]), location))
        return entries
    if entries := store and _remembered(store):
        return entries
    if found := installed():
        return [SourceEntry(DEFAULT_SOURCE, str(found[0]))]
    cure = "run `dayfold setup` or `dayfold record`, pass --db, or look around with `dayfold demo`"
    if any(each.days for each in known_stores()):
        cure += "; `dayfold status` lists the stores of earlier captures, which --store opens"
    raise NoCapture(f"no capture was found; {cure}")


def load(options: Options, file: ConfigFile | None = None, *, remembered: bool = False) -> Config:
    """With `remembered`, the sources are those that `options.store` was filled from, whatever else names some."""
    options = options.with_environment()
    config = _resolve(options, file or load_file(options), remembered=remembered)
    return replace(config, backup_of=_in_use_instead(config)) if options.store else config


def live_store(config: Config, source: SourceConfig) -> Location | None:
    """The store that reads a capture when no flag names one: the config's, or else the capture's own, if it is made."""
    for db in (None, source.capture.location):
        with suppress(DayfoldError):
            usual = _resolve(Options(db, None, config.options.tz, config.options.config), config.file, only_look=True)
            reads_it = any(each.capture.location == source.capture.location for each in usual.sources)
            if reads_it and (usual.store.url or usual.store.path.exists()):
                return usual.store
    return None


def _in_use_instead(config: Config) -> str:
    """A backup counts as restored once it stands in its store's place, or no such store is left."""
    origin = None
    # A store that cannot be opened is refused when it is asked.
    with suppress(DayfoldError), closing(StoreReader(config.store)) as reader:
        origin = reader.backup_origin()
    if origin is None:
        return ""
    stores = [str(store) for source in config.sources[:1] if (store := live_store(config, source))]
    stores += [origin] * ("://" in origin or os.path.exists(origin))
    # One that cannot be opened, as under another key, may be the one.
    stores = stores or [str(each.location) for each in known_stores(config.file) if each.problem]
    return stores[0] if stores and str(config.store) not in stores else ""


def _resolve(options: Options, file: ConfigFile, *, remembered: bool = False, only_look: bool = False) -> Config:
    db = options.db or file.db
    # The file's store belongs to the file's sources, not to a capture named for one command.
    names_own_sources = (file.db or file.sources) and db != file.db
    target = options.store or (None if names_own_sources else file.store)
    store = Location(target) if target else None
    machine = None if remembered or options.store or options.db else _machine(options, file, only_look=only_look)
    if machine:
        store, entries = machine.store, [SourceEntry(*each) for each in machine.captures.items()]
    else:
        entries = _remembered(store) if store and remembered else _entries(db, file, store)
    names = [entry.name for entry in entries]
    for name in names:
        if not re.fullmatch(r"[A-Za-z0-9_][A-Za-z0-9_.-]{0,63}", name):
            raise DayfoldError(f"bad source name {name[:70]!r}; use up to 64 letters, digits, dots and dashes")
    if len({name.lower() for name in names}) < len(names):
        raise DayfoldError("two sources have the same name; give each its own")
    if options.source and options.source not in names:
        raise DayfoldError(f"no source is named {options.source[:70]!r}; use one of: {', '.join(names[:20])}")

    zone, screen = options.tz, from_environment("DAYFOLD_SCREEN", "AFRAMES_SCREEN")
    listed_in = listing_name(config_path(options)) if file.sources and not (db or remembered) else ""
    listed_in = THIS_MACHINE if machine else listed_in
    by_zone: dict[str | None, Settings] = {}

    def settings_in(own: str | None) -> Settings:
        # A source's own zone is a fact about where it was recorded, which no flag overrides.
        name = own or zone or file.timezone
        return by_zone.get(name) or by_zone.setdefault(name, settings_of(file, name))

    def source_of(entry: SourceEntry) -> SourceConfig:
        size = entry.screen or screen or file.screen
        capture = DetectedSource(entry.db, _screen(size) if size else None, settings_in(entry.timezone))
        capture = Retired(entry.db) if machine and entry.name in machine.retired else capture
        return SourceConfig(entry.name, capture, settings_in(entry.timezone), entry.process, listed_in)

    sources = [source_of(entry) for entry in entries if options.source in (None, entry.name)]
    # Listed sources share the store of the file that lists them.
    if listed_in and not store:
        store = Location(store_listed_in(config_path(options), map(source_of, entries)))
    if db and not store and names != [DEFAULT_SOURCE]:
        store = Location(default_store(str(Path(db).expanduser().resolve())))
    if db and not (store or options.source) and (joined := _as_joined(options, file, sources[0])):
        return joined
    store = store or Location(
        store_of(sources[0].capture, lambda db: source_of(SourceEntry(DEFAULT_SOURCE, db)).capture, only_look=only_look)
    )
    if db and not (target or store.path.exists()) and (listed := _as_listed(options, file, sources[0])):
        return listed
    if any(source.capture.location == str(store) for source in sources):
        raise DayfoldError("--store names the capture itself, which is never written; pass another --store")
    agreed = len({source.settings.zone for source in sources}) == 1
    return Config(options, store, sources, sources[0].settings if agreed else settings_in(None), file)


def _machine(options: Options, file: ConfigFile, *, only_look: bool) -> machines.Machine | None:
    """All that is installed, or what the config file names, with the browser histories that it asks for."""
    if file.sources or ((file.db or file.store) and not file.browser_history):
        return None
    named = Location(file.store) if file.store else None
    held = [each.db for each in _remembered(named) if Path(each.db).name not in FILE_NAMES] if named else []
    recorders = [file.db] if file.db else held or [str(path) for path in installed()]
    locations = list(dict.fromkeys(map(locate, [*recorders, *file.browser_history])))
    stores = known_stores(file) if named else candidates()
    machine = machines.plan(locations, stores, DetectedSource, named=named, has_history=bool(file.browser_history))
    if machine and machine.joining and not only_look:
        machines.join(machine, settings_of(file, options.tz or file.timezone))
    return machine


def _as_joined(
    options: Options,
    file: ConfigFile,
    named: SourceConfig,
) -> Config | None:
    """A capture that this machine's store has is read from there, alone."""
    if not (store := machines.machine_store(known_stores(file))):
        return None
    location, places = named.capture.location, store.captures.items()
    names = [name for name, place in places if place == location]
    # It has moved with the data folder, or is a copy.
    if not names and location in map(str, map(Path.resolve, installed())):
        names = sources_reading(store, named.capture)
    if not names:
        return None
    return Config(
        options, store.location, [replace(named, name=names[0], listed_in=THIS_MACHINE)], named.settings, file
    )


def _as_listed(options: Options, file: ConfigFile, named: SourceConfig) -> Config | None:
    """A capture that the config lists is read from the list's store. A new store would bring back forgotten rows."""
    if not file.sources or file.db or options.source:
        return None
    listed = _resolve(replace(options, db=None), file, only_look=True)
    same = [each for each in listed.sources if each.capture.location == named.capture.location]
    if not (same and (listed.store.url or listed.store.path.exists())):
        return None
    return replace(listed, options=options, sources=same[:1], settings=same[0].settings)


def _reload(config: Config, file: ConfigFile) -> Config:
    try:
        changed = load(config.options, file)
    except NoCapture:
        # The capture that was detected has gone since, and the new rules must still apply to its store.
        return load(replace(config.options, store=config.store.url or str(config.store.path)), file)
    if str(changed.store) != str(config.store):
        require_something_to_read(changed.store, changed.sources)
    return changed


def open_session(options: Options) -> Session:
    watcher = ConfigWatcher(options)
    return Session(load(options, watcher.file), watcher, _reload)
