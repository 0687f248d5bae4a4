"""Finding the tasks in a stream of moves, and each one's runs."""

from collections import Counter, defaultdict
from math import exp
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
# The shares of a task's runs that hold a step which is recurring, known, usual and required.
_RECURRING, _KNOWN, _USUAL, _REQUIRED = 0.05, 0.15, 0.5, 0.8
# A step is an ending when this share of the runs that hold it stop there.
_ENDING = 0.3
# A whole run that stops at an ending holds this share of the required steps; any other, that of the usual ones.
_ENDED_HOLDS, _OTHER_HOLDS = 0.6, 0.75
# A run has at most so many moves for each of its steps, with two steps to spare.
_MOVES_PER_STEP = 3
# A step is regular when this share of the runs take it just once.
_REGULAR = 0.7
_ROUNDS, _SAMPLE = 2, 100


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
            usual = _held_by(whole, runs, _USUAL)
            is_remnant = any(usual <= other for other in known)
            if len(usual) >= 2 and not is_remnant and _is_no_chance(whole, runs, usual):
                found.append(runs)
                known.append(_held_by(whole, runs, _KNOWN))
        return len(found) > before

    # What the first tasks leave can show more: steps that were shared with them are now a task's own.
    for _ in range(_ROUNDS):
        if not take(left):
            break
        left = Census(_without(stream, found))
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
    recurring, usual = _held_by(census, runs, _RECURRING), _held_by(census, runs, _USUAL)
    steps = [[token for token in census.tokens[start : end + 1] if token in recurring] for start, end in runs]
    holding = Counter(token for own in steps for token in set(own))
    lasts = Counter(own[-1] for own in steps if own)
    endings = {token for token, count in lasts.items() if count >= max(2, _ENDING * holding[token])}
    required = _held_by(
        census, [run for run, own in zip(runs, steps, strict=True) if own and own[-1] in endings], _REQUIRED
    )

    def is_whole(run: Span, own: list[int]) -> bool:
        held = set(own)
        if len(held) < 2 or run[1] - run[0] > _MOVES_PER_STEP * (len(own) + 2):
            return False
        if own[-1] in endings:
            return len(held & required) >= _ENDED_HOLDS * len(required)
        last, following = census.moves[run[1] : run[1] + 2]
        stops_in_form = census.is_filled(own[-1]) and (not following.actions or following.session != last.session)
        return len(held & usual) >= _OTHER_HOLDS * len(usual) and not (stops_in_form and endings.isdisjoint(own[-3:]))

    return [run for run, own in zip(runs, steps, strict=True) if is_whole(run, own)]


def _is_no_chance(census: Census, runs: list[Span], usual: set[int]) -> bool:
    """The runs must agree in their order, or in taking each of several steps just once."""
    some, rivals = spread(runs, _SAMPLE), max(map(census.rivals, usual))
    if census.predictability(some) >= rivals + _CERTAINTY:
        return True
    chances: defaultdict[int, list[float]] = defaultdict(list)
    for start, end in some:
        for token, count in Counter(census.tokens[start : end + 1]).items():
            if count == 1 and token in usual:
                expected = census.rates[token] * (end + 1 - start)
                chances[token].append(expected * exp(-expected))
    regular = sorted(surprise(each, len(some)) for each in chances.values() if len(each) >= _REGULAR * len(some))
    # Two of the steps are what made these stretches runs, and the others were picked from many.
    return sum(max(0, odds - rivals / 3) for odds in regular[:-2]) >= rivals + _CERTAINTY
