"""replay."""

import os
import re
import signal
import sys
import threading
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Generator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ....events.errors import DayfoldError
from ....events.text import clean
from ....projections.render.data import to_json
from ....projections.routines.plans.compiler import script_of
from ....projections.routines.plans.plan import MAX_PLAN_BYTES, Plan, load_plan
from ...queries import routines
from ...replay import approvals
from ...replay.addresses import checked_url, hosts_of
from ...replay.batch import Batch
from ...replay.browser import BrowserOptions, endpoint_of, has_display, log_in, open_browser, own_profile
from ...replay.consent import KINDS, UPLOAD
from ...replay.rows import Row, Sheet, read_pairs, read_rows
from ...replay.script import MANUAL, Choices, Script
from ...replay.sheets import RejectedRows
from ...system.folders import replay_folder
from ...system.text_files import read_text
from ..options import open_reader, tell

_MAX_TIMEOUT = 3600


def _numbers(text: str) -> list[int]:
    try:
        return [int(each) for each in text.split(",")]
    except ValueError as error:
        raise ArgumentTypeError("give numbers, such as 3 or 3,7") from error


def _kinds(text: str) -> list[str]:
    kinds = [each.strip() for each in text.split(",")]
    if not set(kinds) <= set(KINDS):
        raise ArgumentTypeError(f"give one or more of {','.join(KINDS)}")
    return kinds


def add_replay(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("plan", type=Path, help="a file from `dayfold plan`, or a routine's id")
    add("--slot", action="append", default=[], metavar="NAME=VALUE", help="a slot's value; repeat it for each")
    add("--rows", type=Path, metavar="FILE", help="a CSV with a column for each slot: one run for each row")
    add("--encoding", default="", metavar="NAME", help="the code page of a rows file that is not Unicode, as cp1252")
    add("--keep-going", action="store_true", help="write a rejected row to FILE.rejected.csv, and go on with the next")
    kinds = f"permit steps that do these: {','.join(KINDS)}"
    add("--allow", type=_kinds, action="extend", default=[], metavar="KINDS", help=kinds)
    add("--dry-run", action="store_true", help="check the plan and the values, and print the steps; open no browser")
    add("--force", action="store_true", help="run although a column is ignored or two rows are about one record")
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
    for name, text in (("saved", "were saved"), ("resend", "were not saved: send them again")):
        add(f"--{name}", type=_numbers, action="extend", default=[], metavar="ROWS", help=f"these rows in doubt {text}")
    add = parser.add_argument_group("instead of running").add_mutually_exclusive_group().add_argument
    add("--login", action="store_true", help="open the plan's site, so that you log in once for all later runs")
    add("--approve", action="store_true", help="let agents run this plan, with the permissions of --allow")
    add("--revoke", action="store_true", help="take that approval back")
    add = parser.add_argument_group("the browser").add_argument
    add("--attach", default="", metavar="PORT", help="use the running Chromium that has this debugging port")
    add("--browser", default="", metavar="PATH", help="the Chromium to launch (default: the one installed)")
    add("--profile", type=Path, metavar="FOLDER", help="keep logins in this folder (default: that of --login, if any)")
    add("--headless", action="store_true", help="show no window (the default when there is no display)")


def _plan(args: Namespace) -> Plan:
    if not re.fullmatch(r"r-[0-9a-f]{8}", name := str(args.plan)) or os.path.lexists(name):
        return load_plan(read_text(args.plan, "plan", MAX_PLAN_BYTES), name)
    with open_reader(args) as reader:
        return routines.plan(reader, name)


def run_replay(args: Namespace) -> int:
    _check_flags(args)
    if args.revoke:
        was = approvals.revoke(str(args.plan)) or approvals.revoke(_plan(args).id)
        tell("agents can no longer run it" if was else "it was not approved")
        return 0
    plan, browser = _plan(args), BrowserOptions(args.attach, args.browser, args.profile or own_profile(), args.headless)
    if args.login:
        return _log_in(plan, args, browser._replace(profile=args.profile or replay_folder("browser")))
    sheet = read_rows(args.rows, [slot.name for slot in plan.slots], args.encoding) if args.rows else None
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
        unused=tuple(sheet.unused_with_values) if sheet else (),
        force=args.force,
    )
    script, unused = Script(plan, choices), sheet.unused if sheet else ()
    if args.approve:
        return _approve(script)
    batch = Batch(script, _rows(args, plan, sheet), first=args.from_row, saved=args.saved, resend=args.resend)
    refusal = script.refusal(batch.runs)
    if refusal and not args.dry_run:
        raise DayfoldError(refusal)
    for remark in sheet.remarks if sheet else ():
        tell(remark)
    for number in sorted({each.number for run in batch.runs for each in run.actions if each.op == MANUAL}):
        tell(f"it will stop at {script.name_of(number)}, for you to do: {script.why_manual(number)}")
    if args.dry_run:
        print(to_json(batch.dry_run(unused)))
        if refusal:
            tell(f"a real run would be refused: {refusal}")
        return 0
    taken = {action.number for run in batch.runs for action in run.actions}
    for number, why in [(each["step"], each["why"]) for run in batch.runs[:1] for each in script.left_out(run)]:
        if why in ("optional", "--skip") and isinstance(number, int) and number not in taken:
            tell(f"leaving out {script.name_of(number)}{_how_to_take(plan, number) if why == 'optional' else ''}")
    rejected = RejectedRows(args.rows, sheet) if sheet and args.keep_going else None
    batch.tell, batch.on_rejected = tell, rejected and rejected.add
    batch.note_saved()
    if batch.runs:
        _replay(batch, browser, args.timeout)
    result = batch.outcome(unused) | ({"rejected_file": str(rejected.path)} if rejected and rejected.path else {})
    print(to_json(result), flush=True)
    _advise(batch, result)
    return int(result["status"] != "done")


def _log_in(plan: Plan, args: Namespace, browser: BrowserOptions) -> int:
    if args.attach or args.headless:
        raise DayfoldError("--login opens a window of its own; drop --attach and --headless")
    if not (url := args.url or plan.start_url) or "{" in url:
        raise DayfoldError("the plan has no fixed first page; name the page to log in on with --url")
    log_in(browser, checked_url(url, hosts_of(plan), "the page to log in on"), tell)
    tell(f"the login is kept in {browser.profile}; delete that folder to log out")
    return 0


def _approve(script: Script) -> int:
    """Only at a terminal, since an agent with a shell could pass any flag."""
    plan, choices = script.plan, script.choices
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise DayfoldError("a plan is approved by a person at a terminal; run this command in one")
    if not plan.id:
        raise DayfoldError("the plan has no `id`, by which an agent would name it; add one")
    allow = sorted(choices.allow or script.usual_needs())
    print(f"{clean(plan.name, 200)} ({clean(plan.id, 80)})\n")
    print("".join(f"  {clean(line, 300)}\n" for line in script_of(plan).splitlines()))
    print(f"An agent could run these steps on {', '.join(map(clean, sorted(script.hosts)))}, with any values, as you.")
    print(f"It could {' and '.join(allow)}." if allow else "It could submit nothing.")
    if UPLOAD in allow:
        print(f"It could upload only the files that you put in {replay_folder('uploads')}.")
    with suppress(EOFError):
        if input("Approve? [y/N] ").strip().lower() in ("y", "yes"):
            steps = (sorted(each) for each in (choices.include, choices.skip, choices.enter))
            approvals.approve(plan, approvals.Approval(to_json(plan), allow, *steps))
            print("Approved, for a server that runs as `dayfold mcp --allow replay`. --revoke takes it back.")
            return 0
    print("Not approved.")
    return 1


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
    if args.rows and args.from_step > 1 and args.from_row is None and len({*args.saved, *args.resend}) != 1:
        raise DayfoldError("--from-step with --rows could repeat rows that are done; pass --from-row too")


def _rows(args: Namespace, plan: Plan, sheet: Sheet | None) -> list[Row]:
    shared = read_pairs(args.slot, [slot.name for slot in plan.slots])
    if sheet is None:
        return [Row(shared)]
    rows = sheet.rows
    if both := sorted(shared.keys() & rows[0].values.keys()):
        raise DayfoldError(f"the slot {both[0]} is both a --slot and a column; drop one")
    if args.from_row is not None and not 1 <= args.from_row <= len(rows):
        raise DayfoldError(f"--from-row {args.from_row} is no row; give a number from 1 to {len(rows)}")
    return [row._replace(values=shared | row.values) for row in rows]


def _replay(batch: Batch, options: BrowserOptions, timeout: float) -> None:
    is_watched = sys.stdin.isatty() and sys.stderr.isatty() and has_display() and not options.headless
    with _interruption() as interrupted, open_browser(options, tell) as context:
        from ...replay.runner import Runner

        batch.run(runner := Runner(context, batch.script, timeout, interrupted))
        while is_watched and (last := batch.stopped) and last.is_handed_over:
            tell(f"do {batch.script.name_of(last.failed.number)} in the browser, and then press Enter here; q stops")
            if sys.stdin.readline() != "\n":
                break
            batch.go_on(runner)


def _advise(batch: Batch, result: dict[str, Any]) -> None:
    if "rejected_file" in result:
        tell(
            f"rejected rows: {result['rows_rejected']}; correct them in {result['rejected_file']}, and pass that file "
            "to --rows"
        )
    if last := batch.stopped:
        row = f" in row {last.run.row.number}" if last.run.row.number else ""
        how = "do that step yourself, and run it again" if last.is_handed_over else "run it again"
        resume = f"; to go on, {how} with {' '.join(result['resume'])}" if result["resume"] else ""
        if last.is_handed_over and not batch.script.choices.attached:
            resume = "; to do that step yourself, replay at a terminal without --headless, or with --attach"
        tell(f"stopped at {batch.script.name_of(last.failed.number)}{row}: {last.why}{resume}")
    for each in result.get("in_doubt", ()):
        what = f"row {each['row']}" if "row" in each else "the run"
        saved, not_saved = (" ".join(each[key]) for key in ("if_saved", "if_not_saved"))
        tell(
            f"{what} is in doubt: look in the app, and run it again with {saved} if it was saved, or else with "
            f"{not_saved}"
        )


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
