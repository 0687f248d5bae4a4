"""Bringing the store up to date before a query, or saying why that could not be done."""

import time
from contextlib import closing

from ...dataflows.job import Job
from ...events.errors import SourceError, StoreError
from ...events.source import HEAD, Lag, Reading
from ...events.time import EARLIEST, LATEST, MINUTE, now, utc_text
from ...projections.settings.settings import SourceConfig
from ...store.location import Location
from ...store.locks import WriterLock
from ...store.reader import StoreReader
from ...store.records import SourceState
from ...store.views.upkeep import is_current, unfilled_days
from ..config.resolved import Config
from .upkeep import upkeep_of

# How long to wait for another writer: while it commits nothing, and in all.
STALLED_SECONDS, PATIENCE_SECONDS = 3.0, 10.0
_STILL_READING = "the capture is still being read; ask again shortly"


class LiveJob:
    """Holds the job while a thread of this process keeps the store live."""

    job: Job | None = None


class CatchUp:
    def __init__(self, config: Config, sources: list[SourceConfig], reader: StoreReader, live: LiveJob) -> None:
        self._store, self._sources, self._reader = config.store, sources, reader
        self._upkeep = upkeep_of(config.file)
        self._format_checked = False
        self.live = live

    def refresh(self) -> str | None:
        """None when the store is current; otherwise how old it is and why. Raises when it holds nothing."""
        problems: dict[str, str] = {}
        due = [source for source in self._sources if self._is_due(source, problems)]
        deadline = time.monotonic() + PATIENCE_SECONDS
        while due and time.monotonic() < deadline:
            free = [] if self.live.job else [source for source in due if self._is_free(source)]
            done = self._catch_up(free, problems) if free else set[str]()
            due = [source for source in due if source.name not in done and not self._await(source, problems, deadline)]
        for source in due:
            problems[source.name] = (self._exists() and self._reader.state(source.name).problem) or _STILL_READING
        return self._describe(problems) if problems else None

    def is_projected(self) -> bool:
        """Whether the store holds every source under the present settings, so that only new rows can be missing."""
        return self._exists() and all(
            self._reader.state(source.name).settings_fingerprint == source.settings.fingerprint
            for source in self._sources
        )

    def lacks_a_writer(self) -> bool:
        """Whether new rows wait, and no process is reading them."""
        return any(self._lag(source) is Lag.BEHIND and self._is_free(source) for source in self._sources)

    def _exists(self) -> bool:
        self._format_checked = self._format_checked or is_current(self._reader)
        return self._format_checked

    def _lag(self, source: SourceConfig) -> Lag:
        return source.capture.lag(self._reader.cursor_part(source.name, HEAD) if self._exists() else None)

    def _is_due(self, source: SourceConfig, problems: dict[str, str]) -> bool:
        state = self._reader.state(source.name) if self._exists() else None
        # A live job sees to that by itself.
        outdated = bool(state and state.position and not self.live.job and self._is_outdated(source, state))
        try:
            lag = self._lag(source)
            if self.live.job:
                return lag is Lag.BEHIND
            moved = bool(state and state.location != source.capture.location)
            return outdated or moved or lag is Lag.BEHIND or (lag is Lag.UNCHECKED and self._has_changed(source))
        except SourceError as error:
            problems[source.name] = str(error)
            return outdated or (state is None and self._reader.version() > 0)

    def _is_outdated(self, source: SourceConfig, state: SourceState) -> bool:
        if state.settings_fingerprint != source.settings.fingerprint or state.erased_at:
            return True
        if unfilled_days(self._reader, source.name):
            return True
        keep = self._upkeep.keep_days
        old = keep and self._reader.slot_starts(
            source.name, EARLIEST, source.settings.calendar.days_before(now(), keep)
        )
        return bool(keep and old and state.expiry.allows(keep, old[-1]))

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

    def _catch_up(self, sources: list[SourceConfig], problems: dict[str, str]) -> set[str]:
        from ...dataflows.flow import run

        job = Job(self._store, sources, preempt=False, upkeep=self._upkeep)
        try:
            run(job)
        except StoreError as error:
            if not self._exists():
                raise
            problems |= dict.fromkeys((source.name for source in sources), str(error))
        problems |= job.problems
        return {source.name for source in sources} - job.busy

    def _await(self, source: SourceConfig, problems: dict[str, str], deadline: float) -> bool:
        """Waits for the process that holds the lock. False if it is worth trying for the lock again."""
        position, moved, tried = -1, time.monotonic(), time.monotonic()
        while time.monotonic() < deadline:
            latest = self._reader.position(source.name) if self._exists() else 0
            if latest != position:
                position, moved = latest, time.monotonic()
                try:
                    if self._lag(source) is not Lag.BEHIND:
                        return True
                except SourceError as error:
                    problems[source.name] = str(error)
                    return True
                if job := self.live.job:
                    job.wake()
            elif position and not self.live.job and time.monotonic() - moved > STALLED_SECONDS:
                stuck = "the process that writes the store has not caught up; see `dayfold doctor`"
                problems[source.name] = self._reader.state(source.name).problem or stuck
                return True
            if not self.live.job and time.monotonic() - tried > 0.3:
                tried = time.monotonic()
                if self._is_free(source):
                    return False
            time.sleep(0.004)
        return False

    def _describe(self, problems: dict[str, str]) -> str:
        reader = self._reader
        if not (self._exists() and any(reader.slot_starts(source.name, EARLIEST, LATEST) for source in self._sources)):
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
