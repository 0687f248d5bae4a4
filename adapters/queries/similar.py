"""The index behind forgiving search, and what it finds."""

from collections.abc import Iterator, Sequence
from heapq import merge
from itertools import chain
from operator import itemgetter

from msgspec.structs import replace

from ...events.time import MINUTE, Period, minutes
from ...projections.ledger.filters import NO_FILTER, Filter
from ...projections.ledger.search import Similar
from ...projections.ledger.similar import Index, Match, Wording, ranked
from ...projections.ledger.total import by_subject, whole
from ...store.views import search
from .ledger import LedgerDay, each_day
from .reader import ActivityReader

# So many near spellings are looked into, the best first.
_MOST_CHECKED = 200


def indexes(reader: ActivityReader, period: Period) -> list[Index]:
    """One of the sealed days, which is kept until one of them changes, and one of the rest. Needs a snapshot."""
    stored, rest, key = dict[str, list[str]](), set[str](), list[object]()
    for source in reader.sources:
        if days := reader.day_names(source, period):
            tags, edges = reader.filled(source, (days[0], days[-1])), (days[0], days[-1])
            # Only the first and the last can be cut.
            rest.update(day for day in edges if reader.part_of(source, day, period))
            rest.update(day for day in days if search.VIEW.tag not in tags[day])
            stored[source.name] = days
    for name, days in stored.items():
        key += [
            (name, r.day, r.position) for r in reader.store.day_records(name, (days[0], days[-1])) if r.day not in rest
        ]

    def sealed() -> Index:
        rows = merge(*(search.read_subjects(reader.store, *each) for each in stored.items()), key=itemgetter(0))
        return Index(row for row in rows if row[0] not in rest)

    def read(day: LedgerDay) -> list[tuple[str, int, str, int, int, int]]:
        return [(day.day, *row) for row in search.subject_rows(day.framed_spans())]

    others = chain.from_iterable(each_day(reader, period, read, sorted(rest))) if rest else ()
    return [reader.kept("index", tuple(key), sealed), Index(others)]


def entries(reader: ActivityReader, period: Period, matches: Sequence[Match]) -> Iterator[Similar]:
    """Each subject is described by its main title on its last day."""
    stamp = reader.calendar.stamp
    for match in matches:
        seen = match.seen
        (titles,) = each_day(
            reader, period, lambda day, seen=seen: day.titles(NO_FILTER, subjects=[seen.id]), [seen.day]
        )
        title = whole(titles).title
        yield Similar(
            subject=title.subject.name or title.text or title.place(),
            where=title.place(),
            project=reader.assignments.project_of(title),
            minutes=minutes(seen.time),
            days=seen.days,
            first=stamp(seen.first),
            last=stamp(seen.last),
            url=whole([row for row in titles if row.title.url]).title.url,
            missing=match.missing or (),
        )


def left_out(reader: ActivityReader, period: Period, only: Filter) -> str:
    """A warning, if the filter `match` leaves out a minute or more on near spellings of its words."""
    with reader.store.snapshot():
        found = indexes(reader, period)
        terms = [" ".join(each) for each in only.wordings]
        near = {
            each.seen.id: words
            for each in ranked([Wording(text, found) for text in terms], found)
            if not each.missing and (words := [word for asked, word in each.found.items() if asked not in word])
        }
        if not (ids := list(near)[:_MOST_CHECKED]):
            return ""
        test, others = reader.test(Filter(match=only.match)) or bool, replace(only, match=None)
        days = each_day(reader, period, lambda day: day.titles(others, subjects=ids))
        missed = sorted(
            by_subject(row for rows in days for row in rows if not test(row.title)).values(), key=lambda own: -own.time
        )
    if (time := whole(missed).time) < MINUTE:
        return ""
    words = list(dict.fromkeys(word for own in missed for word in near[own.title.subject_id()]))[:4]
    return (
        f"The filter `match` is exact, and leaves out {minutes(time):,g} minutes on near spellings: "
        f"{', '.join(words)}. Match those too, or a stem that they share."
    )
