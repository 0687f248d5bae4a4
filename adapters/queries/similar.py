"""Reading what forgiving search needs: the days' vocabularies, and then the subjects that have the wanted words."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from operator import itemgetter

from msgspec import Struct
from msgspec.structs import replace

from ...events.time import MINUTE, Period, minutes
from ...projections.ledger.filters import NO_FILTER, Filter
from ...projections.ledger.search import Similar
from ...projections.ledger.similar import BEGINNING, Match, Matches, Row, Wording, seen_in
from ...projections.ledger.total import by_subject, whole
from ...store.views import search
from .ledger import LedgerDay, each_day
from .reader import ActivityReader

# So many near spellings are looked into, the best first.
_MOST_CHECKED = 200


class _Vocabulary(Struct):
    """Of sealed days, which go by (day, source)."""

    # The days that have each word.
    words: defaultdict[str, list[tuple[str, str]]]
    # Each day's stored `words` and `places`.
    days: dict[tuple[str, str], tuple[str, str]]
    count: int = 0


def _rows_on(day: LedgerDay, only: Filter = NO_FILTER) -> list[Row]:
    return [(day.day, *row[1:]) for row in search.subject_rows(day.framed_spans(only))]


def matches(reader: ActivityReader, period: Period, texts: Sequence[str], *, with_hits: bool = False) -> Matches:
    """The first text is the query, and the others are wordings that count a little less. Needs a snapshot."""
    sealed, rest, positions = dict[str, list[str]](), set[str](), list[object]()
    for source in reader.sources:
        if days := reader.day_names(source, period):
            tags, edges = reader.filled(source, (days[0], days[-1])), (days[0], days[-1])
            # Only the first and the last can be cut.
            rest.update(day for day in edges if reader.part_of(source, day, period))
            rest.update(day for day in days if search.VIEW.tag not in tags[day])
            # A backup of an earlier format has no such table.
            sealed |= {source.name: days} if not rest.issuperset(days) else {}
    for name, days in sealed.items():
        records = reader.store.day_records(name, (days[0], days[-1]))
        positions += [(name, record.day, record.position) for record in records if record.day not in rest]

    def read_vocabulary() -> _Vocabulary:
        found = _Vocabulary(defaultdict(list), {})
        for name, days in sealed.items():
            for day, subjects, words, places in search.read_vocabularies(reader.store, name, days):
                found.days[key := (day, name)], found.count = (words, places), found.count + subjects
                for word in () if day in rest else words.split():
                    found.words[word].append(key)
        return found

    stored = reader.kept("vocabulary", tuple(positions), read_vocabulary)
    rows = list(chain.from_iterable(each_day(reader, period, _rows_on, sorted(rest)))) if rest else []
    vocabulary = {*stored.words, *" ".join([row[2] for row in rows]).split()}
    wordings = [
        Wording(text, vocabulary, trust=0.95 if place else 1, with_hits=with_hits) for place, text in enumerate(texts)
    ]
    wanted = defaultdict[tuple[str, str], list[str]](list)
    for word in set[str]().union(*(wording.wanted for wording in wordings)):
        for key in stored.words.get(word, ()):
            wanted[key].append(word)
    count = stored.count + len(rows)
    for (day, name), own in wanted.items():
        words, places = stored.days[day, name]
        numbers = [words.count(" ", 0, f" {words} ".index(f" {word} ")) for word in own]
        lists = places.split(" ", max(numbers) + 1)
        rows += search.read_subjects(reader.store, name, day, [lists[number] for number in numbers])
    return Matches(wordings, sorted(rows, key=itemgetter(0)), count)


def passing(reader: ActivityReader, period: Period, found: Sequence[Match], only: Filter, shown: int) -> list[Match]:
    """With only their time that passes the filter, and each moment once. That is worked out for the best of them."""
    if not (only or reader.has_layers):
        return list(found)
    checked = _MOST_CHECKED if only else 2 * shown
    ids = [each.seen.id for each in found[:checked]]

    def read(day: LedgerDay) -> list[Row]:
        return _rows_on(day, only) if day.titles(only, subjects=ids) else []

    seen = seen_in(chain.from_iterable(each_day(reader, period, read))) if ids else {}
    return [replace(each, seen=seen[each.seen.id]) for each in found[:checked] if each.seen.id in seen]


def entries(reader: ActivityReader, period: Period, found: Sequence[Match], only: Filter) -> Iterator[Similar]:
    """Each subject is described by its main title on its last day."""
    stamp = reader.calendar.stamp
    for match in found:
        seen = match.seen
        (titles,) = each_day(reader, period, lambda day, seen=seen: day.titles(only, subjects=[seen.id]), [seen.day])
        title = whole(titles).title
        yield Similar(
            subject=title.subject.name or title.text or title.place(),
            where=title.place(),
            project=reader.assignments.project_of(title),
            minutes=minutes(seen.time) if seen.time or not reader.ranks()[title.source][1].is_history else None,
            days=seen.days,
            first=stamp(seen.first),
            last=stamp(seen.last),
            url=whole([row for row in titles if row.title.url]).title.url,
            missing=match.missing or (),
        )


def left_out(reader: ActivityReader, period: Period, only: Filter) -> str:
    """A warning, if the filter `match` leaves out a minute or more on near spellings of its words."""
    with reader.store.snapshot():
        near = {
            each.seen.id: words
            for each in matches(reader, period, only.values("match")).ranked()
            if not each.missing
            and each.score > BEGINNING
            and (words := [word for asked, word in each.found.items() if asked not in word])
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
