"""Leaving out the time when nobody is there, on desktops that tell only when the last input was.

A rest is known to be an absence only once it has lasted. So its snapshots wait in memory: they are written if the
user comes back in time, and dropped if not.
"""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from ...events.model import View
from ...events.time import SECOND
from ...projections.presence import LONGEST_UNTOUCHED
from .backend import Activity
from .capture import CaptureFile
from .journal import PAUSE, WITHHELD, Journal


class _Snapshot(NamedTuple):
    time: int
    view: View
    monitor: str
    trigger: str


class PresenceJournal(Journal):
    def __init__(self, capture: CaptureFile) -> None:
        super().__init__(capture)
        self.away_after, self.counts_calls = 180 * SECOND, True
        self._held: deque[_Snapshot] = deque()
        self._switched_at = self._written_at = self.present_at = 0
        self._is_idle = False

    def note_switch(self, time: int) -> None:
        """A switch of windows shows that someone is still there, but not that they are back."""
        if time - self.present_at < self.away_after:
            self._switched_at = time

    def idle_since(self, time: int, activity: Activity) -> int | None:
        """When the user left, or None if they may still be there."""
        touched = max(activity.input_at, self._switched_at if self._switched_at <= time else 0)
        longest = LONGEST_UNTOUCHED if self.counts_calls or not activity.is_exact else 0
        known = max(touched, self.present_at if self.present_at <= time else 0)
        # A video that starts by itself does not bring the user back.
        watched = 0 if self._is_idle and known == self.present_at else min(activity.awake_at, touched + longest)
        self.present_at = max(known, watched)
        self._is_idle = time - self.present_at >= self.away_after
        self._release(self.present_at)
        return self.present_at if self._is_idle else None

    def _snapshot(self, time: int, trigger: str) -> None:
        self._held.append(_Snapshot(time, self.view, self._monitor, trigger))
        self._frame_time = time
        # A page that loads after a click is written at once, so that an agent who asks now is told of it.
        is_prompt = trigger == "change" and time - self.present_at < self.away_after / 6
        self._release(time if is_prompt or trigger == PAUSE else self.present_at)

    def _release(self, until: int) -> None:
        while self._held and self._held[0].time <= until:
            self._written_at = self._held[0].time
            self._capture.add_frame(*self._held.popleft(), sees_input=False)

    def pause(self, time: int) -> None:
        if not self.is_paused:
            self._release(time)
            self._held.clear()
            self._latest = self._written_at
            super().pause(max(time, self._written_at))

    def withhold(self, is_excluded: Callable[[View], bool]) -> None:
        """Applies new rules to what is not yet written."""
        self._held = deque(each._replace(view=WITHHELD) if is_excluded(each.view) else each for each in self._held)
