"""The range view's routines, cut down to what the page shows."""

from ...events.time import Period
from ...projections.ledger.document import Json
from ..queries.reader import ActivityReader
from ..queries.routines import routines
from .totals import AppNames

TOP_ROUTINES = 8
_NAMELESS = ("occurrences", "days", "median_seconds", "total_minutes")


def _shown(routine: Json, rank: int, names: AppNames, *, titles: bool) -> Json:
    """Fields are copied by name, so that a new one cannot slip into a shared page."""
    shown = {name: routine[name] for name in _NAMELESS}
    shown["apps"] = list(dict.fromkeys(names[app] for app in routine["apps"]))
    fields = ("op", "optional", "target", "role") if titles else ("op", "optional")
    shown["steps"] = [
        {name: step[name] for name in fields if name in step} | {"app": names[step.get("app", "")]}
        for step in routine["steps"]
    ]
    # An id is a hash of the labels, against which a guess could be tested.
    return shown | ({"id": routine["id"], "name": routine["name"]} if titles else {"name": f"Routine {rank}"})


def top_routines(reader: ActivityReader, period: Period, names: AppNames, *, titles: bool) -> Json:
    answer = routines(reader, period, limit=TOP_ROUTINES)
    return {
        "shown": [_shown(routine, rank, names, titles=titles) for rank, routine in enumerate(answer["routines"], 1)],
        "omitted": answer.get("omitted", {}).get("routines", 0),
    }
