"""replay."""

import signal
import threading
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Generator
from contextlib import contextmanager
from pathlib import Path

from ....events.errors import DayfoldError
from ....projections.render.data import to_json
from ....projections.routines.plans.plan import MAX_PLAN_BYTES, Plan, load_plan
from ...replay import handover
from ...replay.browser import BrowserOptions, endpoint_of, open_browser
from ...replay.consent import KINDS
from ...replay.rows import Row, Sheet, read_pairs, read_rows
from ...replay.script import Choices, RowScript, Script
from ...replay.sheets import RejectedRows
from ...system.text_files import read_text
from ..options import tell

_MAX_TIMEOUT = 3600


def _numbers(text: str) -> list[int]:
    try:
        return [int(each) for each in text.split(",")]
    except ValueError as error:
        raise ArgumentTypeError("give step numbers, such as 3 or 3,7") from error


def _kinds(text: str) -> list[str]:
    kinds = [each.strip() for each in text.split(",")]
    if not set(kinds) <= set(KINDS):
        raise ArgumentTypeError(f"give one or more of {','.join(KINDS)}")
    return kinds


def add_replay(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("plan", type=Path, help="a file from `dayfold plan`")
    add("--slot", action="append", default=[], metavar="NAME=VALUE", help="a slot's value; repeat it for each")
    add("--rows", type=Path, metavar="FILE", help="a CSV with a column for each slot: one run for each row")
    add("--encoding", default="", metavar="NAME", help="the code page of a rows file that is not Unicode, as cp1252")
    add("--keep-going", action="store_true", help="write a rejected row to FILE.rejected.csv, and go on with the next")
    kinds = f"permit steps that do these: {','.join(KINDS)}"
    add("--allow", type=_kinds, action="extend", default=[], metavar="KINDS", help=kinds)
    add("--dry-run", action="store_true", help="check the plan and the values, and print the steps; open no browser")
    add("--timeout", type=float, default=10, metavar="SECONDS", help="how long each wait may last (default 10)")
    for name, text in (
        ("include", "also take these optional steps"),
        ("skip", "leave these steps out"),
        ("enter", "press Enter for these key steps"),
    ):
        add(f"--{name}", type=_numbers, action="extend", default=[], metavar="STEPS", help=text)
    add = parser.add_argument_group("resuming").add_argument
    add("--from-step", type=int, default=1, metavar="N", help="begin the first run at this step")
    add("--from-row", type=int, metavar="N", help="begin at this row, counted from 1 below the header")
    add("--url", default="", help="open this page for the first run, and not the plan's start_url")
    add("--tab", default="", metavar="ID", help="with --attach: go on in this tab")
    add = parser.add_argument_group("the browser").add_argument
    add("--attach", default="", metavar="PORT", help="use the running Chromium that has this debugging port")
    add("--browser", default="", metavar="PATH", help="the Chromium to launch (default: the one installed)")
    add("--profile", type=Path, metavar="FOLDER", help="keep logins in this folder (default: keep nothing)")
    add("--headless", action="store_true", help="show no window (the default when there is no display)")


def run_replay(args: Namespace) -> int:
    _check_flags(args)
    plan = load_plan(read_text(args.plan, "plan", MAX_PLAN_BYTES), str(args.plan))
    choices = Choices(
        allow=frozenset(args.allow),
        include=frozenset(args.include),
        skip=frozenset(args.skip),
        enter=frozenset(args.enter),
        from_step=args.from_step,
        url=args.url,
        attached=bool(args.attach),
        tab=args.tab,
        folder=args.rows.expanduser().parent if args.rows else Path(),
    )
    script = Script(plan, choices)
    sheet = read_rows(args.rows, [slot.name for slot in plan.slots], args.encoding) if args.rows else None
    runs = script.runs(_rows(args, plan, sheet))
    refusal = script.missing_permission(runs)
    if refusal and not args.dry_run:
        raise DayfoldError(refusal)
    for remark in sheet.remarks if sheet else ():
        tell(remark)
    if args.dry_run:
        print(to_json(handover.dry_run(script, runs)))
        if refusal:
            tell(f"a real run would be refused: {refusal}")
        return 0
    taken = {action.number for run in runs for action in run.actions}
    for number, why in [(each["step"], each["why"]) for each in script.left_out(runs[0])]:
        if why in ("optional", "--skip") and isinstance(number, int) and number not in taken:
            tell(f"leaving out {script.name_of(number)}{_how_to_take(plan, number) if why == 'optional' else ''}")
    return _replay(args, script, runs, RejectedRows(args.rows, sheet) if sheet and args.keep_going else None)


def _how_to_take(plan: Plan, number: int) -> str:
    slots = plan.slots_of(plan.steps[number - 1])
    return ", which is optional; " + (f"a value for {slots[0]} takes it" if slots else f"--include {number} takes it")


def _check_flags(args: Namespace) -> None:
    if not 0 < args.timeout <= _MAX_TIMEOUT:
        raise DayfoldError(f"--timeout is out of range; give more than 0 and at most {_MAX_TIMEOUT} seconds")
    if args.attach:
        endpoint_of(args.attach)
        if args.browser or args.profile or args.headless:
            raise DayfoldError("--attach uses a browser that is running; drop --browser, --profile and --headless")
    if args.tab and (not args.attach or args.url):
        raise DayfoldError("--tab goes on in a tab that is open; pass it with --attach and without --url")
    needs_rows = {"from-row": args.from_row is not None, "keep-going": args.keep_going, "encoding": args.encoding}
    if not args.rows and (flag := next((name for name, given in needs_rows.items() if given), None)):
        raise DayfoldError(f"--{flag} needs rows; pass --rows FILE")
    if args.rows and args.from_step > 1 and args.from_row is None:
        raise DayfoldError("--from-step with --rows could repeat rows that are done; pass --from-row too")


def _rows(args: Namespace, plan: Plan, sheet: Sheet | None) -> list[Row]:
    shared = read_pairs(args.slot, [slot.name for slot in plan.slots])
    if sheet is None:
        return [Row(shared)]
    rows = sheet.rows
    if both := sorted(shared.keys() & rows[0].values.keys()):
        raise DayfoldError(f"the slot {both[0]} is both a --slot and a column; drop one")
    first = 1 if args.from_row is None else args.from_row
    if not 1 <= first <= len(rows):
        raise DayfoldError(f"--from-row {first} is no row; give a number from 1 to {len(rows)}")
    return [row._replace(values=shared | row.values) for row in rows[first - 1 :]]


def _replay(args: Namespace, script: Script, runs: list[RowScript], rejected: RejectedRows | None) -> int:
    history: list[handover.Progress] = []
    set_aside: list[handover.Progress] = []
    options = BrowserOptions(args.attach, args.browser, args.profile, args.headless)
    with _interruption() as interrupted, open_browser(options, tell) as context:
        from ...replay.runner import Runner

        runner = Runner(context, script, args.timeout, interrupted)
        for run in runs:
            history.append(progress := runner.run(run))
            row = f"row {run.row.number} of {runs[-1].row.number}" if run.row.number else "the run"
            if rejected and progress.is_rejected:
                why = f"{script.name_of(progress.failed.number)}: {progress.why}"
                why += f" (steps up to {progress.committed} were already submitted)" * bool(progress.committed)
                rejected.add(run.row, why)
                set_aside.append(progress)
                tell(f"{row} is rejected at {why}")
            elif progress.stop:
                break
            elif progress.doubt:
                tell(f"{row} is done but unconfirmed: {progress.doubt}; check it in the app")
            elif run.row.number:
                tell(f"{row} is done")
        result = handover.outcome(script, runs, history, set_aside)
        if rejected and rejected.path:
            result["rejected_file"] = str(rejected.path)
            tell(f"rejected rows: {len(set_aside)}; correct them in {rejected.path}, and pass that file to --rows")
        print(to_json(result), flush=True)
    if result["status"] == "stopped":
        last = history[-1]
        row = f" in row {last.run.row.number}" if last.run.row.number else ""
        resume = f"; to go on, run it again with {' '.join(result['resume'])}" if result["resume"] else ""
        tell(f"stopped at {script.name_of(last.failed.number)}{row}: {last.why}{resume}")
    return int(result["status"] != "done")


@contextmanager
def _interruption() -> Generator[Callable[[], bool]]:
    """The first signal stops between two actions, so that the hand-over is exact. The second stops at once."""
    asked = threading.Event()

    def ask(number: int, _: object) -> None:
        asked.set()
        signal.signal(number, signal.SIG_DFL)

    signals = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {number: signal.signal(number, ask) for number in signals}
    try:
        yield asked.is_set
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
