"""From an accessible node to the control that a person would say they used, with its macOS role name."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from ....projections.recognise.clicks import clean_label
from .surroundings import (
    COMBO_BOX,
    LIST_ITEM,
    MENU_ITEM,
    STATIC,
    Surroundings,
    label_of,
    text_in,
)
from .tree import (
    CHECKED,
    EDITABLE,
    LABEL_FOR,
    LABELLED_BY,
    MULTI_LINE,
    PRESSED,
    SELECTABLE,
    Box,
    Node,
    Tree,
    Unanswered,
)

MAX_DEPTH = 30
_DROP_DOWN_LEVELS, _DROP_DOWN_HEIGHT = 5, 80

# The keys are AT-SPI's role numbers.
_LABEL, _PASSWORD, _TERMINAL, _TEXT, _APPLICATION = 29, 40, 60, 61, 75
_DATE, _SPIN_BUTTON, _CELL, _TOGGLE_BUTTON = 12, 52, 56, 62
WEB_DOCUMENT = 95
_CONTROLS = {
    **dict.fromkeys((43, _TOGGLE_BUTTON, 129), "AXButton"),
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
    **dict.fromkeys((10, _CELL, 57), "AXCell"),
    83: "AXHeading",
}
# The roles of all that can be clicked by name.
NAMED_ROLES = (*_CONTROLS, _LABEL)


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


class Naming:
    """Names the nodes of one window. `page` is its web document, if it has one."""

    def __init__(self, bus: Tree, frame: Node, page: Node | None, *, is_browser: bool) -> None:
        self._bus, self._frame, self._page, self._is_browser = bus, frame, page, is_browser

    def ancestry(self, start: Node) -> Iterator[tuple[Node, int]]:
        node: Node | None = start
        for _ in range(MAX_DEPTH):
            if node is None or node == self._frame or (role := self._bus.role(node)) == _APPLICATION:
                return
            yield node, role
            if role == WEB_DOCUMENT:
                return
            node = self._bus.parent(node)

    def around(self, start: Node) -> Control | None:
        bus = self._bus
        editor: Node | None = None
        inner: list[tuple[Node, int]] = []
        for node, role in self.ancestry(start):
            # All that lies within an editor is typed text, its links included, so only the editor has a name.
            if role not in (_PASSWORD, _TERMINAL) and bus.states(node) & EDITABLE:
                editor = node
            elif editor and role not in (_PASSWORD, _TERMINAL):
                break
            elif control := self.as_control(node, role):
                return control
            inner.append((node, role))
        if editor:
            role = bus.role(editor)
            return self.named(editor, _CONTROLS.get(role, "AXTextField" if role == _TEXT else "AXTextArea"), editor)
        if not inner:
            return None
        if self._page and (drop_down := self._drop_down_in(inner)):
            return drop_down
        # Outside the page, a browser's plain text is the address bar's suggestions, which echo what was typed.
        if not self._is_browser or self.is_page_text(inner[-1]):
            for node, role in inner[:3]:
                if role in _CONTENT and (name := label_of(bus.name(node) or self._own_text(node, role))):
                    return Control(node, _CONTENT[role], name, bus.box(node))
            # Pages make buttons of boxes that hold one piece of text.
            if len(children := bus.children(start)) == 1 and bus.role(children[0]) == STATIC:
                return Control(start, "AXGroup", clean_label(bus.name(children[0])), bus.box(start))
        return Control(start, "AXGroup", "", bus.box(start))

    def _drop_down_in(self, inner: list[tuple[Node, int]]) -> Control | None:
        """A drop-down of scripts is a low box around its value, an arrow, and a combobox that is seldom hit."""
        for node, role in inner[:_DROP_DOWN_LEVELS]:
            if role in (WEB_DOCUMENT, LIST_ITEM, _CELL) or self._bus.box(node).height > _DROP_DOWN_HEIGHT:
                break
            if found := self._bus.find(node, 0, _CONTROLS, 2):
                is_one = len(found) == 1 and self._bus.role(found[0]) == COMBO_BOX
                return self.named(found[0], "AXComboBox", node) if is_one else None
        return None

    def _own_text(self, node: Node, role: int) -> str:
        """Firefox gives inline text no name."""
        return text if self._page and role == STATIC and "\ufffc" not in (text := text_in(self._bus, node)) else ""

    def is_page_text(self, outermost: tuple[Node, int]) -> bool:
        node, role = outermost
        return role == WEB_DOCUMENT and (node == self._page or self._bus.url(node).startswith("http"))

    def as_control(self, node: Node, role: int) -> Control | None:
        target = node
        if role == _LABEL and (labelled := self._bus.related(node, LABEL_FOR)):
            target, role = labelled[0], self._bus.role(labelled[0])
        if role == _TEXT and target != node:
            return self.named(target, "AXTextField", node)
        if role == LIST_ITEM and self._page and self._bus.states(node) & SELECTABLE:
            return self.named(node, "AXMenuItem", node)._replace(is_suggestion=True)
        if role == _TOGGLE_BUTTON and self._page and self._bus.attributes(target).get("xml-roles") == "switch":
            return self.named(target, "AXCheckBox", node)
        if role == _SPIN_BUTTON and self._page:
            # The day, month and year are one field, which takes one value.
            target = next((each for each, kind in islice(self.ancestry(node), 4) if kind == _DATE), target)
        if role == _DATE or (role == _SPIN_BUTTON and self._page):
            # Firefox says that a date has several lines.
            return self.named(target, "AXTextField", node)._replace(role="AXTextField", editable=True)
        return self.named(target, _CONTROLS[role], node) if role in _CONTROLS else None

    def _without_file(self, node: Node, name: str) -> str:
        """Browsers end the name of a file field with the file that was chosen, or with a note that none was."""
        if self._bus.attributes(node).get("tag") != "input":
            return name
        if not (text := text_in(self._bus, node)):
            return name.rpartition(": ")[0] or name
        browse, dots, rest = text.partition("…")
        return name.rpartition(browse + dots)[0] if rest else name

    def named(self, node: Node, role: str, shown: Node) -> Control:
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
        checked = bool(states & (CHECKED | PRESSED)) if role == "AXCheckBox" else None
        control = Control(node, role, label_of(name), bus.box(shown), editable, checked)
        # Some toolkits name an unlabelled field after its value. A page's fields never are.
        if editable and name and not self._page and name in text_in(bus, node).replace("\xa0", " "):
            return control._replace(name="")
        return control

    def select_around(self, node: Node) -> Node | None:
        with suppress(Unanswered):
            return next((each for each, role in islice(self.ancestry(node), 4) if role == COMBO_BOX), None)
        return None
