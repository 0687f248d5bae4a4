"""routines and plan."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ....events.errors import DayfoldError
from ....events.time import Window
from ....projections.render.data import to_json
from ....projections.routines.compiler import script_of
from ....projections.routines.plan import Plan
from ...memory import Memory
from ...queries import routines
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


def add_plan(parser: ArgumentParser) -> None:
    parser.add_argument("id", help="a routine's id, or the id or uid of a frame in which you did the task once")
    add_any_window(parser)
    add_format(parser, ["json", "script"])
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="write to this new file")


def run_plan(args: Namespace) -> None:
    with open_memory(args) as memory:
        plan = routines.plan(memory, args.id, any_window(args, memory) if window_given(args) else None)
    text = script_of(plan) if args.format == "script" else to_json(plan) + "\n"
    if args.output is None:
        print(text, end="")
    else:
        try:
            with args.output.expanduser().open("x", encoding="utf-8") as file:
                file.write(text)
        except FileExistsError as error:
            raise DayfoldError(f"{args.output} exists and may hold your edits; remove it, or name another") from error
    _tell_obstacles(plan)


def _tell_obstacles(plan: Plan) -> None:
    numbers: dict[str, list[str]] = {}
    for number, step in enumerate(plan.steps, 1):
        if step.not_replayable:
            numbers.setdefault(step.not_replayable, []).append(str(number))
    for reason, steps in numbers.items():
        more = f" and {len(steps) - 20} more" if len(steps) > 20 else ""
        tell(f"cannot replay step {', '.join(steps[:20])}{more}: {reason}")
