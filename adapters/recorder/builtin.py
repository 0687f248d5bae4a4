"""The built-in X11 recorder: one loop that turns the tap's signals and a few timers into rows."""

import re
import sqlite3
import time
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from queue import Empty

from ...events.errors import DayfoldError
from ...events.time import SECOND
from ...projections.matching import Exclusions
from .atspi.bus import Accessibility, Unanswered
from .atspi.controls import Control
from .backend import NO_WINDOW, Window
from .capture import CaptureFile, InputRow, require_own
from .inspector import WindowInspector, WindowState
from .journal import Journal
from .pointer import HoverCache
from .process import on_stop_request
from .status import publish, sole_recorder
from .x11.display import Screen, errors
from .x11.tap import End, Focus, Key, Moved, Press, Scroll, Tap, now

HEARTBEAT = 30 * SECOND
HIT_TRIES = 25
# The rest are seconds.
CHECK_EVERY = 5.0
TYPING_PAUSE = 1.0
KEY_ECHO = 0.02
POINTER_REST = 0.04
# A page can change its address without its title, and lay itself out after both.
SECOND_LOOKS = (0.1, 0.5, 2.0)
# A title that spins or counts gets one look in this time.
TITLE_SPACING = 1.0
STEADY_AFTER = 1.5

# A password that its page reveals is in an ordinary field.
_SECRET_FIELD = re.compile(r"passw|passphrase|passcode|\bpin\b|mot de passe|contrase|kennwort|secret", re.IGNORECASE)
_NO_BUS = (
    "there is no accessibility bus, so clicks have no names and browsers no addresses; "
    "install at-spi2-core and log in again"
)
_NO_TREE = (
    "shows no accessibility tree, so its addresses and click names are unknown, and its titles may be withheld; "
    "quit it and start it again"
)
_NO_MANAGER = "no window manager says which window is active, so apps are unknown; start one that follows EWMH"


class Recorder:
    def __init__(self, path: Path, capture: CaptureFile, tap: Tap, exclusions: Exclusions, include_text: bool) -> None:
        self._path, self._capture, self._tap, self._include_text = path, capture, tap, include_text
        self._screen, self._journal = Screen(), Journal(capture)
        self._inspector, self._hover_cache = WindowInspector(exclusions), HoverCache()
        self._window, self._changed_at = NO_WINDOW, time.monotonic()
        self._state: WindowState | None = None
        self._dark = False
        self._unsettled_since = 0
        self._clicked: Control | None = None
        self._field: Control | None = None
        self._pointer = (0, 0)
        self._next_title_look = 0.0
        self._problems: list[str] | None = None
        self._timers: dict[str, tuple[float, Callable[[], None]]] = {}

    def run(self) -> None:
        try:
            self._connect()
            self._tap.start()
            self._after(0, "check", self._check)
            while self._step():
                self._capture.commit()
        finally:
            self._journal.pause(now())

    def _step(self) -> bool:
        """Signals come before timers, so that a timer's look is never ahead of input that waits."""
        name = min(self._timers, key=lambda name: self._timers[name][0])
        try:
            event = self._tap.take(max(0, self._timers[name][0] - time.monotonic()))
        except Empty:
            self._timers.pop(name)[1]()
            return True
        match event:
            case End(error):
                if error:
                    raise error
                return False
            case Focus():
                self._on_focus(event)
            case Key():
                self._on_key(event)
            case Press():
                self._on_press(event)
            case Scroll():
                self._prepare_for_input(event.time)
                self._journal.add(event.time, InputRow("scroll"))
                self._hover_cache.forget(scrolled=True)
                self._look_again(SECOND_LOOKS[1:])
            case Moved():
                self._after(POINTER_REST, "pointer", self._follow_pointer)
        return True

    def _after(self, seconds: float, name: str, action: Callable[[], None]) -> None:
        self._timers[name] = (time.monotonic() + seconds, action)

    def _connect(self) -> None:
        inspector = self._inspector
        if inspector.bus and not inspector.bus.is_alive():
            inspector.bus.close()
            inspector.bus = None
        if not inspector.bus:
            with suppress(Unanswered):
                inspector.bus = Accessibility()

    def _check(self) -> None:
        self._after(CHECK_EVERY, "check", self._check)
        if not self._path.exists():
            raise DayfoldError(f"the capture {self._path} was removed; start again with `dayfold record`")
        self._connect()
        self._screen.drain()
        self._refresh()
        if not self._dark and not self._tap.has_input():
            self._journal.heartbeat(moment := now(), since=moment - HEARTBEAT + SECOND)
        self._capture.commit()
        self._report()

    def _report(self) -> None:
        problems = [] if self._screen.has_manager() else [_NO_MANAGER]
        if self._inspector.bus:
            problems += [f"{app} {_NO_TREE}" for app in sorted(self._inspector.without_tree)]
        else:
            problems.append(_NO_BUS)
        if problems != self._problems:
            self._problems = problems
            publish(self._path, problems)

    def _notice_darkness(self, moment: int) -> None:
        bus = self._inspector.bus
        self._dark = self._screen.is_dark() or bool(bus and bus.is_locked())
        if self._dark:
            self._journal.pause(moment)

    def _look(self, window: Window) -> WindowState:
        steady = time.monotonic() - self._changed_at > STEADY_AFTER and self._screen.describe(window.id) == window
        return self._inspector.look(window, steady=steady)

    def _show(self, state: WindowState, moment: int, trigger: str) -> None:
        self._state = state
        if not self._dark:
            self._journal.show(moment, state.view, self._screen.monitor_of(state.window.id), trigger)

    def _refresh(self, moment: int = 0) -> bool:
        """Looks at the active window, and says whether what it saw was written."""
        moment = moment or now()
        self._notice_darkness(moment)
        if self._dark:
            return False
        state = self._look(self._window)
        self._unsettled_since = 0 if state.settled else self._unsettled_since or moment
        if not state.settled and moment - self._unsettled_since < STEADY_AFTER * SECOND:
            return False
        # Input that came during the look may have changed the page, and must be written before that change.
        if self._tap.has_input() and self._state and self._state.window.id == state.window.id:
            return False
        self._show(state, moment, "change")
        return True

    def _look_again(self, delays: tuple[float, ...] = SECOND_LOOKS) -> None:
        for delay in delays:
            self._after(delay, f"look {delay}", self._second_look)

    def _second_look(self) -> None:
        if not self._refresh():
            if self._tap.has_input():
                self._look_again(SECOND_LOOKS[:1])
        elif self._state and not self._journal.typing:
            self._hover()
            self._hover_cache.survey(self._state, self._tap.has_input)

    def _on_focus(self, event: Focus) -> None:
        switched = event.window.id != self._window.id
        self._window, self._changed_at = event.window, time.monotonic()
        if switched:
            self._journal.end_typing()
            self._clicked = self._clicked if self._state and self._state.window.id == event.window.id else None
            # Between two windows there is a moment with none.
            if event.window.id:
                self._refresh(event.time)
            self._look_again(SECOND_LOOKS if event.window.id else SECOND_LOOKS[1:])
        elif "title" not in self._timers:
            self._after(self._next_title_look - time.monotonic(), "title", self._on_title)

    def _on_title(self) -> None:
        quiet = time.monotonic() - self._next_title_look > TITLE_SPACING
        self._next_title_look = time.monotonic() + TITLE_SPACING
        url = self._journal.view.url
        only_ticked = self._refresh() and not quiet and self._journal.view.url == url
        self._look_again(SECOND_LOOKS[2:] if only_ticked else SECOND_LOOKS)

    def _prepare_for_input(self, moment: int) -> None:
        """Makes sure that the last snapshot is of the window that gets this input."""
        was_dark = self._dark
        # Within a run too: a locker may have come up, and then the keys are a password.
        if was_dark or not self._journal.typing or self._include_text:
            self._notice_darkness(moment)
        state = self._state
        if not self._dark and (was_dark or not state or state.window != self._window or not state.settled):
            self._show(self._look(self._window), moment, "change")

    def _on_key(self, event: Key) -> None:
        kind, character = event.stroke
        self._prepare_for_input(event.time)
        self._hover_cache.forget()
        if kind != "text":
            self._describe_typing()
            self._journal.add(event.time, InputRow(kind, modifiers=ord(character) if character else None))
            self._clicked = None
            self._look_again()
            return
        self._journal.type(event.time, character if self._include_text else "")
        if run := self._journal.typing:
            if run.length == 1:
                self._field = self._clicked if self._clicked and self._clicked.editable else None
                self._describe_typing()
                self._after(KEY_ECHO, "field", self._find_field)
            self._after(KEY_ECHO, "echo", self._describe_typing)
            self._after(TYPING_PAUSE / 5, "field again", self._find_field)
            self._after(TYPING_PAUSE, "typing", self._on_typing_pause)

    def _find_field(self) -> None:
        controls = self._state and self._state.controls
        # After a click in a field, that field is the one, though the page may have moved the focus on since.
        if self._journal.typing and controls and not (self._clicked and self._field is self._clicked):
            field = controls.focused()
            if field and (not self._field or (field.editable and not self._tap.has_input())):
                self._field = field
        self._describe_typing()

    def _describe_typing(self) -> None:
        run, field, controls = self._journal.typing, self._field, self._state and self._state.controls
        if not (run and field and controls):
            return
        run.role, run.name = field.role, field.name
        secret = field.role == "AXSecureTextField" or _SECRET_FIELD.search(field.name)
        if self._include_text and field.editable and not secret and not run.confirmed:
            # Seeing the text in an ordinary field is the proof that it did not go to a password field.
            run.confirmed = controls.shows(field, run.text)

    def _on_typing_pause(self) -> None:
        self._find_field()
        self._journal.end_typing()
        self._clicked = None
        self._look_again(SECOND_LOOKS[:1])

    def _follow_pointer(self) -> None:
        before, self._pointer = self._pointer, self._tap.take_pointer()
        if self._pointer != before:
            # If it is still moving, the next signal puts this off again.
            self._after(POINTER_REST / 2, "pointer", self._hover)

    def _hover(self) -> None:
        state, under = self._state, self._screen.window_at(*self._pointer)
        if state and state.settled and not self._dark and under in (None, state.window.id):
            self._hover_cache.hover(state, *self._pointer, in_popup=under is None, interrupted=self._tap.has_input)

    def _under(self, press: Press, state: WindowState) -> tuple[Control | None, bool]:
        """Pages act on the release, so what is seen while the button is down is in time, and says so."""
        seen: tuple[Control | None, bool] | None = None
        for _ in range(HIT_TRIES):
            control = state.controls.at(press.x, press.y, in_popup=press.in_popup) if state.controls else None
            if press.released or not self._screen.is_button_down():
                return seen or (control, False)
            seen = control, True
            if not state.controls or (control and not control.is_blank):
                break
            # A page that has just loaded finds nothing at first.
            time.sleep(POINTER_REST)
        return seen or (None, False)

    def _on_press(self, press: Press) -> None:
        before = self._state if self._state and self._state.window == press.window and self._state.settled else None
        state = self._look(press.window)
        control, in_time = self._under(press, state)
        same_page = before is None or (state.settled and (state.page, state.view.url) == (before.page, before.view.url))
        if before and not (in_time and state.settled):
            state, control = before, control if same_page else None
        if not in_time or not control or control.node == state.page:
            control = self._hover_cache.recall(state, press.x, press.y, in_popup=press.in_popup, now_there=control)
        self._describe_typing()
        self._notice_darkness(press.time)
        self._show(state, press.time, "change")
        row = InputRow("click", press.x, press.y, click_count=1)
        if control:
            row.element_role, row.element_name = control.role, control.name or None
        self._journal.add(press.time, row)
        if control:
            whole, (x, y, width, height) = self._screen.box(0), control.box
            shares = (x / whole.width, y / whole.height, width / whole.width, height / whole.height)
            self._journal.add_element(control.role, control.name, shares)
        self._clicked = control
        self._hover_cache.forget()
        self._look_again()


def record(path: Path, exclusions: Exclusions, *, include_text: bool) -> None:
    """Records until SIGINT, SIGTERM or SIGHUP."""
    require_own(path)
    try:
        tap = Tap()
        on_stop_request(tap.end)
        with sole_recorder(path), closing(CaptureFile(path)) as capture:
            Recorder(path, capture, tap, exclusions, include_text).run()
    except errors.ConnectionClosedError as error:
        raise DayfoldError("the X display closed; what was recorded is kept, and `dayfold record` goes on") from error
    except sqlite3.Error as error:
        raise DayfoldError(f"cannot write the capture {path} ({error}); check the free space and the file") from error
