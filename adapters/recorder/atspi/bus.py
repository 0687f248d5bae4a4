"""The few AT-SPI calls that the recorder needs, over plain D-Bus."""

import os
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple, cast

import jeepney
from jeepney import DBusAddress, HeaderFields, MatchRule, MessageFlag, MessageType
from jeepney.io.blocking import open_dbus_connection

# A frozen program must not freeze the recorder.
CALL_SECONDS = 2.0
START_SECONDS = 20.0

ACTIVE, EDITABLE, FOCUSED, MULTI_LINE, SHOWING = 1 << 1, 1 << 7, 1 << 12, 1 << 17, 1 << 25
LABEL_FOR, LABELLED_BY, EMBEDS = 1, 2, 13

_BUS = ("org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus")
_PROPERTIES = "org.freedesktop.DBus.Properties"
_LAUNCHER = ("org.a11y.Bus", "/org/a11y/bus")
_REGISTRY = "org.a11y.atspi.Registry"
_SCREEN_SAVERS = ("org.freedesktop", "org.gnome", "org.cinnamon", "org.mate", "org.xfce")


class Node(NamedTuple):
    owner: str
    path: str


class Box(NamedTuple):
    x: int
    y: int
    width: int
    height: int

    def holds(self, x: int, y: int) -> bool:
        return 0 <= x - self.x < self.width and 0 <= y - self.y < self.height


class Unanswered(Exception):
    """The node is gone or lacks the interface, or its program or the bus did not answer."""


def _call(
    connection: Any, address: tuple[str, ...], method: str, signature: str = "", *body: object, start: bool = False
) -> Any:
    owner, path, interface = address
    try:
        message = cast(Any, jeepney).new_method_call(
            DBusAddress(path, owner, interface), method, signature or None, body
        )
        if not start:
            message.header.flags |= MessageFlag.no_auto_start
        reply = connection.send_and_get_reply(message, timeout=START_SECONDS if start else CALL_SECONDS)
    except (OSError, ValueError) as error:
        raise Unanswered from error
    if reply.header.message_type is MessageType.error:
        raise Unanswered
    return reply.body[0] if reply.body else None


def _connect(address: str) -> Any:
    try:
        return open_dbus_connection(address, auth_timeout=START_SECONDS)
    except (OSError, KeyError, ValueError, RuntimeError) as error:
        raise Unanswered from error


def _nodes(references: Iterable[tuple[str, str]]) -> list[Node]:
    return [Node(owner, path) for owner, path in references if owner and not path.endswith("/null")]


class Accessibility:
    """A connection to the accessibility bus. Every method may raise `Unanswered`."""

    def __init__(self) -> None:
        self._session = _connect(os.environ.get("DBUS_SESSION_BUS_ADDRESS") or _usual_session_bus())
        try:
            self._bus = _connect(_call(self._session, (*_LAUNCHER, "org.a11y.Bus"), "GetAddress", start=True))
            # Browsers and Qt show their trees only if this is on when they start.
            switch = ("org.a11y.Status", "IsEnabled", ("b", True))
            _call(self._session, (*_LAUNCHER, _PROPERTIES), "Set", "ssv", *switch, start=True)
            rule: Any = MatchRule(type="signal", interface="org.a11y.atspi.Event.Object", member="StateChanged")
            rule.add_arg_condition(0, "focused")
            self._focus_events: deque[Any] = deque(maxlen=16)
            self._bus.filter(rule, queue=self._focus_events)
            _call(self._bus, _BUS, "AddMatch", "s", rule.serialise())
            registry = (_REGISTRY, "/org/a11y/atspi/registry", _REGISTRY)
            _call(self._bus, registry, "RegisterEvent", "sass", "object:state-changed:focused", [], "", start=True)
        except Unanswered:
            self._session.close()
            raise
        self._pids: dict[str, int] = {}

    def close(self) -> None:
        self._bus.close()
        self._session.close()

    def is_alive(self) -> bool:
        with suppress(Unanswered):
            return bool(_call(self._bus, _BUS, "GetId"))
        return False

    def is_locked(self) -> bool:
        """Whether the desktop's own screen saver says so. Some draw it where X cannot tell."""
        with suppress(Unanswered):
            present = _call(self._session, _BUS, "ListNames")
            for name in [name for maker in _SCREEN_SAVERS if (name := f"{maker}.ScreenSaver") in present]:
                with suppress(Unanswered):
                    if _call(self._session, (name, f"/{name.replace('.', '/')}", name), "GetActive") is True:
                        return True
        return False

    def _ask(self, node: Node, interface: str, method: str, signature: str = "", *body: object) -> Any:
        return _call(self._bus, (*node, f"org.a11y.atspi.{interface}"), method, signature, *body)

    def _property(self, node: Node, name: str) -> Any:
        return _call(self._bus, (*node, _PROPERTIES), "Get", "ss", "org.a11y.atspi.Accessible", name)[1]

    def programs(self) -> list[tuple[Node, int]]:
        """Each program's root, with its process id."""
        roots = self.children(Node(_REGISTRY, "/org/a11y/atspi/accessible/root"))
        self._pids = {root.owner: self._pids.get(root.owner) or self._pid(root.owner) for root in roots}
        return [(root, self._pids[root.owner]) for root in roots]

    def _pid(self, owner: str) -> int:
        with suppress(Unanswered):
            return _call(self._bus, _BUS, "GetConnectionUnixProcessID", "s", owner)
        return 0

    def lately_focused(self) -> list[Node]:
        """The nodes that announced the focus up to the last call, newest first."""
        gains = [event.header.fields for event in reversed(self._focus_events) if event.body[1]]
        return list(dict.fromkeys(Node(each[HeaderFields.sender], each[HeaderFields.path]) for each in gains))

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

    def wake(self, node: Node) -> None:
        """Chromium builds its pages' trees only once someone has asked this."""
        self._ask(node, "Accessible", "GetAttributes")

    def box(self, node: Node) -> Box:
        return Box(*self._ask(node, "Component", "GetExtents", "u", 0))

    def child_at(self, node: Node, x: int, y: int) -> Node | None:
        return next(iter(_nodes([self._ask(node, "Component", "GetAccessibleAtPoint", "iiu", x, y, 0)])), None)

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


def _usual_session_bus() -> str:
    if runtime := os.environ.get("XDG_RUNTIME_DIR"):
        return f"unix:path={runtime}/bus"
    raise Unanswered
