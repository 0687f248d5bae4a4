"""Totals over a range of days."""

from collections.abc import Iterator

from ...events.errors import DayfoldError
from ...events.time import Period
from ...projections.document import Json
from ...projections.totals import GROUPINGS, Totals, summarize, totals_of
from .activity import with_staleness
from .reader import ActivityReader
from .selection import range_of


def summary(reader: ActivityReader, period: Period, by: str = "app") -> Json:
    categories = reader.config.file.categories
    if by not in GROUPINGS:
        raise DayfoldError(f"cannot group by {by[:40]!r}; use one of: {', '.join(GROUPINGS)}")
    if by == "category" and not categories:
        raise DayfoldError("no categories are set; add [[categories]] to the config file, or group by app")
    titles = by == "category" and any(category.titles for category in categories)

    def days() -> Iterator[tuple[str, Totals]]:
        for source in reader.sources:
            names = reader.day_names(source, period)
            sealed = set[str]() if titles else reader.sealed_days(source, names, period)
            stored = reader.store.totals(source.name, (names[0], names[-1])) if sealed else {}
            for day in names:
                if day in sealed and day in stored:
                    yield day, stored[day]
                else:
                    yield day, totals_of(reader.day(source, day, period).frames, titles=titles)

    return with_staleness(reader, range_of(period) | summarize(days(), by, categories))
