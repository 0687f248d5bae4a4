"""sync, watch and rebuild: one dataflow, read three ways."""

import os
import sys
import threading
from argparse import SUPPRESS, ArgumentParser, Namespace
from contextlib import closing

from ....dataflows.job import Cluster, Job
from ....events.errors import DayfoldError
from ....events.source import Reading
from ....store.reader import StoreReader
from ...app.bootstrap import load, open_session
from ...app.live import keep_live
from ...app.upkeep import upkeep_of
from ...config.resolved import Config
from ...sources.read_ahead import reading_ahead
from ...system.folders import discard_reports
from ..cluster import add_cluster, cluster_of, run_workers
from ..options import options_of, tell
from ..running import print_remarks, run_job


def add_watch(parser: ArgumentParser) -> None:
    add_cluster(parser)
    parser.add_argument("--minded", action="store_true", help=SUPPRESS)


def add_sync(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--adopt",
        action="store_true",
        help="accept a replaced capture: keep the memory, and read the new file",
    )
    parser.add_argument(
        "--trust-clock",
        action="store_true",
        help="apply keep_days and keep_capture_days by the clock, although no recent rows bear it out",
    )
    # For the recorder, which runs it to apply a confirmed retention.
    parser.add_argument("--unattended", action="store_true", help=SUPPRESS)
    # For a temporary store, whose filling must change nothing else.
    parser.add_argument("--erase-nothing", dest="erase", action="store_false", help=SUPPRESS)
    add_watch(parser)


add_rebuild = add_sync


def run_sync(args: Namespace) -> int:
    return _run(args, Reading(adopt=args.adopt))


def run_rebuild(args: Namespace) -> int:
    return _run(args, Reading(everything=True, adopt=args.adopt))


def run_watch(args: Namespace) -> int:
    with closing(open_session(options_of(args))) as session:
        cluster = _checked_cluster(args, session.config)
        if args.processes > 1:
            return run_workers(args)
        keep_live(session, lambda job: run_job(_minded(job, args)), cluster)
    return 0


def _minded(job: Job, args: Namespace) -> Job:
    """A worker of --processes stops when the process that started it is gone."""

    def stop_when_orphaned() -> None:
        os.read(sys.stdin.fileno(), 1)
        job.stop()

    if args.minded:
        threading.Thread(target=stop_when_orphaned, daemon=True).start()
    return job


def _checked_cluster(args: Namespace, config: Config) -> Cluster | None:
    cluster = cluster_of(args)
    size = len(cluster.addresses) if cluster else args.processes
    if size > 1 and any((source.process or 0) >= size for source in config.sources):
        raise DayfoldError(f"a source is pinned to a process past the {size} of this cluster; correct its `process`")
    return cluster


def _run(args: Namespace, reading: Reading) -> int:
    config = load(options_of(args))
    cluster = _checked_cluster(args, config)
    if args.processes > 1:
        status = run_workers(args)
    else:
        sources = config.sources if cluster else reading_ahead(config.sources)
        job = Job(config.store, sources, reading, preempt=not args.unattended, cluster=cluster)
        if args.erase:
            job.attended, job.discard_reports = not args.unattended, discard_reports
            job.eraser = upkeep_of(config, trust_clock=args.trust_clock)
        if config.backup_of:
            tell(f"this is a backup of {config.backup_of}, so no limit of days and no exclusion erases anything")
        try:
            run_job(_minded(job, args))
        finally:
            print_remarks(job)
        for name, problem in job.problems.items():
            tell(f"source {name}: {problem}" if len(config.sources) > 1 else problem)
        if job.stopping:
            tell("stopped; what was read is kept, and the next run goes on from there")
        status = 130 if job.stopping else 2 if job.problems else 0
    if not (status or cluster or args.unattended):
        _print_extent(config)
    return status


def _print_extent(config: Config) -> None:
    with closing(StoreReader(config.store)) as reader:
        for source in config.sources:
            days = reader.day_records(source.name)
            extent = f", {days[0].day} to {days[-1].day}" if days else ""
            print(f"{source.name}: up to date, {len(days)} day{'s' * (len(days) != 1)}{extent}")
