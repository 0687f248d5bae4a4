"""Mining a period's routines. What was found before its last day is kept for the next question."""

from collections.abc import Hashable
from weakref import WeakKeyDictionary

from ...events.time import Period
from ...projections.routines.mining.routine import Routine, Task, continued, mine, routines_of, tasks_among
from ...store.reader import StoreReader
from .reader import ActivityReader

# Up to so many active days are mined in one piece.
_AT_ONCE = 14

# In memory only, so that nothing outlives the rows: any change to a day changes its record.
_kept: WeakKeyDictionary[StoreReader, tuple[Hashable, list[Task]]] = WeakKeyDictionary()


def routines_in(reader: ActivityReader, period: Period) -> list[Routine]:
    """The same routines, whether or not anything was kept."""
    classify = reader.config.settings.subjects.classify
    days = sorted({day for source in reader.sources for day in reader.day_names(source, period)})
    if len(days) <= _AT_ONCE:
        return mine(reader.actions(period), classify)
    border = reader.calendar.period(days[-1]).start
    earlier = _tasks(reader, Period(period.start, border))
    return routines_of(continued(earlier, reader.actions(Period(border, period.end))), classify)


def _tasks(reader: ActivityReader, period: Period) -> list[Task]:
    if not all(map(reader.is_projected, reader.sources)):
        return tasks_among(reader.actions(period))
    state: list[Hashable] = [period]
    for source in reader.sources:
        days = reader.day_names(source, period)
        records = reader.store.day_records(source.name, (days[0], days[-1])) if days else []
        state += [source.name, source.settings.fingerprint, *days]
        state += [(each.revision, each.position, each.digest) for each in records]
    kept = _kept.pop(reader.store, None)
    if kept is None or kept[0] != tuple(state):
        kept = tuple(state), tasks_among(reader.actions(period))
    _kept[reader.store] = kept
    return kept[1]
