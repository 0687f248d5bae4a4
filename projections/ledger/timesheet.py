"""Time by day and project. A day's rows add up to its time on screen, with each moment counted once."""

from collections.abc import Iterable, Sequence
from datetime import tzinfo

from msgspec import Struct

from ...events.text import clip
from ...events.time import MINUTE, SECOND, minutes, moment
from ..settings.projects import NO_PROJECT
from .document import Json
from .stretches import Stretch, Topic
from .work_blocks import Block

TOP_SUBJECTS = 5
_NOTED = 3
TENTH = MINUTE // 10


class WorkDay(Struct):
    day: str
    stretches: list[Stretch]
    blocks: list[Block]


class ProjectTime(Struct):
    """What one project holds. Time that the user assigned to it is a part of `inferred`."""

    measured: int = 0
    inferred: int = 0
    assigned: int = 0
    idle: int = 0
    topics: dict[Topic, int] = {}

    @property
    def total(self) -> int:
        return self.measured + self.inferred

    def add(self, other: "ProjectTime") -> None:
        self.measured += other.measured
        self.inferred += other.inferred
        self.assigned += other.assigned
        self.idle += other.idle
        for topic, length in other.topics.items():
            self.topics[topic] = self.topics.get(topic, 0) + length


def add_stretches(times: dict[str, ProjectTime], stretches: Iterable[Stretch]) -> dict[str, ProjectTime]:
    """Adds each stretch to its project's time; the empty name holds the time in no project."""
    for stretch in stretches:
        time = times.get(stretch.project) or times.setdefault(stretch.project, ProjectTime())
        length, topic = stretch.end - stretch.start, stretch.topic
        if stretch.basis == "measured":
            time.measured += length
        else:
            time.inferred += length
            time.assigned += length * (stretch.basis == "assigned")
        time.idle += stretch.idle
        time.topics[topic] = time.topics.get(topic, 0) + length
    return times


def ranked(times: dict[str, ProjectTime]) -> list[str]:
    """Most time first, and no project last."""
    return sorted(times, key=lambda name: (not name, -times[name].total, name))


def apportion(parts: Sequence[int], step: int, total: int) -> list[int]:
    """Each part rounded up or down to a multiple of `step`, so that they add up to `total`: by largest remainder."""
    rounded = [part - part % step for part in parts]
    by_remainder = sorted(range(len(parts)), key=lambda place: -(parts[place] % step))
    for place in by_remainder[: (total - sum(rounded)) // step]:
        rounded[place] += step
    return rounded


def top_subjects(topics: dict[Topic, int], limit: int = TOP_SUBJECTS) -> list[Json]:
    """A subject with no name goes by that of its site or app."""
    return [
        {"subject": name or place, **({"kind": kind} if kind else {}), "place": place, "minutes": minutes(time)}
        for (place, kind, name, _), time in sorted(topics.items(), key=lambda each: (-each[1], each[0]))[:limit]
        if minutes(time)
    ]


def note_of(subjects: Sequence[Json]) -> str:
    """The top subjects in a few words."""
    return ", ".join(list(dict.fromkeys(clip(each["subject"], 32) for each in subjects))[:_NOTED])


def _rows(day: WorkDay, step: int, subjects: int) -> tuple[list[Json], Json]:
    """The day's rows, and its own entry."""
    times = add_stretches({}, day.stretches)
    names = ranked(times)
    exact = sum(time.total for time in times.values())
    total = (exact + step // 2) // step * step
    rows: list[Json] = []
    for name, share in zip(names, apportion([times[name].total for name in names], step, total), strict=True):
        if not share:
            continue
        time = times[name]
        measured, inferred = apportion([time.measured, time.inferred], step, share)
        row: Json = {"day": day.day, "project": name or NO_PROJECT, "minutes": minutes(share)}
        row |= {"measured_minutes": minutes(measured), "inferred_minutes": minutes(inferred)}
        if time.assigned:
            row["assigned_minutes"] = minutes(
                inferred if time.assigned == time.inferred else min(time.assigned, inferred)
            )
        rows.append(
            row | {"idle_minutes": minutes(min(time.idle, share)), "subjects": top_subjects(time.topics, subjects)}
        )
    entry = {"day": day.day, "minutes": minutes(total), "idle_minutes": _sum(rows, "idle_minutes")}
    return rows, entry | ({"unrounded_minutes": minutes(exact)} if step != TENTH else {})


def _sum(entries: Iterable[Json], key: str) -> float:
    return round(float(sum(entry[key] for entry in entries)), 1)


def block_entry(block: Block, zone: tzinfo) -> Json:
    """Its times are local, with their offset, and to the second."""
    start, end = (moment(round(edge / SECOND) * SECOND, zone).isoformat() for edge in (block.start, block.end))
    time = add_stretches({}, block.stretches)[block.project]
    entry: Json = {"id": block.id, "project": block.project, "start": start, "end": end}
    entry |= {"measured_minutes": minutes(time.measured), "inferred_minutes": minutes(time.inferred)}
    if correction := block.stretches[0].correction:
        entry["correction"] = correction
    return entry | {
        "confidence": block.confidence,
        "evidence": block.evidence,
        "subjects": top_subjects(time.topics, 3),
    }


def timesheet_of(
    days: Iterable[WorkDay],
    zone: tzinfo,
    *,
    step: int = TENTH,
    blocks: bool = False,
    idle: bool = True,
    subjects: int = TOP_SUBJECTS,
) -> Json:
    """Each day's total is rounded to the nearest `step`. Every other total is a sum of rows.

    Without `idle`, idle time is unknown and left out.
    """
    rows: list[Json] = []
    entries: list[Json] = []
    listed: list[Json] = []
    for day in days:
        own, entry = _rows(day, step, subjects)
        rows += own
        entries.append(entry)
        listed += [block_entry(block, zone) for block in day.blocks] if blocks else []
    by_project: dict[str, list[Json]] = {}
    for row in rows:
        by_project.setdefault(row["project"], []).append(row)
    figures = ("minutes", "measured_minutes", "inferred_minutes", "idle_minutes")
    projects: list[Json] = [
        {"project": name} | {key: _sum(own, key) for key in figures} for name, own in by_project.items()
    ]
    totals = {"total_minutes": _sum(entries, "minutes"), "idle_minutes": _sum(entries, "idle_minutes")}
    for entry in () if idle else (totals, *projects, *entries, *rows):
        del entry["idle_minutes"]
    return {
        **totals,
        "projects": sorted(projects, key=lambda each: (each["project"] == NO_PROJECT, -each["minutes"])),
        "days": entries,
        "rows": rows,
    } | ({"blocks": listed} if blocks else {})
