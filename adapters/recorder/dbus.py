"""Plain calls over D-Bus."""

import os
import re
import select
import time
from collections import deque
from collections.abc import Generator, Iterable
from contextlib import contextmanager, suppress
from typing import Any

from . import dbus_wire as wire
from .dbus_wire import Message

# A frozen program must not freeze the recorder.
CALL_SECONDS = 2.0
START_SECONDS = 20.0

# A bus name, an object path and an interface.
Address = tuple[str, str, str]
# An address, a method, its signature and its arguments.
Call = tuple[Address, str, str, tuple[object, ...]]
DAEMON = ("org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus")
PROPERTIES = "org.freedesktop.DBus.Properties"
_BUS_NAME = re.compile(r":[\w-]+(\.[\w-]+)+|[A-Za-z_][\w-]*(\.[A-Za-z_][\w-]*)+", re.ASCII)
_MAKERS = ("freedesktop", "gnome", "cinnamon", "mate", "xfce")
# Each bus name, with its interface. GNOME Shell has a name of its own, since the usual one may not be started.
_SCREEN_SAVERS = {
    **{f"org.{maker}.ScreenSaver": f"org.{maker}.ScreenSaver" for maker in _MAKERS},
    "org.gnome.Shell.ScreenShield": "org.gnome.ScreenSaver",
}


class Unanswered(Exception):
    """The object is gone or lacks the interface, or its program or the bus did not answer."""


class Bus:
    """One connection. Every method may raise `Unanswered`."""

    def __init__(self, address: str) -> None:
        try:
            self._socket = wire.log_in(address, START_SECONDS)
        except (OSError, KeyError, ValueError, RuntimeError) as error:
            raise Unanswered from error
        self._serial, self._buffer = 0, b""
        self._listeners: dict[tuple[str, str], deque[Any]] = {}
        self._answers: dict[Call, Message] = {}
        try:
            self.name: str = self.call(DAEMON, "Hello", patient=True)
        except Unanswered:
            self.close()
            raise

    def fileno(self) -> int:
        return self._socket.fileno()

    def close(self) -> None:
        self._socket.close()

    def _encode(self, kind: int, fields: dict[int, Any], body: tuple[object, ...] = (), flags: int = 0) -> bytes:
        self._serial = self._serial % 0xFFFFFFFF + 1
        return wire.encode(Message(kind, self._serial, fields, body), flags)

    def _send(self, data: bytes) -> None:
        try:
            self._socket.sendall(data)
        except OSError as error:
            raise Unanswered from error

    def _next(self, deadline: float) -> Message | None:
        """Gives each message to its listener too."""
        while not (decoded := wire.decode(self._buffer)):
            try:
                if not select.select([self._socket], [], [], max(0, deadline - time.monotonic()))[0]:
                    return None
                data = self._socket.recv(65536)
            except (OSError, ValueError) as error:
                raise Unanswered from error
            if not data:
                raise Unanswered
            self._buffer += data
        message, length = decoded
        self._buffer, fields = self._buffer[length:], message.fields
        if (queue := self._listeners.get((fields.get(wire.INTERFACE, ""), fields.get(wire.MEMBER, "")))) is not None:
            queue.append(message)
        return message

    def _exchange(self, calls: Iterable[Call], *, patient: bool = False) -> list[tuple[Call, Message]]:
        """The replies that came in time."""
        waiting: dict[int, Call] = {}
        data = b""
        for call in calls:
            (owner, path, interface), method, signature, body = call
            # The name comes from another program, and the bus hangs up on one that is malformed.
            if _BUS_NAME.fullmatch(owner):
                fields = {wire.DESTINATION: owner, wire.PATH: path, wire.INTERFACE: interface, wire.MEMBER: method}
                data += self._encode(
                    wire.CALL, fields | {wire.SIGNATURE: signature}, body, 0 if patient else wire.NO_AUTO_START
                )
                waiting[self._serial] = call
        self._send(data)
        replies: list[tuple[Call, Message]] = []
        deadline = time.monotonic() + (START_SECONDS if patient else CALL_SECONDS)
        while waiting and (reply := self._next(deadline)):
            if answered := waiting.pop(reply.fields.get(wire.REPLY_TO, 0), None):
                replies.append((answered, reply))
        return replies

    def call(self, address: Address, method: str, signature: str = "", *body: object, patient: bool = False) -> Any:
        """The first value of the reply. A `patient` call may start the program that it asks, and waits for it."""
        call = address, method, signature, body
        # A call that holds an array cannot be a key.
        reply = self._answers.get(call) if self._answers and "a" not in signature else None
        reply = reply or next((each for _, each in self._exchange([call], patient=patient)), None)
        if not reply or reply.kind == wire.ERROR:
            raise Unanswered
        return reply.body[0] if reply.body else None

    @contextmanager
    def asked_ahead(self, calls: Iterable[Call]) -> Generator[None]:
        """Within this, `call` has the answers to these. Asking for many at once costs far less than one by one."""
        with suppress(Unanswered):
            self._answers = dict(self._exchange(calls))
        try:
            yield
        finally:
            self._answers = {}

    def property(self, address: Address, name: str, *, patient: bool = False) -> Any:
        owner, path, interface = address
        return self.call((owner, path, PROPERTIES), "Get", "ss", interface, name, patient=patient)[1]

    def owner_of(self, name: str) -> str:
        """The connection that has this name, or nothing."""
        with suppress(Unanswered):
            return self.call(DAEMON, "GetNameOwner", "s", name)
        return ""

    def listen(self, queue: deque[Any], interface: str, member: str, first_argument: str = "") -> None:
        """Adds such signals and calls to the queue, as they come in during `call` and `receive`."""
        self._listeners[interface, member] = queue
        rule = f"type='signal',interface='{interface}',member='{member}'"
        self.call(DAEMON, "AddMatch", "s", f"{rule},arg0='{first_argument}'" if first_argument else rule, patient=True)

    def receive(self) -> None:
        """Takes in what has arrived, without waiting."""
        while self._next(0):
            pass

    def acknowledge(self, call: Message) -> None:
        self._send(self._encode(wire.RETURN, {wire.REPLY_TO: call.serial, wire.DESTINATION: call.fields[wire.SENDER]}))


class ScreenSaver:
    """Whether the desktop's own screen saver or lock screen is up."""

    def __init__(self, bus: Bus) -> None:
        self._bus, self._is_active = bus, False
        # Announcements that are not yet looked into.
        self.news: deque[Any] = deque([None], maxlen=1)
        for interface in set(_SCREEN_SAVERS.values()):
            bus.listen(self.news, interface, "ActiveChanged")

    def is_active(self) -> bool:
        self._bus.receive()
        if self.news:
            self.ask()
        return self._is_active

    def ask(self) -> None:
        """Needed now and then, since one can end with no announcement."""
        self.news.clear()
        present, self._is_active = self._bus.call(DAEMON, "ListNames", patient=True), False
        for name in filter(present.__contains__, _SCREEN_SAVERS):
            interface = _SCREEN_SAVERS[name]
            with suppress(Unanswered):
                address = name, f"/{interface.replace('.', '/')}", interface
                self._is_active |= self._bus.call(address, "GetActive") is True


def origin_of(message: Message) -> tuple[str, str]:
    """The connection that sent a message, and the object's path."""
    return message.fields[wire.SENDER], message.fields[wire.PATH]


def session_bus() -> Bus:
    if address := os.environ.get("DBUS_SESSION_BUS_ADDRESS"):
        return Bus(address)
    if runtime := os.environ.get("XDG_RUNTIME_DIR"):
        return Bus(f"unix:path={runtime}/bus")
    raise Unanswered
