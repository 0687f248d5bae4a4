"""Keeping a long history's moves small. The miner needs little of their actions; the runs that it finds need all."""

import zlib
from collections.abc import Hashable, Iterable
from typing import Any

import msgspec
from msgspec.structs import force_setattr, replace

from ....events.model import Action, View
from .moves import Move

_DECODER = msgspec.msgpack.Decoder(list[list[Action]])


class Packer:
    """Compresses the actions of moves, and leaves each move an outline of them that many moves share."""

    def __init__(self) -> None:
        self._outlines: dict[Hashable, list[Action]] = {}
        self._shared: dict[Any, Any] = {}
        self._packs: list[tuple[list[Move], bytes]] = []

    def pack(self, moves: list[Move]) -> None:
        self._packs.append((moves, zlib.compress(msgspec.msgpack.encode([move.actions for move in moves]), 1)))
        share = self._shared.setdefault
        for move in moves:
            if move.actions:
                first, last = move.actions[0], move.actions[-1]
                is_late = first.snapshot_time > first.time
                key = (first.op, move.page, first.context, is_late, last.op, last.key)
                if key not in self._outlines:
                    outline = Action(
                        0, 0, first.op, View(url=first.view.url), context=first.context, snapshot_time=is_late
                    )
                    self._outlines[key] = [outline, replace(outline, op=last.op, key=last.key)]
                move.actions = self._outlines[key]
                move.role, move.place = share(move.role, move.role), share(move.place, move.place)

    def unpack(self, wanted: Iterable[Move]) -> None:
        """Gives these moves their own actions back."""
        ids = set(map(id, wanted))
        for moves, packed in self._packs:
            if not ids.isdisjoint(map(id, moves)):
                for move, actions in zip(moves, _DECODER.decode(zlib.decompress(packed)), strict=True):
                    if id(move) in ids:
                        move.actions = actions
                        # Decoding gives each action a copy of its view.
                        for action in actions:
                            force_setattr(action, "view", self._shared.setdefault(action.view, action.view))
