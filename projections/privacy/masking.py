"""Masking: blanking the text of an event because a neighbour shows that it describes a hidden window."""

from ...events.model import MASKED, Input, Snapshot
from ...events.time import LATEST
from ..fold.attribution import MachineEvents
from .daylog import DayLog
from .hiding import hide


def _describes_window(event: Input) -> bool:
    return event.op == "click" or bool(event.role or event.label or event.context)


def apply_masks(log: DayLog, machine_events: MachineEvents, start: int) -> tuple[bool, list[Snapshot | Input]]:
    """Masks what must be, from `start` on. Returns whether any was, and the masked events that need not be."""
    wrong: list[tuple[Snapshot | Input, bool]] = [
        (logged, bool(named.hidden))
        for logged, named in machine_events.borrowers
        if start <= logged.time and bool(named.hidden) != bool(logged.hidden)
    ]
    masked = machine_events.masked_inputs()
    if masked or any(each.hidden for each in machine_events.inputs):
        for index in machine_events.inputs_between(start, LATEST):
            event = machine_events.inputs[index]
            if event.hidden == MASKED and index not in masked:
                wrong.append((event, False))
            elif index in masked and not event.hidden and _describes_window(event):
                wrong.append((event, True))
    for event, mask in wrong:
        if mask:
            log.put(hide(event, MASKED), erasing=True)
    return any(mask for _, mask in wrong), [event for event, mask in wrong if not mask]
