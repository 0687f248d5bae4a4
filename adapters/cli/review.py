"""`projects review`: asking about one group at a time."""

import re
from argparse import Namespace
from collections.abc import Callable, Sequence
from contextlib import closing, suppress

from ...events.errors import DayfoldError
from ...events.time import minutes
from ...projections.ledger.suggestions import Offer
from ...projections.render.timesheet import hours_text
from ..app import projects
from ..app.bootstrap import open_session
from ..app.progress import Progress
from ..queries.reader import ActivityReader
from ..queries.selection import Selection
from ..queries.suggestions import offers, period_to_sort, with_hint
from .options import options_of, selection_of, tell
from .project_text import moved_text, subject_lines

_SHOWN_SUBJECTS = 8
_HELP = """\
Type a project's name (Tab completes it), or press Enter for the one in brackets. Or:
  none   it belongs to no project        -2 5   ask about subjects 2 and 5 apart
  skip   leave it for another time       all    list all its subjects
  undo   take back the last answer       quit   stop; every answer is kept"""


def _complete_from(names: Sequence[str]) -> None:
    # Windows has no readline.
    with suppress(ImportError):
        import readline

        def complete(text: str, place: int) -> str | None:
            return [*(name for name in names if name.lower().startswith(text.lower())), None][place]

        readline.set_completer_delims("")
        readline.set_completer(complete)
        readline.parse_and_bind("bind ^I rl_complete" if "libedit" in (readline.__doc__ or "") else "tab: complete")


class _Review:
    def __init__(self, fresh: Callable[[], ActivityReader], asked: Selection) -> None:
        self._fresh, self._only = fresh, asked.filter
        self._period = period_to_sort(fresh(), asked)
        self._skipped: set[int] = set()
        # What the user has taken out of a group, and the ids of this review's answers.
        self._apart: list[Offer] = []
        self.answers: list[str] = []

    def run(self) -> None:
        print(_HELP)
        while True:
            reader = self._fresh()
            left = self._apart[-1:] or offers(reader, self._period, self._only, without=self._skipped).offers
            if not left:
                return print("\nNothing is left to ask about.")
            if self._apart:
                self._apart.pop()
            else:
                print(
                    f"\n{hours_text(minutes(sum(each.time for each in left)))} is left, in {len(left):,} group(s).",
                    end="",
                )
            _complete_from(reader.assignments.names())
            self._ask(reader, with_hint(reader, left[0]))

    def _ask(self, reader: ActivityReader, offer: Offer, most: int | None = _SHOWN_SUBJECTS) -> None:
        shown = offer.entry()
        print(f"\n{hours_text(shown.minutes)}  {shown.name}" + f"  (probably {shown.probably})" * bool(shown.probably))
        print("\n".join(subject_lines(shown, most, numbered=True)))
        while True:
            default = shown.probably or shown.name
            reply = input(f"Project [{default}]: ").strip()
            try:
                if reply.lower() in ("q", "quit"):
                    raise EOFError
                if reply.lower() in ("s", "skip"):
                    return self._skipped.update(offer.subject_ids)
                if reply.lower() in ("a", "all"):
                    return self._ask(reader, offer, None)
                if reply.lower() in ("u", "undo"):
                    return self._undo(reader)
                if re.fullmatch(r"-[\d\s,-]*", reply):
                    return self._ask(reader, self._split(offer, reply), most)
                if reply not in ("?", "help"):
                    return self._assign(reader, reply or default, offer)
                print(_HELP)
            except DayfoldError as error:
                print(error)

    def _split(self, offer: Offer, reply: str) -> Offer:
        """Returns the part that stays. The other is asked about next."""
        numbers = {int(each) for each in re.findall(r"\d{1,6}", reply)}
        if not numbers or not numbers < set(range(1, len(offer.subjects) + 1)):
            raise DayfoldError(f"give some of the numbers from 1 to {len(offer.subjects)}, but not all")
        self._apart.append(Offer("", [offer.subjects[number - 1] for number in sorted(numbers)]))
        return Offer("", [node for n, node in enumerate(offer.subjects, 1) if n not in numbers], offer.probably)

    def _assign(self, reader: ActivityReader, name: str, offer: Offer) -> None:
        try:
            project = projects.project_named(reader, name)
        except projects.NearName as near:
            is_slip = input(f"Did you mean {near.known}? [Y/n]: ").strip().lower() in ("", "y", "yes")
            project = near.known if is_slip else projects.project_named(reader, name, new=True)
        answer = projects.assign_subjects(reader, project, offer.subject_ids, self._only, suggested=True)
        self.answers.append(answer.id)
        print(f"Moved {hours_text(answer.minutes or 0)} to {project}, over all history." if project else "Set aside.")

    def _undo(self, reader: ActivityReader) -> None:
        if not self.answers:
            raise DayfoldError("this review has no answer to undo; `dayfold projects undo` takes back earlier ones")
        print(moved_text(projects.undo(reader, self.answers.pop()), undone=True))
        self._apart.clear()


def review(args: Namespace) -> None:
    with closing(open_session(options_of(args))) as session:
        session.on_progress = Progress(tell).report
        if stale := session.fresh().stale:
            tell(stale)
        asking = _Review(lambda: session.stored.of_source(None), selection_of(args))
        with suppress(EOFError, KeyboardInterrupt):
            asking.run()
    print(f"\n{len(asking.answers)} answer(s) kept. See `dayfold timesheet`, and `dayfold projects` for the answers.")
