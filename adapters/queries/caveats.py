"""What an answer must say about itself: that it is old, or that its minutes may mislead."""

from typing import TypeVar

from ...events.time import Period
from ...projections.ledger.answers import Answer, RangeAnswer
from ...projections.ledger.document import Json
from ...projections.ledger.filters import NO_FILTER, Filter
from .reader import ActivityReader
from .selection import range_of

A = TypeVar("A", bound=Answer)
R = TypeVar("R", bound=RangeAnswer)


def with_staleness(reader: ActivityReader, answer: Json) -> Json:
    return answer | {"stale": reader.stale} if reader.stale else answer


def warnings_of(reader: ActivityReader, period: Period | None = None, only: Filter = NO_FILTER) -> list[str]:
    """Why the minutes may mislead."""
    warnings = [warning for info in reader.capture_infos() for warning in info.warnings]
    if period and only.match:
        from .similar import left_out

        warnings.append(left_out(reader, period, only))
    return list(filter(None, dict.fromkeys(warnings)))


def records_input(reader: ActivityReader) -> bool:
    return any(info.records_input for info in reader.capture_infos())


def with_caveats(reader: ActivityReader, answer: A, period: Period | None = None, only: Filter = NO_FILTER) -> A:
    """For an answer that gives minutes."""
    answer.input_recorded, answer.warnings, answer.stale = (
        records_input(reader),
        warnings_of(reader, period, only),
        reader.stale,
    )
    return answer


def about(reader: ActivityReader, period: Period, answer: R, only: Filter = NO_FILTER) -> R:
    """With its caveats, and the period and the filter that it answers for."""
    (answer.start, answer.end), answer.filter = range_of(period).values(), only.given()
    return with_caveats(reader, answer, period, only)
