"""An ActivityWatch database or export as a `Source`."""

from collections.abc import Callable, Mapping, Sequence

from ....events import time as clock
from ....events.model import View
from ....events.source import HEAD, Lag, Reading, Tail
from ..adoption import Adoption
from .capture import Capture
from .cursor import Cursor, Span, decode_head, spans_of


def spans_read(cursor_parts: Mapping[str, bytes]) -> list[Span]:
    """Where in time a tail with these marks may have logged events."""
    cursor = Cursor(cursor_parts)
    return spans_of({*cursor.blocks_of, *cursor.agenda.dirty})


class ActivityWatchSource:
    def __init__(self, capture: Capture) -> None:
        self.capture, self.location = capture, capture.location

    def tail(self, cursor_parts: Mapping[str, bytes], reading: Reading, excluded: Callable[[View], bool]) -> Tail:
        from .tail import ActivityWatchTail

        if reading.adopt and cursor_parts:
            with self.capture.session() as session:
                is_replaced = session.is_replaced(decode_head(cursor_parts.get(HEAD)))
            if is_replaced:
                return Adoption(cursor_parts, spans_read(cursor_parts), self.tail({}, reading, excluded))
        return ActivityWatchTail(self.capture, cursor_parts, reading, excluded)

    def lag(self, head: bytes | None) -> Lag:
        stored, stamp = decode_head(head), self.capture.stamp().trusted
        lag = Lag.NONE if stamp and stamp == stored.stamp else self.capture.lag(stored)
        return Lag.BEHIND if not head or stored.due <= clock.now() else lag

    def texts(self, inputs: Sequence[tuple[int, int]]) -> Mapping[int, str]:
        return {}
