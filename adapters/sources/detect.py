"""From a `--db` value to the source that reads it, and finding the recorders that are installed."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from ...dataflows.protocol import Lag, Reading, Source, Tail
from ...events.errors import SourceError
from ...events.model import View
from ..folders import recorder_capture
from .screenpipe.source import ScreenpipeSource
from .screenpipe.transport import FileTransport
from .stamps import stamp_of


def usual_places() -> list[Path]:
    home = Path.home()
    return [
        recorder_capture(),
        home / ".screenpipe" / "db.sqlite",
        home / ".nocta" / "data" / "db.sqlite",
        home / ".nocta" / "db.sqlite",
    ]


def installed() -> list[Path]:
    """The captures found in the usual places, the one last written first."""
    return sorted(filter(Path.is_file, usual_places()), key=lambda path: -stamp_of(path).written)


def locate(target: str) -> str:
    """The one spelling of a `--db` value. A recorder's folder stands for the database in it."""
    if "://" in target:
        return target.rstrip("/")
    path = Path(target).expanduser().resolve()
    return str(path / "db.sqlite" if path.is_dir() else path)


class DetectedSource:
    """Finds out its kind at first use, since a capture may be missing or locked now and readable later."""

    def __init__(self, target: str, screen: tuple[int, int]) -> None:
        self.location, self._screen = locate(target), screen
        self._detected: Source | None = None

    def detected(self) -> Source:
        self._detected = self._detected or self._detect()
        return self._detected

    def _detect(self) -> Source:
        if "://" in self.location:
            raise SourceError(f"cannot read {self.location}; pass the path of a capture to --db")
        return ScreenpipeSource(FileTransport(Path(self.location)), self._screen)

    def tail(self, marks: Mapping[str, bytes], reading: Reading, excluded: Callable[[View], bool]) -> Tail:
        return self.detected().tail(marks, reading, excluded)

    def lag(self, head: bytes | None) -> Lag:
        return self.detected().lag(head)

    def texts(self, inputs: Sequence[tuple[int, int]]) -> Mapping[int, str]:
        return self.detected().texts(inputs)
