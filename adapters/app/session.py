"""An open store that catches up with the capture before each question."""

from ..config.resolved import Config
from ..queries.reader import ActivityReader
from .catch_up import CatchUp, LiveJob


class Session:
    def __init__(self, config: Config) -> None:
        self.config = config
        # What the store holds now, without catching up.
        self.stored = ActivityReader(config)
        self.live = LiveJob()
        self._catch_ups: dict[str | None, CatchUp] = {}

    def close(self) -> None:
        self.stored.close()

    def fresh(self, source: str | None = None) -> ActivityReader:
        """A reader of one source, or of all, that has caught up."""
        reader = self.stored.of_source(source)
        if source not in self._catch_ups:
            self._catch_ups[source] = CatchUp(self.config.store, reader.sources, reader.store, self.live)
        reader.stale = self._catch_ups[source].refresh()
        return reader
