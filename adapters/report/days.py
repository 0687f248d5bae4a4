"""The range view's data: one row for each day, laid out by the local clock so that the rows line up."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from functools import cache

from ...events.time import HOUR, MINUTE, Calendar, Period, minutes, moment
from ...projections.fold.frames import Activity, Frame, with_interruptions
from ...projections.ledger.document import Json, active_stretches
from .totals import AppNames

CELL_MINUTES = 5
_CELL = CELL_MINUTES * MINUTE


def day_count(period: Period, calendar: Calendar) -> int:
    first, last = period.days or (calendar.day_of(period.start), calendar.day_of(period.end - 1))
    return (date.fromisoformat(last) - date.fromisoformat(first)).days + 1


class ClockCells:
    """Numbers the cells of a day by the local clock, from the day's starting hour."""

    def __init__(self, calendar: Calendar, start_hour: int) -> None:
        @cache
        def number(cell: int) -> int:
            local = moment(cell * _CELL, calendar.zone)
            return ((local.hour - start_hour) % 24 * 60 + local.minute) // CELL_MINUTES

        # From the cell's number since the epoch.
        self.number = number

    def mask(self, start: int, end: int) -> int:
        """A bit for each cell that the time touches."""
        mask = 0
        for cell in range(start // _CELL, (end - 1) // _CELL + 1):
            mask |= 1 << self.number(cell)
        return mask


def _runs(frames: list[Frame], clocks: Mapping[str, ClockCells], names: AppNames) -> list[tuple[int, int, str]]:
    """(from, to, app) in minutes after the day's starting hour. Each cell goes to the app with most time in it."""
    by_clock: defaultdict[int, defaultdict[str, int]] = defaultdict(lambda: defaultdict(int))
    for frame in frames:
        number = clocks[frame.source].number
        for each in (frame, *frame.interruptions):
            for start, end in each.spans:
                for cell in range(start // _CELL, max(start, end - 1) // _CELL + 1):
                    length = min(end, (cell + 1) * _CELL) - max(start, cell * _CELL)
                    by_clock[number(cell) * CELL_MINUTES][names[each.app]] += length
    runs: list[tuple[int, int, str]] = []
    for minute in sorted(by_clock):
        app = max(by_clock[minute], key=by_clock[minute].__getitem__)
        since = runs.pop()[0] if runs and runs[-1][1:] == (minute, app) else minute
        runs.append((since, minute + CELL_MINUTES, app))
    return runs


def day_row(day: str, activity: Activity, start_hour: int, names: AppNames) -> Json:
    whole, stretches = activity.calendar.period(day), active_stretches(activity)
    clocks = {name: ClockCells(own, start_hour) for name, own in activity.calendars.items()}
    apps: defaultdict[str, int] = defaultdict(int)
    for frame in with_interruptions(activity.frames):
        apps[names[frame.app]] += frame.dwell
    edges = (stretches[0][0], stretches[-1][1]) if stretches else ()
    return {
        "day": day,
        "edges": [activity.calendar.clock(edge)[:5] for edge in edges],
        "hours": (whole.end - whole.start) / HOUR,
        "frames": len(activity.frames),
        "gaps": max(0, len(stretches) - 1),
        "apps": [(app, minutes(apps[app])) for app in sorted(apps, key=lambda app: (-apps[app], app))],
        "runs": _runs(activity.frames, clocks, names),
    }
