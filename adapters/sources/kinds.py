"""What a kind of capture tells the registry about itself, and what is true of them all."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, Protocol

from msgspec import Struct

from ...events.errors import SourceError
from ...events.model import View
from ...events.source import Source
from ...projections.settings.settings import Settings

ADOPT = (
    "Nothing was erased. Run `dayfold sync --adopt` to keep this memory and carry on with the new capture, "
    "or pass another --store"
)
# So many of a capture's last rows show what arrives. With fewer than the other two, that may be chance.
RECENT_ROWS, _ENOUGH_WINDOWS, _ENOUGH_INPUT = 200, 3, 20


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
    is_problem: bool = False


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
    # A browser's history gets rows only while someone browses.
    is_history: bool = False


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


def judge_arrivals(windows: Sequence[View], inputs: int = 0) -> list[Remark]:
    """A recorder can run, and write rows, and see nothing. Takes its last windows, and the input in their time."""
    named = [each for each in windows if each.app.lower() not in ("", "unknown", "desktop")]
    if not named and inputs >= _ENOUGH_INPUT:
        cure = "restart the recorder inside your desktop session, and check that it may see other programs' windows"
        return [Remark("rows", "input arrives, but no window does", cure, is_problem=True)]
    if len(named) >= _ENOUGH_WINDOWS and not any(each.title or each.url for each in named):
        cure = (
            "on a Mac the usual cause is that the recorder lacks the Accessibility permission, in System Settings "
            "under Privacy & Security; elsewhere, restart the programs and the recorder"
        )
        return [Remark("rows", f"no window has a title, of the last {len(named)} that arrived", cure, is_problem=True)]
    return []


def replaced(location: str) -> SourceError:
    return SourceError(f"the capture {location} was emptied, replaced or restored. {ADOPT}")
