"""screenpipe's layout, which nocta-recorder and the built-in recorder write too."""

from collections.abc import Mapping
from pathlib import Path

import msgspec

from ....events.source import HEAD
from ....projections.settings.settings import Settings
from ...system.folders import recorder_capture
from ..kinds import KnownSource, SourceKind
from ..stamps import stamp_of
from . import cursor
from .source import ScreenpipeSource, is_as_read
from .transport import FileTransport


def _open(location: str, screen: tuple[int, int] | None, settings: Settings) -> KnownSource:
    if "://" not in location:
        return ScreenpipeSource(FileTransport(Path(location)), screen)
    from .api import ApiTransport

    return ScreenpipeSource(ApiTransport(location), screen)


def _spans_read(cursor_parts: Mapping[str, bytes]) -> list[tuple[int, int]]:
    blocks = (msgspec.msgpack.decode(body, type=cursor.Block) for name, body in cursor_parts.items() if name != HEAD)
    return [span for block in blocks for span in block.spans]


def _usual_places() -> list[Path]:
    names = (".screenpipe/db.sqlite", ".nocta/data/db.sqlite", ".nocta/db.sqlite")
    return [recorder_capture(), *(Path.home() / name for name in names)]


KINDS = [
    SourceKind(
        name="screenpipe",
        recognises=lambda probe: "://" in probe.location or "frames" in probe.tables,
        open=_open,
        spans_read=_spans_read,
        # It was the first kind, and stores hold its HEAD without a prefix.
        head_prefix=b"",
        usual_places=_usual_places,
        in_folder=lambda folder: [folder / "db.sqlite", folder / "data" / "db.sqlite"],
        is_untouched=lambda location, head: is_as_read(stamp_of(location), head),
        reads_ahead=True,
    )
]
