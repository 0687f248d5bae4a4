"""What travels between the operators: lists, since Bytewax charges by the item."""

from typing import Any

import msgspec
from msgspec import Struct

from ..projections.attribution import Visit
from ..projections.frames import Frame, Tally
from ..store.records import Commit


class Piece(Struct, array_like=True):
    """One batch's share of one monitor's day: visits at first, frames in the end."""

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
    # Items that will not change, to be fed for good, and those after them, to be fed to a fork.
    settled: list[Any]
    provisional: list[Any]

    def __reduce__(self) -> tuple[Any, ...]:
        # Between processes MessagePack is several times cheaper than pickled Structs.
        items = self.settled or self.provisional
        frames = bool(items) and isinstance(items[0], Frame)
        fields = msgspec.structs.astuple(self)
        return _unpack_piece, (fields[:-2], frames, msgspec.msgpack.encode(fields[-2:]))


def _unpack_piece(header: tuple[Any, ...], frames: bool, body: bytes) -> Piece:
    kind = tuple[list[Frame], list[Frame]] if frames else tuple[list[Visit], list[Visit]]
    fields: tuple[Any, ...] = (*header, *msgspec.msgpack.decode(body, type=kind))
    return Piece(*fields)


class DayPlan(Struct):
    day: str
    restart: bool
    sealing: bool
    last: bool
    tally: Tally
    erased: bool
    pruned_until: int
    empty: bool


class Manifest(Struct):
    """What a batch consists of. Order across keys is lost, so the assembler counts pieces against this."""

    commit: Commit
    plans: list[DayPlan]
    pieces: int


class Batch(Struct):
    manifest: Manifest
    pieces: list[Piece]
