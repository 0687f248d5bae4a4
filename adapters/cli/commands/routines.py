"""routines."""

from argparse import ArgumentParser, Namespace

from ....events.time import Window
from ...queries import routines
from ...queries.reader import Memory
from ..options import add_format, add_window, open_memory, print_data, print_table, tell, window_from


def add_any_window(parser: ArgumentParser) -> None:
    """The window options of a command that reads all history unless told otherwise."""
    add_window(parser)
    parser.add_argument("--hours", type=float, help="only this many hours back")
    parser.add_argument("--days", type=int, help="only this many days, today included")


def window_given(args: Namespace) -> bool:
    return any(getattr(args, name) is not None for name in ("day", "hours", "days", "start", "end"))


def any_window(args: Namespace, memory: Memory) -> Window:
    only_days = args.days is not None and (args.day, args.hours, args.start, args.end) == (None,) * 4
    return window_from(args, memory, all_history=not only_days)


def add_routines(parser: ArgumentParser) -> None:
    add_any_window(parser)
    add_format(parser, ["text", "json", "yaml", "md"])
    parser.add_argument("--limit", type=int, default=routines.DEFAULT_ROUTINES, help="routines to show (default 20)")


def run_routines(args: Namespace) -> None:
    with open_memory(args) as memory:
        answer = routines.routines(memory, any_window(args, memory), args.limit)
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
