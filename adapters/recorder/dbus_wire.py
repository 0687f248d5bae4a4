"""D-Bus messages as bytes.

jeepney logs in and codes the bodies. The headers are coded here, since its general code for them took most of the
recorder's time. It is imported late, as only Linux has it.
"""

import socket
import struct
from functools import cache, lru_cache
from importlib import import_module
from typing import Any, NamedTuple

CALL, RETURN, ERROR = 1, 2, 3
PATH, INTERFACE, MEMBER, REPLY_TO, DESTINATION, SENDER, SIGNATURE = 1, 2, 3, 5, 6, 7, 8
NO_AUTO_START = 2

# The byte order, kind, flags, version, the body's length, the serial number and the fields' length.
_START = {order: struct.Struct(f"{code}cBBBIII") for order, code in ((ord("l"), "<"), (ord("B"), ">"))}
_NUMBER = {order: struct.Struct(f"{code}I") for order, code in ((ord("l"), "<"), (ord("B"), ">"))}
_LITTLE, _START_SIZE = ord("l"), 16
_UINT, _SIGNATURE = ord("u"), ord("g")


class Message(NamedTuple):
    kind: int
    serial: int
    fields: dict[int, Any]
    body: tuple[Any, ...]


def log_in(address: str, seconds: float) -> socket.socket:
    blocking: Any = import_module("jeepney.io.blocking")
    return blocking.prep_socket(blocking.get_bus(address), timeout=seconds)


@cache
def _codec(signature: str, order: int) -> tuple[Any, Any]:
    jeepney: Any = import_module("jeepney.low_level")
    endianness = jeepney.Endianness.little if order == _LITTLE else jeepney.Endianness.big
    return jeepney.parse_signature(list(f"({signature})")), endianness


@lru_cache(1024)
def _field(code: int, value: str | int) -> bytes:
    if isinstance(value, int):
        return struct.pack("<BBcxI", code, 1, b"u", value)
    text = value.encode()
    if code == SIGNATURE:
        return struct.pack("<BBcxB", code, 1, b"g", len(text)) + text + b"\0"
    return struct.pack("<BBcxI", code, 1, b"o" if code == PATH else b"s", len(text)) + text + b"\0"


def encode(message: Message, flags: int = 0) -> bytes:
    """Fields that are empty are left out."""
    fields = body = b""
    for code, value in message.fields.items():
        if value:
            fields += bytes(-len(fields) % 8) + _field(code, value)
    if message.body:
        codec, endianness = _codec(message.fields[SIGNATURE], _LITTLE)
        body = codec.serialise(message.body, 0, endianness)
    start = _START[_LITTLE].pack(b"l", message.kind, flags, 1, len(body), message.serial, len(fields))
    return start + fields + bytes(-len(fields) % 8) + body


def decode(data: bytes) -> tuple[Message, int] | None:
    """The first message and its length, once all of it has come."""
    if len(data) < _START_SIZE:
        return None
    order = data[0]
    _, kind, _, _, body_length, serial, fields_length = _START[order].unpack_from(data)
    fields_end = _START_SIZE + fields_length
    body_start = fields_end + -fields_end % 8
    if len(data) < body_start + body_length:
        return None
    fields: dict[int, Any] = {}
    at = _START_SIZE
    # The bus passes on only the standard fields, and each of those is a number, a signature or a string.
    while at < fields_end:
        code, letter = data[at], data[at + 2]
        if letter == _SIGNATURE:
            end = at + 6 + data[at + 4]
            fields[code] = data[at + 5 : end - 1].decode()
        else:
            (number,) = _NUMBER[order].unpack_from(data, at + 4)
            end = at + 8 if letter == _UINT else at + 9 + number
            fields[code] = number if letter == _UINT else data[at + 8 : end - 1].decode()
        at = end + -end % 8
    body = ()
    if body_length:
        codec, endianness = _codec(fields[SIGNATURE], order)
        body = codec.parse_data(data, body_start, endianness)[0]
    return Message(kind, serial, fields, body), body_start + body_length
