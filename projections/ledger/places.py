"""Where the time went, by app and by site, with the stays that made it up."""

from collections.abc import Callable, Sequence

from ...events.time import MINUTE, minutes
from .answers import Answer, Entry
from .document import Json, screen_time, top_titles
from .rows import FramedSpan, Title, visits_of
from .total import AppSpellings, site_finder, total, whole


class PlaceRow(Entry, kw_only=True):
    app: str = ""
    site: str = ""
    minutes: float
    # Its frames. An interruption adds time, but is no session.
    sessions: int
    longest_session_min: int
    top_windows: list[str]
    # Each moment once for this row. A moment at which two monitors show two apps is in both rows.
    wall_minutes: float
    engaged_minutes: float
    idle_minutes: float | None = None


class DaySummary(Answer, kw_only=True):
    day: str | None = None
    # As in the document.
    window: Json
    coverage: Json
    apps: list[PlaceRow]
    sites: list[PlaceRow]


def _rows(spans: Sequence[FramedSpan], field: str, name_of: Callable[[Title], str], idle: bool) -> list[PlaceRow]:
    places: dict[str, list[FramedSpan]] = {}
    for span in spans:
        places.setdefault(name_of(span.title), []).append(span)
    totals = {name: whole(own) for name, own in places.items() if name}
    rows: list[PlaceRow] = []
    for name in sorted(totals, key=lambda name: (-totals[name].time, name)):
        own = places[name]
        sessions = total([span for span in own if span.stay is span.host], lambda span: span.frame).values()
        rows.append(
            PlaceRow(
                **{field: name},
                minutes=minutes(totals[name].time),
                sessions=len(sessions),
                longest_session_min=max([each.time for each in sessions], default=0) // MINUTE,
                top_windows=top_titles([visit[0].visit for visit in visits_of(own)]),
                wall_minutes=minutes(screen_time([(span.start, span.end) for span in own])),
                engaged_minutes=minutes(totals[name].engaged),
                idle_minutes=minutes(totals[name].idle) if idle else None,
            )
        )
    return rows


def app_rows(spans: Sequence[FramedSpan], *, idle: bool = True) -> list[PlaceRow]:
    """Most minutes first."""
    spellings = AppSpellings()
    return _rows(spans, "app", lambda title: spellings[title.app], idle)


def site_rows(spans: Sequence[FramedSpan], *, idle: bool = True) -> list[PlaceRow]:
    return _rows(spans, "site", site_finder(spans), idle)
