"""A screenpipe or nocta-recorder capture as a `Source`."""

from collections.abc import Callable, Mapping, Sequence

from ....events.model import View
from ....events.source import Lag, Reading, Tail
from ....events.time import parse_timestamp
from ..kinds import Health
from ..stamps import Stamp
from . import cursor
from .cursor import READER_VERSION, decode_head
from .layout import Layout, id_list
from .transport import Transport


def _first_field(text: str) -> str:
    """What follows a Tab went to another field, which may have been a password's."""
    typed, tab, rest = text.partition("\t")
    return typed + tab + "…" * bool(rest)


def is_as_read(stamp: Stamp, head: bytes | None) -> bool:
    stored = decode_head(head)
    return bool(stamp.trusted) and (stored.stamp, stored.reader_version) == (stamp.trusted, READER_VERSION)


class ScreenpipeSource:
    def __init__(self, transport: Transport, screen: tuple[int, int] | None) -> None:
        self.transport, self._screen = transport, screen
        self.location = transport.location

    def tail(self, cursor_parts: Mapping[str, bytes], reading: Reading, excluded: Callable[[View], bool]) -> Tail:
        from .screens import Screens
        from .tail import ScreenpipeTail

        return ScreenpipeTail(self.transport, cursor_parts, reading, excluded, Screens(self._screen))

    def health(self) -> Health:
        from .health import health_of

        with self.transport.session() as select:
            return health_of(Layout(select, self.location), self._screen)

    def lag(self, head: bytes | None) -> Lag:
        if is_as_read(self.transport.stamp(), head):
            return Lag.NONE
        stored = decode_head(head)
        with self.transport.session() as select:
            extents, _ = cursor.extents(Layout(select, self.location), stored)
        if any(map(cursor.is_replaced, stored.edges, extents)):
            raise cursor.replaced(self.location)
        handed_on = [last for _, last in stored.ahead] or [edge.last_id for edge in stored.edges]
        if not head or any(extent.last_id > last for extent, last in zip(extents, handed_on, strict=True)):
            return Lag.BEHIND
        if stored.reader_version != READER_VERSION:
            return Lag.OLDER if stored.upgraded_until else Lag.BEHIND
        return Lag.OLDER if stored.ahead else Lag.UNCHECKED

    def texts(self, inputs: Sequence[tuple[int, int]]) -> Mapping[int, str]:
        texts: dict[int, str] = {}
        with self.transport.session() as select:
            if not Layout(select, self.location).has("ui_events", "text_content"):
                return texts
            for first in range(0, len(inputs), 2000):
                times = dict(inputs[first : first + 2000])
                rest = f"FROM ui_events WHERE id IN ({id_list(times)}) AND text_content != ''"
                rows = select(["id", "timestamp", "event_type", "CAST(text_content AS TEXT)"], rest)
                # After a capture is replaced, an id may name another row.
                texts |= {
                    row: _first_field(text) if kind == "text" else text
                    for row, stamp, kind, text in rows
                    if parse_timestamp(stamp) == times[row]
                }
        return texts
