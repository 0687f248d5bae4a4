"""Places workdays on the calendar, writes them, and reports what was written."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, date, timedelta, tzinfo
from pathlib import Path

from ...events.errors import DayfoldError
from ...events.time import FIRST_DAY, HOUR, LAST_DAY, MINUTE, Calendar
from .capture_file import new_capture_file
from .dice import Dice
from .layout import Layout
from .routines import ROUTINES
from .workday import Workday, work

_SHORTEST_REST = 10 * MINUTE


@dataclass(frozen=True)
class PlantedRoutine:
    """A task known to be in the capture."""

    name: str
    # The required steps as (op, target). `op` is click, text, copy or paste. Only a click has a target;
    # `{row}` in it stands for a number that rises with each run.
    steps: tuple[tuple[str, str], ...]
    # Runs that hold every required step; and those of them with no optional or stray step between.
    runs: int
    exact_runs: int


@dataclass(frozen=True)
class Corpus:
    """The ground truth about a simulated capture."""

    snapshots: int
    inputs: int
    elements: int
    # The local days that hold rows, oldest first.
    days: list[str]
    routines: list[PlantedRoutine]


def simulate(
    path: Path,
    *,
    days: int,
    last_day: date,
    zone: tzinfo = UTC,
    seed: int = 0,
    until: int | None = None,
    tree_size: int = 76,
    screen_text: int = 0,
    routines: bool = True,
    scale: float = 1.0,
) -> Corpus:
    """Write `days` active days, ending on `last_day`, into a new file.

    A day's rows depend on the seed and its date, not on the days around it; only their ids do.
    `until` (epoch microseconds) moves the last day's work so that its last row falls on that instant;
    where it then begins the evening before, that day stops early to make room.
    `tree_size` is the mean number of elements in a tree, `screen_text` the mean bytes of text in a
    snapshot, and `scale` multiplies the length of a day's work, up to 17 hours.
    """
    if days < 1 or not scale > 0 or tree_size < 0 or screen_text < 0:
        raise DayfoldError("Cannot simulate that. Give positive days and scale, and no negative size.")
    if (last_day - FIRST_DAY).days <= days or last_day >= LAST_DAY:
        raise DayfoldError(f"Cannot simulate those days. Keep them between {FIRST_DAY} and {LAST_DAY}.")
    calendar = Calendar(zone)
    if until is not None and until < calendar.period(last_day.isoformat()).start:
        raise DayfoldError(f"The simulation would end before {last_day} begins. Give an earlier last day.")
    layout = Layout(tree_size)

    def on_calendar(day: date) -> Workday:
        workday = work(seed, day, layout, routines=routines, scale=scale)
        period = calendar.period(day.isoformat())
        morning = period.start + Dice(seed, day, "morning").between(8 * HOUR, 10 * HOUR)
        return replace(workday, start=min(morning, period.end - _SHORTEST_REST - workday.length))

    names: set[str] = set()
    runs: Counter[str] = Counter()
    exact_runs: Counter[str] = Counter()
    with new_capture_file(path, seed, layout, screen_text) as capture:
        for workday in _history(on_calendar, days, last_day, until):
            capture.append(workday)
            for row in (workday.snapshots[0], workday.snapshots[-1]):
                names.add(calendar.day_of(workday.start + row.time))
            runs.update(run.routine for run in workday.runs)
            exact_runs.update(run.routine for run in workday.runs if run.exact)
    planted = [
        PlantedRoutine(
            name,
            tuple((step.op, step.target) for step in steps if not step.optional),
            runs[name],
            exact_runs[name],
        )
        for name, _, steps in ROUTINES
        if runs[name]
    ]
    return Corpus(capture.snapshots, capture.inputs, capture.elements, sorted(names), planted)


def _history(on_calendar: Callable[[date], Workday], days: int, last_day: date, until: int | None) -> Iterator[Workday]:
    last = on_calendar(last_day)
    if until is not None:
        last = replace(last, start=until - last.length)
    for days_before in range(days - 1, 0, -1):
        workday = on_calendar(last_day - timedelta(days_before))
        if until is not None:
            workday = workday.before(last.start - _SHORTEST_REST)
        if workday.snapshots:
            yield workday
    yield last
