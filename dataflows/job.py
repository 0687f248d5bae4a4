"""What a run of the dataflow is asked to do, and how it is steered and reports back."""

import threading
from collections import Counter
from collections.abc import Callable

from msgspec import Struct

from ..events import time
from ..events.errors import StoreError
from ..events.source import Reading
from ..projections.matching import Selector
from ..projections.settings import SourceConfig
from ..store.location import Location


class Cluster(Struct, frozen=True):
    process_id: int
    addresses: list[str]


class Job:
    """One run. With no options it catches up and ends."""

    def __init__(
        self,
        store: Location,
        sources: list[SourceConfig],
        reading: Reading | None = None,
        *,
        preempt: bool = True,
        forget: Selector | None = None,
        cluster: Cluster | None = None,
        clock: Callable[[], int] = time.now,
        on_progress: Callable[[str, float], None] = lambda source, share: None,
    ) -> None:
        self.store, self.sources, self.reading = store, sources, reading or Reading()
        # Whether a one-off run makes a live writer yield. If not, it leaves a busy source alone.
        self.preempt = preempt and not self.reading.live
        self.forget, self.cluster, self.clock, self.on_progress = forget, cluster, clock, on_progress
        # A plain flag, so that a signal handler may set it.
        self.stopping = False
        self.alarm = threading.Event()
        self.wakes = 0
        # By source: why its capture could not be read, or that another process holds it.
        self.problems: dict[str, str] = {}
        self.busy: set[str] = set()
        self.forgotten: Counter[str] = Counter()
        self.failure: StoreError | None = None

    def wake(self) -> None:
        """Has a live run look at its sources now."""
        self.wakes += 1
        self.alarm.set()

    def stop(self) -> None:
        self.stopping = True

    def fail(self, error: StoreError) -> None:
        self.failure = self.failure or error
        self.stopping = True
