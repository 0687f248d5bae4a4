"""Adding up time. `total` is the one place where that is done."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from operator import attrgetter
from typing import TypeVar

from msgspec import Struct
from msgspec.structs import replace

from ...events.time import HOUR, Calendar
from ..subjects import app_key
from ..subjects.identity import SubjectKey
from .rows import NO_TITLE, Span, Title


class Total(Struct, gc=False):
    """The time of some spans. Totals can be added up in their turn."""

    # The last of its days.
    day: str = ""
    # That of its longest row.
    title: Title = NO_TITLE
    # With each monitor counted, and with each moment counted once.
    time: int = 0
    wall: int = 0
    # Parts of `time`.
    engaged: int = 0
    idle: int = 0
    # What it is the total of, where it has no title: an hour such as `09:00`, or a subject's id.
    key: str | int = ""
    days: int = 0
    longest: int = 0


Row = TypeVar("Row", bound=Span | Total)
Key = TypeVar("Key", bound=Hashable)


def total(rows: Iterable[Row], by: Callable[[Row], Key]) -> dict[Key, Total]:
    """A total for each value of `by`, in the order first met. The rows must come day by day."""
    totals: dict[Key, Total] = {}
    for row in rows:
        own = totals.get(key := by(row))
        if own is None:
            totals[key] = Total(row.day, row.title, row.time, row.wall, row.engaged, row.idle, "", 1, row.time)
            continue
        own.time += row.time
        own.wall += row.wall
        own.engaged += row.engaged
        own.idle += row.idle
        if row.day != own.day:
            own.day = row.day
            own.days += 1
        if row.time > own.longest:
            own.title, own.longest = row.title, row.time
    return totals


def whole(rows: Iterable[Span | Total]) -> Total:
    """The total of all the rows."""
    return total(rows, lambda row: None).get(None) or Total()


def by_title(spans: Iterable[Span]) -> list[Total]:
    return list(total(spans, attrgetter("title")).values())


def by_subject(rows: Iterable[Span | Total]) -> dict[SubjectKey, Total]:
    return total(rows, lambda row: row.title.subject_key())


def by_app(rows: Iterable[Span | Total]) -> dict[str, Total]:
    """Each app under the spelling in which it was first recorded."""
    name_of = AppSpellings().__getitem__
    return total(rows, lambda row: name_of(row.title.app))


def by_hour(spans: Iterable[Span], calendars: Mapping[str, Calendar]) -> list[Total]:
    """One day's spans, by the hour of the clock where each was recorded."""
    pieces = [
        span if end - start == span.time else span.cut(start, end)
        for span in spans
        for _, start, end in calendars[span.title.source].cut(span.start, span.end, HOUR)
    ]
    hours = total(pieces, lambda piece: calendars[piece.title.source].local(piece.start) // HOUR % 24)
    return [replace(own, key=f"{hour:02}:00") for hour, own in hours.items()]


class AppSpellings(dict[str, str]):
    """From any spelling of an app to the first that was asked for."""

    def __init__(self) -> None:
        self._first: dict[str, str] = {}

    def __missing__(self, app: str) -> str:
        return self.setdefault(app, self._first.setdefault(app_key(app), app))


def site_finder(rows: Sequence[Span | Total]) -> Callable[[Title], str]:
    """Gives a title's site: its URL's host, or else the site that it names; empty for none.

    A name that comes with a URL anywhere in the rows stands for the host where it has the most time.
    """
    named = [row for row in rows if row.title.site and row.title.subject.site_name]
    pairs = total(named, lambda row: (row.title.subject.site_name, row.title.site))
    hosts = dict(sorted(pairs, key=lambda pair: (pairs[pair].time, pair)))
    return lambda title: title.site or hosts.get(title.subject.site_name, title.subject.site_name)
