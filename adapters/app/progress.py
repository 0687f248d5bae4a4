"""Telling how far long work has come, as plain lines."""

import time
from collections.abc import Callable

# Work that ends sooner says nothing.
QUIET_SECONDS, EVERY_SECONDS = 2.0, 5.0


class Progress:
    def __init__(self, say: Callable[[str], object]) -> None:
        self._say, self._shares = say, dict[str, float]()
        self._due: float | None = None

    def report(self, source: str, work: str, share: float) -> None:
        self._shares[source], clock = share, time.monotonic()
        if min(self._shares.values()) >= 1:
            self._due = None
        elif self._due is None:
            self._due = clock + QUIET_SECONDS
        elif clock >= self._due:
            self._due = clock + EVERY_SECONDS
            self._say(f"{work}: {sum(self._shares.values()) / len(self._shares):.0%}")
