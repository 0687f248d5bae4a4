"""The ledger's rows. Every question about time is a filter and a grouping of spans.

    monitor 1   |--- main.py ------------|-- inbox --|
    monitor 2            |--- docs ---|

That is three spans. `share_out` cuts main.py where the docs cover it, so that each moment is also counted once.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Literal, Self, TypeVar

import msgspec
from msgspec import Struct
from msgspec.structs import astuple, replace

from ...events.time import Calendar, Period
from ..fold.frames import ENGAGED, IDLE, Day, Frame, Mark, TitleStats, frame_order, uid_at
from ..settings.categories import Categories
from ..settings.projects import Projects
from ..settings.words import searchable
from ..subjects import NO_SUBJECT, Subject, app_name
from ..subjects.identity import SubjectKey, digest_of, subject_key

# Why time is in a project: its title or URL says so, the work around it does, or the user does. Entered time
# was spent away from the screen.
Basis = Literal["measured", "inferred", "assigned", "entered"]

_MARKS = msgspec.json.Decoder(list[Mark])


class Title(Struct, frozen=True, gc=False, cache_hash=True):
    """A window's title and URL on one device, with what they are about. Absent parts are empty."""

    source: str = ""
    # The machine as the recorder names it, or else the source.
    device: str = ""
    app: str = ""
    site: str = ""
    text: str = ""
    url: str = ""
    page_kind: str = ""
    entity: str = ""
    subject: Subject = NO_SUBJECT

    def subject_key(self) -> SubjectKey:
        return subject_key(self.app, self.site, self.subject)

    def subject_id(self) -> int:
        return _subject_id(self)

    def subject_ids(self) -> tuple[int, ...]:
        """Those by which an answer or a view may know it."""
        return (_subject_id(self),)

    def outline(self) -> "Title":
        """Without what differs from page to page. A folder keeps its name, which a project's rule may ask for."""
        kind, name, project, site_name, _ = astuple(self.subject)
        subject = Subject(kind, name if kind == "folder" else "", project, site_name)
        return Title(self.source, self.device, self.app, self.site, "", "", self.page_kind, "", subject)

    def place(self) -> str:
        """Its site or else its app, as people call it."""
        return self.subject.site_name or self.site or app_name(self.app)

    def project(self, projects: Projects) -> str:
        """The measured project under the user's rules; empty for none."""
        return projects.of(self.app, self.site, self.text, self.subject)

    def category(self, categories: Categories) -> str:
        """Among the user's; empty for none."""
        return categories.of(self.app, self.site, self.page_kind, self.text)

    def words(self) -> str:
        """The text by which it can be found."""
        return searchable(self.app, self.site, self.text, self.url, self.entity, self.subject)


class AddressedTitle(Title, frozen=True, gc=False, cache_hash=True):
    """A recorder's title with the address and the subject that a browser's history gives it."""

    recorded_id: int = 0

    def subject_ids(self) -> tuple[int, ...]:
        return self.subject_id(), self.recorded_id


@lru_cache(8192)
def _subject_id(title: Title) -> int:
    return digest_of(title.subject_key())


NO_TITLE = Title()
Test = Callable[[Title], bool]


def title_of(source: str, frame: Frame, stats: TitleStats) -> Title:
    device = frame.device or source
    return Title(source, device, frame.app, frame.site, stats.title, stats.url, stats.kind, stats.entity, stats.subject)


class Span(Struct, gc=False):
    """An unbroken stretch of one title on one monitor, or a piece that was cut from one."""

    day: str
    title: Title
    start: int
    end: int
    # From start to end, and the parts of that with input and long without.
    time: int
    engaged: int
    idle: int
    monitor: str
    # The `frame_order` of the frame that holds it, or that it interrupts.
    frame: tuple[int, str, int]
    # When the title came up. A piece keeps that of its span.
    since: int
    # Its marks as JSON, counted from `since`. Empty when they tell no more than `engaged` and `idle` do.
    marks: str
    # Its time if it has these moments among all monitors and devices, and otherwise 0. Set by `share_out`.
    wall: int = 0
    # These are set for a timesheet. The project is empty for none.
    project: str = ""
    basis: Basis = "measured"
    # The number of its work block: 0 outside any, -1 within a correction.
    block: int = 0
    # The id of the correction that covers it.
    correction: str = ""
    # The user has said that it belongs to no project.
    declined: bool = False

    @property
    def uid(self) -> str:
        return uid_at(*self.frame)

    def uses(self) -> list[Mark]:
        """Its marks, counted from the epoch."""
        if self.marks:
            return [(self.since + start, self.since + end, use) for start, end, use in _MARKS.decode(self.marks)]
        return [(self.start, self.end, ENGAGED if self.engaged else IDLE)] if self.engaged or self.idle else []

    def cut(self, start: int, end: int) -> Self:
        """The piece from `start` up to `end`, which lie within it."""
        piece = replace(self)
        piece.start, piece.end = start, end
        piece.time = time = end - start
        piece.wall = self.wall and time
        if not self.marks:
            piece.engaged, piece.idle = self.engaged and time, self.idle and time
            return piece
        times, start, end = [0, 0, 0], start - self.since, end - self.since
        for first, after, use in _MARKS.decode(self.marks):
            if first < end and start < after:
                times[use] += (end if end < after else after) - (start if start > first else first)
        piece.engaged, piece.idle = times[ENGAGED], times[IDLE]
        return piece


class FramedSpan(Span, kw_only=True, gc=False):
    """A span with what only its frame knows, such as the snapshots behind it.

    A title within a frame is a *visit*. One that earned no time has a span of no length, so that it can be found.
    """

    # The frame, and the frame again or its interruption.
    host: Frame
    stay: Frame
    visit: TitleStats


S = TypeVar("S", bound=Span)


class Excerpt(Struct):
    """A period's spans that pass a filter, day by day."""

    period: Period
    spans: list[FramedSpan]
    # The time that is excluded or forgotten, with each monitor counted.
    private: int
    session_gap: int
    calendar: Calendar
    # By source: clock times are local to where they were recorded.
    calendars: Mapping[str, Calendar]


def _marks_within(marks: Sequence[Mark], start: int, end: int) -> tuple[int, int, str]:
    """A span's `engaged`, `idle` and `marks`."""
    if len(marks) == 1 and marks[0] == (start, end, ENGAGED):
        return end - start, 0, ""
    own = marks[bisect_left(marks, (start,)) : bisect_left(marks, (end,))]
    times = [0, 0, 0]
    for first, after, use in own:
        times[use] += after - first
    is_plain = not own or (len(own) == 1 and end - start in (times[ENGAGED], times[IDLE]))
    text = b"" if is_plain else msgspec.json.encode([(first - start, after - start, use) for first, after, use in own])
    return times[ENGAGED], times[IDLE], text.decode()


def spans_of(day: Day, near: Period | None = None) -> list[FramedSpan]:
    """The spans of the day's frames, visit by visit. With `near`, only of the frames that touch that period."""
    spans: list[FramedSpan] = []
    for host in day.frames:
        if near and (host.start >= near.end or max(host.end, host.spans[-1][1]) < near.start):
            continue
        order = frame_order(host)
        for stay in (host, *host.interruptions):
            for visit in stay.titles:
                title = title_of(day.source, stay, visit)
                for start, end in visit.spans or [(visit.first, visit.first)]:
                    engaged, idle, marks = _marks_within(visit.marks, start, end) if visit.marks else (0, 0, "")
                    row = (day.day, title, start, end, end - start, engaged, idle, stay.monitor, order, start, marks)
                    spans.append(FramedSpan(*row, host=host, stay=stay, visit=visit))
    return spans


def clip(spans: Iterable[S], period: Period) -> list[S]:
    """As much of the spans as lies in the period."""
    start, end = period.start, period.end
    return [
        each if start <= each.start and each.end <= end else each.cut(max(start, each.start), min(end, each.end))
        for each in spans
        if each.start < end and (start < each.end or start == each.start)
    ]


def cut_at(spans: Iterable[S], instants: Sequence[int]) -> Iterator[S]:
    """The same time, in spans of which none runs across one of these ordered instants."""
    for span in spans:
        for instant in instants[bisect_left(instants, span.start + 1) : bisect_left(instants, span.end)]:
            yield span.cut(span.start, instant)
            span = span.cut(instant, span.end)
        yield span


def seen_between(visit: Sequence[FramedSpan]) -> tuple[int, int]:
    """When a visit first and last had a snapshot; where a period cuts the visit, the edge of what is left."""
    stats, end = visit[0].visit, visit[-1].end
    is_cut = bool(stats.spans) and (visit[0].start > stats.spans[0][0] or end < stats.spans[-1][1])
    return (visit[0].start, max(visit[0].start, min(end, stats.last))) if is_cut else (stats.first, stats.last)


def visits_of(spans: Iterable[FramedSpan]) -> list[list[FramedSpan]]:
    """The spans of each visit."""
    visits: dict[int, list[FramedSpan]] = {}
    for span in spans:
        visits.setdefault(id(span.visit), []).append(span)
    return list(visits.values())
