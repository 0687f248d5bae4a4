"""plan."""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ....events.errors import DayfoldError
from ....events.text import clean
from ....projections.render.data import to_json
from ....projections.routines.plans.compiler import script_of
from ....projections.routines.plans.plan import Plan
from ...queries import routines
from ...replay.obstacles import name_of
from ...replay.sheets import create_private, template_of
from ..options import add_format, add_period, open_reader, selection_of, tell


def add_plan(parser: ArgumentParser) -> None:
    parser.add_argument("id", help="a routine's id, or the id or uid of a frame in which you did the task once")
    add_period(parser, lengths=("hours", "days"))
    add_format(parser, ["json", "script"])
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="write to this new file")
    parser.add_argument("--template", type=Path, metavar="FILE", help="also write a CSV to fill in, for replay --rows")


def run_plan(args: Namespace) -> None:
    paths = [path for path in (args.output, args.template) if path]
    for path in paths:
        if os.path.lexists(path.expanduser()):
            raise DayfoldError(f"{path} exists and may hold your edits; remove it, or name another")
    if len(paths) > len({path.expanduser().resolve() for path in paths}):
        raise DayfoldError("--output and --template name the same file; give each its own")
    selection = selection_of(args)
    with open_reader(args) as reader:
        plan = routines.plan(reader, args.id, selection.period(reader) if selection.names_time else None)
    text = script_of(plan) if args.format == "script" else to_json(plan) + "\n"
    template = template_of(plan) if args.template else ""
    if args.output:
        create_private(args.output, text)
    else:
        print(text, end="")
    if template:
        create_private(args.template, template)
        _tell_columns(plan, args.template)
    _tell_obstacles(plan)


def _tell_columns(plan: Plan, path: Path) -> None:
    required = plan.required_slots()
    tell(f"fill in {path} with one row for each run, and pass it to `dayfold replay --rows`")
    for slot in plan.slots:
        empty = f"empty means {slot.default}" if slot.default else "" if slot.name in required else "may be empty"
        if notes := "; ".join(filter(None, (slot.description, empty))):
            tell(f"column {slot.name}: {clean(notes, 500)}")


def _tell_obstacles(plan: Plan) -> None:
    steps = dict(enumerate(plan.steps, 1))
    numbers: dict[str, list[int]] = {}
    for number, step in steps.items():
        if step.not_replayable and not step.optional:
            numbers.setdefault(step.not_replayable, []).append(number)
    for reason, own in numbers.items():
        more = f" and {len(own) - 5} more" if len(own) > 5 else ""
        tell(f"cannot replay {', '.join(name_of(steps, number) for number in own[:5])}{more}: {reason}")
