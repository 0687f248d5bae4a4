"""The page's figures and its tables of apps and sites, gathered day by day so that a long range is never held whole."""

from collections import Counter
from collections.abc import Callable, Sequence

from ...events.time import minutes
from ...projections.fold.frames import Activity, UnframedCounts, with_interruptions
from ...projections.ledger.document import Json
from ...projections.ledger.rows import Excerpt, Span, Title
from ...projections.ledger.total import AppSpellings, Total, by_title, site_finder, total, whole
from ...projections.subjects import app_name


class AppNames(AppSpellings):
    """From an app as recorded to the name that people use."""

    def __missing__(self, app: str) -> str:
        self[app] = app_name(super().__missing__(app))
        return self[app]


class Totals:
    """Each monitor is counted, as in `dayfold apps`."""

    def __init__(self, names: AppNames) -> None:
        self._names = names
        self._titles: list[Total] = []
        self._counts = Counter[str]()
        self._unframed, self._private = UnframedCounts(), 0

    def add(self, activity: Activity, excerpt: Excerpt) -> None:
        self._titles += by_title(excerpt.spans)
        self._private += excerpt.private
        self._counts.update(
            snapshots=sum([frame.snapshots for frame in with_interruptions(activity.frames)]),
            frames=len(activity.frames),
            interruptions=sum([len(frame.interruptions) for frame in activity.frames]),
            pruned=sum([frame.pruned for frame in activity.frames]),
        )
        self._unframed += activity.unframed

    def site_of(self) -> Callable[[Title], str]:
        return site_finder(self._titles)

    def apps(self) -> list[Json]:
        return ranked_rows(self._titles, "app", lambda title: self._names[title.app])

    def sites(self) -> list[Json]:
        return ranked_rows(self._titles, "site", self.site_of())

    def figures(self, *, reasons: bool) -> Json:
        """A reason for skipping or repairing a row can quote the capture; without `reasons` only their totals stay."""
        unframed = self._unframed
        rows = {"skipped_rows": unframed.skipped, "repaired_rows": unframed.repaired}
        return {
            **_minutes(whole(self._titles)),
            **self._counts,
            **{name: own if reasons or not own else {"in all": sum(own.values())} for name, own in rows.items()},
            "private_minutes": minutes(self._private),
            "unattributed_input": unframed.unattributed,
        }


def ranked_rows(titles: Sequence[Span | Total], field: str, name_of: Callable[[Title], str]) -> list[Json]:
    """Most time first."""
    groups = total(titles, lambda row: name_of(row.title))
    ranked = sorted(filter(None, groups), key=lambda name: (-groups[name].time, name))
    return [{field: name} | _minutes(groups[name]) for name in ranked]


def _minutes(own: Total) -> Json:
    return {"minutes": minutes(own.time), "engaged_minutes": minutes(own.engaged), "idle_minutes": minutes(own.idle)}
