"""What a kind of capture tells the registry about itself, and what is true of them all."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, Protocol

from msgspec import Struct

from ...events.errors import SourceError
from ...events.source import Source
from ...projections.settings.settings import Settings

ADOPT = (
    "Nothing was erased. Run `dayfold sync --adopt` to keep this memory and carry on with the new capture, "
    "or pass another --store"
)


class Probe(NamedTuple):
    """What is known of a location before its kind is."""

    location: str
    # Those of a SQLite file.
    tables: frozenset[str] = frozenset()
    # The first bytes of any other file.
    start: bytes = b""


class Remark(NamedTuple):
    """A line of `doctor`."""

    check: str
    detail: str
    cure: str = ""
    is_fine: bool = False


class Health(NamedTuple):
    """What `doctor` learns from a capture."""

    # When the last snapshot was taken.
    latest: int | None
    # What to do when rows stop coming; for a finished export, how to follow the recorder live.
    cure: str
    is_finished: bool = False
    # The last row says that the user is away, so none is due.
    is_paused: bool = False
    remarks: Sequence[Remark] = ()


class KnownSource(Source, Protocol):
    def health(self) -> Health: ...


class SourceKind(Struct, frozen=True):
    """One form of capture. A package lists its own as `KINDS` in its `kind.py`, which imports nothing heavy."""

    name: str
    recognises: Callable[[Probe], bool]
    # From the location, the screen's size if one is configured, and the settings.
    open: Callable[[str, tuple[int, int] | None, Settings], KnownSource]
    # Where in time a tail with these cursor parts may have logged events.
    spans_read: Callable[[Mapping[str, bytes]], list[tuple[int, int]]]
    # Its HEAD part begins with this, so that a store knows which kind filled it.
    head_prefix: bytes
    # Where an installed recorder keeps it.
    usual_places: Callable[[], list[Path]] = list
    # What stands for a folder that is given as the capture. Of several, the one last written is taken.
    in_folder: Callable[[Path], list[Path]] = lambda folder: []
    # Among installed recorders it counts as written this much earlier.
    handicap: int = 0
    # Whether a file is as a HEAD part last saw it, told without opening it.
    is_untouched: Callable[[str, bytes], bool] = lambda location, head: False
    # Whether a long read is worth a second process.
    reads_ahead: bool = False


def replaced(location: str) -> SourceError:
    return SourceError(f"the capture {location} was emptied, replaced or restored. {ADOPT}")
