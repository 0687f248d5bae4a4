"""A browser's history. It is never among the installed captures: the user must ask for it."""

from collections.abc import Mapping
from pathlib import Path

from ....projections.settings.settings import Settings
from ..kinds import KnownSource, Probe, SourceKind
from .profiles import BROWSER_HISTORY, FILE_NAMES

_TABLES = ({"urls", "visits"}, {"moz_places", "moz_historyvisits"}, {"history_items", "history_visits"})


def _is_history(probe: Probe) -> bool:
    """By its name if that tells, since the browser locks the file."""
    path = Path(probe.location)
    return (path.name in FILE_NAMES and not path.is_dir()) or any(tables <= probe.tables for tables in _TABLES)


def _open(location: str, screen: tuple[int, int] | None, settings: Settings) -> KnownSource:
    from .source import HistorySource

    return HistorySource(Path(location))


def _spans_read(cursor_parts: Mapping[str, bytes]) -> list[tuple[int, int]]:
    from .source import spans_read

    return spans_read(cursor_parts)


KINDS = [
    SourceKind(
        name=BROWSER_HISTORY,
        recognises=_is_history,
        open=_open,
        spans_read=_spans_read,
        head_prefix=f"{BROWSER_HISTORY}:".encode(),
        in_folder=lambda folder: [folder / name for name in FILE_NAMES],
    )
]
