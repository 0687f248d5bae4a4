"""The range view's data: one row for each day, laid out by the local clock so that the rows line up."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from ...events.time import HOUR, MINUTE, Calendar, Period
from ...projections.fold.frames import Activity
from ...projections.ledger.document import Json, active_stretches
from ...projections.ledger.rows import Excerpt, Span
from .totals import AppNames, ranked_rows

CELL_MINUTES = 5
_CELL = CELL_MINUTES * MINUTE


def day_count(period: Period, calendar: Calendar) -> int:
    first, last = period.days or (calendar.day_of(period.start), calendar.day_of(period.end - 1))
    return (date.fromisoformat(last) - date.fromisoformat(first)).days + 1


def cells_of(span: Span, calendar: Calendar, start_hour: int) -> Iterator[tuple[int, int]]:
    """Each cell that the span touches, numbered by the local clock from the day's starting hour, with its time."""
    for border, start, end in calendar.cut(span.start, span.end, _CELL):
        yield (calendar.local(border) - start_hour * HOUR) % (24 * HOUR) // _CELL, end - start


def _runs(excerpt: Excerpt, start_hour: int, names: AppNames) -> list[tuple[int, int, str]]:
    """(from, to, app) in minutes after the day's starting hour. Each cell goes to the app with most time in it."""
    by_clock: defaultdict[int, defaultdict[str, int]] = defaultdict(lambda: defaultdict(int))
    for span in excerpt.spans:
        for cell, time in cells_of(span, excerpt.calendars[span.title.source], start_hour):
            by_clock[cell * CELL_MINUTES][names[span.title.app]] += time
    runs: list[tuple[int, int, str]] = []
    for minute in sorted(by_clock):
        app = max(by_clock[minute], key=by_clock[minute].__getitem__)
        since = runs.pop()[0] if runs and runs[-1][1:] == (minute, app) else minute
        runs.append((since, minute + CELL_MINUTES, app))
    return runs


def day_row(day: str, activity: Activity, excerpt: Excerpt, start_hour: int, names: AppNames) -> Json:
    whole, stretches = activity.calendar.period(day), active_stretches(activity)
    apps = ranked_rows(excerpt.spans, "app", lambda title: names[title.app])
    edges = (stretches[0][0], stretches[-1][1]) if stretches else ()
    return {
        "day": day,
        "edges": [activity.calendar.clock(edge)[:5] for edge in edges],
        "hours": (whole.end - whole.start) / HOUR,
        "frames": len(activity.frames),
        "gaps": max(0, len(stretches) - 1),
        "apps": [(row["app"], row["minutes"]) for row in apps],
        "runs": _runs(excerpt, start_hour, names),
    }
