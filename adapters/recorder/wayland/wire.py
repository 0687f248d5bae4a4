"""A Wayland client for the few messages that the recorder needs. No library ships the wlr and KDE protocols."""

import os
import select
import socket
import struct
from collections.abc import Callable
from pathlib import Path

from ..backend import Disconnected

ROUND_TRIP_SECONDS = 20.0
GONE = "the Wayland compositor does not answer; recording goes on when it is back"

# Takes an event's opcode and its arguments.
Handler = Callable[[int, bytes], None]
_HEADER = struct.Struct("=II")
_DISPLAY, _DELETE_ID = 1, 1


def number(body: bytes, offset: int = 0) -> int:
    return struct.unpack_from("=I", body, offset)[0]


def numbers(body: bytes) -> list[int]:
    """An array that is the event's first argument."""
    return [number(body, offset) for offset in range(4, 4 + number(body), 4)]


def text(body: bytes, offset: int = 0) -> str:
    return body[offset + 4 : offset + 3 + number(body, offset)].decode(errors="replace")


def _encoded(argument: int | str) -> bytes:
    if isinstance(argument, int):
        return struct.pack("=I", argument)
    data = argument.encode() + b"\0"
    return _encoded(len(data)) + data + bytes(-len(data) % 4)


def _sockets() -> list[Path]:
    """The named one first. A service may have been given no name, and a restarted compositor may take another."""
    runtime, name = os.environ.get("XDG_RUNTIME_DIR"), os.environ.get("WAYLAND_DISPLAY")
    named = [Path(runtime or "", name)] if name and (runtime or os.path.isabs(name)) else []
    return [*named, *(sorted(Path(runtime).glob("wayland-[0-9]")) if runtime else [])]


def _connect() -> socket.socket:
    for path in _sockets():
        connection = socket.socket(socket.AF_UNIX)
        try:
            connection.settimeout(ROUND_TRIP_SECONDS)
            connection.connect(str(path))
            return connection
        except OSError:
            connection.close()
    raise Disconnected(
        "cannot reach the Wayland compositor; run `dayfold record` in your desktop session, "
        "or check WAYLAND_DISPLAY and XDG_RUNTIME_DIR"
    )


class Connection:
    def __init__(self) -> None:
        self._socket, self._buffer, self._last_id = _connect(), b"", _DISPLAY
        self.handlers: dict[int, Handler] = {_DISPLAY: self._on_display}
        self._free_ids: list[int] = []
        # What the compositor offers: each interface's number and version.
        self.offered: dict[str, tuple[int, int]] = {}
        try:
            self._registry = self.new_object(self._on_registry)
            self.send(_DISPLAY, 1, self._registry)
            self.round_trip()
        except Disconnected:
            self.close()
            raise

    def fileno(self) -> int:
        return self._socket.fileno()

    def close(self) -> None:
        self._socket.close()

    def _on_display(self, opcode: int, body: bytes) -> None:
        if opcode == _DELETE_ID:
            self.handlers.pop(number(body), None)
            self._free_ids.append(number(body))

    def _on_registry(self, opcode: int, body: bytes) -> None:
        if opcode == 0:
            self.offered.setdefault(text(body, 4), (number(body), number(body, len(body) - 4)))

    def new_object(self, handler: Handler | None = None) -> int:
        """The id for an object that the next request makes."""
        if not self._free_ids:
            self._last_id += 1
            self._free_ids.append(self._last_id)
        if handler:
            self.handlers[self._free_ids[-1]] = handler
        return self._free_ids.pop()

    def bind(self, interface: str, version: int = 1, handler: Handler | None = None) -> int:
        bound = self.new_object(handler)
        self.send(self._registry, 0, self.offered[interface][0], interface, version, bound)
        return bound

    def send(self, target: int, opcode: int, *arguments: int | str) -> None:
        body = b"".join(map(_encoded, arguments))
        try:
            self._socket.sendall(_HEADER.pack(target, (_HEADER.size + len(body)) << 16 | opcode) + body)
        except OSError as error:
            raise Disconnected(GONE) from error

    def round_trip(self) -> None:
        """Returns once the events that answer all requests so far are handled."""
        done: list[int] = []
        self.send(_DISPLAY, 0, self.new_object(lambda opcode, _: done.append(opcode)))
        while not done:
            self._read()

    def receive(self) -> None:
        """Handles the events that have arrived, without waiting."""
        while select.select([self._socket], [], [], 0)[0]:
            self._read()

    def _read(self) -> None:
        try:
            data = self._socket.recv(65536)
        except OSError as error:
            raise Disconnected(GONE) from error
        if not data:
            raise Disconnected(GONE)
        buffer, start = self._buffer + data, 0
        while len(buffer) - start >= _HEADER.size:
            sender, word = _HEADER.unpack_from(buffer, start)
            if (end := start + max(word >> 16, _HEADER.size)) > len(buffer):
                break
            if handler := self.handlers.get(sender):
                handler(word & 0xFFFF, buffer[start + _HEADER.size : end])
            start = end
        self._buffer = buffer[start:]
