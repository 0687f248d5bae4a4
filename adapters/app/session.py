"""An open store that takes in a changed config, and catches up with the capture, before each question."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Protocol

from ...dataflows.job import OnProgress
from ...events.errors import DayfoldError
from ...events.source import RECENT
from ...events.time import now
from ..config.file import ConfigFile
from ..config.resolved import Config
from ..config.watcher import ConfigWatcher
from ..queries.reader import ActivityReader
from ..queries.selection import Selection
from ..sources.detect import installed
from .catch_up import CatchUp, LiveJob, Question
from .keeper import StoreKeeper


class Fresh(Protocol):
    """Gives a reader for one question. Whoever holds only this cannot reach what erases."""

    def __call__(self, *, asked: Selection | None = None) -> ActivityReader: ...


class Session:
    """`config` and `stored` are replaced when the config file changes."""

    def __init__(self, config: Config, watcher: ConfigWatcher, reload: Callable[[Config, ConfigFile], Config]) -> None:
        self._watcher, self._reload = watcher, reload
        self._changing = threading.Lock()
        self.live = LiveJob()
        self.on_progress: OnProgress = lambda source, work, share: None
        self._open(config)
        self._installed = self._installed_now()

    def _installed_now(self) -> set[Path]:
        options = self.config.options
        return set() if options.db or options.store else set(installed())

    def _open(self, config: Config) -> None:
        self.config = config
        # What the store holds now, without catching up.
        self.stored = ActivityReader(config, None if config.backup_of else StoreKeeper(config.store))
        self._catch_ups: dict[str | None, CatchUp] = {}

    def close(self) -> None:
        self.stored.close()

    def follow_config(self) -> None:
        """Takes in the config file if it has changed, or a capture that is new, and has a live job go on under it."""
        with self._changing:
            found, self._installed = self._installed, self._installed_now()
            if not self._watcher.poll() and found == self._installed:
                return
            try:
                config = self._reload(self.config, self._watcher.file)
            except DayfoldError as error:
                self._watcher.reject(str(error))
                return
            self.stored.close()
            self._open(config)
            if job := self.live.job:
                job.reconfigure(config.file.exclude)

    def fresh(
        self, source: str | None = None, asked: Selection | None = None, *, hurried: bool = False
    ) -> ActivityReader:
        """A reader of one source, or of all, that has caught up as far as the time that is `asked` about needs."""
        self.follow_config()
        with self._changing:
            reader = self.stored.of_source(source)
            if source not in self._catch_ups:
                self._catch_ups[source] = CatchUp(reader.config, reader.sources, reader.store, self.live)
            catch_up = self._catch_ups[source]
        if reader.store.is_frozen:
            reader.store.close()
        period = asked and asked.named_period(reader.calendar)
        is_recent = bool(period and asked and not asked.has_open_start and period.start >= now() - RECENT)
        stale = catch_up.refresh(Question(is_recent, hurried, self.on_progress))
        reader.stale = "; ".join(filter(None, (stale, self._watcher.problem))) or None
        return reader
