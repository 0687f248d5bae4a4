"""forget."""

from argparse import ArgumentParser, Namespace
from collections import Counter
from contextlib import closing

from ....dataflows.job import Job
from ....events.errors import DayfoldError
from ....events.model import Snapshot
from ....events.text import clean
from ....events.time import EARLIEST, LATEST, Period
from ....projections.daylog import selected
from ....projections.matching import Selector
from ...app.bootstrap import load
from ...queries.reader import ActivityReader
from ...system.folders import default_reports
from ..options import add_period, open_reader, options_of, selection_of, tell
from ..running import run_job


def add_forget(parser: ArgumentParser) -> None:
    add_period(parser)
    parser.add_argument("--hours", type=float, help="the last hours")
    parser.add_argument("--app", action="append", default=[], help="an app's whole name; * is any text")
    parser.add_argument("--site", action="append", default=[], help="a site, with its subdomains")
    parser.add_argument("--title", action="append", default=[], help="text in a title, URL or label; * is any text")
    parser.add_argument("--dry-run", action="store_true", help="only say what would be forgotten")


def _selector(args: Namespace, reader: ActivityReader) -> Selector:
    period = selection_of(args).named_period(reader.calendar)
    patterns = [*args.app, *args.site, *args.title]
    if period is None and not patterns:
        raise DayfoldError("say what to forget: --day, --hours or --from and --to, --app, --site or --title")
    if not all(clean(pattern).strip("*") for pattern in patterns):
        raise DayfoldError("an empty pattern would match everything; to forget a stretch of time use --from and --to")
    if args.end and not (args.start or args.day):
        raise DayfoldError("--to alone leaves open how far back to erase; add --from")
    if period and period.days and len({source.settings.zone for source in reader.sources}) > 1:
        raise DayfoldError("the sources' days differ, as their zones do; choose one with --source, or give exact times")
    period = period or Period(EARLIEST, LATEST)
    return Selector(period.start, period.end, tuple(args.app), tuple(args.site), tuple(args.title))


def _amount(counts: Counter[str]) -> str:
    inputs = f", and {counts['inputs']:,} input events that match by themselves," if counts["inputs"] else ""
    return f"{counts['snapshots']:,} snapshots with their input{inputs} on {counts['days']:,} day(s)"


def _dry_run(reader: ActivityReader, selector: Selector) -> None:
    counts: Counter[str] = Counter()
    for source in reader.sources:
        for day in reader.day_names(source, Period(selector.start, selector.end)):
            chosen = selected(reader.events(source, source.settings.calendar.period(day)), selector, source.settings)
            places = Counter(each.view.site or each.view.app for each in chosen if isinstance(each, Snapshot))
            counts.update(days=bool(chosen), snapshots=places.total(), inputs=len(chosen) - places.total())
            if places:
                print(f"{day}  " + ", ".join(f"{name or '(no app)'} {count}" for name, count in places.most_common()))
    print(f"Would forget {_amount(counts)}. Nothing was changed.")


def run_forget(args: Namespace) -> int:
    with closing(ActivityReader(load(options_of(args)))) as reader:
        selector = _selector(args, reader)
    if args.dry_run:
        with open_reader(args) as fresh:
            _dry_run(fresh, selector)
        return 0
    job = Job(reader.config.store, reader.sources, forget=selector)
    run_job(job)
    if job.stopping:
        tell("stopped before all was forgotten; run the command again")
        return 130
    for report in default_reports():
        report.unlink(missing_ok=True)
    for problem in job.problems.values():
        tell(f"rows that were not yet in the store could not be looked at: {problem}")
    print(f"Forgot {_amount(job.forgotten)}. They will not return on `rebuild`.")
    print(
        "The capture is untouched and still holds them: delete them in the recorder too, and from any backup or export."
    )
    return 0
