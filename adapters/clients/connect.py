"""What `setup` has done to this machine, kept so that it can be done twice, and taken back."""

import shlex
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec import Struct

from ...events.errors import DayfoldError
from ...events.text import clean
from ..config.launch import DAYFOLD, portable_environment
from ..system.folders import data_folder
from . import files
from .files import Edit
from .known import SERVER, Client, add_command, server_entry


class Done(Struct):
    # By what each is for.
    edits: dict[str, Edit] = {}
    # The programs that were told to add the server.
    programs: list[str] = []
    started_recorder: bool = False
    installed_service: bool = False
    switched_on_accessibility: bool = False

    @staticmethod
    def load() -> "Done":
        try:
            return msgspec.json.decode((data_folder() / "setup.json").read_bytes(), type=Done)
        except FileNotFoundError:
            return Done()
        except msgspec.DecodeError as error:
            raise DayfoldError(
                f"{data_folder() / 'setup.json'} is damaged; delete it, and undo by hand what it did"
            ) from error

    def save(self) -> None:
        if self == Done():
            (data_folder() / "setup.json").unlink(missing_ok=True)
        else:
            data_folder().mkdir(0o700, parents=True, exist_ok=True)
            files.write_atomically(data_folder() / "setup.json", msgspec.json.encode(self).decode())

    def put(self, purpose: str, edit: Edit, value: object) -> bool:
        """False if the user has such an entry of their own."""
        earlier = self.edits.get(purpose)
        if earlier and earlier.path != edit.path:
            self.take_back(purpose)
        if made := files.put(edit, value, self.edits.get(purpose)):
            self.edits[purpose] = made
            self.save()
        return bool(made)

    def take_back(self, purpose: str) -> None:
        files.take_back(self.edits[purpose])
        del self.edits[purpose]
        self.save()

    def connect(self, client: Client, flags: list[str]) -> bool:
        entry = server_entry(flags, client)
        if client.file:
            return self.put(client.title, Edit(str(client.folder / client.file), (client.key,), SERVER), entry)
        if client.program in self.programs:
            with suppress(DayfoldError):
                self.disconnect(client.program)
        try:
            _run(client.program, add_command(entry))
        except DayfoldError as error:
            if "already exists" in str(error):
                return False
            raise
        self.programs = sorted({*self.programs, client.program})
        self.save()
        return True

    def disconnect(self, program: str) -> None:
        try:
            _run(program, ["mcp", "remove", "-s", "user", SERVER])
        finally:
            self.programs.remove(program)
            self.save()

    def add_skill(self, folder: Path) -> bool:
        text = Path(__file__).with_name("SKILL.md").read_text("utf-8")
        return self.put(f"the skill in {folder}", Edit(str(folder / "skills" / SERVER / "SKILL.md")), text)

    def add_hook(self, client: Client, flags: list[str]) -> bool:
        words = [*DAYFOLD, "context", "--hook", *flags]
        variables = ["=".join(pair) for pair in portable_environment().items()]
        command = (
            subprocess.list2cmdline(words)
            if sys.platform == "win32"
            else shlex.join([*["env"] * bool(variables), *variables, *words])
        )
        hook = {"hooks": [{"type": "command", "command": command}]}
        return self.put(
            f"the hook of {client.title}", Edit(str(client.folder / client.hooks_file), ("hooks", "SessionStart")), hook
        )


def _run(program: str, arguments: list[str]) -> None:
    command = [shutil.which(program) or program, *arguments]
    try:
        subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL, timeout=60, check=True)
    except (OSError, subprocess.SubprocessError) as error:
        said = clean(getattr(error, "stderr", None) or getattr(error, "stdout", None) or error)
        raise DayfoldError(f"`{shlex.join([program, *arguments[:5]])}` failed: {said}") from error
