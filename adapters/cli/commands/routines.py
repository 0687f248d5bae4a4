"""routines."""

from argparse import ArgumentParser, Namespace

from ...queries import routines
from ..options import add_format, add_period, open_reader, print_data, print_table, selection_of, tell


def add_routines(parser: ArgumentParser) -> None:
    add_period(parser, lengths=("hours", "days"))
    add_format(parser, ["text", "json", "yaml", "md"])
    parser.add_argument("--limit", type=int, default=routines.DEFAULT_ROUTINES, help="routines to show (default 20)")


def run_routines(args: Namespace) -> None:
    with open_reader(args) as reader:
        answer = routines.routines(reader, selection_of(args).period(reader), args.limit)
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
