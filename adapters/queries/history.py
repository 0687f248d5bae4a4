"""Questions over many days: patterns, search and range summaries."""

from collections.abc import Iterator
from functools import partial

from ...dataflows.job import Feed
from ...events.errors import DayfoldError
from ...events.time import Window
from ...projections.attribution import actions_of
from ...projections.document import Json
from ...projections.patterns import Counts, count_day, count_texts, patterns_of
from ...projections.search import hits_in, index_matches, terms_of
from ...projections.totals import GROUPINGS, Totals, summarize, totals_of
from ..memory import Memory
from .activity import with_staleness
from .typed_text import Layout, typed_texts
from .windows import check_number, range_of

DEFAULT_HITS = 20


def _count(memory: Memory, feed: Feed, day: str, window: Window) -> Counts:
    settings = feed.settings
    events = memory.events(feed, memory.part_of(feed, day, window) or settings.calendar.window(day))
    frames = memory.day(feed, day, window).frames
    clicks = actions_of(events, settings, ops=("click",))
    return count_day(clicks, events.snapshots, frames, settings.calendar, settings.session_gap)


def patterns(memory: Memory, window: Window, *, include_text: bool = False, layout: Layout = None) -> list[Json]:
    def days() -> Iterator[Counts]:
        for feed in memory.feeds:
            for day in memory.day_names(feed, window):
                count = partial(_count, memory, feed, day, window)
                yield (count() if memory.part_of(feed, day, window) else memory.cached(feed, day, "patterns", count))
        if include_text:
            typed = [each for each in memory.actions(window) if each.op == "text"]
            yield count_texts(typed_texts(memory, typed, layout).values())

    return patterns_of(days())


def _sealed(memory: Memory, feed: Feed, days: list[str], window: Window) -> set[str]:
    """The days for which what was stored at sealing can stand in: sealed, and wholly in the window."""
    if not days or not memory.is_projected(feed):
        return set()
    edges = {day for day in (days[0], days[-1]) if memory.part_of(feed, day, window)}
    return {each.day for each in memory.reader.day_records(feed.name, (days[0], days[-1])) if each.digest} - edges


def search(memory: Memory, query: str, window: Window, *, limit: int = DEFAULT_HITS, offset: int = 0) -> Json:
    """Newest first. It reads days only until the page is full, and says how many it has not read."""
    terms = terms_of(query)
    check_number("limit", limit, 1, 10_000)
    check_number("offset", offset, 0, 10_000_000)
    candidates: dict[str, list[tuple[Feed, bool]]] = {}
    for feed in memory.feeds:
        days = memory.day_names(feed, window)
        sealed = _sealed(memory, feed, days, window)
        likely = memory.reader.days_with(feed.name, (days[0], days[-1]), terms) if sealed else set[str]()
        for day in days:
            if day in likely or day not in sealed:
                candidates.setdefault(day, []).append((feed, day in sealed))
    hits: list[Json] = []
    unread = sorted(candidates)
    while unread and len(hits) <= offset + limit:
        day, found = unread.pop(), list[Json]()
        for feed, is_sealed in candidates[day]:
            if not is_sealed or index_matches(memory.reader.words(feed.name, day), terms):
                own = hits_in(memory.day(feed, day, window), terms, feed.settings.calendar)
                found += [hit | {"source": feed.name} for hit in own] if len(memory.feeds) > 1 else own
        hits += sorted(found, key=lambda hit: hit["last_utc"], reverse=True)
    answer: Json = {"query": query, **range_of(window), "hits": hits[offset : offset + limit]}
    if len(hits) > offset + limit:
        answer["next_offset"] = offset + limit
        answer["omitted"] = {"hits": len(hits) - offset - limit, "older_days_that_may_match": len(unread)}
    return with_staleness(memory, answer)


def summary(memory: Memory, window: Window, by: str = "app") -> Json:
    categories = memory.config.file.categories
    if by not in GROUPINGS:
        raise DayfoldError(f"cannot group by {by[:40]!r}; use one of: {', '.join(GROUPINGS)}")
    if by == "category" and not categories:
        raise DayfoldError("no categories are set; add [[categories]] to the config file, or group by app")
    titles = by == "category" and any(category.titles for category in categories)

    def days() -> Iterator[tuple[str, Totals]]:
        for feed in memory.feeds:
            names = memory.day_names(feed, window)
            sealed = set[str]() if titles else _sealed(memory, feed, names, window)
            stored = memory.reader.totals(feed.name, (names[0], names[-1])) if sealed else {}
            for day in names:
                if day in sealed and day in stored:
                    yield day, stored[day]
                else:
                    yield day, totals_of(memory.day(feed, day, window).frames, titles=titles)

    return with_staleness(memory, range_of(window) | summarize(days(), by, categories))
