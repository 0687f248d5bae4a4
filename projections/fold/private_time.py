"""How long hidden windows were in front, so that an answer can say what it leaves out."""

from collections.abc import Sequence

from ...events.model import EXCLUDED, FORGOTTEN, MASKED, Snapshot
from ..settings.settings import Settings

_PRIVATE = (EXCLUDED, FORGOTTEN, MASKED)


def private_time(snapshots: Sequence[Snapshot], start: int, end: int, settings: Settings) -> int:
    """The dwell that one machine's hidden snapshots from `start` up to `end` would have earned."""
    total = 0
    waiting: dict[str, int] = {}
    for snapshot in snapshots:
        if waiting and (began := waiting.pop(snapshot.monitor, None)) is not None:
            silence = snapshot.time - began
            total += min(silence, settings.dwell_cap) if silence <= settings.session_gap else 0
        if snapshot.hidden in _PRIVATE and start <= snapshot.time < end:
            if snapshot.until:
                total += snapshot.until - snapshot.time
            else:
                waiting[snapshot.monitor] = snapshot.time
    return total
