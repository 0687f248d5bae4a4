"""routines."""

from argparse import ArgumentParser, Namespace

from ....events.time import Period
from ...queries import routines
from ...queries.reader import ActivityReader
from ..options import add_format, add_period, open_reader, period_from, print_data, print_table, tell


def add_any_period(parser: ArgumentParser) -> None:
    """The period options of a command that reads all history unless told otherwise."""
    add_period(parser)
    parser.add_argument("--hours", type=float, help="only this many hours back")
    parser.add_argument("--days", type=int, help="only this many days, today included")


def period_given(args: Namespace) -> bool:
    return any(getattr(args, name) is not None for name in ("day", "hours", "days", "start", "end"))


def any_period(args: Namespace, reader: ActivityReader) -> Period:
    only_days = args.days is not None and (args.day, args.hours, args.start, args.end) == (None,) * 4
    return period_from(args, reader, all_history=not only_days)


def add_routines(parser: ArgumentParser) -> None:
    add_any_period(parser)
    add_format(parser, ["text", "json", "yaml", "md"])
    parser.add_argument("--limit", type=int, default=routines.DEFAULT_ROUTINES, help="routines to show (default 20)")


def run_routines(args: Namespace) -> None:
    with open_reader(args) as reader:
        answer = routines.routines(reader, any_period(args, reader), args.limit)
    if args.format in ("json", "yaml"):
        print_data(answer, args.format)
        return
    rows = [
        each | {"runs": each["occurrences"], "steps": len(each["steps"]), "minutes": each["total_minutes"]}
        for each in answer["routines"]
    ]
    if not rows:
        tell(f"no task was done three times from {answer['from']} to {answer['to']}")
        return
    print_table(rows, ["id", "runs", "days", "steps", "minutes", "name"], args.format)
    if "omitted" in answer:
        tell(f"{answer['omitted']['routines']} more routines; raise --limit to see them")
    tell(f"see a routine's steps with `dayfold plan {rows[0]['id']} -f script`")
