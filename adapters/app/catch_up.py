"""Bringing the store up to date before a query, or saying why that could not be done."""

import time
from collections.abc import Callable
from contextlib import closing

from msgspec import Struct

from ...dataflows.job import Job, OnProgress
from ...events.errors import DayfoldError, SourceError, StoreError
from ...events.source import HEAD, Lag, Reading
from ...events.time import EARLIEST, LATEST, MINUTE, now, utc_text
from ...projections.settings.settings import SourceConfig
from ...store.location import Location
from ...store.locks import WriterLock
from ...store.reader import StoreReader
from ...store.records import SourceState
from ...store.views.upkeep import is_current, unfilled_days
from ..config.resolved import Config
from ..system.folders import discard_reports

# How long to wait for another writer: while it commits nothing, and in all.
STALLED_SECONDS, PATIENCE_SECONDS = 3.0, 10.0
# A question about the last hours does so much of any long work, and leaves the rest.
SHARE_SECONDS, LEAST_SHARE_SECONDS = 3.0, 0.5
_STILL_READING = "the capture is still being read; ask again shortly"


class LiveJob:
    """Holds the job while a thread of this process keeps the store live."""

    job: Job | None = None
    # A job is about to start, or another process stands in for it.
    is_coming = False

    @property
    def is_kept(self) -> bool:
        return bool(self.job or self.is_coming)


class Question(Struct, frozen=True):
    """What catching up must know of a question."""

    # It needs only the rows of the last `RECENT`.
    is_recent: bool = False
    # A client waits, so it gets a stale answer rather than none.
    is_hurried: bool = False
    on_progress: OnProgress = lambda source, work, share: None

    def lacks_rows(self, lag: Lag) -> bool:
        return lag is Lag.BEHIND or (lag is Lag.OLDER and not self.is_recent)

    def may_leave(self, deadline: float) -> Callable[[bool], bool]:
        began, enough_at = time.monotonic(), float("inf")
        # What is under way must still be committed, and the answer made.
        wind_up_at = deadline - STALLED_SECONDS

        def may_leave(has_recent_rows: bool) -> bool:
            nonlocal enough_at
            clock = time.monotonic()
            if self.is_recent and has_recent_rows:
                # A capture that is slow to open gets as long again, and always a little, or it would never be read.
                share_ends = min(max(began + SHARE_SECONDS, 2 * clock - began), wind_up_at)
                enough_at = min(enough_at, max(share_ends, clock + LEAST_SHARE_SECONDS))
            return clock > enough_at or (self.is_hurried and clock > wind_up_at)

        return may_leave


class CatchUp:
    """It adds to the store, and hides what new rules exclude. It destroys nothing that cannot be read again."""

    def __init__(self, config: Config, sources: list[SourceConfig], reader: StoreReader, live: LiveJob) -> None:
        self._store, self._sources, self._reader = config.store, sources, reader
        self._backup_of = config.backup_of
        self._format_checked = False
        self.live = live

    def refresh(self, question: Question) -> str | None:
        """None when the store is current; otherwise how old it is and why. Raises when it holds nothing."""
        if self._backup_of:
            return self._describe_backup()
        problems: dict[str, str] = {}
        due = [source for source in self._sources if self._is_due(source, question, problems)]
        deadline = time.monotonic() + PATIENCE_SECONDS
        while due and time.monotonic() < deadline:
            free = [] if self.live.is_kept else [source for source in due if self._is_free(source)]
            done = self._catch_up(free, question, problems, deadline) if free else set[str]()
            due = [each for each in due if not (each.name in done or self._await(each, question, problems, deadline))]
        for source in due:
            problems[source.name] = (self._exists() and self._reader.state(source.name).problem) or _STILL_READING
        return self._describe(problems) if problems else None

    def _describe_backup(self) -> str | None:
        """A backup is answered as it is. That is stale only if the capture has moved on."""
        problem = f"it is a backup; to restore it, stop Dayfold and put it in place of {self._backup_of}"
        behind: list[str] = []
        for source in self._sources:
            try:
                lag = source.capture.lag(self._reader.cursor_part(source.name, HEAD))
            except DayfoldError:
                lag = Lag.BEHIND
            behind += [source.name] * (lag in (Lag.BEHIND, Lag.OLDER))
        return self._describe(dict.fromkeys(behind, problem)) if behind else None

    def is_projected(self) -> bool:
        """Whether the store holds every source under the present settings, so that only new rows can be missing."""
        return self._exists() and all(
            self._reader.state(source.name).settings_fingerprint == source.settings.fingerprint
            for source in self._sources
        )

    def lacks_a_writer(self) -> bool:
        """Whether new rows wait, and no process is reading them."""
        return any(Question().lacks_rows(self._lag(source)) and self._is_free(source) for source in self._sources)

    def _exists(self) -> bool:
        self._format_checked = self._format_checked or is_current(self._reader)
        return self._format_checked

    def _lag(self, source: SourceConfig) -> Lag:
        return source.capture.lag(self._reader.cursor_part(source.name, HEAD) if self._exists() else None)

    def _is_due(self, source: SourceConfig, question: Question, problems: dict[str, str]) -> bool:
        state = self._reader.state(source.name) if self._exists() else None
        # A live job sees to that by itself.
        outdated = bool(state and state.position and not self.live.is_kept and self._is_outdated(source, state))
        try:
            lag = self._lag(source)
            if self.live.is_kept:
                return question.lacks_rows(lag)
            if outdated or lag in (Lag.BEHIND, Lag.OLDER) or (state and state.has_moved(source)):
                return True
            return lag is Lag.UNCHECKED and self._has_changed(source)
        except SourceError as error:
            problems[source.name] = str(error)
            return outdated or (state is None and self._reader.version() > 0)

    def _is_outdated(self, source: SourceConfig, state: SourceState) -> bool:
        if state.settings_fingerprint != source.settings.fingerprint or state.erased_at:
            return True
        return bool(unfilled_days(self._reader, source.name))

    def _has_changed(self, source: SourceConfig) -> bool:
        """A dry run of the tail, which spares loading the dataflow when no row of ours was touched."""
        reading = Reading(live=True, days=(source.settings.zone, source.settings.day_start_hour))
        tail = source.capture.tail(self._reader.cursor_parts(source.name), reading, source.settings.excluded.view)
        while True:
            chunk = tail.read()
            if len(chunk.events) or chunk.reread_ranges or chunk.late_trees:
                return True
            if chunk.caught_up:
                return False

    def _is_free(self, source: SourceConfig) -> bool:
        if not self._exists():
            return True
        lock = WriterLock(self._store, source.name)
        try:
            return lock.take()
        except StoreError:
            # The run will meet the same error and report it.
            return True
        finally:
            lock.free()

    def _catch_up(
        self, sources: list[SourceConfig], question: Question, problems: dict[str, str], deadline: float
    ) -> set[str]:
        from ...dataflows.flow import run
        from ..sources.read_ahead import reading_ahead

        job = Job(
            self._store,
            reading_ahead(sources),
            preempt=False,
            may_leave=question.may_leave(deadline),
            discard_reports=discard_reports,
            on_progress=question.on_progress,
        )
        unwritable: dict[str, str] = {}
        try:
            run(job)
        except StoreError as error:
            if not self._reader.version():
                raise
            unwritable = dict.fromkeys((source.name for source in sources), str(error))
        unread = [name for name, lag in job.unread.items() if question.lacks_rows(lag) and name not in problems]
        problems |= dict.fromkeys(unread, _STILL_READING) | job.problems | unwritable
        return {source.name for source in sources} - job.busy

    def _await(self, source: SourceConfig, question: Question, problems: dict[str, str], deadline: float) -> bool:
        """Waits for the process that holds the lock. False if it is worth trying for the lock again."""
        position, moved, tried = -1, time.monotonic(), time.monotonic()
        while time.monotonic() < deadline:
            latest = self._reader.position(source.name) if self._exists() else 0
            if latest != position:
                position, moved = latest, time.monotonic()
                try:
                    if not question.lacks_rows(self._lag(source)):
                        return True
                except SourceError as error:
                    problems[source.name] = str(error)
                    return True
                if job := self.live.job:
                    job.wake()
            elif position and not self.live.is_kept and time.monotonic() - moved > STALLED_SECONDS:
                stuck = "the process that writes the store has not caught up; see `dayfold doctor`"
                problems[source.name] = self._reader.state(source.name).problem or stuck
                return True
            if not self.live.is_kept and time.monotonic() - tried > 0.3:
                tried = time.monotonic()
                if self._is_free(source):
                    return False
            time.sleep(0.004)
        return False

    def _describe(self, problems: dict[str, str]) -> str:
        reader = self._reader
        if not (
            reader.version() and any(reader.slot_starts(source.name, EARLIEST, LATEST) for source in self._sources)
        ):
            raise SourceError(next(iter(problems.values())))
        sentences: list[str] = []
        for name, problem in list(problems.items())[:10]:
            state = reader.state(name)
            since = state.caught_up_at or state.latest_event_time
            age = f"as of {utc_text(since)}Z, {max(0, now() - since) // MINUTE:,} min ago" if since else "without it"
            sentences.append(f"{f'source {name}: ' * (len(self._sources) > 1)}answered from the store {age}: {problem}")
        return "; ".join(sentences) + (f"; and {len(problems) - 10} more sources" if len(problems) > 10 else "")


def require_something_to_read(store: Location, sources: list[SourceConfig]) -> None:
    """Raises unless the store exists or a capture can be read: a mistyped --db should leave no store behind."""
    with closing(StoreReader(store)) as reader:
        if reader.version():
            return
    errors: list[SourceError] = []
    for source in sources:
        try:
            source.capture.lag(None)
            return
        except SourceError as error:
            errors.append(error)
    raise errors[0]
