"""What a run of the dataflow is asked to do, and how it is steered and reports back."""

import threading
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from msgspec import Struct
from msgspec.structs import replace

from ..events import time
from ..events.errors import StoreError
from ..events.logger import log
from ..events.source import Lag, Reading
from ..projections.settings.matching import Exclusions
from ..projections.settings.settings import SourceConfig
from ..store.location import Location

if TYPE_CHECKING:
    from .committer import Committer, Step

# Erases in one source. It is told whether the store has caught up with the capture.
Eraser = Callable[["Committer", bool], Iterator["Step"]]
# Is told a source's name, the work in hand, and the share of it that is done.
OnProgress = Callable[[str, str, float], None]


class Cluster(Struct, frozen=True):
    process_id: int
    addresses: list[str]


class Job:
    """One run. With no options it catches up and ends, and destroys nothing."""

    def __init__(
        self,
        store: Location,
        sources: list[SourceConfig],
        reading: Reading | None = None,
        *,
        preempt: bool = True,
        attended: bool = False,
        forgetting: bool = False,
        reads_capture: bool = True,
        eraser: Eraser | None = None,
        may_leave: Callable[[bool], bool] = lambda has_recent_rows: False,
        discard_reports: Callable[[], None] = lambda: None,
        cluster: Cluster | None = None,
        clock: Callable[[], int] = time.now,
        on_progress: OnProgress = lambda source, work, share: None,
    ) -> None:
        self.store, self.sources, self.reading = store, sources, reading or Reading()
        self._current = {source.name: source for source in sources}
        # Whether a one-off run makes a live writer yield. If not, it leaves a busy source alone.
        self.preempt = preempt and not self.reading.live
        # The user ran it to write, so it may give up damaged records. For `forget` it must, as they may hold text.
        self.attended, self.forgetting = attended or forgetting, forgetting
        # Without, the store stays as it was filled.
        self.reads_capture = reads_capture
        # Whether long work may be left to a later run.
        self.may_leave = may_leave
        # Deletes the files that were made from the store, and so may show what is now hidden.
        self.discard_reports = discard_reports
        self.eraser, self.cluster, self.clock, self.on_progress = eraser, cluster, clock, on_progress
        # A plain flag, so that a signal handler may set it.
        self.stopping = False
        self.restarting = False
        self.alarm = threading.Event()
        self.wakes = 0
        # By source: why its capture could not be read, or that another process holds it.
        self.problems: dict[str, str] = {}
        self.busy: set[str] = set()
        # By source: which rows the run has left unread.
        self.unread: dict[str, Lag] = {}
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
