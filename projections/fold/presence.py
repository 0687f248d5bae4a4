"""Whether somebody was at the screen while a recorder went on taking snapshots of it."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise

from ...events.model import STILL, Input, Snapshot, View, time_of
from ...events.time import EARLIEST, HOUR, LATEST, MINUTE
from ..settings.settings import Settings

IDLE_AFTER = 3 * MINUTE
# The longest that a call or a video is taken to hold somebody who touches nothing.
LONGEST_UNTOUCHED = 3 * HOUR


def is_call(view: View, settings: Settings) -> bool:
    """Also what the user's rules say holds them as a call does."""
    subject = settings.subjects.classify(view)
    ruled = (rule.matches(view.app, view.site, view.title, subject) for rule in settings.present_at)
    return subject.kind == "meeting" or any(ruled)


def is_watched(view: View, settings: Settings) -> bool:
    """Whether it is a call or a video."""
    return is_call(view, settings) or settings.subjects.classify(view).kind == "video"


def find_idleness(
    snapshots: Sequence[Snapshot], inputs: Sequence[Input], settings: Settings
) -> tuple[list[tuple[int, int]], list[int]]:
    """One machine's idle stretches, and the indexes of the snapshots that only a call or a video keeps out of one.

    A stretch must be seen to last: it lies between snapshots, and holds no gap and nothing hidden.
    """
    idle: list[tuple[int, int]] = []
    watched: list[int] = []
    # A recorder of intervals may itself have seen that no input came.
    for index, snapshot in enumerate(snapshots):
        if snapshot.presence != STILL or snapshot.hidden:
            continue
        if settings.presence and is_watched(snapshot.view, settings):
            watched.append(index)
        else:
            idle.append((snapshot.time, snapshot.until))
    # A window can take the focus by itself.
    touches = [EARLIEST, *[each.time for each in inputs if each.op != "focus"], LATEST]
    for touched, touched_again in [pair for pair in pairwise(touches) if pair[1] - pair[0] >= IDLE_AFTER]:
        runs: list[tuple[int, int]] = []
        for index in range(max(0, bisect_right(snapshots, touched, key=time_of) - 1), len(snapshots) - 1):
            snapshot, following = snapshots[index], snapshots[index + 1].time
            if snapshot.time >= touched_again:
                break
            # A recorder of intervals has itself left out the time away.
            is_judged = snapshot.until or snapshot.presence or snapshot.hidden
            if is_judged or following - snapshot.time > settings.session_gap:
                continue
            if settings.presence and is_watched(snapshot.view, settings):
                watched += [index] * (snapshot.time - touched >= IDLE_AFTER)
                continue
            start = max(touched, snapshot.time)
            runs.append((runs.pop()[0] if runs and runs[-1][1] == start else start, min(touched_again, following)))
        idle += [run for run in runs if run[1] - run[0] >= IDLE_AFTER]
    return idle, watched
