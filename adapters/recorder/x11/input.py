"""Clicks, keys and scrolling on X11: which control each went to, and the row that says so."""

import re
import time
from typing import TYPE_CHECKING

from ..atspi.controls import Control
from ..backend import SECOND_LOOKS, Window
from ..capture import InputRow
from ..inspector import WindowState
from ..pointer import HoverCache
from .display import Screen
from .tap import Key, Moved, Press, Scroll, Tap

if TYPE_CHECKING:
    from ..loop import Recorder

HIT_TRIES = 25
# The rest are seconds.
TYPING_PAUSE = 1.0
KEY_ECHO = 0.02
POINTER_REST = 0.04

# A password that its page reveals is in an ordinary field.
_SECRET_FIELD = re.compile(r"passw|passphrase|passcode|\bpin\b|mot de passe|contrase|kennwort|secret", re.IGNORECASE)


class InputRecorder:
    def __init__(self, recorder: "Recorder", tap: Tap, screen: Screen) -> None:
        self._recorder, self._tap, self._screen = recorder, tap, screen
        self._hover_cache = HoverCache()
        self._clicked: Control | None = None
        self._field: Control | None = None
        self._pointer = (0, 0)

    def handle(self, event: Key | Press | Scroll | Moved) -> None:
        match event:
            case Key():
                self._on_key(event)
            case Press():
                self._on_press(event)
            case Scroll():
                self._prepare_for_input(event.time)
                self._recorder.journal.add(event.time, InputRow("scroll"))
                self._hover_cache.forget(scrolled=True)
                self._recorder.look_again(SECOND_LOOKS[1:])
            case Moved():
                self._recorder.after(POINTER_REST, "pointer", self._follow_pointer)

    def window_switched(self, window: Window) -> None:
        """Called before the recorder looks at the newly active window."""
        self._recorder.journal.end_typing()
        state = self._recorder.state
        self._clicked = self._clicked if state and state.window.id == window.id else None

    def window_settled(self) -> None:
        """Called after each later look at the active window that found it settled."""
        if (state := self._recorder.state) and not self._recorder.journal.typing:
            self._hover()
            self._hover_cache.survey(state, self._tap.has_input)

    def _prepare_for_input(self, moment: int) -> None:
        """Makes sure that the last snapshot is of the window that gets this input."""
        was_away = self._recorder.is_away
        # Within a run too: a locker may have come up, and then the keys are a password.
        if was_away or not self._recorder.journal.typing or self._recorder.include_text:
            self._recorder.notice_absence(moment)
        state = self._recorder.state
        if not self._recorder.is_away and (
            was_away or not state or state.window != self._recorder.window or not state.settled
        ):
            self._recorder.show(self._recorder.look(self._recorder.window), moment)

    def _on_key(self, event: Key) -> None:
        kind, character = event.stroke
        self._prepare_for_input(event.time)
        self._hover_cache.forget()
        if kind != "text":
            self._describe_typing()
            self._recorder.journal.add(event.time, InputRow(kind, modifiers=ord(character) if character else None))
            self._clicked = None
            self._recorder.look_again()
            return
        self._recorder.journal.type(event.time, character if self._recorder.include_text else "")
        if run := self._recorder.journal.typing:
            if run.length == 1:
                self._field = self._clicked if self._clicked and self._clicked.editable else None
                self._describe_typing()
                self._recorder.after(KEY_ECHO, "field", self._find_field)
            self._recorder.after(KEY_ECHO, "echo", self._describe_typing)
            self._recorder.after(TYPING_PAUSE / 5, "field again", self._find_field)
            self._recorder.after(TYPING_PAUSE, "typing", self._on_typing_pause)

    def _find_field(self) -> None:
        controls = self._recorder.state and self._recorder.state.controls
        # After a click in a field, that field is the one, though the page may have moved the focus on since.
        if self._recorder.journal.typing and controls and not (self._clicked and self._field is self._clicked):
            field = controls.focused()
            if field and (not self._field or (field.editable and not self._tap.has_input())):
                self._field = field
        self._describe_typing()

    def _describe_typing(self) -> None:
        run, field, controls = (
            self._recorder.journal.typing,
            self._field,
            self._recorder.state and self._recorder.state.controls,
        )
        if not (run and field and controls):
            return
        run.role, run.name = field.role, field.name
        secret = field.role == "AXSecureTextField" or _SECRET_FIELD.search(field.name)
        if self._recorder.include_text and field.editable and not secret and not run.confirmed:
            # Seeing the text in an ordinary field is the proof that it did not go to a password field.
            run.confirmed = controls.shows(field, run.text)

    def _on_typing_pause(self) -> None:
        self._find_field()
        self._recorder.journal.end_typing()
        self._clicked = None
        self._recorder.look_again(SECOND_LOOKS[:1])

    def _follow_pointer(self) -> None:
        before, self._pointer = self._pointer, self._tap.take_pointer()
        if self._pointer != before:
            # If it is still moving, the next signal puts this off again.
            self._recorder.after(POINTER_REST / 2, "pointer", self._hover)

    def _hover(self) -> None:
        state, under = self._recorder.state, self._screen.window_at(*self._pointer)
        if state and state.settled and not self._recorder.is_away and under in (None, state.window.id):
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
        before = (
            self._recorder.state
            if self._recorder.state and self._recorder.state.window == press.window and self._recorder.state.settled
            else None
        )
        state = self._recorder.look(press.window)
        control, in_time = self._under(press, state)
        same_page = before is None or (state.settled and (state.page, state.view.url) == (before.page, before.view.url))
        if before and not (in_time and state.settled):
            state, control = before, control if same_page else None
        if not in_time or not control or control.node == state.page:
            control = self._hover_cache.recall(state, press.x, press.y, in_popup=press.in_popup, now_there=control)
        self._describe_typing()
        self._recorder.notice_absence(press.time)
        self._recorder.show(state, press.time)
        row = InputRow("click", press.x, press.y, click_count=1)
        if control:
            row.element_role, row.element_name = control.role, control.name or None
        self._recorder.journal.add(press.time, row)
        if control:
            whole, (x, y, width, height) = self._screen.box(0), control.box
            shares = (x / whole.width, y / whole.height, width / whole.width, height / whole.height)
            self._recorder.journal.add_element(control.role, control.name, shares)
        self._clicked = control
        self._hover_cache.forget()
        self._recorder.look_again()
