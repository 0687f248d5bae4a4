"""Clicks, keys and scrolling: which control each went to, and the row that says so."""

import time
from typing import TYPE_CHECKING

from msgspec.structs import replace

from ...events.time import SECOND
from ...projections.recognise.clicks import is_secret_field
from ...projections.recognise.element_context import NO_CONTEXT, ElementContext, encode_context
from .atspi.controls import Controls
from .atspi.naming import Control
from .atspi.tree import Node
from .backend import SECOND_LOOKS, Window
from .capture import InputRow
from .echoes import Echoes
from .inspector import WindowState
from .journal import WITHHELD, Journal
from .pointer import EXACT_AFTER, HoverCache
from .signals import Key, Moved, Press, Screen, Scroll, Signals

if TYPE_CHECKING:
    from .loop import Recorder

HIT_TRIES = 25
DOUBLE_CLICK, DOUBLE_CLICK_PIXELS = 0.4 * SECOND, 4
# The rest are seconds.
TYPING_PAUSE = 1.0
KEY_ECHO = 0.02
FOCUS_LOOKS = (0.04, 0.2)
POINTER_REST = 0.04

# The controls that Space operates, and those whose name is whatever text the page shows there.
_OPERATED = ("AXButton", "AXCheckBox", "AXRadioButton", "AXComboBox", "AXTab", "AXMenuItem")
_CONTENT = ("AXStaticText", "AXRow", "AXCell", "AXGroup", "AXHeading")


class InputRecorder:
    def __init__(self, recorder: "Recorder", tap: Signals, screen: Screen, *, keeps_text: bool = True) -> None:
        self._recorder, self._tap, self._screen = recorder, tap, screen
        self._keeps_text = keeps_text
        self._hover_cache, self._echoes = HoverCache(), Echoes()
        self._clicked: Control | None = None
        self._field: Control | None = None
        # What the next key goes to. Pages act on a key at once, so it has to be known beforehand.
        self._focus: Control | None = None
        # The control that Tab has just left. A browser may take a moment to say so.
        self._left: Node | None = None
        self._last_click: tuple[Press, WindowState, Control | None] | None = None
        self._pointer = (0, 0)

    @property
    def _journal(self) -> Journal:
        return self._recorder.journal

    @property
    def _include_text(self) -> bool:
        return self._keeps_text and self._recorder.include_text

    @property
    def _controls(self) -> Controls | None:
        state = self._recorder.state
        return state.controls if state else None

    def handle(self, event: Key | Press | Scroll | Moved) -> None:
        match event:
            case Key():
                self._on_key(event)
            case Press():
                self._on_press(event)
            case Scroll():
                self._prepare_for_input(event.time)
                self._journal.add(event.time, InputRow("scroll"))
                self._hover_cache.forget(scrolled=True)
                self._recorder.look_again(SECOND_LOOKS[1:])
            case Moved():
                self._recorder.after(POINTER_REST, "pointer", self._follow_pointer)

    def window_switched(self, window: Window) -> None:
        """Called before the recorder looks at the newly active window."""
        self._journal.end_typing()
        self._echoes.leave_field()
        state = self._recorder.state
        self._clicked = self._clicked if state and state.window.id == window.id else None
        self._focus = None

    def window_settled(self) -> None:
        """Called after each later look at the active window that found it settled."""
        if (state := self._recorder.state) and not self._journal.typing:
            self._find_focus()
            self._hover()
            self._hover_cache.survey(state, self._tap.has_input)

    def _prepare_for_input(self, moment: int) -> None:
        """Makes sure that the last snapshot is of the window that gets this input."""
        recorder = self._recorder
        was_away = recorder.is_away
        # Within a run too: a locker may have come up, and then the keys are a password.
        if was_away or not self._journal.typing or self._include_text:
            recorder.notice_absence(moment)
        state = recorder.state
        if not recorder.is_away and (was_away or not state or state.window != recorder.window or not state.settled):
            recorder.show(recorder.look(recorder.window), moment)

    def _described(self, control: Control) -> tuple[str, str]:
        """Its name and its context, without what repeats typed text."""
        name, (context, row_texts) = control.name, control.surroundings or (NO_CONTEXT, ())
        in_row = control.role == "AXCheckBox" and bool(row_texts)
        is_shown_text = control.role in _CONTENT or control.is_suggestion or in_row
        context = replace(self._echoes.withheld(context, row_texts), checked=control.checked)
        if control.surroundings and is_shown_text and self._echoes.repeats(name):
            name, context = "", replace(context, name_from=self._echoes.source_of(name))
        return name, encode_context(context)

    def _row(self, row: InputRow, control: Control | None) -> InputRow:
        if control:
            name, context = self._described(control)
            row.element_role, row.element_name, row.element_context = control.role, name or None, context or None
        return row

    def _on_key(self, event: Key) -> None:
        kind, character = event.stroke
        self._prepare_for_input(event.time)
        self._hover_cache.forget()
        self._last_click = None
        if event.name.startswith(("Enter", "Space", "Arrow")) and not self._journal.typing:
            if not self._focus or self._focus.node == self._left:
                self._find_focus()
            if self._focus and self._focus.role in _OPERATED and not self._focus.editable:
                kind, character = "key", ""
        if kind == "text":
            self._on_character(event.time, character)
        else:
            self._on_control_key(event, InputRow(kind, modifiers=ord(character) if character else None))

    def _on_control_key(self, event: Key, row: InputRow) -> None:
        self._describe_typing()
        focus, name = self._focus, event.name if row.event_type == "key" else ""
        is_arrow = name.startswith("Arrow")
        if name == "Backspace":
            self._echoes.erase()
        elif not is_arrow:
            self._echoes.leave_field()
        row.key_name = name or None
        # In a text field, an arrow only moves the caret.
        acts = name in ("Enter", "Space") or (is_arrow and focus is not None and focus.role in _OPERATED)
        self._row(row, focus if acts else None)
        if name.endswith("Tab") and focus and focus.role == "AXComboBox" and focus.surroundings and self._controls:
            chosen = ElementContext(option=self._controls.option_of(focus))
            row.element_context = encode_context(self._echoes.withheld(chosen, ())) or None
        self._journal.add(event.time, row)
        self._clicked, self._left = None, focus.node if focus and name.endswith("Tab") else None
        if row.event_type == "clipboard":
            self._recorder.after(FOCUS_LOOKS[-1], "pasted", self._remember_field)
        elif name.endswith(("Tab", "Enter", "Escape")):
            self._focus = None
        if name.endswith("Tab"):
            for delay in FOCUS_LOOKS:
                self._recorder.after(delay, f"focus {delay}", self._find_focus)
        self._recorder.look_again()

    def _on_character(self, moment: int, character: str) -> None:
        after = self._recorder.after
        self._journal.type(moment, character if self._include_text else "")
        if run := self._journal.typing:
            self._echoes.type(character)
            if run.length == 1:
                clicked = self._clicked if self._clicked and self._clicked.editable else None
                self._field = clicked or self._focus
                self._describe_typing()
                after(KEY_ECHO, "field", self._find_field)
            after(KEY_ECHO, "echo", self._describe_typing)
            after(TYPING_PAUSE / 5, "field again", self._find_field)
            after(TYPING_PAUSE, "typing", self._on_typing_pause)

    def _find_focus(self) -> None:
        """Only on web pages, where replay needs it."""
        state, controls = self._recorder.state, self._controls
        if state and state.page and controls and not self._tap.has_input():
            focus = controls.focused(known=self._focus, search=False)
            self._focus = controls.with_surroundings(focus) if focus else None

    def _find_field(self) -> None:
        controls = self._controls
        # After a click in a field, that field is the one, though the page may have moved the focus on since.
        if self._journal.typing and controls and not (self._clicked and self._field is self._clicked):
            field = controls.focused(known=self._field)
            if field and (not self._field or not self._tap.has_input()) and _may_follow(self._field, field):
                self._field = controls.with_surroundings(field)
        self._describe_typing()

    def _describe_typing(self) -> None:
        run, field, controls = self._journal.typing, self._field, self._controls
        if not (run and field and controls):
            return
        self._focus, run.role = field, field.role
        run.name, run.context = self._described(field)
        self._echoes.name_field(field.label)
        secret = is_secret_field(field.role, field.name)
        if self._include_text and field.editable and not secret and not run.confirmed:
            # Seeing the text in an ordinary field is the proof that it did not go to a password field.
            run.confirmed = controls.shows(field, run.text)

    def _remember_field(self) -> None:
        """What was pasted, or edited with the caret, is known only from the field itself."""
        self._find_focus()
        field, controls = self._focus, self._controls
        if field and controls and field.surroundings and field.editable and self._journal.view != WITHHELD:
            self._echoes.remember(field.label, controls.text_of(field))

    def _on_typing_pause(self) -> None:
        self._find_field()
        if self._journal.typing:
            self._remember_field()
        self._journal.end_typing()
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
                if not (seen or control) and state.controls:
                    # Chromium's first answer at a new place is a guess.
                    control = state.controls.at(press.x, press.y, in_popup=press.in_popup)
                return seen or (control, False)
            is_named = control is not None and not control.is_blank
            was_named = seen is not None and seen[0] is not None and not seen[0].is_blank
            seen = seen if was_named and not is_named else (control, True)
            # That guess can be a control behind a dialog. And a page that has just loaded finds nothing at first.
            if not state.controls or was_named or (is_named and (not state.page or self._hover_cache.saw(control))):
                break
            time.sleep(EXACT_AFTER if is_named else POINTER_REST)
        return seen or (None, False)

    def _pressed(self, press: Press) -> tuple[WindowState, Control | None]:
        last = self._recorder.state
        before = last if last and last.window == press.window and last.settled else None
        state = self._recorder.look(press.window)
        control, in_time = self._under(press, state)
        same_page = before is None or (state.settled and (state.page, state.view.url) == (before.page, before.view.url))
        if before and not (in_time and state.settled):
            state, control = before, control if same_page else None
        if not in_time or not control or control.node == state.page:
            control = self._hover_cache.recall(state, press.x, press.y, in_popup=press.in_popup, now_there=control)
        elif not press.in_popup and (opener := self._hover_cache.opener(state, press.x, press.y, control)):
            control = opener
        if control and state.controls:
            control = control if press.in_popup else state.controls.select_of(control)
            control = state.controls.with_surroundings(self._hover_cache.completed(control))
        return state, control

    def _on_press(self, press: Press) -> None:
        last = self._last_click
        is_double = last is not None and _is_double(last[0], press)
        # The first click may already have changed what is under the second.
        state, control = last[1:] if last and is_double else self._pressed(press)
        self._last_click = None if is_double else (press, state, control)
        self._describe_typing()
        self._echoes.leave_field()
        self._recorder.notice_absence(press.time)
        self._recorder.show(state, press.time)
        row = self._row(InputRow("click", press.x, press.y, click_count=1 + is_double), control)
        self._journal.add(press.time, row)
        if control:
            whole, (x, y, width, height) = self._screen.box(0), control.box
            shares = (x / whole.width, y / whole.height, width / whole.width, height / whole.height)
            self._journal.add_element(control.role, row.element_name or "", shares)
        self._clicked, self._focus = None if is_double else control, None
        self._hover_cache.forget()
        self._recorder.look_again()


def _is_double(first: Press, second: Press) -> bool:
    near = max(abs(first.x - second.x), abs(first.y - second.y)) <= DOUBLE_CLICK_PIXELS
    return near and 0 <= second.time - first.time <= DOUBLE_CLICK and first.window.id == second.window.id


def _may_follow(known: Control | None, found: Control) -> bool:
    """Typing can move the focus to a list of suggestions, but it went to the field."""
    return known is None or found.editable or not known.editable
