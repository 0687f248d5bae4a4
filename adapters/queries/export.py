"""All of history, or a part of it, as a stream of rows."""

from collections.abc import Iterator
from operator import itemgetter

from ...events.time import Period
from ...projections.ledger.document import Json
from ...projections.ledger.export import export_rows
from ...projections.ledger.filters import NO_FILTER, Filter
from .reader import ActivityReader


def export(reader: ActivityReader, period: Period, only: Filter = NO_FILTER) -> Iterator[list[Json]]:
    """The rows of one day at a time, in order of their start. A bad filter is refused before the first."""
    projects = reader.projects
    test = only.test(projects) if only else None
    names = {source.name: set(reader.day_names(source, period)) for source in reader.sources}

    def rows_of(day: str) -> list[Json]:
        days = [reader.day(source, day, period) for source in reader.sources if day in names[source.name]]
        return sorted((row for each in days for row in export_rows(each, projects, test)), key=itemgetter("start_utc"))

    return map(rows_of, sorted(set[str]().union(*names.values())))
