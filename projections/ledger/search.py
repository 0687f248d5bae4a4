"""Full-text search by folded substring, which needs no word breaks and so works in any script."""

from collections.abc import Hashable, Sequence

from ...events.time import Calendar, minutes, utc_text
from ..fold.frames import Day, Frame, TitleStats
from ..settings.projects import Projects
from ..settings.words import searchable
from ..subjects import Subject
from .document import Json, evidence_of
from .title_totals import Test, subject_key, title_totals, titles_in


def index_of(frames: Sequence[Frame]) -> str:
    """A day's searchable text: one line for each of its `title_totals`, in their order."""
    return "\n".join(
        [
            searchable(each.app, each.site, each.title, each.url, each.entity, each.subject)
            for each in title_totals(frames)
        ]
    )


def matching_lines(index: str, terms: Sequence[str]) -> list[int]:
    first, *rest = terms
    lines = enumerate(index.split("\n"))
    return [position for position, line in lines if first in line and all(term in line for term in rest)]


def hit_key(app: str, site: str, title: str, entity: str, subject: Subject) -> Hashable:
    """A day has one hit for each subject; without one, for each title and page."""
    return subject_key(app, site, subject) if subject.name else (app, site, title, entity)


def hits_in(day: Day, test: Test, calendar: Calendar, projects: Projects) -> list[Json]:
    """The day's hits, the last seen first."""
    found: dict[Hashable, list[tuple[Frame, Frame, TitleStats]]] = {}
    for host in day.frames:
        for frame, stats in titles_in([host], test):
            key = hit_key(frame.app, frame.site, stats.title, stats.entity, stats.subject)
            found.setdefault(key, []).append((host, frame, stats))
    hits: list[Json] = []
    for visits in found.values():
        host, frame, stats = max(visits, key=lambda visit: visit[2].dwell)
        # A browser names a page a moment before its URL is known.
        _, page_frame, page = max(visits, key=lambda visit: (bool(visit[2].url), visit[2].dwell))
        last = max(visit[2].last for visit in visits)
        hit: Json = {
            "day": day.day,
            "app": frame.app,
            "site": page_frame.site,
            "site_name": stats.subject.site_name,
            "subject": stats.subject.name,
            "subject_kind": stats.subject.kind,
            "project": projects.of(frame.app, frame.site, stats.title, stats.subject),
            "title": stats.title,
            "kind": page.kind,
            "entity": page.entity,
            "url": page.url,
            "first": calendar.clock(min(visit[2].first for visit in visits)),
            "last": calendar.clock(last),
            "last_utc": utc_text(last),
            "minutes": minutes(sum(visit[2].dwell for visit in visits)),
            "visits": len({visit[1].key for visit in visits}),
            # The longest visit.
            "uid": host.uid,
            "evidence": evidence_of(stats.low_id, stats.high_id, frame.pruned),
        }
        hits.append({key: value for key, value in hit.items() if value != ""})
    return sorted(hits, key=lambda hit: hit["last_utc"], reverse=True)
