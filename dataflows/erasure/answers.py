"""Working out which answers about projects an erasure leaves with nothing to be about."""

from collections.abc import Callable, Iterable

from ...events.model import Events
from ...events.time import EARLIEST, LATEST
from ...projections.fold.fold import fold
from ...projections.fold.frames import Day
from ...projections.ledger.assignments import ANSWERS, Assignment, Assignments
from ...projections.ledger.rows import Title, spans_of
from ...projections.settings.projects import project_key
from ...projections.settings.settings import SourceConfig
from ..committer import Committer
from .model import Erasure

# A subject by its id; or by the answer's id, what a filter or the old name of a project stands for.
Part = int | str


def folded(source: SourceConfig, day: str, events: Events) -> Day:
    return fold(source.name, day, events, source.settings)


class AnswerWatch:
    """Is shown the days that lose something, and then looks in the store for what is left of each answer."""

    def __init__(self, out: Committer) -> None:
        stored = sorted(out.reader.inferences(EARLIEST, LATEST), key=lambda each: each.rank)
        self._out, self._answers = out, [each.as_assignment() for each in stored if each.namespace == ANSWERS]
        self._assignments = Assignments(self._answers)
        self._subjects = {subject for each in self._answers for subject in each.scope.subjects}
        self._others = [
            a for a in self._answers if a.scope.renames or (a.scope.names_subjects and not a.scope.subjects)
        ]
        self._in_doubt: set[Part] = set()

    def _is_about(self, answer: Assignment, title: Title) -> bool:
        if answer.scope.renames:
            return project_key(title.subject.project) == project_key(answer.scope.renames)
        return self._assignments.covers(answer.scope, title)

    def _parts(self, day: Day | None) -> set[Part]:
        titles = {span.title for span in spans_of(day)} if day else set[Title]()
        others = [each.id for each in self._others if any(self._is_about(each, title) for title in titles)]
        return {*others, *self._subjects.intersection(title.subject_id() for title in titles)}

    def loses(self, day: str, events: Events) -> None:
        """Takes the day's events as they are before the erasure."""
        if self._subjects or self._others:
            self._in_doubt |= self._parts(folded(self._out.source, day, events))

    def settle(self, erasure: Erasure, left_of: Callable[[Day], Day | None] = lambda day: day) -> Erasure:
        """Adds what goes. `left_of` gives a stored day of any source as it will be afterwards."""
        reader, gone = self._out.reader, self._in_doubt
        for source in reader.source_names() if gone else ():
            for record in reversed(reader.day_records(source)):
                if gone and (day := reader.day(source, record.day)) and gone & self._parts(day):
                    gone -= self._parts(left_of(day))
        erasure.subjects = sorted(each for each in gone if isinstance(each, int))
        erasure.labels = sorted({*erasure.labels, *self._emptied(gone, set(erasure.labels))})
        return erasure

    def _emptied(self, gone: set[Part], doomed: set[str]) -> Iterable[str]:
        """A new name goes with the last of the titles and answers that had the old one."""
        lost, kept = set[str](), set[str]()
        for each in self._answers:
            goes = each.id in gone or bool(each.scope.subjects and each.scope.subjects <= gone)
            if old := project_key(each.scope.renames):
                goes = (goes or old in lost) and old not in kept
            (lost if goes or each.id in doomed else kept).add(project_key(each.project))
            if goes:
                yield each.id
