"""The dataflow's two ends: a partition for each source, and the store."""

from bytewax.inputs import FixedPartitionedSource, StatefulSourcePartition
from bytewax.outputs import DynamicSink, StatelessSinkPartition

from ..events.errors import StoreError
from ..store.reader import StoreReader
from ..store.records import Commit
from ..store.writer import StoreWriter
from .committer import Pause
from .job import Job
from .messages import Batch
from .source_runner import SourceRunner

POLL_SECONDS = 0.2


class _Pacer:
    """Sleeps once every partition of this worker is idle. Bytewax's own `next_awake` costs 3% of a core."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self.members: set[object] = set()
        self._idle: set[object] = set()

    def report(self, member: object, idle: bool) -> None:
        (self._idle.add if idle else self._idle.discard)(member)
        if idle and self._idle >= self.members:
            self._idle.clear()
            if self._job.alarm.wait(POLL_SECONDS):
                self._job.alarm.clear()


class _CapturePartition(StatefulSourcePartition[Batch, None]):
    def __init__(self, runner: SourceRunner, pacer: _Pacer) -> None:
        self._steps, self._pacer = runner.steps(), pacer
        pacer.members.add(self)

    def next_batch(self) -> list[Batch]:
        step = next(self._steps, None)
        if step is None:
            self._pacer.members.discard(self)
            raise StopIteration
        self._pacer.report(self, step is Pause.IDLE)
        return [step] if isinstance(step, Batch) else []

    def snapshot(self) -> None:
        return None


class CaptureSource(FixedPartitionedSource[Batch, None]):
    """Tails each source from the cursor in the store, so a restart repeats nothing and misses nothing."""

    def __init__(self, job: Job, reader: StoreReader, writer: StoreWriter) -> None:
        self._job, self._reader, self._writer = job, reader, writer
        self._sources = {source.name: source for source in job.sources}
        self._pacer = _Pacer(job)

    def list_parts(self) -> list[str]:
        cluster = self._job.cluster
        return [
            name
            for name, source in self._sources.items()
            if not cluster or source.process in (None, cluster.process_id)
        ]

    def build_part(self, step_id: str, for_part: str, resume_state: None) -> _CapturePartition:
        return _CapturePartition(
            SourceRunner(self._job, self._sources[for_part], self._reader, self._writer), self._pacer
        )


class _StorePartition(StatelessSinkPartition[tuple[str, Commit]]):
    def __init__(self, job: Job, writer: StoreWriter) -> None:
        self._job, self._writer = job, writer

    def write_batch(self, items: list[tuple[str, Commit]]) -> None:
        for _, commit in items:
            try:
                if not self._job.failure:
                    self._writer.commit(commit)
            except StoreError as error:
                self._job.fail(error)
                if self._job.cluster:
                    # The source may be waiting in another process, which only a broken cluster reaches.
                    raise


class StoreSink(DynamicSink[tuple[str, Commit]]):
    """Writes each commit in one transaction. After one fails, none that follows it is tried."""

    def __init__(self, job: Job, writer: StoreWriter) -> None:
        self._job, self._writer = job, writer

    def build(self, step_id: str, worker_index: int, worker_count: int) -> _StorePartition:
        return _StorePartition(self._job, self._writer)
