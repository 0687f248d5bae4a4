"""Links: a block that hardly ever comes without another beside it."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import lgamma, log
from statistics import fmean
from typing import NamedTuple

from .census import MIN_RUNS, Span, spread, surprise
from .cores import FAR, REACH
from .passes import Chain, Passes

# The log odds against chance that a link needs alone, that the links to one block need together, and that turns need.
_ALONE, _TOGETHER, _TURNS = 4.0, 5.0, 6.0
# The most passes of other blocks between two linked ones.
_BETWEEN = 8
# A block of so few steps is hardly a task.
_LIGHT = 3
# The shares of a block's passes that have a neighbour most times, usually, and nearly always.
_MOSTLY, _USUALLY, _NEARLY_ALWAYS = 0.6, 0.8, 0.85
# Where tasks share a host, the share that a link needs if its junction looks unlike a border, and otherwise.
_SHARED_SMOOTH, _SHARED = 0.75, 0.9
# A block comes in series when it follows itself this often.
_SERIES = 0.15
_ROUNDS = 4


class Link(NamedTuple):
    """Nearly every pass through `source` has one through `host` on this side: -1 before it, 1 after it."""

    source: int
    host: int
    side: int
    # The two passes, the earlier first.
    pairs: list[Span]
    # How many passes, or series of passes, could have had one.
    tries: int

    @property
    def key(self) -> tuple[int, int, int]:
        return self.source, self.host, self.side

    @property
    def share(self) -> float:
        return len(self.pairs) / self.tries


def crossed(passes: Passes, link: Link) -> float:
    """The strongest sign of a border that the link crosses."""
    signs = [max(map(passes.sign, range(first, last))) for first, last in spread(link.pairs, 30) if first < last]
    return fmean(signs or [0])


def covered(links: list[Link]) -> int:
    """How many of the host's passes the links reach."""
    return len({pair[link.side > 0] for link in links for pair in link.pairs})


def mutual_links(passes: Passes) -> list[Link]:
    """The blocks of one core follow each other round their cycle, and so do blocks that strictly take turns."""
    siblings: defaultdict[int, list[int]] = defaultdict(list)
    for number, block in enumerate(passes.blocks):
        siblings[block.core].append(number)
    following = {one: other for cycle in siblings.values() for one, other in pairwise([*cycle, cycle[0]])}
    # How often a run is apart from the next, roughly.
    apart = passes.close.count(False) / max(1, sum(map(bool, passes.through)))
    links: list[Link] = []
    for source, own in enumerate(passes.through):
        ahead = _ahead(passes, source)
        hosts = [host for host in ahead if _take_turns(passes, source, host, ahead[host], apart)][:2]
        sibling = following[source]
        # Two steps that many tasks share can roughly take turns by chance.
        if max(passes.weights[source], passes.weights[sibling]) <= _LIGHT and len(own) >= 12:
            least = _USUALLY * max(len(own), len(passes.through[sibling]))
        else:
            least = _MOSTLY * min(len(own), len(passes.through[sibling]))
        if sibling in ahead and len(ahead[sibling]) >= least:
            hosts.append(sibling)
        for host in hosts:
            pairs = ahead[host]
            links += [Link(source, host, 1, pairs, len(own)), Link(host, source, -1, pairs, len(passes.through[host]))]
    return links


def _ahead(passes: Passes, source: int) -> dict[int, list[Span]]:
    """By block, the first pass through it that comes with or soon after each of the source's, and before its next."""
    sittings = passes.census.sittings
    ahead: defaultdict[int, list[Span]] = defaultdict(list)
    for index in passes.through[source]:
        end, seen, is_near = passes.all[index].end, {source}, True
        for other, each in enumerate(passes.all[index : index + 5 * _BETWEEN], index):
            if other > index and (
                source in each.blocks or each.start - end > FAR or sittings[each.start] != sittings[end]
            ):
                break
            is_near = is_near and (other == index or passes.near[other - 1])
            if not is_near and each.start - end > 2 * REACH:
                break
            for block in each.blocks - seen:
                ahead[block].append((index, other))
            seen |= each.blocks
    return ahead


def _take_turns(passes: Passes, source: int, host: int, pairs: list[Span], apart: float) -> bool:
    tries = max(len(passes.through[source]), len(passes.through[host]))
    if len(pairs) < max(MIN_RUNS, _USUALLY * tries) or passes.blocks[source].core == passes.blocks[host].core:
        return False
    close = sum(all(passes.close[first:last]) for first, last in pairs)
    by_turns = 2 * surprise([0.5] * len(pairs), tries) - log(tries)
    # Where runs are usually apart, it is itself a sign that two passes are close.
    return close >= _MOSTLY * len(pairs) and by_turns + close * min(1, 3 * apart / tries) >= _TURNS + 8 * (
        len(pairs) < _NEARLY_ALWAYS * tries
    )


def all_links(passes: Passes, mutual: list[Link], rough: Chain) -> list[Link]:
    """Each round looks past the blocks already linked to the same host, as optional sections are.

    `rough` holds the groups that the mutual links make.
    """
    found = {link.key: link for link in mutual}
    chance = _Chance(passes, rough)
    for _ in range(_ROUNDS):
        hosts: defaultdict[tuple[int, int], set[int]] = defaultdict(set)
        for source, host, side in found:
            hosts[source, side].add(host)
        likely: defaultdict[tuple[int, int], list[Link]] = defaultdict(list)
        for source in range(len(passes.blocks)):
            for side in (-1, 1):
                for link in _neighbours(passes, source, side, hosts):
                    likely[link.host, side].append(link)
        rivals = [links for links in likely.values() if any(link.key not in found for link in links)]
        new = {link.key: link for links in rivals for link in chance.rules_out(links) if link.key not in found}
        if not new:
            break
        found |= new
    return list(found.values())


def _outermost(passes: Passes, block: int, side: int) -> list[int]:
    """Of passes that follow each other at once, as in a loop, only the outermost has a neighbour."""

    def repeats(at: int) -> bool:
        junction = min(at, at + side)
        return passes.close[junction] and block in passes.all[at + side].blocks and passes.is_direct(junction)

    return [at for at in passes.through[block] if not repeats(at)]


def _comes_in_series(passes: Passes, block: int) -> bool:
    """Whether one pass often follows another with no block between them but those of the same core."""
    core, own = passes.blocks[block].core, passes.through[block]
    again = sum(
        all(passes.blocks[each.first].core == core for each in passes.all[one + 1 : other])
        and all(passes.close[one:other])
        for one, other in spread(list(pairwise(own)), 50)
        if other - one <= 3
    )
    return again >= max(2, _SERIES * min(50, len(own)))


def _neighbours(passes: Passes, source: int, side: int, hosts: dict[tuple[int, int], set[int]]) -> Iterator[Link]:
    every, near, close = passes.all, passes.near, passes.close
    own = _outermost(passes, source, side)
    is_series = len(own) < _NEARLY_ALWAYS * len(passes.through[source])
    found: defaultdict[int, list[Span]] = defaultdict(list)
    for index in own if len(own) >= 2 else ():
        at, seen, wanted = index, {source}, None
        while True:
            blocks = every[at].blocks
            for block in (blocks if wanted is None else blocks & wanted) - seen:
                found[block].append((min(index, at), max(index, at)))
            seen |= blocks
            if at != index:
                onward = set[int]().union(*(hosts.get((block, side), ()) for block in blocks))
                if not (wanted := onward if wanted is None else wanted & onward):
                    break
            if not near[min(at, at + side)] or abs(at - index) > _BETWEEN or source in every[at := at + side].blocks:
                break
    for host, pairs in found.items():
        is_likely = len(pairs) >= _MOSTLY * len(own) and passes.blocks[host].core != passes.blocks[source].core
        # A series of one task is always followed by another task. It is a loop only if that one comes in no series.
        if is_likely and is_series and _comes_in_series(passes, host):
            continue
        if is_likely and 2 * sum(all(close[first:last]) for first, last in pairs) > len(pairs):
            yield Link(source, host, side, pairs, len(own))


class _Chance:
    """What might stand beside a pass by chance is another group of passes, and no pass from within one."""

    def __init__(self, passes: Passes, rough: Chain) -> None:
        self._passes, self._rough = passes, rough.joined
        self._groups = rough.joined.count(False)
        self._apart = passes.close.count(False)
        signs = sorted(map(passes.sign, spread(range(len(passes.junctions)), 200))) or [0]
        self._usual_border = min(3, signs[3 * len(signs) // 4])

    def rules_out(self, links: list[Link]) -> list[Link]:
        """Of the links to one side of one host, those that are no chance: alone, or as the tasks that share it."""
        within = [link for link in links if 2 * sum(all(self._rough[a:b]) for a, b in link.pairs) > link.tries]
        links = [link for link in links if link not in within]
        if len(links) > 1:
            hosts, reached = len(self._passes.through[links[0].host]), covered(links)
            share = sum(len(link.pairs) for link in links) / sum(link.tries for link in links)
            if min(share, reached / hosts) >= _USUALLY and self._odds(links) >= _TOGETHER:
                return within + [
                    link for link in links if link.share >= (_SHARED_SMOOTH if self._sign(link) > 0.5 else _SHARED)
                ]
        return within + [link for link in links if self._holds_alone(link)]

    def _holds_alone(self, link: Link) -> bool:
        weights = self._passes.weights
        is_shared_step = weights[link.host] <= _LIGHT and len(self._passes.through[link.host]) >= link.tries
        if link.share < (_MOSTLY if is_shared_step else _USUALLY):
            return False
        sign = self._sign(link)
        if link.share < _NEARLY_ALWAYS:
            return sign > 0.5 and self._odds([link]) + sign >= _ALONE + 3
        return self._odds([link]) + sign >= _ALONE

    def _sign(self, link: Link) -> float:
        """A junction that looks less like a border than others do is itself a sign."""
        return max(-2, min(3, self._usual_border - crossed(self._passes, link)))

    def _odds(self, links: list[Link]) -> float:
        passes, total = self._passes, self._groups
        sources, hosts, hits = {link.source for link in links}, len(passes.through[links[0].host]), covered(links)
        own = sum(len(passes.through[source]) for source in sources)
        # Where runs are usually apart, it is itself a sign that two passes are close.
        closeness = (max(0, total - self._apart - hits) + 0.5) / (max(0, total - hits) + 1)
        by_series = _drawn(total - own, hosts, sum(link.tries for link in links), hits)
        return max(by_series, _drawn(total, hosts, own, hits)) - hits * log(closeness)


def _drawn(pool: int, marked: int, tries: int, hits: int) -> float:
    """The log odds against drawing so many marked ones from the pool; 0 when it is no more than chance gives."""
    if pool <= marked or hits * pool <= marked * tries:
        return 0
    return max(0, _ways(pool, tries) - _ways(marked, hits) - _ways(pool - marked, tries - hits))


def _ways(total: int, drawn: int) -> float:
    """The logarithm of the binomial coefficient."""
    return lgamma(total + 1) - lgamma(drawn + 1) - lgamma(total - drawn + 1) if 0 < drawn < total else 0
