"""The memory behind a server, kept live by a thread that runs the dataflow."""

import threading
from contextlib import suppress

from ...dataflows.job import Job
from ...dataflows.protocol import Reading
from ...events.errors import DayfoldError, SourceError
from ...events.logs import log
from ..config import Options, load
from ..freshness import require_something_to_read
from ..memory import Memory
from ..tokens import count_tokens

RETRY_SECONDS = 5.0


class LiveMemory:
    """Starts without a capture too: the tools then say what is missing, which a client that fails to start cannot."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._memory: Memory | None = None
        self._opening = threading.Lock()
        self._closing = threading.Event()
        self._job: Job | None = None
        self._thread = threading.Thread(target=self._keep_live, name="dataflow", daemon=True)
        with suppress(SourceError):
            self._opened()

    def _opened(self) -> Memory:
        with self._opening:
            self._memory = self._memory or Memory(load(self._options))
            return self._memory

    def start(self) -> None:
        self._thread.start()

    def fresh(self, source: str | None = None) -> Memory:
        """A view for one call, caught up with the capture."""
        return self._opened().only(source).refresh()

    def _keep_live(self) -> None:
        told = ""
        while not self._closing.is_set():
            try:
                self._run(self._opened())
            except DayfoldError as error:
                if told != str(error):
                    log().warning(told := str(error))
            self._closing.wait(RETRY_SECONDS)

    def _run(self, memory: Memory) -> None:
        job = self._job = Job(memory.config.store, memory.feeds, Reading(live=True))
        require_something_to_read(job.store, job.feeds)
        memory.freshener.live.job = job
        try:
            from ...dataflows.flow import run

            threading.Thread(target=count_tokens, args=("",), name="tokenizer").start()
            if not self._closing.is_set():
                run(job)
        finally:
            # Queries now catch up by themselves, and so meet and report whatever stopped this.
            memory.freshener.live.job = None

    def close(self) -> None:
        self._closing.set()
        if self._job:
            self._job.stop()
            self._job.wake()
        self._thread.join(timeout=10)
