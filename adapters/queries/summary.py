"""Totals over a period."""

from heapq import nlargest
from itertools import chain
from operator import attrgetter

from ...events.errors import DayfoldError
from ...events.time import Period, minutes
from ...projections.ledger.document import coverage_of, period_entry
from ...projections.ledger.filters import NO_FILTER, Filter
from ...projections.ledger.places import DaySummary, app_rows, site_rows
from ...projections.ledger.summary import GROUPINGS, Summary, groups_of, summary_of
from ...projections.ledger.total import Total, by_subject, total, whole
from ...projections.settings.categories import Categories
from .caveats import about, records_input, with_caveats
from .ledger import LedgerDay, each_day, excerpt
from .reader import ActivityReader
from .selection import check_number


def summary(
    reader: ActivityReader, period: Period, by: str = "app", *, only: Filter = NO_FILTER, limit: int | None = None
) -> Summary:
    categories = Categories(reader.config.file.categories)
    if by not in GROUPINGS:
        raise DayfoldError(f"cannot group by {by[:40]!r}; use one of: {', '.join(GROUPINGS)}")
    if limit is not None:
        check_number("limit", limit, 1, 1_000_000)
    test, projects = reader.test(only), reader.projects
    reads_titles = {"subject": True, "project": projects.reads_titles, "category": categories.reads_titles}
    # With a limit, subjects are ranked by their ids alone. Reading all their text would take three times as long.
    by_ids = by == "subject" and limit and not only
    active_days = active_minutes = 0

    def read(day: LedgerDay) -> list[Total]:
        nonlocal active_days, active_minutes
        if by == "hour":
            rows = day.hours(test)
        else:
            rows = day.subjects() if by_ids else day.titles(only, outlines=not reads_titles.get(by))
        active_days += bool(rows)
        active_minutes += 0 if only else day.active_minutes()
        return rows

    with reader.store.snapshot():
        rows = chain.from_iterable(each_day(reader, period, read))
        if by_ids:
            groups, others = _top_subjects(reader, period, list(rows), limit or 0)
        else:
            groups, others = groups_of(rows, by, projects, categories), list[Total]()
    answer = summary_of(groups, others, by, active_days, projects, limit=limit, idle=records_input(reader))
    answer.active_minutes = None if only else active_minutes
    return about(reader, period, answer, only)


def _top_subjects(
    reader: ActivityReader, period: Period, rows: list[Total], limit: int
) -> tuple[list[tuple[str, Total]], list[Total]]:
    """The subjects that can be among the first `limit`, with their names and main titles; and the others."""
    subjects = total(rows, attrgetter("key"))
    least = min(nlargest(limit, [own.time for own in subjects.values()]), default=0)
    top = {int(key): own for key, own in subjects.items() if own.time >= least}
    days = sorted({row.day for row in rows if row.key in top and row.time == top[int(row.key)].longest})
    titles = chain.from_iterable(each_day(reader, period, lambda day: day.titles(NO_FILTER, subjects=top), days))
    for main in by_subject(titles).values():
        top[main.title.subject_id()].title = main.title
    return [(own.title.subject.name, own) for own in top.values()], [
        own for own in subjects.values() if own.time < least
    ]


def day_summary(reader: ActivityReader, period: Period) -> DaySummary:
    activity, spans, idle = reader.activity(period), excerpt(reader, period).spans, records_input(reader)
    # The document of a part of a day loses the dwell at its edges, and these two must agree with the rows.
    coverage, both = coverage_of(activity), whole(spans)
    if not period.days:
        coverage |= {"screen_minutes": minutes(both.wall), "idle_minutes": minutes(both.idle)}
    if not idle:
        coverage.pop("idle_minutes", None)
    apps, sites = app_rows(spans, idle=idle), site_rows(spans, idle=idle)
    answer = DaySummary(day=period.day, window=period_entry(activity), coverage=coverage, apps=apps, sites=sites)
    return with_caveats(reader, answer)
