"""The controls of a window: which is under the pointer, which has the focus, and which are shown."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from ....projections.recognise.element_context import ElementContext
from .naming import MAX_DEPTH, NAMED_ROLES, WEB_DOCUMENT, Control, Naming
from .surroundings import (
    MENU_ITEM,
    Surroundings,
    SurroundingsReader,
    label_of,
)
from .tree import (
    EXPANDED,
    FOCUSED,
    SELECTED,
    SHOWING,
    Node,
    Tree,
    Unanswered,
)

MAX_CONTROLS = 150
SURVEY_BATCH = 30


class Controls:
    """The controls of one window. `page` is its web document, if it has one."""

    def __init__(self, bus: Tree, frame: Node, page: Node | None, *, is_browser: bool) -> None:
        self._bus, self._frame, self._page, self._is_browser = bus, frame, page, is_browser
        self._names = Naming(bus, frame, page, is_browser=is_browser)

    def at(self, x: int, y: int, *, in_popup: bool = False) -> Control | None:
        with suppress(Unanswered):
            if in_popup and (option := self._option_at(x, y)):
                return self._names.around(option)
            node = self._bus.popup_at(self._frame, x, y) if in_popup else self._frame
            if node is None:
                return None
            for _ in range(MAX_DEPTH):
                child = self._bus.child_at(node, x, y)
                if child is None or child == node:
                    break
                node = child
            # A browser's first answer can be that to the question before.
            control = self._names.around(node) if self._bus.box(node).holds(x, y) else None
            if in_popup or not self._page or (control and control.role == "AXComboBox"):
                return control
            # Once a press has opened a select, Firefox answers with its list, and Chromium keeps to its guess.
            for select in filter(None, map(self._names.select_around, self._lately_focused()[: 1 if control else 3])):
                if self._bus.box(select).holds(x, y) and (not control or self._bus.states(select) & EXPANDED):
                    return self._names.named(select, "AXComboBox", select)
            return control
        return None

    def _lately_focused(self) -> list[Node]:
        return [node for node in self._bus.lately_focused() if node.owner == self._frame.owner][:3]

    def _option_at(self, x: int, y: int) -> Node | None:
        """The open list of a page's select is a window of its own, but its options hang from the focused select."""
        bus = self._bus
        focus = next(iter(self._lately_focused()), None)
        select = self._names.select_around(focus) if focus and self._page else None
        options = bus.find(select, SHOWING, [MENU_ITEM], MAX_CONTROLS) if select else []
        # A closed select shows one. Chromium's options are only as wide as their text.
        boxes = ((option, bus.box(option)) for option in options if len(options) > 1)
        return next((option for option, box in boxes if box.holds(box.x, y) and x >= box.x), None)

    def select_of(self, control: Control) -> Control:
        """In Firefox, what lies at a closed select is the option that it shows."""
        is_option = self._page and control.role == "AXMenuItem" and not control.is_suggestion
        with suppress(Unanswered):
            if is_option and (select := self._names.select_around(control.node)):
                return self._names.named(select, "AXComboBox", select)
        return control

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
                return self._names.around(found[0])
        return None

    def _focus_at(self, node: Node, known: Control | None) -> Control | None:
        control = self._names.around(node)
        if control and control.role == "AXMenuItem" and self._page:
            # The focus of a list is announced on its options.
            select = self._names.select_around(node)
            control = self._names.named(select, "AXComboBox", select) if select else known or control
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
            line = list(self._names.ancestry(control.node))
            if line and self._names.is_page_text(line[-1]):
                reader = SurroundingsReader(self._bus, line, control.name, self._bus.url(line[-1][0]))
                return control._replace(surroundings=reader.read(is_option=control.role == "AXMenuItem"))
            if self._is_browser and control.role != "AXMenuItem":
                return control._replace(surroundings=Surroundings(ElementContext(browser_ui=True)))
        return control

    def visible(self) -> list[Node]:
        with suppress(Unanswered):
            return self._bus.find(self._frame, SHOWING, NAMED_ROLES, MAX_CONTROLS) if self._bus.finds_quickly else []
        return []

    def survey(self, nodes: list[Node], interrupted: Callable[[], bool]) -> Iterator[Control]:
        for first in range(0, len(nodes), SURVEY_BATCH):
            if interrupted():
                return
            with self._bus.read_ahead(batch := nodes[first : first + SURVEY_BATCH]):
                for node in batch:
                    with suppress(Unanswered):
                        if control := self._names.as_control(node, self._bus.role(node)):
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


def smallest_at(controls: list[Control], x: int, y: int) -> Control | None:
    holding = [control for control in controls if control.box.holds(x, y)]
    return min(reversed(holding), key=lambda control: control.box.width * control.box.height, default=None)
