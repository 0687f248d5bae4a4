"""Cores: sets of tokens that take turns and stay close, as the steps of one task do. Order plays no part."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice
from math import log
from typing import NamedTuple

from .census import MIN_RUNS, Census, spread, surprise

# How many moves apart two steps of a core can be, with no step of it between them.
REACH = 20
# The same for two steps that strictly take turns, in many runs.
FAR = 100
# The share of two tokens' occurrences that must pair up.
_PAIRED, _REDONE = 0.7, 0.58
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
        if count >= 10 and token not in partnered and census.vocabulary[token].is_named
    ]
    pairs += sorted(pair for token in lone for side in (1, -1) for pair in _far_pairs(census, token, side))
    parents: dict[int, int] = {}
    # For each set, the size of its largest part whose tokens never come without each other.
    solid: defaultdict[int, int] = defaultdict(lambda: 1)

    sizes: defaultdict[int, int] = defaultdict(lambda: 1)

    def root(token: int) -> int:
        while (parent := parents.setdefault(token, token)) != token:
            parents[token] = token = parents[parent]
        return token

    for misses, _, first, second in pairs:
        one, other = root(first), root(second)
        if one == other:
            continue
        # People skip a step at a time. Where several are missing together, two tasks often follow each other.
        is_few = census.counts[first] < 12
        if misses and min(solid[one], solid[other]) >= (2 if is_few else 3) and (is_few or misses > 0.15):
            continue
        # A step that people often redo has more occurrences than the rest of its task.
        if misses > 1 - _PAIRED and not min(sizes[one], sizes[other]) <= 2 < max(sizes[one], sizes[other]) / 2:
            continue
        parents[other] = one
        sizes[one] += sizes[other]
        # A copy and its paste are skipped together, and count as one.
        is_one = misses or census.vocabulary[first].place != census.vocabulary[second].place
        solid[one] = max(solid[one], solid[other]) if is_one else solid[one] + solid[other]
    members: defaultdict[int, list[int]] = defaultdict(list)
    for token in sorted(parents):
        members[root(token)].append(token)
    # Two steps that many tasks have can roughly take turns by chance.
    loose = {root(first) for misses, distance, first, _ in pairs if misses > 0.12 and distance > 3}
    loose -= {root(first) for misses, distance, first, _ in pairs if misses <= 0.12 or distance <= 3}
    return [tokens for key, tokens in members.items() if len(tokens) > 1 and key not in loose]


def _pairs(census: Census, token: int) -> Iterator[_Pair]:
    """The tokens that best answer each occurrence of this one with one of their own."""
    counts, count = census.counts, census.counts[token]
    if count < MIN_RUNS or not census.vocabulary[token].is_named:
        return
    some = spread(census.positions[token], _GLANCE)
    ahead: Counter[int] = Counter()
    for position in some:
        ahead.update(dict.fromkeys(census.tokens[position + 1 : position + 1 + REACH]).keys())
    least, fewest, most = max(MIN_RUNS, len(some) / 2), _REDONE * count, count / _REDONE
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
    for other in sorted(other for other, seen in around.items() if seen >= 3 and other >= 0 and other != token):
        kind = census.vocabulary[other]
        if abs(census.counts[other] - count) <= 0.1 * count and kind.place == place and kind.is_named:
            pair = _paired(census, token, other, FAR) if side > 0 else _paired(census, other, token, FAR)
            if pair and pair.misses <= 0.1:
                yield pair
                return


def _paired(census: Census, first: int, second: int, reach: int) -> _Pair | None:
    own, others, moves = census.positions[first], census.positions[second], census.moves
    sample = spread(range(len(own)), _SAMPLE)
    distances: list[int] = []
    paused = 0
    for index in sample:
        position = own[index]
        following = bisect_right(others, position)
        if following < len(others) and (at := others[following]) - position <= reach:
            is_answer = index + 1 == len(own) or at < own[index + 1]
            if is_answer and census.sittings[at] == census.sittings[position]:
                distances.append(at - position)
                paused += moves[at].session != moves[position].session
    share = len(distances) / len(sample) * min(1, len(own) / len(others))
    is_redone = (
        len(own) >= 12 and share >= _REDONE and len(distances) / len(sample) * max(1, len(own) / len(others)) >= 0.8
    )
    if (share < _PAIRED and not is_redone) or len(distances) < MIN_RUNS or 2 * paused > len(distances):
        return None
    distance = sum(distances) / len(distances)
    if share < 1 and distance > 4 and len(own) < 8:
        return None
    by_nearness = surprise([census.rates[second] * each for each in distances], len(sample))
    # Of two tokens in random order, each is followed by the other half of the time.
    by_turns = 2 * surprise([0.5] * len(distances), len(sample)) - log(len(sample)) if share >= 0.85 else 0
    if by_nearness < census.rivals(second) + 3 and by_turns < 5:
        return None
    return _Pair(1 - share, distance, first, second)
