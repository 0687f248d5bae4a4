"""How common each token is, and so what could be chance."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import accumulate, groupby, pairwise
from math import log
from typing import TypeVar

from .tokens import BREAK, Stream

T = TypeVar("T")

MIN_RUNS = 3
# However little was recorded in a place, there was more to click on.
_FEWEST_MOVES = 66
# The log odds per step that come from knowing only that no step follows itself.
_LEAST_GAIN = 0.55

# The first and last move of a stretch of the stream.
Span = tuple[int, int]


class Census:
    """A stream with its counts."""

    def __init__(self, stream: Stream) -> None:
        self.moves, self.tokens, self.vocabulary = stream
        self.counts = [0] * (len(self.vocabulary) + 1)
        for token in self.tokens:
            self.counts[token] += 1
        self.counts.pop()
        # Most tokens of a long history occur once, and take part in nothing.
        self.positions: defaultdict[int, list[int]] = defaultdict(list)
        for position, token in enumerate(self.tokens):
            if token >= 0 and self.counts[token] > 1:
                self.positions[token].append(position)
        # Moves with a break between them have different numbers.
        self.sittings = array("i", accumulate(map(BREAK.__eq__, self.tokens)))
        moves_in: Counter[str] = Counter()
        self._frequent_in: Counter[str] = Counter()
        for token, count in zip(self.vocabulary, self.counts, strict=True):
            moves_in[token.place] += count
            self._frequent_in[token.place] += count >= MIN_RUNS

        # Chance is judged within a place, since clicks in one app or site come in bursts.
        @cache
        def rate(count: int, place: str) -> float:
            return count / max(moves_in[place], _FEWEST_MOVES)

        self.rates = [rate(count, token.place) for token, count in zip(self.vocabulary, self.counts, strict=True)]
        self._filled: dict[int, bool] = {}

    def rivals(self, token: int) -> float:
        """The logarithm of how many tokens had the same chance to look regular."""
        return log(max(1, self._frequent_in[self.vocabulary[token].place]))

    def is_filled(self, token: int) -> bool:
        """Whether something is usually typed, pasted or copied there."""
        if token not in self._filled:
            some = spread(self.positions[token], 9)
            self._filled[token] = 2 * sum(self.moves[each].has_input for each in some) > len(some)
        return self._filled[token]

    def weight(self, tokens: Iterable[int]) -> int:
        """How many steps the tokens stand for."""
        return sum(1 + self.is_filled(token) for token in tokens)

    def predictability(self, runs: Iterable[Span]) -> float:
        """The log odds that earlier runs foretell each next step, against steps drawn at their own rates.

        It is 0 when the gain per step is as slight as that from knowing that no step follows itself.
        """
        followers: defaultdict[int, Counter[int]] = defaultdict(Counter)
        seen: Counter[int] = Counter()
        odds = 0.0
        for start, end in runs:
            named = (each for each in self.tokens[start : end + 1] if each >= 0 and self.vocabulary[each].is_named)
            for token, following in pairwise(each for each, _ in groupby(named)):
                odds += log((followers[token][following] / self.rates[following] + 1) / (seen[token] + 1))
                followers[token][following] += 1
                seen[token] += 1
        return odds if odds >= _LEAST_GAIN * seen.total() else 0


def spread(values: Sequence[T], most: int) -> Sequence[T]:
    """At most so many of the values, taken evenly from all."""
    return values if len(values) <= most else [values[index * len(values) // most] for index in range(most)]


def surprise(chances: Sequence[float], tries: int) -> float:
    """The log odds against chance of these successes, each with its own chance, in so many tries."""
    share = len(chances) / tries
    missed = (tries - len(chances)) * log(1 - share) if share < 1 else 0
    return missed + sum(log(share / min(1, chance)) for chance in chances)
