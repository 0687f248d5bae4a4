"""Working out what `forget` and the exclusions erase. Nothing here changes a file."""

from collections import Counter
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from ...events.model import EXCLUDED, FORGOTTEN, MASKED, Events, Input, Snapshot, order_of
from ...events.time import EARLIEST, LATEST, SLOT
from ...projections.fold.attribution import split_by_machine
from ...projections.fold.frames import Day
from ...projections.privacy.daylog import DayLog, is_cut_anew
from ...projections.privacy.hiding import (
    Words,
    doubtful_pages,
    exclude_day,
    hide,
    is_withheld,
    selected,
    time_of_snapshots,
    with_originals,
)
from ...projections.privacy.masking import apply_masks
from ...projections.settings.matching import Selector
from ...store.records import Inference, spans_of, withheld_name
from ..committer import Committer
from .answers import AnswerWatch, folded
from .model import ErasedDay, Erasure, Rows

Row = Snapshot | Input


def _rows(events: Events) -> list[Row]:
    return [*events.snapshots, *events.inputs]


def _time(out: Committer, rows: Sequence[Row], day: Events) -> int:
    keys = {order_of(each) for each in rows if isinstance(each, Snapshot)}
    return time_of_snapshots(keys, day.snapshots, out.source.settings)


def _logged_days(out: Committer, start: int = EARLIEST, end: int = LATEST) -> Iterator[tuple[str, Events, Events]]:
    """Each day with its log, and with the events that an exclusion has set aside."""
    for day in out.builder.logged_days(start, end):
        span = (out.source.name, (period := out.source.settings.calendar.period(day)).start, period.end)
        if not out.job.stopping:
            yield day, out.reader.events(*span), out.reader.withheld(*span)


def _expired_days(out: Committer) -> Iterator[tuple[str, Events]]:
    """What the capture still has of the days that `keep_days` took out of the store. A day may come in parts."""
    calendar, until = out.source.settings.calendar, out.builder.state.expiry.until
    for chunk in out.read_again((EARLIEST, until)) if until else ():
        events = chunk.events.between(EARLIEST, until)
        for day in calendar.days_holding(sorted(each.time for each in _rows(events))):
            period = calendar.period(day)
            yield day, events.between(period.start, period.end)
    out.builder.tail = None


def _resting_on(out: Committer, labels: list[Inference], rows: Sequence[Row]) -> list[str]:
    spans = spans_of(rows)
    return [each.id for each in labels if each.rests_on(out.source.name, spans)]


def _counted(out: Committer, day: str, chosen: Sequence[Row], events: Events) -> ErasedDay:
    places = Counter(each.view.site or each.view.app for each in chosen if isinstance(each, Snapshot))
    return ErasedDay(day, _time(out, chosen, events), places=places, inputs=len(chosen) - places.total())


def to_forget(out: Committer, selector: Selector) -> Erasure:
    """What the selector matches, also where a rule hides it: it would come back when the rule is dropped."""
    settings, now, erasure = out.source.settings, out.job.clock(), Erasure(out.source.name)
    labels, answers = out.reader.inferences(selector.start + 1, selector.end), AnswerWatch(out)
    if selector.by_time_alone and selector.start < now:
        erasure.forgotten_times.append((selector.start, min(selector.end, now), None))
    for day, logged, withheld in _logged_days(out, selector.start - SLOT, selector.end):
        hidden = [each for each in _rows(logged) if each.hidden in (EXCLUDED, MASKED)]
        originals = out.originals(hidden) | {order_of(each): each for each in _rows(withheld)}
        events = with_originals(logged, originals)
        chosen = selected(events, selector, settings)
        erased = _counted(out, day, chosen, logged)
        erased.forgotten = Rows(chosen)
        erased.withheld = Rows(_losing_text(out, events, chosen, withheld))
        # With those of an earlier `forget`, which may have been cut short.
        erased.blanked = Rows([*chosen, *(each for each in _rows(logged) if each.hidden == FORGOTTEN)])
        erasure.days.append(erased)
        erasure.labels += _resting_on(out, labels, chosen)
        if chosen:
            answers.loses(day, events)
        # Intervals may be cut anew when read again, so it is their time that stays forgotten.
        intervals = (each for each in chosen if isinstance(each, Snapshot) and is_cut_anew(each))
        erasure.forgotten_times += [(each.time, each.until, each.machine) for each in intervals]
    words = Words(() if selector.apps or selector.sites or selector.subjects else selector.titles, settings)
    # An answer that holds at all times is named only by a `forget` of all time.
    labels = [
        each for each in labels if each.as_assignment().is_timed or selector.start <= EARLIEST < now <= selector.end
    ]
    erasure.labels += [e.id for e in labels if any(map(words.in_text, e.texts())) or _is_emptied(out, e, selector)]
    return answers.settle(erasure, lambda day: _left_of(out, day, selector))


def _left_of(out: Committer, day: Day, selector: Selector) -> Day:
    """A stored day as it will be once this run has forgotten in all its sources."""
    for source in (each for each in out.job.sources if each.name == day.source):
        period = source.settings.calendar.period(day.day)
        log = DayLog(out.reader.events(source.name, period.start, period.end))
        for each in selected(log.events, selector, source.settings):
            log.put(hide(each, FORGOTTEN))
        return folded(source, day.day, log.events)
    return day


def _losing_text(out: Committer, events: Events, chosen: Sequence[Row], withheld: Events) -> list[Row]:
    """The withheld events that are chosen, or that describe a chosen window, such as the clicks in it."""
    if not (chosen and len(withheld)):
        return []
    log = DayLog(Events(list(events.snapshots), list(events.inputs)))
    for each in chosen:
        log.put(hide(each, FORGOTTEN))
    for machine_events in split_by_machine(log.events, out.source.settings):
        apply_masks(log, machine_events, 0)
    return [each for each in _rows(withheld) if (left := log.find(each)) and left.hidden in (FORGOTTEN, MASKED)]


def _is_emptied(out: Committer, label: Inference, selector: Selector) -> bool:
    """Whether it is a correction whose time is named, or in whose time no source will have anything to show."""
    if label.evidence:
        return False
    reached, names = {source.name: source.settings for source in out.job.sources}, out.reader.source_names()
    if selector.by_time_alone and reached.keys() >= set(names):
        return True
    if label.scope.entered or not label.as_assignment().is_timed:
        return False
    going = staying = 0
    for name in names:
        events = out.reader.events(name, label.start - SLOT, label.end)
        chosen = set(map(order_of, selected(events, selector, reached[name]) if name in reached else ()))
        for each in events.snapshots:
            if max(each.time, each.until - 1) >= label.start:
                going += order_of(each) in chosen or each.hidden == FORGOTTEN
                staying += not (order_of(each) in chosen or each.hidden)
    return bool(going and not staying)


def expired_to_forget(out: Committer, selector: Selector) -> list[ErasedDay]:
    """What the selector matches in the built-in recorder's capture, of the days that the store has let go."""
    days: list[ErasedDay] = []
    for day, events in _expired_days(out):
        chosen = [each for each in selected(events, selector, out.source.settings) if not is_withheld(each)]
        days.append(replace(_counted(out, day, chosen, events), blanked=Rows(chosen)))
    return days


def withheld_to_erase(out: Committer) -> Erasure:
    """What queries and servers have only hidden, with the labels that rest on it or quote a title rule."""
    source, settings, erasure = out.source.name, out.source.settings, Erasure(out.source.name)
    labels, answers = out.reader.inferences(EARLIEST, LATEST), AnswerWatch(out)
    doomed = {each.id for each in labels if any(map(settings.excluded.title, each.texts()))}
    for day in settings.calendar.days_holding(out.reader.slot_starts(withheld_name(source), EARLIEST, LATEST)):
        span = (source, (period := settings.calendar.period(day)).start, period.end)
        withheld = out.reader.withheld(*span)
        logged, pruned = out.reader.events(*span), [each for each in withheld.snapshots if each.pruned]
        time = _time(out, pruned, logged)
        answers.loses(day, with_originals(logged, {order_of(each): each for each in pruned}))
        erasure.days.append(ErasedDay(day, time, withheld=Rows(_rows(withheld))))
        doomed.update(_resting_on(out, labels, withheld.snapshots))
    erasure.labels = sorted(doomed)
    return answers.settle(erasure)


def hidden_to_blank(out: Committer) -> Erasure:
    """What the built-in recorder's capture still has of all that is forgotten, or that today's rules exclude."""
    settings, erasure, answers = out.source.settings, Erasure(out.source.name), AnswerWatch(out)
    for day, logged, _ in _logged_days(out):
        # The log may still hide rows by a rule that was dropped, and those must stay in the capture.
        originals = out.originals([each for each in _rows(logged) if each.hidden == EXCLUDED])
        pages = [each for each in originals.values() if isinstance(each, Snapshot)]
        doubtful = doubtful_pages(pages, logged.snapshots) if settings.exclusions.sites else []
        ruled = _rows(exclude_day(with_originals(logged, originals), settings.excluded, doubtful))
        with_text = {key for key, each in originals.items() if not is_withheld(each)}
        excluded = [each for each in ruled if each.hidden == EXCLUDED and order_of(each) in with_text]
        rows = Rows([*excluded, *(each for each in ruled if each.hidden == FORGOTTEN)])
        erasure.days.append(ErasedDay(day, _time(out, excluded, logged), blanked=rows))
        if excluded:
            answers.loses(day, with_originals(logged, {key: originals[key] for key in map(order_of, excluded)}))
    for day, events in _expired_days(out):
        pairs = zip(events.snapshots, exclude_day(events, settings.excluded).snapshots, strict=True)
        excluded = [old for old, new in pairs if new.hidden == EXCLUDED and not is_withheld(old)]
        erasure.days.append(ErasedDay(day, _time(out, excluded, events), blanked=Rows(excluded)))
    return answers.settle(erasure)
