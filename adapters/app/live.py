"""The session behind a server, kept live by a thread that runs the dataflow."""

import threading
from contextlib import suppress

from ...dataflows.job import Job
from ...events.errors import DayfoldError, SourceError
from ...events.logger import log
from ...events.source import Reading
from ..config.options import Options
from ..queries.reader import ActivityReader
from ..system.tokens import count_tokens
from .bootstrap import open_session
from .catch_up import require_something_to_read
from .session import Session

RETRY_SECONDS = 5.0


class LiveSession:
    """Starts without a capture too: the tools then say what is missing, which a client that fails to start cannot."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._session: Session | None = None
        self._opening = threading.Lock()
        self._closing = threading.Event()
        self._job: Job | None = None
        self._thread = threading.Thread(target=self._keep_live, name="dataflow", daemon=True)
        with suppress(SourceError):
            self._opened()

    def _opened(self) -> Session:
        with self._opening:
            self._session = self._session or open_session(self._options)
            return self._session

    def start(self) -> None:
        self._thread.start()

    def fresh(self, source: str | None = None) -> ActivityReader:
        """A view for one call, caught up with the capture."""
        return self._opened().fresh(source)

    def _keep_live(self) -> None:
        told = ""
        while not self._closing.is_set():
            try:
                self._run(self._opened())
            except DayfoldError as error:
                if told != str(error):
                    log().warning(told := str(error))
            self._closing.wait(RETRY_SECONDS)

    def _run(self, session: Session) -> None:
        job = self._job = Job(session.config.store, session.config.sources, Reading(live=True))
        require_something_to_read(job.store, job.sources)
        session.live.job = job
        try:
            from ...dataflows.flow import run

            threading.Thread(target=count_tokens, args=("",), name="tokenizer").start()
            if not self._closing.is_set():
                run(job)
        finally:
            # Queries now catch up by themselves, and so meet and report whatever stopped this.
            session.live.job = None

    def close(self) -> None:
        self._closing.set()
        if self._job:
            self._job.stop()
            self._job.wake()
        self._thread.join(timeout=10)
