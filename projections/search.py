"""Full-text search by folded substring, which needs no word breaks and so works in any script."""

import re
from collections.abc import Sequence
from urllib.parse import unquote_plus

from ..events.errors import DayfoldError
from ..events.model import View
from ..events.text import clean, normalize
from ..events.time import Calendar, minutes, utc_text
from .document import Json, evidence_of
from .frames import Day, Frame, TitleStats, with_interruptions
from .settings import Settings
from .subjects import Subject, app_name

MAX_QUERY = 500
MAX_TERMS = 20


def terms_of(query: str) -> list[str]:
    """Words, and phrases in double quotes. A hit holds them all."""
    if len(query) > MAX_QUERY:
        raise DayfoldError(f"the query is over {MAX_QUERY} characters; search for a few words")
    pieces = re.findall(r'"([^"]*)"|([^\s"]+)', normalize(clean(query, MAX_QUERY)))
    terms = [term for phrase, word in pieces if (term := (phrase or word).strip())]
    if not 0 < len(terms) <= MAX_TERMS:
        raise DayfoldError(f"give 1 to {MAX_TERMS} words from a title, site or page to search for")
    return terms


def _line(frame: Frame, stats: TitleStats) -> str:
    return f"{stats.title}\t{stats.entity}\t{frame.site}\t{frame.app}"


def searchable(app: str, site: str, title: str, url: str, entity: str, subject: Subject) -> str:
    """All the text by which a title within a frame can be found, normalized, as one line."""
    address = clean(unquote_plus(url), len(url)) if "%" in url or "+" in url else ""
    parts = (title, entity, site, app, app_name(app), subject.name, subject.project, subject.site_name, url, address)
    return normalize("\t".join(dict.fromkeys(parts)))


def searchable_text(view: View, settings: Settings) -> str:
    """What `search` looks through for a snapshot."""
    entity = (settings.pages.parse(view.url).entity or "") if view.url else ""
    return searchable(view.app, view.site, view.title, view.url, entity, settings.subjects.classify(view))


def index_of(frames: Sequence[Frame]) -> str:
    """A day's searchable text: one line for each thing that was seen."""
    lines = {_line(frame, stats) for frame in with_interruptions(frames) for stats in frame.titles}
    return "\n".join(map(normalize, sorted(lines)))


def index_matches(index: str, terms: Sequence[str]) -> bool:
    first, *rest = terms
    return any(all(term in line for term in rest) for line in index.split("\n") if first in line)


def hits_in(day: Day, terms: Sequence[str], calendar: Calendar) -> list[Json]:
    """One hit for each matching title and page of the day, the last seen first."""
    found: dict[str, list[tuple[Frame, Frame, TitleStats]]] = {}
    for host in day.frames:
        for frame in (host, *host.interruptions):
            for stats in frame.titles:
                found.setdefault(_line(frame, stats), []).append((host, frame, stats))
    hits: list[Json] = []
    for line, places in found.items():
        folded = normalize(line)
        if not all(term in folded for term in terms):
            continue
        host, frame, stats = max(places, key=lambda place: place[2].dwell)
        first = min(place[2].first for place in places)
        last = max(place[2].last for place in places)
        hit: Json = {
            "day": day.day,
            "app": frame.app,
            "site": frame.site,
            "title": stats.title,
            "kind": stats.kind,
            "entity": stats.entity,
            "first": calendar.clock(first),
            "last": calendar.clock(last),
            "last_utc": utc_text(last),
            "minutes": minutes(sum(place[2].dwell for place in places)),
            "visits": len(places),
            # The longest visit.
            "uid": host.uid,
            "evidence": evidence_of(stats.low_id, stats.high_id, frame.pruned),
        }
        hits.append({key: value for key, value in hit.items() if value != ""})
    return sorted(hits, key=lambda hit: hit["last_utc"], reverse=True)
