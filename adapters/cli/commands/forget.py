"""forget."""

from argparse import SUPPRESS, ArgumentParser, Namespace
from collections import Counter
from collections.abc import Sequence

from msgspec.structs import replace

from ....dataflows.erasure.erasers import Forgetting
from ....dataflows.erasure.model import Erasure
from ....dataflows.job import Job
from ....events.errors import DayfoldError, NoCapture
from ....events.text import clean
from ....events.time import EARLIEST, LATEST, Period, minutes
from ....projections.settings.matching import Selector, fault_in
from ....projections.settings.settings import SourceConfig
from ...app.bootstrap import load
from ...app.projects import subjects_named
from ...app.stores import KnownStore, known_stores, sources_reading
from ...app.upkeep import own_capture
from ...config.resolved import Config
from ...queries.projects import all_titles
from ...queries.reader import ALL_TIME
from ...system.folders import discard_reports, recorder_capture
from ...system.moving import move_data_folder, private_copies
from ...system.scratch import remove_abandoned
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
    parser.add_argument("--subject", action="append", default=[], help="a subject's whole name, as `summary` gives it")
    # For the page, which must put no title on a command line.
    parser.add_argument("--subject-id", action="append", default=[], type=int, help=SUPPRESS)
    parser.add_argument("--dry-run", action="store_true", help="only say what would be forgotten")


def _subjects(args: Namespace) -> frozenset[int]:
    """With the ids that they have in a recorder that did not know their addresses."""
    if not (args.subject or args.subject_id):
        return frozenset()
    with open_reader(args) as reader:
        titles = {row.title for row in all_titles(reader, ALL_TIME, subjects=() if args.subject else args.subject_id)}
    ids = subjects_named(args.subject, titles).union(args.subject_id)
    return ids.union(*(title.subject_ids() for title in titles if title.subject_id() in ids))


def _selector(args: Namespace, config: Config) -> Selector:
    period = selection_of(args).named_period(config.settings.calendar)
    patterns = [*args.app, *args.site, *args.title, *args.subject, *args.subject_id]
    if period is None and not patterns:
        raise DayfoldError("say what to forget: --day, --hours or --from and --to, --app, --site, --title or --subject")
    if fault := fault_in(args.app, args.site, args.title):
        raise DayfoldError(f"{fault}; to forget a stretch of time use --from and --to")
    if args.end and not (args.start or args.day):
        raise DayfoldError("--to alone leaves open how far back to erase; add --from")
    if period and period.days and len({source.settings.zone for source in config.sources}) > 1:
        raise DayfoldError("the sources' days differ, as their zones do; choose one with --source, or give exact times")
    period = period or Period(EARLIEST, LATEST)
    return Selector(period.start, period.end, tuple(args.app), tuple(args.site), tuple(args.title), _subjects(args))


def _config(args: Namespace) -> Config:
    """With no capture, the data folder's one store is meant. Of several, none is guessed."""
    try:
        return load(options_of(args))
    except NoCapture as error:
        if len(stores := known_stores()) > 1:
            named = "; ".join(store.describe() for store in stores)
            raise NoCapture(f"no capture was found; name the store to forget in with --store: {named}") from error
        if not stores:
            raise
    return load(replace(options_of(args), store=str(stores[0].path)))


def _others(config: Config) -> tuple[list[Config], list[KnownStore]]:
    """The other stores that hold the named captures, each with only those sources, and the stores that do not."""
    reached, rest = list[Config](), list[KnownStore]()
    for store in known_stores(config.file):
        if str(store.location) == str(config.store):
            continue
        names = {name for each in config.sources for name in sources_reading(store, each.capture)}
        if names and not config.backup_of:
            other = load(
                replace(config.options, store=store.location.url or str(store.path), source=None), remembered=True
            )
            reached.append(replace(other, sources=[each for each in other.sources if each.name in names]))
        else:
            rest.append(store)
    return reached, rest


def _amount(erasures: Sequence[Erasure], store: object) -> str:
    days = [day for erasure in erasures for day in erasure.days if day.places or day.inputs]
    inputs, snapshots = sum(day.inputs for day in days), sum(day.places.total() for day in days)
    text = f"{snapshots:,} snapshots ({minutes(sum(day.time for day in days)):,} minutes) with their input"
    text += f", and {inputs:,} input events that match by themselves," * bool(inputs)
    text += f" on {len({day.day for day in days}):,} day(s)"
    if labels := {label for erasure in erasures for label in erasure.labels}:
        text += f", and {len(labels):,} label(s) or answer(s) about projects,"
    shares = sorted(f"{each.source} ({minutes(each.time):,})" for each in erasures if each.time)
    named = [each.source for each in erasures if each.time] or sorted(each.source for each in erasures)[:10]
    return f"{text} from {', '.join(shares if len(shares) > 1 else named)} in {store}"


def _print_days(erasures: Sequence[Erasure]) -> None:
    places: dict[str, Counter[str]] = {}
    for day in (day for erasure in erasures for day in erasure.days if day.places):
        places.setdefault(day.day, Counter()).update(day.places)
    if places:
        print("Snapshots by day, and by site or app:")
    for day, counts in sorted(places.items()):
        print(f"{day}  " + ", ".join(f"{clean(name) or '(no app)'} {count}" for name, count in counts.most_common()))


class _Run:
    """Forgetting in one store. `spared` are the captures that a later run erases in."""

    def __init__(self, config: Config, selector: Selector, spared: Sequence[SourceConfig], *, dry_run: bool) -> None:
        places = {each.capture.location for each in spared}
        sources = [] if config.backup_of else [each for each in config.sources if each.capture.location not in places]
        self.captures = {each.name: capture for each in sources if (capture := own_capture(each))}
        self.config, self.eraser = (
            config,
            Forgetting(selector, lambda each: self.captures.get(each.name), dry_run=dry_run),
        )
        self.job = Job(
            config.store,
            config.sources,
            forgetting=not dry_run,
            reads_capture=not config.backup_of,
            eraser=self.eraser,
            discard_reports=discard_reports,
        )

    def start(self) -> None:
        try:
            run_job(self.job)
        finally:
            print_remarks(self.job)


def _tell_of_captures(run: _Run, *, dry_run: bool) -> None:
    """Only of those that hold any of it."""
    holding = {each.source for each in run.eraser.erasures if any(day.places or day.inputs for day in each.days)}
    if holding & run.captures.keys() - run.eraser.failures.keys():
        print(f"They {'would also be' if dry_run else 'are also'} erased from the built-in recorder's capture.")
    for source in run.config.sources:
        if source.name in holding - run.captures.keys():
            place = source.capture.location
            print(f"Another program's capture is untouched, and may still hold them: delete them there too, in {place}")
    if holding and not dry_run:
        print("Delete them from any backup or export.")
    for problem in run.job.problems.values():
        tell(f"rows that were not yet in the store could not be looked at: {problem}")


def _name_the_rest(stores: list[KnownStore], config: Config) -> None:
    for store in stores:
        print(f"Not touched: {store.describe()}. To forget there too, add --store {store.location}")
    read = {source.capture.location for source in config.sources}
    read.update(location for store in stores for location in store.captures.values())
    if (capture := recorder_capture()).exists() and str(capture.resolve()) not in read:
        print(f"Not touched: the built-in recorder's capture. To forget there too, add --db {capture}")


def run_forget(args: Namespace) -> int:
    if not args.dry_run:
        move_data_folder(tell)
    config = _config(args)
    selector, (others, untouched) = _selector(args, config), _others(config)
    # A capture is erased in last, so that every store finds in it what the dry run found.
    configs, runs, failures = [*others, config], list[_Run](), list[str]()
    for index, each in enumerate(configs):
        spared = [source for later in configs[index + 1 :] for source in later.sources]
        run = _Run(each, selector, spared, dry_run=args.dry_run)
        try:
            run.start()
        except DayfoldError as error:
            if not others:
                raise
            failures.append(f"nothing or only a part is forgotten in {each.store}: {error}")
            continue
        if run.job.stopping:
            tell("stopped before all was forgotten; run the command again")
            return 130
        runs.insert(0, run)
        failures += run.eraser.failures.values()
    for run in runs:
        amount = _amount(run.eraser.erasures, run.config.store)
        if args.dry_run and run.config is config:
            _print_days(run.eraser.erasures)
        print(f"Would forget {amount}." if args.dry_run else f"Forgot {amount}. They will not return on `rebuild`.")
        if run.config is config:
            _tell_of_captures(run, dry_run=args.dry_run)
    _name_the_rest(untouched, config)
    if args.dry_run:
        print("Nothing was changed.")
    else:
        remove_abandoned()
    failures += private_copies()
    for failure in failures:
        tell(failure)
    return 2 if failures else 0
