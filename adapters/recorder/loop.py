"""The recorder's one loop, which turns a backend's events and a few timers into rows."""

import time
from collections.abc import Callable
from pathlib import Path

from ...events.errors import DayfoldError
from ...events.time import SECOND, now
from ..config.watcher import ConfigWatcher
from .backend import NO_WINDOW, SECOND_LOOKS, Backend, Disconnected, Ending, Focus, NoDesktop, PresenceChanged, Window
from .capture import CaptureFile
from .inspector import WindowInspector, WindowState
from .journal import Journal
from .presence import PresenceJournal
from .status import is_asked_to_stop, paused_until, publish

HEARTBEAT = 30 * SECOND
# The loop turns every second, so after a longer stop the machine was asleep.
LONGEST_TURN = 10 * SECOND
# The rest are seconds.
REQUESTS_EVERY = 1.0
CHECK_EVERY = 5.0
RECONNECT_EVERY = 2.0
# A title that spins or counts gets one look in this time.
TITLE_SPACING = 1.0
STEADY_AFTER = 1.5


class Recorder:
    def __init__(
        self,
        path: Path,
        capture: CaptureFile,
        connect: Callable[[], Backend],
        config: ConfigWatcher,
        *,
        include_text: bool,
    ) -> None:
        self._path, self._capture, self._connect, self._always_include_text = path, capture, connect, include_text
        self._backend = connect()
        self._input = self._backend.input_handler(self)
        self.journal = Journal(capture)
        if self._backend.tells_idleness:
            self.journal = PresenceJournal(capture, config.file, sees_input=bool(self._input))
        self._inspector = WindowInspector(
            config.file.exclude, self._backend.open_tree, names_controls=bool(self._input)
        )
        self._config = config
        # The active window, and what the last look at it found.
        self.window = NO_WINDOW
        self.state: WindowState | None = None
        self.is_away = self._is_stopping = False
        self._changed_at, self._next_title_look = time.monotonic(), 0.0
        self._unsettled_since = self._paused_until = self._turned_at = 0
        self._problems: list[str] = []
        self._published: object = None
        self._timers: dict[str, tuple[float, Callable[[], None]]] = {}

    def run(self) -> None:
        try:
            self._paused_until = paused_until(self._path)
            self._inspector.connect()
            self.after(0, "check", self._check)
            self.after(REQUESTS_EVERY, "requests", self._take_requests)
            self._turned_at = now()
            while self._timers:
                try:
                    self._turn()
                except Disconnected as error:
                    self._replace_backend(NoDesktop(str(error)))
                    self.after(RECONNECT_EVERY, "reconnect", self._reconnect)
                self._capture.commit()
        finally:
            self.journal.pause(now())
            self._capture.commit()
            self._backend.close()

    def stop(self) -> None:
        """Safe in a signal handler. Input that waits is still written."""
        self._is_stopping = True

    def after(self, seconds: float, name: str, action: Callable[[], None]) -> None:
        """Sets a timer, in place of any with that name."""
        self._timers[name] = (time.monotonic() + seconds, action)

    def _turn(self) -> None:
        """Events come before timers, so that a timer's look is never ahead of input that waits."""
        name = min(self._timers, key=lambda name: self._timers[name][0])
        try:
            event = self._backend.take(max(0, self._timers[name][0] - time.monotonic()))
        finally:
            self._notice_sleep()
        match event:
            case None:
                self._timers.pop(name)[1]()
            case Focus():
                self._on_focus(event)
            case PresenceChanged():
                self._on_presence()
            case Ending():
                self._timers.clear()
            case _:
                if self._input:
                    self._input.handle(event)

    def _notice_sleep(self) -> None:
        before, self._turned_at = self._turned_at, now()
        if abs(self._turned_at - before) > LONGEST_TURN:
            self.journal.pause(before)
            self.is_away = True
            self.look_again()

    def _replace_backend(self, backend: Backend) -> None:
        self.journal.pause(now())
        self._backend.close()
        self._backend, self.window, self.state, self.is_away = backend, NO_WINDOW, None, True
        self._inspector.forget_windows()
        self.after(0, "check", self._check)

    def _reconnect(self) -> None:
        try:
            self._replace_backend(self._connect())
        except DayfoldError:
            self.after(RECONNECT_EVERY, "reconnect", self._reconnect)

    @property
    def include_text(self) -> bool:
        return self._always_include_text or self._config.file.include_text

    def _reconfigure(self) -> None:
        self._inspector.set_rules(self._config.file.exclude)
        if isinstance(self.journal, PresenceJournal):
            self.journal.configure(self._config.file)

    def _take_requests(self) -> None:
        if self._is_stopping or is_asked_to_stop(self._path):
            self._timers.clear()
            return
        self.after(REQUESTS_EVERY, "requests", self._take_requests)
        if is_reconfigured := self._config.poll():
            self._reconfigure()
        was_until, self._paused_until = self._paused_until, paused_until(self._path)
        if is_reconfigured or self._paused_until != was_until:
            # The next input must not go by a look that the old rules allowed.
            self.state = None
            self._refresh()
            self._publish()

    def _check(self) -> None:
        self.after(CHECK_EVERY, "check", self._check)
        if not self._path.exists():
            raise DayfoldError(f"the capture {self._path} was removed; start again with `dayfold record`")
        self._inspector.connect()
        self._problems = self._backend.check()
        self._refresh()
        if not self.is_away and not self._backend.has_input():
            self.journal.heartbeat(moment := now(), since=moment - HEARTBEAT + SECOND)
        self._publish()

    def _publish(self) -> None:
        # Whoever reads the status may count on the rows before it.
        self._capture.commit()
        problems = [*self._problems, *self._inspector.problems(), *filter(None, [self._config.problem])]
        if (problems, self._paused_until) != self._published:
            self._published = problems, self._paused_until
            publish(self._path, problems, until=self._paused_until)

    def notice_absence(self, moment: int) -> None:
        """Sets `is_away`, and ends the last window's time if nobody is there or nothing may be seen."""
        left_at = None
        if isinstance(self.journal, PresenceJournal) and (activity := self._backend.activity()):
            left_at = self.journal.idle_since(now(), activity)
            if left_at is None:
                self.after((self.journal.idle_at - now()) / SECOND, "idle", self._on_presence)
        if left_at is None and (self._paused_until or not self._backend.can_see()):
            left_at = moment
        self.is_away = left_at is not None
        if left_at is not None:
            self.journal.pause(left_at)

    def _on_presence(self) -> None:
        if not self.is_away:
            self.notice_absence(now())
        elif not self._refresh():
            self.look_again()

    def look(self, window: Window) -> WindowState:
        steady = time.monotonic() - self._changed_at > STEADY_AFTER and self._backend.shows(window)
        return self._inspector.look(window, steady=steady)

    def show(self, state: WindowState, moment: int) -> None:
        self.state = state
        if not self.is_away:
            self.journal.show(moment, state.view, self._backend.monitor_of(state.window), "change")

    def _refresh(self, moment: int = 0) -> bool:
        """Looks at the active window, and says whether what it saw was written."""
        moment = moment or now()
        self.notice_absence(moment)
        if self.is_away:
            return False
        state = self.look(self.window)
        self._unsettled_since = 0 if state.settled else self._unsettled_since or moment
        if not state.settled and moment - self._unsettled_since < STEADY_AFTER * SECOND:
            return False
        # Input that came during the look may have changed the page, and must be written before that change.
        if self._backend.has_input() and self.state and self.state.window.id == state.window.id:
            return False
        self.show(state, moment)
        return True

    def look_again(self, delays: tuple[float, ...] = SECOND_LOOKS) -> None:
        for delay in delays:
            self.after(delay, f"look {delay}", self._second_look)

    def _second_look(self) -> None:
        if not self._refresh():
            if self._backend.has_input():
                self.look_again(SECOND_LOOKS[:1])
        elif self._input:
            self._input.window_settled()

    def _on_focus(self, event: Focus) -> None:
        switched = event.window.id != self.window.id
        self.window, self._changed_at = event.window, time.monotonic()
        if switched:
            if self._input:
                self._input.window_switched(event.window)
            if isinstance(self.journal, PresenceJournal):
                self.journal.note_switch(event.time)
            # Between two windows there is a moment with none.
            if event.window.id:
                self._refresh(event.time)
            self.look_again(SECOND_LOOKS if event.window.id else SECOND_LOOKS[1:])
        elif "title" not in self._timers:
            self.after(self._next_title_look - time.monotonic(), "title", self._on_title)

    def _on_title(self) -> None:
        quiet = time.monotonic() - self._next_title_look > TITLE_SPACING
        self._next_title_look = time.monotonic() + TITLE_SPACING
        url = self.journal.view.url
        only_ticked = self._refresh() and not quiet and self.journal.view.url == url
        self.look_again(SECOND_LOOKS[2:] if only_ticked else SECOND_LOOKS)
