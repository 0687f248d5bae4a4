"""Working out what `keep_days` and `keep_capture_days` erase. Nothing here changes a file."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

from ...events.model import EXCLUDED, INPUT, SNAPSHOT, order_of
from ...events.time import EARLIEST, shift_day
from ...projections.privacy.hiding import is_withheld, time_of_snapshots
from ..committer import Committer
from .answers import AnswerWatch
from .model import ErasedDay, Erasure, Pruning

# A longer break between two recorded days may be a leap of the clock, which the recorder's rows share.
LONGEST_BREAK_DAYS = 31


def first_day_kept(recorded: Sequence[str], keep: int, confirmed: str) -> str:
    """The day that lies `keep` days before the last recorded one, where a long break counts as no time.

    The user has vouched for the calendar up to the day on which they `confirmed` the limit.
    """
    day, *earlier_days = sorted({*recorded, *filter(None, [confirmed])}, reverse=True)
    for earlier in earlier_days:
        gap = (date.fromisoformat(day) - date.fromisoformat(earlier)).days
        passed = gap if gap <= LONGEST_BREAK_DAYS or day <= confirmed else 0
        if passed > keep:
            break
        day, keep = earlier, keep - passed
    return shift_day(day, -keep)


def borne_out(out: Committer, keep: int, confirmed_at: int) -> int:
    """The instant before which both the clock and the recorded rows say that history is past the limit."""
    calendar, now = out.source.settings.calendar, out.job.clock()
    recorded = out.builder.logged_days(EARLIEST, now + 1)
    confirmed = calendar.day_of(confirmed_at) if 0 < confirmed_at <= now else ""
    return calendar.period(first_day_kept(recorded, keep, confirmed)).start if recorded or confirmed else EARLIEST


def to_expire(out: Committer, end: int) -> Erasure:
    """The store's days before `end`, with their labels."""
    source, settings = out.source.name, out.source.settings
    labels = [each.id for each in out.reader.inferences(EARLIEST, end) if each.end <= end]
    erasure, answers = Erasure(source, labels=labels), AnswerWatch(out)
    for day in out.builder.logged_days(EARLIEST, end):
        period = settings.calendar.period(day)
        answers.loses(day, events := out.reader.events(source, period.start, period.end))
        snapshots = events.snapshots
        withheld = out.reader.withheld(source, period.start, period.end).snapshots
        held = {order_of(each) for each in (*snapshots, *withheld) if not each.hidden}
        erasure.days.append(ErasedDay(day, time_of_snapshots(held, snapshots, settings), whole=True))
    return answers.settle(erasure, lambda day: None if day.day < settings.calendar.day_of(end) else day)


def to_prune(out: Committer, end: int) -> Pruning:
    """The capture's rows before `end` that the store has taken in.

    It ends earlier, at the first day on which an exclusion keeps rows out of the store: they exist nowhere else.
    """
    settings, pruning, time_by_day = out.source.settings, Pruning(end), Counter[int]()
    calendar = settings.calendar
    for chunk in out.read_again((EARLIEST, end)):
        last = {
            kind: max((each.id for each in chunk.events if each.kind == kind), default=-1) for kind in (SNAPSHOT, INPUT)
        }
        pruning.last_snapshot = max(pruning.last_snapshot, last[SNAPSHOT])
        pruning.last_input = max(pruning.last_input, last[INPUT])
        with_text = [each for each in chunk.events.between(EARLIEST, pruning.end).snapshots if not is_withheld(each)]
        keys = set(map(order_of, with_text))
        for period in map(calendar.period, calendar.days_holding(each.time for each in with_text)):
            own = chunk.events.between(period.start, period.end).snapshots
            time_by_day[period.start] += time_of_snapshots(keys, own, settings)
            logged = out.reader.events(out.source.name, period.start, period.end).snapshots
            if any(each.hidden == EXCLUDED and order_of(each) in keys for each in logged):
                pruning.end = min(pruning.end, period.start)
    out.builder.tail = None
    pruning.time = sum(time for start, time in time_by_day.items() if start < pruning.end)
    return pruning
