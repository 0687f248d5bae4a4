"""The kinds of capture, and what is true of them all."""

from pathlib import Path

from ...events.errors import SourceError

SCREENPIPE, AW_DATABASE, AW_EXPORT = "screenpipe", "activitywatch-database", "activitywatch-export"
ADOPT = (
    "Nothing was erased. Run `dayfold sync --adopt` to keep this memory and carry on with the new capture, "
    "or pass another --store"
)


def kind_of_head(head: bytes) -> str:
    """The kind of capture whose tail wrote this mark. ActivityWatch's begin with theirs."""
    return next((kind for kind in (AW_DATABASE, AW_EXPORT) if head.startswith(f"{kind}:".encode())), SCREENPIPE)


def replaced(location: str) -> SourceError:
    return SourceError(f"the capture {location} was emptied, replaced or restored. {ADOPT}")


def json_files(folder: Path) -> list[Path]:
    try:
        files = [file for file in folder.iterdir() if file.suffix.lower() == ".json" and file.name[0] != "."]
    except OSError as error:
        raise SourceError(f"cannot read the folder {folder} ({error.strerror}); check its permissions") from error
    return sorted(filter(Path.is_file, files))
