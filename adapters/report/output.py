"""Where a report, a timesheet or an export may be written, and writing it privately and whole."""

import os
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from ...events.errors import DayfoldError
from ..config.resolved import Config
from ..sources.detect import locate
from ..system.folders import default_reports


def default_target(*, titles: bool) -> Path:
    """One file that each report replaces, so that copies of private titles do not pile up."""
    target = default_reports()[not titles]
    target.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    return target


def _is_database(target: Path, config: Config) -> bool:
    listed = [config.file.db, *(entry.db for entry in config.file.sources)]
    databases = [str(config.store), *(source.capture.location for source in config.sources)]
    for database in [*databases, *(locate(each) for each in listed if each)]:
        for path in (Path(database + suffix) for suffix in ("", "-wal", "-shm", "-journal")):
            if path.is_dir() and path.resolve() in target.parents and target.suffix.lower() in (".csv", ".json"):
                # A folder of exports is read whole.
                return True
            if path == target or (path.exists() and target.exists() and path.samefile(target)):
                return True
    return False


def checked_target(named: Path, config: Config, suffixes: Sequence[str]) -> Path:
    """The file behind any links. Only an empty file, or one with one of the suffixes, is ever replaced."""
    target = Path(os.path.realpath(os.path.expanduser(named)))
    if _is_database(target, config):
        raise DayfoldError(f"{named} belongs to the capture or the store; pass another file to -o")
    if not target.parent.is_dir():
        raise DayfoldError(f"the folder {target.parent} does not exist; create it, or pass another file to -o")
    if target.exists() and not target.is_file():
        raise DayfoldError(f"{named} is not a regular file; pass -o a file whose name ends in {suffixes[0]}")
    if target.exists() and target.stat().st_size and target.suffix.lower() not in suffixes:
        raise DayfoldError(
            f"{named} exists and is no {suffixes[0]} file, so it was left alone; pass another file to -o"
        )
    return target


def write_file(target: Path, parts: Iterable[str]) -> None:
    try:
        descriptor, partial = tempfile.mkstemp(prefix=".dayfold-", suffix=".partial", dir=target.parent)
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.writelines(part.encode("utf-8", "replace") for part in parts)
                file.flush()
                os.fsync(descriptor)
            os.replace(partial, target)
        finally:
            Path(partial).unlink(missing_ok=True)
    except OSError as error:
        raise DayfoldError(f"cannot write {target} ({error.strerror}); check its folder and the free space") from error
