"""The life of one source within a run: take the lock, re-project, tail, forget, scrub, let go."""

import time
from collections.abc import Generator, Iterator
from enum import Enum

from msgspec.structs import replace

from ..events.errors import DayfoldError, StoreError
from ..events.logger import log
from ..events.model import Snapshot
from ..projections.matching import Selector
from ..projections.settings import SourceConfig
from ..store.locks import WriterLock
from ..store.reader import StoreReader
from ..store.writer import StoreWriter
from .batch_builder import BatchBuilder
from .job import Job
from .messages import Batch

# Batches that may be on their way to the store at once, which bounds memory.
IN_FLIGHT = 2
YIELD_CHECK_SECONDS = 0.5
RETRY_SECONDS = 2.0
SCRUB_SECONDS = 15.0


class Pause(Enum):
    # Until a commit lands, which is soon.
    BRIEF = "brief"
    IDLE = "idle"


Step = Batch | Pause


class SourceRunner:
    def __init__(self, job: Job, source: SourceConfig, reader: StoreReader, writer: StoreWriter) -> None:
        self._job, self._source, self._reader, self._writer = job, source, reader, writer
        self._lock = WriterLock(job.store, source.name)
        self._sent = self._committed = 0
        self._next_yield_check = self._next_scrub = 0.0
        self._wakes = 0
        self._yielding = False

    def steps(self) -> Generator[Step]:
        job = self._job
        try:
            while (yield from self._take_lock()):
                yield from self._work()
                self._lock.free()
                if not job.reading.live:
                    return
        except StoreError as error:
            job.fail(error)
        finally:
            self._lock.free()

    def _take_lock(self) -> Generator[Step, None, bool]:
        job, told, began = self._job, False, time.monotonic()
        while not job.stopping:
            if self._lock.take(preempt=job.preempt):
                self._yielding = False
                return True
            if not (job.preempt or job.reading.live):
                job.busy.add(self._source.name)
                break
            if not told and time.monotonic() - began > 2:
                told = True
                log().info("another process is writing this source; waiting to take over", source=self._source.name)
            yield from self._rest(YIELD_CHECK_SECONDS if job.reading.live else 0)
        return False

    def _rest(self, seconds: float) -> Iterator[Step]:
        deadline = time.monotonic() + seconds
        yield Pause.IDLE
        while time.monotonic() < deadline and not self._job.stopping and not self._was_woken():
            yield Pause.IDLE

    def _was_woken(self) -> bool:
        woken, self._wakes = self._wakes != self._job.wakes, self._job.wakes
        return woken

    def _must_leave(self) -> bool:
        if self._job.reading.live and time.monotonic() >= self._next_yield_check:
            self._next_yield_check = time.monotonic() + YIELD_CHECK_SECONDS
            self._yielding = self._yielding or self._lock.is_wanted()
        return self._job.stopping or self._yielding

    def _send(self, builder: BatchBuilder, batch: Batch) -> Iterator[Step]:
        self._sent = batch.header.commit.state.position
        yield batch
        yield from self._await_commits(IN_FLIGHT - 1)
        builder.release(self._committed)

    def _await_commits(self, allowed: int = 0) -> Iterator[Step]:
        while self._sent - self._committed > allowed:
            if self._job.failure:
                raise self._job.failure
            self._committed = self._reader.position(self._source.name)
            if self._sent - self._committed > allowed:
                yield Pause.BRIEF

    def _fresh_builder(self) -> Generator[Step, None, BatchBuilder]:
        yield from self._await_commits()
        builder = BatchBuilder(self._source.name, self._source.settings, self._reader)
        builder.state = replace(builder.state, location=self._source.capture.location)
        self._sent = self._committed = builder.state.position
        return builder

    def _work(self) -> Iterator[Step]:
        job = self._job
        builder = yield from self._fresh_builder()
        if builder.state.settings_fingerprint != self._source.settings.fingerprint:
            yield from self._reproject(builder)
        while not self._must_leave():
            try:
                yield from self._follow(builder)
                break
            except StoreError:
                raise
            except DayfoldError as error:
                # What the builder holds may be half a chunk ahead of the store.
                builder = yield from self._fresh_builder()
                yield from self._report(builder, str(error))
            if not job.reading.live:
                break
            yield from self._scrub(builder)
            yield from self._await_commits()
            yield from self._rest(RETRY_SECONDS)
        builder.tail = None
        if job.forget and not job.stopping:
            yield from self._forget(builder, job.forget)
        if not job.reading.live:
            yield from self._scrub(builder)
        yield from self._await_commits()

    def _reproject(self, builder: BatchBuilder) -> Iterator[Step]:
        """Until the last batch records the new fingerprint, readers fold the log themselves."""
        days = builder.logged_days()
        if builder.state.position:
            builder.state = replace(builder.state, settings_fingerprint="")
            batch = builder.batch([], self._job.clock())
            batch.header.commit.drop_projections = True
            yield from self._send(builder, batch)
        for done, day in enumerate(days):
            if self._must_leave():
                return
            yield from self._send(builder, builder.refold(day, self._job.clock()))
            self._job.on_progress(self._source.name, done / len(days))
        builder.state = replace(builder.state, settings_fingerprint=self._source.settings.fingerprint)
        yield from self._send(builder, builder.batch([], self._job.clock()))

    def _follow(self, builder: BatchBuilder) -> Iterator[Step]:
        job, source = self._job, self._source
        yield from self._await_commits()
        old_days = self._stored_days(builder) if job.reading.everything else []
        share = 0.5 if old_days else 1.0
        cursor_parts = self._reader.cursor_parts(source.name)
        builder.tail = tail = source.capture.tail(cursor_parts, job.reading, source.settings.excluded.view)
        while not self._must_leave():
            if self._was_woken():
                tail.wake()
            chunk = tail.read()
            job.problems.pop(source.name, None)
            if (
                len(chunk.events)
                or chunk.reread_ranges
                or chunk.cursor_parts
                or chunk.late_trees
                or builder.state.problem
            ):
                yield from self._send(builder, builder.take(chunk, job.clock()))
                job.on_progress(source.name, share * chunk.progress)
            if chunk.caught_up:
                if not job.reading.live:
                    break
                yield from self._scrub(builder)
                yield from self._await_commits()
                yield Pause.IDLE
        for done, day in enumerate(old_days):
            if not self._must_leave():
                yield from self._send(builder, builder.refold(day, job.clock(), look_again=True))
                job.on_progress(source.name, share + share * done / len(old_days))

    def _stored_days(self, builder: BatchBuilder) -> list[str]:
        return sorted({*builder.logged_days(), *(each.day for each in self._reader.day_records(self._source.name))})

    def _report(self, builder: BatchBuilder, problem: str) -> Iterator[Step]:
        if self._job.reading.live and self._job.problems.get(self._source.name) != problem:
            log().warning(problem, source=self._source.name)
        self._job.problems[self._source.name] = problem
        if builder.state.problem != problem:
            builder.state = replace(builder.state, problem=problem)
            yield from self._send(builder, builder.batch([], self._job.clock()))

    def _forget(self, builder: BatchBuilder, selector: Selector) -> Iterator[Step]:
        job = self._job
        yield from self._await_commits()
        if selector.by_time_alone and selector.start < job.clock():
            builder.remember_forgotten([(selector.start, min(selector.end, job.clock()), None)])
            yield from self._send(builder, builder.batch([], job.clock()))
        for day in builder.logged_days(selector.start, selector.end):
            if job.stopping:
                return
            batch, chosen = builder.forget(day, selector, job.clock())
            job.forgotten.update("snapshots" if isinstance(each, Snapshot) else "inputs" for each in chosen)
            if batch:
                job.forgotten["days"] += 1
                yield from self._send(builder, batch)
            builder.release(self._committed)

    def _scrub(self, builder: BatchBuilder) -> Iterator[Step]:
        """Erasure is only done when this is. The flag is stored, so the next run ends what a crash cut short."""
        if not builder.state.erased_at or time.monotonic() < self._next_scrub:
            return
        yield from self._await_commits()
        began = time.monotonic()
        if self._writer.scrub():
            builder.state = replace(builder.state, erased_at=0)
            yield from self._send(builder, builder.batch([], self._job.clock()))
        elif not self._job.reading.live:
            raise StoreError(
                "another program holds the store open, so erased text may remain in its files; "
                "close it and run `dayfold sync`"
            )
        self._next_scrub = time.monotonic() + max(SCRUB_SECONDS, 50 * (time.monotonic() - began))
