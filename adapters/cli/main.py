"""The `dayfold` command. A command's module is imported only when it is the one that runs."""

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from ... import __version__
from ...events.errors import DayfoldError

# Each name has `add_NAME(parser)` and `run_NAME(args)` in the module of `commands` given here.
_GROUPS = {
    "Start": {
        "setup": ("setup", "start recording, read browser history and connect your agents; or undo that"),
        "demo": ("demo", "run the whole pipeline on a few simulated days"),
        "doctor": ("doctor", "check the set-up, and name the cure for each problem"),
    },
    "Ask": {
        "ui": ("report", "your days in the browser: look, search, and sort out projects"),
        "context": ("activity", "a context block for an agent's prompt"),
        "search": ("history", "find a page, file or conversation in all history"),
        "summary": ("history", "how long: totals by subject, project, app, site, device, day or hour"),
        "timesheet": ("timesheet", "time by day and project, as a table, CSV or calendar"),
        "projects": ("projects", "sort your time into projects: Dayfold suggests groups, and you name them"),
        "report": ("report", "the same page for a day or a range, as one HTML file"),
    },
    "Keep private": {
        "forget": ("forget", "erase activity from the store"),
        "encrypt": ("encrypt", "encrypt the stores and the built-in recorder's capture"),
        "decrypt": ("encrypt", "turn encrypted stores and the capture back into clear files"),
        "backup": ("upkeep", "copy the store safely while it is in use"),
    },
    "Repeat a task": {
        "routines": ("routines", "the tasks that you repeat"),
        "plan": ("plan", "compile a routine or a frame into a replay plan"),
        "replay": ("replay", "run a plan in Chromium, with no model"),
    },
    "Record and serve": {
        "record": ("record", "start, stop or check the recorder"),
        "service": ("service", "install or uninstall a user service"),
        "mcp": ("mcp", "serve agents over the Model Context Protocol"),
        "status": ("upkeep", "what the store holds, and whether it is current"),
        "sync": ("dataflow", "catch up with the capture and exit"),
        "watch": ("dataflow", "keep the store up to date until stopped"),
        "rebuild": ("dataflow", "read the whole capture again and re-project every day"),
    },
    "Look at the details": {
        "today": ("activity", "today's activity frames"),
        "day": ("activity", "one local day's activity frames"),
        "apps": ("activity", "time by app and by site"),
        "comms": ("activity", "mail and chat: with whom, and for how long"),
        "steps": ("activity", "the click-by-click script behind one frame"),
        "patterns": ("history", "repeated clicks, URL loops, app switches and habits"),
        "export": ("timesheet", "all history as CSV or JSON Lines, a row for each subject or span"),
        "infer": ("infer", "add, list or remove labels on frames"),
    },
    "Check the method": {
        "verify": ("proofs", "check stored days against the raw rows"),
        "certify": ("proofs", "prove on your own capture that the output is reproducible"),
        "overhead": ("overhead", "what an agent would overpay to repeat your routines"),
        "stats": ("stats", "the paper's characterization of your own capture"),
        "qa": ("qa", "the paper's question-answering benchmark"),
    },
}
COMMANDS = {name: command for group in _GROUPS.values() for name, command in group.items()}


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise DayfoldError(f"{message}; see `{self.prog} --help`")


def command_parser(name: str) -> Parser:
    from .options import add_shared

    module, summary = COMMANDS[name]
    commands = import_module(f".commands.{module}", __package__)
    parser = Parser(prog=f"dayfold {name}", description=f"{summary[0].upper()}{summary[1:]}.", allow_abbrev=False)
    getattr(commands, f"add_{name}")(parser)
    add_shared(parser)
    parser.set_defaults(run=getattr(commands, f"run_{name}"))
    return parser


def _overview() -> str:
    lines = [
        "usage: dayfold COMMAND [options]\n",
        "Local, deterministic memory of what you did on your computer, for AI agents.",
    ]
    for heading, group in _GROUPS.items():
        lines += [f"\n{heading}:", *(f"  {name:<11}{summary}" for name, (_, summary) in group.items())]
    return "\n".join([*lines, "\nNew here? Run `dayfold setup`. `dayfold COMMAND --help` lists a command's options."])


def run(arguments: Sequence[str]) -> int:
    """Runs one command and returns its exit status: 1 for a failed check, 2 for a mistake with a cure."""
    name = arguments[0] if arguments else "--help"
    try:
        if name in ("-h", "--help", "--version"):
            print(f"dayfold {__version__}" if name == "--version" else _overview())
            return 0
        if name not in COMMANDS:
            raise DayfoldError(f"unknown command {name[:40]!r}; the command comes first, see `dayfold --help`")
        if any("\ud800" <= character <= "\udfff" for argument in arguments for character in argument):
            raise DayfoldError("an argument is not valid text; set a UTF-8 locale, or rename the file")
        parser = command_parser(name)
        # Only so may names follow options, when they are optional themselves.
        args = (parser.parse_intermixed_args if parser.get_default("intermixed") else parser.parse_args)(arguments[1:])
        args.arguments = list(arguments)
        status = args.run(args) or 0
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (DayfoldError, OSError) as error:
        cure = "" if isinstance(error, DayfoldError) else "; check the path, its permissions and the free space"
        print(f"dayfold: {''.join(c if c.isprintable() else ' ' for c in str(error))}{cure}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


def main() -> NoReturn:
    # The same bytes in every locale.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    # Imports and rows make few cycles. Collecting as often as Python does by default takes a tenth of most commands.
    gc.set_threshold(50_000)
    status = run(sys.argv[1:])
    # Spares the last collection, which walks every module.
    gc.freeze()
    sys.exit(status)
