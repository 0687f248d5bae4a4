"""The passes through all blocks, in order of time."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from .blocks import Block
from .borders import Borders
from .census import Census, Span
from .cores import REACH

# The most moves of other work between two passes of one run.
_ASIDE = 8


class Pass(NamedTuple):
    """A pass through one block, or through several whose steps are interleaved."""

    start: int
    end: int
    blocks: frozenset[int]
    # The blocks that it begins and ends in.
    first: int
    last: int


class Passes:
    """A pass is known by its index, and a junction by the index of the pass before it."""

    def __init__(self, census: Census, borders: Borders, blocks: list[Block]) -> None:
        self.census, self.borders, self.blocks = census, borders, blocks
        self.weights = [census.weight(block.tokens) for block in blocks]
        self.all = _laid_out(blocks, len(census.tokens))
        self.through: list[list[int]] = [[] for _ in blocks]
        for index, each in enumerate(self.all):
            for block in each.blocks:
                self.through[block].append(index)
        self.junctions = [(one.end, other.start) for one, other in pairwise(self.all)]
        # Whether the next pass comes soon; and whether it also comes without a pause. The last stands for both ends.
        self.near = [*(self._is_near(*junction) for junction in self.junctions), False]
        self.close = [
            *(near and not borders.is_paused(*at) for near, at in zip(self.near, self.junctions, strict=False)),
            False,
        ]
        self._alike: defaultdict[tuple[int, int], list[Span]] = defaultdict(list)
        for index, junction in enumerate(self.junctions):
            self._alike[self.kind(index)].append(junction)
        self._signs: dict[tuple[int, int], float] = {}

    def _is_near(self, earlier: int, later: int) -> bool:
        sittings = self.census.sittings
        is_soon = later - earlier <= REACH and self.borders.noise(earlier, later) <= _ASIDE
        return is_soon and sittings[earlier] == sittings[later]

    def is_direct(self, junction: int) -> bool:
        """Whether the next pass follows at once. A recurring step between, such as Cancel, may have ended the run."""
        if not self.close[junction]:
            return False
        earlier, later = self.junctions[junction]
        own = {token for block in self.kind(junction) for token in self.blocks[block].tokens}
        return all(
            self.census.tokens[at] in own or self.borders.noise(at - 1, at + 1) for at in range(earlier + 1, later)
        )

    def kind(self, junction: int) -> tuple[int, int]:
        return self.all[junction].last, self.all[junction + 1].first

    def sign(self, junction: int) -> float:
        """The evidence for a border there, from all junctions between the same two blocks."""
        if (kind := self.kind(junction)) not in self._signs:
            self._signs[kind] = self.borders.evidence(self._alike[kind])
        return self._signs[kind]

    def held(self, first: int, last: int) -> frozenset[int]:
        return frozenset[int]().union(*(each.blocks for each in self.all[first : last + 1]))


class Chain:
    """Which passes lie in one run with the next."""

    def __init__(self, passes: Passes) -> None:
        self.joined = [False] * len(passes.all)

    def around(self, index: int) -> Span:
        """The first and last pass of its group."""
        first = last = index
        while self.joined[first - 1]:
            first -= 1
        while self.joined[last]:
            last += 1
        return first, last

    def groups(self) -> Iterator[Span]:
        first = 0
        for index, joined in enumerate(self.joined):
            if not joined:
                yield first, index
                first = index + 1


def _laid_out(blocks: list[Block], length: int) -> list[Pass]:
    """Longer blocks first. A pass that overlaps one of theirs becomes part of it; one that overlaps two is none."""
    owners = [-1] * length
    laid: list[Pass] = []
    lengths = [fmean([end - start for start, end in block.passes] or [0]) for block in blocks]
    for number in sorted(range(len(blocks)), key=lambda number: -lengths[number]):
        alone = frozenset([number])
        for start, end in blocks[number].passes:
            met = set(owners[start : end + 1]) - {-1}
            if len(met) > 1:
                continue
            if met:
                old = laid[index := met.pop()]
                first, last = number if start < old.start else old.first, number if end > old.end else old.last
                laid[index] = Pass(min(start, old.start), max(end, old.end), old.blocks | alone, first, last)
            else:
                index = len(laid)
                laid.append(Pass(start, end, alone, number, number))
            owners[start : end + 1] = [index] * (end + 1 - start)
    return sorted(laid, key=lambda each: each.start)
