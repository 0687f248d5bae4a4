"""setup: from nothing to a first answer, and back."""

import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

from ....events.errors import DayfoldError, NoCapture
from ....events.text import clean
from ...app.bootstrap import open_session
from ...app.progress import Progress
from ...clients.connect import Done
from ...clients.files import Edit
from ...clients.known import Client, clients, lost_variables
from ...config.file import config_path, load_file
from ...config.launch import portable
from ...queries import activity
from ...recorder.status import advice, desktop, is_recording, recorder_status
from ...sources.activitywatch.source import SAFARI
from ...sources.browsers.profiles import browser_of, installed_histories
from ...sources.detect import DetectedSource, installed
from ...system import autostart
from ...system.folders import data_folder, recorder_capture
from ...system.moving import move_data_folder
from ..options import options_of, tell

_SENDS = (
    "A connected client sends your window titles and addresses to its model whenever it asks Dayfold. "
    "It also gets a skill: a short file on when to ask."
)
_SWITCHES = {
    "linux": " This switches on the desktop's accessibility service.",
    "darwin": " macOS will ask you to allow Accessibility, which titles need.",
}.get(sys.platform, "")
_SERVICE_START_SECONDS = 5


def add_setup(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--yes", action="store_true", help="ask nothing: record, and connect every client that is found"
    )
    parser.add_argument("--history", action="store_true", help="read the browsers' history too")
    parser.add_argument("--hook", action="store_true", help="tell coding agents, as they start, where you left off")
    parser.add_argument("--no-record", action="store_true", help="do not start the built-in recorder")
    parser.add_argument("--undo", action="store_true", help="take back all that setup did; your data stays")


def _command(*arguments: str) -> None:
    from ..main import command_parser

    args = command_parser(arguments[0]).parse_args(arguments[1:])
    args.run(args)


def _switch(on: bool | None = None) -> bool | None:
    if sys.platform != "linux":
        return None
    from ...recorder.atspi.bus import accessibility_switch

    return accessibility_switch(on)


class _Setup:
    def __init__(self, args: Namespace) -> None:
        self._args, self._options, self._done = args, portable(options_of(args)), Done.load()
        self.failures = 0

    def _step(self, action: Callable[[], object], success: str = "", kept: str = "") -> None:
        """One that fails is reported, and the others go on. An action gives False if there was nothing to do."""
        try:
            print(kept if action() is False else success, end="\n" * bool(success))
        except (DayfoldError, OSError) as error:
            self.failures += 1
            tell(clean(error, 1000))

    def _asks(self, question: str, *, default: bool, flag: bool = False) -> bool:
        while not (flag or self._args.yes):
            try:
                reply = input(f"{question} [{'Y/n' if default else 'y/N'}] ").strip().lower()
            except EOFError:
                raise DayfoldError(
                    "nobody answered, and nothing was changed; run it in a terminal, or with --yes"
                ) from None
            if reply in ("", "y", "yes", "n", "no"):
                return reply.startswith("y") if reply else default
        return flag or default

    def run(self) -> None:
        """Every question comes before any change."""
        args, file, flags = self._args, load_file(self._options), self._options.as_flags()
        captures, histories = installed(), installed_histories()
        found = [each for each in clients().values() if each.is_installed]
        lines = [f"a recorder's capture: {path}" for path in captures]
        lines += [f"{browser_of(path)}'s history: {path}" for path in histories] + [each.title for each in found]
        print(
            "\n  ".join(["Found:", *(clean(line, 500) for line in lines)])
            if lines
            else "Found no recorder, browser or client."
        )
        can_record = desktop() != "none"
        if not (can_record or args.no_record):
            print(f"Not recording: {advice()}.")
        records = (
            can_record
            and not args.no_record
            and self._asks(f"Record window titles and input counts, now and at each login?{_SWITCHES}", default=True)
        )
        new = [path for path in histories if str(path) not in file.browser_history]
        new = (
            new
            if new and self._asks("Read these browsers' history, back to its start?", default=False, flag=args.history)
            else []
        )
        has_safari = (
            sys.platform == "darwin" and file.safari_titles and any("activitywatch" in path.parts for path in captures)
        )
        hides_safari = has_safari and self._asks(f"{SAFARI}. Leave out all of Safari's titles?", default=False)
        if found:
            print(_SENDS)
        chosen = [each for each in found if self._asks(f"Connect {each.title}?", default=True)]
        hooked = [each for each in chosen if each.hooks_file]
        hooked = (
            hooked
            if hooked
            and self._asks(
                "Tell coding agents, as they start in a project, where you left off?", default=False, flag=args.hook
            )
            else []
        )

        print()
        self._configure(file.browser_history, new, hides_safari=hides_safari)
        if records:
            self._step(partial(self._record, flags))
        self._connect(chosen, hooked, flags)
        if histories and not (new or file.browser_history):
            print("Browser history is not read. `dayfold setup --history` gives you months to search.")
        self._step(self._answer)

    def _configure(self, known: tuple[str, ...], new: list[Path], *, hides_safari: bool) -> None:
        config, readable = str(config_path(self._options)), list[str]()
        for path in new:
            self._step(lambda path=path: (DetectedSource(str(path)).lag(None), readable.append(str(path))))
        if readable:
            add = partial(self._done.put, "browser history", Edit(config, (), "browser_history"), [*known, *readable])
            kept = f"{config} has a `browser_history` of your own; add these files to it yourself."
            self._step(add, f"Reading {len(readable)} browser profile(s), which {config} now lists.", kept)
        if hides_safari:
            self._step(
                partial(self._done.put, "Safari's titles", Edit(config, (), "safari_titles"), False),
                "Safari's titles are left out.",
            )

    def _record(self, flags: list[str]) -> None:
        done, capture = self._done, recorder_capture().resolve()
        flags = [flag for flag in flags if flag.startswith(("--config", "--tz"))]
        done.switched_on_accessibility |= _switch() is False
        done.started_recorder |= not is_recording(capture)
        done.installed_service |= not autostart.is_installed("record")
        done.save()
        try:
            _command("service", "install", "record", *flags)
        except DayfoldError as error:
            tell(f"recording will not start at login: {error}")
            self.failures += 1
        else:
            deadline = time.monotonic() + _SERVICE_START_SECONDS
            while not is_recording(capture) and time.monotonic() < deadline:
                time.sleep(0.2)
        if is_recording(capture):
            print(f"Recording to {capture}.")
            for problem in recorder_status(capture).problems:
                tell(problem)
        else:
            _command("record", *flags)
        if done.switched_on_accessibility:
            print(
                "Switched on the desktop's accessibility service. Restart an open browser, or its pages have no titles."
            )

    def _connect(self, chosen: list[Client], hooked: list[Client], flags: list[str]) -> None:
        for each in chosen:
            kept = f"{each.title} has a server named dayfold already, which was left as it is."
            self._step(
                partial(self._done.connect, each, flags), f"Connected {each.title}. Restart it if it is open.", kept
            )
        for folder in [Path.home() / ".agents", *(each.folder for each in chosen if not each.file)] if chosen else ():
            self._step(
                partial(self._done.add_skill, folder),
                f"Put the skill into {folder}.",
                f"{folder} has a skill of yours.",
            )
        for each in hooked:
            self._step(
                partial(self._done.add_hook, each, flags),
                f"Added the hook to {each.title}.",
                f"{each.title} has the hook.",
            )
        for sentence in lost_variables() if chosen else ():
            tell(sentence)

    def _answer(self) -> None:
        try:
            session = open_session(self._options)
        except NoCapture:
            print("There is nothing to remember yet. `dayfold demo` shows what Dayfold does with a few days.")
            return
        with closing(session):
            session.on_progress = Progress(tell).report
            deadline = time.monotonic() + _SERVICE_START_SECONDS
            while (
                not (reader := session.fresh()).days()
                and is_recording(recorder_capture())
                and time.monotonic() < deadline
            ):
                time.sleep(0.5)
            days = reader.days()
            block = activity.context(
                reader, reader.calendar.period((days or [reader.calendar.today()])[-1]), budget=400
            )
        print(f"\nDayfold remembers {len(days):,} day(s). An agent that asks about the last is told:\n\n{block}\n")
        print("Try `dayfold ui` and `dayfold search WORD`. If something is missing, `dayfold doctor` says why.")
        print("`dayfold setup --undo` takes all this back.")

    def undo(self) -> None:
        done, capture = self._done, recorder_capture().resolve()
        if done == Done():
            print("Setup has changed nothing here.")
        if done.installed_service:
            self._step(partial(_command, "service", "uninstall", "record"))
        if done.started_recorder:
            self._step(partial(_command, "record", "--stop"))
        # A recorder that still runs needs it, and would switch it on again.
        if done.switched_on_accessibility and not is_recording(capture) and _switch(False) is not None:
            done.switched_on_accessibility = False
            print("Switched off the desktop's accessibility service.")
        done.installed_service = done.started_recorder = False
        for purpose in reversed(list(done.edits)):
            self._step(
                partial(done.take_back, purpose), f"Took the entry for {purpose} out of {done.edits[purpose].path}"
            )
        for program in list(done.programs):
            self._step(partial(done.disconnect, program), f"Disconnected {program}.")
        done.save()
        print(f"Your data is kept in {data_folder()}. Delete that folder to erase it.")


def run_setup(args: Namespace) -> int:
    if args.undo and (args.history or args.hook or args.no_record):
        raise DayfoldError("--undo takes back everything, and goes with no other choice")
    move_data_folder(tell)
    setup = _Setup(args)
    (setup.undo if args.undo else setup.run)()
    return int(setup.failures > 0)
