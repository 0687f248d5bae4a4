"""Full-text search by folded substring, which needs no word breaks and so works in any script."""

import re
from collections.abc import Sequence

from ..events.errors import DayfoldError
from ..events.text import clean, fold
from ..events.time import Calendar, minutes, utc_text
from .document import Json, evidence_of
from .frames import Day, Frame, Seen, with_interruptions

MAX_QUERY = 500
MAX_TERMS = 20


def terms_of(query: str) -> list[str]:
    """Words, and phrases in double quotes. A hit holds them all."""
    if len(query) > MAX_QUERY:
        raise DayfoldError(f"the query is over {MAX_QUERY} characters; search for a few words")
    pieces = re.findall(r'"([^"]*)"|([^\s"]+)', fold(clean(query, MAX_QUERY)))
    terms = [term for phrase, word in pieces if (term := (phrase or word).strip())]
    if not 0 < len(terms) <= MAX_TERMS:
        raise DayfoldError(f"give 1 to {MAX_TERMS} words from a title, site or page to search for")
    return terms


def _line(frame: Frame, seen: Seen) -> str:
    return f"{seen.title}\t{seen.entity}\t{frame.site}\t{frame.app}"


def index_of(frames: Sequence[Frame]) -> str:
    """A day's searchable text: one line for each thing that was seen."""
    lines = {_line(frame, seen) for frame in with_interruptions(frames) for seen in frame.seen}
    return "\n".join(map(fold, sorted(lines)))


def index_matches(index: str, terms: Sequence[str]) -> bool:
    first, *rest = terms
    return any(all(term in line for term in rest) for line in index.split("\n") if first in line)


def hits_in(day: Day, terms: Sequence[str], calendar: Calendar) -> list[Json]:
    """One hit for each matching title and page of the day, the last seen first."""
    found: dict[str, list[tuple[Frame, Frame, Seen]]] = {}
    for host in day.frames:
        for frame in (host, *host.interruptions):
            for seen in frame.seen:
                found.setdefault(_line(frame, seen), []).append((host, frame, seen))
    hits: list[Json] = []
    for line, places in found.items():
        folded = fold(line)
        if not all(term in folded for term in terms):
            continue
        host, frame, seen = max(places, key=lambda place: place[2].dwell)
        first = min(place[2].first for place in places)
        last = max(place[2].last for place in places)
        hit: Json = {
            "day": day.day,
            "app": frame.app,
            "site": frame.site,
            "title": seen.title,
            "kind": seen.kind,
            "entity": seen.entity,
            "first": calendar.clock(first),
            "last": calendar.clock(last),
            "last_utc": utc_text(last),
            "minutes": minutes(sum(place[2].dwell for place in places)),
            "visits": len(places),
            # The longest visit.
            "uid": host.uid,
            "evidence": evidence_of(seen.low_id, seen.high_id, frame.pruned),
        }
        hits.append({key: value for key, value in hit.items() if value != ""})
    return sorted(hits, key=lambda hit: hit["last_utc"], reverse=True)
