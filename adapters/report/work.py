"""What the time was spent on: projects, subjects and work blocks, with each moment counted once."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence

from ...events.time import MINUTE, SECOND, Calendar, merge_spans, minutes
from ...projections.ledger.document import Json
from ...projections.ledger.stretches import Stretch, Topic
from ...projections.ledger.timesheet import ProjectTime, WorkDay, add_stretches, note_of, ranked, top_subjects
from ...projections.ledger.work_blocks import Block
from ...projections.settings.projects import NO_PROJECT
from .days import CELL_MINUTES, ClockCells
from .lanes import seconds

LISTED_SUBJECTS = 40
# A project's name, or a subject.
_Key = str | Topic


def _spans(stretches: Sequence[Stretch]) -> list[tuple[float, float]]:
    return [(seconds(at), seconds(to)) for at, to in merge_spans([(s.start, s.end) for s in stretches], SECOND)]


def _cell_runs(cells: int) -> list[tuple[int, int]]:
    """The runs of set bits, in minutes."""
    return [(run.start() * CELL_MINUTES, run.end() * CELL_MINUTES) for run in re.finditer("1+", f"{cells:b}"[::-1])]


class Work:
    """Adds up days one by one. For a timeline it keeps every stretch; for a range, the cells of each day."""

    def __init__(self, calendar: Calendar, start_hour: int, *, timeline: bool) -> None:
        self._cells = None if timeline else ClockCells(calendar, start_hour)
        self._times: dict[str, ProjectTime] = {}
        self._days: dict[str, dict[str, tuple[int, int]]] = {}
        self._blocks: list[Block] = []
        self._stretches: defaultdict[_Key, list[Stretch]] = defaultdict(list)
        self._cells_by_day: defaultdict[_Key, dict[str, int]] = defaultdict(dict)

    def add(self, day: str, parts: Iterable[WorkDay]) -> float:
        """Returns the day's minutes on screen. Sources in several zones can split one day of the page into parts."""
        stretches: list[Stretch] = []
        for part in parts:
            stretches += part.stretches
            self._blocks += part.blocks if self._cells is None else ()
        times = add_stretches({}, stretches)
        self._days[day] = {name: (time.measured, time.inferred) for name, time in times.items()}
        for name, time in times.items():
            self._times.setdefault(name, ProjectTime()).add(time)
        cells: defaultdict[_Key, int] = defaultdict(int)
        for stretch in stretches:
            if self._cells is None:
                self._stretches[stretch.project].append(stretch)
                self._stretches[stretch.topic].append(stretch)
            else:
                own = self._cells.mask(stretch.start, stretch.end)
                cells[stretch.project] |= own
                cells[stretch.topic] |= own
        for key, own in cells.items():
            self._cells_by_day[key][day] = own
        return minutes(sum(time.total for time in times.values()))

    def _when(self, key: _Key) -> Json:
        """Where the page marks it."""
        if self._cells is None:
            return {"spans": _spans(self._stretches[key])}
        return {"cells": {day: _cell_runs(cells) for day, cells in self._cells_by_day[key].items()}}

    def _subjects(self, places: dict[str, int]) -> Json:
        topics, main = Counter[Topic](), dict[Topic, tuple[int, str]]()
        for name, time in self._times.items():
            topics.update(time.topics)
            for topic, length in time.topics.items():
                main[topic] = max(main.get(topic, (0, "")), (length, name))
        listed = sorted(topics, key=lambda topic: (-topics[topic], topic))[:LISTED_SUBJECTS]
        rows = [
            entry | {"project": places[main[topic][1]]} | self._when(topic)
            for topic in listed
            for entry in top_subjects({topic: topics[topic]})
        ]
        rest = topics.total() - sum(topics[topic] for topic in listed[: len(rows)])
        return {"subjects": rows, "other_subjects": {"count": len(topics) - len(rows), "minutes": minutes(rest)}}

    def content(self, *, only_named: Collection[str] | None = None) -> Json:
        """With `only_named` there are no subjects, and any project that it does not hold is numbered."""
        places = {name: place for place, name in enumerate(ranked(self._times))}

        def project(name: str) -> Json:
            time, shown = self._times[name], only_named is None or not name or name in only_named
            return self._when(name) | {
                "name": (name or NO_PROJECT) if shown else f"project {places[name] + 1}",
                "none": not name,
                "minutes": minutes(time.total),
                "inferred_minutes": minutes(time.inferred),
                "note": note_of(top_subjects(time.topics)) if only_named is None else "",
            }

        def block(each: Block) -> Json:
            return {
                "project": places[each.project],
                "at": seconds(each.start),
                "to": seconds(each.end),
                "measured": _spans([s for s in each.stretches if s.basis == "measured"]),
                "inferred": _spans([s for s in each.stretches if s.basis != "measured"]),
                "confidence": "assigned" if each.stretches[0].correction else each.confidence,
            }

        return {
            "minutes": minutes(sum(time.total for time in self._times.values())),
            "idle_minutes": minutes(sum(time.idle for time in self._times.values())),
            "projects": [project(name) for name in places],
            "blocks": [block(each) for each in self._blocks],
            "days": {
                day: sorted((places[name], *(round(part / MINUTE, 2) for part in time)) for name, time in times.items())
                for day, times in self._days.items()
            },
        } | (self._subjects(places) if only_named is None else {})
