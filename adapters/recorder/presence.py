"""Leaving out the time when nobody is there, on desktops that tell when the last input was.

A rest is known to be an absence only once it has lasted. So its snapshots wait in memory: they are written if the
user comes back in time, and dropped if not.
"""

from collections import deque
from typing import NamedTuple

from ...events.model import View
from ...events.time import SECOND
from ...projections.fold.presence import LONGEST_UNTOUCHED, is_call
from ..config.file import ConfigFile, settings_of
from .backend import Activity
from .capture import CaptureFile, InputRow
from .journal import PAUSE, WITHHELD, Journal


class _Snapshot(NamedTuple):
    time: int
    view: View
    monitor: str
    trigger: str


class PresenceJournal(Journal):
    def __init__(self, capture: CaptureFile, config: ConfigFile, *, sees_input: bool = False) -> None:
        super().__init__(capture)
        self._sees_input = sees_input
        self._held: deque[_Snapshot] = deque()
        self._switched_at = self._written_at = self._present_at = 0
        self._is_idle = False
        self.configure(config)

    def configure(self, config: ConfigFile) -> None:
        """New exclusions also reach what is not yet written."""
        self._away_after = round(config.away_after_s * SECOND)
        self._settings = settings_of(config, "UTC")
        is_excluded = config.exclude.matcher().view
        self._held = deque(each._replace(view=WITHHELD) if is_excluded(each.view) else each for each in self._held)

    @property
    def idle_at(self) -> int:
        """When the present rest will be an absence."""
        return self._present_at + self._away_after

    def note_switch(self, time: int) -> None:
        """A switch of windows shows that someone is still there, but not that they are back."""
        if time < self.idle_at:
            self._switched_at = time

    def idle_since(self, time: int, activity: Activity) -> int | None:
        """When the user left, or None if they may still be there."""
        touched = max(activity.input_at, self._switched_at if self._switched_at <= time else 0)
        longest = LONGEST_UNTOUCHED if self._settings.presence or not activity.is_exact else 0
        known = max(touched, self._present_at if self._present_at <= time else 0)
        # Not every call keeps the screen awake. This is asked late, since it loads the rules for titles.
        is_calling = (
            self._settings.presence and time - touched > self._away_after / 2 and is_call(self.view, self._settings)
        )
        awake_at = time if is_calling else activity.awake_at
        # A video that starts by itself does not bring the user back.
        watched = 0 if self._is_idle and known == self._present_at else min(awake_at, touched + longest)
        self._present_at = max(known, watched)
        self._is_idle = time >= self.idle_at
        self._release(self._present_at)
        return self._present_at if self._is_idle else None

    def _snapshot(self, time: int, trigger: str) -> None:
        self._held.append(_Snapshot(time, self.view, self._monitor, trigger))
        self._frame_time = time
        # A page that loads after a click is written at once, so that an agent who asks now is told of it.
        is_prompt = trigger == "change" and time - self._present_at < self._away_after / 6
        self._release(time if is_prompt or trigger == PAUSE else self._present_at)

    def _release(self, until: int) -> None:
        while self._held and self._held[0].time <= until:
            self._written_at = self._held[0].time
            self._frame = self._capture.add_frame(*self._held.popleft(), sees_input=self._sees_input)

    def _write(self, time: int, row: InputRow) -> None:
        self._present_at = max(self._present_at, time)
        self._release(time)
        super()._write(time, row)

    def pause(self, time: int) -> None:
        if not self.is_paused:
            self._release(time)
            self._held.clear()
            self._latest = self._written_at
            super().pause(max(time, self._written_at))
