"""macOS: the front window and the input counters, polled, since their events need a run loop."""

import os
import time
from typing import TYPE_CHECKING

from msgspec import Struct

from ....events.time import SECOND, now
from ..backend import Activity, FocusOnly, PresenceChanged, Window
from ..capture import InputRow
from . import system
from .windows import FrontWindow

if TYPE_CHECKING:
    from ..loop import Recorder

# Seconds between looks. The list of windows is dear, so while nobody touches the Mac it is read less often.
POLL_SECONDS, RESTING_SECONDS = 1.0, 5.0
# Counts are written this often, and a screen that is kept awake is looked for after this long without input.
_COUNT_EVERY, _AWAKE_EVERY = 5 * SECOND, 30 * SECOND
# macOS sets it for all that an app starts.
_BUNDLE_ID = "__CFBundleIdentifier"


class Counted(Struct):
    time: int
    keys: int = 0
    clicks: int = 0


class CountRecorder:
    def __init__(self, recorder: "Recorder") -> None:
        self._recorder = recorder

    def handle(self, event: Counted) -> None:
        for kind, count in (("keys", event.keys), ("clicks", event.clicks)):
            if count:
                self._recorder.journal.add(event.time, InputRow(kind, text_length=count))

    def window_switched(self, window: Window) -> None:
        """The backend sends a window's counts before it tells of the next."""

    def window_settled(self) -> None:
        """No control is named."""


def permission_problem() -> str:
    """macOS gives the permission to whatever started the recorder, or under launchd to Python itself."""
    if os.environ.get("XPC_SERVICE_NAME", "").startswith("dayfold."):
        program = system.program_of(os.getpid())
        entry = f"{program.partition('.app/')[0]}.app" if ".app/" in program else program
        entry += " (press +, then Command-Shift-G, and paste that path)"
    else:
        terminal = os.environ.get("TERM_PROGRAM", "").removeprefix("Apple_")
        entry = terminal.removesuffix(".app") or "the terminal in which you started it"
        entry += f" ({os.environ[_BUNDLE_ID]})" if _BUNDLE_ID in os.environ else ""
    return (
        "Accessibility is not allowed, so only apps are recorded, with no titles; "
        f"in System Settings, under Privacy & Security and then Accessibility, switch on {entry}"
    )


class MacBackend(FocusOnly):
    open_tree = None

    def __init__(self) -> None:
        super().__init__()
        self._polled_at = self._looked_at = self._read_at = -RESTING_SECONDS
        self._awake_at = self._asked_awake_at = self._counting_since = 0
        self._counted, self._could_see, self._is_resting = Counted(0), False, True
        with system.pool():
            self._front, self._counters = FrontWindow(), system.counters()
        self._receive(0)

    def input_handler(self, recorder: "Recorder") -> CountRecorder:
        return CountRecorder(recorder)

    def _receive(self, seconds: float) -> None:
        time.sleep(max(0, min(seconds, self._polled_at + POLL_SECONDS - time.monotonic())))
        if time.monotonic() >= self._polled_at + POLL_SECONDS:
            self._polled_at = time.monotonic()
            with system.pool():
                self._poll()

    def _poll(self) -> None:
        idle, can_see = system.idle_seconds(), not system.is_locked()
        # What is typed on the lock screen is a password.
        self._count(now() - round(idle * SECOND), is_seen=can_see and self._could_see)
        is_resting, window = idle > 2 * POLL_SECONDS, self._active
        if can_see and (not (is_resting and self._could_see) or self._polled_at >= self._looked_at + RESTING_SECONDS):
            anew = self._polled_at >= self._read_at + RESTING_SECONDS and not is_resting
            self._looked_at, self._read_at = self._polled_at, self._polled_at if anew else self._read_at
            window = self._front.read(anew=anew)
        is_due = window != self._active or not can_see or now() >= self._counting_since + _COUNT_EVERY
        if is_due and self._counted.time:
            self._events.append(self._counted)
            self._counted = Counted(0)
        self._activate(window)
        if can_see != self._could_see or (self._is_resting and not is_resting):
            self._events.append(PresenceChanged())
        self._could_see, self._is_resting = can_see, is_resting

    def _count(self, input_at: int, *, is_seen: bool) -> None:
        before, self._counters = self._counters, system.counters()
        keys, clicks = (max(0, new - old) for new, old in zip(self._counters, before, strict=True))
        if is_seen and (keys or clicks):
            self._counting_since = self._counting_since if self._counted.time else now()
            self._counted = Counted(input_at, self._counted.keys + keys, self._counted.clicks + clicks)

    def can_see(self) -> bool:
        with system.pool():
            # After a lock, the last window is not shown again before a poll has seen it.
            return self._could_see and not system.is_locked()

    def activity(self) -> Activity:
        moment = now()
        input_at = moment - round(system.idle_seconds() * SECOND)
        if self._could_see and moment > max(input_at, self._asked_awake_at) + _AWAKE_EVERY:
            self._asked_awake_at = moment
            self._awake_at = moment if system.is_kept_awake() else self._awake_at
        return Activity(input_at, self._awake_at)

    def check(self) -> list[str]:
        with system.pool():
            self._front.is_allowed = system.is_trusted()
        return [] if self._front.is_allowed else [permission_problem()]

    def close(self) -> None:
        """Nothing is held open."""
