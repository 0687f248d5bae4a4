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
_BORDER, _SURE = 8.5, 3.0

Doubts = dict[tuple[int, int, int], float]


class Group(NamedTuple):
    """Passes that belong to one run."""

    start: int
    end: int
    blocks: frozenset[int]


def groups_of(passes: Passes) -> list[Group]:
    mutual = mutual_links(passes)
    links = all_links(passes, mutual, _chain_of(passes, mutual, _doubts(passes, mutual, judge_others=False)))
    doubts = _doubts(passes, links)
    # The surest links show which passes can begin a run, and the others are judged again by that.
    sure = [link for link in _one_sided(passes, links, doubts) if link.share >= 0.95 and doubts[link.key] < _SURE]
    if {link.key for link in sure} - {link.key for link in mutual}:
        links = all_links(passes, mutual, _chain_of(passes, mutual + sure, doubts))
        doubts = _doubts(passes, links)
    chain = _chain_of(passes, _one_sided(passes, links, doubts), doubts)
    _join_loops(passes, chain)
    return [
        Group(passes.all[first].start, passes.all[last].end, passes.held(first, last)) for first, last in chain.groups()
    ]


def _doubts(passes: Passes, links: list[Link], *, judge_others: bool = True) -> Doubts:
    related = {link[:2] for link in links} | {(link.host, link.source) for link in links}
    return {
        link.key: _doubt(passes, link) + (3 * _foreign(passes, link, related) if judge_others else 0) for link in links
    }


def _doubt(passes: Passes, link: Link) -> float:
    """The signs of a border within the link: at its junctions, and in the runs that end there."""
    return crossed(passes, link) + 10 * (1 - link.share) + 0.8 * min(2, link.tries - len(link.pairs))


def _foreign(passes: Passes, link: Link, related: set[tuple[int, int]]) -> float:
    """The share of the link's pairs with another task between them."""
    return fmean(
        any(
            related.isdisjoint((block, end) for block in each.blocks for end in link[:2])
            for each in passes.all[first + 1 : last]
        )
        for first, last in spread(link.pairs, 30)
    )


def _one_sided(passes: Passes, links: list[Link], doubts: Doubts) -> list[Link]:
    """A block that tasks share opens them or closes them. When they run back to back it seems to do both."""
    through, weights = passes.through, passes.weights
    sharers: defaultdict[int, tuple[list[Link], list[Link]]] = defaultdict(lambda: ([], []))
    for link in links:
        is_rarer = len(through[link.source]) < 0.85 * len(through[link.host])
        if is_rarer and weights[link.source] >= 0.6 * weights[link.host] and any(a < b for a, b in link.pairs):
            sharers[link.host][link.side > 0].append(link)
    dropped: set[tuple[int, int, int]] = set()
    for host, sides in sharers.items():
        reached = [covered(own) for own in sides]
        if max(reached) >= 0.85 * len(through[host]) and min(reached) >= 0.3 * max(reached):
            before, after = (
                fmean(doubts[link.key] for link in own) - 8 * count / max(reached)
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
    most = 1.15 * len(passes.through[link.source])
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
    if len(series) < MIN_RUNS or len(junctions) < 0.1 * len(series):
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
    if len(rests) < 0.5 * len(counts) or fmean(repeated or [1]) > 0.25:
        return False
    inner = [passes.junctions[each] for each in junctions]
    outer = [passes.junctions[last] for _, last in series if last < len(passes.junctions)]
    around = fmean(sum(passes.weights[block] for block in rest) for _, rest in rests)
    weight = sum(passes.weights[block] for block in body)
    if around < 1.5 * weight and borders.slowness(inner) >= max(1.5, borders.slowness(outer) - 0.5):
        return False
    if passes.census.is_filled(passes.blocks[ending].tokens[-1]):
        return len(rests) >= 0.8 * len(counts) or around >= weight
    # Signing in, doing the task ten times and signing out is a batch, and not a longer task.
    if weight > 1.5 * around and fmean(each[ending] for each in counts) >= 2.5:
        return False
    margin = max(borders.evidence(outer) - borders.evidence(inner), borders.slowness(outer) - borders.slowness(inner))
    return margin > (-2.5 if around >= 1.5 * weight else -0.5 if around >= weight else 1.5)
