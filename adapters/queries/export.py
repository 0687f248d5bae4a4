"""All of history, or a part of it, as a stream of rows. A bad filter is refused before the first."""

from collections.abc import Iterator

from ...events.time import Period
from ...projections.ledger.export import SpanRow, SubjectRow, span_rows, subject_rows
from ...projections.ledger.filters import NO_FILTER, Filter
from ...projections.ledger.overlap import share_out
from .ledger import LedgerDay, each_day
from .reader import ActivityReader
from .timesheet import labelled


def export(reader: ActivityReader, period: Period, only: Filter = NO_FILTER) -> Iterator[list[SubjectRow]]:
    """The rows of one day at a time, in order of their start."""
    reader.test(only)

    def read(day: LedgerDay) -> list[SubjectRow]:
        return sorted(subject_rows(day.framed_spans(only), reader.projects), key=lambda row: row.start_utc)

    return each_day(reader, period, read)


def export_spans(reader: ActivityReader, period: Period, only: Filter = NO_FILTER) -> Iterator[list[SpanRow]]:
    reader.test(only)

    def read(day: LedgerDay) -> list[SpanRow]:
        spans = share_out(day.whole_spans())
        shown = sorted([span for span in spans if span.wall], key=lambda span: span.start)
        pieces = labelled(reader, shown) + [span for span in spans if not span.wall]
        return list(span_rows(day.narrowed(pieces, only)))

    return each_day(reader, period, read)
