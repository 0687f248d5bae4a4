"""What `status` tells of history that is hidden, erased or left out."""

from ...events.model import order_of
from ...events.time import EARLIEST, LATEST, minutes
from ...projections.privacy.daylog import overfull_problem
from ...projections.privacy.hiding import time_of_snapshots
from ...projections.settings.settings import SourceConfig
from ...store.records import withheld_name
from .reader import ActivityReader


def _withheld(reader: ActivityReader, source: SourceConfig) -> str | None:
    store, calendar = reader.store, source.settings.calendar
    days = calendar.days_holding(store.slot_starts(withheld_name(source.name), EARLIEST, LATEST))
    time = 0
    for period in map(calendar.period, days):
        keys = set(map(order_of, store.withheld(source.name, period.start, period.end).snapshots))
        time += time_of_snapshots(keys, store.events(source.name, period.start, period.end).snapshots, source.settings)
    if not time:
        return None
    return (
        f"an exclusion hides {minutes(time):,} minutes that cannot be read again, or that a label rests on; "
        "`dayfold sync` erases them for good, and dropping the rule before that brings them back"
    )


def erasure_notes(reader: ActivityReader, source: SourceConfig) -> list[str]:
    state, calendar = reader.store.state(source.name), source.settings.calendar
    notes = [_withheld(reader, source)]
    if days := calendar.days_holding(reader.store.slot_starts(source.name, EARLIEST, reader.kept_from(source))):
        notes.append(f"keep_days hides {len(days):,} older day(s); `dayfold sync` erases them for good")
    if state.expiry.until:
        notes.append(f"keep_days has erased the history before {calendar.day_of(state.expiry.until)}")
    if reader.config.file.keep_capture_days and state.info.recorder == "dayfold" and not state.capture_expiry.days:
        notes.append("keep_capture_days prunes nothing until `dayfold sync` confirms it")
    if reader.config.file.keep_capture_days:
        notes.append(state.capture_expiry.waits)
    if state.overfull:
        notes.append(overfull_problem(state.overfull, calendar))
    return list(filter(None, notes))
