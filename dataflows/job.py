"""What a run of the dataflow is asked to do, and how it is steered and reports back."""

import threading
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Protocol

from msgspec import Struct
from msgspec.structs import replace

from ..events import time
from ..events.errors import StoreError
from ..events.logger import log
from ..events.model import Input, Snapshot
from ..events.source import Reading
from ..projections.settings.matching import Exclusions, Selector
from ..projections.settings.settings import SourceConfig
from ..store.location import Location


class Cluster(Struct, frozen=True):
    process_id: int
    addresses: list[str]


class OwnCapture(Protocol):
    """The built-in recorder's file, which erasure and retention reach. Its methods raise `SourceError`."""

    def blank(self, events: Sequence[Snapshot | Input]) -> dict[int, list[int]]:
        """Takes the text out of these events' rows, and out of their snapshots' input.

        Returns the ids of the snapshots that still had some, each with the ids of its input.
        """
        ...

    def newest_before(self, end: int) -> int | None:
        """The time of its last snapshot before `end`; None if it has none so old."""
        ...

    def prune(self, end: int) -> int:
        """Deletes the rows before `end`, and returns how many minutes held a snapshot."""
        ...

    def scrub(self) -> None:
        """Rewrites the file, if anything was taken out, so that no byte of that stays."""
        ...


class Upkeep(Struct, frozen=True):
    """The limits on history, and what erasure must reach outside the store."""

    keep_days: int | None = None
    keep_capture_days: int | None = None
    own_capture: Callable[[SourceConfig], OwnCapture | None] = lambda source: None
    # Deletes the files that were made from the store, and so may show what is now hidden.
    discard_reports: Callable[[], None] = lambda: None


class Job:
    """One run. With no options it catches up and ends."""

    def __init__(
        self,
        store: Location,
        sources: list[SourceConfig],
        reading: Reading | None = None,
        *,
        preempt: bool = True,
        erase: bool = False,
        forget: Selector | None = None,
        upkeep: Upkeep | None = None,
        cluster: Cluster | None = None,
        clock: Callable[[], int] = time.now,
        on_progress: Callable[[str, float], None] = lambda source, share: None,
    ) -> None:
        self.store, self.sources, self.reading = store, sources, reading or Reading()
        self._current = {source.name: source for source in sources}
        # Whether a one-off run makes a live writer yield. If not, it leaves a busy source alone.
        self.preempt = preempt and not self.reading.live
        self.forget, self.cluster, self.clock, self.on_progress = forget, cluster, clock, on_progress
        # Whether the user ran it to write, so that it may erase what cannot be read again.
        self.erase = erase or forget is not None
        self.upkeep = upkeep or Upkeep()
        # A plain flag, so that a signal handler may set it.
        self.stopping = False
        self.restarting = False
        self.alarm = threading.Event()
        self.wakes = 0
        # By source: why its capture could not be read, or that another process holds it.
        self.problems: dict[str, str] = {}
        self.busy: set[str] = set()
        self.forgotten: Counter[str] = Counter()
        # What the user must be told that the run erased or mended, as (source, sentence).
        self.remarks: list[tuple[str, str]] = []
        self.failure: StoreError | None = None

    def wake(self) -> None:
        """Has a live run look at its sources now."""
        self.wakes += 1
        self.alarm.set()

    def current(self, name: str) -> SourceConfig:
        return self._current[name]

    def reconfigure(self, exclusions: Exclusions) -> None:
        """Ends a live run, so that the next can begin under a changed config.

        A cluster's processes cannot restart one by one. They take only the exclusions, which no operator knows of.
        """
        if self.cluster:
            self._current = {
                each.name: replace(each, settings=replace(each.settings, exclusions=exclusions))
                for each in self.sources
            }
            log().info("took the config's exclusions; its other changes need a restart of the cluster")
        elif not self.stopping:
            self.restarting = self.stopping = True
            self.wake()

    def remark(self, source: SourceConfig, sentence: str) -> None:
        if self.reading.live:
            log().info(sentence, source=source.name)
        else:
            self.remarks.append((source.name, sentence))

    def stop(self) -> None:
        self.stopping, self.restarting = True, False

    def fail(self, error: StoreError) -> None:
        self.failure = self.failure or error
        self.stopping = True
