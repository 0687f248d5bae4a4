"""Joining passes into runs: along the links, the least border-like first, and then round inner loops."""

from bisect import bisect_right
from collections import Counter, defaultdict
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from .census import MIN_RUNS, Span, spread
from .links import Link, all_links, covered, crossed, mutual_links
from .passes import Chain, Passes

# No link crosses so much evidence of a border. A pause in every run gives 5.
_BORDER = 8.5
# The doubt of a link that always fails. A sure one holds this often, and has less doubt than this.
_MISSES, _SURE_SHARE, _SURE = 10, 0.95, 3.0
# Blocks are as common as each other when the rarer has this share of the other's passes.
_AS_COMMON = 0.85
# A block is shared by those that have at least this share of its steps, and reach this share of it from either side.
_SHARER, _OTHER_SIDE = 0.6, 0.3
# What reaching more of a shared block weighs against doubt.
_REACH_GAIN = 8
# A loop comes round in this share of its runs, and the steps around it are repeated in at most this share.
_LOOPS, _REPEATED = 0.1, 0.25
# A loop is short when the steps around it weigh this many times its own.
_SHORT_LOOP = 1.5
# How much more the end of a series must look like a border than the jump back: for a short, a middling and a long loop.
_MARGINS = (-2.5, -0.5, 1.5)

Doubts = dict[tuple[int, int, int], float]


class Group(NamedTuple):
    """Passes that belong to one run."""

    start: int
    end: int
    blocks: frozenset[int]


def groups_of(passes: Passes) -> list[Group]:
    mutual = mutual_links(passes)
    links = all_links(passes, mutual, _chain_of(passes, mutual, _doubts(passes, mutual)))
    doubts = _doubts(passes, links)
    # The surest links show which passes can begin a run, and the others are judged again by that.
    sure = [
        link for link in _one_sided(passes, links, doubts) if link.share >= _SURE_SHARE and doubts[link.key] < _SURE
    ]
    if {link.key for link in sure} - {link.key for link in mutual}:
        links = all_links(passes, mutual, _chain_of(passes, mutual + sure, doubts))
        doubts = _doubts(passes, links)
    chain = _chain_of(passes, _one_sided(passes, links, doubts), doubts)
    _join_loops(passes, chain)
    return [
        Group(passes.all[first].start, passes.all[last].end, passes.held(first, last)) for first, last in chain.groups()
    ]


def _doubts(passes: Passes, links: list[Link]) -> Doubts:
    """The signs of a border within each link: at its junctions, and in the runs that end there."""
    return {link.key: crossed(passes, link) + _MISSES * (1 - link.share) for link in links}


def _one_sided(passes: Passes, links: list[Link], doubts: Doubts) -> list[Link]:
    """A block that tasks share opens them or closes them. When they run back to back it seems to do both."""
    through, weights = passes.through, passes.weights
    sharers: defaultdict[int, tuple[list[Link], list[Link]]] = defaultdict(lambda: ([], []))
    for link in links:
        is_rarer = len(through[link.source]) < _AS_COMMON * len(through[link.host])
        if is_rarer and weights[link.source] >= _SHARER * weights[link.host] and any(a < b for a, b in link.pairs):
            sharers[link.host][link.side > 0].append(link)
    dropped: set[tuple[int, int, int]] = set()
    for host, sides in sharers.items():
        reached = [covered(own) for own in sides]
        if max(reached) >= _AS_COMMON * len(through[host]) and min(reached) >= _OTHER_SIDE * max(reached):
            before, after = (
                fmean(doubts[link.key] for link in own) - _REACH_GAIN * count / max(reached)
                for own, count in zip(sides, reached, strict=True)
            )
            dropped |= {link.key for link in sides[after > before]}
    return [link for link in links if link.key not in dropped]


def _chain_of(passes: Passes, links: list[Link], doubts: Doubts) -> Chain:
    """No run holds a block twice, so the link that would close a cycle, the most doubtful in it, is the border."""
    chain = Chain(passes)
    for link in sorted(links, key=lambda link: doubts[link.key]):
        some = spread(link.pairs, 40)
        if doubts[link.key] < _BORDER and 2 * sum(_can_join(passes, chain, link, *pair) for pair in some) > len(some):
            for first, last in link.pairs:
                if not all(chain.joined[first:last]) and _can_join(passes, chain, link, first, last):
                    chain.joined[first:last] = [True] * (last - first)
    return chain


def _can_join(passes: Passes, chain: Chain, link: Link, first: int, last: int) -> bool:
    if all(chain.joined[first:last]):
        return True
    left, right = chain.around(first), chain.around(last)
    # A block that is more common than the source may be a loop within its runs.
    most = len(passes.through[link.source]) / _AS_COMMON
    twice = passes.held(*left) & passes.held(*right)
    if any(block in link[:2] or len(passes.through[block]) <= most for block in twice):
        return False
    return passes.held(left[1] + 1, right[0] - 1).isdisjoint(link[:2])


def _join_loops(passes: Passes, chain: Chain) -> None:
    back: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for (first, last), (_, end) in pairwise(chain.groups()):
        ending, beginning = passes.kind(last)
        if passes.is_direct(last) and beginning in passes.held(first, last) and ending in passes.held(last + 1, end):
            back[ending, beginning].append(last)
    repeating = {one for one, other in map(passes.kind, range(len(passes.junctions))) if one == other}
    for junctions in back.values():
        for each in junctions:
            chain.joined[each] = True
        if not _is_loop(passes, chain, junctions, repeating):
            for each in junctions:
                chain.joined[each] = False


def _is_loop(passes: Passes, chain: Chain, junctions: list[int], repeating: set[int]) -> bool:
    """A jump back is an inner loop when each series of passes comes with other steps, taken once."""
    ending, borders = passes.all[junctions[0]].last, passes.borders
    series: list[Span] = []
    for index in passes.through[passes.all[junctions[0] + 1].first]:
        if not series or index > series[-1][1]:
            series.append(chain.around(index))
    series = [each for each in series if ending in passes.held(*each)]
    if len(series) < MIN_RUNS or len(junctions) < _LOOPS * len(series):
        return False
    ends = passes.through[ending]
    rounds = [passes.held(index + 1, ends[bisect_right(ends, index)]) for index in spread(junctions, 30)]
    # A step out of order can tie a round to what follows it, so the rare rounds with most blocks are left out.
    body = frozenset[int]().union(*sorted(rounds, key=len)[: len(rounds) - len(rounds) // 5])
    counts = [
        Counter(block for each in passes.all[first : last + 1] for block in each.blocks)
        for first, last in spread(series, 100)
    ]
    rests = [(each, rest) for each in counts if (rest := each.keys() - body)]
    repeated = [each[block] > 1 for each, rest in rests for block in rest - repeating]
    if 2 * len(rests) < len(counts) or fmean(repeated or [1]) > _REPEATED:
        return False
    inner = [passes.junctions[each] for each in junctions]
    outer = [passes.junctions[last] for _, last in series if last < len(passes.junctions)]
    around = fmean(sum(passes.weights[block] for block in rest) for _, rest in rests)
    weight = sum(passes.weights[block] for block in body)
    if around < _SHORT_LOOP * weight and borders.slowness(inner) >= max(1.5, borders.slowness(outer) - 0.5):
        return False
    margin = max(borders.evidence(outer) - borders.evidence(inner), borders.slowness(outer) - borders.slowness(inner))
    return margin > _MARGINS[0 if around >= _SHORT_LOOP * weight else 1 if around >= weight else 2]
