"""Totals over any period, by one grouping."""

from collections.abc import Callable, Hashable, Iterable
from heapq import nsmallest
from typing import Literal, get_args

from ...events.time import minutes
from ..settings.categories import BUILT_IN, Categories
from ..settings.projects import NO_PROJECT, Projects
from .answers import Entry, RangeAnswer
from .total import Total, by_app, by_subject, site_finder, total

Grouping = Literal["app", "site", "subject", "project", "kind", "category", "device", "day", "hour"]
GROUPINGS: tuple[Grouping, ...] = get_args(Grouping)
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
    wall_minutes: float
    minutes: float
    engaged_minutes: float
    idle_minutes: float | None = None
    # Of `total_minutes`.
    share_pct: float
    days: int
    url: str = ""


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
    rows: list[SummaryRow]
    omitted: OmittedRows | None = None


def groups_of(
    titles: Iterable[Total], by: Grouping, projects: Projects, categories: Categories
) -> list[tuple[str, Total]]:
    """Adds up and names the totals of each day's titles; to group by hour, of each day's hours."""
    if by == "app":
        return list(by_app(titles).items())
    if by == "subject":
        return [(key[0], own) for key, own in by_subject(titles).items()]
    if by == "site":
        titles = list(titles)
        site_of = site_finder(titles)
        return list(total(titles, lambda row: site_of(row.title)).items())
    names: dict[Hashable, Callable[[Total], str]] = {
        "project": lambda row: row.title.project(projects),
        "kind": lambda row: row.title.page_kind,
        "category": lambda row: (
            row.title.category(categories) if categories else BUILT_IN.get(row.title.subject.kind, "")
        ),
        "device": lambda row: row.title.device,
        "day": lambda row: row.day,
        "hour": lambda row: str(row.key),
    }
    return list(total(titles, names[by]).items())


def summary_of(
    groups: list[tuple[str, Total]],
    others: list[Total],
    by: Grouping,
    days: int,
    projects: Projects,
    *,
    limit: int | None,
    idle: bool,
) -> Summary:
    """Days and hours come in order, and other rows by most time. `limit` keeps the rows with the most time.

    `others` are totals that are known to fall outside the limit.
    """
    everything = [own for _, own in groups] + others
    time, wall = sum([own.time for own in everything]), sum([own.wall for own in everything])
    shown = nsmallest(limit or len(groups), groups, key=lambda group: (-group[1].time, group[0]))
    if by in ("day", "hour"):
        shown.sort(key=lambda group: group[0])

    def row_of(name: str, own: Total) -> SummaryRow:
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
        setattr(row, by, name or _NO_GROUP[by])
        return row

    rows = [row_of(*group) for group in shown]
    summary = Summary(by=by, wall_minutes=minutes(wall), total_minutes=minutes(time), active_days=days, rows=rows)
    if rest := len(everything) - len(shown):
        summary.omitted = OmittedRows(rest, minutes(time - sum(own.time for _, own in shown)))
    return summary
