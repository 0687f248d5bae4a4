"""Finding records that fail their checksum, and correcting those in which one bit has flipped."""

import zlib
from collections.abc import Iterator
from typing import Any

from msgspec import Struct
from sqlalchemy import Table

from . import schema
from .codec import DamagedStore, unpack
from .reader import StoreReader
from .records import withheld_name

_CRC_POLYNOMIAL = 0xEDB88320
# What cannot be projected again, with the column that holds each record.
ORIGINALS = (
    (schema.sources, "state"),
    (schema.cursor_parts, "body"),
    (schema.events, "body"),
    (schema.inferences, "body"),
)


class Mended(Struct):
    corrected: int = 0
    # Labels, and rows that an exclusion withheld.
    dropped: int = 0
    damaged_slots: list[int] = []


def is_whole(blob: object) -> bool:
    return isinstance(blob, bytes) and zlib.crc32(memoryview(blob)[4:]).to_bytes(4) == blob[:4]


def with_bit_corrected(blob: object) -> bytes | None:
    """The record as it was written, if exactly one bit differs. A CRC's remainder says which one."""
    if not isinstance(blob, bytes) or len(blob) < 5:
        return None
    body = bytearray(blob[4:])
    difference = zlib.crc32(body) ^ int.from_bytes(blob[:4])
    if difference.bit_count() > 1:
        remainder = 1
        for bit in reversed(range(8 * len(body))):
            remainder = (remainder >> 1) ^ (_CRC_POLYNOMIAL if remainder & 1 else 0)
            if remainder == difference:
                body[bit // 8] ^= 1 << bit % 8
                break
        else:
            return None
    corrected = zlib.crc32(body).to_bytes(4) + bytes(body)
    try:
        unpack(corrected, object)
    except DamagedStore:
        return None
    return corrected


def damaged_records(reader: StoreReader, source: str) -> Iterator[tuple[Table, dict[str, Any], str, object]]:
    """The source's records, and the labels, that fail their checksum: table, key, column and content."""
    with reader.snapshot():
        for table, column in ORIGINALS:
            names = [each.name for each in table.primary_key]
            where, values = (
                (" WHERE source IN (?, ?)", (source, withheld_name(source))) if "source" in names else ("", ())
            )
            for *key, blob in reader.stream(f"SELECT {', '.join(names)}, {column} FROM {table.name}{where}", *values):
                if not is_whole(blob):
                    yield table, dict(zip(names, key, strict=True)), column, blob
