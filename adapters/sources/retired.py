"""A capture that is gone, or that is no longer to be read. What the store has of it is still answered."""

from collections.abc import Callable, Mapping, Sequence

from ...events.model import Events, Input, Snapshot, View
from ...events.source import Chunk, Label, Lag, Reading


class Retired:
    """It is its own tail, which never has a row."""

    def __init__(self, location: str) -> None:
        self.location = location

    def tail(self, cursor_parts: Mapping[str, bytes], reading: Reading, excluded: Callable[[View], bool]) -> "Retired":
        return self

    def lag(self, head: bytes | None) -> Lag:
        return Lag.NONE

    def texts(self, inputs: Sequence[tuple[int, int]]) -> Mapping[int, str]:
        return {}

    def read(self) -> Chunk:
        return Chunk(caught_up=True)

    def wake(self) -> None:
        """Nothing waits."""

    def label(self, clicks: Sequence[Input]) -> Sequence[Label | None]:
        return [None] * len(clicks)

    def reread(self, events: Sequence[Snapshot | Input]) -> Events:
        return Events()
