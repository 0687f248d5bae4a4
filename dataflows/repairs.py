"""The parts of a logged event that follow from its neighbours, and so must follow a late row too."""

from msgspec.structs import replace

from ..events.model import Input, order_of
from ..events.source import Label, Tail
from ..events.time import LATEST
from ..projections.attribution import MachineEvents
from ..projections.daylog import STALE_TREES, DayLog, exclude
from ..projections.masking import apply_masks
from ..projections.settings import Settings

_UNRESOLVED = Label("", "", "")


def update_masks(log: DayLog, machine_events: MachineEvents, start: int, tail: Tail | None, settings: Settings) -> bool:
    """Blanks text that describes a hidden window, and reads back what no longer does. True if any changed."""
    masked, needless = apply_masks(log, machine_events, start)
    if tail and (wanted := [event for event in needless if not event.pruned]):
        keys = set(map(order_of, wanted))
        fresh = exclude(tail.reread(wanted), settings.excluded)
        for event in (*fresh.snapshots, *fresh.inputs):
            if order_of(event) in keys:
                log.put(event)
    return masked or bool(needless)


def relabel(log: DayLog, machine_events: MachineEvents, start: int, tail: Tail) -> None:
    """Names the unnamed clicks whose nearest snapshots are not the ones they were last named from."""
    inputs, element_of = machine_events.inputs, machine_events.element_of
    asked: list[Input] = []
    before: list[Input] = []
    for index in machine_events.inputs_between(start, LATEST):
        click = inputs[index]
        if click.op != "click" or click.resolution == "native" or click.x is None or click.hidden or click.pruned:
            continue
        named = index in element_of and inputs[element_of[index]].resolution == "native"
        trees = () if named else machine_events.trees_for(index)
        if trees != click.trees:
            asked.append(replace(click, trees=trees))
            before.append(click)
    if not asked:
        return
    for old, click, label in zip(before, asked, tail.label(asked), strict=True):
        # A second look that finds the trees deleted keeps what the first one saw.
        if label or old.trees != STALE_TREES or not click.trees:
            click.role, click.label, click.resolution = label or _UNRESOLVED
        log.put(click, erasing=old.trees == STALE_TREES and bool(old.label) and old.resolution != "zone")
