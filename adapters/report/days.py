"""The range view's data: one row for each day, laid out by the local clock so that the rows line up."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from functools import cache

from msgspec.structs import replace

from ...events.time import HOUR, MINUTE, Calendar, Period, moment, shift_day
from ...projections.document import Json, coverage_of
from ...projections.frames import Activity, Frame
from ...projections.ledger import ledger_of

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


def _runs(frames: list[Frame], clocks: Mapping[str, ClockCells]) -> list[tuple[int, int, str]]:
    """(from, to, app) in minutes after the day's starting hour. Each cell goes to the app with most time in it."""
    by_clock: defaultdict[int, defaultdict[str, int]] = defaultdict(lambda: defaultdict(int))
    for frame in frames:
        number = clocks[frame.source].number
        for each in (frame, *frame.interruptions):
            for start, end in each.spans:
                for cell in range(start // _CELL, max(start, end - 1) // _CELL + 1):
                    length = min(end, (cell + 1) * _CELL) - max(start, cell * _CELL)
                    by_clock[number(cell) * CELL_MINUTES][each.app] += length
    runs: list[tuple[int, int, str]] = []
    for minute in sorted(by_clock):
        app = max(by_clock[minute], key=by_clock[minute].__getitem__)
        since = runs.pop()[0] if runs and runs[-1][1:] == (minute, app) else minute
        runs.append((since, minute + CELL_MINUTES, app))
    return runs


def stack_of(activity: Activity, start_hour: int, on_screen: Mapping[str, float]) -> Json:
    period, calendar = activity.period, activity.calendar
    first = calendar.day_of(period.start)
    by_day: dict[str, list[Frame]] = {shift_day(first, step): [] for step in range(day_count(period, calendar))}
    for frame in activity.frames:
        by_day.setdefault(activity.calendars[frame.source].day_of(frame.start), []).append(frame)
    clocks = {name: ClockCells(own, start_hour) for name, own in activity.calendars.items()}
    rows: list[Json] = []
    for day, frames in sorted(by_day.items()):
        whole, coverage = calendar.period(day), coverage_of(replace(activity, frames=frames))
        rows.append(
            {name: coverage[name] for name in ("first_activity", "last_activity")}
            | {
                "day": day,
                "minutes": on_screen.get(day, 0),
                "hours": (whole.end - whole.start) / HOUR,
                "frames": len(frames),
                "gaps": len(coverage["gaps"]),
                "apps": [(row["app"], row["minutes"]) for row in ledger_of(frames, "app")],
                "runs": _runs(frames, clocks),
            }
        )
    return {"start_hour": start_hour, "cell_minutes": CELL_MINUTES, "days": rows}
