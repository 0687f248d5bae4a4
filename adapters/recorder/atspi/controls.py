"""From an accessible node to the control that a person would say they used, with its macOS role name."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from ....projections.clicks import clean_label
from ....projections.element_context import ElementContext
from .bus import (
    CHECKED,
    EDITABLE,
    FOCUSED,
    LABEL_FOR,
    LABELLED_BY,
    MULTI_LINE,
    SELECTED,
    SHOWING,
    Accessibility,
    Box,
    Node,
    Unanswered,
)
from .surroundings import (
    COMBO_BOX,
    LIST_ITEM,
    MENU_ITEM,
    STATIC,
    Surroundings,
    SurroundingsReader,
    label_of,
    text_in,
)

MAX_DEPTH = 30
MAX_CONTROLS = 150
SURVEY_BATCH = 30

# The keys are AT-SPI's role numbers.
_LABEL, _PASSWORD, _TERMINAL, _TEXT, _APPLICATION = 29, 40, 60, 61, 75
_DATE, _SPIN_BUTTON, _SELECTABLE = 12, 52, 1 << 22
WEB_DOCUMENT = 95
_CONTROLS = {
    **dict.fromkeys((43, 62, 129), "AXButton"),
    **dict.fromkeys((7, 130), "AXCheckBox"),
    **dict.fromkeys((8, 33, MENU_ITEM, 45), "AXMenuItem"),
    COMBO_BOX: "AXComboBox",
    37: "AXTab",
    _PASSWORD: "AXSecureTextField",
    44: "AXRadioButton",
    51: "AXSlider",
    **dict.fromkeys((_DATE, _SPIN_BUTTON, 79), "AXTextField"),
    _TERMINAL: "AXTerminal",
    88: "AXLink",
}
# What a click is named after when it is in no control.
_CONTENT = {
    **dict.fromkeys((26, 27), "AXImage"),
    **dict.fromkeys((_LABEL, STATIC), "AXStaticText"),
    **dict.fromkeys((LIST_ITEM, 91), "AXRow"),
    **dict.fromkeys((10, 56, 57), "AXCell"),
    83: "AXHeading",
}


class Control(NamedTuple):
    node: Node
    role: str
    name: str
    box: Box
    editable: bool = False
    checked: bool | None = None
    # An option of a list that the page draws itself.
    is_suggestion: bool = False
    # None until they are read, and outside web pages.
    surroundings: Surroundings | None = None

    @property
    def label(self) -> str:
        return self.name or (self.surroundings.context.beside if self.surroundings else "")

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
            # Firefox answers with the list of a select as soon as a press has opened it.
            for select in filter(None, map(self._select_around, self._lately_focused() if self._page else ())):
                if not in_popup and self._bus.box(select).holds(x, y):
                    return self._named(select, "AXComboBox", select)
        return None

    def _lately_focused(self) -> list[Node]:
        return [node for node in self._bus.lately_focused() if node.owner == self._frame.owner][:3]

    def _option_at(self, x: int, y: int) -> Node | None:
        """The open list of a page's select is a window of its own, but its options hang from the focused select."""
        bus = self._bus
        focus = next(iter(self._lately_focused()), None)
        select = self._select_around(focus) if focus and self._page else None
        options = bus.find(select, SHOWING, [MENU_ITEM], MAX_CONTROLS) if select else []
        # A closed select shows one. Chromium's options are only as wide as their text.
        boxes = ((option, bus.box(option)) for option in options if len(options) > 1)
        return next((option for option, box in boxes if box.holds(box.x, y) and x >= box.x), None)

    def _select_around(self, node: Node) -> Node | None:
        with suppress(Unanswered):
            return next((each for each, role in islice(self._ancestry(node), 4) if role == COMBO_BOX), None)
        return None

    def select_of(self, control: Control) -> Control:
        """In Firefox, what lies at a closed select is the option that it shows."""
        is_option = self._page and control.role == "AXMenuItem" and not control.is_suggestion
        with suppress(Unanswered):
            if is_option and (select := self._select_around(control.node)):
                return self._named(select, "AXComboBox", select)
        return control

    def _popup_at(self, x: int, y: int) -> Node | None:
        bus = self._bus
        program = bus.parent(self._frame)
        for other in reversed(bus.children(program) if program else []):
            if other != self._frame and bus.states(other) & SHOWING and bus.box(other).holds(x, y):
                return other
        return None

    def focused(self, *, known: Control | None = None, search: bool = True) -> Control | None:
        """`known` is the control that had the focus last. `search` walks the window if none announced it."""
        bus = self._bus
        with suppress(Unanswered):
            # This call also brings in the announcements that are on their way.
            bus.role(self._frame)
            for node in self._lately_focused()[:2]:
                with suppress(Unanswered):
                    if bus.states(node) & FOCUSED and bus.role(node) != WEB_DOCUMENT:
                        is_known = known and known.node == node and known.editable
                        return known if is_known else self._focus_at(node, known)
            if search and (found := bus.find(self._frame, FOCUSED, (), 1)):
                return self._around(found[0])
        return None

    def _focus_at(self, node: Node, known: Control | None) -> Control | None:
        control = self._around(node)
        if control and control.role == "AXMenuItem" and self._page:
            # The focus of a list is announced on its options.
            select = self._select_around(node)
            control = self._named(select, "AXComboBox", select) if select else known or control
        if control and known and control.node == known.node:
            return control._replace(surroundings=known.surroundings)
        if control and control.role == "AXComboBox" and not control.editable:
            control = self.with_surroundings(control)
            # Firefox draws the open list of a page's select as a control of its own.
            return known if control.surroundings and control.surroundings.context.browser_ui else control
        return control

    def option_of(self, select: Control) -> str:
        with suppress(Unanswered):
            return "".join(
                label_of(self._bus.name(each)) for each in self._bus.find(select.node, SELECTED, [MENU_ITEM], 1)
            )
        return ""

    def with_surroundings(self, control: Control) -> Control:
        """They cost some tens of calls, so they are read only for a control that is about to be used."""
        if control.surroundings or not self._page or control.is_blank:
            return control
        with suppress(Unanswered):
            line = list(self._ancestry(control.node))
            if line and self._is_page_text(line[-1]):
                reader = SurroundingsReader(self._bus, line, control.name, self._bus.url(line[-1][0]))
                return control._replace(surroundings=reader.read(is_option=control.role == "AXMenuItem"))
            if self._is_browser and control.role != "AXMenuItem":
                return control._replace(surroundings=Surroundings(ElementContext(browser_ui=True)))
        return control

    def visible(self) -> list[Node]:
        with suppress(Unanswered):
            return self._bus.find(self._frame, SHOWING, (*_CONTROLS, _LABEL), MAX_CONTROLS)
        return []

    def survey(self, nodes: list[Node], interrupted: Callable[[], bool]) -> Iterator[Control]:
        for first in range(0, len(nodes), SURVEY_BATCH):
            if interrupted():
                return
            with self._bus.read_ahead(batch := nodes[first : first + SURVEY_BATCH]):
                for node in batch:
                    with suppress(Unanswered):
                        if control := self._as_control(node, self._bus.role(node)):
                            yield control

    def has_moved(self, control: Control) -> bool:
        with suppress(Unanswered):
            return self._bus.box(control.node) != control.box
        return True

    def text_of(self, field: Control) -> str:
        with suppress(Unanswered):
            return self._bus.text(field.node).replace("\xa0", " ")
        return ""

    def shows(self, field: Control, text: str) -> bool:
        return text in self.text_of(field)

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
                if role in _CONTENT and (name := label_of(bus.name(node) or self._own_text(node, role))):
                    return Control(node, _CONTENT[role], name, bus.box(node))
            # Pages make buttons of boxes that hold one piece of text.
            if len(children := bus.children(start)) == 1 and bus.role(children[0]) == STATIC:
                return Control(start, "AXGroup", clean_label(bus.name(children[0])), bus.box(start))
        return Control(start, "AXGroup", "", bus.box(start))

    def _own_text(self, node: Node, role: int) -> str:
        """Firefox gives inline text no name."""
        return text if self._page and role == STATIC and "\ufffc" not in (text := text_in(self._bus, node)) else ""

    def _is_page_text(self, outermost: tuple[Node, int]) -> bool:
        node, role = outermost
        return role == WEB_DOCUMENT and (node == self._page or self._bus.url(node).startswith("http"))

    def _as_control(self, node: Node, role: int) -> Control | None:
        target = node
        if role == _LABEL and (labelled := self._bus.related(node, LABEL_FOR)):
            target, role = labelled[0], self._bus.role(labelled[0])
        if role == _TEXT and target != node:
            return self._named(target, "AXTextField", node)
        if role == LIST_ITEM and self._page and self._bus.states(node) & _SELECTABLE:
            return self._named(node, "AXMenuItem", node)._replace(is_suggestion=True)
        if role == _SPIN_BUTTON and self._page:
            # The day, month and year are one field, which takes one value.
            target = next((each for each, kind in islice(self._ancestry(node), 4) if kind == _DATE), target)
        if role == _DATE or (role == _SPIN_BUTTON and self._page):
            return self._named(target, "AXTextField", node)._replace(editable=True)
        return self._named(target, _CONTROLS[role], node) if role in _CONTROLS else None

    def _without_file(self, node: Node, name: str) -> str:
        """Browsers end the name of a file field with the file that was chosen, or with a note that none was."""
        if self._bus.attributes(node).get("tag") != "input":
            return name
        if not (text := text_in(self._bus, node)):
            return name.rpartition(": ")[0] or name
        browse, dots, rest = text.partition("…")
        return name.rpartition(browse + dots)[0] if rest else name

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
        if role == "AXButton" and self._page and (": " in name or "…" in name):
            name = self._without_file(node, name)
        checked = bool(states & CHECKED) if role == "AXCheckBox" else None
        control = Control(node, role, label_of(name), bus.box(shown), editable, checked)
        # Some toolkits name an unlabelled field after its value. A page's fields never are.
        if editable and name and not self._page and self.shows(control, name):
            return control._replace(name="")
        return control


def smallest_at(controls: list[Control], x: int, y: int) -> Control | None:
    holding = [control for control in controls if control.box.holds(x, y)]
    return min(reversed(holding), key=lambda control: control.box.width * control.box.height, default=None)
