"""A sealed day's clicks, keys, copies and pastes, each with what was on screen: what routines are mined from.

They are most of a day's rows, and many people never ask for routines, so they are written on demand.
"""

from collections.abc import Iterable
from typing import NamedTuple

from msgspec.structs import astuple

from ...events.model import Action, View
from ...projections.fold.attribution import actions_of
from ..reader import StoreReader
from .model import DayInput, DayView, Row, ViewTable, Written


class ScreenRow(NamedTuple):
    id: int
    machine: str
    monitor: str
    app: str
    title: str
    site: str
    url: str
    file: str
    project: str
    branch: str


class StepRow(NamedTuple):
    """`events.model.Action` explains the fields."""

    place: int
    screen_id: int
    time_us: int
    event_id: int
    op: str
    role: str
    label: str
    resolution: str
    chars: int
    snapshot_id: int
    distance_ms: int
    tagged_app: str
    snapshot_us: int
    is_private: int
    key_name: str
    context: str


SCREENS = ViewTable("dayfold_step_screens", ScreenRow)
STEPS = ViewTable("dayfold_steps", StepRow)


def _rows_of(given: DayInput) -> tuple[list[ScreenRow], list[StepRow]]:
    screens: dict[tuple[str, str, View], int] = {}
    steps: list[StepRow] = []
    for place, a in enumerate(actions_of(given.events, given.settings)):
        screen = screens.setdefault((a.machine, a.monitor, a.view), len(screens))
        control, found = (a.op, a.role, a.label, a.resolution, a.chars), (a.snapshot_id, a.distance_ms, a.tagged_app)
        steps.append(
            StepRow(place, screen, a.time, a.id, *control, *found, a.snapshot_time, int(a.private), a.key, a.context)
        )
    return [ScreenRow(number, *key[:2], *astuple(key[2])) for key, number in screens.items()], steps


def read_actions(store: StoreReader, source: str, day: str) -> list[Action]:
    return actions_in(source, store.view_rows(SCREENS, source, day), store.view_rows(STEPS, source, day))


def actions_in(source: str, screen_rows: Iterable[Row], step_rows: Iterable[Row]) -> list[Action]:
    screens: list[tuple[str, str, View]] = [(row[1], row[2], View(*row[3:])) for row in screen_rows]
    actions: list[Action] = []
    for row in step_rows:
        machine, monitor, view = screens[int(row[1])]
        fields: Row = (*row[2:5], view, *row[5:12], machine, source, row[12], monitor, bool(row[13]), *row[14:])
        actions.append(Action(*fields))
    return actions


VIEW = DayView("steps", 1, [SCREENS, STEPS], _rows_of, Written.ON_DEMAND)
