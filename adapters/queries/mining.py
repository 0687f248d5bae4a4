"""Mining a period's routines. What was found before its last day is kept in the store for the next question."""

import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import msgspec

from ...events.model import Action
from ...events.time import Period
from ...projections.routines import mining
from ...projections.routines.mining.kept import pack_tasks, unpack_tasks
from ...projections.routines.mining.routine import Routine, Task, continued, mine, routines_of, tasks_among
from ...projections.settings.settings import SourceConfig
from ...store.records import Finding
from ...store.views import steps
from ...store.views.model import DayInput
from ...store.views.upkeep import whole_changes
from .reader import ActivityReader

# Up to so many active days are mined in one piece.
_AT_ONCE = 14


def routines_in(reader: ActivityReader, period: Period) -> list[Routine]:
    """The same routines, whether or not anything was kept."""
    classify = reader.config.settings.subjects.classify
    days = sorted({day for source in reader.sources for day in reader.day_names(source, period)})
    if len(days) <= _AT_ONCE:
        return mine(reader.actions(period), classify)
    border = reader.calendar.period(days[-1]).start
    if not (latest := list(reader.actions(Period(border, period.end)))):
        # A day with no input yet does not move the border, which would have all before it mined again.
        border = reader.calendar.period(days[-2]).start
        latest = list(reader.actions(Period(border, period.end)))
    return routines_of(continued(_tasks(reader, Period(period.start, border)), latest), classify)


@cache
def _miner_digest() -> str:
    """What another miner found is never used."""
    files = sorted(Path(mining.__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def _tasks(reader: ActivityReader, period: Period) -> list[Task]:
    positions: dict[str, dict[str, int]] = {}
    with reader.store.snapshot():
        if not all(map(reader.is_projected, reader.sources)):
            return tasks_among(reader.actions(period))
        for source in reader.sources:
            if days := set(reader.day_names(source, period)):
                records = reader.store.day_records(source.name)
                positions[source.name] = {each.day: each.position for each in records if each.day in days}
    basis = (_miner_digest(), period, positions, [source.settings.fingerprint for source in reader.sources])
    key = hashlib.sha256(msgspec.json.encode(basis)).hexdigest()
    if kept := reader.store.finding(key):
        return unpack_tasks(kept)
    tasks = tasks_among(_actions(reader, period))
    if reader.keeper and positions:
        reader.keeper.keep(Finding(key, positions, pack_tasks(tasks)))
    return tasks


def _actions(reader: ActivityReader, period: Period) -> Iterator[Action]:
    for source in reader.sources:
        for day in reader.day_names(source, period):
            yield from (each for each in _day_actions(reader, source, day) if period.start <= each.time < period.end)


def _day_actions(reader: ActivityReader, source: SourceConfig, day: str) -> list[Action]:
    """From the view of steps, which a sealed day gets here."""
    with reader.store.snapshot():
        if steps.VIEW.tag in reader.filled(source, (day, day))[day]:
            return steps.read_actions(reader.store, source.name, day)
        records = reader.store.day_records(source.name, (day, day))
        if not (reader.keeper and records and records[0].digest and reader.is_projected(source)):
            return reader.day_actions(source, day)
        events = reader.events(source, source.settings.calendar.period(day))
        changes = whole_changes([steps.VIEW], DayInput(reader.whole_day(source, day), source.settings, events))
    reader.keeper.fill(source.name, day, records[0].position, steps.VIEW.tag, changes)
    return steps.actions_in(source.name, *(change.added for change in changes))
