"""service: start the recorder, or `watch`, at each login."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from msgspec.structs import replace

from ....events.errors import DayfoldError
from ...app.bootstrap import load
from ...config.file import load_file
from ...config.launch import DAYFOLD, portable, portable_environment
from ...config.options import Options
from ...recorder import builtin, process
from ...recorder.capture import require_own
from ...recorder.macos import engine
from ...recorder.status import desktop, is_recording
from ...system import autostart
from ...system.folders import recorder_capture
from ...system.moving import move_data_folder
from ..options import options_of, tell
from .record import add_engine, capture_of, remove_scripts


def add_service(parser: ArgumentParser) -> None:
    parser.add_argument("action", choices=("install", "uninstall"))
    parser.add_argument(
        "job",
        nargs="?",
        choices=autostart.JOBS,
        help="the command to keep running (default: record where Dayfold can and --db is not another recorder's, "
        "else watch; uninstall removes both)",
    )
    add_engine(parser)


def run_service(args: Namespace) -> None:
    system = autostart.manager()
    if args.action == "install":
        move_data_folder(tell)
    if args.action == "uninstall":
        jobs = list(filter(autostart.is_installed, [args.job] if args.job else autostart.JOBS))
        for job in jobs:
            if failed := autostart.uninstall(job):
                tell(f"it may still be running, since `{autostart.command_line(failed[0])}` failed")
            print(f"Removed {system.path(job)}.")
        if args.job != "watch" and not is_recording(capture := recorder_capture().resolve()):
            remove_scripts(capture)
        print("Your captures and stores are kept." if jobs else "No service is installed.")
        return
    options = portable(options_of(args))
    job = args.job or ("record" if args.engine else _usual_job(options))
    if job == "record":
        arguments = _recording(args, options)
    else:
        # A mistake should show now, and not in a log after each login.
        load(options)
        arguments = ["watch", *options.as_flags()]
    left = autostart.install(job, [*DAYFOLD, *arguments], portable_environment())
    if left:
        commands = " && ".join(map(autostart.command_line, left))
        raise DayfoldError(
            f"wrote {system.path(job)}, but could not enable it; in your desktop session run: {commands}"
        )
    print(f"Wrote {system.path(job)}, which runs `dayfold {job}` at each login.")


def _usual_job(options: Options) -> str:
    file = load_file(options)
    if desktop() == "none" or (file.sources and not options.db):
        return "watch"
    if db := options.db or file.db:
        try:
            require_own(Path(db))
        except DayfoldError:
            return "watch"
        return "watch" if "://" in db else "record"
    return "record"


def _recording(args: Namespace, options: Options) -> list[str]:
    if args.engine and (args.db or not engine.installed_engine()):
        raise DayfoldError("the engine must be set up first; run `dayfold record --engine` once, and leave --db out")
    capture = capture_of(args)
    require_own(capture)
    load_file(options)
    # With no display this may be a remote shell on a machine that has one, so that is no reason to refuse.
    if desktop() == "wayland" and (step := builtin.prepare(tell)):
        tell(step)
    if desktop() == "windows":
        # A login item is not tried again, so it must find the capture free.
        process.stop(capture)
    elif is_recording(capture) and not autostart.is_installed("record"):
        tell("a recorder is running already; the service takes over after `dayfold record --stop`")
    return [
        "record",
        "--foreground",
        *["--engine"] * args.engine,
        *replace(options, db=args.db and str(capture), store=None).as_flags(),
    ]
