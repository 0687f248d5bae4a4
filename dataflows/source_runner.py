"""The life of one source within a run: take the lock, mend, re-project, tail, erase, scrub, let go."""

import time
from collections.abc import Generator, Iterator

from ..events.errors import DayfoldError, SourceError, StoreError
from ..events.logger import log
from ..events.model import Snapshot
from ..events.source import Chunk
from ..projections.privacy.daylog import overfull_problem
from ..projections.settings.settings import SourceConfig
from ..store.codec import DamagedStore
from ..store.locks import WriterLock
from ..store.reader import StoreReader
from ..store.views.upkeep import unfilled_days
from ..store.writer import StoreWriter
from . import erasure, mending, retention
from .committer import Committer, Pause, Step
from .job import Job

YIELD_CHECK_SECONDS = 0.5
RETRY_SECONDS = 2.0
SCRUB_SECONDS = 15.0
EXPIRY_SECONDS = 600.0


class SourceRunner:
    def __init__(self, job: Job, source: SourceConfig, reader: StoreReader, writer: StoreWriter) -> None:
        self._job, self._source, self._reader, self._writer = job, source, reader, writer
        self._lock = WriterLock(job.store, source.name)
        self._next_yield_check = self._next_scrub = self._next_expiry = 0.0
        self._wakes = 0
        self._yielding = False

    def steps(self) -> Generator[Step]:
        job = self._job
        try:
            while (yield from self._take_lock()):
                self._source = job.current(self._source.name)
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
            outdated = self._job.current(self._source.name) is not self._source
            self._yielding = self._yielding or outdated or self._lock.is_wanted()
        return self._job.stopping or self._yielding

    def _committer(self) -> Committer:
        return Committer(self._job, self._source, self._reader, self._writer)

    def _work(self) -> Iterator[Step]:
        job = self._job
        try:
            yield from self._mend()
        except SourceError as error:
            job.problems[self._source.name] = f"the log is damaged, and cannot be read again now: {error}"
            return
        out = self._committer()
        if out.builder.state.settings_fingerprint != self._source.settings.fingerprint:
            yield from self._reproject(out)
        else:
            yield from self._fill_views(out)
        while not self._must_leave():
            try:
                yield from self._follow(out)
                break
            except StoreError:
                raise
            except DayfoldError as error:
                # What the builder holds may be half a chunk ahead of the store.
                yield from out.wait()
                out = self._committer()
                yield from self._report(out, str(error))
            yield from self._expire(out, caught_up=False)
            if not job.reading.live:
                break
            yield from self._scrub(out)
            yield from out.wait()
            yield from self._rest(RETRY_SECONDS)
        out.builder.tail = None
        if job.erase and not job.stopping:
            yield from self._erase(out)
        if not job.reading.live:
            yield from self._scrub(out)
        yield from out.wait()

    def _mend(self) -> Iterator[Step]:
        """The whole log is checked only by the runs that will read all of it."""
        job, source = self._job, self._source
        if not (job.reading.everything or job.forget):
            state = self._reader.state(source.name)
            if not state.position or state.settings_fingerprint == source.settings.fingerprint:
                return
        mended = self._writer.mend(source.name, drop=job.erase)
        slots = mended.damaged_slots
        if mended.corrected:
            job.remark(source, f"corrected a flipped bit in {mended.corrected:,} record(s); nothing was lost there")
        if mended.dropped:
            job.remark(source, f"gave up {mended.dropped:,} damaged record(s) of labels or of excluded rows")
        if slots and not job.erase:
            raise DamagedStore("a part of its log fails its checksum")
        if slots:
            out = self._committer()
            try:
                yield from mending.mend_log(out, slots)
            except SourceError:
                yield from out.wait()
                raise

    def _reproject(self, out: Committer) -> Iterator[Step]:
        """Until the last batch records the new fingerprint, readers fold the log themselves."""
        days = out.builder.logged_days()
        if out.builder.state.position:
            out.change_state(settings_fingerprint="", capture_erased=False)
            batch = out.batch()
            batch.header.commit.drop_projections = True
            yield from out.send(batch)
        for done, day in enumerate(days):
            if self._must_leave():
                return
            yield from out.send(erasure.refold_withholding(out, day))
            self._job.on_progress(self._source.name, done / len(days))
        location = out.builder.state.location or self._source.capture.location
        yield from out.commit_state(settings_fingerprint=self._source.settings.fingerprint, location=location)

    def _fill_views(self, out: Committer) -> Iterator[Step]:
        """After a view was added or changed. Until a day has it, readers work from the day's frames."""
        days = unfilled_days(self._reader, self._source.name)
        for done, day in enumerate(reversed(days)):
            if self._must_leave():
                return
            yield from out.send(out.builder.refold(day, self._job.clock()))
            self._job.on_progress(self._source.name, done / len(days))

    def _follow(self, out: Committer) -> Iterator[Step]:
        job, source, builder = self._job, self._source, out.builder
        yield from out.wait()
        old_days = self._stored_days(out) if job.reading.everything else []
        share, overfull = 0.5 if old_days else 1.0, builder.state.overfull
        builder.tail = tail = out.tail(job.reading)
        while not self._must_leave():
            if self._was_woken():
                tail.wake()
            chunk = tail.read()
            job.problems.pop(source.name, None)
            moved = builder.state.location != source.capture.location
            if _has_news(chunk) or builder.state.problem or moved:
                out.change_state(location=source.capture.location)
                batch = builder.take(chunk, job.clock())
                if any(isinstance(old, Snapshot) and not (new or old.until) for old, new in builder.losses):
                    job.upkeep.discard_reports()
                yield from out.send(batch)
                job.on_progress(source.name, share * chunk.progress)
            if chunk.caught_up:
                if not job.reading.live:
                    break
                yield from self._expire(out, caught_up=True)
                yield from self._scrub(out)
                yield from out.wait()
                yield Pause.IDLE
        for done, day in enumerate(old_days):
            if not self._must_leave():
                yield from out.send(builder.refold(day, job.clock(), look_again=True))
                job.on_progress(source.name, share + share * done / len(old_days))
        if self._must_leave():
            return
        if overfull and job.erase:
            yield from mending.retry_overfull(out)
        yield from self._expire(out, caught_up=True)

    def _stored_days(self, out: Committer) -> list[str]:
        return sorted({*out.builder.logged_days(), *(each.day for each in self._reader.day_records(self._source.name))})

    def _report(self, out: Committer, problem: str) -> Iterator[Step]:
        if self._job.reading.live and self._job.problems.get(self._source.name) != problem:
            log().warning(problem, source=self._source.name)
        self._job.problems[self._source.name] = problem
        yield from out.commit_state(problem=problem)

    def _expire(self, out: Committer, *, caught_up: bool) -> Iterator[Step]:
        if time.monotonic() >= self._next_expiry:
            self._next_expiry = time.monotonic() + EXPIRY_SECONDS
            if caught_up:
                yield from retention.expire_capture(out)
            yield from retention.expire_history(out)

    def _erase(self, out: Committer) -> Iterator[Step]:
        job, source = self._job, self._source
        yield from erasure.erase_withheld(out)
        if job.forget:
            yield from erasure.forget(out, job.forget)
        yield from erasure.erase_in_capture(out)
        if spans := out.builder.state.overfull:
            job.problems.setdefault(source.name, overfull_problem(spans, source.settings.calendar))

    def _scrub(self, out: Committer) -> Iterator[Step]:
        """Erasure is only done when this is. The flag is stored, so the next run ends what a crash cut short."""
        if not out.builder.state.erased_at or time.monotonic() < self._next_scrub:
            return
        yield from out.wait()
        began = time.monotonic()
        if self._writer.scrub():
            yield from out.commit_state(erased_at=0)
        elif not self._job.reading.live:
            raise StoreError(
                "another program holds the store open, so erased text may remain in its files; "
                "close it and run `dayfold sync`"
            )
        self._next_scrub = time.monotonic() + max(SCRUB_SECONDS, 50 * (time.monotonic() - began))


def _has_news(chunk: Chunk) -> bool:
    return bool(len(chunk.events) or chunk.reread_ranges or chunk.cursor_parts or chunk.late_trees)
