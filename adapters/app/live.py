"""Keeping a store live: the job that follows the capture, under the config as it is now."""

import subprocess
import threading
from collections.abc import Callable
from contextlib import suppress

from ...dataflows.job import Cluster, Job
from ...events.errors import DayfoldError, SourceError
from ...events.logger import log
from ...events.source import Reading
from ...store.location import require_key
from ..config.launch import DAYFOLD
from ..config.options import Options
from ..queries.patterns import patterns
from ..queries.reader import ActivityReader
from ..queries.selection import Selection
from ..system.folders import discard_reports
from ..system.tokens import count_line
from .bootstrap import open_session
from .catch_up import CatchUp, require_something_to_read
from .progress import Progress
from .session import Session

RETRY_SECONDS = 5.0
CONFIG_SECONDS = 1.0
# A server loads the dataflow this long after its start, or this long after its first question.
HOLD_SECONDS, ANSWER_SECONDS = 1.0, 0.3


def keep_live(session: Session, run: Callable[[Job], None], cluster: Cluster | None = None) -> None:
    """Has `run` run live jobs, a new one after each change of the config, until one is stopped."""
    from .upkeep import upkeep_of

    over = threading.Event()

    def follow_config() -> None:
        while not over.wait(CONFIG_SECONDS):
            session.follow_config()

    threading.Thread(target=follow_config, name="config", daemon=True).start()
    try:
        while True:
            config = session.config
            job = Job(
                config.store,
                config.sources,
                Reading(live=True),
                eraser=upkeep_of(config),
                discard_reports=discard_reports,
                cluster=cluster,
                on_progress=Progress(log().info).report,
            )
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

    Loading the dataflow would hold up the first answer, so the thread waits for that. If new rows wait meanwhile,
    a `watch` process reads them on another core, and the thread then takes over from it.
    """

    def __init__(self, options: Options) -> None:
        self._options = options
        self._session: Session | None = None
        self._opening = threading.Lock()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_live, name="dataflow", daemon=True)
        self._asked = threading.Event()
        self._holding = False
        self._stand_in: subprocess.Popen[bytes] | None = None
        with suppress(SourceError):
            store = self._opened().config.store
            if not store.url:
                require_key(store.path)
        with suppress(DayfoldError, OSError):
            self._prepare(self._opened())

    def _prepare(self, session: Session) -> None:
        if session.config.backup_of:
            return
        catch_up = CatchUp(session.config, session.config.sources, session.stored.store, session.live)
        self._holding = catch_up.is_projected()
        if self._holding and catch_up.lacks_a_writer():
            # It stops when its stdin closes, so it cannot outlive this process.
            command = [*DAYFOLD, "watch", "--minded", *self._options.as_flags()]
            quiet = subprocess.DEVNULL
            self._stand_in = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet)
        session.live.is_coming = bool(self._stand_in) or not self._holding

    def _dismiss_stand_in(self) -> None:
        if process := self._stand_in:
            self._stand_in = None
            process.communicate()

    def _opened(self) -> Session:
        with self._opening:
            self._session = self._session or open_session(self._options)
            return self._session

    def start(self) -> None:
        self._thread.start()

    def fresh(self, source: str | None = None, asked: Selection | None = None) -> ActivityReader:
        """A view for one call, caught up with the capture."""
        try:
            return self._opened().fresh(source, asked, hurried=True)
        finally:
            self._asked.set()

    def _keep_live(self) -> None:
        if self._holding and self._asked.wait(HOLD_SECONDS):
            self._closing.wait(ANSWER_SECONDS)
        self._dismiss_stand_in()
        told = ""
        while not self._closing.is_set():
            try:
                session = self._opened()
                session.follow_config()
                require_something_to_read(session.config.store, session.config.sources)
                if not session.config.backup_of:
                    keep_live(session, self._run)
            except DayfoldError as error:
                if told != str(error):
                    log().warning(told := str(error))
            if self._session:
                self._session.live.is_coming = False
            self._closing.wait(RETRY_SECONDS)

    def _run(self, job: Job) -> None:
        require_something_to_read(job.store, job.sources)
        from ...dataflows.flow import run

        threading.Thread(target=self._warm_up, name="warm-up", daemon=True).start()
        if self._closing.is_set():
            job.stop()
        else:
            run(job)

    def _warm_up(self) -> None:
        """Loads the tokenizer, and counts the last week's patterns, which the reader keeps until their days change."""
        with suppress(DayfoldError):
            count_line("Any text.")
            if self._holding:
                self._holding, reader = False, self._opened().stored.of_source(None)
                patterns(reader, Selection(days=7).period(reader))

    def close(self) -> None:
        self._closing.set()
        self._asked.set()
        if job := self._session and self._session.live.job:
            job.stop()
            job.wake()
        if self._thread.ident:
            self._thread.join(timeout=10)
        self._dismiss_stand_in()
