"""What the page can change: the answers about projects, and what is forgotten."""

import secrets
import subprocess
import threading

from msgspec import Struct

from ...events.errors import DayfoldError
from ...events.time import EARLIEST, LATEST, utc_text
from ...projections.ledger.filters import Filter
from ..app import projects
from ..app.live import LiveSession
from ..config.launch import DAYFOLD
from ..config.options import Options
from ..queries.projects import AnswerEntry
from ..queries.selection import Selection


class Named(Struct, kw_only=True, forbid_unknown_fields=True):
    """Some subjects by their ids, or a range of time in milliseconds."""

    subjects: list[str] = []
    range: tuple[int, int] | None = None

    def ids(self) -> frozenset[int]:
        if not all(each.isascii() and each.removeprefix("-").isdigit() and len(each) < 21 for each in self.subjects):
            raise DayfoldError("that is no subject's id; load the page again")
        return frozenset(int(each) for each in self.subjects if abs(int(each)) < 2**63)

    def edges(self) -> list[str]:
        if not (self.range and all(EARLIEST <= edge * 1000 < LATEST for edge in self.range)):
            raise DayfoldError("choose a subject or a range of time first")
        return [f"{utc_text(edge * 1000)}Z" for edge in self.range]


class Giving(Named, kw_only=True):
    project: str
    new: bool = False
    device: str | None = None
    # The subjects are of a suggestion.
    suggested: bool = False
    # With a note, even an empty one, the range is time away from the screen.
    note: str | None = None


class Renaming(Struct, forbid_unknown_fields=True):
    project: str
    to: str
    merge: bool = False


class Undoing(Struct, forbid_unknown_fields=True):
    id: str


class Forgetting(Named, kw_only=True):
    # Or every hit of a search.
    words: str = ""


class Confirming(Struct, forbid_unknown_fields=True):
    ticket: str


class Said(Struct):
    text: str
    ticket: str = ""


class Changes:
    def __init__(self, live: LiveSession, options: Options) -> None:
        self._live, self._options = live, options
        # An answer's rank follows from those before it.
        self._turn = threading.Lock()
        self._dry_runs: dict[str, list[str]] = {}

    def assign(self, asked: Giving) -> AnswerEntry:
        with self._turn:
            reader, only = self._live.fresh(), Filter(device=asked.device)
            if ids := asked.ids():
                project = projects.project_named(reader, asked.project, new=asked.new)
                return projects.assign_subjects(reader, project, ids, only, suggested=asked.suggested)
            start, end = asked.edges()
            if asked.note is None:
                return projects.assign(
                    reader, asked.project, Selection(start=start, end=end, filter=only), new=asked.new
                )
            return projects.enter(
                reader, asked.project, Selection(start=start, end=end), note=asked.note, new=asked.new
            )

    def rename(self, asked: Renaming) -> AnswerEntry:
        with self._turn:
            return (projects.merge if asked.merge else projects.rename)(self._live.fresh(), asked.project, asked.to)

    def undo(self, asked: Undoing) -> AnswerEntry:
        with self._turn:
            return projects.undo(self._live.fresh(), asked.id)

    def _run_forget(self, flags: list[str]) -> str:
        """In a process of its own, so that this one holds no code that erases, and hands the store over as to any."""
        command = [*DAYFOLD, "forget", *self._options.as_flags(), *flags]
        with self._turn:
            done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", check=False)
        if done.returncode:
            raise DayfoldError(f"{done.stdout}{done.stderr.replace('dayfold: ', '')}".strip())
        return f"{done.stdout}{done.stderr}".strip()

    def dry_run(self, asked: Forgetting) -> Said:
        flags = [f"--subject-id={each}" for each in asked.ids()] + [f"--title={asked.words}"] * bool(asked.words)
        flags = flags or [f"--{name}={edge}" for name, edge in zip(("from", "to"), asked.edges(), strict=True)]
        if "\0" in asked.words:
            raise DayfoldError("these words hold a character that no title has")
        said = Said(self._run_forget([*flags, "--dry-run"]), secrets.token_hex(8))
        self._dry_runs[said.ticket] = flags
        return said

    def forget(self, asked: Confirming) -> Said:
        if not (flags := self._dry_runs.pop(asked.ticket, None)):
            raise DayfoldError("nothing is forgotten without its dry run; choose Forget again")
        return Said(self._run_forget(flags))
