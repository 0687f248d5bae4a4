"""Time by day and project. The rows add up to the time on screen, each moment once, and the entered time."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import tzinfo
from heapq import nlargest
from operator import attrgetter

from msgspec import Struct

from ...events.text import clip
from ...events.time import MINUTE, SECOND, minutes, moment
from ..settings.categories import BUILT_IN, Categories
from ..settings.projects import NO_PROJECT
from .answers import Entry, RangeAnswer
from .rows import Span, Title
from .total import Total, by_subject, total, whole
from .work_blocks import Block

TOP_SUBJECTS = 5
_NOTED = 3
TENTH = MINUTE // 10
OTHER = "other"


class WorkDay(Struct):
    day: str
    # The spans that have their moments, in order, each with its project.
    spans: list[Span]
    blocks: list[Block]
    # If asked for, the spans of the other monitors and devices.
    behind: list[Span] = []


class SubjectTime(Entry, kw_only=True):
    subject: str
    kind: str = ""
    place: str
    minutes: float


class CategoryTime(Entry, kw_only=True):
    category: str
    minutes: float


class ProjectTime(Entry, kw_only=True):
    """A project's time on one day, or on all. Time that the user assigned is a part of `inferred_minutes`."""

    day: str = ""
    project: str
    # Both count each moment once. The second leaves out entered time.
    minutes: float
    wall_minutes: float
    measured_minutes: float
    inferred_minutes: float
    assigned_minutes: float | None = None
    entered_minutes: float | None = None
    idle_minutes: float | None = None
    # Of the time with no project.
    categories: list[CategoryTime] | None = None
    # The main subjects that are measured or assigned, in a few words.
    note: str = ""
    subjects: list[SubjectTime] | None = None


class DayTime(Entry, kw_only=True):
    day: str
    minutes: float
    idle_minutes: float | None = None
    unrounded_minutes: float | None = None


class BlockEntry(Entry, kw_only=True):
    id: str
    project: str
    # Local times, with their offset, and to the second.
    start: str
    end: str
    measured_minutes: float
    inferred_minutes: float
    assigned_minutes: float | None = None
    entered_minutes: float | None = None
    correction: str = ""
    confidence: str
    evidence: list[str]
    note: str = ""
    subjects: list[SubjectTime]


class Timesheet(RangeAnswer, kw_only=True):
    timezone: str
    round_minutes: float | None = None
    only_projects: bool = False
    total_minutes: float
    wall_minutes: float
    entered_minutes: float | None = None
    idle_minutes: float | None = None
    projects: list[ProjectTime]
    days: list[DayTime]
    rows: list[ProjectTime]
    blocks: list[BlockEntry] | None = None
    private_minutes: float = 0.0


def ranked(projects: Mapping[str, Total]) -> list[str]:
    """Most time first, and no project last."""
    return sorted(projects, key=lambda name: (not name, -projects[name].wall, name))


def apportion(parts: Sequence[int], step: int, amount: int) -> list[int]:
    """Each part rounded up or down to a multiple of `step`, so that they add up to `amount`: by largest remainder."""
    rounded = [part - part % step for part in parts]
    by_remainder = sorted(range(len(parts)), key=lambda place: -(parts[place] % step))
    for place in by_remainder[: (amount - sum(rounded)) // step]:
        rounded[place] += step
    return rounded


def subject_time(own: Total) -> SubjectTime:
    """A subject with no name goes by that of its site or app."""
    subject, place = own.title.subject, own.title.place()
    return SubjectTime(subject=subject.name or place, kind=subject.kind, place=place, minutes=minutes(own.wall))


def longest(subjects: Collection[Total], limit: int = TOP_SUBJECTS) -> list[Total]:
    """Those with the most time, unless it rounds to nothing."""
    least = min(nlargest(limit, [own.wall for own in subjects]), default=0)
    top = [own for own in subjects if own.wall >= least]
    top.sort(key=lambda own: (-own.wall, own.title.place(), own.title.subject))
    return [own for own in top[:limit] if minutes(own.wall)]


def top_subjects(rows: Iterable[Span | Total], limit: int = TOP_SUBJECTS) -> list[SubjectTime]:
    return list(map(subject_time, longest(by_subject(rows).values(), limit)))


def _is_notable(basis: str, title: Title) -> bool:
    """A note is for sending. A guess may be private, and so may a search that came with a group or a range."""
    return basis != "inferred" and title.subject.kind != "search"


def note_of(subjects: Sequence[SubjectTime] | None) -> str:
    """The top subjects in a few words."""
    return ", ".join(list(dict.fromkeys(clip(each.subject, 32) for each in subjects or ()))[:_NOTED])


def _sum(figures: Iterable[float | None]) -> float:
    return round(float(sum(filter(None, figures))), 1)


def by_category(titles: Sequence[Total], categories: Categories, step: int, amount: int) -> list[CategoryTime]:
    totals = total(titles, lambda row: row.title.category(categories) or BUILT_IN.get(row.title.subject.kind, ""))
    names = ranked(totals)
    shares = zip(names, apportion([totals[name].wall for name in names], step, amount), strict=True)
    return [CategoryTime(category=name or OTHER, minutes=minutes(share)) for name, share in shares if share]


def _rows(
    day: WorkDay, categories: Categories, step: int, subjects: int, idle: bool
) -> tuple[list[ProjectTime], DayTime]:
    """The day's rows, and its own entry."""
    # By project: the totals of its titles, those of them that are no guess, and its time on each basis.
    titles, sure = defaultdict[str, list[Total]](list), defaultdict[str, list[Total]](list)
    bases: defaultdict[tuple[str, str], int] = defaultdict(int)
    for (name, basis, _), own in total(day.spans, attrgetter("project", "basis", "title")).items():
        titles[name].append(own)
        bases[name, basis] += own.wall
        if name and _is_notable(basis, own.title):
            sure[name].append(own)
    totals = {name: whole(own) for name, own in titles.items()}
    names = ranked(totals)
    times = [totals[name].wall for name in names]
    rounded = (sum(times) + step // 2) // step * step
    rows: list[ProjectTime] = []
    for name, share in zip(names, apportion(times, step, rounded), strict=True):
        if not share:
            continue
        guessed, assigned = bases[name, "inferred"], bases[name, "assigned"]
        parts = [bases[name, "measured"], guessed + assigned, bases[name, "entered"]]
        measured, inferred, entered = apportion(parts, step, share)
        row = ProjectTime(
            day=day.day,
            project=name or NO_PROJECT,
            minutes=minutes(share),
            wall_minutes=minutes(share - entered),
            measured_minutes=minutes(measured),
            inferred_minutes=minutes(inferred),
            assigned_minutes=minutes(min(assigned, inferred) if guessed else inferred) if assigned else None,
            entered_minutes=minutes(entered) if entered else None,
            idle_minutes=minutes(min(totals[name].idle, share)) if idle else None,
            categories=None if name else by_category(titles[name], categories, step, share),
        )
        if subjects:
            row.note, row.subjects = note_of(top_subjects(sure[name])), top_subjects(titles[name], subjects)
        rows.append(row)
    return rows, DayTime(
        day=day.day,
        minutes=minutes(rounded),
        idle_minutes=_sum(row.idle_minutes for row in rows) if idle else None,
        unrounded_minutes=None if step == TENTH else minutes(sum(times)),
    )


def block_entry(block: Block, zone: tzinfo, *, notes: bool = False) -> BlockEntry:
    start, end = (moment(round(edge / SECOND) * SECOND, zone).isoformat() for edge in (block.start, block.end))
    return BlockEntry(
        id=block.id,
        project=block.project,
        start=start,
        end=end,
        measured_minutes=minutes(block.time_of("measured")),
        inferred_minutes=minutes(block.time_of("inferred", "assigned")),
        assigned_minutes=minutes(block.time_of("assigned")) or None,
        entered_minutes=minutes(block.time_of("entered")) or None,
        correction=block.spans[0].correction,
        confidence=block.confidence,
        evidence=block.evidence,
        note=note_of(top_subjects(span for span in block.spans if _is_notable(span.basis, span.title)))
        if notes
        else "",
        subjects=top_subjects(block.spans, 3) if notes else [],
    )


def _over_all_days(name: str, rows: Sequence[ProjectTime], idle: bool) -> ProjectTime:
    categories = Counter[str]()
    for row in rows:
        categories.update({each.category: round(each.minutes * 10) for each in row.categories or ()})
    in_order = sorted(categories, key=lambda each: (each == OTHER, -categories[each]))
    return ProjectTime(
        project=name,
        minutes=_sum(row.minutes for row in rows),
        wall_minutes=_sum(row.wall_minutes for row in rows),
        measured_minutes=_sum(row.measured_minutes for row in rows),
        inferred_minutes=_sum(row.inferred_minutes for row in rows),
        assigned_minutes=_sum(row.assigned_minutes for row in rows) or None,
        entered_minutes=_sum(row.entered_minutes for row in rows) or None,
        idle_minutes=_sum(row.idle_minutes for row in rows) if idle else None,
        categories=[CategoryTime(category=each, minutes=categories[each] / 10) for each in in_order] or None,
    )


def timesheet_of(
    days: Iterable[WorkDay],
    zone: tzinfo,
    categories: Categories,
    *,
    step: int = TENTH,
    blocks: bool = False,
    idle: bool = True,
    subjects: int = TOP_SUBJECTS,
) -> Timesheet:
    """Each day's total is rounded to the nearest `step`. Every other total is a sum of rows.

    Without `idle`, idle time is unknown and left out. With no `subjects` there are no notes either.
    """
    rows: list[ProjectTime] = []
    entries: list[DayTime] = []
    listed: list[BlockEntry] = []
    for day in days:
        own, entry = _rows(day, categories, step, subjects, idle)
        rows += own
        entries.append(entry)
        listed += [block_entry(block, zone, notes=bool(subjects)) for block in day.blocks] if blocks else []
    rows_of: dict[str, list[ProjectTime]] = {}
    for row in rows:
        rows_of.setdefault(row.project, []).append(row)
    projects = [_over_all_days(name, own, idle) for name, own in rows_of.items()]
    return Timesheet(
        timezone=str(zone),
        total_minutes=_sum(entry.minutes for entry in entries),
        wall_minutes=_sum(row.wall_minutes for row in rows),
        entered_minutes=_sum(row.entered_minutes for row in rows) or None,
        idle_minutes=_sum(entry.idle_minutes for entry in entries) if idle else None,
        projects=sorted(projects, key=lambda each: (each.project == NO_PROJECT, -each.minutes)),
        days=entries,
        rows=rows,
        blocks=listed if blocks else None,
    )
