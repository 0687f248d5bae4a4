"""The two forms of an ActivityWatch capture, and which files of a folder may be exports."""

import re
from collections.abc import Sequence
from pathlib import Path

from ....events.errors import SourceError

AW_DATABASE, AW_EXPORT = "activitywatch-database", "activitywatch-export"
EXPORT_SUFFIXES = (".json", ".csv", ".tsv")
_MOST_NAMED = 500


def listing(folder: Path) -> list[Path]:
    """Without hidden files, and without those that come and go beside an open database."""
    try:
        entries = sorted(folder.iterdir())
    except OSError as error:
        raise SourceError(f"cannot read the folder {folder} ({error.strerror}); check its permissions") from error
    return [each for each in entries if each.name[0] != "." and not each.name.endswith(("-wal", "-shm", ".lock"))]


def export_files(folder: Path) -> list[Path]:
    # A spreadsheet calls its "Unicode text" .txt.
    return [each for each in listing(folder) if each.suffix.lower() in (*EXPORT_SUFFIXES, ".txt") and each.is_file()]


def synced_databases(folder: Path) -> dict[str, Path]:
    """aw-sync writes HOST/DEVICE/test.db. Each goes by a name that stays the same as other devices come."""
    found = sorted([*folder.glob("*/*/test.db"), *folder.glob("*/test.db")]) if folder.is_dir() else []
    names = (f"{path.parent.parent.name[:30]}-{path.parent.name[:8]}" for path in found)
    return {re.sub(r"[^A-Za-z0-9_.-]|^[.-]", "_", name): path for name, path in zip(names, found, strict=True)}


def unread_notes(names: Sequence[str]) -> list[str]:
    if not names:
        return []
    more = f" and {len(names) - _MOST_NAMED:,} more" * (len(names) > _MOST_NAMED)
    return [f"these files are no exports, and were not read: {', '.join(names[:_MOST_NAMED])}{more}"]
