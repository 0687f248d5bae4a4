"""Mail and messaging surfaces, with the window titles seen on each."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial

from ...events.time import Calendar, minutes
from ..fold.frames import Frame, TitleStats
from ..subjects.pages import COMMUNICATION_KINDS
from .document import Json, evidence_of
from .rows import FramedSpan, Title, visits_of
from .total import AppSpellings, by_subject, site_finder, whole

# Gives the first and last time of some visits.
Seen = Callable[[Sequence[TitleStats]], Json]

MAX_TITLES = 30
SCOPE = "window titles only; no message body is read"

_BY_SUBJECT = {"email": "email", "channel": "messaging", "person": "messaging"} | {
    kind: kind for kind in COMMUNICATION_KINDS
}


def _kind(title: Title) -> str:
    """By the URL where it tells, and otherwise by the title and the app."""
    return title.page_kind if title.page_kind in COMMUNICATION_KINDS else _BY_SUBJECT.get(title.subject.kind, "")


def communications_of(
    spans: Sequence[FramedSpan], calendars: Mapping[str, Calendar], kinds: Collection[str], *, dated: bool
) -> list[Json]:
    """One entry for each kind, app and site, in the order first seen. The latest titles are the ones kept.

    With `dated`, each clock time has its day beside it.
    """
    surfaces: dict[tuple[str, str, str, str], list[FramedSpan]] = {}
    site_of, spellings, hosts = site_finder(spans), AppSpellings(), {span.title.site for span in spans}
    for span in spans:
        if (kind := _kind(title := span.title)) in kinds:
            surfaces.setdefault((kind, spellings[title.app], site_of(title), title.source), []).append(span)
    entries: list[Json] = []
    for (kind, app, site, source), own in surfaces.items():
        place = {"site" if site in hosts else "site_name": site, "source": source if len(calendars) > 1 else ""}
        entry: Json = {"kind": kind, "app": app} | {name: value for name, value in place.items() if value}
        entries.append(entry | _surface(own, partial(_seen, calendars[source], dated)))
    return entries


def _seen(calendar: Calendar, dated: bool, visits: Sequence[TitleStats]) -> Json:
    edges = {"first": min(each.first for each in visits), "last": max(each.last for each in visits)}
    days = {f"{name}_day": calendar.stamp(at)[:10] for name, at in edges.items() if dated}
    return {name: calendar.clock(at) for name, at in edges.items()} | days


def _surface(spans: list[FramedSpan], seen: Seen) -> Json:
    spans = sorted(spans, key=lambda span: span.visit.first)
    visits = [(own[0].stay, own[0].visit) for own in visits_of(spans)]
    by_title: dict[str, list[tuple[Frame, TitleStats]]] = {}
    for frame, stats in visits:
        if stats.title:
            by_title.setdefault(stats.title, []).append((frame, stats))
    subjects = sorted((own for key, own in by_subject(spans).items() if key[0]), key=lambda own: -own.time)
    latest = set(sorted(by_title, key=lambda title: -max(stats.last for _, stats in by_title[title]))[:MAX_TITLES])
    entry: Json = {
        **seen([stats for _, stats in visits]),
        "frames_analyzed": sum(stats.count for _, stats in visits),
        "minutes": minutes(whole(spans).time),
        "subjects": [
            {"kind": own.title.subject.kind, "name": own.title.subject.name, "minutes": minutes(own.time)}
            for own in subjects[:MAX_TITLES]
        ],
        "titles": [_title(title, own, seen) for title, own in by_title.items() if title in latest],
        "scope": SCOPE,
    }
    omitted = {"omitted_subjects": len(subjects) - MAX_TITLES, "omitted_titles": len(by_title) - MAX_TITLES}
    return entry | {name: count for name, count in omitted.items() if count > 0}


def _title(title: str, visits: list[tuple[Frame, TitleStats]], seen: Seen) -> Json:
    frame, first = visits[0]
    low, high = min(stats.low_id for _, stats in visits), max(stats.high_id for _, stats in visits)
    return (
        {"text": title}
        | ({"subject": first.subject.name} if first.subject.name else {})
        | {
            **seen([stats for _, stats in visits]),
            "count": sum(stats.count for _, stats in visits),
            "evidence": evidence_of(low, high, frame.pruned),
        }
    )
