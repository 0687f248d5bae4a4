"""The page's figures and its tables of apps and sites, added up day by day so that a long range is never held whole."""

from collections import Counter, defaultdict

from msgspec import Struct

from ...events.time import minutes
from ...projections.fold.frames import Activity, UnframedCounts, with_interruptions
from ...projections.ledger.document import Json
from ...projections.subjects import app_name


class AppNames(dict[str, str]):
    """From an app as recorded to the name that people use. Names that differ only in case give one."""

    def __init__(self) -> None:
        self._spellings: dict[str, str] = {}

    def __missing__(self, app: str) -> str:
        name = app_name(app)
        return self.setdefault(app, self._spellings.setdefault(name.casefold(), name))


class _Time(Struct, gc=False):
    dwell: int = 0
    engaged: int = 0
    idle: int = 0


class Totals:
    """Each monitor is counted, as in `dayfold apps`."""

    def __init__(self, names: AppNames) -> None:
        self._names = names
        self._times: defaultdict[tuple[str, str], _Time] = defaultdict(_Time)
        self._counts = Counter[str]()
        self._unframed = UnframedCounts()

    def add(self, activity: Activity) -> None:
        snapshots = 0
        for frame in with_interruptions(activity.frames):
            time = self._times[self._names[frame.app], frame.site]
            for stats in frame.titles:
                time.dwell += stats.dwell
                time.engaged += stats.engaged
                time.idle += stats.idle
                snapshots += stats.count
        self._counts.update(
            snapshots=snapshots,
            frames=len(activity.frames),
            interruptions=sum([len(frame.interruptions) for frame in activity.frames]),
            pruned=sum([frame.pruned for frame in activity.frames]),
        )
        self._unframed += activity.unframed

    def ledger(self, by: str) -> list[Json]:
        """By app or by site, most time first."""
        groups: defaultdict[str, list[_Time]] = defaultdict(list)
        for (app, site), time in self._times.items():
            groups[app if by == "app" else site].append(time)
        ranked = sorted(filter(None, groups), key=lambda name: (-sum(time.dwell for time in groups[name]), name))
        return [{by: name} | _minutes(groups[name]) for name in ranked]

    def figures(self, *, reasons: bool) -> Json:
        """A reason for skipping or repairing a row can quote the capture; without `reasons` only their totals stay."""
        unframed = self._unframed
        rows = {"skipped_rows": unframed.skipped, "repaired_rows": unframed.repaired}
        return {
            **_minutes(list(self._times.values())),
            **self._counts,
            **{name: own if reasons or not own else {"in all": sum(own.values())} for name, own in rows.items()},
            "private_minutes": minutes(unframed.private),
            "unattributed_input": unframed.unattributed,
        }


def _minutes(times: list[_Time]) -> Json:
    return {
        "minutes": minutes(sum(time.dwell for time in times)),
        "engaged_minutes": minutes(sum(time.engaged for time in times)),
        "idle_minutes": minutes(sum(time.idle for time in times)),
    }
