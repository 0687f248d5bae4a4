"""Totals over any period, by one grouping."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cache
from heapq import nlargest
from typing import Literal, get_args

from msgspec import Struct, field

from ...events.time import WEEKDAYS, Calendar, minutes, weekday_of
from ..settings.categories import BUILT_IN, Categories
from ..settings.projects import NO_PROJECT, Projects
from .answers import Entry, RangeAnswer
from .rhythm import Rhythm, usual_times
from .total import AppSpellings, Total, site_finder

Grouping = Literal["app", "site", "subject", "project", "kind", "category", "device", "day", "hour", "week", "weekday"]
GROUPINGS: tuple[Grouping, ...] = get_args(Grouping)
BY_DAYS = ("day", "week", "weekday")
_NO_GROUP = {
    "site": "(no site)",
    "subject": "(no subject)",
    "project": NO_PROJECT,
    "kind": "(no page)",
    "category": "(uncategorized)",
}


class SummaryRow(Entry, kw_only=True):
    """Its name is in the field of the grouping. A subject's row also has the details of its main title."""

    subject: str = ""
    kind: str = ""
    app: str = ""
    site: str = ""
    site_name: str = ""
    project: str = ""
    category: str = ""
    device: str = ""
    day: str = ""
    hour: str = ""
    # Its first day.
    week: str = ""
    weekday: str = ""
    wall_minutes: float
    minutes: float
    engaged_minutes: float
    idle_minutes: float | None = None
    # Of `total_minutes`.
    share_pct: float
    days: int
    url: str = ""
    # In a comparison. `change` is `new` or `gone`.
    previous_minutes: float | None = None
    change: str = ""
    # Of a day: clock times, and when it began again if `first` is the end of the evening before.
    first: str = ""
    last: str = ""
    first_after_night: str = ""
    # Of several days.
    usual_first: str = ""
    usual_last: str = ""
    minutes_per_day: float | None = None
    # Of either, as in `Rhythm`.
    switches: int | None = None
    longest_stay_minutes: float | None = None
    longest_stay_on: str = ""
    longest_stretch_minutes: float | None = None


class Previous(Entry, kw_only=True):
    """The period before. Its minutes are absent if nothing was recorded in it."""

    start: str = field(name="from")
    end: str = field(name="to")
    wall_minutes: float | None = None
    total_minutes: float | None = None
    recorded_days: int


class OmittedRows(Entry):
    rows: int
    minutes: float


class Summary(RangeAnswer, kw_only=True):
    by: Grouping
    # Each moment once, and each monitor.
    wall_minutes: float
    total_minutes: float
    # The clock minutes that hold a snapshot. Unknown under a filter.
    active_minutes: int | None = None
    active_days: int
    # Those with any capture, whatever the filter but for its devices. The time of the others is unknown.
    recorded_days: int
    usual_first: str = ""
    usual_last: str = ""
    previous: Previous | None = None
    # How to read the figures, where that is not plain.
    note: str = ""
    rows: list[SummaryRow]
    omitted: OmittedRows | None = None


class Groups(Struct):
    """The totals of a period and of the one before, by one key."""

    now: dict[Hashable, Total]
    # None when there is no comparison, or nothing is known of that period.
    before: dict[Hashable, Total] | None = None

    def shown(self, limit: int | None) -> list[Hashable]:
        """Those with the most time in either period, and any that tie with the last."""
        times = {key: own.time for key, own in (self.before or {}).items() if own.time}
        times |= {key: max(own.time, times.get(key, 0)) for key, own in self.now.items()}
        least = min(nlargest(limit, times.values()), default=0) if limit else 0
        return [key for key, time in times.items() if time >= least]


def key_of(
    by: Grouping, rows: Sequence[Total], projects: Projects, categories: Categories, calendar: Calendar
) -> Callable[[Total], Hashable]:
    """What groups the totals of each day's titles, or of its hours. But for a subject, it is the group's name."""
    if by == "site":
        site_of = site_finder(rows)
        return lambda row: site_of(row.title)
    spellings, week_of, weekday = AppSpellings(), cache(calendar.week_of), cache(weekday_of)
    keys: dict[str, Callable[[Total], Hashable]] = {
        "app": lambda row: spellings[row.title.app],
        "subject": lambda row: row.key or row.title.subject_id(),
        "project": lambda row: row.title.project(projects),
        "kind": lambda row: row.title.page_kind,
        "category": lambda row: (
            row.title.category(categories) if categories else BUILT_IN.get(row.title.subject.kind, "")
        ),
        "device": lambda row: row.title.device,
        "day": lambda row: row.day,
        "hour": lambda row: row.key,
        "week": lambda row: week_of(row.day),
        "weekday": lambda row: weekday(row.day),
    }
    return keys[by]


def summary_of(
    groups: Groups, by: Grouping, projects: Projects, calendar: Calendar, *, limit: int | None, idle: bool
) -> Summary:
    """Rows of time come in order, and others by most time. `limit` keeps the rows with the most time."""
    now, before = groups.now, groups.before
    time, wall = sum([own.time for own in now.values()]), sum([own.wall for own in now.values()])

    def row_of(key: Hashable) -> tuple[int, int, str, SummaryRow]:
        earlier = (before or {}).get(key, Total())
        own = now.get(key) or Total(title=earlier.title)
        row = SummaryRow(
            wall_minutes=minutes(own.wall),
            minutes=minutes(own.time),
            engaged_minutes=minutes(own.engaged),
            idle_minutes=minutes(own.idle) if idle else None,
            share_pct=round(100 * own.time / time, 1) if time else 0.0,
            days=own.days,
        )
        if by == "subject":
            title = own.title
            row.kind, row.site_name, row.project = title.subject.kind, title.subject.site_name, title.project(projects)
            row.app, row.site, row.url = title.app, title.site, title.url
        if before is not None and (key in before or by not in BY_DAYS):
            row.previous_minutes = minutes(earlier.time)
            row.change = "gone" if key not in now else "" if key in before else "new"
        name = own.title.subject.name if by == "subject" else str(key)
        setattr(row, by, name or _NO_GROUP[by])
        return own.time, earlier.time, name, row

    kept = sorted(map(row_of, groups.shown(limit)), key=lambda each: (-max(each[:2]), each[2]))[:limit]
    if by == "weekday":
        kept.sort(key=lambda each: (WEEKDAYS.index(each[2].lower()) - calendar.first_weekday) % 7)
    else:
        kept.sort(key=lambda each: each[2] if by in ("day", "hour", "week") else (-each[0], -each[1], each[2]))
    rows = [row for *_, row in kept]
    answer = Summary(
        by=by, wall_minutes=minutes(wall), total_minutes=minutes(time), active_days=0, recorded_days=0, rows=rows
    )
    if rest := len(groups.shown(None)) - len(kept):
        answer.omitted = OmittedRows(rest, minutes(time - sum(each[0] for each in kept)))
    return answer


def add_rhythms(answer: Summary, rhythms: Mapping[str, Rhythm], calendar: Calendar) -> None:
    """To a summary by day, week or weekday."""
    days: dict[str, list[str]] = {}
    for day in rhythms:
        days.setdefault({"week": calendar.week_of, "weekday": weekday_of}.get(answer.by, str)(day), []).append(day)
    for row in answer.rows:
        if not (own := days.get(getattr(row, answer.by))):
            continue
        most = max((rhythms[day] for day in own), key=lambda each: each.stay_us)
        row.switches = sum(rhythms[day].switches for day in own)
        row.longest_stay_minutes, row.longest_stay_on = minutes(most.stay_us), most.stay_on
        row.longest_stretch_minutes = minutes(max(rhythms[day].stretch_us for day in own))
        if answer.by == "day":
            row.first, row.last = (
                calendar.clock(most.first_us),
                calendar.clock(most.last_us).replace("00:00:00", "24:00:00"),
            )
            row.first_after_night = calendar.clock(most.start_us) if most.night_end_us and most.start_us else ""
        else:
            row.usual_first, row.usual_last = usual_times(own, rhythms, calendar)
            row.minutes_per_day = round(row.minutes / row.days, 1)
    if len(rhythms) > 1:
        answer.usual_first, answer.usual_last = usual_times(list(rhythms), rhythms, calendar)
