"""Plain calls over D-Bus. jeepney is imported late, since only Linux has it."""

import os
from collections import deque
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any

# A frozen program must not freeze the recorder.
CALL_SECONDS = 2.0
START_SECONDS = 20.0

# A bus name, an object path and an interface.
Address = tuple[str, str, str]
DAEMON = ("org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus")
PROPERTIES = "org.freedesktop.DBus.Properties"
_SCREEN_SAVERS = [f"org.{maker}.ScreenSaver" for maker in ("freedesktop", "gnome", "cinnamon", "mate", "xfce")]


class Unanswered(Exception):
    """The object is gone or lacks the interface, or its program or the bus did not answer."""


@cache
def _jeepney() -> Any:
    import_module("jeepney.io.blocking")
    return import_module("jeepney")


class Bus:
    """One connection. Every method may raise `Unanswered`."""

    def __init__(self, address: str) -> None:
        try:
            self._connection = _jeepney().io.blocking.open_dbus_connection(address, auth_timeout=START_SECONDS)
        except (OSError, KeyError, ValueError, RuntimeError) as error:
            raise Unanswered from error
        self.name: str = self._connection.unique_name

    def fileno(self) -> int:
        return self._connection.sock.fileno()

    def close(self) -> None:
        self._connection.close()

    def call(self, address: Address, method: str, signature: str = "", *body: object, patient: bool = False) -> Any:
        """The first value of the reply. A `patient` call may start the program that it asks, and waits for it."""
        jeepney, (owner, path, interface) = _jeepney(), address
        try:
            target = jeepney.DBusAddress(path, owner, interface)
            message = jeepney.new_method_call(target, method, signature or None, body)
            if not patient:
                message.header.flags |= jeepney.MessageFlag.no_auto_start
            reply = self._connection.send_and_get_reply(message, timeout=START_SECONDS if patient else CALL_SECONDS)
        except (OSError, ValueError) as error:
            raise Unanswered from error
        if reply.header.message_type is jeepney.MessageType.error:
            raise Unanswered
        return reply.body[0] if reply.body else None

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
        rule = _jeepney().MatchRule(interface=interface, member=member)
        if first_argument:
            rule.add_arg_condition(0, first_argument)
        self._connection.filter(rule, queue=queue)
        self.call(DAEMON, "AddMatch", "s", f"type='signal',{rule.serialise()}", patient=True)

    def receive(self) -> None:
        """Takes in what has arrived, without waiting."""
        try:
            while True:
                self._connection.recv_messages(timeout=0)
        except TimeoutError:
            return
        except OSError as error:
            raise Unanswered from error

    def acknowledge(self, call: Any) -> None:
        with suppress(OSError):
            self._connection.send(_jeepney().new_method_return(call))


class ScreenSaver:
    """Whether the desktop's own screen saver or lock screen is up."""

    def __init__(self, bus: Bus) -> None:
        self._bus, self._is_active = bus, False
        # Announcements that are not yet looked into.
        self.news: deque[Any] = deque([None], maxlen=1)
        for name in _SCREEN_SAVERS:
            bus.listen(self.news, name, "ActiveChanged")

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
            with suppress(Unanswered):
                self._is_active |= self._bus.call((name, f"/{name.replace('.', '/')}", name), "GetActive") is True


def origin_of(message: Any) -> tuple[str, str]:
    """The connection that sent a message, and the object's path."""
    names = _jeepney().HeaderFields
    return message.header.fields[names.sender], message.header.fields[names.path]


def session_bus() -> Bus:
    if address := os.environ.get("DBUS_SESSION_BUS_ADDRESS"):
        return Bus(address)
    if runtime := os.environ.get("XDG_RUNTIME_DIR"):
        return Bus(f"unix:path={runtime}/bus")
    raise Unanswered
