"""`keep_days` and `keep_capture_days`: erasing what is older than the user wants to keep."""

from collections.abc import Iterator

from ..events.errors import SourceError
from ..events.model import order_of
from ..events.time import EARLIEST, SLOT, minutes
from ..projections.privacy.hiding import time_of_snapshots
from ..store.records import Expiry, withheld_name
from .committer import Committer, Step
from .erasure import drop_inferences


def expire_capture(out: Committer) -> Iterator[Step]:
    """Run it only when the store has caught up, so that it holds all that is pruned."""
    job, source, state, keep = out.job, out.source, out.builder.state, out.job.upkeep.keep_capture_days
    if not keep or state.overfull or not (capture := job.upkeep.own_capture(source)):
        return
    calendar = source.settings.calendar
    end = calendar.days_before(job.clock(), keep)
    try:
        newest = capture.newest_before(end)
        if newest and (job.erase or state.capture_expiry.allows(keep, newest)):
            yield from out.wait()
            out.writer.flush()
            pruned = capture.prune(end)
            yield from out.commit_state(capture_expiry=Expiry(keep, newest))
            what = f"{pruned:,} minutes before {calendar.day_of(end)} from the built-in recorder's capture"
            job.remark(source, f"keep_capture_days = {keep}: pruned {what}")
        capture.scrub()
    except SourceError as error:
        job.remark(source, str(error))


def expire_history(out: Committer) -> Iterator[Step]:
    job, source, builder, keep = out.job, out.source, out.builder, out.job.upkeep.keep_days
    if not keep:
        return
    calendar = source.settings.calendar
    end = calendar.days_before(job.clock(), keep)
    yield from out.wait()
    days = builder.logged_days(EARLIEST, end)
    if not days or not (job.erase or builder.state.expiry.allows(keep, calendar.period(days[-1]).start)):
        return
    job.upkeep.discard_reports()
    time = 0
    for day in days:
        log, period = builder.log_of(day), calendar.period(day)
        shown = {order_of(each) for each in log.events.snapshots if not each.hidden}
        time += time_of_snapshots(shown, log.events.snapshots, source.settings)
        log.clear()
        expiry = Expiry(keep, max(builder.state.expiry.until, period.end))
        out.change_state(expiry=expiry, erased_at=builder.state.position + 1)
        batch = out.batch(day)
        withheld = out.reader.slot_starts(withheld_name(source.name), period.start, period.end)
        batch.header.commit.withheld = dict.fromkeys(start // SLOT for start in withheld)
        # Labels are dropped by the day, and not by the event.
        batch.header.commit.erased_spans = [(period.start - 1, period.end)]
        yield from out.send(batch)
    yield from drop_inferences(out, [each for each in out.reader.inferences(EARLIEST, end) if each.end <= end])
    what = f"{minutes(time):,} minutes on {len(days):,} day(s) before {calendar.day_of(end)}"
    job.remark(source, f"keep_days = {keep}: erased for good {what}")
