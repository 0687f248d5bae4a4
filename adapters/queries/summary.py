"""Totals over a range of days."""

from collections.abc import Iterator

from ...events.errors import DayfoldError
from ...events.time import Window
from ...projections.document import Json
from ...projections.totals import GROUPINGS, Totals, summarize, totals_of
from .activity import with_staleness
from .reader import Memory
from .selection import range_of


def summary(memory: Memory, window: Window, by: str = "app") -> Json:
    categories = memory.config.file.categories
    if by not in GROUPINGS:
        raise DayfoldError(f"cannot group by {by[:40]!r}; use one of: {', '.join(GROUPINGS)}")
    if by == "category" and not categories:
        raise DayfoldError("no categories are set; add [[categories]] to the config file, or group by app")
    titles = by == "category" and any(category.titles for category in categories)

    def days() -> Iterator[tuple[str, Totals]]:
        for feed in memory.feeds:
            names = memory.day_names(feed, window)
            sealed = set[str]() if titles else memory.sealed_days(feed, names, window)
            stored = memory.store.totals(feed.name, (names[0], names[-1])) if sealed else {}
            for day in names:
                if day in sealed and day in stored:
                    yield day, stored[day]
                else:
                    yield day, totals_of(memory.day(feed, day, window).frames, titles=titles)

    return with_staleness(memory, range_of(window) | summarize(days(), by, categories))
