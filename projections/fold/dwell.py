"""The rule of dwell: how much time a snapshot earns."""

from collections.abc import Iterator, Sequence

from ...events.model import Snapshot
from ..settings.settings import Settings


def dwell_of(time: int, until: int, following: int | None, settings: Settings) -> int:
    """The time to the monitor's `following` snapshot, up to the cap, and none across a gap.

    A recorder of intervals states the end itself, as `until`.
    """
    if until:
        return (until if following is None or until < following else following) - time
    if following is None or following - time > settings.session_gap:
        return 0
    return min(following - time, settings.dwell_cap)


def with_dwell(snapshots: Sequence[Snapshot], settings: Settings) -> Iterator[tuple[Snapshot, int]]:
    """A day's ordered snapshots, the last first, each with its dwell. Hidden ones earn theirs too."""
    following: dict[tuple[str, str], int] = {}
    for each in reversed(snapshots):
        monitor = each.machine, each.monitor
        yield each, dwell_of(each.time, each.until, following.get(monitor), settings)
        following[monitor] = each.time
