"""The life of one source within a run: take the lock, mend, tail, re-project, erase, scrub, let go."""

import time
from collections.abc import Generator, Iterator

from ..events.errors import DayfoldError, SourceError, StoreError
from ..events.logger import log
from ..events.model import Snapshot
from ..events.source import Chunk, Lag
from ..projections.privacy.daylog import overfull_problem
from ..projections.settings.settings import SourceConfig
from ..store.codec import DamagedStore
from ..store.locks import WriterLock
from ..store.reader import StoreReader
from ..store.views.upkeep import unfilled_days
from ..store.writer import StoreWriter
from . import mending, withholding
from .committer import Committer, Pause, Step
from .job import Job

YIELD_CHECK_SECONDS = 0.5
RETRY_SECONDS = 2.0
# While outdated days are projected, the capture is looked at this often.
POLL_SECONDS = 0.3
SCRUB_SECONDS = 15.0
ERASURE_SECONDS = 600.0
READING, PROJECTING = "Reading the capture", "Updating the stored days"


class SourceRunner:
    def __init__(self, job: Job, source: SourceConfig, reader: StoreReader, writer: StoreWriter) -> None:
        self._job, self._source, self._reader, self._writer = job, source, reader, writer
        self._lock = WriterLock(job.store, source.name)
        self._next_yield_check = self._next_scrub = self._next_erasure = 0.0
        self._wakes = 0
        self._yielding = self._has_recent_rows = False
        # The days that are yet to be projected again, oldest first, and how many days the source has.
        self._outdated: list[str] = []
        self._day_count = 0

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
        self._yielding = self._yielding or self._job.may_leave(self._has_recent_rows)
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
        yield from self._find_outdated(out)
        caught_up, job.unread[self._source.name] = False, Lag.BEHIND
        while job.reads_capture and not self._must_leave():
            try:
                caught_up = yield from self._follow(out)
                break
            except StoreError:
                raise
            except DayfoldError as error:
                # What the builder holds may be half a chunk ahead of the store.
                yield from out.wait()
                out = self._committer()
                yield from self._report(out, str(error))
            if not job.reading.live:
                break
            yield from self._update_days(out, float("inf"))
            yield from self._finish(out, caught_up=False)
            yield from self._rest(RETRY_SECONDS)
        out.builder.tail, self._has_recent_rows = None, True
        yield from self._update_days(out, float("inf"))
        if not job.reading.live:
            yield from self._finish(out, caught_up=caught_up)
        if job.attended and (spans := out.builder.state.overfull):
            job.problems.setdefault(self._source.name, overfull_problem(spans, self._source.settings.calendar))
        yield from out.wait()

    def _mend(self) -> Iterator[Step]:
        """The whole log is checked only by the runs that will read all of it."""
        job, source = self._job, self._source
        if not (job.reading.everything or job.forgetting):
            state = self._reader.state(source.name)
            if not state.position or source.settings.fingerprint in (state.settings_fingerprint, state.projecting):
                return
        mended = self._writer.mend(source.name, drop=job.attended)
        slots = mended.damaged_slots
        if mended.corrected:
            job.remark(source, f"corrected a flipped bit in {mended.corrected:,} record(s); nothing was lost there")
        if mended.dropped:
            job.remark(source, f"gave up {mended.dropped:,} damaged record(s) of labels or of excluded rows")
        if slots and not job.attended:
            raise DamagedStore("a part of its log fails its checksum")
        if slots:
            out = self._committer()
            try:
                yield from mending.mend_log(out, slots)
            except SourceError:
                yield from out.wait()
                raise

    def _find_outdated(self, out: Committer) -> Iterator[Step]:
        """After a change of settings or of a view. Until a day is projected again, readers work from its log."""
        source, state = self._source, out.builder.state
        fingerprint = source.settings.fingerprint
        if fingerprint not in (state.settings_fingerprint, state.projecting) and state.position:
            out.change_state(settings_fingerprint="", projecting=fingerprint, capture_erased=False)
            batch = out.batch()
            batch.header.commit.drop_projections = True
            yield from out.send(batch)
            yield from out.wait()
        days = set(unfilled_days(self._reader, source.name))
        if out.builder.state.settings_fingerprint != fingerprint:
            days.update(set(out.builder.logged_days()) - {each.day for each in self._reader.day_records(source.name)})
        self._outdated, self._day_count = sorted(days), len(out.builder.logged_days()) if days else 0
        yield from self._update_days(out, 0)

    def _update_days(self, out: Committer, seconds: float) -> Iterator[Step]:
        """Projects outdated days for so long, newest first. The last one records the new settings."""
        deadline, source = time.monotonic() + seconds, self._source
        while self._outdated and time.monotonic() < deadline and not self._must_leave():
            yield from self._update_day(out, self._outdated[-1])
        if not self._outdated:
            location = out.builder.state.location or source.capture.location
            yield from out.commit_state(
                settings_fingerprint=source.settings.fingerprint, projecting="", location=location
            )

    def _update_day(self, out: Committer, day: str) -> Iterator[Step]:
        is_new_rule = out.builder.state.projecting
        batch = withholding.refold_withholding(out, day) if is_new_rule else out.builder.refold(day, self._job.clock())
        self._outdated.remove(day)
        yield from out.send(batch)
        self._job.on_progress(self._source.name, PROJECTING, 1 - len(self._outdated) / max(1, self._day_count))

    def _follow(self, out: Committer) -> Generator[Step, None, bool]:
        """True if it has caught up. New rows come before outdated days, so no question about the present waits."""
        job, source, builder = self._job, self._source, out.builder
        yield from out.wait()
        old_days = self._stored_days(out) if job.reading.everything else []
        share, overfull = 0.5 if old_days else 1.0, builder.state.overfull
        builder.tail = tail = out.tail(job.reading)
        while True:
            if self._must_leave():
                return False
            if self._was_woken():
                tail.wake()
            chunk = tail.read()
            job.problems.pop(source.name, None)
            if _has_news(chunk) or builder.state.problem or builder.state.has_moved(source):
                yield from self._take(out, chunk)
                if not self._outdated:
                    job.on_progress(source.name, READING, share * chunk.progress)
            self._has_recent_rows |= chunk.caught_up or chunk.older
            job.unread[source.name] = Lag.NONE if chunk.caught_up else Lag.OLDER if chunk.older else Lag.BEHIND
            if chunk.caught_up and self._outdated:
                yield from self._update_days(out, POLL_SECONDS)
            elif chunk.caught_up:
                yield from self._update_days(out, 0)
                if not job.reading.live:
                    break
                yield from self._finish(out, caught_up=True)
                yield Pause.IDLE
        for done, day in enumerate(old_days):
            if not self._must_leave():
                yield from out.send(builder.refold(day, job.clock(), look_again=True))
                job.on_progress(source.name, READING, share + share * done / len(old_days))
        if overfull and job.attended and not self._must_leave():
            yield from mending.retry_overfull(out)
        return True

    def _take(self, out: Committer, chunk: Chunk) -> Iterator[Step]:
        source, builder = self._source, out.builder
        # New rules must meet a day's old rows first, or what they hide there would not be set aside.
        for day in sorted(builder.days_touched(chunk).intersection(self._outdated)) if self._outdated else ():
            yield from self._update_day(out, day)
        out.change_state(location=source.capture.location, listed_in=source.listed_in or builder.state.listed_in)
        batch = builder.take(chunk, self._job.clock())
        if any(isinstance(old, Snapshot) and not (new or old.until) for old, new in builder.losses):
            self._job.discard_reports()
        yield from out.send(batch)

    def _stored_days(self, out: Committer) -> list[str]:
        return sorted({*out.builder.logged_days(), *(each.day for each in self._reader.day_records(self._source.name))})

    def _report(self, out: Committer, problem: str) -> Iterator[Step]:
        if self._job.reading.live and self._job.problems.get(self._source.name) != problem:
            log().warning(problem, source=self._source.name)
        self._job.problems[self._source.name] = problem
        yield from out.commit_state(problem=problem)

    def _finish(self, out: Committer, *, caught_up: bool) -> Iterator[Step]:
        """Runs the job's eraser, if it has one, and scrubs. A run that is leaving its work undone does neither."""
        if self._outdated or self._job.stopping or (self._yielding and not caught_up):
            return
        if self._job.eraser and time.monotonic() >= self._next_erasure:
            self._next_erasure, tail = time.monotonic() + ERASURE_SECONDS, out.builder.tail
            yield from out.wait()
            yield from self._job.eraser(out, caught_up)
            out.builder.tail = tail
        yield from self._scrub(out)
        yield from out.wait()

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
