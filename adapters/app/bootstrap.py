"""The one place where things are wired: from options to a store, its sources and a session on them."""

import hashlib
import os
import re
from contextlib import closing
from pathlib import Path

import msgspec

from ...events.errors import DayfoldError, NoCapture
from ...projections.settings import Settings, SourceConfig
from ...store.location import Location
from ...store.reader import StoreReader
from ..config.file import ConfigFile, SourceEntry, config_path, load_file, settings_of
from ..config.options import Options, from_environment
from ..config.resolved import Config
from ..sources.detect import DetectedSource, installed
from ..system import folders
from .session import Session

DEFAULT_SOURCE = "local"
DEFAULT_SCREEN = "1728x1117"


def _screen(text: str) -> tuple[int, int]:
    size = re.fullmatch(r"\s*([1-9]\d{1,4})\s*[xX,\u00d7]\s*([1-9]\d{1,4})\s*", text)
    if not size:
        raise DayfoldError(f"bad screen size {text[:40]!r}; write it in points, such as {DEFAULT_SCREEN}")
    return int(size[1]), int(size[2])


def default_store(location: str) -> Path:
    digest = hashlib.sha256(os.fsencode(location)).hexdigest()[:12]
    return folders.data_folder() / "stores" / f"{digest}.sqlite"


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
    raise NoCapture(
        "no capture was found; start recording with `dayfold record`, pass --db, or look around with `dayfold demo`"
    )


def load(options: Options) -> Config:
    options = options.with_environment()
    file = load_file(options)
    db = options.db or file.db
    # The file's store belongs to the file's sources, not to a capture named for one command.
    names_own_sources = (file.db or file.sources) and db != file.db
    target = options.store or (None if names_own_sources else file.store)
    store = Location(target) if target else None
    entries = _entries(db, file, store)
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

    sources = [
        SourceConfig(
            entry.name,
            DetectedSource(entry.db, _screen(entry.screen or screen or file.screen or DEFAULT_SCREEN)),
            settings_in(entry.timezone),
            entry.process,
        )
        for entry in entries
        if options.source in (None, entry.name)
    ]
    # Listed sources share the store of the file that lists them.
    owner = str(config_path(options).resolve()) if file.sources and not db else sources[0].capture.location
    store = store or Location(default_store(owner))
    if any(source.capture.location == str(store) for source in sources):
        raise DayfoldError("--store names the capture itself, which is never written; pass another --store")
    agreed = len({source.settings.zone for source in sources}) == 1
    return Config(options, store, sources, sources[0].settings if agreed else settings_in(None), file)


def open_session(options: Options) -> Session:
    return Session(load(options))
