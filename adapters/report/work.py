"""What the time was spent on: projects, subjects and work blocks, with each moment counted once."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from ...events.time import MINUTE, SECOND, Calendar, merge_spans, minutes
from ...projections.ledger.document import Json
from ...projections.ledger.rows import Span, SubjectKey
from ...projections.ledger.timesheet import WorkDay, longest, note_of, ranked, subject_time, top_subjects
from ...projections.ledger.total import Total, by_subject, by_title, total, whole
from ...projections.ledger.work_blocks import Block
from ...projections.render.data import plain
from ...projections.settings.projects import NO_PROJECT
from .days import CELL_MINUTES, cells_of
from .lanes import seconds

LISTED_SUBJECTS = 40
# A project's name, or a subject.
_Key = str | SubjectKey


def _spans(spans: Sequence[Span]) -> list[tuple[float, float]]:
    return [(seconds(at), seconds(to)) for at, to in merge_spans([(s.start, s.end) for s in spans], SECOND)]


def _cell_runs(cells: int) -> list[tuple[int, int]]:
    """The runs of set bits, in minutes."""
    return [(run.start() * CELL_MINUTES, run.end() * CELL_MINUTES) for run in re.finditer("1+", f"{cells:b}"[::-1])]


class Work:
    """Gathers days one by one. For a timeline it keeps every span; for a range, the cells of each day."""

    def __init__(self, calendar: Calendar, start_hour: int, *, timeline: bool) -> None:
        self._calendar, self._start_hour, self._is_timeline = calendar, start_hour, timeline
        # By project, each day's totals by title.
        self._titles: defaultdict[str, list[Total]] = defaultdict(list)
        # By day and project, the measured and the inferred time.
        self._days: dict[str, dict[str, tuple[int, int]]] = {}
        self._blocks: list[Block] = []
        self._spans: defaultdict[_Key, list[Span]] = defaultdict(list)
        self._cells: defaultdict[_Key, defaultdict[str, int]] = defaultdict(lambda: defaultdict(int))

    def add(self, day: str, parts: Iterable[WorkDay]) -> float:
        """Returns the day's minutes on screen. Sources in several zones can split one day of the page into parts."""
        spans: list[Span] = []
        for part in parts:
            spans += part.spans
            self._blocks += part.blocks if self._is_timeline else ()
        self._days[day] = {}
        for name in dict.fromkeys([span.project for span in spans]):
            own = [span for span in spans if span.project == name]
            self._titles[name] += by_title(own)
            parted = total(own, lambda span: span.basis == "measured")
            self._days[day][name] = parted.get(True, Total()).time, parted.get(False, Total()).time
        for span in spans:
            cells = () if self._is_timeline else cells_of(span, self._calendar, self._start_hour)
            mask = sum({1 << cell for cell, _ in cells})
            for key in (span.project, span.title.subject_key()):
                if self._is_timeline:
                    self._spans[key].append(span)
                else:
                    self._cells[key][day] |= mask
        return minutes(whole(spans).wall)

    def _when(self, key: _Key) -> Json:
        """Where the page marks it."""
        if self._is_timeline:
            return {"spans": _spans(self._spans[key])}
        return {"cells": {day: _cell_runs(cells) for day, cells in self._cells[key].items()}}

    def _subjects(self, places: dict[str, int]) -> Json:
        parts = [(name, own) for name, titles in self._titles.items() for own in by_subject(titles).values()]
        main = {own.title.subject_key(): name for name, own in sorted(parts, key=lambda part: (part[1].wall, part[0]))}
        subjects = by_subject(own for _, own in parts)
        listed = longest(subjects.values(), LISTED_SUBJECTS)
        rows = [
            plain(subject_time(own)) | {"project": places[main[key]]} | self._when(key)
            for own in listed
            for key in (own.title.subject_key(),)
        ]
        rest = whole(subjects.values()).wall - whole(listed).wall
        return {"subjects": rows, "other_subjects": {"count": len(subjects) - len(rows), "minutes": minutes(rest)}}

    def content(self, *, only_named: Collection[str] | None = None) -> Json:
        """With `only_named` there are no subjects, and any project that it does not hold is numbered."""
        times = {name: whole(titles) for name, titles in self._titles.items()}
        places, both = {name: place for place, name in enumerate(ranked(times))}, whole(times.values())

        def project(name: str) -> Json:
            shown = only_named is None or not name or name in only_named
            return self._when(name) | {
                "name": (name or NO_PROJECT) if shown else f"project {places[name] + 1}",
                "none": not name,
                "minutes": minutes(times[name].wall),
                "inferred_minutes": minutes(sum(own[name][1] for own in self._days.values() if name in own)),
                "note": note_of(top_subjects(self._titles[name])) if only_named is None else "",
            }

        def block(each: Block) -> Json:
            return {
                "project": places[each.project],
                "at": seconds(each.start),
                "to": seconds(each.end),
                "measured": _spans([s for s in each.spans if s.basis == "measured"]),
                "inferred": _spans([s for s in each.spans if s.basis != "measured"]),
                "confidence": "assigned" if each.spans[0].correction else each.confidence,
            }

        return {
            "minutes": minutes(both.wall),
            "idle_minutes": minutes(both.idle),
            "projects": [project(name) for name in places],
            "blocks": [block(each) for each in self._blocks],
            "days": {
                day: sorted((places[name], *(round(part / MINUTE, 2) for part in time)) for name, time in own.items())
                for day, own in self._days.items()
            },
        } | (self._subjects(places) if only_named is None else {})
