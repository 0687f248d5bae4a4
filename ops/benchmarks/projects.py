"""Suggestions for projects: python ops/benchmarks/projects.py [FOLDER].

FOLDER holds labelled days in UTC: an ActivityWatch `export.json`, and `truth.json`, a list of `start` and `end` in
seconds since the epoch, each with its `project`. With a folder, it measures how well a user fares who gives each top
suggestion its true majority project. Without one, it measures speed on simulated days.
"""

import json
import os
import sys
import tempfile
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable
from contextlib import closing
from datetime import date, timedelta
from pathlib import Path

from harness import DAYFOLD, medians, run
from timesheet import LAST_DAY, synced

from dayfold.adapters.app.bootstrap import open_session
from dayfold.adapters.app.projects import assign
from dayfold.adapters.config.options import Options
from dayfold.adapters.queries.selection import Selection
from dayfold.adapters.queries.suggestions import offer_named, suggestions
from dayfold.adapters.queries.timesheet import work_days
from dayfold.events.time import SECOND
from dayfold.projections.ledger.filters import NO_FILTER
from dayfold.projections.ledger.rows import Span
from dayfold.projections.settings.projects import project_key

ANSWERS = 20


class Player:
    def __init__(self, folder: Path, store: Path) -> None:
        self._session = open_session(Options(str(folder / "export.json"), str(store), "UTC", None, None))
        self._truth = sorted(json.loads((folder / "truth.json").read_text("utf-8")), key=lambda row: row["start"])
        self._starts = [row["start"] for row in self._truth]
        self.days, self.hints = self._session.fresh().days(), Counter[bool]()

    def close(self) -> None:
        self._session.close()

    def _true_times(self, spans: Iterable[Span]) -> Counter[str]:
        times = Counter[str]()
        for span in spans:
            start, end = span.start / SECOND, span.end / SECOND
            for row in self._truth[max(0, bisect_right(self._starts, start) - 1) : bisect_right(self._starts, end)]:
                times[row["project"]] += max(0, min(end, row["end"]) - max(start, row["start"]))
        return times

    def _spans(self, asked: Selection) -> list[Span]:
        reader = self._session.fresh()
        return [span for day in work_days(reader, asked.period(reader), blocks=False) for span in day.spans]

    def answer(self, asked: Selection) -> None:
        reader = self._session.fresh()
        for top in suggestions(reader, asked.period(reader), limit=1).suggestions:
            subjects = offer_named(reader, asked.period(reader), NO_FILTER, top.id).subject_ids
            own = (span for span in self._spans(asked) if span.title.subject_id() in subjects)
            ((project, _),) = self._true_times(own).most_common(1)
            self.hints.update([project_key(top.probably) == project_key(project)] * bool(top.probably))
            assign(reader, project, asked, suggestion=top.id, new=True)

    def score(self, asked: Selection) -> str:
        """Of the projects that answers named. One that only a title gave is left out."""
        spans, placed, right = self._spans(asked), 0.0, 0.0
        for project in self._session.fresh().assignments.names():
            times = self._true_times(span for span in spans if span.project == project)
            placed += times.total()
            right += sum(time for name, time in times.items() if project_key(name) == project_key(project))
        share = placed / self._true_times(spans).total()
        return f"{share:.1%} of the time is placed, {right / (placed or 1):.1%} of that rightly"


def play(folder: Path, scratch: Path) -> None:
    with closing(Player(folder, scratch / "whole.sqlite")) as user:
        whole = Selection(start=user.days[0], end=user.days[-1])
        for count in range(1, ANSWERS + 11):
            user.answer(whole)
            if count % 10 == 0:
                print(f"  after {count} answers: {user.score(whole)}", flush=True)
    with closing(Player(folder, scratch / "weeks.sqlite")) as user:
        first, second = (date.fromisoformat(user.days[0]) + timedelta(days) for days in (0, 7))
        weeks = [Selection(start=f"{start}", end=f"{start + timedelta(6)}") for start in (first, second)]
        for _ in range(ANSWERS):
            user.answer(weeks[0])
        print(f"  the second week, by {ANSWERS} answers on the first: {user.score(weeks[1])}")
        user.hints.clear()
        for _ in range(ANSWERS):
            user.answer(weeks[1])
        print(f"  of its top {ANSWERS} suggestions, {user.hints.total()} say `probably`, {user.hints[True]} rightly")


def speed(scratch: Path) -> None:
    flags = synced(scratch, 365, 1.0)
    for days in (31, 366):
        command, peaks = ["projects", "suggest", f"--from={LAST_DAY - timedelta(days - 1)}", f"--to={LAST_DAY}"], [0.0]
        (seconds,) = medians([lambda _, c=command, p=peaks: p.append(run(DAYFOLD, *c, *flags))], range(3))
        print(f"  `projects suggest` over {days} days: {seconds:.2f} s, {max(peaks):.0f} MB", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["DAYFOLD_HOME"] = scratch
        if sys.argv[1:]:
            play(Path(sys.argv[1]), Path(scratch))
        else:
            speed(Path(scratch))
