"""Turning encryption on and off: which files are ours, which key they get, and in what order."""

import os
import secrets
from collections.abc import Callable, Generator, Iterable
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from ...events.errors import DayfoldError, NoCapture, SourceError
from ...store import cipher, keys
from ...store.location import KEY_ID_FILE, Location, draft_of, identity_of, key_id_for_new, key_id_of, require_key
from ...store.reader import StoreReader
from ..config.options import Options
from ..config.resolved import Config
from ..sources.sqlite_file import SqliteFile
from ..system.folders import data_folder, default_reports, recorder_capture
from ..system.scratch import remove_abandoned
from .bootstrap import load
from .encryption_file import HeldFile, write_durably
from .stores import known_stores

Say = Callable[[str], None]


def _config(options: Options) -> Config | None:
    """None before anything was recorded, which is the best time to turn encryption on."""
    try:
        config = load(options)
    except NoCapture:
        return None
    if not config.store.url:
        with closing(StoreReader(config.store)) as reader:
            # Refuses another program's file, and one from a newer Dayfold.
            reader.version()
    return config


def _is_ours(path: Path) -> bool:
    """A store, a backup or a capture of the built-in recorder."""
    with suppress(SourceError):
        if key_id_of(path):
            return True
        with SqliteFile(path).session() as query:
            return bool(query("SELECT 1 FROM sqlite_master WHERE name IN ('dayfold_format', 'dayfold_recorder')"))
    return False


def _existing(paths: Iterable[Path]) -> list[Path]:
    """Each file once. An empty one takes its kind when it is first written."""
    files = (path.resolve() for path in paths if os.path.isfile(path) and os.path.getsize(path))
    return list({identity_of(file): file for file in files}.values())


def _named_files(config: Config | None) -> list[Path]:
    captures = [Path(source.capture.location) for source in config.sources] if config else []
    return _existing([*filter(_is_ours, _existing(captures)), *([config.store.path] if config else [])])


def _folder_files() -> list[Path]:
    """Those in the data folder, and the built-in recorder's captures elsewhere that its stores were filled from."""
    stores = known_stores()
    others = [*data_folder().glob("*.sqlite"), *(Path(each) for store in stores for each in store.captures.values())]
    ours = [recorder_capture(), data_folder() / "demo" / "capture.sqlite", *filter(_is_ours, _existing(others))]
    return _existing([*ours, *(store.path for store in stores)])


@contextmanager
def _holding(paths: list[Path]) -> Generator[list[HeldFile]]:
    """All or none, so that a refusal changes nothing."""
    with ExitStack() as stack:
        yield [stack.enter_context(closing(HeldFile(path))) for path in paths]


def _key_in_use(encrypted: list[Path]) -> str | None:
    """The id of the key to go on with, which is at hand. None if a new key is due."""
    if key_id := key_id_for_new(data_folder()):
        keys.find(key_id, data_folder())
        return key_id
    if encrypted:
        require_key(encrypted[0])
        return key_id_of(encrypted[0])
    return keys.id_of(key) if (key := keys.from_environment()) else None


def _new_key(say: Say) -> str:
    key = secrets.token_hex(32)
    keys.save(key)
    say(
        f"The key is in your keyring. This is the only time that it is shown:\n\n  {key}\n\n"
        "Keep it somewhere safe, as the recovery key. If the keyring is lost, nothing else opens your history.\n"
    )
    return keys.id_of(key)


def _remove_leftovers(files: list[Path], say: Say) -> None:
    """Clear copies that no conversion reaches."""
    remove_abandoned()
    for path in (*map(draft_of, files), *(data_folder() / "stores").glob("*.partial*")):
        path.unlink(missing_ok=True)
    for report in filter(Path.exists, default_reports()):
        report.unlink()
        say(f"Deleted {report}, which was clear; `dayfold report` makes it again.")


def encrypt(options: Options, say: Say, *, save_key: bool = False) -> None:
    """Converts every clear file of ours, and has new ones encrypted. A run that was cut short can be repeated."""
    cipher.driver()
    if save_key and not keys.from_environment():
        raise DayfoldError(f"--save-key needs the key to save; set {keys.VARIABLE} to the recovery key")
    config = _config(options)
    files = _existing([*_folder_files(), *_named_files(config)])
    clear = [path for path in files if not key_id_of(path)]
    key_id = _key_in_use([path for path in files if path not in clear])
    with _holding(clear) as held:
        data_folder().mkdir(parents=True, exist_ok=True, mode=0o700)
        if save_key and key_id:
            keys.save(keys.find(key_id, data_folder()))
            say("The key is in your keyring now.")
        elif keys.from_environment():
            say(f"The key is the one in {keys.VARIABLE}. Keep it safe: Dayfold saves no copy of it.")
        key_id = key_id or _new_key(say)
        write_durably(data_folder() / KEY_ID_FILE, f"{key_id}\n")
        for file in held:
            file.convert(key_id)
            say(f"Encrypted {file.path}")
    _remove_leftovers(files, say)
    say("Encryption is on: new stores, captures and backups are encrypted too. Earlier backups stay as they are.")
    if config and config.store.url:
        say(f"Not encrypted: {config.store}. A PostgreSQL store is the server's to protect.")
    for location in (source.capture.location for source in config.sources) if config else ():
        if "://" in location or (os.path.exists(location) and not key_id_of(Path(location))):
            say(f"Not encrypted: {location}, which is another recorder's.")


def _only_named(config: Config | None) -> list[Path]:
    """A backup alone, or a store with those of its captures that no other encrypted store reads."""
    if not config or not (config.store.url or config.store.path.exists()):
        raise DayfoldError("there is no store at --store; check the path, or leave it out to decrypt everything")
    if config.backup_of:
        return _existing([config.store.path])
    others = [each for each in known_stores(config.file) if each.path != config.store.path and key_id_of(each.path)]
    shared = {Path(location) for store in others for location in store.captures.values()}
    return [path for path in _named_files(config) if path not in shared]


def decrypt(options: Options, say: Say) -> None:
    """Converts every encrypted file of ours, or with `options.store` that store. The key stays, for the backups."""
    config = _config(options)
    files = _only_named(config) if options.store else _existing([*_folder_files(), *_named_files(config)])
    encrypted = list(filter(key_id_of, files))
    with _holding(encrypted) as held:
        for file in held:
            file.convert(None)
            say(f"Decrypted {file.path}")
    configured = [Location(config.file.store).path] if config and config.file.store else []
    if (config and config.backup_of) or any(map(key_id_of, _existing([*_folder_files(), *configured]))):
        say("Encryption stays on for the other files; `dayfold decrypt` with no --store turns it off.")
        return
    marker = data_folder() / KEY_ID_FILE
    if encrypted or marker.exists():
        marker.unlink(missing_ok=True)
        say("Encryption is off. Backups that were made while it was on still need the key, so keep it.")
    else:
        say("Nothing is encrypted.")


def encrypt_if_on(path: Path) -> None:
    """For a file that was just made in the clear."""
    if key_id := key_id_for_new(path.parent):
        HeldFile(path).convert(key_id)
