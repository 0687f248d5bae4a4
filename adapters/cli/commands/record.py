"""record: start, pause, stop or check this platform's recorder."""

import re
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ....events.errors import DayfoldError
from ....events.time import HOUR, MINUTE, SECOND, moment, now, parse_timestamp
from ....events.zones import system_zone, zone_named
from ...config.file import load_file
from ...config.watcher import ConfigWatcher
from ...recorder import builtin, process
from ...recorder.capture import require_own
from ...recorder.macos import engine
from ...recorder.retention import applying_retention
from ...recorder.status import RecorderStatus, advice, desktop, paused_until, recorder_status, side_file
from ...recorder.wayland import extension
from ...system import autostart
from ...system.folders import recorder_capture
from ...system.moving import move_data_folder
from ..options import options_of, tell

_UNITS = {"s": SECOND, "m": MINUTE, "h": HOUR, "d": 24 * HOUR}
LONGEST_PAUSE = 365 * _UNITS["d"]


def add_engine(parser: ArgumentParser) -> None:
    parser.add_argument("--engine", action="store_true", help=f"macOS: record with {engine.NAME}, which names clicks")


def add_record(parser: ArgumentParser) -> None:
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--stop", action="store_true", help="stop recording")
    mode.add_argument("--status", action="store_true", help="say whether it is recording; exit status 1 if not")
    mode.add_argument("--pause", metavar="TIME", help="record nothing for this long, such as 30m, 2h or 1h30m")
    mode.add_argument("--resume", action="store_true", help="end a pause now")
    mode.add_argument("--foreground", action="store_true", help="stay in this terminal until Ctrl+C")
    parser.add_argument("--include-text", action="store_true", help="X11: keep typed text, except passwords")
    add_engine(parser)
    parser.add_argument("--audio", action="store_true", help="macOS: use the engine, and let it record audio too")
    parser.add_argument("--yes", action="store_true", help="macOS: download the engine without asking")


def capture_of(args: Namespace) -> Path:
    """Only the flag counts: a capture in the environment or the config may be another recorder's."""
    if args.db and "://" in args.db:
        raise DayfoldError("the recorder writes a file, not a URL; leave --db out, or name a new file")
    return Path(args.db).expanduser().resolve() if args.db else recorder_capture().resolve()


def run_record(args: Namespace) -> int:
    if not (args.foreground or args.status):
        move_data_folder(tell)
    capture = capture_of(args)
    if args.stop:
        print("Stopped recording." if process.stop(capture) else "Not recording.")
        remove_scripts(capture)
        return 0
    if args.pause is not None or args.resume:
        return _pause(args, capture)
    status = recorder_status(capture)
    if args.status:
        from ...checks.recorder import arrival_problems, process_problems

        _print_status(args, status, "Recording")
        for problem in process_problems(status) + arrival_problems(status):
            tell(problem)
        if not status.running and (reason := process.last_words(capture)):
            tell(f"the last run ended: {reason}")
        return 0 if status.running and status.is_writing else 1
    if status.running and not args.foreground:
        _print_status(args, status, "Already recording")
        tell("new flags apply after `dayfold record --stop`")
        return 0
    if desktop() == "none":
        raise DayfoldError(advice())
    args.engine |= args.audio and desktop() == "macos"
    (_prepare_engine if args.engine else _prepare_builtin)(args, capture)
    if not args.foreground:
        switches = {"--engine": args.engine, "--audio": args.audio, "--include-text": args.include_text}
        flags = [*options_of(args).as_flags(), *(flag for flag, on in switches.items() if on)]
        _print_status(args, process.start(capture, flags), "Recording")
        own_file = f" --db {args.db}" if args.db else ""
        tell(f"see it with `dayfold today{own_file}`, and end it with `dayfold record --stop{own_file}`")
    elif args.engine and (program := engine.installed_engine()):
        with applying_retention(capture, options_of(args)):
            engine.supervise(program, capture, audio=args.audio)
    else:
        if sys.stderr.isatty():
            tell(f"recording to {capture}; Ctrl+C stops")
        with applying_retention(capture, options_of(args)):
            builtin.record(capture, ConfigWatcher(options_of(args)), include_text=args.include_text)
    return 0


def remove_scripts(capture: Path) -> None:
    """Takes away what a recorder has put into KWin or GNOME Shell."""
    if sys.platform != "linux" or not (extension.folder().is_dir() or side_file(capture, "js").exists()):
        return
    from ...recorder.wayland.compositors import unload_scripts

    unload_scripts(capture)
    # A service needs the extension at the next login.
    if not autostart.manager().path("record").exists() and extension.remove():
        print("Removed the GNOME extension.")


def _duration(text: str) -> int:
    parts = re.findall(r"(\d{1,8}(?:\.\d{1,8})?) ?(s|m(?:in)?|h|d) ?|(.)", text.strip().lower(), re.DOTALL)
    is_valid = not any(other for _, _, other in parts)
    duration = round(sum(float(amount) * _UNITS[unit[0]] for amount, unit, _ in parts)) if is_valid else 0
    if not SECOND <= duration <= LONGEST_PAUSE:
        raise DayfoldError(f"bad pause {text[:40]!r}; give a time from 1s to 365d with its unit, such as 30m or 1h30m")
    return duration


def _pause(args: Namespace, capture: Path) -> int:
    until = 0 if args.resume else now() + _duration(args.pause)
    # A mistyped --db must not pass for a pause.
    if not recorder_status(capture).running and not (args.resume and paused_until(capture)):
        raise DayfoldError(f"nothing records to {capture}; see `dayfold record --status`, with the recorder's --db")
    _print_status(args, process.pause(capture, until), "Recording")
    return 0


def _print_status(args: Namespace, status: RecorderStatus, verb: str) -> None:
    pid = f" (process {status.pid})" if status.pid else ""
    if until := parse_timestamp(status.paused_until):
        zone = zone_named(options_of(args).with_environment().tz or system_zone())
        end = moment(until, zone).strftime("%H:%M" if until - now() < 12 * HOUR else "%Y-%m-%d %H:%M")
        print(f"Paused until {end}; then, or after `dayfold record --resume`, recording to {status.capture}{pid}.")
    elif not status.is_writing:
        print(f"Running{pid}, but not recording.")
    else:
        print(f"{verb} to {status.capture}{pid}." if status.running else "Not recording.")
    for problem in status.problems:
        tell(problem)


def _prepare_builtin(args: Namespace, capture: Path) -> None:
    if args.audio:
        raise DayfoldError("the built-in recorder has no audio, and Dayfold reads none; leave --audio out")
    require_own(capture)
    options = options_of(args).with_environment()
    file = load_file(options)
    step = builtin.prepare(tell)
    if args.foreground:
        # In the background, the status says it.
        if step and sys.stderr.isatty():
            tell(step)
        return
    if desktop() == "wayland":
        tell("clicks and keys are not recorded on this desktop, so input, steps and routines are unknown")
    elif desktop() == "macos":
        tell("clicks and keys are only counted; steps and routines need `dayfold record --engine`")
    elif desktop() == "x11" and (args.include_text or file.include_text):
        tell("typed text is kept in the capture, except in password fields and terminals")
    if (read := options.db or file.db) and Path(read).expanduser().resolve() != capture:
        tell(f"other commands are set to read {read}; give them --db {capture}")


def _prepare_engine(args: Namespace, _: Path) -> None:
    if desktop() != "macos":
        raise DayfoldError("the engine is for macOS only; leave --engine out")
    if args.db:
        raise DayfoldError(f"the engine always writes {engine.engine_capture()}; leave --db out")
    if engine.installed_engine():
        return
    asset = engine.pinned_asset()
    tell(engine.CONSENT)
    if not args.yes:
        if not sys.stdin.isatty():
            raise DayfoldError(f"--engine needs {engine.NAME}, from {asset.url}; allow the download with --yes")
        print(f"Download {asset.url}? [y/N] ", end="", file=sys.stderr, flush=True)
        if sys.stdin.readline().strip().lower() not in ("y", "yes"):
            raise DayfoldError("nothing was downloaded; without --engine, Dayfold records by itself")
    engine.provision(asset)
