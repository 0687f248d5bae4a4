"""What travels between the operators: lists, since Bytewax charges by the item."""

from typing import Any

import msgspec
from msgspec import Struct

from ..projections.fold.attribution import AttributedSnapshot
from ..projections.fold.frames import Frame, UnframedCounts
from ..store.records import Commit


class MonitorBatch(Struct, array_like=True):
    """One batch's share of one monitor's day: attributed snapshots at first, frames in the end."""

    source: str
    position: int
    day: str
    monitor: str
    # Begin the day again from nothing.
    restart: bool
    # The day is over, so what the machines still hold is closed too.
    sealing: bool
    # No state need be kept for the day.
    last: bool
    # Items that no later row can change, and the newer ones, which only a throwaway copy of the machine sees.
    settled: list[Any]
    provisional: list[Any]

    def __reduce__(self) -> tuple[Any, ...]:
        # Between processes MessagePack is several times cheaper than pickled Structs.
        items = self.settled or self.provisional
        frames = bool(items) and isinstance(items[0], Frame)
        fields = msgspec.structs.astuple(self)
        return _unpack_monitor_batch, (fields[:-2], frames, msgspec.msgpack.encode(fields[-2:]))


def _unpack_monitor_batch(header: tuple[Any, ...], frames: bool, body: bytes) -> MonitorBatch:
    kind = tuple[list[Frame], list[Frame]] if frames else tuple[list[AttributedSnapshot], list[AttributedSnapshot]]
    fields: tuple[Any, ...] = (*header, *msgspec.msgpack.decode(body, type=kind))
    return MonitorBatch(*fields)


class DayPlan(Struct):
    day: str
    restart: bool
    sealing: bool
    last: bool
    unframed: UnframedCounts
    erased: bool
    pruned_until: int
    empty: bool


class BatchHeader(Struct):
    """What a batch consists of. Order across keys is lost, so the assembler counts monitor batches against this."""

    commit: Commit
    plans: list[DayPlan]
    monitor_batches: int


class Batch(Struct):
    header: BatchHeader
    monitor_batches: list[MonitorBatch]
