"""One source's way to the store: it sends batches through the dataflow, and waits for them to be committed."""

from collections.abc import Iterator, Sequence
from enum import Enum
from typing import Any

from msgspec.structs import replace

from ..events.errors import SourceError
from ..events.model import Input, Snapshot, order_of
from ..events.source import Chunk, Reading, Tail
from ..projections.privacy.hiding import Key
from ..projections.settings.settings import SourceConfig
from ..store.reader import StoreReader
from ..store.writer import StoreWriter
from .batch_builder import BatchBuilder
from .job import Job
from .messages import Batch

# Batches that may be on their way to the store at once, which bounds memory.
IN_FLIGHT = 2


class Pause(Enum):
    # Until a commit lands, which is soon.
    BRIEF = "brief"
    IDLE = "idle"


Step = Batch | Pause


class Committer:
    """Make one while holding the source's lock, with no batch on its way."""

    def __init__(self, job: Job, source: SourceConfig, reader: StoreReader, writer: StoreWriter) -> None:
        self.job, self.source, self.reader, self.writer = job, source, reader, writer
        self.builder = BatchBuilder(source.name, source.settings, reader)
        self._sent = self._committed = self.builder.state.position
        self._unfiltered: Tail | None = None

    def send(self, batch: Batch) -> Iterator[Step]:
        self._sent = batch.header.commit.state.position
        yield batch
        yield from self.wait(IN_FLIGHT - 1)
        self.release()

    def release(self) -> None:
        self.builder.release(self._committed)

    def wait(self, allowed: int = 0) -> Iterator[Step]:
        """Until no more than `allowed` batches are on their way."""
        while self._sent - self._committed > allowed:
            if self.job.failure:
                raise self.job.failure
            self._committed = self.reader.position(self.source.name)
            if self._sent - self._committed > allowed:
                yield Pause.BRIEF

    def change_state(self, **changes: Any) -> None:
        """The next batch commits the changes."""
        self.builder.state = replace(self.builder.state, **changes)

    def batch(self, *days: str) -> Batch:
        return self.builder.batch(days, self.job.clock())

    def commit_state(self, **changes: Any) -> Iterator[Step]:
        if replace(self.builder.state, **changes) != self.builder.state:
            self.change_state(**changes)
            yield from self.send(self.batch())

    def tail(self, reading: Reading) -> Tail:
        """One that starts from the stored cursor."""
        source, settings = self.source, self.source.settings
        self._unfiltered = None
        reading = replace(reading, days=(settings.zone, settings.day_start_hour))
        return source.capture.tail(self.reader.cursor_parts(source.name), reading, settings.excluded.view)

    def read_again(self, span: tuple[int, int]) -> Iterator[Chunk]:
        """The rows that were read before in a range of time, and some around it. The cursor stays where it is."""
        tail = self.builder.tail = self.tail(Reading(span=span))
        while True:
            chunk = tail.read()
            chunk.events.sort()
            yield Chunk(chunk.events, chunk.reread_ranges, overfull=chunk.overfull)
            if chunk.caught_up:
                return

    def originals(self, events: Sequence[Snapshot | Input]) -> dict[Key, Snapshot | Input]:
        """Those of the events that the capture can give again now, as it has them, with no rule applied."""
        wanted = {order_of(each): each for each in events if not each.pruned}
        if not (wanted and self.job.reads_capture):
            return {}
        try:
            if self._unfiltered is None:
                cursor_parts = self.reader.cursor_parts(self.source.name)
                self._unfiltered = self.source.capture.tail(cursor_parts, Reading(), lambda view: False)
            fresh = self._unfiltered.reread(list(wanted.values()))
        except SourceError:
            return {}
        return {order_of(each): each for each in (*fresh.snapshots, *fresh.inputs) if order_of(each) in wanted}
