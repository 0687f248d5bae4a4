"""The paper's three rules, each a state machine over one monitor's day.

`feed` returns what can no longer change. `finish` returns the rest as if nothing more will come, and leaves
the state alone. A machine never alters what it was fed or has returned, so `fork` is a shallow copy.
"""

from collections.abc import Sequence
from copy import copy
from typing import Any, Protocol, Self

from msgspec.structs import replace

from ...events.model import View
from ...events.time import MINUTE, merge_spans
from ..recognise.apps import same_app
from ..settings.settings import Settings
from ..subjects import Subject
from .attribution import AttributedSnapshot
from .dwell import dwell_of
from .frames import ENGAGED, IDLE, WATCHING, Frame, Mark, TitleStats
from .presence import IDLE_AFTER, LONGEST_UNTOUCHED

# A snapshot, its dwell, and the silence after it (None at the end of the stream).
WithDwell = tuple[AttributedSnapshot, int, int | None]


class Machine(Protocol):
    def __init__(self, settings: Settings, monitor: str) -> None: ...
    def feed(self, items: Sequence[Any], /) -> list[Any]: ...
    def finish(self) -> list[Any]: ...
    def fork(self) -> Self: ...


class Dwell:
    """Credits each snapshot the time to its monitor's next one, up to the cap; nothing across a gap.

    A call or a video that is left untouched for too long becomes idle here.
    """

    def __init__(self, settings: Settings, monitor: str) -> None:
        self._settings = settings
        self._waiting: AttributedSnapshot | None = None
        self._watched_since = 0

    def feed(self, snapshots: Sequence[AttributedSnapshot], /) -> list[WithDwell]:
        settings, waiting = self._settings, self._waiting
        with_dwell: list[WithDwell] = []
        for snapshot in snapshots:
            if waiting is not None:
                dwell = dwell_of(waiting.time, waiting.until, snapshot.time, settings)
                # An interval's silence begins at its stated end.
                with_dwell.append((waiting, dwell, snapshot.time - waiting.time - (dwell if waiting.until else 0)))
            waiting = self._bounded(snapshot, waiting) if snapshot.watched else snapshot
        self._waiting = waiting
        return with_dwell

    def _bounded(self, snapshot: AttributedSnapshot, before: AttributedSnapshot | None) -> AttributedSnapshot:
        if not (before and before.watched and snapshot.time - before.time <= self._settings.session_gap):
            self._watched_since = snapshot.time - IDLE_AFTER
        if snapshot.time - self._watched_since < LONGEST_UNTOUCHED:
            return snapshot
        return replace(snapshot, idle=((snapshot.time, snapshot.time + self._settings.dwell_cap),))

    def finish(self) -> list[WithDwell]:
        last = self._waiting
        return [] if last is None else [(last, dwell_of(last.time, last.until, None, self._settings), None)]

    def fork(self) -> Self:
        return copy(self)


def shown_in(view: View, behind: dict[str, View], settings: Settings) -> View:
    """The view that gives a monitor's next snapshot its subject. `behind` keeps each app's last that was no dialog."""
    if not view.app:
        # The hidden window may be the one behind the next dialog.
        behind.clear()
        return view
    last = behind.get(view.app)
    if last and last != view and settings.subjects.lies_over(view, last):
        return last
    behind[view.app] = view
    return view


class SessionGap:
    """Cuts the stream into segments wherever the (app, site) changes or the silence exceeds the gap."""

    def __init__(self, settings: Settings, monitor: str) -> None:
        self._gap, self._parse, self._monitor = settings.session_gap, settings.pages.parse, monitor
        self._settings, self._subjects = settings, settings.subjects
        self._open: list[WithDwell] = []
        # For each open snapshot, the view that gives its subject: its own, or that of the window behind a dialog.
        self._about: list[View] = []
        self._behind: dict[str, View] = {}
        self._opened_by = "start"
        # Chrome.exe and chrome.exe are one app, spelt as it was first.
        self._spellings: dict[str, str] = {}

    def feed(self, stream: Sequence[WithDwell], /) -> list[Frame]:
        segments: list[Frame] = []
        current = self._open[0][0].view if self._open else None
        for item in stream:
            snapshot, _, silence = item
            view = snapshot.view
            if current is None:
                current = view
            elif view is not current and (view.site != current.site or not same_app(view.app, current.app)):
                segments.append(self._close("context_switch"))
                current = view
            is_same = self._open and self._open[-1][0].view is view
            self._about.append(self._about[-1] if is_same else shown_in(view, self._behind, self._settings))
            self._open.append(item)
            if silence is None or silence > self._gap:
                segments.append(self._close("session_gap"))
                current = None
        return segments

    def finish(self) -> list[Frame]:
        return [self._segment()] if self._open else []

    def fork(self) -> Self:
        twin = copy(self)
        twin._open, twin._spellings = list(self._open), dict(self._spellings)
        twin._about, twin._behind = list(self._about), dict(self._behind)
        return twin

    def _close(self, cause: str) -> Frame:
        segment = self._segment()
        self._open, self._about, self._opened_by = [], [], cause
        return segment

    def _segment(self) -> Frame:
        first, (last, last_dwell, _) = self._open[0][0], self._open[-1]
        keys = clicks = copies = pastes = total = 0
        by_view: dict[tuple[View, View], TitleStats] = {}
        spans: list[tuple[int, int]] = []
        span_start = span_end = first.time
        for (snapshot, dwell, _), about in zip(self._open, self._about, strict=True):
            time, row = snapshot.time, snapshot.id
            stats = by_view.get((snapshot.view, about))
            if stats is None:
                stats = by_view[snapshot.view, about] = self._empty_stats(snapshot, self._subjects.classify(about))
            stats.count += 1
            stats.dwell += dwell
            stats.last = time
            if stats.spans and stats.spans[-1][1] == time:
                stats.spans[-1] = (stats.spans[-1][0], time + dwell)
            elif dwell:
                stats.spans.append((time, time + dwell))
            if row > stats.high_id:
                stats.high_id = row
            elif row < stats.low_id:
                stats.low_id = row
            total += dwell
            if snapshot.engaged:
                _mark(stats.marks, time, time + dwell, ENGAGED)
                stats.engaged += dwell
                keys += snapshot.keys
                clicks += snapshot.clicks
                copies += snapshot.copies
                pastes += snapshot.pastes
            elif snapshot.untouched:
                _mark(stats.marks, time, time + dwell, WATCHING)
            for start, end in snapshot.idle:
                stats.idle += _mark(stats.marks, start, min(end, time + dwell), IDLE)
            if time != span_end:
                spans.append((span_start, span_end))
                span_start = time
            span_end = time + dwell
        spans.append((span_start, span_end))
        end = last.time + last_dwell if last.until else last.time
        return Frame(
            monitor=self._monitor,
            app=self._spellings.setdefault(first.view.app.casefold(), first.view.app),
            site=first.view.site,
            start=first.time,
            end=end,
            first_id=first.id,
            opened_by=self._opened_by,
            dwell=total,
            keys=keys,
            clicks=clicks,
            copies=copies,
            pastes=pastes,
            titles=list(by_view.values()),
            minutes=sorted({item[0].time // MINUTE for item in self._open}),
            parts=[(first.time, end)],
            spans=spans,
            device=first.device,
        )

    def _empty_stats(self, snapshot: AttributedSnapshot, subject: Subject) -> TitleStats:
        view, time, row = snapshot.view, snapshot.time, snapshot.id
        kind = entity = ""
        if view.url:
            page = self._parse(view.url)
            kind, entity = page.kind, page.entity or ""
        return TitleStats(view.title, kind, entity, 0, 0, 0, time, time, row, row, view.url, subject, [])


def _mark(marks: list[Mark], start: int, end: int, use: int) -> int:
    """Adds the stretch, if it has a length, and returns that."""
    if end <= start:
        return 0
    goes_on = marks and marks[-1][1] == start and marks[-1][2] == use
    marks.append((marks.pop()[0] if goes_on else start, end, use))
    return end - start


class FlickerMerge:
    """Folds A, brief B, A into one A that records B. Greedy from the left; hidden segments end here."""

    def __init__(self, settings: Settings, monitor: str) -> None:
        self._limit = settings.flicker
        # A, B, A, B, ...: the host's parts at even places. An even length means a detour awaits its verdict.
        self._chain: list[Frame] = []

    def feed(self, segments: Sequence[Frame], /) -> list[Frame]:
        frames: list[Frame] = []
        for segment in segments:
            chain, joined = self._chain, segment.opened_by == "context_switch"
            if chain and len(chain) % 2 == 0:
                if joined and segment.app == chain[0].app and segment.site == chain[0].site:
                    chain.append(segment)
                    continue
                frames += _merged(chain[:-1])
                chain = self._chain = chain[-1:]
            if chain and chain[0].app and joined and segment.end - segment.start <= self._limit:
                chain.append(segment)
            else:
                frames += _merged(chain)
                self._chain = [segment]
        return frames

    def finish(self) -> list[Frame]:
        chain = self._chain
        return _merged(chain) if len(chain) % 2 else _merged(chain[:-1]) + _merged(chain[-1:])

    def fork(self) -> Self:
        twin = copy(self)
        twin._chain = list(self._chain)
        return twin


RULES: dict[str, type[Machine]] = {"dwell": Dwell, "session_gap": SessionGap, "flicker_merge": FlickerMerge}


def _merged(chain: list[Frame]) -> list[Frame]:
    if not chain or not chain[0].app:
        return []
    if len(chain) == 1:
        return [copy(chain[0])]
    parts = chain[::2]
    frame = replace(
        chain[0],
        end=parts[-1].end,
        dwell=sum(part.dwell for part in parts),
        keys=sum(part.keys for part in parts),
        clicks=sum(part.clicks for part in parts),
        copies=sum(part.copies for part in parts),
        pastes=sum(part.pastes for part in parts),
        titles=_combine([stats for part in parts for stats in part.titles]),
        minutes=sorted({minute for part in parts for minute in part.minutes}),
        parts=[(part.start, part.end) for part in parts],
        spans=merge_spans(span for part in parts for span in part.spans),
        interruptions=[detour for detour in chain[1::2] if detour.app],
    )
    return [frame]


def _combine(title_stats: list[TitleStats]) -> list[TitleStats]:
    """One entry for each title and URL, in the order first seen. Each part of a frame gives its own in turn."""
    combined: dict[tuple[str, str, Subject], TitleStats] = {}
    for stats in title_stats:
        known = combined.get(key := (stats.title, stats.url, stats.subject))
        if known is None:
            combined[key] = replace(stats, spans=list(stats.spans), marks=list(stats.marks))
            continue
        known.count += stats.count
        known.dwell += stats.dwell
        known.engaged += stats.engaged
        known.idle += stats.idle
        known.last = max(known.last, stats.last)
        known.low_id = min(known.low_id, stats.low_id)
        known.high_id = max(known.high_id, stats.high_id)
        known.spans += stats.spans
        known.marks += stats.marks
    return list(combined.values())
