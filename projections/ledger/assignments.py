"""What the user has said about projects: which subjects or time belong to one, and what it is called."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

from msgspec import Struct

from ...events.time import EARLIEST, LATEST, Period, merge_spans
from ..settings.projects import ProjectRule, Projects
from ..subjects import Subject
from .filters import NO_FILTER, Filter
from .rows import Span, Title, cut_at

# The namespace of a stored answer. The earlier one is for a bare range of time.
ANSWERS, CORRECTIONS = "dayfold.projects", "dayfold.corrections"
ENTERED = "entered"


class Scope(Struct, frozen=True, omit_defaults=True):
    """What an assignment is about, besides its time. It is stored."""

    # By `Title.subject_id`, so that an answer holds no captured text. Empty for any subject.
    subjects: frozenset[int] = frozenset()
    only: Filter = NO_FILTER
    source: str = ""
    # It came from a suggestion, which is of time that no other answer had placed.
    suggested: bool = False
    # Its time away from the screen counts too, under this note.
    entered: bool = False
    note: str = ""
    # It assigns nothing, and gives the project of this name the new one.
    renames: str = ""
    by_agent: bool = False

    @property
    def names_subjects(self) -> bool:
        return bool(self.subjects) or bool(self.only.given().keys() - {"device"})


class Assignment(Struct, frozen=True):
    id: str
    # Empty for no project.
    project: str
    start: int = EARLIEST
    end: int = LATEST
    scope: Scope = Scope()

    @property
    def is_timed(self) -> bool:
        return (self.start, self.end) != (EARLIEST, LATEST)


class Assignments:
    """The user's answers, oldest first, and the config's rules. Of two answers about one moment, the later wins."""

    def __init__(self, answers: Sequence[Assignment] = (), rules: Sequence[ProjectRule] = ()) -> None:
        self.answers, self._rules = answers, rules
        renames = [each for each in answers if each.scope.renames]
        self.projects = Projects(rules, [(each.scope.renames, each.project) for each in renames])
        self._renames_before: list[int] = []
        # Places in `answers`: those that hold at all times, by subject or by a filter alone, and the others.
        self._by_subject: dict[int, list[int]] = {}
        self._by_filter: list[int] = []
        self._timed: list[int] = []
        count = 0
        for place, each in enumerate(answers):
            self._renames_before.append(count := count + bool(each.scope.renames))
            if each.is_timed:
                self._timed.append(place)
            elif each.scope.subjects:
                for subject in each.scope.subjects:
                    self._by_subject.setdefault(subject, []).append(place)
            elif not each.scope.renames:
                self._by_filter.append(place)
        self.reads_titles = self.projects.reads_titles or bool(self._by_subject or self._by_filter)
        self._tests = {each.scope.only: each.scope.only.test(self.projects) for each in answers}
        self._standing = lru_cache(65_536)(self._find_standing)

    def with_answers(self, answers: Sequence[Assignment]) -> "Assignments":
        return Assignments(answers, self._rules)

    def name_of(self, place: int) -> str:
        """The project of one of the answers, as it is called now."""
        name = self.answers[place].project
        return name and self.projects.named(name, self._renames_before[place])

    def names(self) -> list[str]:
        """The projects that the user has named, in answers or in rules."""
        named = [*map(self.name_of, range(len(self.answers))), *(self.projects.named(r.name) for r in self._rules)]
        return sorted(set(named) - {""})

    def covers(self, scope: Scope, title: Title) -> bool:
        """Whatever the title's project is."""
        if scope.source not in ("", title.source) or (
            scope.subjects and scope.subjects.isdisjoint(title.subject_ids())
        ):
            return False
        return not scope.only or self._tests[scope.only](title)

    def _applies(self, place: int, title: Title, project: str) -> bool:
        scope = self.answers[place].scope
        return self.covers(scope, title) and scope.only.takes_project(project, self.projects)

    def _find_standing(self, title: Title) -> tuple[str, str, int]:
        """A title's measured project, the one that it has at all times, and the answer that gives that, or -1."""
        measured = project = title.project(self.projects)
        ids = title.subject_ids() if self._by_subject else ()
        winner, places = -1, [place for subject in ids for place in self._by_subject.get(subject, ())]
        for place in sorted(places + self._by_filter):
            if self._applies(place, title, project):
                project, winner = self.name_of(place), place
        return measured, project, winner

    def project_of(self, title: Title) -> str:
        """Measured or assigned; empty for none."""
        return self._standing(title)[1]

    def give_subjects(self, day: Sequence[Span]) -> None:
        """Gives each span the project that its title has at all times."""
        for span in day:
            measured, span.project, winner = self._standing(span.title)
            span.basis = "assigned" if span.project and span.project != measured else "measured"
            span.declined, span.block, span.correction = winner >= 0 and not span.project, 0, ""

    def _touching(self, start: int, end: int) -> list[int]:
        return [place for place in self._timed if self.answers[place].start < end and start < self.answers[place].end]

    def give_time(self, day: list[Span]) -> list[Span]:
        """The day with the answers applied that name a range of time. Nothing changes outside them."""
        places = self._touching(day[0].start, day[-1].end) if day else []
        edges = {edge for place in places for edge in (self.answers[place].start, self.answers[place].end)}
        day = list(cut_at(day, sorted(edges))) if places else day
        for place in places:
            answer = self.answers[place]
            for span in day:
                if not (answer.start <= span.start < answer.end and self._applies(place, span.title, span.project)):
                    continue
                measured, _, winner = self._standing(span.title)
                if winner < place or self.answers[winner].scope.suggested:
                    span.project = project = self.name_of(place)
                    span.basis = "measured" if project in ("", measured) else "assigned"
                    span.correction, span.block, span.declined = answer.id, -bool(project), not project
        return day

    def entered_times(self, period: Period) -> list[tuple[int, int]]:
        answers = [self.answers[place] for place in self._touching(period.start, period.end)]
        return merge_spans((max(a.start, period.start), min(a.end, period.end)) for a in answers if a.scope.entered)

    def entered(self, day: str, period: Period, shown: Sequence[Span]) -> Iterator[Span]:
        """A span for each stretch of the period that was entered, and in which nothing was on screen."""
        places = [place for place in self._touching(period.start, period.end) if self.answers[place].scope.entered]
        on_screen = merge_spans((span.start, span.end) for span in shown) if places else []
        edges = {edge for place in places for edge in (self.answers[place].start, self.answers[place].end)}
        edges.update(*on_screen, (period.start, period.end))
        for start, end in pairwise(sorted(edge for edge in edges if period.start <= edge <= period.end)):
            covering = [place for place in places if self.answers[place].start <= start < self.answers[place].end]
            if covering and not any(first <= start < after for first, after in on_screen):
                answer, time = self.answers[covering[-1]], end - start
                title = Title(ENTERED, subject=Subject(ENTERED, answer.scope.note or ENTERED))
                placed = (self.name_of(covering[-1]), ENTERED, -1, answer.id)
                yield Span(day, title, start, end, time, 0, 0, "", (start, ENTERED, 0), start, "", time, *placed)
