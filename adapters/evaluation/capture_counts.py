"""The two figures of the corpus table that the store does not hold, read from a screenpipe capture."""

from collections.abc import Sequence

from ...events.errors import SourceError
from ...events.model import Snapshot
from ...events.source import Source
from ...events.time import parse_timestamp
from ...projections.settings.settings import SourceConfig
from ..sources.detect import DetectedSource
from ..sources.screenpipe.layout import Layout, id_list
from ..sources.screenpipe.source import ScreenpipeSource
from ..sources.screenpipe.transport import Transport

# `capture_trigger` stands after the screen text, so each row costs its overflow pages.
_ROWS_A_READ = 400
_HEARTBEAT = "idle"


def capture_of(source: SourceConfig) -> Source:
    return source.capture.detected() if isinstance(source.capture, DetectedSource) else source.capture


def raw_tables(source: SourceConfig) -> Transport:
    capture = capture_of(source)
    if not isinstance(capture, ScreenpipeSource):
        raise SourceError(f"{capture.location} has no screenpipe tables (ActivityWatch keeps none)")
    return capture.transport


class CaptureCounts:
    """Counts over the snapshots that it is given, and so over none that the user has hidden."""

    def __init__(self) -> None:
        # Snapshots that state their trigger, and snapshots whose elements were counted.
        self.with_trigger = self.with_elements_read = 0
        self.heartbeats = self.elements = 0
        self._problems: dict[str, str] = {}
        self._held = 0

    def add(self, source: SourceConfig, snapshots: Sequence[Snapshot]) -> None:
        if source.name in self._problems:
            return
        try:
            transport = raw_tables(source)
            for first in range(0, len(snapshots), _ROWS_A_READ):
                self._read(transport, {each.id: each.time for each in snapshots[first : first + _ROWS_A_READ]})
        except SourceError as error:
            self._problems[source.name] = str(error)

    def _read(self, transport: Transport, times: dict[int, int]) -> None:
        with transport.session() as select:
            layout = Layout(select, transport.location)
            columns = ["id", "timestamp", layout.column("frames", "capture_trigger")]
            rows = select(columns, f"FROM frames WHERE id IN ({id_list(times)})")
            # After a capture is replaced, an id may name another row.
            triggers = {row: trigger for row, stamp, trigger in rows if parse_timestamp(stamp) == times[row]}
            if triggers and layout.has("elements", "frame_id"):
                self.elements += select(["count(*)"], f"FROM elements WHERE frame_id IN ({id_list(triggers)})")[0][0]
                self.with_elements_read += len(triggers)
        self._held += len(triggers)
        self.with_trigger += sum(map(bool, triggers.values()))
        self.heartbeats += sum(trigger == _HEARTBEAT for trigger in triggers.values())

    def why_not(self, lacking: str) -> str:
        """Why some snapshots gave no figure; `lacking` is the reason when their rows were there to read."""
        if self._problems:
            return next(iter(self._problems.values()))
        return lacking if self._held else "the capture no longer holds these rows"
