"""Running our scripts where a page's own cannot reach them.

An isolated world shares a frame's elements with the page, but none of its globals, prototypes or added properties.
Playwright's `evaluate` runs among the page's scripts, so nothing is read with it.
"""

from typing import Any, NamedTuple, cast
from uuid import uuid4

from playwright.sync_api import CDPSession, ElementHandle, Error, Frame, Page

from .stops import Stop

# Even here, a form's fields hide its properties of the same name, so these go by the prototypes.
_HELPERS = """
const is = (element, selector) => Element.prototype.matches.call(element, selector);
const above = node => Reflect.get(Node.prototype, "parentElement", node) || Node.prototype.getRootNode.call(node).host;
const lineage = node => node ? [node, ...lineage(above(node))] : [];
"""
_LEAVE = "function (key) { globalThis[key] = this }"
_TAKE = "key => { const element = globalThis[key]; delete globalThis[key]; return element }"
_OUR_FAULT = "Dayfold's own script failed, which is no fault of the page or the row; please report it"


def call(session: CDPSession, method: str, **params: object) -> dict[str, Any]:
    return cast(Any, session).send(method, params)


class World(NamedTuple):
    """Ours in one frame. It follows the frame to each new document."""

    session: CDPSession
    frame_id: str
    parent_id: str = ""

    def _context(self) -> int:
        return call(self.session, "Page.createIsolatedWorld", frameId=self.frame_id, worldName="dayfold")[
            "executionContextId"
        ]

    def ask(self, script: str, *arguments: object) -> Any:
        """`script` is a function, and gives JSON. An argument can be a `Remote`."""
        return self._run(script, arguments, by_value=True).get("value")

    def get(self, script: str, *arguments: object) -> "Remote":
        """For a script that gives an object."""
        return Remote(self, self._run(script, arguments, by_value=False)["objectId"])

    def nodes(self, node_ids: list[int]) -> list["Remote"]:
        where = {"executionContextId": self._context()}
        found = (call(self.session, "DOM.resolveNode", backendNodeId=each, **where) for each in node_ids)
        return [Remote(self, each["object"]["objectId"]) for each in found]

    def _run(self, script: str, arguments: tuple[object, ...], *, by_value: bool) -> dict[str, Any]:
        given = [{"objectId": each.object_id} if isinstance(each, Remote) else {"value": each} for each in arguments]
        where = given[0] if given and "objectId" in given[0] else {"executionContextId": self._context()}
        function = f"function (...given) {{{_HELPERS} return (\n{script})(...given) }}"
        asked = {"functionDeclaration": function, "arguments": given, "returnByValue": by_value}
        answer = call(self.session, "Runtime.callFunctionOn", **where, **asked)
        if "exceptionDetails" in answer:
            raise Stop("internal_error", _OUR_FAULT, answer["result"].get("description", "").partition("\n")[0])
        return answer["result"]


class Remote(NamedTuple):
    """An object in our world. Once its document is gone, using it raises Playwright's `Error`."""

    world: World
    object_id: str

    def ask(self, script: str, *arguments: object) -> Any:
        return self.world.ask(script, self, *arguments)

    def get(self, script: str, *arguments: object) -> "Remote":
        return self.world.get(script, self, *arguments)

    def handle(self, page: Page) -> tuple[Frame, ElementHandle]:
        """The same element for Playwright, which clicks and types, and its frame."""
        session, key = self.world.session, f"dayfold{uuid4().hex}"
        node_id = call(session, "DOM.describeNode", objectId=self.object_id)["node"]["backendNodeId"]
        theirs = call(session, "DOM.resolveNode", backendNodeId=node_id)["object"]["objectId"]
        call(session, "Runtime.callFunctionOn", objectId=theirs, functionDeclaration=_LEAVE, arguments=[{"value": key}])
        # A lazy frame that has not loaded has no URL, and would never answer.
        for frame in [each for each in page.frames if each.url]:
            if element := frame.evaluate_handle(_TAKE, key).as_element():
                return frame, element
        raise Error("the element's frame is gone")
