"""From an accessible node to the control that a person would say they used, with its macOS role name."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

from ....projections.clicks import clean_label
from .bus import EDITABLE, FOCUSED, LABEL_FOR, LABELLED_BY, MULTI_LINE, SHOWING, Accessibility, Box, Node, Unanswered

MAX_DEPTH = 30
MAX_CONTROLS = 150

# The keys are AT-SPI's role numbers.
_LABEL, _PASSWORD, _TERMINAL, _TEXT, _APPLICATION, _STATIC = 29, 40, 60, 61, 75, 116
_MENU_ITEM = 35
WEB_DOCUMENT = 95
_CONTROLS = {
    **dict.fromkeys((43, 62, 129), "AXButton"),
    **dict.fromkeys((7, 130), "AXCheckBox"),
    **dict.fromkeys((8, 33, _MENU_ITEM, 45), "AXMenuItem"),
    11: "AXComboBox",
    37: "AXTab",
    _PASSWORD: "AXSecureTextField",
    44: "AXRadioButton",
    51: "AXSlider",
    **dict.fromkeys((52, 79), "AXTextField"),
    _TERMINAL: "AXTerminal",
    88: "AXLink",
}
# What a click is named after when it is in no control.
_CONTENT = {
    **dict.fromkeys((26, 27), "AXImage"),
    **dict.fromkeys((_LABEL, _STATIC), "AXStaticText"),
    **dict.fromkeys((32, 91), "AXRow"),
    **dict.fromkeys((10, 56, 57), "AXCell"),
    83: "AXHeading",
}


class Control(NamedTuple):
    node: Node
    role: str
    name: str
    box: Box
    editable: bool = False

    @property
    def is_blank(self) -> bool:
        return self.role == "AXGroup" and not self.name


class Controls:
    """The controls of one window. `page` is its web document, if it has one."""

    def __init__(self, bus: Accessibility, frame: Node, page: Node | None, *, is_browser: bool) -> None:
        self._bus, self._frame, self._page, self._is_browser = bus, frame, page, is_browser

    def at(self, x: int, y: int, *, in_popup: bool = False) -> Control | None:
        with suppress(Unanswered):
            if in_popup and (option := self._option_at(x, y)):
                return self._around(option)
            node = self._popup_at(x, y) if in_popup else self._frame
            if node is None:
                return None
            for _ in range(MAX_DEPTH):
                child = self._bus.child_at(node, x, y)
                if child is None or child == node:
                    break
                node = child
            # A browser's first answer can be that to the question before.
            if self._bus.box(node).holds(x, y):
                return self._around(node)
        return None

    def _option_at(self, x: int, y: int) -> Node | None:
        """The open list of a page's drop-down is a window of its own, but its options belong to the page."""
        options = self._bus.find(self._page, SHOWING, [_MENU_ITEM], MAX_CONTROLS) if self._page else []
        return next((option for option in options if self._bus.box(option).holds(x, y)), None)

    def _popup_at(self, x: int, y: int) -> Node | None:
        bus = self._bus
        program = bus.parent(self._frame)
        for other in reversed(bus.children(program) if program else []):
            if other != self._frame and bus.states(other) & SHOWING and bus.box(other).holds(x, y):
                return other
        return None

    def focused(self) -> Control | None:
        bus = self._bus
        with suppress(Unanswered):
            # This call also brings in the announcements that are on their way.
            bus.role(self._frame)
            for node in [node for node in bus.lately_focused() if node.owner == self._frame.owner][:2]:
                with suppress(Unanswered):
                    if bus.states(node) & FOCUSED and bus.role(node) != WEB_DOCUMENT:
                        return self._around(node)
            if found := bus.find(self._frame, FOCUSED, (), 1):
                return self._around(found[0])
        return None

    def visible(self) -> list[Node]:
        with suppress(Unanswered):
            return self._bus.find(self._frame, SHOWING, (*_CONTROLS, _LABEL), MAX_CONTROLS)
        return []

    def survey(self, nodes: list[Node], interrupted: Callable[[], bool]) -> Iterator[Control]:
        for node in nodes:
            if interrupted():
                return
            with suppress(Unanswered):
                if control := self._as_control(node, self._bus.role(node)):
                    yield control

    def shows(self, field: Control, text: str) -> bool:
        with suppress(Unanswered):
            return text in self._bus.text(field.node).replace("\xa0", " ")
        return False

    def _ancestry(self, start: Node) -> Iterator[tuple[Node, int]]:
        node: Node | None = start
        for _ in range(MAX_DEPTH):
            if node is None or node == self._frame or (role := self._bus.role(node)) == _APPLICATION:
                return
            yield node, role
            if role == WEB_DOCUMENT:
                return
            node = self._bus.parent(node)

    def _around(self, start: Node) -> Control | None:
        bus = self._bus
        editor: Node | None = None
        inner: list[tuple[Node, int]] = []
        for node, role in self._ancestry(start):
            # All that lies within an editor is typed text, its links included, so only the editor has a name.
            if role not in (_PASSWORD, _TERMINAL) and bus.states(node) & EDITABLE:
                editor = node
            elif editor and role not in (_PASSWORD, _TERMINAL):
                break
            elif control := self._as_control(node, role):
                return control
            inner.append((node, role))
        if editor:
            role = bus.role(editor)
            return self._named(editor, _CONTROLS.get(role, "AXTextField" if role == _TEXT else "AXTextArea"), editor)
        if not inner:
            return None
        # Outside the page, a browser's plain text is the address bar's suggestions, which echo what was typed.
        if not self._is_browser or self._is_page_text(inner[-1]):
            for node, role in inner[:3]:
                if role in _CONTENT and (name := clean_label(bus.name(node))):
                    return Control(node, _CONTENT[role], name, bus.box(node))
            # Pages make buttons of boxes that hold one piece of text.
            if len(children := bus.children(start)) == 1 and bus.role(children[0]) == _STATIC:
                return Control(start, "AXGroup", clean_label(bus.name(children[0])), bus.box(start))
        return Control(start, "AXGroup", "", bus.box(start))

    def _is_page_text(self, outermost: tuple[Node, int]) -> bool:
        node, role = outermost
        return role == WEB_DOCUMENT and (node == self._page or self._bus.url(node).startswith("http"))

    def _as_control(self, node: Node, role: int) -> Control | None:
        target = node
        if role == _LABEL and (labelled := self._bus.related(node, LABEL_FOR)):
            target, role = labelled[0], self._bus.role(labelled[0])
        if role == _TEXT and target != node:
            return self._named(target, "AXTextField", node)
        return self._named(target, _CONTROLS[role], node) if role in _CONTROLS else None

    def _named(self, node: Node, role: str, shown: Node) -> Control:
        bus = self._bus
        states = bus.states(node)
        editable = bool(states & EDITABLE)
        if role == "AXTextField" and states & MULTI_LINE:
            role = "AXTextArea"
        # A terminal's name, and a link's in an editor, can be what was typed there.
        name = "" if role == "AXTerminal" or (editable and role == "AXLink") else bus.name(node)
        if not name and (labels := bus.related(node, LABELLED_BY)):
            name = bus.name(labels[0])
        control = Control(node, role, clean_label(name), bus.box(shown), editable)
        # Some toolkits name an unlabelled field after its value. A page's fields never are.
        if editable and name and not self._page and self.shows(control, name):
            return control._replace(name="")
        return control


def smallest_at(controls: list[Control], x: int, y: int) -> Control | None:
    holding = [control for control in controls if control.box.holds(x, y)]
    return min(reversed(holding), key=lambda control: control.box.width * control.box.height, default=None)
