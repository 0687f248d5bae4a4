"""plan."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ....events.errors import DayfoldError
from ....projections.render.data import to_json
from ....projections.routines.compiler import script_of
from ....projections.routines.plan import Plan
from ...queries import routines
from ..options import add_format, add_period, open_reader, selection_of, tell


def add_plan(parser: ArgumentParser) -> None:
    parser.add_argument("id", help="a routine's id, or the id or uid of a frame in which you did the task once")
    add_period(parser, lengths=("hours", "days"))
    add_format(parser, ["json", "script"])
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="write to this new file")


def run_plan(args: Namespace) -> None:
    with open_reader(args) as reader:
        plan = routines.plan(
            reader, args.id, selection_of(args).period(reader) if selection_of(args).names_time else None
        )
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
