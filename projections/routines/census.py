"""How common each token is, and so what could be chance."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import accumulate, groupby, pairwise
from math import log

from ..clicks import is_editable
from .moves import BREAK, UNNAMED, Stream
from .names import is_closing

MIN_RUNS = 3
# However little was recorded in a place, there was more to click on.
_FEWEST_MOVES = 66
_LEAST_GAIN = 0.55

# The first and last move of a run.
Span = tuple[int, int]


class Census:
    """The stream with its counts. A move that a task claims becomes a break, so no two runs overlap."""

    def __init__(self, stream: Stream) -> None:
        self.moves, self.vocabulary = stream.moves, stream.vocabulary
        self.tokens = list(stream.tokens)
        self.claimed = bytearray(len(self.tokens))
        self.positions: list[list[int]] = [[] for _ in self.vocabulary]
        for position, token in enumerate(self.tokens):
            if token >= 0:
                self.positions[token].append(position)
        self.totals = [len(positions) for positions in self.positions]
        # Those not claimed yet.
        self.counts = list(self.totals)
        self.closing = [
            total > 1 and is_closing(token.role, token.name)
            for token, total in zip(self.vocabulary, self.totals, strict=True)
        ]
        # How many closing steps come before each position.
        self.closed = [0, *accumulate(token >= 0 and self.closing[token] for token in self.tokens)]
        moves_in: Counter[str] = Counter()
        frequent_in: Counter[str] = Counter()
        for token, total in zip(self.vocabulary, self.totals, strict=True):
            moves_in[token.place] += total
            frequent_in[token.place] += total >= MIN_RUNS
        # Chance is judged within a place, since clicks in one app or site come in bursts.
        self.rates = [
            total / max(moves_in[token.place], _FEWEST_MOVES)
            for token, total in zip(self.vocabulary, self.totals, strict=True)
        ]
        self._rivals = frequent_in

    def rivals(self, token: int) -> float:
        """The logarithm of how many tokens had the same chance to look regular."""
        return log(max(1, self._rivals[self.vocabulary[token].place]))

    def claim(self, runs: Iterable[Span]) -> None:
        for start, end in runs:
            for position in range(start, end + 1):
                if self.tokens[position] >= 0:
                    self.counts[self.tokens[position]] -= 1
                self.tokens[position], self.claimed[position] = BREAK, 1

    def is_unnamed_field(self, position: int) -> bool:
        """Forms often have fields without a name, so these say little about where a task ends."""
        return self.tokens[position] == UNNAMED and is_editable(self.moves[position].role)

    def is_touched(self, start: int, end: int) -> bool:
        return self.claimed.find(1, start, end + 1) >= 0

    def predictability(self, runs: Iterable[Span]) -> float:
        """The log odds that earlier runs foretell each next step, against steps drawn at their own rates.

        It is 0 when the gain per step is as slight as that from knowing that no step follows itself.
        """
        followers: defaultdict[int, Counter[int]] = defaultdict(Counter)
        seen: Counter[int] = Counter()
        odds = 0.0
        for start, end in runs:
            named = (each for each in self.tokens[start : end + 1] if each >= 0)
            for token, following in pairwise(each for each, _ in groupby(named)):
                odds += log((followers[token][following] / self.rates[following] + 1) / (seen[token] + 1))
                followers[token][following] += 1
                seen[token] += 1
        return odds if odds >= _LEAST_GAIN * seen.total() else 0

    def telling_pairs(self) -> list[list[int]]:
        """Where two tokens follow each other far more often than chance, by pair."""
        pairs: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        for position, (first, second) in enumerate(pairwise(self.tokens)):
            if first >= 0 and second >= 0 and first != second and self.counts[first] >= MIN_RUNS:
                pairs[first, second].append(position)

        def is_telling(first: int, second: int, count: int) -> bool:
            expected = self.totals[first] * self.rates[second]
            # Chernoff's bound on a Poisson tail, against the number of pairs that had the chance.
            return count > 3 * expected and count * (log(count / expected) - 1) > log(100 * len(pairs))

        return [at for pair, at in pairs.items() if len(at) >= MIN_RUNS and is_telling(*pair, len(at))]
