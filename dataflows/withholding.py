"""Projecting a day under new settings, without losing what they hide."""

from msgspec.structs import replace

from ..events.model import Events, Snapshot, order_of
from ..events.time import SLOT
from ..projections.privacy.hiding import with_originals
from ..store.codec import pack_slot
from ..store.records import spans_of
from .committer import Committer
from .messages import Batch


def refold_withholding(out: Committer, day: str) -> Batch:
    """Projects a day under new settings. What they hide is set aside if the capture cannot give it again.

    So is what a label rests on, since a label cannot be read again either. What was set aside before, and
    is no longer hidden, comes back.
    """
    source, period = out.source.name, out.source.settings.calendar.period(day)
    earlier, log = out.reader.withheld(source, period.start, period.end), out.builder.log_of(day)
    originals = {order_of(each): each for each in (*earlier.snapshots, *earlier.inputs)}
    restored = with_originals(log.events, originals)
    for event in (*restored.snapshots, *restored.inputs) if originals else ():
        log.put(event)
    batch = out.builder.refold(day, out.job.clock())
    lost = [loss.old for loss in out.builder.losses]
    readable, labels = out.originals(lost), out.reader.inferences(period.start, period.end + 1) if lost else []
    kept = Events()
    for event in lost:
        if order_of(event) not in readable:
            event = replace(event, pruned=True)
        elif not any(each.rests_on(source, spans_of([event])) for each in labels):
            continue
        kept.extend(Events([event]) if isinstance(event, Snapshot) else Events(inputs=[event]))
    kept.sort()
    batch.header.commit.erased_spans = []
    batch.header.commit.withheld = replacing(earlier, kept)
    if lost:
        out.job.discard_reports()
    return batch


def replacing(earlier: Events, kept: Events) -> dict[int, bytes | None]:
    """The slots to commit, so that `kept` is withheld in place of `earlier`."""
    slots = {each.time // SLOT for each in (*earlier, *kept)}
    held = {slot: kept.between(slot * SLOT, (slot + 1) * SLOT) for slot in slots}
    return {slot: pack_slot(slot, events) if len(events) else None for slot, events in held.items()}
