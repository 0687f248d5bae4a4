"""Carrying a store on with another capture: what the old one gave is kept, as pruned."""

from collections import deque
from collections.abc import Iterable, Sequence

from ...events.model import INPUT, SNAPSHOT, Events, Input, RereadRange, Snapshot
from ...events.source import Chunk, Label, Tail
from ...events.time import HOUR, LATEST, merge_spans

_STEP = 7 * 24 * HOUR


class Adoption:
    """Lets go of the old capture a week at a time, then follows the new one from its start."""

    def __init__(self, old_parts: Iterable[str], spans: Iterable[tuple[int, int]], successor: Tail) -> None:
        self._old_parts: dict[str, bytes | None] = dict.fromkeys(old_parts)
        self._successor = successor
        self._first: Chunk | None = None
        self._steps = deque(
            (first, min(first + _STEP, end))
            for start, end in merge_spans(spans, _STEP)
            for first in range(start, end, _STEP)
        )

    def read(self) -> Chunk:
        if not self._old_parts:
            return self._successor.read()
        # Read first, so that a capture that cannot be read changes nothing.
        self._first = self._first or self._successor.read()
        if self._steps:
            span = self._steps.popleft()
            return Chunk(
                reread_ranges=[RereadRange(kind, [span], keep_before=LATEST) for kind in (SNAPSHOT, INPUT)],
                progress=0.0,
            )
        # The old marks go last, so an adoption that is cut short can be run again.
        chunk, self._first = self._first, None
        chunk.cursor_parts, self._old_parts = self._old_parts | chunk.cursor_parts, {}
        return chunk

    def wake(self) -> None:
        self._successor.wake()

    def label(self, clicks: Sequence[Input]) -> Sequence[Label | None]:
        return self._successor.label(clicks)

    def reread(self, events: Sequence[Snapshot | Input]) -> Events:
        return self._successor.reread(events)
