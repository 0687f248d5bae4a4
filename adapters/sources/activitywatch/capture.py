"""What the tail asks of an ActivityWatch capture, be it a server's database or exports."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Protocol

from ....events.source import Lag
from ..stamps import Stamp
from .cursor import Cursor, CursorHead
from .rows import Bucket, Parsed, Row
from .stretches import Span


class Session(Protocol):
    """The capture at one moment."""

    # Those that hold events.
    buckets: list[Bucket]
    # The names of the files in a folder that are no exports.
    unread_files: list[str]

    def rows(self, block: int) -> Sequence[Parsed]: ...

    def newest(self, count: int) -> list[Row]:
        """The last few events of each bucket of windows or of presence."""
        ...

    def is_replaced(self, head: CursorHead) -> bool: ...

    def moved(self, cursor: Cursor) -> set[int]:
        """The blocks that may have changed, as far as can be told at little cost. Moves the head on."""
        ...

    def miscounted(self, cursor: Cursor) -> set[int]:
        """The blocks that have gained or lost rows."""
        ...

    def oldest(self, head: CursorHead, count: int) -> list[list[Span]]:
        """The first few events of each stream of windows or of presence."""
        ...

    def covered(self, head: CursorHead) -> dict[int, list[Span]]:
        """Where a missing event was deleted by the user, for each stream of windows or of presence."""
        ...


class Capture(Protocol):
    kind: str
    location: str
    # How many blocks one session may read.
    blocks_a_session: int

    def stamp(self) -> Stamp: ...

    def session(self) -> AbstractContextManager[Session]: ...

    def lag(self, head: CursorHead) -> Lag:
        """Asked when the stamp is not the head's."""
        ...

    def rest(self) -> None:
        """Nothing will be read for a while."""
        ...
