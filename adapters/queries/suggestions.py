"""Groups of the time that has no project yet.

A suggestion's id says under how many answers it was made, and up to which minute of history. So it can be made again
when the user takes it up, although they have since answered others of its list, and the recorder has gone on.
"""

import re
from collections.abc import Collection, Iterator
from hashlib import blake2b

from msgspec import Struct
from msgspec.structs import replace

from ...events.errors import DayfoldError
from ...events.time import HOUR, MINUTE, Period, minutes, shift_day
from ...projections.ledger.filters import NO_FILTER, Filter
from ...projections.ledger.grouping import Graph
from ...projections.ledger.overlap import in_front
from ...projections.ledger.rows import Span, clip
from ...projections.ledger.suggestions import Offer, OmittedSuggestions, Suggestions, named_project
from ...projections.ledger.timesheet import TENTH, by_category
from ...projections.ledger.total import Total
from ...projections.settings.categories import Categories
from .caveats import about
from .ledger import LedgerDay, each_day
from .projects import subjects_with_ids
from .reader import ActivityReader
from .selection import Selection, check_number
from .timesheet import labelled

DEFAULT_DAYS = 30
# The subjects that were assigned so long before the range still teach their words.
_TAUGHT_FOR = 90 * 24 * HOUR
# An id holds the last two hex digits of the number of answers, and the last three of the minute.
_ID, _ANSWERS, _MINUTES = r"s-[0-9a-f]{6}([0-9a-f]{2})([0-9a-f]{3})", 16**2, 16**3
# A paper in Overleaf or a team in Teams is often one part of a project, so it is offered until the user has named it.
_TENTATIVE = ("doc", "channel")


class Offers(Struct):
    offers: list[Offer]
    graph: Graph


def period_to_sort(reader: ActivityReader, asked: Selection) -> Period:
    """By default the last 30 days of history, however long ago it ended."""
    if asked.names_time or not (days := reader.days()):
        return asked.period(reader)
    return reader.calendar.period(max(days[0], shift_day(days[-1], 1 - DEFAULT_DAYS)), days[-1])


def _last_minute(reader: ActivityReader, period: Period) -> int:
    """The minute, counted from the epoch, before which all of the period's spans lie."""
    days = reader.days(period)[-1:]
    ends = each_day(reader, period, lambda day: [span.end for span in day.whole_spans()], days)
    return -(-max((end for own in ends for end in own), default=period.end) // MINUTE)


def _waiting(spans: list[Span], named: Collection[str]) -> Iterator[tuple[Span, bool]]:
    """Each span that the user has not set apart, with whether it waits for a project."""
    sure = {s.project for s in spans if s.basis == "measured" and s.title.subject.kind not in _TENTATIVE}
    sure = sure.union(named) - {""}
    return ((span, span.project not in sure) for span in spans if not span.declined)


def offers(
    reader: ActivityReader, period: Period, only: Filter, *, without: Collection[int] = (), until: int | None = None
) -> Offers:
    """The most time first. `without` are subjects to leave out, by id; `until` is a minute at which history ends."""
    graph, assignments = Graph(), reader.assignments
    reader.test(only)
    until, named = until or _last_minute(reader, period), assignments.names()

    def read(day: LedgerDay) -> None:
        spans = in_front(day.whole_spans())
        if spans and spans[-1].end > until * MINUTE:
            spans = clip(spans, Period(0, until * MINUTE))
        spans = day.narrowed(labelled(reader, spans))
        passing = {span.title for span in day.narrowed(spans, only) if span.title.subject_id() not in without}
        graph.add_day(
            (span, is_free) for span, is_free in _waiting(spans, named) if not is_free or span.title in passing
        )

    for _ in each_day(reader, period, read):
        pass
    assigned = {subject for answer in assignments.answers for subject in answer.scope.subjects}
    for own in subjects_with_ids(reader, Period(period.start - _TAUGHT_FOR, period.start), assigned).values():
        if project := assignments.project_of(own.title):
            graph.add_known(own.title, own.time, project)
    found: list[Offer] = []
    for group in graph.groups():
        offer = Offer("", [graph.nodes[place] for place in group.members])
        digest = blake2b(str(sorted(offer.subject_ids)).encode(), digest_size=3).hexdigest()
        offer.id = f"s-{digest}{len(assignments.answers) % _ANSWERS:02x}{until % _MINUTES:03x}"
        offer.probably = group.project or group.hint
        found.append(offer)
    return Offers(found, graph)


def with_hint(reader: ActivityReader, offer: Offer) -> Offer:
    """A project that is named in its titles is the likeliest."""
    return replace(offer, probably=named_project(offer.subjects, reader.assignments.names()) or offer.probably)


def offer_named(reader: ActivityReader, period: Period, only: Filter, name: str) -> Offer:
    if parts := re.fullmatch(_ID, name := name.strip().lower()):
        answers, last = reader.assignments.answers, _last_minute(reader, period)
        count, until = (
            len(answers) - (len(answers) - int(parts[1], 16)) % _ANSWERS,
            last - (last - int(parts[2], 16)) % _MINUTES,
        )
        for offer in offers(reader.under(answers[:count]), period, only, until=until).offers:
            if offer.id == name:
                return offer
    raise DayfoldError(
        f"no suggestion has the id {name[:40]!r} here; give the range and filters that listed it, or list them again"
    )


def suggestions(
    reader: ActivityReader, period: Period, only: Filter = NO_FILTER, *, limit: int | None = None
) -> Suggestions:
    if limit is not None:
        check_number("limit", limit, 1, 1_000_000)
    with reader.store.snapshot():
        found = offers(reader, period, only)
    shown, rest = found.offers[:limit], found.offers[limit or len(found.offers) :]
    grouped = {id(node) for offer in found.offers for node in offer.subjects}
    left = [Total("", n.title, n.free, n.free) for n in found.graph.nodes if n.free and id(n) not in grouped]
    amount = round(sum(own.time for own in left) / TENTH) * TENTH
    answer = Suggestions(
        unplaced_minutes=minutes(sum(node.free for node in found.graph.nodes)),
        ungrouped=by_category(left, Categories(reader.config.file.categories), TENTH, amount),
        projects=reader.assignments.names(),
        suggestions=[with_hint(reader, offer).entry() for offer in shown],
        omitted=OmittedSuggestions(len(rest), minutes(sum(offer.time for offer in rest))) if rest else None,
    )
    return about(reader, period, answer, only)
