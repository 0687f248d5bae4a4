"""Totals over any range of days, added up from a small roll-up of each day."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Annotated, Literal, get_args

import msgspec
from msgspec import Meta, Raw, Struct

from ...events.time import HOUR, Calendar, minutes
from ..fold.frames import Frame
from ..settings.matching import Matcher
from ..settings.projects import Projects
from ..subjects import NO_SUBJECT
from .document import Json, active_minutes
from .title_totals import Test, TitleTotal, subject_key, title_totals, titles_in

Grouping = Literal["app", "site", "subject", "project", "kind", "category", "day", "hour"]
GROUPINGS: tuple[Grouping, ...] = get_args(Grouping)
NO_GROUP = {
    "site": "(no site)",
    "subject": "(no subject)",
    "project": "(no project)",
    "kind": "(no page)",
    "category": "(uncategorized)",
}

_ALL_TITLES = msgspec.msgpack.Decoder(list[TitleTotal])
_PACKED_TITLES = msgspec.msgpack.Decoder(list[Raw])
_ONE_TITLE = msgspec.msgpack.Decoder(TitleTotal)


class Totals(Struct, array_like=True, gc=False):
    """A day's roll-up, as it is stored."""

    active_minutes: int
    # (app, site, page kind, dwell, engaged, idle)
    rows: list[tuple[str, str, str, int, int, int]]
    # Its `title_totals`, which stay packed until a question needs them.
    packed_titles: bytes

    def by_place(self) -> list[TitleTotal]:
        """Enough for a question about apps, sites and page kinds, and far fewer rows."""
        return [TitleTotal(app, site, "", "", "", NO_SUBJECT, *rest) for app, site, *rest in self.rows]  # pyright: ignore

    def by_title(self, positions: Sequence[int] | None = None) -> list[TitleTotal]:
        """All of them, or those at these positions, which are their lines in the day's search index."""
        if positions is None:
            return _ALL_TITLES.decode(self.packed_titles)
        packed = _PACKED_TITLES.decode(self.packed_titles)
        return [_ONE_TITLE.decode(packed[position]) for position in positions]


class Category(Struct, frozen=True, forbid_unknown_fields=True):
    """One `[[categories]]` table of the config. Any one condition is enough; the first category wins."""

    name: Annotated[str, Meta(min_length=1)]
    apps: tuple[str, ...] = ()
    sites: tuple[str, ...] = ()
    kinds: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()


def totals_of(frames: Sequence[Frame]) -> Totals:
    titles = title_totals(frames)
    sums: dict[tuple[str, str, str], tuple[int, int, int]] = {}
    for each in titles:
        dwell, engaged, idle = sums.get(key := (each.app, each.site, each.page_kind), (0, 0, 0))
        sums[key] = (dwell + each.dwell, engaged + each.engaged, idle + each.idle)
    return Totals(active_minutes(frames), [(*key, *sums[key]) for key in sorted(sums)], msgspec.msgpack.encode(titles))


class _Group:
    """One row of a summary, as it is added up."""

    def __init__(self, name: str, first: TitleTotal) -> None:
        self.name, self.longest = name, first
        self.dwell = self.engaged = self.idle = 0
        self.days: set[str] = set()


class Summary:
    """Adds days up by one grouping. Hours are added from frames, and all else from title totals."""

    def __init__(self, by: Grouping, projects: Projects, categories: Sequence[Category] = ()) -> None:
        self._by, self._project_of = by, cache(projects.of)
        self._categories = [(each, Matcher(each.apps, each.sites, each.titles)) for each in categories]
        self._category_of = cache(self._category)
        self._groups: dict[object, _Group] = {}

    def _category(self, app: str, site: str, kind: str, title: str) -> str:
        for each, matcher in self._categories:
            if kind in each.kinds or matcher.app(app) or matcher.site(site) or matcher.title(title):
                return each.name
        return ""

    def _name(self, day: str, total: TitleTotal) -> str:
        match self._by:
            case "app":
                return total.app
            case "site":
                return total.site
            case "kind":
                return total.page_kind
            case "subject":
                return total.subject.name
            case "project":
                return self._project_of(total.app, total.site, total.title, total.subject)
            case "category":
                return self._category_of(total.app, total.site, total.page_kind, total.title)
            case _:
                return day

    def _add(self, name: str, day: str, total: TitleTotal) -> None:
        key = subject_key(total.app, total.site, total.subject) if self._by == "subject" else name
        # Windows writes one program's name in several cases.
        key = name.casefold() if self._by == "app" else key
        group = self._groups.get(key)
        if group is None:
            group = self._groups[key] = _Group(name, total)
        elif total.dwell > group.longest.dwell:
            group.longest = total
        group.dwell += total.dwell
        group.engaged += total.engaged
        group.idle += total.idle
        group.days.add(day)

    def add_titles(self, day: str, totals: Iterable[TitleTotal]) -> None:
        for total in totals:
            self._add(self._name(day, total), day, total)

    def add_hours(self, day: str, frames: Sequence[Frame], calendar: Calendar, test: Test | None) -> None:
        spans = (span for _, stats in titles_in(frames, test) for span in stats.spans)
        for hour, dwell in _by_hour(spans, calendar):
            self._add(hour, day, TitleTotal("", "", "", "", "", NO_SUBJECT, "", dwell))

    def _row(self, group: _Group, total: int) -> Json:
        row: Json = {self._by: group.name or NO_GROUP[self._by], "minutes": minutes(group.dwell)}
        # A title's engaged and idle time is known as a sum, and not by the hour.
        if self._by != "hour":
            row |= {"engaged_minutes": minutes(group.engaged), "idle_minutes": minutes(group.idle)}
        row |= {"share_pct": round(100 * group.dwell / total, 1) if total else 0.0, "days": len(group.days)}
        if self._by == "subject":
            best, subject = group.longest, group.longest.subject
            project = self._project_of(best.app, best.site, best.title, subject)
            details = {"kind": subject.kind, "app": best.app, "site": best.site, "site_name": subject.site_name}
            row |= {name: value for name, value in (details | {"project": project, "url": best.url}).items() if value}
        return row

    def answer(self, limit: int | None = None) -> Json:
        """Days and hours come in order, and other rows by most time. `limit` keeps the rows with the most time."""
        groups = sorted(self._groups.values(), key=lambda group: (-group.dwell, group.name))
        total, shown = sum(group.dwell for group in groups), groups[:limit]
        if self._by in ("day", "hour"):
            shown.sort(key=lambda group: group.name)
        answer: Json = {
            "by": self._by,
            "active_days": len({day for group in groups for day in group.days}),
            "total_minutes": minutes(total),
            "rows": [self._row(group, total) for group in shown],
        }
        if rest := groups[len(shown) :]:
            answer["omitted"] = {"rows": len(rest), "minutes": minutes(sum(group.dwell for group in rest))}
        return answer


def _by_hour(spans: Iterable[tuple[int, int]], calendar: Calendar) -> Iterator[tuple[str, int]]:
    for start, end in spans:
        while start < end:
            stop = min(end, start - calendar.local(start) % HOUR + HOUR)
            yield f"{calendar.clock(start)[:2]}:00", stop - start
            start = stop
