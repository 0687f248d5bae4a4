"""forget."""

from argparse import ArgumentParser, Namespace
from collections import Counter
from contextlib import closing

from msgspec.structs import replace

from ....dataflows.job import Job
from ....events.errors import DayfoldError, NoCapture
from ....events.model import Snapshot, order_of
from ....events.time import EARLIEST, LATEST, Period, minutes
from ....projections.privacy.hiding import selected, time_of_snapshots
from ....projections.settings.matching import Selector, fault_in
from ...app.bootstrap import load
from ...app.scratch import remove_abandoned
from ...app.stores import KnownStore, holds_same_capture, known_stores
from ...app.upkeep import own_capture, upkeep_of
from ...config.resolved import Config
from ...queries.reader import ActivityReader
from ...system.folders import recorder_capture
from ..options import add_period, open_reader, options_of, selection_of, tell
from ..running import print_remarks, run_job


def add_forget(parser: ArgumentParser) -> None:
    add_period(parser)
    parser.add_argument("--hours", type=float, help="the last hours")
    parser.add_argument(
        "--app",
        action="append",
        default=[],
        help="an app's whole name, as recorded or as answers give it; * is any text",
    )
    parser.add_argument(
        "--site", action="append", default=[], help="a site with its subdomains, or a part of one: reddit.com/r/one"
    )
    parser.add_argument(
        "--title",
        action="append",
        default=[],
        help="all that `search` finds for these words, and click labels that hold them; * is any text",
    )
    parser.add_argument("--dry-run", action="store_true", help="only say what would be forgotten")


def _selector(args: Namespace, reader: ActivityReader) -> Selector:
    period = selection_of(args).named_period(reader.calendar)
    patterns = [*args.app, *args.site, *args.title]
    if period is None and not patterns:
        raise DayfoldError("say what to forget: --day, --hours or --from and --to, --app, --site or --title")
    if fault := fault_in(args.app, args.site, args.title):
        raise DayfoldError(f"{fault}; to forget a stretch of time use --from and --to")
    if args.end and not (args.start or args.day):
        raise DayfoldError("--to alone leaves open how far back to erase; add --from")
    if period and period.days and len({source.settings.zone for source in reader.sources}) > 1:
        raise DayfoldError("the sources' days differ, as their zones do; choose one with --source, or give exact times")
    period = period or Period(EARLIEST, LATEST)
    return Selector(period.start, period.end, tuple(args.app), tuple(args.site), tuple(args.title))


def _amount(counts: Counter[str]) -> str:
    inputs = f", and {counts['inputs']:,} input events that match by themselves," if counts["inputs"] else ""
    snapshots = f"{counts['snapshots']:,} snapshots ({minutes(counts['time']):,} minutes)"
    return f"{snapshots} with their input{inputs} on {counts['days']:,} day(s)"


def _dry_run(reader: ActivityReader, selector: Selector) -> None:
    counts: Counter[str] = Counter()
    for source in reader.sources:
        for day in reader.day_names(source, Period(selector.start, selector.end)):
            events = reader.events(source, source.settings.calendar.period(day))
            chosen = selected(events, selector, source.settings)
            snapshots = [each for each in chosen if isinstance(each, Snapshot)]
            time = time_of_snapshots(set(map(order_of, snapshots)), events.snapshots, source.settings)
            counts.update(days=bool(chosen), snapshots=len(snapshots), inputs=len(chosen) - len(snapshots), time=time)
            if places := Counter(each.view.site or each.view.app for each in snapshots):
                print(f"{day}  " + ", ".join(f"{name or '(no app)'} {count}" for name, count in places.most_common()))
    print(f"Would forget {_amount(counts)}. Nothing was changed.")


def _forget_in(config: Config, selector: Selector, where: str = "") -> Job:
    job = Job(config.store, config.sources, forget=selector, upkeep=upkeep_of(config.file))
    try:
        run_job(job)
    finally:
        print_remarks(job)
    if not job.stopping:
        print(f"Forgot {_amount(job.forgotten)}{where}. They will not return on `rebuild`.")
    return job


def _config_of(store: KnownStore, args: Namespace) -> Config:
    """The store with the sources that it was filled from, under the user's rules."""
    options = replace(options_of(args), store=str(store.path), source=None)
    return load(options, remembered=True)


def _tell_of_captures(config: Config, job: Job) -> bool:
    """False if the built-in recorder's capture still holds what was to be erased."""
    with closing(ActivityReader(config)) as reader:
        own = {each.name: reader.store.state(each.name).capture_erased for each in config.sources if own_capture(each)}
    if any(own.values()):
        print("They are also erased from the built-in recorder's capture. Delete them from any backup or export.")
    if len(own) < len(config.sources):
        print(
            "The capture is untouched and still holds them: delete them in the recorder too, "
            "and from any backup or export."
        )
    for name, problem in job.problems.items():
        tell(
            f"rows that were not yet in the store could not be looked at: {problem}" if own.get(name, True) else problem
        )
    return all(own.values())


def _name_the_rest(stores: list[KnownStore], config: Config) -> None:
    for store in stores:
        print(f"Not touched: {store.describe()}. To forget there too, add --store {store.path}")
    read = {source.capture.location for source in config.sources}
    read.update(location for store in stores for location in store.captures.values())
    if (capture := recorder_capture()).exists() and str(capture.resolve()) not in read:
        print(f"Not touched: the built-in recorder's capture. To forget there too, add --db {capture}")


def _config(args: Namespace, stores: list[KnownStore]) -> Config:
    """With no capture, the data folder's one store is meant. Of several, none is guessed."""
    try:
        return load(options_of(args))
    except NoCapture as error:
        if len(stores) > 1:
            named = "; ".join(store.describe() for store in stores)
            raise NoCapture(f"no capture was found; name the store to forget in with --store: {named}") from error
        if not stores:
            raise
    args.store = str(stores[0].path)
    return load(options_of(args))


def run_forget(args: Namespace) -> int:
    stores = known_stores()
    config = _config(args, stores)
    with closing(ActivityReader(config)) as reader:
        selector = _selector(args, reader)
    stores = [store for store in stores if store.path.resolve() != config.store.path]
    twins = [store for store in stores if any(holds_same_capture(store, each.capture) for each in config.sources)]
    others = [store for store in stores if store not in twins]
    if args.dry_run:
        with open_reader(args) as fresh:
            _dry_run(fresh, selector)
        for store in twins:
            print(f"The same would be forgotten in {store.describe()}, which holds the same capture.")
        _name_the_rest(others, config)
        return 0
    if (job := _forget_in(config, selector)).stopping:
        return _stopped()
    is_whole = _tell_of_captures(config, job)
    for store in twins:
        if _forget_in(_config_of(store, args), selector, f" in {store.path}").stopping:
            return _stopped()
    remove_abandoned()
    _name_the_rest(others, config)
    return 0 if is_whole else 2


def _stopped() -> int:
    tell("stopped before all was forgotten; run the command again")
    return 130
