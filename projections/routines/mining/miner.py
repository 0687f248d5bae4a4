"""Finding the tasks in a stream of moves, and each one's runs."""

from collections import Counter, defaultdict
from itertools import pairwise
from math import exp, log
from statistics import fmean

from .blocks import blocks_of
from .borders import Borders
from .census import MIN_RUNS, Census, Span, spread, surprise
from .cores import cores_of
from .edges import widened
from .joins import Group, groups_of
from .passes import Passes
from .splits import parts_of
from .tokens import BREAK, Stream
from .variants import tasks_of

# The log odds against chance that a task needs, beyond those for the number of its rivals.
_CERTAINTY = 4
_SAMPLE = 100


def tasks_in(stream: Stream) -> list[list[Span]]:
    """The runs of each task. No move lies in two runs."""
    whole = left = Census(stream)
    found: list[list[Span]] = []
    known: list[set[int]] = []

    def take(census: Census) -> bool:
        """Adds the tasks that it shows, the longest first, and says whether there were any."""
        before = len(found)
        candidates = [runs for each in _candidates(census) if len(runs := _finished(whole, each)) >= MIN_RUNS]
        for runs in sorted(candidates, key=lambda runs: -fmean(end - start for start, end in runs)):
            usual = _held_by(whole, runs, 0.5)
            is_remnant = any(usual <= other for other in known)
            if len(usual) >= 2 and not is_remnant and _is_no_chance(whole, runs, usual):
                found.append(runs)
                known.append(_held_by(whole, runs, 0.15))
        return len(found) > before

    # What the first tasks leave can show more: steps that were shared with them are now a task's own.
    for _ in range(2):
        if not take(left):
            break
        left = Census(_without(stream, found))
    take(Census(_in_telling_pairs(whole, left)))
    return found


def _candidates(census: Census) -> list[list[Span]]:
    cores = cores_of(census)
    if not cores:
        return []
    borders = Borders(census, cores)
    groups = groups_of(Passes(census, borders, blocks_of(census, borders, cores)))
    tasks = widened(census, borders, tasks_of(census, borders, groups))
    parts = parts_of(census, borders, tasks)
    if not any(parts):
        return tasks
    runs = [run for cut, whole in zip(parts, tasks, strict=True) for run in cut or whole]
    groups = [
        Group(start, end, frozenset(borders.in_core.intersection(census.tokens[start : end + 1])))
        for start, end in runs
    ]
    return widened(census, borders, tasks_of(census, borders, groups))


def _without(stream: Stream, tasks: list[list[Span]]) -> Stream:
    tokens = list(stream.tokens)
    for runs in tasks:
        for start, end in runs:
            tokens[start : end + 1] = [BREAK] * (end + 1 - start)
    return stream._replace(tokens=tokens)


def _in_telling_pairs(whole: Census, left: Census) -> Stream:
    """Only the moves that follow each other far more often than chance: a task may be made of everyday clicks."""
    counts = [*left.counts, 0]
    pairs = Counter(pair for pair in pairwise(left.tokens) if counts[pair[0]] >= MIN_RUNS)
    rivals = log(100 * len(pairs) + 1)

    def is_telling(first: int, second: int, count: int) -> bool:
        expected = whole.counts[first] * whole.rates[second]
        # Chernoff's bound on a Poisson tail, against the number of pairs that had the chance.
        return count > 3 * expected and count * (log(count / expected) - 1) > rivals

    telling = {
        pair for pair, count in pairs.items() if count >= MIN_RUNS and min(pair) >= 0 and is_telling(*pair, count)
    }
    other = len(whole.vocabulary) - 1
    tokens = [BREAK if token == BREAK else other for token in left.tokens]
    for position, pair in enumerate(pairwise(left.tokens) if telling else ()):
        if pair in telling:
            tokens[position : position + 2] = pair
    return Stream(whole.moves, tokens, whole.vocabulary)


def _held_by(census: Census, runs: list[Span], share: float) -> set[int]:
    """The named tokens that this share of the runs hold."""
    some = spread(runs, _SAMPLE)
    counts = Counter(token for start, end in some for token in set(census.tokens[start : end + 1]))
    least = max(2, share * len(some))
    return {
        token for token, count in counts.items() if count >= least and token >= 0 and census.vocabulary[token].is_named
    }


def _finished(census: Census, runs: list[Span]) -> list[Span]:
    """Without the abandoned runs, which stop where few others do, and steps scattered through other work."""
    recurring, usual = _held_by(census, runs, 0.05), _held_by(census, runs, 0.5)
    steps = [[token for token in census.tokens[start : end + 1] if token in recurring] for start, end in runs]
    holding = Counter(token for own in steps for token in set(own))
    lasts = Counter(own[-1] for own in steps if own)
    endings = {token for token, count in lasts.items() if count >= max(2, 0.3 * holding[token])}
    required = _held_by(census, [run for run, own in zip(runs, steps, strict=True) if own and own[-1] in endings], 0.8)

    def is_whole(run: Span, own: list[int]) -> bool:
        held = set(own)
        if len(held) < 2 or run[1] - run[0] > 3 * len(own) + 6:
            return False
        if own[-1] in endings:
            return len(held & required) >= 0.6 * len(required)
        last, following = census.moves[run[1] : run[1] + 2]
        stops_in_form = census.is_filled(own[-1]) and (not following.actions or following.session != last.session)
        return len(held & usual) >= 0.75 * len(usual) and not (stops_in_form and endings.isdisjoint(own[-3:]))

    return [run for run, own in zip(runs, steps, strict=True) if is_whole(run, own)]


def _is_no_chance(census: Census, runs: list[Span], usual: set[int]) -> bool:
    """The runs must agree in their order, or in taking each of several steps just once."""
    some, rivals = spread(runs, _SAMPLE), max(map(census.rivals, usual))
    if census.predictability(some) >= rivals + _CERTAINTY:
        return True
    orders = [
        list(dict.fromkeys(each for each in census.tokens[start : end + 1] if each in usual)) for start, end in some
    ]
    # The order is learnt from every other run, and tested on the rest.
    places: defaultdict[int, list[float]] = defaultdict(list)
    for order in orders[::2]:
        for index, token in enumerate(order):
            places[token].append(index / len(order))
    ranks = {token: fmean(each) for token, each in places.items()}
    kept = [ranks.get(one, 1) < ranks.get(other, 0) for order in orders[1::2] for one, other in pairwise(order)]
    if len(usual) >= 5 and sum(kept) >= 0.75 * len(kept) > 0 and surprise([0.5] * sum(kept), len(kept)) >= _CERTAINTY:
        return True
    chances: defaultdict[int, list[float]] = defaultdict(list)
    for start, end in some:
        for token, count in Counter(census.tokens[start : end + 1]).items():
            if count == 1 and token in usual:
                expected = census.rates[token] * (end + 1 - start)
                chances[token].append(expected * exp(-expected))
    regular = sorted(surprise(each, len(some)) for each in chances.values() if len(each) >= 0.7 * len(some))
    # Two of the steps are what made these stretches runs, and the others were picked from many.
    return sum(max(0, odds - rivals / 3) for odds in regular[:-2]) >= rivals + _CERTAINTY
