"""The signs that one run ends and another begins between two moves."""

from array import array
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, groupby
from math import log, log2
from statistics import fmean, pstdev

from ....events.time import SECOND
from .census import MIN_RUNS, Census, Span, spread
from .names import is_closing, is_return
from .tokens import BREAK

# What each sign weighs when every run shows it.
_GAP, _WAIT, _FIRST, _LAST, _MID_FORM, _SUBMITTED, _CLOSING_WORD = 5.0, 1.0, 1.5, 1.0, -2.0, 0.8, 1.2
# So many moves of other work are as good as a pause.
_ASIDE = 4
# A step that keeps to a core is met elsewhere in at most this share of its visits.
_ELSEWHERE = 0.1
# Waits are logarithms of seconds. An even pace still has this spread, so that a slight delay is no sign.
_LEAST_SPREAD = 0.15
_SAMPLE = 30


class Borders:
    def __init__(self, census: Census, cores: Sequence[Sequence[int]]) -> None:
        self._census = census
        tokens = census.tokens
        self.in_core = {token for core in cores for token in core}
        inside = [token in self.in_core for token in tokens]
        known = self.in_core | {token for token in range(len(census.counts)) if self._keeps_to(token, inside)}
        inside = [token in known for token in tokens]
        known |= {token for token in range(len(census.counts)) if token not in known and self._keeps_to(token, inside)}
        # For each position, how many moves before it have nothing to do with any core.
        self._noise = array("i", accumulate((token not in known for token in tokens), initial=0))
        self._ends = {True: _ends_of(tokens, known), False: _ends_of(tokens, self.in_core)}
        steady = [at for at in spread(range(1, len(tokens)), 5000) if inside[at] and inside[at - 1]]
        waits = [self._wait(at) for at in steady if census.moves[at].session == census.moves[at - 1].session] or [0]
        self._usual_wait, self._wait_spread = fmean(waits), max(_LEAST_SPREAD, pstdev(waits))

    def _keeps_to(self, token: int, inside: list[bool]) -> bool:
        """Whether it is nearly always met right beside a core, as a shared or an optional step is."""
        census = self._census
        if census.counts[token] < MIN_RUNS:
            return False
        some, near = spread(census.positions[token], 12), 0
        for tried, first in enumerate(some, 1):
            last = first
            while census.tokens[first - 1] == token and last - first < 30:
                first -= 1
            while census.tokens[last + 1] == token and last - first < 60:
                last += 1
            near += any(inside[max(0, first - 2) : last + 3])
            if tried - near > _ELSEWHERE * len(some):
                return False
        return True

    def _wait(self, position: int) -> float:
        moves = self._census.moves
        return log(0.3 + min(30, max(0, moves[position].start - moves[position - 1].end) / SECOND))

    def noise(self, earlier: int, later: int) -> int:
        """How many moves of other work lie between the two."""
        return self._noise[later] - self._noise[earlier + 1]

    def is_paused(self, earlier: int, later: int) -> bool:
        moves, sittings = self._census.moves, self._census.sittings
        return moves[earlier].session != moves[later].session or sittings[earlier] != sittings[later]

    def gap(self, earlier: int, later: int) -> float:
        """From 0, when one follows the other at once, to 1 for a pause or for other work."""
        if self.is_paused(earlier, later):
            return 1
        noise, moves = self.noise(earlier, later), self._census.moves
        if not noise or later - earlier > 3 * _ASIDE:
            return min(1, noise / _ASIDE)
        # Odd clicks in the task's own place are as likely a rare branch, or the pick of a row.
        away = sum(move.place not in (moves[earlier].place, moves[later].place) for move in moves[earlier + 1 : later])
        return min(1, (noise if away else (noise - 1) / 3) / _ASIDE)

    def evidence(self, junctions: Sequence[Span], *, of_moves: bool = False) -> float:
        """How strongly these junctions, the same one in different runs, look like a border. Above 1 is a fair sign.

        They lie between the steps of cores, or with `of_moves` between any two.
        """
        some = spread(junctions, _SAMPLE)
        tokens, total = self._census.tokens, 0.0
        firsts, lasts = self._ends[of_moves]
        for earlier, later in some:
            # Single steps, such as a shared Save, may lie between the two.
            ending = max(map(self._ending, range(earlier, later))) if later - earlier <= 3 else self._ending(earlier)
            total += _GAP * self.gap(earlier, later) + ending
            first, last = _votes(firsts[tokens[later]]), _votes(lasts[tokens[earlier]])
            total += _FIRST * first + _LAST * last
        return total / max(1, len(some)) + _WAIT * self.slowness(some)

    def slowness(self, junctions: Sequence[Span]) -> float:
        """By how many standard deviations the person waits longer there than between other steps."""
        waits = [
            max(self._wait(earlier + 1), self._wait(later)) - self._usual_wait
            for earlier, later in spread(junctions, _SAMPLE)
            if self.gap(earlier, later) < 1
        ]
        return max(-1, min(3, sum(waits) / (len(waits) + 1) / self._wait_spread))

    def _ending(self, position: int) -> float:
        """What the move says by itself: a run seldom ends in a field, and often on the click that follows one."""
        moves = self._census.moves
        move, before = moves[position], moves[position - 1]
        if not move.actions:
            return 0
        if move.has_input:
            return _MID_FORM * (move.actions[-1].op != "key" or move.actions[-1].key == "Tab")
        if is_closing(move.role, move.name):
            return _CLOSING_WORD + _SUBMITTED * before.has_input
        # A click such as "Add another" may follow the end, and leads back to where the task begins.
        leads_back = is_return(move.name) or moves[position + 1].place != move.place
        if leads_back and before.actions and is_closing(before.role, before.name):
            return 2 * (_CLOSING_WORD + _SUBMITTED)
        return _SUBMITTED * before.has_input


def _votes(count: int) -> float:
    return min(2, 1 + log2(count) / 3) if count > 0 else 0


def _ends_of(tokens: list[int], wanted: set[int]) -> tuple[Counter[int], Counter[int]]:
    """How often each is the first, and the last, of the wanted tokens between two breaks."""
    firsts, lasts = Counter[int](), Counter[int]()
    for is_break, own in groupby(filter((wanted | {BREAK}).__contains__, tokens), BREAK.__eq__):
        if not is_break:
            sitting = list(own)
            firsts[sitting[0]] += 1
            lasts[sitting[-1]] += 1
    return firsts, lasts
