"""Finding the tasks in a stream of moves, and each one's runs."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

from .borders import outline
from .census import MIN_RUNS, Census, Span
from .growth import grow
from .moves import BREAK, Stream

# A run holds at least this share of its task's steps.
_COMPLETE = 0.7
# An anchor is tried on this many of its occurrences before it is tried on all.
_TRIAL = 30
# The most moves of other work that can interrupt a run.
_INTERRUPTION = 40
# The log odds against chance that a task needs, beyond those for the number of its rivals.
_CERTAINTY = 4


class Task(NamedTuple):
    # The anchor's occurrences.
    anchors: list[int]
    # The tokens of its usual steps, and how often a run holds each.
    bag: Counter[int]
    runs: list[Span]
    # How many moves it explains, less a part of those that it spans and does not.
    worth: float
    # The tokens that might anchor it better.
    alternatives: list[int]


class Miner:
    """Grows a task from every likely anchor, drops those that are parts of others, and hands each move to one."""

    def __init__(self, stream: Stream) -> None:
        self._census = Census(stream)
        self._settled: list[Task] = []
        # The settled tasks that hold each token.
        self._owners: defaultdict[int, list[Task]] = defaultdict(list)

    def tasks(self) -> list[Task]:
        frequent = [positions for positions in self._census.positions if len(positions) >= MIN_RUNS]
        self._settle(self._candidates(frequent, paired=False), paired=False)
        # A task whose every step is also used on its own has no token to anchor it, but it has a pair.
        self._settle(self._candidates(self._census.telling_pairs(), paired=True), paired=True)
        return [self._widened(task) for task in self._settled]

    def _widened(self, task: Task) -> Task:
        """Takes in the optional steps at the edges: those that are seldom met anywhere else."""
        census, runs = self._census, task.runs
        for side, step in ((0, -1), (1, 1)):
            while True:
                beside = Counter(census.tokens[run[side] + step] for run in runs)
                least = max(2 if len(runs) == MIN_RUNS else MIN_RUNS, 0.15 * len(runs))
                own = {each for each, n in beside.items() if each >= 0 and n >= max(least, 0.8 * census.totals[each])}
                if not own:
                    break
                wider = [census.tokens[run[side] + step] in own for run in runs]
                runs = [(a + step * w * (1 - side), b + step * w * side) for (a, b), w in zip(runs, wider, strict=True)]
                census.claim((run[side], run[side]) for run in runs)
        return task._replace(runs=runs)

    def _candidates(self, anchorings: list[list[int]], *, paired: bool) -> list[Task]:
        tokens = self._census.tokens
        explained = bytearray(len(tokens))
        found: list[Task] = []
        for anchors in sorted(anchorings, key=len, reverse=True):
            if sum(map(explained.__getitem__, anchors)) >= 0.8 * len(anchors):
                continue
            if task := self._best_at(anchors, paired):
                found.append(task)
                inside = [position for start, end in task.runs for position in range(start, end + 1)]
                dense = len(task.runs) * task.bag.total() >= 0.75 * len(inside)
                for position in inside:
                    explained[position] |= dense or tokens[position] in task.bag
        return found

    def _settle(self, candidates: list[Task], *, paired: bool) -> None:
        census = self._census
        parts = self._parts(candidates)
        # A part gets its turn last, in case the tasks around it came to nothing.
        for index in sorted(range(len(candidates)), key=lambda index: (index in parts, -candidates[index].worth)):
            task = candidates[index]
            anchors = [anchor for anchor in task.anchors if not census.claimed[anchor]]
            if len(anchors) < max(MIN_RUNS, 0.6 * len(task.anchors) * (index in parts)):
                continue
            touched = any(census.is_touched(*run) for run in task.runs)
            whole = self._best_at(anchors, paired) if touched else task
            if whole and not self._is_remnant(whole):
                census.claim(whole.runs)
                missed = self._missed_runs(whole.bag)
                census.claim(missed)
                self._settled.append(whole._replace(runs=sorted(whole.runs + missed)))
                for token in whole.bag:
                    self._owners[token].append(whole)

    def _is_remnant(self, task: Task) -> bool:
        """Whether it is made of abandoned and corrected bits of a task already found."""
        return any(task.bag.keys() <= owner.bag.keys() for owner in self._owners[next(iter(task.bag))])

    def _best_at(self, anchors: list[int], paired: bool) -> Task | None:
        """An anchor that people redo or move about gives a poor task, which however names better anchors."""
        best = self._task_at(anchors, paired)
        tried = {self._census.tokens[anchors[0]]}
        while best and not paired and len(tried) < 8:
            token = next((each for each in best.alternatives if each not in tried), None)
            if token is None:
                break
            tried.add(token)
            free = [each for each in self._census.positions[token] if not self._census.claimed[each]]
            other = self._task_at(free, paired)
            if other and other.worth > best.worth and len(other.bag.keys() & best.bag.keys()) >= 0.7 * len(best.bag):
                best = other if 0.6 * len(best.runs) <= len(other.runs) <= 1.7 * len(best.runs) else best
        return best

    def _task_at(self, anchors: list[int], paired: bool) -> Task | None:
        trial = self._grown(anchors[-_TRIAL:], min(1, _TRIAL / len(anchors)), paired)
        if trial is None and len(anchors) > _TRIAL:
            trial = self._grown(anchors[:_TRIAL], _TRIAL / len(anchors), paired)
        if trial is None:
            return None
        # An anchor that comes again so soon was redone within one run.
        nearest = len(trial.bag) / 2
        distinct = [anchors[0], *(later for earlier, later in pairwise(anchors) if later - earlier >= nearest)]
        return trial if distinct == trial.anchors else self._grown(distinct, 1, paired) or trial

    def _grown(self, anchors: list[int], share: float, paired: bool) -> Task | None:
        if len(anchors) < MIN_RUNS:
            return None
        census = self._census
        # The outermost runs stop at the token's next occurrence, so that a trial does not run on.
        every = [0, *census.positions[census.tokens[anchors[0]]], len(census.tokens) - 1]
        first, last = every[bisect_left(every, anchors[0]) - 1], every[bisect_right(every, anchors[-1])]
        before, after = grow(census, anchors, (first, last), share)
        if not after.visits and not before.visits:
            return None
        bag, spans = outline(census, anchors, after, before)
        held = {span: Counter(census.tokens[span[0] : span[1] + 1]) for span in spans}
        runs = {span: tokens for span, tokens in held.items() if _is_complete(tokens, bag)}
        if len(bag) < 2 or len(runs) < max(MIN_RUNS, len(anchors) / 2):
            return None
        inside = {token: sum(tokens[token] for tokens in runs.values()) / share for token in bag}
        own = [token for token in bag if 2 * inside[token] >= census.counts[token]]
        if not paired and (len(own) < 2 or not any(2 * inside[token] >= census.totals[token] for token in own)):
            return None
        # In how many runs each token comes as often as usual; for one in a loop, at all.
        regular = {
            token: sum(tokens[token] == 1 if count == 1 else tokens[token] > 0 for tokens in runs.values())
            for token, count in bag.items()
        }
        if not self._is_no_chance(anchors, list(runs), bag, regular):
            return None
        explained = sum((tokens & bag).total() for tokens in runs.values())
        spanned = sum(end - start + 1 for start, end in runs)
        once = [token for token in own if bag[token] == 1]
        steadiest = sorted(once, key=lambda token: census.counts[token] * share - 2 * regular[token])[:1]
        edges = [Counter(census.tokens[run[side]] for run in runs).most_common(1)[0][0] for side in (1, 0)]
        alternatives = [*steadiest, *(token for token in edges if token in once)]
        # No anchor can do better than one whose runs are all whole and take in all of the task's tokens.
        if len(runs) == len(anchors) and all(inside[token] >= 0.97 * census.counts[token] for token in own):
            alternatives = alternatives if explained < 0.9 * spanned else []
        alternatives = [token for token in once if census.closing[token]][-2:] + alternatives
        # A closing step is the surest anchor, since no step is moved across it.
        worth = (explained - 0.2 * (spanned - explained)) * (1.05 if census.closing[census.tokens[anchors[0]]] else 1)
        return Task(anchors, bag, list(runs), worth, alternatives)

    def _is_no_chance(self, anchors: list[int], runs: list[Span], bag: Counter[int], regular: dict[int, int]) -> bool:
        """The runs must agree in their order, or else very closely in their content."""
        census = self._census
        anchor = census.tokens[anchors[0]]
        others = [token for token in bag if token != anchor]
        if sum(regular[token] for token in others) < 0.55 * len(anchors) * len(others):
            return False
        once = [token for token in others if bag[token] == 1]
        tries = len(anchors) * len(once)
        if tries >= 30 and sum(regular[token] for token in once) >= 0.85 * tries:
            return True
        return census.predictability(runs) >= census.rivals(anchor) + _CERTAINTY

    def _parts(self, candidates: list[Task]) -> set[int]:
        """The candidates that are a loop within longer tasks, an opening that they share, or a batch of runs."""
        holders: defaultdict[int, list[int]] = defaultdict(list)
        for index, task in enumerate(candidates):
            for token in task.bag:
                holders[token].append(index)
        parts: set[int] = set()
        for index, task in enumerate(candidates):
            closes = any(self._census.closing[token] for token in task.bag)
            middles = [(start + end) // 2 for start, end in task.runs]
            enclosed: set[int] = set()
            for holder in holders[self._census.tokens[task.anchors[0]]]:
                other = candidates[holder]
                if other.bag.total() < task.bag.total() + 2:
                    continue
                own = len(other.bag.keys() - task.bag.keys())
                inside = [
                    run
                    for start, end in other.runs
                    for run in range(bisect_left(middles, start), bisect_right(middles, end))
                ]
                # Signing in, doing the task ten times and signing out is a batch, and not a longer task.
                stands_alone = own <= 2 * len(task.bag) if closes else len(task.bag) >= max(6, own)
                if stands_alone and len(inside) >= 2.5 * len(other.runs):
                    parts.add(holder)
                elif own >= 2:
                    enclosed.update(inside)
            if len(enclosed) >= 0.75 * len(task.runs):
                parts.add(index)
        return parts

    def _missed_runs(self, bag: Counter[int]) -> list[Span]:
        """The runs that skipped the anchor, or that other work interrupted."""
        census = self._census
        tokens = census.tokens
        left = sorted(each for token in bag for each in census.positions[token] if not census.claimed[each])
        # The fewer steps a task has, the more easily scattered clicks would pass for a run.
        gap = min(_INTERRUPTION, max(1, 5 * (len(bag) - 3)))
        found: list[Span] = []
        held: Counter[int] = Counter()
        start = last = 0
        for position in [*left, len(tokens) - 1]:
            token = tokens[position]
            apart = position - last > gap or BREAK in tokens[last : position + 1]
            if apart or (held[token] >= bag[token] and held.total() >= bag.total() and _is_complete(held, bag)):
                if _is_complete(held, bag) and self._is_own(held, start, last):
                    found.append((start, last))
                held, start = Counter[int](), position
            held[token] += 1
            last = position
        return found

    def _is_own(self, held: Counter[int], start: int, end: int) -> bool:
        """False when the stretch is as much made of other recurring steps: a task that shares some of these."""
        others = [each for each in self._census.tokens[start : end + 1] if each >= 0 and each not in held]
        return 2 * sum(self._census.counts[each] >= MIN_RUNS for each in others) < held.total()


def _is_complete(held: Counter[int], bag: Counter[int]) -> bool:
    return sum(token in bag for token in held) >= _COMPLETE * len(bag)
