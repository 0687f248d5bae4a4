"""The few AT-SPI calls that the recorder needs, over plain D-Bus."""

from collections import deque
from collections.abc import Iterable
from contextlib import AbstractContextManager, ExitStack, closing, suppress
from typing import Any

from ..dbus import DAEMON, PROPERTIES, Bus, origin_of, session_bus
from .tree import SHOWING, Box, Node, Unanswered

_LAUNCHER = ("org.a11y.Bus", "/org/a11y/bus")
_REGISTRY = "org.a11y.atspi.Registry"


def _nodes(references: Iterable[tuple[str, str]]) -> list[Node]:
    return [Node(owner, path) for owner, path in references if owner and not path.endswith("/null")]


def accessibility_switch(on: bool | None = None) -> bool | None:
    """Sets the desktop's switch, if `on` is given. Returns how it stood; None where there is none."""
    with suppress(Unanswered), closing(session_bus()) as session:
        was_on = bool(session.property((*_LAUNCHER, "org.a11y.Status"), "IsEnabled", patient=True))
        if on is not None:
            session.call(
                (*_LAUNCHER, PROPERTIES), "Set", "ssv", "org.a11y.Status", "IsEnabled", ("b", on), patient=True
            )
        return was_on
    return None


class Accessibility:
    """A connection to the accessibility bus. Every method may raise `Unanswered`."""

    finds_quickly = True

    def __init__(self, *, follows_focus: bool = True) -> None:
        with closing(session_bus()) as session, ExitStack() as stack:
            self._bus = Bus(session.call((*_LAUNCHER, "org.a11y.Bus"), "GetAddress", patient=True))
            stack.callback(self.close)
            # Browsers and Qt show their trees only if this is on when they start.
            accessibility_switch(on=True)
            self._focus_events: deque[Any] = deque(maxlen=16)
            if follows_focus:
                self._bus.listen(self._focus_events, "org.a11y.atspi.Event.Object", "StateChanged", "focused")
            registry = (_REGISTRY, "/org/a11y/atspi/registry", _REGISTRY)
            self._bus.call(registry, "RegisterEvent", "sass", "object:state-changed:focused", [], "", patient=True)
            stack.pop_all()
        self._pids: dict[str, int] = {}

    def close(self) -> None:
        self._bus.close()

    def is_alive(self) -> bool:
        with suppress(Unanswered):
            return bool(self._bus.call(DAEMON, "GetId"))
        return False

    def _ask(self, node: Node, interface: str, method: str, signature: str = "", *body: object) -> Any:
        return self._bus.call((node.owner, node.path, f"org.a11y.atspi.{interface}"), method, signature, *body)

    def _property(self, node: Node, name: str) -> Any:
        return self._bus.property((node.owner, node.path, "org.a11y.atspi.Accessible"), name)

    def read_ahead(self, nodes: Iterable[Node]) -> AbstractContextManager[None]:
        """Within this, the role, states, name and box of these nodes are known without a call for each."""
        accessible = "org.a11y.atspi.Accessible"
        return self._bus.asked_ahead(
            call
            for node in nodes
            for call in (
                ((node.owner, node.path, accessible), "GetRole", "", ()),
                ((node.owner, node.path, accessible), "GetState", "", ()),
                ((node.owner, node.path, PROPERTIES), "Get", "ss", (accessible, "Name")),
                ((node.owner, node.path, "org.a11y.atspi.Component"), "GetExtents", "u", (0,)),
            )
        )

    def frame_of(self, window: int) -> None:
        """AT-SPI does not know the desktop's windows."""

    def programs(self) -> list[tuple[Node, int]]:
        """Each program's root, with its process id."""
        roots = self.children(Node(_REGISTRY, "/org/a11y/atspi/accessible/root"))
        self._pids = {root.owner: self._pids.get(root.owner) or self._pid(root.owner) for root in roots}
        return [(root, self._pids[root.owner]) for root in roots]

    def _pid(self, owner: str) -> int:
        with suppress(Unanswered):
            return self._bus.call(DAEMON, "GetConnectionUnixProcessID", "s", owner)
        return 0

    def lately_focused(self) -> list[Node]:
        """The nodes that announced the focus up to the last call, newest first."""
        gains = [event for event in reversed(self._focus_events) if event.body[1]]
        return list(dict.fromkeys(Node(*origin_of(event)) for event in gains))

    def children(self, node: Node) -> list[Node]:
        return _nodes(self._ask(node, "Accessible", "GetChildren"))

    def parent(self, node: Node) -> Node | None:
        return next(iter(_nodes([self._property(node, "Parent")])), None)

    def name(self, node: Node) -> str:
        return str(self._property(node, "Name"))

    def role(self, node: Node) -> int:
        return self._ask(node, "Accessible", "GetRole")

    def states(self, node: Node) -> int:
        return next(iter(self._ask(node, "Accessible", "GetState")), 0)

    def related(self, node: Node, relation: int) -> list[Node]:
        relations = self._ask(node, "Accessible", "GetRelationSet")
        return _nodes(target for kind, targets in relations if kind == relation for target in targets)

    def attributes(self, node: Node) -> dict[str, str]:
        return self._ask(node, "Accessible", "GetAttributes")

    def link_address(self, node: Node) -> str:
        return self._ask(node, "Hyperlink", "GetURI", "i", 0)

    def wake(self, node: Node) -> None:
        """Chromium builds its pages' trees only once someone has asked this."""
        self.attributes(node)

    def box(self, node: Node) -> Box:
        return Box(*self._ask(node, "Component", "GetExtents", "u", 0))

    def child_at(self, node: Node, x: int, y: int) -> Node | None:
        return next(iter(_nodes([self._ask(node, "Component", "GetAccessibleAtPoint", "iiu", x, y, 0)])), None)

    def popup_at(self, frame: Node, x: int, y: int) -> Node | None:
        program = self.parent(frame)
        for other in reversed(self.children(program) if program else []):
            if other != frame and self.states(other) & SHOWING and self.box(other).holds(x, y):
                return other
        return None

    def text(self, node: Node) -> str:
        return self._ask(node, "Text", "GetText", "ii", 0, -1)

    def url(self, document: Node) -> str:
        attributes = self._ask(document, "Document", "GetAttributes")
        return attributes.get("URI") or attributes.get("DocURL") or ""

    def find(self, root: Node, states: int, roles: Iterable[int], limit: int) -> list[Node]:
        """Descendants with all the states and, if any is given, one of the roles. The program does the walk."""
        mask = sum(1 << role for role in roles)
        words = [int.from_bytes((mask >> shift & 0xFFFFFFFF).to_bytes(4), signed=True) for shift in range(0, 160, 32)]
        every, either, in_order = 1, 2, 1
        rule: tuple[object, ...] = ([states, 0], every, {}, every, words, either if mask else every, [], every, False)
        signature = "(aiia{ss}iaiiasib)uib"
        return _nodes(self._ask(root, "Collection", "GetMatches", signature, rule, in_order, limit, True))
