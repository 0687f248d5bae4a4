"""From an export's events to rows. The server's own form is decoded in batches, to keep memory low."""

import codecs
from collections.abc import Sequence
from functools import lru_cache
from typing import Annotated, Any

import msgspec
from msgspec import Raw, Struct

from ....events.time import parse_timestamps
from .rows import Data, Parsed, as_object, data_of, decode_json, length_of, parse_row

_BATCH = 5000


class _Bucket(Struct):
    type: Annotated[str, msgspec.Meta(min_length=1)]
    events: list[Raw]
    id: Any = None
    hostname: Any = None


class _Export(Struct, forbid_unknown_fields=True):
    buckets: dict[str, _Bucket]


class _Event(Struct, gc=False):
    timestamp: Any = None
    duration: Any = 0
    id: Any = None
    data: Raw = Raw(b"null")


def outline(raw: bytes) -> dict[str, Any] | None:
    """The server's own form, with each event still as its JSON. None for any other, and for what is not strict JSON."""
    text, checker = memoryview(raw)[3 * raw.startswith(codecs.BOM_UTF8) :], codecs.getincrementaldecoder("utf-8")()
    try:
        buckets = msgspec.json.decode(text, type=_Export).buckets
        for start in range(0, len(text), 2**20):
            checker.decode(text[start : start + 2**20])
    except (ValueError, RecursionError):
        return None
    return {"buckets": {name: msgspec.structs.asdict(bucket) for name, bucket in buckets.items()}}


def decoded(event: object) -> object:
    try:
        return decode_json(bytes(event).decode()) if isinstance(event, Raw) else event
    except (ValueError, RecursionError):
        return None


@lru_cache(8192)
def _data_in(text: bytes) -> Data | None:
    return data_of(decoded(Raw(text)))


def _fields(events: Sequence[Any]) -> list[tuple[Any, Any, Any, Data | None] | None]:
    """Each event's timestamp, duration, id and data; None if it is no object."""
    if isinstance(events[0], Raw):
        try:
            typed = msgspec.json.decode(b"[%b]" % b",".join(events), type=list[_Event])
            return [(each.timestamp, each.duration, each.id, _data_in(bytes(each.data))) for each in typed]
        except (ValueError, RecursionError):
            events = list(map(decoded, events))
    return [
        None
        if each is None
        else (each.get("timestamp"), each.get("duration", 0), each.get("id"), data_of(each.get("data")))
        for each in map(as_object, events)
    ]


def parse_events(bucket: int, events: Sequence[Any]) -> list[Parsed]:
    rows: list[Parsed] = []
    for first in range(0, len(events), _BATCH):
        batch = _fields(events[first : first + _BATCH])
        rows += ["bad_data"] * batch.count(None)
        fields = list(filter(None, batch))
        for start, (_, duration, row_id, data) in zip(
            parse_timestamps([each[0] for each in fields]), fields, strict=True
        ):
            if isinstance(row_id, str) and row_id.isdecimal() and len(row_id) < 19:
                row_id = int(row_id)
            rows.append(parse_row(bucket, row_id, start, length_of(duration), data))
    return rows
