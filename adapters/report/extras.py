"""What the page shows besides spans: the context block, and a range's routines."""

from ...events.time import Period
from ...projections.ledger.answers import Entry
from ...projections.ledger.filters import NO_FILTER, Filter
from ..queries.activity import context
from ..queries.caveats import records_input
from ..queries.reader import ActivityReader
from ..queries.routines import routines

# Both need all their days in memory at once, so a range gives them only its last ones.
RECENT_DAYS = 14
TOP_ROUTINES = 8
_NO_CLICKS = "No clicks are recorded here, so repeated tasks are unknown."


class RoutineRow(Entry):
    name: str
    runs: int
    minutes: float
    steps: list[str]
    id: str = ""


class Extras(Entry, kw_only=True):
    # The first and last day that they are of, when that is not the whole period.
    days: tuple[str, str] | None = None
    block: str
    routines: list[RoutineRow] | None = None
    # Why there may be routines all the same.
    unknown: str = ""


def recent_part(reader: ActivityReader, period: Period) -> Period:
    days = reader.days(period)
    if len(days) <= RECENT_DAYS:
        return period
    whole = reader.calendar.period(days[-RECENT_DAYS], days[-1])
    return whole if period.days else Period(max(period.start, whole.start), min(period.end, whole.end))


def extras_of(reader: ActivityReader, period: Period, only: Filter = NO_FILTER) -> Extras:
    recent, day_of = recent_part(reader, period), reader.calendar.day_of
    extras = Extras(block=context(reader, recent, only=only))
    extras.days = None if recent is period else (day_of(recent.start), day_of(recent.end - 1))
    if not (period.day or only):
        found = routines(reader, recent, limit=TOP_ROUTINES, runs=0)
        extras.routines = [
            RoutineRow(each["name"], each["occurrences"], each["total_minutes"], steps, each["id"])
            for each in found["routines"]
            for steps in ([f"{step['op']} {step.get('target', '')}".strip() for step in each["steps"]],)
        ]
        extras.unknown = _NO_CLICKS if "blind_spots" in found or not records_input(reader) else ""
    return extras
