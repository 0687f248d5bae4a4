"""Finding elements in Chromium's own accessibility tree, which is where the recorder's names came from.

Names are compared here as text, so none ever becomes a selector or a script.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
from playwright.sync_api import CDPSession, ElementHandle, Error, Frame, Page

from ...projections.recognise.element_context import HINT
from .context import Surroundings
from .isolation import Remote, World, call
from .names import is_alike, is_same

Node = dict[str, Any]

_DATES = {"date", "datetime", "inputtime"}
_TEXT = {"textbox", "searchbox", "spinbutton", "editor", *_DATES}
_ITEMS = {"option", "menulistoption", "menuitem", "menuitemcheckbox", "menuitemradio"}
# Recorders tell fewer roles apart than Chromium does.
_FAMILIES = {
    "textbox": _TEXT,
    "searchbox": {"searchbox"},
    "spinbutton": {"spinbutton"},
    "combobox": {"combobox", "popupbutton"},
    "button": {"button", "popupbutton", "togglebutton", "disclosuretriangle", "disclosuretrianglegrouped", "switch"},
    "checkbox": {"checkbox", "switch", "togglebutton"},
    "radio": {"radio", "tab"},
    "menuitem": _ITEMS,
    "option": _ITEMS,
    "cell": {"cell", "gridcell", "columnheader", "rowheader", "layouttablecell"},
    "row": {"row", "option", "treeitem", "listitem"},
    "img": {"img", "image"},
}
_CONTROLS = {"link", "combobox", "listbox", "checkbox", "radio", "tab", "treeitem", "slider"}.union(
    _TEXT, _ITEMS, _FAMILIES["button"]
)

# Browsers disagree on whether these have a name of their own, or only hold a text.
_CONTAINERS = ("row", "cell")

_ELEMENTS = "(...nodes) => nodes.map(node => node.nodeType === Node.TEXT_NODE ? node.parentElement : node)"
_SURROUNDINGS = Path(__file__).with_name("surroundings.js").read_text("utf-8")
_NAME_AND_KIND = """each => [
  is(each, "a, button, input, [role]") && String(each.ariaLabel || each.innerText || each.value || "") || "",
  is(each, ":read-write"),
]"""
_FOCUSED = """() => {
  let element = document.activeElement ?? document.documentElement;
  while (element.shadowRoot?.activeElement) element = element.shadowRoot.activeElement;
  return element;
}"""
_HAS_KEYS = f"() => document.hasFocus() && !is(({_FOCUSED})(), 'iframe, frame')"


class _Match(NamedTuple):
    node: Node
    # The node itself, or the date that it is a part of.
    whole: Node
    above: list[Node]


class Found:
    """An element. Most are only told apart and dropped, so what acting on one needs is made on demand."""

    def __init__(self, frame: Frame, seen: Remote, index: int, match: _Match | None, around: Surroundings) -> None:
        self.frame, self.around, self._seen, self._index = frame, around, seen, index
        self.world = seen.world
        node, whole, above = match or (Node(), Node(), list[Node]())
        # Its name, and that of the control that it lies in.
        self.names = (_name(node), *[_name(each) for each in above if _roles(each) & {"button", "link"}][:1])
        self.role, self.takes_text = str(whole.get("role", {}).get("value", "")), bool(_roles(whole) & _TEXT)
        # Chromium's id of the node that bears the name, and whether that is the day, month or hour within the element.
        self.node_id: int = node.get("backendDOMNodeId", 0)
        self.is_part = whole is not node and match is not None

    @property
    def name(self) -> str:
        return self.names[0]

    @cached_property
    def own(self) -> Remote:
        """For our scripts."""
        return self._seen.get("({elements}, index) => elements[index]", self._index)

    @cached_property
    def own_face(self) -> Remote:
        return self._seen.get("({elements, faces}, index) => faces[index] ?? elements[index]", self._index)

    @cached_property
    def element(self) -> ElementHandle:
        return self.own.handle(self.frame.page)[1]

    @cached_property
    def face(self) -> ElementHandle:
        """What a person would click."""
        return self.own_face.handle(self.frame.page)[1]


def await_answer(frame: Frame) -> None:
    """Scripts and protocol calls have no timeout, so this goes first: it fails on a page that is stuck."""
    frame.locator(":root").first.wait_for(state="attached")


def _property(node: Node, name: str) -> object:
    return next((each["value"].get("value") for each in node.get("properties", []) if each["name"] == name), None)


def _name(node: Node) -> str:
    return str(node.get("name", {}).get("value", ""))


def _roles(node: Node) -> set[str]:
    roles = {str(node.get("role", {}).get("value", "")).lower()}
    if _property(node, "editable") and _property(node, "focusable") and "link" not in roles:
        roles.add("editor")
    if "button" in roles and _property(node, "hasPopup"):
        roles.add("popupbutton")
    if "button" in roles and _property(node, "pressed") is not None:
        roles.add("togglebutton")
    return roles


def _ancestors(node: Node, tree: dict[str, Node]) -> Iterator[Node]:
    while parent := tree.get(node.get("parentId", "")):
        yield (node := parent)


def _name_date_parts(tree: dict[str, Node]) -> None:
    """The protocol calls a part "Month Month", where recorders are told "Month Born"."""
    for node in tree.values():
        first, _, second = _name(node).partition(" ")
        if first == second != "" and "spinbutton" in _roles(node):
            whole = next((each for each in _ancestors(node, tree) if _roles(each) & _DATES), None)
            if whole:
                node["name"]["value"] = f"{first} {_name(whole)}"


def _worlds_in(session: CDPSession, tree: dict[str, Any]) -> Iterator[World]:
    yield World(session, tree["frame"]["id"], tree["frame"].get("parentId", ""))
    for child in tree.get("childFrames", []):
        yield from _worlds_in(session, child)


class Finder:
    """Looks through one page and all its frames."""

    def __init__(self, page: Page) -> None:
        self.page, self.session = page, page.context.new_cdp_session(page)
        self._remote: dict[Frame, tuple[str, CDPSession | None]] = {}
        self._frames: dict[str, Frame] = {}

    def worlds(self) -> dict[str, World]:
        """By frame, the main one first."""
        trees = ((session, call(session, "Page.getFrameTree")["frameTree"]) for session in self._sessions())
        return {world.frame_id: world for session, tree in trees for world in _worlds_in(session, tree)}

    @cached_property
    def main(self) -> World:
        return next(iter(self.worlds().values()))

    def find(self, name: str, role: str, *, with_context: bool = False) -> list[Found]:
        """The visible elements with this name, or else with one that is alike. An empty name takes any.

        Without a role, controls come before plain text of the same name.
        """
        controls, others, worlds = list[Found](), list[Found](), self.worlds()
        for world in worlds.values():
            nodes: list[Node] = call(world.session, "Accessibility.getFullAXTree", frameId=world.frame_id)["nodes"]
            first, second = _matches({node["nodeId"]: node for node in nodes}, name, role)
            if (first or second) and _is_shown(world, worlds):
                controls += self._shown(world, first, with_context)
                others += self._shown(world, second, with_context)
        exact = [[each for each in found if is_same(name, each.name)] for found in (controls, others)]
        return (exact[0] or exact[1] if name else []) or controls or others

    def focused(self) -> Found:
        """The element that keys go to: the page itself, if no other."""
        inner = list(self.worlds().values())[1:]
        element = next((world for world in inner if world.ask(_HAS_KEYS)), self.main).get(_FOCUSED)
        seen = element.get("each => ({elements: [each], faces: []})")
        found = Found(self._frame_of(element), seen, 0, None, Surroundings())
        name, found.takes_text = element.ask(_NAME_AND_KIND)
        found.names = (name,)
        return found

    def _sessions(self) -> Iterator[CDPSession]:
        """A frame of another site lives in a process, and so a session, of its own."""
        yield self.session
        for frame in self.page.frames:
            if frame.parent_frame is None or not frame.url:
                continue
            if frame not in self._remote or self._remote[frame][0] != frame.url:
                self._remote[frame] = (frame.url, None)
                with suppress(Error):
                    self._remote[frame] = (frame.url, self.page.context.new_cdp_session(frame))
            if session := self._remote[frame][1]:
                yield session

    def _frame_of(self, element: Remote) -> Frame:
        world = element.world
        if world.parent_id and world.frame_id not in self._frames:
            self._frames[world.frame_id] = element.handle(self.page)[0]
        return self._frames.get(world.frame_id, self.page.main_frame)

    def _shown(self, world: World, matches: list[_Match], with_context: bool) -> list[Found]:
        if not matches:
            return []
        nodes = world.nodes([each.whole["backendDOMNodeId"] for each in matches])
        seen, frame = world.get(_ELEMENTS, *nodes).get(_SURROUNDINGS, with_context, HINT), self._frame_of(nodes[0])
        shown, contexts = seen.ask("({faces, contexts}) => [faces.map(Boolean), contexts]")
        return [
            Found(frame, seen, index, match, msgspec.convert(contexts[index] if contexts else {}, Surroundings))
            for index, match in enumerate(matches)
            if shown[index]
        ]


def _matches(tree: dict[str, Node], name: str, role: str) -> tuple[list[_Match], list[_Match]]:
    """The nodes of that name that have the role or are controls, and those that are plain text."""
    _name_date_parts(tree)
    named = {
        key: node
        for key, node in tree.items()
        if not node.get("ignored") and "backendDOMNodeId" in node and (not name or is_alike(name, _name(node)))
    }
    first: dict[str, _Match] = {}
    second: dict[str, _Match] = {}
    for node in named.values():
        roles = _roles(node)
        fits = bool(roles & (_FAMILIES.get(role, {role}) if role else _CONTROLS))
        if not fits and not (name and (not role or role in _CONTAINERS)):
            continue
        above = list(_ancestors(node, tree))
        # The parts of a date, and the slashes between them, are one control.
        whole = next((each for each in above if _roles(each) & _DATES), node)
        repeats = any(each["nodeId"] in named for each in above[:-1])
        if fits or (above and not repeats and not _property(node, "editable")):
            (first if fits else second).setdefault(whole["nodeId"], _Match(node if name else whole, whole, above))
    return list(first.values()), list(second.values())


def _is_shown(world: World, worlds: dict[str, World]) -> bool:
    if not (parent := worlds.get(world.parent_id)):
        return True
    (owner,) = parent.nodes([call(parent.session, "DOM.getFrameOwner", frameId=world.frame_id)["backendNodeId"]])
    return owner.ask(f"element => !!(\n{_SURROUNDINGS})([element]).faces[0]") and _is_shown(parent, worlds)


def shown_value(found: Found) -> str:
    """What the named node itself shows, which for a part of a date no script can read."""
    tree = call(
        found.world.session, "Accessibility.getPartialAXTree", backendNodeId=found.node_id, fetchRelatives=False
    )
    return str(tree["nodes"][0].get("value", {}).get("value", ""))
