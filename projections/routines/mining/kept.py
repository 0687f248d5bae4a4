"""Tasks as bytes, for the store. They are not compressed, so that `strings` shows all that a store holds."""

from typing import Any

import msgspec
from msgspec.structs import astuple, replace

from ....events.model import Action, View
from .consensus import Step
from .routine import Run, Task

# A step without its actions, and their numbers by run; a run with the numbers of its actions.
_Step = tuple[Step, dict[int, list[int]]]
_Run = tuple[list[int], int, list[int]]
# Views, actions with a view's number in place of the view, and tasks.
_Kept = tuple[list[View], list[list[Any]], list[tuple[list[_Step], list[_Run]]]]
_VIEW = Action.__struct_fields__.index("view")


def pack_tasks(tasks: list[Task]) -> bytes:
    """Each action and each view is written once."""
    actions: dict[Action, int] = {}
    views: dict[View, int] = {}

    def numbers(own: list[Action]) -> list[int]:
        return [actions.setdefault(action, len(actions)) for action in own]

    packed = [
        (
            [(replace(step, actions={}), {run: numbers(own) for run, own in step.actions.items()}) for step in steps],
            [(numbers(run.actions), run.duration, numbers(run.sequel)) for run in runs],
        )
        for steps, runs in tasks
    ]
    rows = [list(astuple(action)) for action in actions]
    for row in rows:
        row[_VIEW] = views.setdefault(row[_VIEW], len(views))
    return msgspec.msgpack.encode((list(views), rows, packed))


def unpack_tasks(body: bytes) -> list[Task]:
    views, rows, packed = msgspec.msgpack.decode(body, type=_Kept)
    for row in rows:
        row[_VIEW] = views[row[_VIEW]]
    actions = [Action(*row) for row in rows]

    def numbered(numbers: list[int]) -> list[Action]:
        return [actions[number] for number in numbers]

    return [
        Task(
            [replace(step, actions={run: numbered(own) for run, own in by_run.items()}) for step, by_run in steps],
            [Run(numbered(own), duration, numbered(sequel)) for own, duration, sequel in runs],
        )
        for steps, runs in packed
    ]
