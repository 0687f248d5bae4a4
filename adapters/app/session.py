"""An open store that catches up with the capture before each question."""

from ..config.resolved import Config
from ..queries.reader import Memory
from .catch_up import Freshener, LiveRun


class Session:
    def __init__(self, config: Config) -> None:
        self.config = config
        # What the store holds now, without catching up.
        self.stored = Memory(config)
        self.live = LiveRun()
        self._catch_ups: dict[str | None, Freshener] = {}

    def close(self) -> None:
        self.stored.close()

    def fresh(self, source: str | None = None) -> Memory:
        """A reader of one source, or of all, that has caught up."""
        memory = self.stored.of_source(source)
        if source not in self._catch_ups:
            self._catch_ups[source] = Freshener(self.config.store, memory.feeds, memory.store, self.live)
        memory.stale = self._catch_ups[source].refresh()
        return memory
