"""Finding elements in Chromium's own accessibility tree, which is where the recorder's names came from.

Names are compared here as text, so none ever becomes a selector or a script.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple, cast
from uuid import uuid4

from playwright.sync_api import CDPSession, ElementHandle, Error, Frame, Page

from ...projections.clicks import clean_label
from .script import normal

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

_HAND_OUT = "function (key) { globalThis[key] = this.nodeType === Node.TEXT_NODE ? this.parentElement : this }"
_TAKE = "key => { const element = globalThis[key]; delete globalThis[key]; return element }"
# A styled checkbox hides behind its label, and an option shows through its select.
_FACE = """element => {
  const shows = each => {
    const box = each.getBoundingClientRect(), rtl = getComputedStyle(document.documentElement).direction === "rtl";
    let scrolled = 0;
    for (let up = each; up; up = up.parentElement || up.getRootNode().host)
      scrolled += Math.abs(up.scrollLeft) + up.scrollTop;
    const reachable = scrolled || ((rtl || box.right > 0) && box.bottom > 0);
    return box.width > 1 && box.height > 1 && reachable && each.checkVisibility({visibilityProperty: true});
  };
  if (element.localName === "option") element = element.closest("select") || element;
  if (!element.matches("input[type=checkbox], input[type=radio]")) return shows(element) ? element : null;
  const box = element.getBoundingClientRect();
  const top = element.getRootNode().elementFromPoint(box.left + box.width / 2, box.top + box.height / 2);
  const label = [...element.labels].find(shows);
  const own = shows(element) && (!top || top === element || !label || !label.contains(top));
  return own ? element : label || null;
}"""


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


def _is_named(node: Node, name: str) -> bool:
    # A recorded name was clipped and scrubbed; one written by hand was not.
    own = _name(node)
    return bool(own) and not node.get("ignored") and name in (normal(own), clean_label(own))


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

    def find(self, name: str, role: str) -> list[Found]:
        """The visible elements. Without a role, controls come before plain text of the same name."""
        controls: list[Found] = []
        others: list[Found] = []
        for session in self._sessions():
            for frame_id in _frame_ids(call(session, "Page.getFrameTree")["frameTree"]):
                nodes: list[Node] = call(session, "Accessibility.getFullAXTree", frameId=frame_id)["nodes"]
                tree = {node["nodeId"]: node for node in nodes}
                _name_date_parts(tree)
                named = {key: node for key, node in tree.items() if _is_named(node, name)}
                resolved: set[str] = set()
                for node in named.values():
                    roles, above = _roles(node), list(_ancestors(node, tree))
                    if role:
                        wanted = bool(roles & _FAMILIES.get(role, {role}))
                    elif roles & _CONTROLS:
                        wanted = True
                    else:
                        repeats = any(each["nodeId"] in named for each in above[:-1])
                        wanted = bool(above) and not repeats and not _property(node, "editable")
                    # The parts of a date, and the slashes between them, are one control.
                    whole = next((each for each in above if _roles(each) & _DATES), node)
                    if not wanted or "backendDOMNodeId" not in node or whole["nodeId"] in resolved:
                        continue
                    resolved.add(whole["nodeId"])
                    if found := self._resolve(session, node, whole, above):
                        (controls if roles & _CONTROLS else others).append(found)
        return controls or others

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

    def _resolve(self, session: CDPSession, node: Node, whole: Node, above: list[Node]) -> Found | None:
        key = f"dayfold{uuid4().hex}"
        remote = call(session, "DOM.resolveNode", backendNodeId=whole["backendDOMNodeId"])["object"]["objectId"]
        call(
            session,
            "Runtime.callFunctionOn",
            objectId=remote,
            functionDeclaration=_HAND_OUT,
            arguments=[{"value": key}],
        )
        call(session, "Runtime.releaseObject", objectId=remote)
        # A lazy frame that has not loaded has no URL, and would never answer.
        for frame in [each for each in self._page.frames if each.url]:
            if element := frame.evaluate_handle(_TAKE, key).as_element():
                face = element.evaluate_handle(_FACE).as_element()
                if face is None or not _is_shown(frame):
                    return None
                names = (_name(node), *[_name(each) for each in above if _roles(each) & {"button", "link"}][:1])
                takes_text = bool(_roles(whole) & _TEXT)
                return Found(
                    element, face, frame, names, takes_text, node["backendDOMNodeId"], whole is not node, session
                )
        return None


def _is_shown(frame: Frame) -> bool:
    if frame.parent_frame is None:
        return True
    return frame.frame_element().evaluate_handle(_FACE).as_element() is not None and _is_shown(frame.parent_frame)


def shown_value(found: Found) -> str:
    """What the named node itself shows, which for a part of a date no script can read."""
    tree = call(found.session, "Accessibility.getPartialAXTree", backendNodeId=found.node_id, fetchRelatives=False)
    return str(tree["nodes"][0].get("value", {}).get("value", ""))
