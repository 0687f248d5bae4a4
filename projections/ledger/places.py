"""Where the time went, by app and by site."""

from collections.abc import Sequence
from typing import Literal

from ...events.time import MINUTE, minutes
from ..fold.frames import Frame
from .document import Json, screen_time, top_titles


def ledger_of(frames: Sequence[Frame], by: Literal["app", "site"]) -> list[Json]:
    """One row for each app or site, most minutes first. Flickers add time but are not sessions."""
    sessions: dict[str, list[Frame]] = {}
    stretches: dict[str, list[Frame]] = {}
    spellings: dict[str, str] = {}

    def name_of(frame: Frame) -> str:
        # Windows writes one program's name in several cases.
        return spellings.setdefault(frame.app.casefold(), frame.app) if by == "app" else frame.site

    for frame in frames:
        sessions.setdefault(name_of(frame), []).append(frame)
        for each in (frame, *frame.interruptions):
            stretches.setdefault(name_of(each), []).append(each)
    stretches.pop("", None)
    dwell = {name: sum([frame.dwell for frame in each]) for name, each in stretches.items()}
    rows: list[Json] = []
    for name in sorted(dwell, key=lambda name: (-dwell[name], name)):
        own = sessions.get(name, [])
        title_stats = [stats for frame in stretches[name] for stats in frame.titles]
        rows.append(
            {
                by: name,
                "minutes": minutes(dwell[name]),
                "sessions": len(own),
                "longest_session_min": max([frame.dwell for frame in own], default=0) // MINUTE,
                "top_windows": top_titles(title_stats),
                "wall_minutes": minutes(screen_time([span for frame in stretches[name] for span in frame.spans])),
                "engaged_minutes": minutes(sum([stats.engaged for stats in title_stats])),
                "idle_minutes": minutes(sum([stats.idle for stats in title_stats])),
            }
        )
    return rows
