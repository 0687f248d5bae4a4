"""Telling that a capture has changed without opening it."""

import os
import time
from typing import NamedTuple

from ...events.time import SECOND, now

# A commit reaches the file a moment before readers can see it, and file times are coarse.
SETTLING = 2 * SECOND
FIRST_WAIT, LONGEST_WAIT = 0.05, 1.0


class Stamp(NamedTuple):
    # Changes with the file or its WAL.
    text: str = ""
    # Old enough that any later write will change the text.
    settled: bool = False
    written: int = 0

    @property
    def trusted(self) -> str:
        """The text, if finding it again proves that nothing changed; otherwise empty."""
        return self.text if self.settled else ""


def stamp_of(path: str | os.PathLike[str]) -> Stamp:
    parts: list[str] = []
    written = 0
    for name in (path, f"{path}-wal"):
        try:
            status = os.stat(name)
        except OSError:
            continue
        # Even a reader creates an empty WAL.
        if status.st_size:
            parts.append(f"{status.st_ino}:{status.st_size}:{status.st_mtime_ns}")
            written = max(written, status.st_mtime_ns // 1000)
    return Stamp(" ".join(parts), bool(parts) and abs(now() - written) >= SETTLING, written)


class ChangeWatch:
    """Says when to open a capture: at once when its stamp changes, ever less often while it is unsettled."""

    def __init__(self) -> None:
        self._seen: Stamp | None = None
        self._wait = self._next_look = 0.0

    def wake(self) -> None:
        self._seen = None

    def is_due(self, stamp: Stamp) -> bool:
        return stamp != self._seen or (not stamp.settled and time.monotonic() >= self._next_look)

    def looked(self, stamp: Stamp, *, done: bool, found: bool) -> None:
        """`stamp` was taken before the look. `done`: nothing more is waiting. `found`: there were new rows."""
        self._wait = FIRST_WAIT if found or stamp != self._seen else min(4 * self._wait, LONGEST_WAIT)
        self._next_look = time.monotonic() + self._wait
        self._seen = stamp if done else None
