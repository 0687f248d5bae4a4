"""Reading a capture once more for a store that an earlier release filled."""

from collections.abc import Sequence

import msgspec
from msgspec.structs import replace

from ....events.model import Events, Input, Snapshot
from ....events.source import HEAD, Chunk, Label, Tail
from .cursor import CursorHead

# Raise this when the same rows give other events, or clicks get other names.
READER_VERSION = 1


def decode_head(head: bytes | None) -> CursorHead:
    return msgspec.msgpack.decode(head, type=CursorHead) if head else CursorHead()


class Upgrade:
    """A tail that reads everything. The new version is noted only at the end, so that a run cut short starts again."""

    def __init__(self, tail: Tail, head: bytes | None) -> None:
        self._tail, self._head = tail, head
        # A new store has nothing to read again.
        self._is_done = head is None

    def read(self) -> Chunk:
        chunk = self._tail.read()
        self._head = chunk.cursor_parts.get(HEAD) or self._head
        ends = chunk.caught_up and not self._is_done
        if not self._is_done:
            chunk.late_trees = chunk.late_trees | {each.id: each.time for each in chunk.events.snapshots}
        self._is_done |= ends
        if ends or (self._is_done and HEAD in chunk.cursor_parts):
            head = replace(decode_head(self._head), reader_version=READER_VERSION)
            chunk.cursor_parts[HEAD] = msgspec.msgpack.encode(head)
        return chunk

    def wake(self) -> None:
        self._tail.wake()

    def label(self, clicks: Sequence[Input]) -> Sequence[Label | None]:
        return self._tail.label(clicks)

    def reread(self, events: Sequence[Snapshot | Input]) -> Events:
        return self._tail.reread(events)
