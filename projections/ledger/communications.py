"""Mail and messaging surfaces, with the window titles seen on each."""

from collections import Counter
from collections.abc import Callable, Collection

from ...events.time import minutes
from ..fold.frames import Activity, Frame, TitleStats
from ..subjects.pages import COMMUNICATION_KINDS
from .document import Json, evidence_of
from .title_totals import hosts_by_name, titles_in

MAX_TITLES = 30
SCOPE = "window titles only; no message body is read"

_BY_SUBJECT = {"email": "email", "channel": "messaging", "person": "messaging"} | {
    kind: kind for kind in COMMUNICATION_KINDS
}


def _kind(stats: TitleStats) -> str:
    """By the URL where it tells, and otherwise by the title and the app."""
    return stats.kind if stats.kind in COMMUNICATION_KINDS else _BY_SUBJECT.get(stats.subject.kind, "")


def communications_of(activity: Activity, kinds: Collection[str]) -> list[Json]:
    """One entry for each kind, app and site, in the order first seen. The latest titles are the ones kept."""
    surfaces: dict[tuple[str, str, str, str, str], list[tuple[Frame, TitleStats]]] = {}
    hosts = hosts_by_name(titles_in(activity.frames))
    for host in activity.frames:
        for frame, stats in titles_in([host]):
            if (kind := _kind(stats)) in kinds:
                site = frame.site or hosts.get(stats.subject.site_name, "")
                site_name = "" if site else stats.subject.site_name
                surfaces.setdefault((kind, frame.app, site, site_name, host.source), []).append((frame, stats))
    entries: list[Json] = []
    for (kind, app, site, site_name, source), visits in surfaces.items():
        place = {"site": site, "site_name": site_name, "source": source if len(activity.calendars) > 1 else ""}
        entry: Json = {"kind": kind, "app": app} | {name: value for name, value in place.items() if value}
        entries.append(entry | _surface(visits, activity.calendars[source].clock))
    return entries


def _surface(visits: list[tuple[Frame, TitleStats]], clock: Callable[[int], str]) -> Json:
    by_title: dict[str, list[tuple[Frame, TitleStats]]] = {}
    dwell: Counter[tuple[str, str]] = Counter()
    for frame, stats in sorted(visits, key=lambda visit: visit[1].first):
        if stats.title:
            by_title.setdefault(stats.title, []).append((frame, stats))
        if stats.subject.name:
            dwell[stats.subject.kind, stats.subject.name] += stats.dwell
    latest = set(sorted(by_title, key=lambda title: -max(stats.last for _, stats in by_title[title]))[:MAX_TITLES])
    entry: Json = {
        "first": clock(min(stats.first for _, stats in visits)),
        "last": clock(max(stats.last for _, stats in visits)),
        "frames_analyzed": sum(stats.count for _, stats in visits),
        "minutes": minutes(sum(stats.dwell for _, stats in visits)),
        "subjects": [
            {"kind": kind, "name": name, "minutes": minutes(own)} for (kind, name), own in dwell.most_common(MAX_TITLES)
        ],
        "titles": [_title(title, own, clock) for title, own in by_title.items() if title in latest],
        "scope": SCOPE,
    }
    omitted = {"omitted_subjects": len(dwell) - MAX_TITLES, "omitted_titles": len(by_title) - MAX_TITLES}
    return entry | {name: count for name, count in omitted.items() if count > 0}


def _title(title: str, visits: list[tuple[Frame, TitleStats]], clock: Callable[[int], str]) -> Json:
    frame, first = visits[0]
    low, high = min(stats.low_id for _, stats in visits), max(stats.high_id for _, stats in visits)
    return (
        {"text": title}
        | ({"subject": first.subject.name} if first.subject.name else {})
        | {
            "first": clock(first.first),
            "last": clock(max(stats.last for _, stats in visits)),
            "count": sum(stats.count for _, stats in visits),
            "evidence": evidence_of(low, high, frame.pruned),
        }
    )
