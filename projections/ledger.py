"""Where the time went, by app and by site."""

from collections.abc import Sequence
from typing import Literal

from ..events.time import MINUTE, merge_spans, minutes
from .document import Json, top_titles
from .frames import Frame


def ledger_of(frames: Sequence[Frame], by: Literal["app", "site"]) -> list[Json]:
    """One row for each app or site, most minutes first. Flickers add time but are not sessions."""
    sessions: dict[str, list[Frame]] = {}
    stretches: dict[str, list[Frame]] = {}
    for frame in frames:
        name = frame.app if by == "app" else frame.site
        sessions.setdefault(name, []).append(frame)
        stretches.setdefault(name, []).append(frame)
        for detour in frame.interruptions:
            stretches.setdefault(detour.app if by == "app" else detour.site, []).append(detour)
    stretches.pop("", None)
    dwell = {name: sum([frame.dwell for frame in each]) for name, each in stretches.items()}
    rows: list[Json] = []
    for name in sorted(dwell, key=lambda name: (-dwell[name], name)):
        own = sessions.get(name, [])
        title_stats = [stats for frame in stretches[name] for stats in frame.titles]
        spans = merge_spans([span for frame in stretches[name] for span in frame.spans])
        rows.append(
            {
                by: name,
                "minutes": minutes(dwell[name]),
                "sessions": len(own),
                "longest_session_min": max([frame.dwell for frame in own], default=0) // MINUTE,
                "top_windows": top_titles(title_stats),
                "wall_minutes": minutes(sum([end - start for start, end in spans])),
                "engaged_minutes": minutes(sum([stats.engaged for stats in title_stats])),
            }
        )
    return rows
