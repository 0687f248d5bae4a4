"""Search over all history."""

from ...events.time import Period
from ...projections.document import Json
from ...projections.search import hits_in, index_matches, terms_of
from ...projections.settings import SourceConfig
from .activity import with_staleness
from .reader import ActivityReader
from .selection import check_number, range_of

DEFAULT_HITS = 20


def search(reader: ActivityReader, query: str, period: Period, *, limit: int = DEFAULT_HITS, offset: int = 0) -> Json:
    """Newest first. It reads days only until the page is full, and says how many it has not read."""
    terms = terms_of(query)
    check_number("limit", limit, 1, 10_000)
    check_number("offset", offset, 0, 10_000_000)
    candidates: dict[str, list[tuple[SourceConfig, bool]]] = {}
    for source in reader.sources:
        days = reader.day_names(source, period)
        sealed = reader.sealed_days(source, days, period)
        likely = reader.store.days_with(source.name, (days[0], days[-1]), terms) if sealed else set[str]()
        for day in days:
            if day in likely or day not in sealed:
                candidates.setdefault(day, []).append((source, day in sealed))
    hits: list[Json] = []
    unread = sorted(candidates)
    while unread and len(hits) <= offset + limit:
        day, found = unread.pop(), list[Json]()
        for source, is_sealed in candidates[day]:
            if not is_sealed or index_matches(reader.store.words(source.name, day), terms):
                own = hits_in(reader.day(source, day, period), terms, source.settings.calendar)
                found += [hit | {"source": source.name} for hit in own] if len(reader.sources) > 1 else own
        hits += sorted(found, key=lambda hit: hit["last_utc"], reverse=True)
    answer: Json = {"query": query, **range_of(period), "hits": hits[offset : offset + limit]}
    if len(hits) > offset + limit:
        answer["next_offset"] = offset + limit
        answer["omitted"] = {"hits": len(hits) - offset - limit, "older_days_that_may_match": len(unread)}
    return with_staleness(reader, answer)
