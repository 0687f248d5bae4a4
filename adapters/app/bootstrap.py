"""The one place where things are wired: from options to a store, its sources and a session on them."""

import re
from contextlib import closing

import msgspec
from msgspec.structs import replace

from ...events.errors import DayfoldError, NoCapture
from ...projections.settings.settings import Settings, SourceConfig
from ...store.location import Location
from ...store.reader import StoreReader
from ..config.file import ConfigFile, SourceEntry, config_path, load_file, settings_of
from ..config.options import Options, from_environment
from ..config.resolved import Config
from ..config.watcher import ConfigWatcher
from ..sources.detect import DetectedSource, installed
from .catch_up import require_something_to_read
from .session import Session
from .stores import DEFAULT_SOURCE, default_store, known_stores, store_of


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


def _entries(db: str | None, file: ConfigFile, store: Location | None) -> list[SourceEntry]:
    if db:
        return [SourceEntry(DEFAULT_SOURCE, db)]
    if entries := list(file.sources) or (store and _remembered(store)):
        return entries
    if found := installed():
        return [SourceEntry(DEFAULT_SOURCE, str(found[0]))]
    cure = "start recording with `dayfold record`, pass --db, or look around with `dayfold demo`"
    if any(each.days for each in known_stores()):
        cure += "; `dayfold status` lists the stores of earlier captures, which --store opens"
    raise NoCapture(f"no capture was found; {cure}")


def load(options: Options, file: ConfigFile | None = None, *, remembered: bool = False) -> Config:
    """With `remembered`, the sources are those that `options.store` was filled from, whatever else names some."""
    options = options.with_environment()
    file = file or load_file(options)
    db = options.db or file.db
    # The file's store belongs to the file's sources, not to a capture named for one command.
    names_own_sources = (file.db or file.sources) and db != file.db
    target = options.store or (None if names_own_sources else file.store)
    store = Location(target) if target else None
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
    by_zone: dict[str | None, Settings] = {}

    def settings_in(own: str | None) -> Settings:
        # A source's own zone is a fact about where it was recorded, which no flag overrides.
        name = own or zone or file.timezone
        return by_zone.get(name) or by_zone.setdefault(name, settings_of(file, name))

    def source_of(entry: SourceEntry) -> SourceConfig:
        size = entry.screen or screen or file.screen
        capture = DetectedSource(entry.db, _screen(size) if size else None, settings_in(entry.timezone))
        return SourceConfig(entry.name, capture, settings_in(entry.timezone), entry.process)

    sources = [source_of(entry) for entry in entries if options.source in (None, entry.name)]
    # Listed sources share the store of the file that lists them.
    if file.sources and not db:
        store = store or Location(default_store(str(config_path(options).resolve())))
    store = store or Location(
        store_of(sources[0].capture, lambda db: source_of(SourceEntry(DEFAULT_SOURCE, db)).capture)
    )
    if any(source.capture.location == str(store) for source in sources):
        raise DayfoldError("--store names the capture itself, which is never written; pass another --store")
    agreed = len({source.settings.zone for source in sources}) == 1
    return Config(options, store, sources, sources[0].settings if agreed else settings_in(None), file)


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
