"""Where a page may be written, and writing it privately and whole."""

import os
import tempfile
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
            if path == target or (path.exists() and target.exists() and path.samefile(target)):
                return True
    return False


def checked_target(named: Path, config: Config) -> Path:
    """The file behind any links. Only an empty file or an HTML file is ever replaced."""
    target = Path(os.path.realpath(os.path.expanduser(named)))
    if _is_database(target, config):
        raise DayfoldError(f"{named} belongs to the capture or the store; pass another file to -o")
    if not target.parent.is_dir():
        raise DayfoldError(f"the folder {target.parent} does not exist; create it, or pass another file to -o")
    if target.exists() and not target.is_file():
        raise DayfoldError(f"{named} is not a regular file; pass -o a file such as report.html")
    if target.exists() and target.stat().st_size and target.suffix.lower() not in (".html", ".htm"):
        raise DayfoldError(f"{named} exists and is not an HTML file; pass -o a file such as report.html")
    return target


def write_page(target: Path, page: str) -> None:
    try:
        descriptor, partial = tempfile.mkstemp(prefix=".dayfold-", suffix=".partial", dir=target.parent)
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.write(page.encode("utf-8", "replace"))
                file.flush()
                os.fsync(descriptor)
            os.replace(partial, target)
        finally:
            Path(partial).unlink(missing_ok=True)
    except OSError as error:
        raise DayfoldError(f"cannot write {target} ({error.strerror}); check its folder and the free space") from error
