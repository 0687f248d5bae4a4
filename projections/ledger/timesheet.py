"""Time by day and project. A day's rows add up to its time on screen, with each moment counted once."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import tzinfo
from heapq import nlargest
from operator import attrgetter

from msgspec import Struct

from ...events.text import clip
from ...events.time import MINUTE, SECOND, minutes, moment
from ..settings.projects import NO_PROJECT
from .answers import Entry, RangeAnswer
from .rows import Span
from .total import Total, by_subject, total, whole
from .work_blocks import Block

TOP_SUBJECTS = 5
_NOTED = 3
TENTH = MINUTE // 10


class WorkDay(Struct):
    day: str
    # The spans that have their moments, in order, each with its project.
    spans: list[Span]
    blocks: list[Block]


class SubjectTime(Entry, kw_only=True):
    subject: str
    kind: str = ""
    place: str
    minutes: float


class ProjectTime(Entry, kw_only=True):
    """A project's time on one day, or on all. Time that the user assigned is a part of `inferred_minutes`."""

    day: str = ""
    project: str
    # Both count each moment once.
    minutes: float
    wall_minutes: float
    measured_minutes: float
    inferred_minutes: float
    assigned_minutes: float | None = None
    idle_minutes: float | None = None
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
    correction: str = ""
    confidence: str
    evidence: list[str]
    subjects: list[SubjectTime]


class Timesheet(RangeAnswer, kw_only=True):
    timezone: str
    round_minutes: float | None = None
    total_minutes: float
    wall_minutes: float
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


def note_of(subjects: Sequence[SubjectTime] | None) -> str:
    """The top subjects in a few words."""
    return ", ".join(list(dict.fromkeys(clip(each.subject, 32) for each in subjects or ()))[:_NOTED])


def _sum(figures: Iterable[float | None]) -> float:
    return round(float(sum(filter(None, figures))), 1)


def _rows(day: WorkDay, step: int, subjects: int, idle: bool) -> tuple[list[ProjectTime], DayTime]:
    """The day's rows, and its own entry."""
    # By project: the totals of its titles, and its time on each basis.
    titles: dict[str, list[Total]] = {}
    bases: defaultdict[tuple[str, str], int] = defaultdict(int)
    for (name, basis, _), own in total(day.spans, attrgetter("project", "basis", "title")).items():
        titles.setdefault(name, []).append(own)
        bases[name, basis] += own.wall
    totals = {name: whole(own) for name, own in titles.items()}
    names = ranked(totals)
    times = [totals[name].wall for name in names]
    rounded = (sum(times) + step // 2) // step * step
    rows: list[ProjectTime] = []
    for name, time, share in zip(names, times, apportion(times, step, rounded), strict=True):
        if not share:
            continue
        exact, assigned = bases[name, "measured"], bases[name, "assigned"]
        measured, inferred = apportion([exact, time - exact], step, share)
        row = ProjectTime(
            day=day.day,
            project=name or NO_PROJECT,
            minutes=minutes(share),
            wall_minutes=minutes(share),
            measured_minutes=minutes(measured),
            inferred_minutes=minutes(inferred),
            idle_minutes=minutes(min(totals[name].idle, share)) if idle else None,
            subjects=top_subjects(titles[name], subjects),
        )
        if assigned:
            row.assigned_minutes = minutes(inferred if assigned == time - exact else min(assigned, inferred))
        rows.append(row)
    return rows, DayTime(
        day=day.day,
        minutes=minutes(rounded),
        idle_minutes=_sum(row.idle_minutes for row in rows) if idle else None,
        unrounded_minutes=None if step == TENTH else minutes(sum(times)),
    )


def block_entry(block: Block, zone: tzinfo) -> BlockEntry:
    start, end = (moment(round(edge / SECOND) * SECOND, zone).isoformat() for edge in (block.start, block.end))
    return BlockEntry(
        id=block.id,
        project=block.project,
        start=start,
        end=end,
        measured_minutes=minutes(block.measured),
        inferred_minutes=minutes(block.inferred),
        correction=block.spans[0].correction,
        confidence=block.confidence,
        evidence=block.evidence,
        subjects=top_subjects(block.spans, 3),
    )


def timesheet_of(
    days: Iterable[WorkDay],
    zone: tzinfo,
    *,
    step: int = TENTH,
    blocks: bool = False,
    idle: bool = True,
    subjects: int = TOP_SUBJECTS,
) -> Timesheet:
    """Each day's total is rounded to the nearest `step`. Every other total is a sum of rows.

    Without `idle`, idle time is unknown and left out.
    """
    rows: list[ProjectTime] = []
    entries: list[DayTime] = []
    listed: list[BlockEntry] = []
    for day in days:
        own, entry = _rows(day, step, subjects, idle)
        rows += own
        entries.append(entry)
        listed += [block_entry(block, zone) for block in day.blocks] if blocks else []
    rows_of: dict[str, list[ProjectTime]] = {}
    for row in rows:
        rows_of.setdefault(row.project, []).append(row)
    projects = [
        ProjectTime(
            project=name,
            minutes=_sum(row.minutes for row in own),
            wall_minutes=_sum(row.minutes for row in own),
            measured_minutes=_sum(row.measured_minutes for row in own),
            inferred_minutes=_sum(row.inferred_minutes for row in own),
            idle_minutes=_sum(row.idle_minutes for row in own) if idle else None,
        )
        for name, own in rows_of.items()
    ]
    on_screen = _sum(entry.minutes for entry in entries)
    return Timesheet(
        timezone=str(zone),
        total_minutes=on_screen,
        wall_minutes=on_screen,
        idle_minutes=_sum(entry.idle_minutes for entry in entries) if idle else None,
        projects=sorted(projects, key=lambda each: (each.project == NO_PROJECT, -each.minutes)),
        days=entries,
        rows=rows,
        blocks=listed if blocks else None,
    )
