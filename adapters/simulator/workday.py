"""One day's work, from the first snapshot to the last."""

from dataclasses import dataclass, replace
from datetime import date
from itertools import cycle

from ...events.time import HOUR, MINUTE
from .background import Background
from .desk import Desk, InputRow, SnapshotRow
from .dice import Dice
from .layout import Layout
from .places import Places
from .projects import PROJECTS, Project
from .routines import ROUTINES, PlantedRun, Routine, perform

_TYPICAL_WORK = 368 * MINUTE
# With its breaks, even this fits in a day that the clocks shorten.
_LONGEST_WORK = 17 * HOUR
# No break falls this near the end, so that a history ending now has rich recent hours.
_UNBROKEN_FINISH = 2 * HOUR
_SIDE_MONITOR_SHARE = 0.27


@dataclass(frozen=True)
class Workday:
    """Rows and runs in time order. Their times count from `start`."""

    day: date
    snapshots: list[SnapshotRow]
    inputs: list[InputRow]
    runs: list[PlantedRun]
    start: int = 0

    @property
    def length(self) -> int:
        return self.snapshots[-1].time

    def before(self, instant: int) -> "Workday":
        limit = instant - self.start
        return replace(
            self,
            snapshots=[row for row in self.snapshots if row.time < limit],
            inputs=[row for row in self.inputs if row.time < limit],
            runs=[run for run in self.runs if run.end < limit],
        )


def work(seed: int, day: date, layout: Layout, *, routines: bool, scale: float) -> Workday:
    dice = Dice(seed, day, "work")
    load = scale * (0.45 + 0.55 * (dice.unit() + dice.unit()))
    budget = min(int(_TYPICAL_WORK * load), _LONGEST_WORK)
    places = Places(dice)
    desk = Desk(dice, layout, places.other_than(None).screen(dice))
    background = Background(desk, places)
    side_monitor = _side_monitor_stretches(dice, budget)
    breaks = _breaks(dice, budget, scale)
    chores = _chores(dice, budget, load) if routines else []
    agenda = _agenda(dice, budget, scale)
    meetings = [(dice.between(budget // 8, budget * 3 // 4), int(dice.between(15, 30) * MINUTE * min(scale, 1)))]
    runs: list[PlantedRun] = []
    away = 0
    desk.snapshot("visual_change")
    while (worked := desk.now - away) < budget or chores:
        desk.use_side_monitor(any(start <= worked < end for start, end in side_monitor))
        while agenda and agenda[0][0] <= worked:
            places.turn_to(agenda.pop(0)[1])
        if breaks and breaks[0][0] <= worked:
            _, duration = breaks.pop(0)
            if budget - worked >= _UNBROKEN_FINISH * min(scale, 1):
                desk.go_dark(duration)
                away += duration
        elif chores and chores[0][0] <= worked:
            _, routine, times = chores.pop(0)
            runs.extend(perform(desk, routine, times))
        elif meetings and meetings[0][0] <= worked:
            background.meet(min(desk.now + meetings.pop()[1], budget + away))
        background.visit(budget + away)
    return Workday(day, desk.snapshots, desk.inputs, runs)


def _agenda(dice: Dice, budget: int, scale: float) -> list[tuple[int, Project | None]]:
    """After how much work the person turns to a project, or to mail, documents and browsing."""
    first = dice.favour_first(PROJECTS)
    projects = [first, *dice.sample([each for each in PROJECTS if each != first], dice.between(1, 2))]
    agenda: list[tuple[int, Project | None]] = []
    due = 0
    for project in cycle(projects):
        for task, minutes in ((None, (15, 45)), (project, (40, 75) if project == first else (20, 45))):
            agenda.append((due, task))
            due += max(MINUTE, int(dice.between(*minutes) * MINUTE * min(scale, 1)))
        if due >= budget:
            break
    return agenda


def _side_monitor_stretches(dice: Dice, budget: int) -> list[tuple[int, int]]:
    """One stretch in each half of the work."""
    half = budget // 2
    stretches: list[tuple[int, int]] = []
    for offset in (0, half):
        length = int(half * _SIDE_MONITOR_SHARE * (0.3 + 1.4 * dice.unit()))
        start = offset + dice.between(0, half - length)
        stretches.append((start, start + length))
    return stretches


def _breaks(dice: Dice, budget: int, scale: float) -> list[tuple[int, int]]:
    """After how much work each break comes, and how long it lasts: lunch, and a few short ones."""
    shrink = min(scale, 1)
    latest = max(0, budget - int(_UNBROKEN_FINISH * shrink))
    lunch = (dice.between(latest // 2, latest), dice.between(35, 75))
    short = [(dice.between(latest // 8, latest), dice.between(6, 25)) for _ in range(dice.between(2, 5))]
    return sorted((due, max(6, int(minutes * shrink)) * MINUTE) for due, minutes in [lunch, *short])


def _chores(dice: Dice, budget: int, load: float) -> list[tuple[int, Routine, int]]:
    """After how much work each routine comes, and how many runs it gets: at least one every day."""
    chores = [
        (
            dice.between(0, budget),
            routine,
            max(1, round(routine.runs_per_day * load * (0.7 + 0.6 * dice.unit()))),
        )
        for routine in ROUTINES
    ]
    return sorted(chores, key=lambda chore: chore[0])
