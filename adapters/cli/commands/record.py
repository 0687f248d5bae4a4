"""record: start, stop or check this platform's recorder."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ....events.errors import DayfoldError
from ...config.file import load_file
from ...recorder import macos, process
from ...recorder.capture import require_own
from ...recorder.status import RecorderStatus, advice, desktop, recorder_status
from ...system.folders import recorder_capture
from ..options import options_of, tell


def add_record(parser: ArgumentParser) -> None:
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--stop", action="store_true", help="stop recording")
    mode.add_argument("--status", action="store_true", help="say whether it is recording; exit status 1 if not")
    mode.add_argument("--foreground", action="store_true", help="stay in this terminal until Ctrl+C")
    parser.add_argument("--include-text", action="store_true", help="Linux: keep typed text, except passwords")
    parser.add_argument("--audio", action="store_true", help="macOS: let the engine record audio too")
    parser.add_argument("--yes", action="store_true", help="macOS: download the engine without asking")


def capture_of(args: Namespace) -> Path:
    """Only the flag counts: a capture in the environment or the config may be another recorder's."""
    if args.db and "://" in args.db:
        raise DayfoldError("the recorder writes a file, not a URL; leave --db out, or name a new file")
    return Path(args.db).expanduser().resolve() if args.db else recorder_capture().resolve()


def run_record(args: Namespace) -> int:
    capture = capture_of(args)
    if args.stop:
        print("Stopped recording." if process.stop(capture) else "Not recording.")
        return 0
    status = recorder_status(capture)
    if args.status:
        _print_status(status, "Recording")
        if not status.running and (reason := process.last_words(capture)):
            tell(f"the last run ended: {reason}")
        return 0 if status.running else 1
    if status.running and not args.foreground:
        _print_status(status, "Already recording")
        tell("new flags and settings apply after `dayfold record --stop`")
        return 0
    if desktop() not in ("x11", "macos"):
        raise DayfoldError(advice())
    (_prepare_engine if desktop() == "macos" else _prepare_builtin)(args, capture)
    if not args.foreground:
        switches = {"--audio": args.audio, "--include-text": args.include_text}
        flags = [*options_of(args).as_flags(), *(flag for flag, on in switches.items() if on)]
        _print_status(process.start(capture, flags), "Recording")
        own_file = f" --db {args.db}" if args.db else ""
        tell(f"see it with `dayfold today{own_file}`, and end it with `dayfold record --stop{own_file}`")
    elif desktop() == "macos" and (program := macos.installed_engine()):
        macos.supervise(program, capture, audio=args.audio)
    else:
        from ...recorder.builtin import record

        file = load_file(options_of(args))
        if sys.stderr.isatty():
            tell(f"recording to {capture}; Ctrl+C stops")
        record(capture, file.exclude, include_text=args.include_text or file.include_text)
    return 0


def _print_status(status: RecorderStatus, verb: str) -> None:
    process = f" (process {status.pid})" if status.pid else ""
    print(f"{verb} to {status.capture}{process}." if status.running else "Not recording.")
    for problem in status.problems:
        tell(problem)


def _prepare_builtin(args: Namespace, capture: Path) -> None:
    if args.audio:
        raise DayfoldError("the built-in recorder has no audio, and Dayfold reads none; leave --audio out")
    require_own(capture)
    options = options_of(args).with_environment()
    file = load_file(options)
    if args.foreground:
        return
    if args.include_text or file.include_text:
        tell("typed text is kept in the capture, except in password fields and terminals")
    if (read := options.db or file.db) and Path(read).expanduser().resolve() != capture:
        tell(f"other commands are set to read {read}; give them --db {capture}")


def _prepare_engine(args: Namespace, _: Path) -> None:
    if args.db:
        raise DayfoldError(f"on macOS the engine always writes {macos.engine_capture()}; leave --db out")
    if macos.installed_engine():
        return
    asset = macos.pinned_asset()
    if not args.yes:
        if not sys.stdin.isatty():
            raise DayfoldError(f"recording needs {macos.NAME}, from {asset.url}; allow the download with --yes")
        tell(f"recording needs {macos.NAME} {macos.VERSION} (MIT), which keeps screen text and input on this Mac")
        print(f"Download {asset.url}? [y/N] ", end="", file=sys.stderr, flush=True)
        if sys.stdin.readline().strip().lower() not in ("y", "yes"):
            raise DayfoldError("nothing was downloaded; screenpipe and ActivityWatch work too")
    macos.provision(asset)
