"""Finding elements in Chromium's own accessibility tree, which is where the recorder's names came from.

Names are compared here as text, so none ever becomes a selector or a script.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, cast
from uuid import uuid4

import msgspec
from playwright.sync_api import CDPSession, ElementHandle, Error, Frame, JSHandle, Page

from .context import Surroundings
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

_HAND_OUT = """function (key, ...nodes) {
  globalThis[key] = nodes.map(node => node.nodeType === Node.TEXT_NODE ? node.parentElement : node);
}"""
_TAKE = "key => { const elements = globalThis[key]; delete globalThis[key]; return elements }"
_SURROUNDINGS = Path(__file__).with_name("surroundings.js").read_text("utf-8")
_NAME_AND_KIND = """each => [
  each.matches("a, button, input, [role]") && String(each.ariaLabel || each.innerText || each.value || "") || "",
  each.matches(":read-write"),
]"""
_FOCUSED = """() => {
  let element = document.activeElement;
  while (element?.shadowRoot?.activeElement) element = element.shadowRoot.activeElement;
  return element;
}"""


class _Match(NamedTuple):
    node: Node
    # The node itself, or the date that it is a part of.
    whole: Node
    above: list[Node]


class Found(NamedTuple):
    element: ElementHandle
    # What a person would click.
    face: ElementHandle
    frame: Frame
    # Its name, and that of the control that it lies in.
    names: tuple[str, ...]
    takes_text: bool
    # Chromium's id of the node that bears the name.
    node_id: int
    # Whether that node is the day, month, hour or the like within `element`.
    is_part: bool
    # The session that knows `node_id`.
    session: CDPSession


class Candidate(NamedTuple):
    """An element of the wanted role and name. Most are told apart and dropped, so their handles are made on demand."""

    frame: Frame
    name: str
    around: Surroundings
    resolve: Callable[[], Found]


def call(session: CDPSession, method: str, **params: object) -> dict[str, Any]:
    return cast(Any, session).send(method, params)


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


def _frame_ids(tree: dict[str, Any]) -> Iterator[str]:
    yield tree["frame"]["id"]
    for child in tree.get("childFrames", []):
        yield from _frame_ids(child)


class Finder:
    """Looks through one page and all its frames."""

    def __init__(self, page: Page) -> None:
        self._page = page
        self.session = page.context.new_cdp_session(page)
        self._remote: dict[Frame, tuple[str, CDPSession | None]] = {}

    def find(self, name: str, role: str, *, with_context: bool = False) -> list[Candidate]:
        """The visible elements with this name, or else with one that is alike. An empty name takes any.

        Without a role, controls come before plain text of the same name.
        """
        controls: list[Candidate] = []
        others: list[Candidate] = []
        for session in self._sessions():
            for frame_id in _frame_ids(call(session, "Page.getFrameTree")["frameTree"]):
                nodes: list[Node] = call(session, "Accessibility.getFullAXTree", frameId=frame_id)["nodes"]
                first, second = _matches({node["nodeId"]: node for node in nodes}, name, role)
                controls += self._resolve(session, first, with_context)
                others += self._resolve(session, second, with_context)
        exact = [[each for each in found if is_same(name, each.name)] for found in (controls, others)]
        return (exact[0] or exact[1] if name else []) or controls or others

    def focused(self) -> Found:
        """The element that keys go to: the page itself, if no other."""
        frame = self._page.main_frame
        while True:
            element = cast(ElementHandle, frame.evaluate_handle(_FOCUSED))
            inner = element.content_frame()
            if inner is None:
                name, takes_text = element.evaluate(_NAME_AND_KIND)
                return Found(element, element, frame, (name,), takes_text, 0, False, self.session)
            frame = inner

    def _sessions(self) -> Iterator[CDPSession]:
        """A frame of another site lives in a process, and so a session, of its own."""
        yield self.session
        for frame in self._page.frames:
            if frame.parent_frame is None or not frame.url:
                continue
            if frame not in self._remote or self._remote[frame][0] != frame.url:
                self._remote[frame] = (frame.url, None)
                with suppress(Error):
                    self._remote[frame] = (frame.url, self._page.context.new_cdp_session(frame))
            if session := self._remote[frame][1]:
                yield session

    def _resolve(self, session: CDPSession, matches: list[_Match], with_context: bool) -> list[Candidate]:
        elements = self._hand_out(session, matches) if matches else None
        if elements is None or not _is_shown(elements[0]):
            return []
        frame, handle = elements
        seen = handle.evaluate_handle(f"(elements, more) => (\n{_SURROUNDINGS})(elements, more)", with_context)
        shown, contexts = seen.evaluate("({faces, contexts}) => [faces.map(Boolean), contexts]")

        def candidate(index: int) -> Candidate:
            node, whole, above = matches[index]

            def resolve() -> Found:
                element = cast(ElementHandle, handle.get_property(str(index)))
                face = cast(ElementHandle, seen.evaluate_handle("({faces}, index) => faces[index]", index))
                names = (_name(node), *[_name(each) for each in above if _roles(each) & {"button", "link"}][:1])
                takes_text, node_id = bool(_roles(whole) & _TEXT), node["backendDOMNodeId"]
                return Found(element, face, frame, names, takes_text, node_id, whole is not node, session)

            around = msgspec.convert(contexts[index] if contexts else {}, Surroundings)
            return Candidate(frame, _name(node), around, resolve)

        return [candidate(index) for index in range(len(matches)) if shown[index]]

    def _hand_out(self, session: CDPSession, matches: list[_Match]) -> tuple[Frame, JSHandle] | None:
        """Passes the nodes of one frame from the protocol to Playwright, as an array."""
        key = f"dayfold{uuid4().hex}"
        nodes = [each.whole["backendDOMNodeId"] for each in matches]
        remotes = [call(session, "DOM.resolveNode", backendNodeId=each, objectGroup=key) for each in nodes]
        ids = [{"objectId": each["object"]["objectId"]} for each in remotes]
        arguments = [{"value": key}, *ids]
        call(session, "Runtime.callFunctionOn", **ids[0], functionDeclaration=_HAND_OUT, arguments=arguments)
        call(session, "Runtime.releaseObjectGroup", objectGroup=key)
        # A lazy frame that has not loaded has no URL, and would never answer.
        for frame in [each for each in self._page.frames if each.url]:
            if (handle := frame.evaluate_handle(_TAKE, key)).evaluate("Array.isArray"):
                return frame, handle
        return None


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


def _is_shown(frame: Frame) -> bool:
    if frame.parent_frame is None:
        return True
    shows = frame.frame_element().evaluate(f"element => !!(\n{_SURROUNDINGS})([element]).faces[0]")
    return shows and _is_shown(frame.parent_frame)


def shown_value(found: Found) -> str:
    """What the named node itself shows, which for a part of a date no script can read."""
    tree = call(found.session, "Accessibility.getPartialAXTree", backendNodeId=found.node_id, fetchRelatives=False)
    return str(tree["nodes"][0].get("value", {}).get("value", ""))
