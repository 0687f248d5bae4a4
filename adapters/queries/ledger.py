"""Reading the ledger: a period's spans or totals, clipped to it and filtered.

Each moment is given to one span before anything is clipped or filtered, so the parts of a whole add up to it.
Where a day has no rows in a view, the same rows are made from its frames.
"""

from bisect import bisect_left
from collections.abc import Callable, Collection, Iterator, Sequence
from operator import attrgetter
from typing import TypeVar

from msgspec.structs import replace

from ...events.time import EARLIEST, LATEST, Period, merge_spans
from ...projections.fold.frames import Day, Frame, with_interruptions
from ...projections.ledger.document import active_minutes
from ...projections.ledger.filters import NO_FILTER, Filter, beside
from ...projections.ledger.overlap import in_front, share_out
from ...projections.ledger.rhythm import Rhythm, rhythm_of
from ...projections.ledger.rows import Excerpt, FramedSpan, S, Span, Title, clip, spans_of
from ...projections.ledger.total import Total, by_hour, by_title
from ...projections.settings.settings import SourceConfig
from ...store.views import search, spans, totals
from .reader import ActivityReader

T = TypeVar("T")

# So many days are read in one snapshot of the store, which bounds memory and holds up no scrubbing for long.
_DAYS_AT_ONCE = 8
_frame_of = attrgetter("frame")
_TOTALS = {spans.VIEW.tag, totals.VIEW.tag, search.VIEW.tag}


def _touching(frames: Sequence[Frame], times: Sequence[tuple[int, int]]) -> list[Frame]:
    """`times` are in order, and apart."""
    ends = [end for _, end in times]
    places = ((frame, bisect_left(ends, frame.start)) for frame in frames)
    return [frame for frame, at in places if at < len(ends) and times[at][0] <= max(frame.end, frame.spans[-1][1])]


class LedgerDay:
    """One day of all the sources that have it, as far as it lies in a period. Use it within `each_day`."""

    def __init__(
        self, reader: ActivityReader, day: str, period: Period, filled: Sequence[tuple[SourceConfig, set[str]]]
    ) -> None:
        self._reader, self.day = reader, day
        self._sources = [source for source, _ in filled]
        self._tags = {source.name: tags for source, tags in filled}
        # The period, unless all of the day lies in it.
        # A day of entered time alone has no source.
        self._cut_to = (
            period if any(reader.part_of(each, day, period) for each in self._sources or reader.sources) else None
        )
        self._has_views = not self._cut_to and all(tags >= _TOTALS for _, tags in filled)
        # What was stored for one capture of a machine does not know what another saw.
        self._is_layered = len(filled) > 1 and len({reader.ranks()[source.name][0] for source in self._sources}) > 1
        self._has_totals = self._has_views and not self._is_layered
        self._days: list[Day] = []
        self._whole: list[Span] = []

    def _frames(self) -> list[Day]:
        self._days = self._days or [self._reader.whole_day(source, self.day) for source in self._sources]
        return self._days

    def narrowed(self, rows: list[S], only: Filter = NO_FILTER) -> list[S]:
        """What lies in the period and passes the filter."""
        if only.near and rows:
            is_meant = self._reader.test(Filter(match=only.near))
            self._whole = self._whole or self.whole_spans()
            rows = beside(rows, self._whole, is_meant or bool)
        rows, test = clip(rows, self._cut_to) if self._cut_to else rows, self._reader.test(only)
        return [span for span in rows if test(span.title)] if test else rows

    def may_have(self, only: Filter) -> bool:
        """False if the totals show that nothing passes, which spares reading the spans."""
        sure = Filter(match=only.near) if only.near else replace(only, project=None)
        if self._is_layered:
            return self._any_source_has(sure)
        return not (sure and self._has_totals) or bool(self.titles(sure, outlines=True))

    def _any_source_has(self, only: Filter, subjects: Collection[int] = ()) -> bool:
        if not (self._has_views and (only.match or subjects)):
            return True
        store, words = self._reader.store, only.wordings
        # A window's title and its visit's address may each hold some of the words.
        return all(
            any(totals.read_titles(store, each.name, self.day, own, subjects) for each in self._sources)
            for own in ([[[term]] for term in words[0]] if len(words) == 1 else [[terms[:1] for terms in words]])
        )

    def whole_spans(self) -> list[Span]:
        """Those of the whole day, whatever the period, and not yet shared out."""
        if self._is_layered:
            return [span for span in self._framed() if span.time]
        if all(spans.VIEW.tag in tags for tags in self._tags.values()):
            return [span for name in self._tags for span in spans.read_spans(self._reader.store, name, self.day)]
        return [span for day in self._frames() for span in spans_of(day) if span.time]

    def _framed(self, near: Period | None = None) -> list[FramedSpan]:
        if self._is_layered:
            return self._reader.layered(self._frames(), list(map(spans_of, self._frames())))
        return [span for day in self._frames() for span in spans_of(day, near)]

    def framed_spans(self, only: Filter = NO_FILTER) -> list[FramedSpan]:
        found = self._framed(self._cut_to)
        if len(self._sources) > 1:
            found.sort(key=_frame_of)
        return self.narrowed(share_out(found), only)

    def spans_with(self, titles: Collection[Title]) -> list[FramedSpan]:
        """As `framed_spans` for a few titles. Only the frames that overlap theirs are cut into spans."""
        if self._is_layered:
            return [span for span in self.framed_spans() if span.title in titles]
        texts, days = {title.text for title in titles}, self._frames()
        visits = (visit for day in days for stay in with_interruptions(day.frames) for visit in stay.titles)
        times = merge_spans((v.first, v.spans[-1][1] if v.spans else v.first) for v in visits if v.title in texts)
        found = [span for day in days for span in spans_of(replace(day, frames=_touching(day.frames, times)))]
        return [span for span in self.narrowed(share_out(sorted(found, key=_frame_of))) if span.title in titles]

    def titles(self, only: Filter, *, outlines: bool = False, subjects: Collection[int] = ()) -> list[Total]:
        """A total for each title that passes the filter, and is of one of the `subjects`, if any are given.

        With `outlines` the caller needs only each `Title.outline`, and may get far fewer rows.
        """
        reader, store = self._reader, self._reader.store
        if only.near or not self._has_totals:
            rows = (
                by_title(self.framed_spans(only))
                if self.may_have(only) and self._any_source_has(NO_FILTER, subjects)
                else []
            )
            return (
                [row for row in rows if any(each in subjects for each in row.title.subject_ids())] if subjects else rows
            )
        if outlines and len(self._sources) == 1 and only.needs_only_outlines(reader.assignments.reads_titles):
            rows = totals.read_places(store, self._sources[0].name, self.day)
        else:
            names = [source.name for source in self._sources]
            rows = [row for name in names for row in totals.read_titles(store, name, self.day, only.wordings, subjects)]
        if rest := reader.test(replace(only, match=None)):
            rows = [row for row in rows if rest(row.title)]
        if rows and len(self._sources) > 1:
            # What was stored for one source does not know which moments another has.
            walls = {row.title: row.wall for row in by_title(in_front(self.whole_spans()))}
            for row in rows:
                row.wall = walls.get(row.title, 0)
        return rows

    def subjects(self) -> list[Total]:
        """A total for each title, with its subject's id as `key`. It may lack the title itself."""
        if self._has_totals and len(self._sources) == 1:
            return totals.read_subjects(self._reader.store, self._sources[0].name, self.day)
        return [replace(row, key=row.title.subject_id()) for row in self.titles(NO_FILTER)]

    def hours(self, only: Filter) -> list[Total]:
        if self._has_totals and len(self._sources) == 1 and not only:
            return totals.read_hours(self._reader.store, self._sources[0].name, self.day)
        return by_hour(self.narrowed(share_out(self.whole_spans()), only), self._reader.calendars)

    def rhythm(self, only: Filter) -> Rhythm | None:
        """None when nothing was in front."""
        if self._has_totals and len(self._sources) == 1 and not only:
            stored = self._reader.store.view_rows(totals.RHYTHMS, self._sources[0].name, self.day)
            return Rhythm._make(stored[0]) if stored else None
        shown = sorted(self.narrowed(in_front(self.whole_spans()), only), key=lambda span: span.start)
        return rhythm_of(shown, self._sources[0].settings)

    def _stored_counts(self) -> list[totals.DayTotalRow]:
        rows = (self._reader.store.view_rows(totals.BY_DAY, source.name, self.day)[0] for source in self._sources)
        return list(map(totals.DayTotalRow._make, rows))

    def active_minutes(self) -> int:
        """Added up over the sources."""
        if self._has_totals:
            return sum(each.active_minutes for each in self._stored_counts())
        if self._is_layered:
            return active_minutes([frame for day in self._frames() for frame in day.frames], self._cut_to)
        return sum(active_minutes(day.frames, self._cut_to) for day in self._frames())

    def private(self) -> int:
        """The time that is excluded or forgotten, with each monitor counted."""
        if self._has_totals:
            return sum(each.private_us for each in self._stored_counts())
        spans = [span for day in self._frames() for own in day.unframed.private_spans.values() for span in own]
        spans = merge_spans(spans) if self._is_layered else spans
        start, end = (self._cut_to.start, self._cut_to.end) if self._cut_to else (EARLIEST, LATEST)
        return sum([max(0, min(end, after) - max(start, first)) for first, after in spans])


def each_day(
    reader: ActivityReader, period: Period, read: Callable[[LedgerDay], T], days: Sequence[str] = ()
) -> Iterator[T]:
    """What `read` gives for each day of the period that has events, in order; or only for these `days` of it."""
    names = {source.name: set(reader.day_names(source, period)) for source in reader.sources}
    days = days or sorted(set[str]().union(*names.values()))
    for first in range(0, len(days), _DAYS_AT_ONCE):
        some = days[first : first + _DAYS_AT_ONCE]
        with reader.store.snapshot():
            tags = [(source, reader.filled(source, (some[0], some[-1]))) for source in reader.sources]
            found = [
                read(LedgerDay(reader, day, period, [(s, own[day]) for s, own in tags if day in names[s.name]]))
                for day in some
            ]
        yield from found


def excerpt(reader: ActivityReader, period: Period, only: Filter = NO_FILTER) -> Excerpt:
    """The period's spans with their frames, all at once."""
    found, private = list[FramedSpan](), 0
    reader.test(only)
    reader.require_few_days(period)
    for own, hidden in each_day(
        reader, period, lambda day: (day.framed_spans(only) if day.may_have(only) else [], day.private())
    ):
        found += own
        private += hidden
    return Excerpt(period, found, private, reader.config.settings.session_gap, reader.calendar, reader.calendars)
