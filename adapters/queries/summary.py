"""Totals over a range of days."""

from collections.abc import Iterator

from ...events.errors import DayfoldError
from ...events.time import Period
from ...projections.ledger.document import Json
from ...projections.ledger.filters import NO_FILTER, Filter
from ...projections.ledger.title_totals import TitleTotal
from ...projections.ledger.totals import GROUPINGS, Summary
from ...projections.settings.settings import SourceConfig
from .caveats import with_caveats
from .reader import ActivityReader
from .selection import check_number, range_of
from .titles import day_totals, matching_titles


def summary(
    reader: ActivityReader, period: Period, by: str = "app", *, only: Filter = NO_FILTER, limit: int | None = None
) -> Json:
    categories = reader.config.file.categories
    if by not in GROUPINGS:
        raise DayfoldError(f"cannot group by {by[:40]!r}; use one of: {', '.join(GROUPINGS)}")
    if by == "category" and not categories:
        raise DayfoldError("no categories are set; add [[categories]] to the config file, or group by app")
    if limit is not None:
        check_number("limit", limit, 1, 1_000_000)
    sums, head = Summary(by, reader.projects, categories), range_of(period)
    test = only.test(reader.projects) if only else None
    needs_titles = by in ("subject", "project") or (by == "category" and any(each.titles for each in categories))
    if only:
        head["filter"] = only.given()
        days = matching_titles(reader, period, only)
    else:
        head["active_minutes"] = 0

        def every_day() -> Iterator[tuple[SourceConfig, str, list[TitleTotal]]]:
            for source, day, totals, _ in day_totals(reader, period):
                head["active_minutes"] += totals.active_minutes
                yield source, day, totals.by_title() if needs_titles else totals.by_place()

        days = every_day()
    for source, day, titles in days:
        if by == "hour":
            sums.add_hours(day, reader.day(source, day, period, uids=False).frames, source.settings.calendar, test)
        else:
            sums.add_titles(day, titles)
    return with_caveats(reader, head | sums.answer(limit))
