"""The life of one source within a run: take the lock, re-project, tail, forget, scrub, let go."""

import time
from collections.abc import Generator, Iterator
from enum import Enum

from msgspec.structs import replace

from ..events.errors import DayfoldError, StoreError
from ..events.logger import log
from ..events.model import Snapshot
from ..projections.matching import Selector
from ..projections.settings import Feed
from ..store.locks import WriterLock
from ..store.reader import StoreReader
from ..store.writer import StoreWriter
from .batch_builder import Intake
from .job import Job
from .messages import Batch

# Batches that may be on their way to the store at once, which bounds memory.
IN_FLIGHT = 2
BELL_SECONDS = 0.5
RETRY_SECONDS = 2.0
SCRUB_SECONDS = 15.0


class Pause(Enum):
    # Until a commit lands, which is soon.
    BRIEF = "brief"
    IDLE = "idle"


Step = Batch | Pause


class Feeder:
    def __init__(self, job: Job, feed: Feed, reader: StoreReader, writer: StoreWriter) -> None:
        self._job, self._feed, self._reader, self._writer = job, feed, reader, writer
        self._lock = WriterLock(job.store, feed.name)
        self._sent = self._committed = 0
        self._next_bell = self._next_scrub = 0.0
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
            if self._lock.take(insist=job.insist):
                self._yielding = False
                return True
            if not (job.insist or job.reading.live):
                job.busy.add(self._feed.name)
                break
            if not told and time.monotonic() - began > 2:
                told = True
                log().info("another process is writing this source; waiting to take over", source=self._feed.name)
            yield from self._rest(BELL_SECONDS if job.reading.live else 0)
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
        if self._job.reading.live and time.monotonic() >= self._next_bell:
            self._next_bell = time.monotonic() + BELL_SECONDS
            self._yielding = self._yielding or self._lock.is_wanted()
        return self._job.stopping or self._yielding

    def _send(self, intake: Intake, batch: Batch) -> Iterator[Step]:
        self._sent = batch.manifest.commit.state.position
        yield batch
        yield from self._await_commits(IN_FLIGHT - 1)
        intake.release(self._committed)

    def _await_commits(self, allowed: int = 0) -> Iterator[Step]:
        while self._sent - self._committed > allowed:
            if self._job.failure:
                raise self._job.failure
            self._committed = self._reader.position(self._feed.name)
            if self._sent - self._committed > allowed:
                yield Pause.BRIEF

    def _fresh_intake(self) -> Generator[Step, None, Intake]:
        yield from self._await_commits()
        intake = Intake(self._feed.name, self._feed.settings, self._reader)
        intake.state = replace(intake.state, location=self._feed.source.location)
        self._sent = self._committed = intake.state.position
        return intake

    def _work(self) -> Iterator[Step]:
        job = self._job
        intake = yield from self._fresh_intake()
        if intake.state.basis != self._feed.settings.basis:
            yield from self._reproject(intake)
        while not self._must_leave():
            try:
                yield from self._follow(intake)
                break
            except StoreError:
                raise
            except DayfoldError as error:
                # What the intake holds may be half a chunk ahead of the store.
                intake = yield from self._fresh_intake()
                yield from self._report(intake, str(error))
            if not job.reading.live:
                break
            yield from self._scrub(intake)
            yield from self._await_commits()
            yield from self._rest(RETRY_SECONDS)
        intake.tail = None
        if job.forget and not job.stopping:
            yield from self._forget(intake, job.forget)
        if not job.reading.live:
            yield from self._scrub(intake)
        yield from self._await_commits()

    def _reproject(self, intake: Intake) -> Iterator[Step]:
        """Until the last batch records the new basis, readers fold the log themselves."""
        days = intake.logged_days()
        if intake.state.position:
            intake.state = replace(intake.state, basis="")
            batch = intake.batch([], self._job.clock())
            batch.manifest.commit.drop_projections = True
            yield from self._send(intake, batch)
        for done, day in enumerate(days):
            if self._must_leave():
                return
            yield from self._send(intake, intake.refold(day, self._job.clock()))
            self._job.on_progress(self._feed.name, done / len(days))
        intake.state = replace(intake.state, basis=self._feed.settings.basis)
        yield from self._send(intake, intake.batch([], self._job.clock()))

    def _follow(self, intake: Intake) -> Iterator[Step]:
        job, feed = self._job, self._feed
        yield from self._await_commits()
        old_days = self._stored_days(intake) if job.reading.everything else []
        share = 0.5 if old_days else 1.0
        marks = self._reader.marks(feed.name)
        intake.tail = tail = feed.source.tail(marks, job.reading, feed.settings.excluded.view)
        while not self._must_leave():
            if self._was_woken():
                tail.wake()
            chunk = tail.read()
            job.problems.pop(feed.name, None)
            if len(chunk.events) or chunk.scopes or chunk.marks or chunk.late_trees or intake.state.problem:
                yield from self._send(intake, intake.take(chunk, job.clock()))
                job.on_progress(feed.name, share * chunk.progress)
            if chunk.caught_up:
                if not job.reading.live:
                    break
                yield from self._scrub(intake)
                yield from self._await_commits()
                yield Pause.IDLE
        for done, day in enumerate(old_days):
            if not self._must_leave():
                yield from self._send(intake, intake.refold(day, job.clock(), look_again=True))
                job.on_progress(feed.name, share + share * done / len(old_days))

    def _stored_days(self, intake: Intake) -> list[str]:
        return sorted({*intake.logged_days(), *(each.day for each in self._reader.day_records(self._feed.name))})

    def _report(self, intake: Intake, problem: str) -> Iterator[Step]:
        if self._job.reading.live and self._job.problems.get(self._feed.name) != problem:
            log().warning(problem, source=self._feed.name)
        self._job.problems[self._feed.name] = problem
        if intake.state.problem != problem:
            intake.state = replace(intake.state, problem=problem)
            yield from self._send(intake, intake.batch([], self._job.clock()))

    def _forget(self, intake: Intake, selector: Selector) -> Iterator[Step]:
        job = self._job
        yield from self._await_commits()
        if selector.by_time_alone and selector.start < job.clock():
            intake.remember_forgotten([(selector.start, min(selector.end, job.clock()), None)])
            yield from self._send(intake, intake.batch([], job.clock()))
        for day in intake.logged_days(selector.start, selector.end):
            if job.stopping:
                return
            batch, chosen = intake.forget(day, selector, job.clock())
            job.forgotten.update("snapshots" if isinstance(each, Snapshot) else "inputs" for each in chosen)
            if batch:
                job.forgotten["days"] += 1
                yield from self._send(intake, batch)
            intake.release(self._committed)

    def _scrub(self, intake: Intake) -> Iterator[Step]:
        """Erasure is only done when this is. The flag is stored, so the next run ends what a crash cut short."""
        if not intake.state.erased_at or time.monotonic() < self._next_scrub:
            return
        yield from self._await_commits()
        began = time.monotonic()
        if self._writer.scrub():
            intake.state = replace(intake.state, erased_at=0)
            yield from self._send(intake, intake.batch([], self._job.clock()))
        elif not self._job.reading.live:
            raise StoreError(
                "another program holds the store open, so erased text may remain in its files; "
                "close it and run `dayfold sync`"
            )
        self._next_scrub = time.monotonic() + max(SCRUB_SECONDS, 50 * (time.monotonic() - began))
