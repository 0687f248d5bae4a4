"""Cores: sets of tokens that take turns and stay close, as the steps of one task do. Order plays no part."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from .census import MIN_RUNS, Census, spread, surprise

# How many moves apart two steps of a core can be, with no step of it between them.
REACH = 20
# The same for two steps that strictly take turns, in many runs.
FAR = 100
# The share of two tokens' occurrences that must pair up.
_PAIRED = 0.7
# In fewer runs than this, sets of so many steps each that ever miss each other are two tasks.
_FEW_RUNS, _SOLID = 12, 2
# Far partners are sought for a step of this many runs, and may be missing in this share.
_FAR_RUNS, _FAR_MISSED = 10, 0.1
# The log odds against chance that a pair needs, beyond those for the number of its rivals.
_CERTAINTY = 3
_GLANCE, _SAMPLE, _PARTNERS = 10, 30, 4


class _Pair(NamedTuple):
    misses: float
    distance: float
    first: int
    second: int


def cores_of(census: Census) -> list[list[int]]:
    pairs = sorted(pair for token in range(len(census.counts)) for pair in _pairs(census, token))
    partnered = {token for pair in pairs for token in pair[2:]}
    lone = [
        token
        for token, count in enumerate(census.counts)
        if count >= _FAR_RUNS and token not in partnered and census.vocabulary[token].is_named
    ]
    pairs += sorted(pair for token in lone for side in (1, -1) for pair in _far_pairs(census, token, side))
    parents: dict[int, int] = {}
    # For each set, the size of its largest part whose tokens never come without each other.
    solid: defaultdict[int, int] = defaultdict(lambda: 1)

    def root(token: int) -> int:
        while (parent := parents.setdefault(token, token)) != token:
            parents[token] = token = parents[parent]
        return token

    for misses, _, first, second in pairs:
        one, other = root(first), root(second)
        if one == other:
            continue
        # People skip a step at a time. Where several are missing together, two tasks often follow each other.
        if misses and census.counts[first] < _FEW_RUNS and min(solid[one], solid[other]) >= _SOLID:
            continue
        parents[other] = one
        # A copy and its paste are skipped together, and count as one.
        is_one = misses or census.vocabulary[first].place != census.vocabulary[second].place
        solid[one] = max(solid[one], solid[other]) if is_one else solid[one] + solid[other]
    members: defaultdict[int, list[int]] = defaultdict(list)
    for token in sorted(parents):
        members[root(token)].append(token)
    return [tokens for tokens in members.values() if len(tokens) > 1]


def _pairs(census: Census, token: int) -> Iterator[_Pair]:
    """The tokens that best answer each occurrence of this one with one of their own."""
    counts, count = census.counts, census.counts[token]
    if count < MIN_RUNS or not census.vocabulary[token].is_named:
        return
    some = spread(census.positions[token], _GLANCE)
    ahead: Counter[int] = Counter()
    for position in some:
        ahead.update(dict.fromkeys(census.tokens[position + 1 : position + 1 + REACH]).keys())
    least, fewest, most = max(MIN_RUNS, len(some) / 2), _PAIRED * count, count / _PAIRED
    likely = [
        other
        for other, seen in ahead.items()
        if seen >= least and other >= 0 and fewest <= counts[other] <= most and other != token
    ]
    likely.sort(key=lambda other: abs(counts[other] - count) / count - ahead[other] / len(some))
    tried = [other for other in likely if census.vocabulary[other].is_named][: 3 * _PARTNERS]
    yield from islice(filter(None, (_paired(census, token, other, REACH) for other in tried)), _PARTNERS)


def _far_pairs(census: Census, token: int, side: int) -> Iterator[_Pair]:
    """A task's last step may follow a long stretch that differs from run to run."""
    count, place = census.counts[token], census.vocabulary[token].place
    around: Counter[int] = Counter()
    for position in spread(census.positions[token], 4):
        start = max(0, position - FAR) if side < 0 else position
        around.update(set(census.tokens[start : start + FAR]))
    for other in sorted(other for other, seen in around.items() if seen >= MIN_RUNS and other >= 0 and other != token):
        kind = census.vocabulary[other]
        if abs(census.counts[other] - count) <= _FAR_MISSED * count and kind.place == place and kind.is_named:
            pair = _paired(census, token, other, FAR) if side > 0 else _paired(census, other, token, FAR)
            if pair and pair.misses <= _FAR_MISSED:
                yield pair
                return


def _paired(census: Census, first: int, second: int, reach: int) -> _Pair | None:
    own, others = census.positions[first], census.positions[second]
    sample = spread(range(len(own)), _SAMPLE)
    distances: list[int] = []
    for index in sample:
        position = own[index]
        following = bisect_right(others, position)
        if following < len(others) and (at := others[following]) - position <= reach:
            is_answer = index + 1 == len(own) or at < own[index + 1]
            if is_answer and census.sittings[at] == census.sittings[position]:
                distances.append(at - position)
    share = len(distances) / len(sample) * min(1, len(own) / len(others))
    if share < _PAIRED or len(distances) < MIN_RUNS:
        return None
    if surprise([census.rates[second] * each for each in distances], len(sample)) < census.rivals(second) + _CERTAINTY:
        return None
    return _Pair(1 - share, sum(distances) / len(distances), first, second)
