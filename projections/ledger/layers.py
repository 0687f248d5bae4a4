"""One machine that several captures saw. Each moment is taken from the best that has it, and the others fill its gaps.

recorder        |--------|       |----|
ActivityWatch   |--------------------------|
history               |-page-|          |--- page ---|
taken           |recorder|  AW   |rec.| AW | history |
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import Generic, NamedTuple

from msgspec.structs import replace

from ...events.time import SECOND, merge_spans
from ..recognise.title_match import page_key, shows_page
from ..subjects import app_family
from .rows import AddressedTitle, S, Span, Title

Times = Sequence[tuple[int, int]]
# A window may show a title a moment before the browser notes the visit.
_EARLY = 5 * SECOND
# A shorter gap in a capture is the seam between two of its rows.
_SEAM = 2 * SECOND


class Layer(NamedTuple, Generic[S]):
    """One day of the captures of one rank."""

    spans: list[S]
    # What they hide. It stays hidden, whatever a lesser capture has.
    private: list[tuple[int, int]]
    # Their devices that are not this machine.
    elsewhere: set[str]
    is_history: bool


def _gaps(start: int, end: int, covered: Times) -> Iterator[tuple[int, int]]:
    for place in range(bisect_right(covered, start, key=itemgetter(1)), len(covered)):
        first, after = covered[place]
        if first >= end:
            break
        if first > start:
            yield start, first
        start = after
    if start < end:
        yield start, end


def _is_free(instant: int, covered: Times) -> bool:
    return any(_gaps(instant, instant + 1, covered))


class _Addresses:
    def __init__(self, visits: Sequence[Span]) -> None:
        self._visits: dict[str, list[Span]] = {}
        for visit in sorted(visits, key=lambda span: span.start):
            if visit.title.url and visit.title.text:
                self._visits.setdefault(page_key(visit.title.text), []).append(visit)
        self._fitting: dict[Title, list[Span]] = {}

    def _visits_of(self, title: Title) -> list[Span]:
        """Of the pages whose title the window's begins with, the longest."""
        if title.url or title.site or app_family(title.app) != "browser":
            return []
        fitting = [
            each for each in self._visits.get(page_key(title.text), ()) if shows_page(title.text, each.title.text)
        ]
        longest = max((len(each.title.text) for each in fitting), default=0)
        return [each for each in fitting if len(each.title.text) == longest]

    def addressed(self, span: S) -> S:
        """With the address of the last visit before it, or else the first after."""
        title = span.title
        if (visits := self._fitting.get(title)) is None:
            visits = self._fitting[title] = self._visits_of(title)
        if not visits:
            return span
        page = visits[max(0, bisect_right(visits, span.start + _EARLY, key=lambda each: each.start) - 1)].title
        parts = (title.source, title.device, title.app, page.site, title.text, page.url, page.page_kind, page.entity)
        return replace(span, title=AddressedTitle(*parts, page.subject, title.subject_id()))


def flattened(layers: Sequence[Layer[S]]) -> list[S]:
    """Takes the best layer first. A visit that loses its time can still be found, unless a recorder shows its page."""
    addresses = _Addresses([span for layer in layers if layer.is_history for span in layer.spans])
    spans: list[S] = []
    covered, private = list[tuple[int, int]](), list[tuple[int, int]]()
    for layer in layers:
        here = [span for span in layer.spans if span.title.device not in layer.elsewhere]
        spans += [span for span in layer.spans if span.title.device in layer.elsewhere]
        shown = {span.title.url for span in spans} if layer.is_history else set[str]()
        for span in here:
            gaps = list(_gaps(span.start, span.end, covered))
            pieces = [span] if gaps == [(span.start, span.end)] else [span.cut(*gap) for gap in gaps]
            if (
                not pieces
                and _is_free(span.start, private if layer.is_history else covered)
                and span.title.url not in shown
            ):
                pieces = [span.cut(span.start, span.start)]
            spans += pieces if layer.is_history else map(addresses.addressed, pieces)
        private = merge_spans([*private, *layer.private])
        covered = merge_spans([*covered, *private, *((span.start, span.end) for span in here if span.time)], _SEAM)
    return spans
