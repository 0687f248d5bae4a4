"""Running rows one after another, and keeping count of what became of each."""

from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING, Any

from ...events.errors import DayfoldError
from ...events.text import clean
from . import handover
from .doubts import Doubt, Doubts
from .progress import Progress
from .rows import Row
from .script import Action, Script

if TYPE_CHECKING:
    from .runner import Runner


def _number(row: Row) -> int:
    return row.number or 1


class Batch:
    """The rows from `first` on, and those in doubt that the user has said were not saved, or were and have steps left.

    With `first` None and such rows named, it is only they.
    """

    def __init__(
        self,
        script: Script,
        rows: Sequence[Row],
        *,
        first: int | None = None,
        saved: Collection[int] = (),
        resend: Collection[int] = (),
    ) -> None:
        self.script, self._doubts, settled = script, Doubts(script.plan), {*saved, *resend}
        doubted = {_number(row): (row, doubt) for row in rows if (doubt := self._doubts.of(row))}
        if wrong := sorted(settled - doubted.keys()):
            raise DayfoldError(f"row {wrong[0]} is not in doubt, so there is nothing to say about it; leave it out")
        if both := sorted(set(saved) & set(resend)):
            raise DayfoldError(f"row {both[0]} is both saved and to be sent again; choose one")
        first = first or (len(rows) + 1 if settled else 1)
        again = {*resend, *(saved if script.choices.from_step > 1 else ())}
        taken = [
            row for row in rows if _number(row) in again or (_number(row) >= first and _number(row) not in doubted)
        ]
        if taken and script.choices.from_step > 1 and _number(taken[0]) not in (first, *again):
            raise DayfoldError(
                f"row {first} is in doubt; check it in the app, and add --saved {first} or --resend {first}"
            )
        self.runs = script.runs(taken)
        self.held = [each for number, each in doubted.items() if number not in settled]
        self._saved = [doubted[number][0] for number in saved if number not in again]
        self.history: list[Progress] = []
        self._set_aside: list[Progress] = []
        self._repairs: dict[int, Callable[[Action], Action]] = {}
        # Set these to go on after a row that the app refuses, and to hear of each row as it ends.
        self.on_rejected: Callable[[Row, str], None] | None = None
        self.tell: Callable[[str], None] = lambda _: None

    @property
    def stopped(self) -> Progress | None:
        last = self.history[-1] if self.history else None
        return last if last and last.stop and last not in self._set_aside else None

    def note_saved(self) -> None:
        for row in self._saved:
            self._doubts.remove(row)

    def run(self, runner: "Runner") -> None:
        """Until the last row or a stop."""
        while len(self.history) < len(self.runs) and not self.stopped:
            run = self.runs[len(self.history)]
            run.actions[:] = [self._repairs.get(each.number, lambda same: same)(each) for each in run.actions]
            self.history.append(runner.run(run, self._note_submit))
            self._note_end(self.history[-1])

    def go_on(self, runner: "Runner", control: int | None = None) -> None:
        """After a stop, in the same tab. `control` is one of the hand-over's, and stands in for all later rows too."""
        last = self.stopped
        assert last is not None and last.stop is not None
        if control is not None:
            repair = self._repairs[last.failed.number] = last.offers[control - 1].in_place_of
            last.run.actions[len(last.done)] = repair(last.failed)
            last.stop.undone = last.failed.number
        if last.step_in_doubt:
            self._set_aside.append(last)
        else:
            runner.go_on(last)
            self._note_end(last)
        self.run(runner)

    def _note_submit(self, progress: Progress) -> None:
        """First, so that a row is in doubt also if this process is killed before the answer."""
        self._doubts.add(progress.run.row, Doubt(progress.failed.number, progress.committed))

    def _note_end(self, progress: Progress) -> None:
        row, step = progress.run.row, progress.step_in_doubt
        name = f"row {row.number} of {self.runs[-1].row.number}" if row.number else "the run"
        if step:
            before = progress.committed_before[0] if step == progress.committed else progress.committed
            self._doubts.add(row, Doubt(step, before))
        else:
            self._doubts.remove(row)
        if not progress.stop:
            if progress.doubt or row.number:
                self.tell(
                    f"{name} is done"
                    + f" but unconfirmed: {progress.doubt}; check it in the app" * bool(progress.doubt)
                )
        elif self.on_rejected and (progress.is_own_fault if step else progress.is_rejected):
            self._set_aside.append(progress)
            why = f"{self.script.name_of(progress.failed.number)}: {progress.why}"
            why += f" (steps up to {progress.committed} were already submitted)" * bool(progress.committed)
            if not step:
                self.on_rejected(row, why)
            self.tell(f"{name} is {'in doubt' if step else 'rejected'} at {why}")

    def outcome(self, unused: Sequence[str] = ()) -> dict[str, Any]:
        return handover.outcome(self.script, self.runs, self.history, self._set_aside, self.held) | _unused(unused)

    def dry_run(self, unused: Sequence[str] = ()) -> dict[str, Any]:
        told = handover.dry_run(self.script, self.runs) | _unused(unused)
        told |= {"refused": refusal} if (refusal := self.script.refusal(self.runs)) else {}
        return told | {key: value for key, value in self.outcome().items() if key in ("rows_in_doubt", "in_doubt")}


def _unused(columns: Sequence[str]) -> dict[str, Any]:
    return {"unused_columns": [clean(each, 64) for each in columns[:100]]} if columns else {}
