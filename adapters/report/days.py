"""The range view's data: one row for each day, laid out by the local clock so that the rows line up."""

from collections import Counter, defaultdict
from datetime import date

from msgspec.structs import replace

from ...events.time import HOUR, MINUTE, Calendar, Period, moment, shift_day
from ...projections.document import Json, coverage_of
from ...projections.frames import Activity, Frame, with_interruptions
from ...projections.ledger import ledger_of

CELL_MINUTES = 5
_CELL = CELL_MINUTES * MINUTE


def day_count(period: Period, calendar: Calendar) -> int:
    first, last = period.days or (calendar.day_of(period.start), calendar.day_of(period.end - 1))
    return (date.fromisoformat(last) - date.fromisoformat(first)).days + 1


def _runs(frames: list[Frame], activity: Activity, start_hour: int) -> list[tuple[int, int, str]]:
    """(from, to, app) in minutes after the day's starting hour. Each cell goes to the app with most time in it."""
    cells: defaultdict[tuple[str, int], Counter[str]] = defaultdict(Counter)
    for frame in frames:
        for each in with_interruptions([frame]):
            for start, end in each.spans:
                for cell in range(start // _CELL, max(start, end - 1) // _CELL + 1):
                    cells[frame.source, cell][each.app] += min(end, (cell + 1) * _CELL) - max(start, cell * _CELL)
    by_clock: defaultdict[int, Counter[str]] = defaultdict(Counter)
    for (source, cell), apps in cells.items():
        local = moment(cell * _CELL, activity.calendars[source].zone)
        by_clock[(local.hour - start_hour) % 24 * 60 + local.minute].update(apps)
    runs: list[tuple[int, int, str]] = []
    for minute in sorted(by_clock):
        app = by_clock[minute].most_common(1)[0][0]
        since = runs.pop()[0] if runs and runs[-1][1:] == (minute, app) else minute
        runs.append((since, minute + CELL_MINUTES, app))
    return runs


def stack_of(activity: Activity, start_hour: int) -> Json:
    period, calendar = activity.period, activity.calendar
    first = calendar.day_of(period.start)
    by_day: dict[str, list[Frame]] = {shift_day(first, step): [] for step in range(day_count(period, calendar))}
    for frame in activity.frames:
        by_day.setdefault(activity.calendars[frame.source].day_of(frame.start), []).append(frame)
    rows: list[Json] = []
    for day, frames in sorted(by_day.items()):
        whole, coverage = calendar.period(day), coverage_of(replace(activity, frames=frames))
        rows.append(
            {name: coverage[name] for name in ("first_activity", "last_activity", "active_minutes")}
            | {
                "day": day,
                "hours": (whole.end - whole.start) / HOUR,
                "frames": len(frames),
                "gaps": len(coverage["gaps"]),
                "apps": [(row["app"], row["minutes"]) for row in ledger_of(frames, "app")],
                "runs": _runs(frames, activity, start_hour),
            }
        )
    return {"start_hour": start_hour, "cell_minutes": CELL_MINUTES, "days": rows}
