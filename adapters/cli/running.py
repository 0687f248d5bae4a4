"""Running the dataflow from a terminal: signals, the progress bar, and what went wrong."""

import gc
import os
import signal
import sys
from collections.abc import Generator
from contextlib import ExitStack, contextmanager

from ...dataflows.job import Job
from ...events.logger import log
from ..app.catch_up import require_something_to_read
from ..app.progress import Progress
from .options import tell


@contextmanager
def _stopped_by_signals(job: Job) -> Generator[None]:
    # Bytewax's own handling of SIGINT is a panic.
    def stop(*_: object) -> None:
        job.stop()

    previous = {each: signal.signal(each, stop) for each in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for each, handler in previous.items():
            signal.signal(each, handler)


@contextmanager
def _progress_bar(job: Job) -> Generator[None]:
    from rich.console import Console
    from rich.progress import Progress as Bar

    shares = dict.fromkeys((source.name for source in job.sources), 0.0)
    with Bar(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Reading the capture", total=1.0)

        def on_progress(name: str, work: str, share: float) -> None:
            shares[name] = share
            bar.update(task, description=work, completed=sum(shares.values()) / len(shares))

        job.on_progress = on_progress
        yield


def run_job(job: Job) -> None:
    with ExitStack() as stack:
        stack.enter_context(_stopped_by_signals(job))
        if not job.cluster:
            require_something_to_read(job.store, job.sources)
        from ...dataflows.flow import run

        if job.reading.live:
            log().info("watching", sources=len(job.sources), store=str(job.store))
        if job.cluster:
            # The engine remarks on its connections to stdout, which is for results.
            os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        if sys.stderr.isatty() and not (job.cluster or job.reading.live):
            stack.enter_context(_progress_bar(job))
        elif not job.reading.live:
            job.on_progress = Progress(tell).report
        # Rows make no cycles, and collecting among them would take a tenth of a rebuild.
        stack.callback(gc.set_threshold, *gc.get_threshold())
        gc.set_threshold(200_000)
        run(job)


def print_remarks(job: Job) -> None:
    """What the run erased or mended."""
    for name, sentence in job.remarks:
        print(f"{name}: {sentence}")
