"""Each day's time by title, from its stored roll-up where it has one."""

from collections.abc import Iterator, Sequence

from ...events.time import Period
from ...projections.ledger.filters import Filter
from ...projections.ledger.search import matching_lines
from ...projections.ledger.title_totals import TitleTotal
from ...projections.ledger.totals import Totals, totals_of
from ...projections.settings.settings import SourceConfig
from .reader import ActivityReader

# Roll-ups are read this many days at a time, which bounds memory.
_DAYS_AT_ONCE = 64


def day_totals(
    reader: ActivityReader, period: Period, terms: Sequence[str] = ()
) -> Iterator[tuple[SourceConfig, str, Totals, list[int] | None]]:
    """Each source's days, less the sealed ones that lack the terms; with the titles that hold them, if known."""
    for source in reader.sources:
        names = reader.day_names(source, period)
        for first in range(0, len(names), _DAYS_AT_ONCE):
            days = names[first : first + _DAYS_AT_ONCE]
            yield from ((source, *each) for each in _read(reader, source, days, period, terms))


def _read(
    reader: ActivityReader, source: SourceConfig, days: list[str], period: Period, terms: Sequence[str]
) -> list[tuple[str, Totals, list[int] | None]]:
    found: list[tuple[str, Totals, list[int] | None]] = []
    store, name, span = reader.store, source.name, (days[0], days[-1])
    # One snapshot, or an index could be of another revision than its roll-up.
    with store.snapshot():
        sealed = reader.sealed_days(source, days, period)
        wanted = sealed & store.days_with(name, span, terms) if terms and sealed else sealed
        stored = store.totals(name, (min(wanted), max(wanted))) if wanted else {}
        for day in days:
            if day in wanted and day in stored:
                found.append((day, stored[day], matching_lines(store.words(name, day), terms) if terms else None))
            elif day in wanted or day not in sealed:
                found.append((day, totals_of(reader.day(source, day, period, uids=False).frames), None))
    return found


def matching_titles(
    reader: ActivityReader, period: Period, only: Filter
) -> Iterator[tuple[SourceConfig, str, list[TitleTotal]]]:
    """The days on which something passes the filter, with what does."""
    whole, besides_words = only.test(reader.projects), only.without_words()
    rest = besides_words.test(reader.projects) if besides_words else None
    for source, day, totals, lines in day_totals(reader, period, only.terms):
        titles, test = totals.by_title(lines), whole if lines is None else rest
        if titles := [each for each in titles if each.passes(test)] if test else titles:
            yield source, day, titles
