"""Totals over any range of days, added up from a small roll-up of each day."""

from collections.abc import Iterable, Sequence
from typing import Annotated, Literal, get_args

from msgspec import Meta, Struct

from ..events.time import minutes
from .document import Json, active_minutes
from .frames import Frame, with_interruptions
from .matching import Matcher

Grouping = Literal["app", "site", "kind", "category", "day"]
GROUPINGS: tuple[Grouping, ...] = get_args(Grouping)
NO_GROUP = {"site": "(no site)", "kind": "(no page)", "category": "(uncategorized)"}


class Totals(Struct, array_like=True, gc=False):
    active_minutes: int
    # (app, site, page kind, title, dwell, engaged). Stored roll-ups leave the title empty.
    rows: list[tuple[str, str, str, str, int, int]]


class Category(Struct, frozen=True, forbid_unknown_fields=True):
    """One `[[categories]]` table of the config. Any one condition is enough; the first category wins."""

    name: Annotated[str, Meta(min_length=1)]
    apps: tuple[str, ...] = ()
    sites: tuple[str, ...] = ()
    kinds: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()


def totals_of(frames: Sequence[Frame], *, titles: bool = False) -> Totals:
    sums: dict[tuple[str, str, str, str], tuple[int, int]] = {}
    for frame in with_interruptions(frames):
        for stats in frame.titles:
            key = (frame.app, frame.site, stats.kind, stats.title if titles else "")
            dwell, engaged = sums.get(key, (0, 0))
            sums[key] = (dwell + stats.dwell, engaged + stats.engaged)
    return Totals(active_minutes(frames), [(*key, *sums[key]) for key in sorted(sums)])


def summarize(days: Iterable[tuple[str, Totals]], by: Grouping, categories: Sequence[Category] = ()) -> Json:
    rules = [(each, Matcher(each.apps, each.sites, each.titles)) for each in categories]
    known: dict[tuple[str, ...], str] = {}

    def category(app: str, site: str, kind: str, title: str) -> str:
        for each, matcher in rules:
            if kind in each.kinds or matcher.app(app) or matcher.site(site) or matcher.title(title):
                return each.name
        return ""

    dwell: dict[str, int] = {}
    engaged: dict[str, int] = {}
    seen_on: dict[str, set[str]] = {}
    active = 0
    for day, totals in days:
        active += totals.active_minutes
        for row in totals.rows:
            if by == "category":
                key = row[:4]
                name = known[key] if key in known else known.setdefault(key, category(*key))
            else:
                name = row[0] if by == "app" else row[1] if by == "site" else row[2] if by == "kind" else day
            if name not in dwell:
                dwell[name], engaged[name], seen_on[name] = 0, 0, set()
            dwell[name] += row[4]
            engaged[name] += row[5]
            seen_on[name].add(day)
    total = sum(dwell.values())
    return {
        "by": by,
        "active_days": len({day for each in seen_on.values() for day in each}),
        "active_minutes": active,
        "total_minutes": minutes(total),
        "rows": [
            {
                by: name or NO_GROUP[by],
                "minutes": minutes(dwell[name]),
                "engaged_minutes": minutes(engaged[name]),
                "share_pct": round(100 * dwell[name] / total, 1) if total else 0.0,
                "days": len(seen_on[name]),
            }
            for name in sorted(dwell, key=lambda name: (0 if by == "day" else -dwell[name], name))
        ],
    }
