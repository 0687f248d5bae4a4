"""The projects that there are, the user's answers about them, and what an answer moves."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import chain

from msgspec import Struct, field
from msgspec.structs import replace

from ...events.time import Period, minutes, moment
from ...projections.ledger.answers import Entry, RangeAnswer
from ...projections.ledger.assignments import Assignment
from ...projections.ledger.filters import NO_FILTER, Filter
from ...projections.ledger.overlap import in_front
from ...projections.ledger.rows import Span, cut_at
from ...projections.ledger.timesheet import ProjectTime, timesheet_of
from ...projections.ledger.total import Total, total
from ...projections.settings.categories import Categories
from ...projections.settings.projects import NO_PROJECT, Projects, project_key
from .caveats import about
from .ledger import LedgerDay, each_day
from .reader import ALL_TIME, ActivityReader
from .timesheet import entered_days, labelled, with_entered, work_days

AWAY = "(away)"


class Move(Entry, kw_only=True):
    old: str = field(name="from")
    new: str = field(name="to")
    minutes: float


class AnswerEntry(Struct, kw_only=True, omit_defaults=True):
    id: str
    project: str
    # What it gives to the project: all that is named must hold.
    subjects: list[str] = []
    filter: dict[str, str | Sequence[str]] = {}
    source: str = ""
    start: str = ""
    end: str = ""
    entered: bool = False
    note: str = ""
    # The project that now has this one's name.
    renames: str = ""
    by_agent: bool = False
    # Of an answer that was just given or undone: what that has moved in the timesheet, over all history.
    minutes: float | None = None
    moves: list[Move] | None = None


class ProjectList(RangeAnswer, kw_only=True):
    projects: list[ProjectTime]
    # Oldest first, whatever the range.
    answers: list[AnswerEntry]


def all_titles(
    reader: ActivityReader, period: Period, only: Filter = NO_FILTER, subjects: Collection[int] = ()
) -> Iterator[Total]:
    return chain.from_iterable(each_day(reader, period, lambda day: day.titles(only, subjects=subjects)))


def subjects_with_ids(reader: ActivityReader, period: Period, ids: Collection[int]) -> dict[int, Total]:
    return (
        total(
            all_titles(reader, period, subjects=ids),
            lambda row: next(each for each in row.title.subject_ids() if each in ids),
        )
        if ids
        else {}
    )


def found_projects(reader: ActivityReader) -> set[str]:
    """Those that titles and URLs name, in all history."""
    days = each_day(reader, ALL_TIME, lambda day: day.titles(NO_FILTER, outlines=True))
    return {reader.projects.named(row.title.subject.project) for rows in days for row in rows} - {""}


def unused_project_rules(reader: ActivityReader) -> list[str]:
    """The names of the `[[projects]]` rules that get no time in all history. It reads back only until each has."""
    rules, days = reader.config.file.projects, reader.days()
    unused, projects = {project_key(rule.name): rule.name for rule in rules}, Projects(rules)
    while unused and days:
        for titles in each_day(reader, ALL_TIME, lambda day: day.titles(NO_FILTER), [days.pop()]):
            for row in titles:
                unused.pop(project_key(row.title.project(projects)), None)
    return list(unused.values())


def answer_entry(reader: ActivityReader, answer: Assignment, project: str, subjects: dict[int, Total]) -> AnswerEntry:
    scope, zone = answer.scope, reader.calendar.zone
    own = sorted(
        (subjects[each] for each in scope.subjects if each in subjects), key=lambda own: (-own.time, own.title.text)
    )
    start, end = (
        moment(at, zone).isoformat(timespec="seconds") if answer.is_timed else "" for at in (answer.start, answer.end)
    )
    return AnswerEntry(
        id=answer.id,
        project=project or NO_PROJECT,
        subjects=[each.title.subject.name or each.title.place() for each in own],
        filter=scope.only.given(),
        source=scope.source,
        start=start,
        end=end,
        entered=scope.entered,
        note=scope.note,
        renames=scope.renames,
        by_agent=scope.by_agent,
    )


def answer_list(reader: ActivityReader) -> list[AnswerEntry]:
    """An answer whose subjects are all hidden is hidden too."""
    assignments = reader.assignments
    subjects = subjects_with_ids(reader, ALL_TIME, {s for each in assignments.answers for s in each.scope.subjects})
    return [
        answer_entry(reader, each, each.project if each.scope.renames else assignments.name_of(place), subjects)
        for place, each in enumerate(assignments.answers)
        if not each.scope.subjects or not each.scope.subjects.isdisjoint(subjects)
    ]


def project_list(reader: ActivityReader, period: Period, only: Filter = NO_FILTER) -> ProjectList:
    """The projects with their time in the period, and the answers."""
    days, categories = work_days(reader, period, only, blocks=False, entered=True), reader.config.file.categories
    rows = timesheet_of(days, reader.calendar.zone, Categories(categories), idle=False, subjects=0).projects
    none = dict.fromkeys(("minutes", "wall_minutes", "measured_minutes", "inferred_minutes"), 0.0)
    unused = [] if only else sorted(set(reader.assignments.names()) - {row.project for row in rows})
    rows = sorted(rows + [ProjectTime(project=name, **none) for name in unused], key=lambda r: r.project == NO_PROJECT)
    return about(reader, period, ProjectList(projects=rows, answers=answer_list(reader)), only)


def moves(before: ActivityReader, after: ActivityReader, answer: Assignment) -> list[Move]:
    """How the timesheets of two readers differ, of which one has the answer. The most time first."""
    period, moved = Period(answer.start, answer.end), Counter[tuple[str, str]]()

    def placed(reader: ActivityReader, day: str, spans: list[Span]) -> list[Span]:
        return with_entered(reader, day, labelled(reader, list(map(replace, spans))))

    def read(day: LedgerDay) -> None:
        if answer.scope.subjects and not day.titles(NO_FILTER, subjects=answer.scope.subjects):
            return
        spans = in_front(day.whole_spans())
        old, new = placed(before, day.day, spans), placed(after, day.day, spans)
        edges = sorted({edge for span in old + new for edge in (span.start, span.end)})
        was, now = ({(s.start, s.end): s.project or NO_PROJECT for s in cut_at(own, edges)} for own in (old, new))
        for start, end in was | now:
            moved[was.get((start, end), AWAY), now.get((start, end), AWAY)] += end - start

    days = entered_days(before, period).union(entered_days(after, period), before.days(period))
    for _ in each_day(before, period, read, sorted(days)):
        pass
    return [
        Move(old=old, new=new, minutes=minutes(t)) for (old, new), t in moved.most_common() if old != new and minutes(t)
    ]
