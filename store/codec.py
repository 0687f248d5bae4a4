"""Blobs: MessagePack behind a CRC-32. Text is not compressed, so `strings` shows all that a store holds."""

import zlib
from collections.abc import Iterable
from functools import cache
from typing import Any, TypeVar

import msgspec

from ..events.errors import StoreError
from ..events.model import Events, Input, Skip, Snapshot, View
from ..events.time import SLOT
from ..projections.fold.frames import Frame
from .records import FrameAppend

T = TypeVar("T")


class DamagedStore(StoreError):
    def __init__(self, detail: str) -> None:
        super().__init__(
            f"the store is damaged ({detail}); `dayfold rebuild` mends damaged projections; otherwise restore "
            "a backup, or move the store aside to start again from the capture"
        )


@cache
def _decoder(kind: Any) -> "msgspec.msgpack.Decoder[Any]":
    return msgspec.msgpack.Decoder(kind)


def pack(value: object) -> bytes:
    body = msgspec.msgpack.encode(value)
    return zlib.crc32(body).to_bytes(4) + body


def unpack(blob: object, kind: type[T]) -> T:
    if not isinstance(blob, bytes) or zlib.crc32(memoryview(blob)[4:]).to_bytes(4) != blob[:4]:
        raise DamagedStore("a record fails its checksum")
    try:
        return _decoder(kind).decode(memoryview(blob)[4:])
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise DamagedStore("a record cannot be decoded") from error


def closed_frames(closings: Iterable[object]) -> dict[tuple[int, int], Frame]:
    """The closed frames that stand after these appends, by key."""
    frames: dict[tuple[int, int], Frame] = {}
    for blob in closings:
        closing = unpack(blob, FrameAppend)
        for key in closing.retired:
            frames.pop(key, None)
        frames.update({(frame.start, frame.first_id): frame for frame in closing.frames})
    return frames


# What recurs within a slot is written once, as a shape that each row points to.
_SnapshotShape = tuple[str, str, View, str, bool]
_InputShape = tuple[str, str, str, str, str, str, str, bool]
_InputDetails = tuple[str, str, int]


class _Slot(msgspec.Struct, array_like=True, gc=False):
    snapshot_shapes: list[_SnapshotShape]
    snapshots: list[tuple[int, int, int, int]]
    input_shapes: list[_InputShape]
    inputs: list[tuple[int, int, int, int, int | float | None, int | float | None, tuple[int, ...]]]
    skips: list[Skip]
    # More fields of each shape, by position. The first release wrote none.
    presences: list[str] = []
    input_details: list[_InputDetails] = []


def pack_slot(slot: int, events: Events) -> bytes:
    base = slot * SLOT
    looks: dict[Any, int] = {}
    acts: dict[Any, int] = {}
    snapshots = [
        (
            e.time - base,
            e.id,
            looks.setdefault((e.machine, e.monitor, e.view, e.hidden, e.pruned, e.presence), len(looks)),
            e.until,
        )
        for e in events.snapshots
    ]
    inputs = [
        (
            e.time - base,
            e.id,
            acts.setdefault(
                (e.machine, e.op, e.app, e.role, e.label, e.resolution, e.hidden, e.pruned, e.key, e.context, e.window),
                len(acts),
            ),
            e.chars,
            e.x,
            e.y,
            e.trees,
        )
        for e in events.inputs
    ]
    return pack(
        _Slot(
            [look[:5] for look in looks],
            snapshots,
            [act[:8] for act in acts],
            inputs,
            events.skips,
            [look[5] for look in looks],
            [act[8:] for act in acts],
        )
    )


def unpack_slot(slot: int, blob: object) -> Events:
    base, packed = slot * SLOT, unpack(blob, _Slot)
    looks, acts = packed.snapshot_shapes, packed.input_shapes
    presences, details = packed.presences or [""] * len(looks), packed.input_details or [("", "", 0)] * len(acts)
    snapshots = [
        Snapshot(base + offset, row, machine, monitor, view, until, hidden, pruned, presences[shape])
        for offset, row, shape, until in packed.snapshots
        for machine, monitor, view, hidden, pruned in (looks[shape],)
    ]
    inputs = [
        Input(
            base + offset, row, machine, op, app, chars, x, y, role, label, how, trees, hidden, pruned, *details[shape]
        )
        for offset, row, shape, chars, x, y, trees in packed.inputs
        for machine, op, app, role, label, how, hidden, pruned in (acts[shape],)
    ]
    return Events(snapshots, inputs, packed.skips)
