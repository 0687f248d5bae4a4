"""Naming a click after what was under the pointer at the press, though the click may have changed it since."""

import time
from collections.abc import Callable

from .atspi.controls import smallest_at
from .atspi.naming import Control
from .atspi.tree import Node
from .inspector import WindowState

# A program that takes longer than this to list its controls is not asked again for the same page.
SLOW_SECONDS = 0.25
HOVER_SECONDS = 3.0
# Chromium answers from a guess first, and exactly when asked again this much later.
EXACT_AFTER = 0.02
# While the same controls stay in place, their names are read again only this often.
SURVEY_SECONDS = 10.0


class HoverCache:
    """What was seen before the press: the control where the pointer came to rest, and the window's controls."""

    def __init__(self) -> None:
        self._hover: tuple[object, float, Control | None] = (None, 0.0, None)
        self._surveyed: object = None
        self._too_slow: object = None
        self._controls: list[Control] = []
        # The nodes of the last whole survey, and its time.
        self._nodes: list[Node] = []
        self._surveyed_at = 0.0

    def hover(self, state: WindowState, x: int, y: int, *, in_popup: bool, interrupted: Callable[[], bool]) -> None:
        if state.controls:
            if self._hover[0] != (_subject(state), x, y):
                state.controls.at(x, y, in_popup=in_popup)
                time.sleep(EXACT_AFTER if state.page else 0)
            control = state.controls.at(x, y, in_popup=in_popup)
            if interrupted():
                return
            if control and not control.is_blank:
                control = control if in_popup else state.controls.select_of(control)
                # After the click, the page and with it the control's row may be gone.
                control = state.controls.with_surroundings(self.completed(control))
            self._hover = ((_subject(state), x, y), time.monotonic(), control)
            # A click may have renamed it, as Play becomes Pause.
            self._controls = [
                known._replace(name=control.name, checked=control.checked)
                if control and known.node == control.node
                else known
                for known in self._controls
            ]

    def saw(self, control: Control | None) -> bool:
        hovered = self._hover[2]
        return bool(hovered and control and hovered.node == control.node)

    def completed(self, control: Control) -> Control:
        """With what is known of it from the hover, if that was on the same control."""
        hovered = self._hover[2]
        same = hovered and (hovered.node, hovered.name) == (control.node, control.name)
        return control._replace(surroundings=hovered.surroundings) if hovered and same else control

    def opener(self, state: WindowState, x: int, y: int, now_there: Control) -> Control | None:
        """A drop-down opens at the press, and lays its list or a backdrop over itself."""
        where, when, hovered = self._hover
        is_fresh = where == (_subject(state), x, y) and time.monotonic() - when < HOVER_SECONDS
        if is_fresh and hovered and not hovered.is_blank:
            return hovered if now_there.is_blank or hovered.role == "AXComboBox" else None
        if not (now_there.is_blank and state.page and state.controls):
            return None
        self.survey(state, lambda: False)
        under = smallest_at(self._controls, x, y) if self._surveyed == _subject(state) else None
        under = under and state.controls.with_surroundings(state.controls.select_of(under))
        # What else lies under a backdrop was not clicked.
        is_list = under and under.role in ("AXComboBox", "AXLink") and under.surroundings
        return under if under and is_list and is_list.context.beside else None

    def survey(self, state: WindowState, interrupted: Callable[[], bool]) -> None:
        if not state.controls or _subject(state) == self._too_slow:
            return
        began = time.monotonic()
        nodes = state.controls.visible()
        if time.monotonic() - began > SLOW_SECONDS:
            self._too_slow = _subject(state)
        is_fresh = self._surveyed == _subject(state) and began - self._surveyed_at < SURVEY_SECONDS
        if is_fresh and nodes == self._nodes and not any(map(state.controls.has_moved, self._controls[-1:])):
            return
        controls = list(state.controls.survey(nodes, interrupted))
        self._nodes, self._surveyed_at = [] if interrupted() else nodes, began
        if not interrupted() or self._surveyed != _subject(state):
            self._surveyed, self._controls = _subject(state), controls

    def forget(self, *, scrolled: bool = False) -> None:
        """Input may change what is under the pointer, and scrolling moves everything."""
        self._hover = (None, 0.0, None)
        if scrolled:
            self._surveyed = None

    def recall(
        self, state: WindowState, x: int, y: int, *, in_popup: bool, now_there: Control | None
    ) -> Control | None:
        """For a click that was over before it could be looked at. `now_there` must be of the same page."""
        where, when, hovered = self._hover
        # A page can change by itself under a pointer that rests for long.
        outdated = time.monotonic() - when > HOVER_SECONDS and now_there and hovered and now_there.node != hovered.node
        if where == (_subject(state), x, y) and hovered and not hovered.is_blank and not outdated:
            return hovered
        known = self._controls if self._surveyed == _subject(state) and not in_popup else []
        # One that is still there keeps the name that it had, such as Play before it became Pause.
        same = [control for control in known if now_there and control.node == now_there.node]
        return same[0] if same else smallest_at(known, x, y) or now_there


def _subject(state: WindowState) -> object:
    return state.window.id, state.page, state.view.url
