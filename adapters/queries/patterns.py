"""What repeats over many days."""

from collections.abc import Iterator
from functools import partial

from ...events.time import Period
from ...projections.fold.attribution import actions_of
from ...projections.ledger.document import Json
from ...projections.ledger.patterns import Counts, count_day, count_texts, patterns_of
from ...projections.settings.settings import SourceConfig
from .reader import ActivityReader
from .typed_text import Layout, typed_texts


def _count(reader: ActivityReader, source: SourceConfig, day: str, period: Period) -> Counts:
    settings = source.settings
    events = reader.events(source, reader.part_of(source, day, period) or settings.calendar.period(day))
    frames = reader.day(source, day, period, uids=False).frames
    clicks = actions_of(events, settings, ops=("click",))
    return count_day(clicks, events.snapshots, frames, settings.calendar, settings.session_gap)


def patterns(
    reader: ActivityReader, period: Period, *, include_text: bool = False, layout: Layout = None
) -> list[Json]:
    def days() -> Iterator[Counts]:
        for source in reader.sources:
            for day in reader.day_names(source, period):
                count = partial(_count, reader, source, day, period)
                yield (
                    count() if reader.part_of(source, day, period) else reader.cached(source, day, "patterns", count)
                )
        if include_text:
            typed = [each for each in reader.actions(period) if each.op == "text"]
            yield count_texts(typed_texts(reader, typed, layout).values())

    return patterns_of(days())
