"""Reading a stretch of the capture again: where the log is damaged, and where a day held too many rows."""

from collections.abc import Iterator

from ..events.errors import SourceError
from ..events.model import FORGOTTEN, Events
from ..events.source import Chunk
from ..events.time import MINUTE, SLOT
from ..projections.fold.fold import fold
from ..store.codec import DamagedStore
from .committer import Committer, Step


def retry_overfull(out: Committer) -> Iterator[Step]:
    """The user may have deleted the runaway rows. If not, the tail says so before it reads any."""
    builder = out.builder
    for span in builder.state.overfull:
        yield from out.wait()
        builder.refused.discard(span)
        for chunk in out.read_again(span):
            yield from out.send(builder.take(chunk, out.job.clock()))
            if span in builder.refused or out.job.stopping:
                builder.refused.add(span)
                break
    yield from out.commit_state(overfull=sorted(builder.refused))


def _held_forgotten(out: Committer, day: str, rest: Events) -> bool:
    """Whether the day's damaged slots may have held forgotten rows, which reading them again would bring back."""
    source, settings = out.source.name, out.source.settings
    try:
        if out.builder.state.settings_fingerprint != settings.fingerprint:
            counts = out.reader.unframed_counts(source)
            return not counts or any(FORGOTTEN in each.skipped for each in counts)
        stored = out.reader.day(source, day)
    except DamagedStore:
        return True
    left = fold(source, day, rest, settings).unframed.skipped.get(FORGOTTEN, 0)
    return stored is None or stored.unframed.skipped.get(FORGOTTEN, 0) > left


def mend_log(out: Committer, slots: list[int]) -> Iterator[Step]:
    """Replaces each damaged slot with what the capture holds for it, or gives it up."""
    job, builder, calendar = out.job, out.builder, out.source.settings.calendar
    builder.damaged = set(slots)
    for day in calendar.days_holding(slot * SLOT for slot in sorted(slots)):
        log, period = builder.log_of(day), calendar.period(day)
        unsafe = _held_forgotten(out, day, log.events)
        records = out.reader.day_records(out.source.name, (day, day))
        events, remarks, given_up = Events(), list[str](), list[tuple[int, int]]()
        for start in sorted(slot * SLOT for slot in slots if period.start <= slot * SLOT < period.end):
            log.changed_slots.add(start // SLOT)
            before, why = len(events), "it held forgotten rows, which must not come back" if unsafe else ""
            try:
                for chunk in out.read_again((start, start + SLOT)):
                    events.extend(chunk.events.between(start, start + SLOT))
            except SourceError:
                if not job.forgetting:
                    raise
                builder.tail, why = None, "the capture cannot be read"
            if why:
                builder.remember_forgotten([(start, start + SLOT, None)])
            elif len(events) == before or (records and records[0].pruned_until >= start):
                why = f"the capture holds {'none' if len(events) == before else 'only a part'} of it"
            given_up += [(start, start + SLOT)] * bool(why)
            outcome = f"up to {SLOT // MINUTE} minutes were given up, as {why}" if why else "it was read again"
            remarks.append(f"the log was damaged on {day} from {calendar.clock(start)[:5]}; {outcome}")
        out.change_state(erased_at=builder.state.position + 1)
        log.was_damaged = True
        batch = builder.take(Chunk(events), job.clock(), also=[day])
        # A label may quote what `forget` can no longer find there.
        batch.header.commit.erased_spans = given_up if job.forgetting else []
        yield from out.send(batch)
        for remark in remarks:
            job.remark(out.source, remark)
    yield from out.wait()
    builder.damaged, builder.tail = set(), None
