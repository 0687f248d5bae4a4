"""The one function that destroys."""

from collections.abc import Iterator

from msgspec.structs import replace

from ...events.model import EXCLUDED, FORGOTTEN, Events, order_of
from ...events.time import LATEST, merge_spans
from ...projections.privacy.hiding import hide
from ...store.records import spans_of
from ..committer import Committer, Step
from ..withholding import replacing
from .model import ErasedDay, Erasure, OwnCapture


def carry_out(out: Committer, erasure: Erasure, capture: OwnCapture | None) -> Iterator[Step]:
    """The store comes first, so a `SourceError` from the capture leaves only the capture's part undone."""
    if erasure.time or erasure.forgotten_times:
        out.job.discard_reports()
    if erasure.forgotten_times:
        out.builder.remember_forgotten(erasure.forgotten_times)
        yield from out.send(out.batch())
    for day in erasure.days:
        if out.job.stopping:
            return
        yield from _erase_in_store(out, day)
    if erasure.labels or erasure.subjects:
        out.change_state(erased_at=out.builder.state.position + 1)
        batch = out.batch()
        batch.header.commit.drop_inferences, batch.header.commit.drop_subjects = erasure.labels, erasure.subjects
        yield from out.send(batch)
    yield from out.wait()
    if capture:
        for day in erasure.days:
            yield from _blank_in_capture(out, day, capture)
        if erasure.pruning:
            out.writer.flush()
            capture.prune(erasure.pruning)
        capture.scrub()
        yield from out.wait()


def _erase_in_store(out: Committer, erased: ErasedDay) -> Iterator[Step]:
    forgotten, unwanted = erased.forgotten.unpacked(), erased.withheld.unpacked()
    if not (erased.whole or forgotten or unwanted):
        return
    period, state = out.source.settings.calendar.period(erased.day), out.builder.state
    log, withheld = out.builder.log_of(erased.day), out.reader.withheld(out.source.name, period.start, period.end)
    out.change_state(erased_at=state.position + 1, capture_erased=state.capture_erased and not forgotten)
    if erased.whole:
        # If a wrong clock has made the newest day look old, what is recorded later that day is still kept.
        is_newest = not out.reader.slot_starts(out.source.name, period.end, LATEST)
        until = max(each.time for each in log.events) + 1 if is_newest else period.end
        out.change_state(expiry=replace(state.expiry, until=max(state.expiry.until, until)))
        log.clear()
        kept, spans = Events(), [(period.start - 1, period.end)]
    else:
        for event in (*log.events.snapshots, *log.events.inputs):
            if order_of(event) in forgotten:
                log.put(hide(event, FORGOTTEN), erasing=True)
        kept = Events(
            [each for each in withheld.snapshots if order_of(each) not in unwanted],
            [each for each in withheld.inputs if order_of(each) not in unwanted],
        )
        spans = spans_of(each for each in withheld.snapshots if order_of(each) in unwanted)
    batch = out.batch(erased.day) if log.changed_slots else out.batch()
    commit = batch.header.commit
    commit.withheld, commit.erased_spans = replacing(withheld, kept), merge_spans([*commit.erased_spans, *spans])
    yield from out.send(batch)


def _blank_in_capture(out: Committer, erased: ErasedDay, capture: OwnCapture) -> Iterator[Step]:
    """The log follows the capture, where the input of a blanked window is blank too."""
    if snapshot_of := capture.blank(erased.blanked.unpacked()):
        yield from out.wait()
        log = out.builder.log_of(erased.day)
        # A pruned event's id may be one of a capture from before an adoption.
        forgotten = {each.id for each in log.events.snapshots if each.hidden == FORGOTTEN and not each.pruned}
        for each in log.events.inputs:
            if each.id in snapshot_of and each.hidden != FORGOTTEN and not each.pruned:
                log.put(hide(each, FORGOTTEN if snapshot_of[each.id] in forgotten else EXCLUDED), erasing=True)
        if log.changed_slots:
            yield from out.send(out.batch(erased.day))
        out.release()
