"""Search over all history."""

from collections import Counter

from ...events.time import Period, minutes
from ...projections.ledger.filters import Filter
from ...projections.ledger.search import Found, Hit, OmittedHits, hit_key, hits_in
from ...projections.ledger.total import Total, whole
from .caveats import about
from .ledger import each_day
from .reader import ActivityReader
from .selection import check_number

DEFAULT_HITS = 20


def search(reader: ActivityReader, query: str, period: Period, *, limit: int = DEFAULT_HITS, offset: int = 0) -> Found:
    """Newest first. The totals come from the days' totals; frames are read only for the days of this page."""
    check_number("limit", limit, 1, 10_000)
    check_number("offset", offset, 0, 10_000_000)
    only, days, counts = Filter(match=query), list[Total](), Counter[str]()
    test = reader.test(only)
    for titles in filter(None, each_day(reader, period, lambda day: day.titles(only))):
        days.append(whole(titles))
        counts[titles[0].day] = len({hit_key(row.title) for row in titles})

    unread, skip = sorted(counts), offset
    while unread and counts[unread[-1]] <= skip:
        skip -= counts[unread.pop()]
    hits: list[Hit] = []
    while unread and len(hits) < skip + limit:
        for spans in each_day(reader, period, lambda day: day.framed_spans(test), [unread.pop()]):
            hits += hits_in(spans, reader.calendars, reader.projects)

    both = whole(days)
    answer = Found(
        query=query,
        total_hits=counts.total(),
        total_minutes=minutes(both.time),
        wall_minutes=minutes(both.wall),
        total_days=len(counts),
        hits=hits[skip : skip + limit],
    )
    if (more := counts.total() - offset - limit) > 0:
        answer.next_offset, answer.omitted = offset + limit, OmittedHits(more, len(unread))
    return about(reader, period, answer)
