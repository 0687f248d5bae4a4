"""Blocks: the parts of a core that no border can cut, and each pass through one."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import log1p
from statistics import fmean, median
from typing import NamedTuple

from .borders import Borders
from .census import Census, Span, spread
from .cores import REACH

# The most moves of other work that can interrupt a pass.
_INTERRUPTION = 40
# How many places where a pass might begin are weighed for each end.
_STARTS = 12
# What the likeliest cut of a cycle needs, and the second: in intruding moves, as a logarithm, or in signs of a border.
_INTRUDED, _BORDERED = (0.4, 0.9), (0.8, 2)
# A junction is also cut when it is far apart nearly as often as the one that most often is.
_OFTEN_FAR = 0.6
# In steps, what a pass pays for a pause and for each move of other work; how many times more when it then goes back;
# what it pays for going all the way back; and what it gains by beginning at the first step.
_PAUSE_COST, _STRAY_COST, _BACK_AFTER_GAP, _BACK_COST, _BEGUN_GAIN = 0.3, 0.02, 3, 0.5, 0.4


class Block(NamedTuple):
    core: int
    # In their usual order.
    tokens: list[int]
    passes: list[Span]


def blocks_of(census: Census, borders: Borders, cores: list[list[int]]) -> list[Block]:
    return [
        Block(number, arc, _passes(census, arc))
        for number, core in enumerate(cores)
        for arc in _arcs(census, borders, core)
    ]


def _visits(census: Census, tokens: list[int]) -> list[int]:
    return sorted(position for token in tokens for position in census.positions[token])


def _arcs(census: Census, borders: Borders, core: list[int]) -> Iterator[list[int]]:
    """A core's tokens come round in a cycle. It is cut where other moves intrude, and where a border shows."""
    visits = _visits(census, core)
    own = [census.tokens[position] for position in visits]
    cycle = _cycle(own)
    ranks = {token: rank for rank, token in enumerate(cycle)}
    # By the rank that follows the cut.
    junctions: list[list[Span]] = [[] for _ in cycle]
    for junction, (before, after) in zip(pairwise(visits), pairwise(own), strict=True):
        rank = ranks[after]
        if (onward := (rank - ranks[before]) % len(cycle)) == 1:
            junctions[rank].append(junction)
        elif onward:
            junctions[rank].append(junction)
            junctions[(ranks[before] + 1) % len(cycle)].append(junction)
    intrusions = [fmean([log1p(min(b - a - 1, 200)) for a, b in spread(each, 100)] or [0]) for each in junctions]
    evidence = [borders.evidence(spread(each, 20)) for each in junctions]
    ranked = sorted(range(len(cycle)), key=lambda rank: -intrusions[rank])
    cuts = {rank for rank, least in zip(ranked, _INTRUDED, strict=False) if intrusions[rank] >= least}
    # Runs that mostly come in batches are far apart only now and then.
    far = [sum(later - earlier > REACH for earlier, later in each) for each in junctions]
    cuts |= {rank for rank, count in enumerate(far) if count >= max(2, _OFTEN_FAR * max(far))}
    likeliest = sorted(range(len(cycle)), key=lambda rank: -evidence[rank] - intrusions[rank] / 10)
    cuts |= {rank for rank, least in zip(likeliest, _BORDERED, strict=False) if evidence[rank] >= least}
    # Whatever else was done, the task's first run began at its start.
    if own[0] != own[-1] and (ranks[own[0]] - ranks[own[-1]]) % len(cycle) == 1:
        cuts.add(ranks[own[0]])
    order = sorted(cuts or likeliest[:1])
    for start, end in pairwise([*order, order[0] + len(cycle)]):
        yield (cycle + cycle)[start:end]


def _cycle(own: list[int]) -> list[int]:
    """The tokens by their usual place between two visits to the steadiest of them."""
    counts = Counter(own)
    usual = median(counts.values())
    steady: dict[int, int] = {}
    for (_, token), count in Counter(pairwise(own)).most_common():
        steady.setdefault(token, count)
    anchor = max(counts, key=lambda token: steady.get(token, 0) - abs(counts[token] - usual))
    rounds = list(pairwise([*(index for index, token in enumerate(own) if token == anchor), len(own)]))
    phases: defaultdict[int, list[float]] = defaultdict(list)
    for start, end in spread(rounds, 40):
        for index, token in enumerate(own[start:end]):
            phases[token].append(index / (end - start))
    return sorted(counts, key=lambda token: median(phases[token] or [1]))


def _passes(census: Census, order: list[int]) -> list[Span]:
    """The stretches that each hold most of the tokens, chosen so that together they hold the most."""
    visits, moves = _visits(census, order), census.moves
    if len(order) == 1:
        return [(position, position) for position in visits]
    rank_of = {token: rank for rank, token in enumerate(order)}
    ranks = [rank_of[census.tokens[position]] for position in visits]
    # A pass pays for itself only with more than half of the steps.
    last, worth = len(order) - 1, 0.5 * len(order) + 0.1
    # A chunk is a stretch in the usual order, without a gap: its first visit, its tokens as bits, the cost of its gap.
    firsts, masks, costs = [0], [1 << ranks[0]], [float(len(order))]
    for index in range(1, len(visits)):
        rank, step = ranks[index], ranks[index] - ranks[index - 1]
        before, move = moves[visits[index - 1]], moves[visits[index]]
        between = visits[index] - visits[index - 1] - 1
        if 0 < step <= 2 and between <= 2 and before.session == move.session:
            masks[-1] |= 1 << rank
            continue
        firsts.append(index)
        masks.append(1 << rank)
        if between > _INTERRUPTION or census.sittings[visits[index - 1]] != census.sittings[visits[index]]:
            costs.append(len(order))
        else:
            # Going back far, and going back after a gap, are what a new pass does.
            back = max(0, -step) / last
            gap = _PAUSE_COST * (before.session != move.session) + _STRAY_COST * between
            costs.append(gap * (1 + _BACK_AFTER_GAP * (step <= 0)) + _BACK_COST * back * back)
    firsts.append(len(visits))
    best, starts = [0.0], [0]
    for end in range(len(masks)):
        score, choice, held, cost = best[end], -1, 0, worth
        for start in range(end, max(-1, end - _STARTS - len(order)), -1):
            held |= masks[start]
            gain = held.bit_count() - cost + _BEGUN_GAIN * (ranks[firsts[start]] == 0)
            if best[start] + gain > score and 2 * held.bit_count() > len(order):
                score, choice = best[start] + gain, start
            cost += costs[start]
            if cost > len(order) + 1 or firsts[end + 1] - firsts[start] > 2 * len(order) + 4:
                break
        best.append(score)
        starts.append(choice)
    passes: list[Span] = []
    end = len(masks)
    while end:
        if (start := starts[end]) >= 0:
            passes.append((visits[firsts[start]], visits[firsts[end] - 1]))
        end = start if start >= 0 else end - 1
    return passes[::-1]
