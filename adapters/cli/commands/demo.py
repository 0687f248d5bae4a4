"""demo."""

import os
import shlex
import sys
from argparse import ArgumentParser, Namespace
from contextlib import closing
from pathlib import Path

from ....events.time import moment, now
from ...app.bootstrap import open_session
from ...app.encryption import encrypt_if_on
from ...app.stores import default_store
from ...config.file import load_file, settings_of
from ...config.options import Options
from ...queries import activity
from ...queries.selection import Selection, check_number
from ...simulator import simulate
from ...system.folders import data_folder
from ..options import options_of, tell

_NEXT = (
    ("context --days 7", "the same for a week"),
    ("summary --by subject --app Code", "the files that took the most time"),
    ("timesheet", "time by project and day"),
    ("search invoice", "find anything that was on screen"),
    ("routines", "the tasks that repeat"),
    ("ui", "the days, in your browser"),
    ("mcp --print-config", "hand all this to an agent"),
)


def add_demo(parser: ArgumentParser) -> None:
    parser.add_argument("--days", type=int, default=4, help="days to simulate (default 4)")
    parser.add_argument("--seed", type=int, default=0, help="another seed gives another person")


def run_demo(args: Namespace) -> None:
    check_number("--days", args.days, 1, 60)
    options = options_of(args)
    if options.db or options.store:
        tell("the demo uses its own capture and store; --db and --store are left alone")
    file = load_file(options)
    calendar = settings_of(file, options.with_environment().tz or file.timezone).calendar
    capture = (data_folder() / "demo" / "capture.sqlite").resolve()
    store = default_store(str(capture))
    capture.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    for old in (capture, store):
        for suffix in ("", "-wal", "-shm"):
            Path(f"{old}{suffix}").unlink(missing_ok=True)
    end = now()
    today = moment(end, calendar.zone).date()
    corpus = simulate(
        capture, days=args.days, last_day=today, zone=calendar.zone, seed=args.seed, until=end, tree_size=12
    )
    encrypt_if_on(capture)
    tell(f"simulated {len(corpus.days)} days: {corpus.snapshots:,} snapshots and {corpus.inputs:,} input events")
    with closing(open_session(Options(str(capture), str(store), options.tz, options.config))) as session:
        reader = session.fresh()
        print(activity.context(reader, Selection(hours=2).period(reader)))
    print("\nThat is what an agent is told about the last two hours of this simulated person. Try next:\n")
    path = shlex.quote(str(capture))
    print(f"  $env:DAYFOLD_DB = {path}" if sys.platform == "win32" else f"  export DAYFOLD_DB={path}")
    # ops/run says how it was called, since `dayfold` is then not on the PATH.
    dayfold = os.environ.get("DAYFOLD_COMMAND", "dayfold")
    for command, purpose in _NEXT:
        print(f"  {dayfold} {command:<33}# {purpose}")
    print(
        f"\nFor your own days, unset DAYFOLD_DB and run `{dayfold} record`, or `{dayfold} doctor` to find a recorder."
    )
