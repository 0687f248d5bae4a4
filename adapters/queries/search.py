"""Search over all history."""

from collections import Counter

from ...events.time import Period, minutes
from ...projections.ledger.document import Json
from ...projections.ledger.filters import Filter
from ...projections.ledger.search import hit_key, hits_in
from ...projections.settings.settings import SourceConfig
from .caveats import with_caveats
from .reader import ActivityReader
from .selection import check_number, range_of
from .titles import matching_titles

DEFAULT_HITS = 20


def search(reader: ActivityReader, query: str, period: Period, *, limit: int = DEFAULT_HITS, offset: int = 0) -> Json:
    """Newest first. The totals come from the days' roll-ups; frames are read only for the days of this page."""
    check_number("limit", limit, 1, 10_000)
    check_number("offset", offset, 0, 10_000_000)
    only, dwell = Filter(match=query), 0
    counts: Counter[str] = Counter()
    sources: dict[str, list[SourceConfig]] = {}
    for source, day, titles in matching_titles(reader, period, only):
        dwell += sum([each.dwell for each in titles])
        counts[day] += len({hit_key(each.app, each.site, each.title, each.entity, each.subject) for each in titles})
        sources.setdefault(day, []).append(source)

    unread, skip = sorted(counts), offset
    while unread and counts[unread[-1]] <= skip:
        skip -= counts[unread.pop()]
    hits: list[Json] = []
    test = only.test(reader.projects)
    while unread and len(hits) < skip + limit:
        day, found = unread.pop(), list[Json]()
        for source in sources[day]:
            own = hits_in(reader.day(source, day, period), test, source.settings.calendar, reader.projects)
            found += [hit | {"source": source.name} for hit in own] if len(reader.sources) > 1 else own
        hits += sorted(found, key=lambda hit: hit["last_utc"], reverse=True)

    totals = {"total_hits": counts.total(), "total_minutes": minutes(dwell), "total_days": len(counts)}
    answer: Json = {"query": query, **range_of(period), **totals}
    if (more := counts.total() - offset - limit) > 0:
        answer |= {"next_offset": offset + limit, "omitted": {"hits": more, "older_days_that_may_match": len(unread)}}
    return with_caveats(reader, answer | {"hits": hits[skip : skip + limit]})
