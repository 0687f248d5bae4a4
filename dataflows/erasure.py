"""The steps that take text out of a store. What cannot be read again goes only in a run that may erase."""

from collections.abc import Iterator

from msgspec.structs import replace

from ..events.errors import SourceError
from ..events.model import EXCLUDED, FORGOTTEN, Events, Input, Snapshot, order_of
from ..events.time import EARLIEST, LATEST, SLOT, minutes
from ..projections.privacy.hiding import (
    Words,
    doubtful_pages,
    exclude_day,
    hide,
    is_withheld,
    selected,
    time_of_snapshots,
    with_originals,
)
from ..projections.settings.matching import Selector
from ..store.codec import pack_slot
from ..store.records import Inference, spans_of, withheld_name
from .committer import Committer, Step
from .job import OwnCapture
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
    commit = batch.header.commit
    commit.erased_spans = []
    for slot in {each.time // SLOT for each in (*earlier, *kept)}:
        held = kept.between(slot * SLOT, (slot + 1) * SLOT)
        commit.withheld[slot] = pack_slot(slot, held) if len(held) else None
    if lost:
        out.job.upkeep.discard_reports()
    return batch


def drop_inferences(out: Committer, doomed: list[Inference]) -> Iterator[Step]:
    if doomed:
        out.change_state(erased_at=out.builder.state.position + 1)
        batch = out.batch()
        batch.header.commit.drop_inferences = [each.id for each in doomed]
        yield from out.send(batch)


def _are_empty(out: Committer, corrections: list[Inference]) -> list[Inference]:
    """The corrections in whose time no source of the store has anything left to show."""
    names = out.reader.source_names()

    def is_empty(each: Inference) -> bool:
        held = [out.reader.events(name, each.start - SLOT, each.end).snapshots for name in names]
        within = [one for own in held for one in own if max(one.time, one.until - 1) >= each.start]
        return bool(within) and all(one.hidden for one in within)

    return list(filter(is_empty, corrections))


def erase_withheld(out: Committer) -> Iterator[Step]:
    """Erases what queries and servers have only hidden, with the labels that rest on it or quote a title rule."""
    source, settings = out.source.name, out.source.settings
    yield from out.wait()
    labels = out.reader.inferences(EARLIEST, LATEST)
    time = 0
    for day in settings.calendar.days_holding(out.reader.slot_starts(withheld_name(source), EARLIEST, LATEST)):
        period = settings.calendar.period(day)
        events = out.reader.withheld(source, period.start, period.end)
        keys = {order_of(each) for each in events.snapshots if each.pruned}
        time += time_of_snapshots(keys, out.reader.events(source, period.start, period.end).snapshots, settings)
        out.change_state(erased_at=out.builder.state.position + 1)
        batch = out.batch()
        batch.header.commit.withheld = dict.fromkeys(each.time // SLOT for each in events)
        batch.header.commit.erased_spans = spans_of(events.snapshots)
        yield from out.send(batch)
    yield from drop_inferences(out, [each for each in labels if settings.excluded.title(each.label)])
    yield from out.wait()
    if time:
        what = f"{minutes(time):,} minutes that an exclusion hides, and that could not be read from the capture again"
        out.job.remark(out.source, f"erased for good {what}")
    if count := len(labels) - len(out.reader.inferences(EARLIEST, LATEST)):
        out.job.remark(out.source, f"erased {count:,} label(s) on what an exclusion hides")


def forget(out: Committer, selector: Selector) -> Iterator[Step]:
    job, builder, settings = out.job, out.builder, out.source.settings
    yield from out.wait()
    job.upkeep.discard_reports()
    if selector.by_time_alone and selector.start < job.clock():
        builder.remember_forgotten([(selector.start, min(selector.end, job.clock()), None)])
    out.change_state(capture_erased=False)
    yield from out.send(out.batch())
    for day in builder.logged_days(selector.start - SLOT, selector.end):
        if job.stopping:
            return
        log = builder.log_of(day)
        # What a rule hides now is looked at too, or it would come back when the rule is dropped.
        chosen = selected(log.events if selector.by_time_alone else out.unhidden(log.events), selector, settings)
        snapshots = [each for each in chosen if isinstance(each, Snapshot)]
        for event in chosen:
            log.put(hide(event, FORGOTTEN), erasing=True)
        # Intervals may be cut anew when read again, so it is their time that stays forgotten.
        builder.remember_forgotten((each.time, each.until, each.machine) for each in snapshots if each.until)
        if chosen:
            time = time_of_snapshots(set(map(order_of, snapshots)), log.events.snapshots, settings)
            job.forgotten.update(days=1, snapshots=len(snapshots), inputs=len(chosen) - len(snapshots), time=time)
            yield from out.send(out.batch(day))
        out.release()
    yield from out.wait()
    labels = out.reader.inferences(selector.start + 1, selector.end)
    corrections = [each for each in labels if not each.evidence]
    if selector.by_time_alone:
        yield from drop_inferences(out, corrections)
    else:
        words = Words(() if selector.apps or selector.sites else selector.titles, settings)
        quoting = [each for each in labels if words.in_text(each.label)]
        yield from drop_inferences(out, quoting + _are_empty(out, corrections))


def _has_text(row: Snapshot | Input | None) -> bool:
    return row is not None and not is_withheld(row)


def _erase_expired(out: Committer, capture: OwnCapture) -> int:
    """The same for the rows that `keep_days` took out of the store. Returns the excluded time."""
    settings, selector, until, time = out.source.settings, out.job.forget, out.builder.state.expiry.until, 0
    for chunk in out.read_again((EARLIEST, until)) if until else ():
        events = chunk.events.between(EARLIEST, until)
        ruled = zip(events.snapshots, exclude_day(events, settings.excluded).snapshots, strict=True)
        excluded = [old for old, new in ruled if new.hidden == EXCLUDED and not is_withheld(old)]
        capture.blank([*excluded, *(selected(events, selector, settings) if selector else ())])
        time += time_of_snapshots(set(map(order_of, excluded)), events.snapshots, settings)
    out.builder.tail = None
    return time


def erase_in_capture(out: Committer) -> Iterator[Step]:
    """Blanks in the built-in recorder's capture all that is forgotten, and all that today's rules exclude."""
    job, source, settings = out.job, out.source, out.source.settings
    if out.builder.state.capture_erased or not (capture := job.upkeep.own_capture(source)):
        return
    yield from out.wait()
    time = 0
    try:
        for day in out.builder.logged_days():
            if job.stopping:
                return
            period = settings.calendar.period(day)
            logged = out.reader.events(source.name, period.start, period.end)
            # The log may still hide rows by a rule that was dropped, and those must stay in the capture.
            hidden = [each for each in (*logged.snapshots, *logged.inputs) if each.hidden == EXCLUDED]
            originals = out.originals(hidden)
            hidden_pages = [each for each in originals.values() if isinstance(each, Snapshot)]
            doubtful = doubtful_pages(hidden_pages, logged.snapshots) if settings.exclusions.sites else []
            events = exclude_day(with_originals(logged, originals), settings.excluded, doubtful)
            doomed: list[Snapshot | Input] = [
                each
                for each in (*events.snapshots, *events.inputs)
                if each.hidden == FORGOTTEN or (each.hidden == EXCLUDED and _has_text(originals.get(order_of(each))))
            ]
            inputs_of = capture.blank(doomed)
            # A pruned event's id may be one of a capture from before an adoption.
            blanked = [each for each in events.snapshots if each.id in inputs_of and not each.pruned]
            excluded = {order_of(each) for each in blanked if each.hidden == EXCLUDED}
            time += time_of_snapshots(excluded, logged.snapshots, settings)
            # The log follows the capture, where the input of a blanked window is now blank too.
            if reasons := {row: each.hidden for each in blanked for row in inputs_of[each.id]}:
                log = out.builder.log_of(day)
                for each in log.events.inputs:
                    if each.id in reasons and each.hidden != FORGOTTEN and not each.pruned:
                        log.put(hide(each, reasons[each.id]), erasing=True)
                yield from out.send(out.batch(day))
        time += _erase_expired(out, capture)
        capture.scrub()
    except SourceError as error:
        job.problems[source.name] = str(error)
        return
    finally:
        if time:
            what = f"{minutes(time):,} minutes that an exclusion hides"
            job.remark(source, f"erased for good from the built-in recorder's capture {what}")
    yield from out.commit_state(capture_erased=True)
