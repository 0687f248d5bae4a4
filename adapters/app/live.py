"""Keeping a store live: the job that follows the capture, under the config as it is now."""

import threading
from collections.abc import Callable
from contextlib import suppress

from ...dataflows.job import Cluster, Job
from ...events.errors import DayfoldError, SourceError
from ...events.logger import log
from ...events.source import Reading
from ..config.options import Options
from ..queries.reader import ActivityReader
from ..system.tokens import count_tokens
from .bootstrap import open_session
from .catch_up import require_something_to_read
from .session import Session
from .upkeep import upkeep_of

RETRY_SECONDS = 5.0
CONFIG_SECONDS = 1.0


def keep_live(session: Session, run: Callable[[Job], None], cluster: Cluster | None = None) -> None:
    """Has `run` run live jobs, a new one after each change of the config, until one is stopped."""
    over = threading.Event()

    def follow_config() -> None:
        while not over.wait(CONFIG_SECONDS):
            session.follow_config()

    threading.Thread(target=follow_config, name="config", daemon=True).start()
    try:
        while True:
            config = session.config
            job = Job(config.store, config.sources, Reading(live=True), upkeep=upkeep_of(config.file), cluster=cluster)
            session.live.job = job
            if config is session.config:
                run(job)
                if not job.restarting:
                    return
    finally:
        over.set()
        # Queries now catch up by themselves, and so meet and report whatever stopped this.
        session.live.job = None


class LiveSession:
    """The session behind a server, kept live by a thread.

    It starts without a capture too: the tools then say what is missing, which a client that fails to start cannot.
    """

    def __init__(self, options: Options) -> None:
        self._options = options
        self._session: Session | None = None
        self._opening = threading.Lock()
        self._closing = threading.Event()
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
                session = self._opened()
                session.follow_config()
                require_something_to_read(session.config.store, session.config.sources)
                keep_live(session, self._run)
            except DayfoldError as error:
                if told != str(error):
                    log().warning(told := str(error))
            self._closing.wait(RETRY_SECONDS)

    def _run(self, job: Job) -> None:
        require_something_to_read(job.store, job.sources)
        from ...dataflows.flow import run

        threading.Thread(target=count_tokens, args=("",), name="tokenizer").start()
        if self._closing.is_set():
            job.stop()
        else:
            run(job)

    def close(self) -> None:
        self._closing.set()
        if job := self._session and self._session.live.job:
            job.stop()
            job.wake()
        self._thread.join(timeout=10)
