"""Totals over a period."""

from datetime import date
from itertools import chain

from msgspec.structs import replace

from ...events.errors import DayfoldError
from ...events.time import Calendar, Period, minutes, shift_day
from ...projections.ledger.document import coverage_of, period_entry
from ...projections.ledger.filters import NO_FILTER, Filter
from ...projections.ledger.places import DaySummary, app_rows, site_rows
from ...projections.ledger.rhythm import Rhythm
from ...projections.ledger.summary import BY_DAYS, GROUPINGS, Groups, Previous, Summary, add_rhythms, key_of, summary_of
from ...projections.ledger.total import Total, by_subject, total, whole
from ...projections.settings.categories import Categories
from .caveats import about, records_input, with_caveats
from .ledger import LedgerDay, each_day, excerpt
from .reader import ActivityReader
from .selection import check_number, period_before, range_of


def summary(
    reader: ActivityReader,
    period: Period,
    by: str = "app",
    *,
    only: Filter = NO_FILTER,
    limit: int | None = None,
    compare: bool = False,
) -> Summary:
    """With `compare`, each row also has its minutes in the period before."""
    if by not in GROUPINGS:
        raise DayfoldError(f"cannot group by {by[:40]!r}; use one of: {', '.join(GROUPINGS)}")
    if limit is not None:
        check_number("limit", limit, 1, 1_000_000)
    reader.test(only)
    categories, projects, calendar = Categories(reader.config.file.categories), reader.projects, reader.calendar
    reads_titles = {"subject": True, "project": projects.reads_titles, "category": categories.reads_titles}
    # With a limit, subjects are ranked by their ids alone. Reading all their text would take three times as long.
    by_ids = by == "subject" and limit and not only
    active_days = active_minutes = 0
    rhythms: dict[str, Rhythm] = {}

    def rows_of(day: LedgerDay) -> list[Total]:
        if by == "hour":
            return day.hours(only)
        return day.subjects() if by_ids else day.titles(only, outlines=not reads_titles.get(by))

    def read(day: LedgerDay) -> list[Total]:
        nonlocal active_days, active_minutes
        active_days += bool(rows := rows_of(day))
        active_minutes += 0 if only else day.active_minutes()
        if rows and by in BY_DAYS and (rhythm := day.rhythm(only)):
            rhythms[day.day] = rhythm
        return rows

    with reader.store.snapshot():
        before = period_before(period, calendar) if compare else None
        rows, earlier_days = (
            list(chain.from_iterable(each_day(reader, period, read))),
            before and _recorded_days(reader, before, only),
        )
        earlier = list(chain.from_iterable(each_day(reader, before, rows_of))) if before else []
        key = key_of(by, rows + earlier, projects, categories, calendar)
        groups = Groups(total(rows, key))
        if before and earlier_days:
            groups.before = total(earlier, key)
        if before and earlier_days and by in BY_DAYS:
            # A recorded day with no match is a zero, and a day with no capture is unknown.
            known = earlier + [Total(day) for day in earlier_days]
            totals = total(known if by == "weekday" else _moved_on(known, before, period, calendar), key)
            groups.before = {name: totals[name] for name in groups.now if name in totals}
        if by_ids:
            _name_subjects(reader, groups, limit, (period, rows), (before or period, earlier))
    answer = summary_of(groups, by, projects, calendar, limit=limit, idle=records_input(reader))
    answer.active_days, answer.active_minutes = active_days, None if only else active_minutes
    answer.recorded_days = len(_recorded_days(reader, period, only))
    if not answer.recorded_days:
        answer.note = "Nothing was recorded here in this period, so its time is unknown. The status says what was."
    elif answer.total_minutes - answer.wall_minutes >= 1:
        answer.note = (
            "Several monitors or devices were on at once. wall_minutes gives each moment to one of them, and "
            "total_minutes and minutes count all: use these for how long one device or one thing was on."
        )
    add_rhythms(answer, rhythms, calendar)
    about(reader, period, answer, only)
    if before:
        start, end = range_of(before).values()
        answer.previous = previous = Previous(start=start, end=end, recorded_days=len(earlier_days or ()))
        if earlier_days:
            previous.wall_minutes, previous.total_minutes = minutes(whole(earlier).wall), minutes(whole(earlier).time)
    return answer


def _recorded_days(reader: ActivityReader, period: Period, only: Filter) -> list[str]:
    """Those with any capture of the devices that are asked about."""
    if not only.device:
        return reader.days(period)
    days = each_day(reader, period, lambda day: day.titles(Filter(device=only.device), outlines=True))
    return [rows[0].day for rows in days if rows]


def _moved_on(rows: list[Total], before: Period, period: Period, calendar: Calendar) -> list[Total]:
    """The earlier period's rows, each on the day that it is compared with."""
    first, later = (date.fromisoformat(calendar.day_of(each.start)) for each in (before, period))
    return [replace(row, day=shift_day(row.day, (later - first).days)) for row in rows]


def _name_subjects(
    reader: ActivityReader, groups: Groups, limit: int | None, *read: tuple[Period, list[Total]]
) -> None:
    """Gives the subjects that will be shown their main titles, from the days on which those had the most time."""
    unnamed = set(groups.shown(limit))
    for totals, (period, rows) in zip((groups.now, groups.before or {}), read, strict=True):
        top = {key: totals[key] for key in unnamed if isinstance(key, int) and key in totals}
        days = sorted({row.day for row in rows if row.key in top and row.time == top[int(row.key)].longest})
        titles = (
            each_day(reader, period, lambda day, top=top: day.titles(NO_FILTER, subjects=top), days) if days else ()
        )
        for main in by_subject(chain.from_iterable(titles)).values():
            top[main.title.subject_id()].title = main.title
        unnamed -= top.keys()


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
