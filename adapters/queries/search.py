"""Search over all history."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cache
from typing import Literal, get_args

from msgspec.structs import replace

from ...events.errors import DayfoldError
from ...events.time import Period, minutes
from ...projections.ledger.filters import NO_FILTER, Filter
from ...projections.ledger.search import DEFAULT_HITS, Found, Hit, OmittedHits, OmittedSimilar, hit_key, hits_in
from ...projections.ledger.similar import Matches, Wording
from ...projections.ledger.total import Total, total, whole
from .caveats import about
from .ledger import each_day
from .reader import ALL_TIME, ActivityReader
from .selection import check_number
from .similar import entries, matches, passing

Order = Literal["newest", "best"]

MOST_SIMILAR, MAX_WORDINGS = 10, 10


def search(
    reader: ActivityReader,
    query: str,
    period: Period,
    *,
    also: Sequence[str] = (),
    within: Filter = NO_FILTER,
    order: str = "newest",
    limit: int = DEFAULT_HITS,
    offset: int = 0,
) -> Found:
    """The totals come from the days' totals; frames are read only for the days of this page."""
    check_number("limit", limit, 1, 10_000)
    check_number("offset", offset, 0, 10_000_000)
    if order not in get_args(Order):
        raise DayfoldError(f"cannot order by {order[:40]!r}; use newest or best")
    if len(also) >= MAX_WORDINGS:
        raise DayfoldError(f"give at most {MAX_WORDINGS} wordings in one search")
    only = replace(within, match=[query, *also])
    reader.test(only)
    histories = {name for name, (_, info) in reader.ranks().items() if info.is_history}
    with reader.store.snapshot():
        days = {rows[0].day: rows for rows in each_day(reader, period, lambda day: day.titles(only)) if rows}
        counts = Counter({day: len({hit_key(row.title) for row in rows}) for day, rows in days.items()})
        found, both = (
            matches(reader, period, [query, *also], with_hits=order == "best"),
            whole(map(whole, days.values())),
        )

        def hits_on(name: str) -> dict[Hashable, Hit]:
            (spans,) = each_day(reader, period, lambda day: day.spans_with({row.title for row in days[name]}), [name])
            return hits_in(spans, reader.calendars, reader.projects, histories)

        if order == "best":
            page, read = _in_order(days.values(), found)[offset : offset + limit], cache(hits_on)
            hits, unread = [read(day)[key] for day, key in page], 0
        else:
            hits, unread = _newest(hits_on, counts, offset, limit)
        with_hits = {
            each for title in {row.title for rows in days.values() for row in rows} for each in title.subject_ids()
        }
        others = [] if offset else found.ranked(with_hits)
        others = passing(reader, period, others, within, shown := min(limit, MOST_SIMILAR))
        answer = Found(
            query=query,
            also=list(also) or (),
            total_hits=counts.total(),
            total_minutes=minutes(both.time),
            wall_minutes=minutes(both.wall),
            total_days=len(counts),
            similar=list(entries(reader, period, others[:shown], within)) or (),
            hits=hits,
        )
    if any(each.minutes is None for each in (*hits, *answer.similar)):
        answer.note = "The browser kept no time for some of these visits. Their minutes are unknown, and in no total."
    if rest := others[shown:]:
        answer.omitted_similar = OmittedSimilar(len(rest), minutes(sum(each.seen.time for each in rest)))
    if (more := counts.total() - offset - limit) > 0:
        answer.next_offset, answer.omitted = offset + limit, OmittedHits(more, unread)
    if not (counts or others or offset):
        answer.advice = _advice(reader, period, found.wordings)
    return about(reader, period, answer, within)


def _newest(
    hits_on: Callable[[str], dict[Hashable, Hit]], counts: Counter[str], skip: int, limit: int
) -> tuple[list[Hit], int]:
    """A page of hits, and the number of older days that have some."""
    unread, hits = sorted(counts), list[Hit]()
    while unread and counts[unread[-1]] <= skip:
        skip -= counts[unread.pop()]
    while unread and len(hits) < skip + limit:
        hits += hits_on(unread.pop()).values()
    return hits[skip : skip + limit], len(unread)


def _in_order(days: Iterable[list[Total]], found: Matches) -> list[tuple[str, Hashable]]:
    """Each hit's day and key. Every subject has its longest day listed before any has its second."""

    subjects: dict[Hashable, list[Total]] = {}
    for titles in days:
        for key, own in total(titles, lambda row: hit_key(row.title)).items():
            subjects.setdefault(key, []).append(own)
    best = sorted(
        subjects.items(), key=lambda each: (-found.score(each[1][0].title.subject_id()), -whole(each[1]).time)
    )
    turns = [
        (turn, own.day, key) for key, rows in best for turn, own in enumerate(sorted(rows, key=lambda own: -own.time))
    ]
    return [(day, key) for _, day, key in sorted(turns, key=lambda each: bool(each[0]))]


def _advice(reader: ActivityReader, period: Period, wordings: Sequence[Wording]) -> str:
    days, recorded = reader.days(period), reader.days(ALL_TIME)
    if not days:
        return "Nothing was recorded in this period" + (
            f"; history runs from {recorded[0]} to {recorded[-1]}." if recorded else "."
        )
    known = list(dict.fromkeys(word for wording in wordings for word in wording.known_words() if len(word) > 2))
    tries = [f"one of these words alone, which were seen: {', '.join(known)}"] * bool(known)
    tries += ["all history"] * (len(days) < len(recorded)) + ["synonyms, another language, or the site's or app's name"]
    return f"Only titles and addresses are searched, and not what a page says. Try {'; or '.join(tries)}."
