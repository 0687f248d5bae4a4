"""Search over all history."""

from ...events.time import Window
from ...projections.document import Json
from ...projections.search import hits_in, index_matches, terms_of
from ...projections.settings import Feed
from .activity import with_staleness
from .reader import Memory
from .selection import check_number, range_of

DEFAULT_HITS = 20


def search(memory: Memory, query: str, window: Window, *, limit: int = DEFAULT_HITS, offset: int = 0) -> Json:
    """Newest first. It reads days only until the page is full, and says how many it has not read."""
    terms = terms_of(query)
    check_number("limit", limit, 1, 10_000)
    check_number("offset", offset, 0, 10_000_000)
    candidates: dict[str, list[tuple[Feed, bool]]] = {}
    for feed in memory.feeds:
        days = memory.day_names(feed, window)
        sealed = memory.sealed_days(feed, days, window)
        likely = memory.store.days_with(feed.name, (days[0], days[-1]), terms) if sealed else set[str]()
        for day in days:
            if day in likely or day not in sealed:
                candidates.setdefault(day, []).append((feed, day in sealed))
    hits: list[Json] = []
    unread = sorted(candidates)
    while unread and len(hits) <= offset + limit:
        day, found = unread.pop(), list[Json]()
        for feed, is_sealed in candidates[day]:
            if not is_sealed or index_matches(memory.store.words(feed.name, day), terms):
                own = hits_in(memory.day(feed, day, window), terms, feed.settings.calendar)
                found += [hit | {"source": feed.name} for hit in own] if len(memory.feeds) > 1 else own
        hits += sorted(found, key=lambda hit: hit["last_utc"], reverse=True)
    answer: Json = {"query": query, **range_of(window), "hits": hits[offset : offset + limit]}
    if len(hits) > offset + limit:
        answer["next_offset"] = offset + limit
        answer["omitted"] = {"hits": len(hits) - offset - limit, "older_days_that_may_match": len(unread)}
    return with_staleness(memory, answer)
