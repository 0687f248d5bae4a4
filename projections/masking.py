"""Masking: blanking the text of an event because a neighbour shows that it describes a hidden window."""

from ..events.model import SHADED, Input, Snapshot
from ..events.time import LATEST
from .attribution import Scene
from .daylog import DayLog, hide


def apply_masks(log: DayLog, scene: Scene, start: int) -> tuple[bool, list[Snapshot | Input]]:
    """Masks what must be, from `start` on. Returns whether any was, and the masked events that need not be."""
    wrong: list[tuple[Snapshot | Input, bool]] = [
        (logged, bool(named.hidden))
        for logged, named in scene.borrowers
        if start <= logged.time and bool(named.hidden) != bool(logged.hidden)
    ]
    shaded = scene.shaded_inputs()
    if shaded or any(each.hidden for each in scene.inputs):
        for index in scene.inputs_between(start, LATEST):
            event = scene.inputs[index]
            if event.hidden == SHADED and index not in shaded:
                wrong.append((event, False))
            elif index in shaded and not event.hidden and (event.op == "click" or event.role or event.label):
                wrong.append((event, True))
    for event, shade in wrong:
        if shade:
            log.put(hide(event, SHADED), erasing=True)
    return any(shade for _, shade in wrong), [event for event, shade in wrong if not shade]
