"""Finding the tasks in a stream of moves, and each one's runs."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

from .growth import Side, Span, outline
from .moves import BREAK, UNNAMED, Stream
from .names import is_closing

MIN_RUNS = 3
# A run holds at least this share of its task's steps.
_COMPLETE = 0.7
# An anchor is tried on this many of its occurrences before it is tried on all.
_TRIAL = 30
# The most moves of other work that can interrupt a run.
_INTERRUPTION = 40


class Task(NamedTuple):
    # The anchor's occurrences.
    anchors: list[int]
    # The tokens of its usual steps, and how often a run holds each.
    bag: Counter[int]
    runs: list[Span]


class Miner:
    """Grows a task from every likely anchor, drops those that are parts of others, and hands each move to one."""

    def __init__(self, stream: Stream) -> None:
        # A copy, in which claimed moves lose their tokens.
        self._stream = stream._replace(tokens=list(stream.tokens))
        self._positions: list[list[int]] = [[] for _ in stream.vocabulary]
        for position, token in enumerate(stream.tokens):
            if token >= 0:
                self._positions[token].append(position)
        self._totals = [len(positions) for positions in self._positions]
        self._counts = list(self._totals)
        self._claimed = bytearray(len(stream.tokens))

    def tasks(self) -> list[Task]:
        frequent = [positions for positions in self._positions if len(positions) >= MIN_RUNS]
        tasks = self._settle(self._candidates(frequent, paired=False), paired=False)
        return tasks + self._settle(self._candidates(self._telling_pairs(), paired=True), paired=True)

    def _candidates(self, anchorings: list[list[int]], *, paired: bool) -> list[Task]:
        tokens = self._stream.tokens
        explained = bytearray(len(tokens))
        found: list[Task] = []
        for anchors in sorted(anchorings, key=len, reverse=True):
            if sum(map(explained.__getitem__, anchors)) >= 0.8 * len(anchors):
                continue
            if task := self._task_at(anchors, paired):
                found.append(task)
                inside = [position for start, end in task.runs for position in range(start, end + 1)]
                dense = len(task.runs) * task.bag.total() >= 0.75 * len(inside)
                for position in inside:
                    explained[position] |= dense or tokens[position] in task.bag
        return found

    def _settle(self, candidates: list[Task], *, paired: bool) -> list[Task]:
        holders: defaultdict[int, list[Task]] = defaultdict(list)
        for task in candidates:
            for token in task.bag:
                holders[token].append(task)
        tokens = self._stream.tokens
        parts = [self._is_part(task, holders[tokens[task.anchors[0]]]) for task in candidates]
        settled: list[Task] = []
        # A part gets its turn last, in case the tasks around it came to nothing.
        for is_part, task in sorted(zip(parts, candidates, strict=True), key=lambda pair: pair[0]):
            anchors = [anchor for anchor in task.anchors if not self._claimed[anchor]]
            if len(anchors) < max(MIN_RUNS, 0.6 * len(task.anchors) * is_part):
                continue
            touched = any(self._claimed.find(1, start, end + 1) >= 0 for start, end in task.runs)
            if whole := self._task_at(anchors, paired) if touched else task:
                self._claim(whole.runs)
                missed = self._missed_runs(whole.bag)
                self._claim(missed)
                settled.append(whole._replace(runs=sorted(whole.runs + missed)))
        return settled

    def _telling_pairs(self) -> list[list[int]]:
        """Anchors for tasks whose every step is also used on its own: pairs far more common than chance."""
        tokens, vocabulary = self._stream.tokens, self._stream.vocabulary
        pairs: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        moves_in: Counter[str] = Counter()
        for token, count in enumerate(self._counts):
            moves_in[vocabulary[token].place] += count
        for position, (first, second) in enumerate(pairwise(tokens)):
            if first >= 0 and second >= 0 and first != second and self._counts[first] >= MIN_RUNS:
                pairs[first, second].append(position)

        def is_telling(first: int, second: int, count: int) -> bool:
            expected = self._totals[first] * self._totals[second] / moves_in[vocabulary[second].place]
            # Chernoff's bound on a Poisson tail, against the number of pairs that had the chance.
            return count > 3 * expected and (2.72 * expected / count) ** count * len(pairs) < 0.01

        return [at for pair, at in pairs.items() if len(at) >= MIN_RUNS and is_telling(*pair, len(at))]

    def _task_at(self, anchors: list[int], paired: bool) -> Task | None:
        trial = self._grown(anchors[-_TRIAL:], min(1, _TRIAL / len(anchors)), paired)
        if trial is None and len(anchors) > _TRIAL:
            trial = self._grown(anchors[:_TRIAL], _TRIAL / len(anchors), paired)
        if trial is None:
            return None
        # An anchor that comes again so soon was redone within one run.
        nearest = trial.bag.total() / 2
        distinct = [anchors[0], *(later for earlier, later in pairwise(anchors) if later - earlier >= nearest)]
        return trial if distinct == trial.anchors else self._grown(distinct, 1, paired)

    def _grown(self, anchors: list[int], share: float, paired: bool) -> Task | None:
        if len(anchors) < MIN_RUNS:
            return None
        stream = self._stream
        # The outermost runs stop at the token's next occurrence, so that a trial does not run on.
        every = [0, *self._positions[stream.tokens[anchors[0]]], len(stream.tokens) - 1]
        first, last = every[bisect_left(every, anchors[0]) - 1], every[bisect_right(every, anchors[-1])]
        after = Side(stream, self._counts, anchors, [*anchors[1:], last], share)
        before = Side(stream, self._counts, anchors, [first, *anchors[:-1]], share)
        if not after.visits and not before.visits:
            return None
        bag, spans = outline(stream, anchors, after, before)
        held = [Counter(stream.tokens[start : end + 1]) for start, end in spans]
        runs = {span: tokens for span, tokens in zip(spans, held, strict=True) if _is_complete(tokens, bag)}
        if len(bag) < 2 or len(runs) < max(MIN_RUNS, len(anchors) / 2):
            return None
        task = Task(anchors, bag, list(runs))
        return task if self._is_no_chance(task, list(runs.values()), share, paired) else None

    def _is_no_chance(self, task: Task, held: list[Counter[int]], share: float, paired: bool) -> bool:
        """A task has steps of its own, and its runs agree in their order or else in their exact content."""
        bag, tries = task.bag, len(task.anchors)
        inside = {token: sum(tokens[token] for tokens in held) / share for token in bag}
        if not paired and (
            sum(2 * inside[token] >= self._counts[token] for token in bag) < 2
            or not any(2 * inside[token] >= self._totals[token] for token in bag)
        ):
            return False
        alike = sum(tokens[token] == count for tokens in held for token, count in bag.items())
        if not paired and alike >= 0.85 * tries * len(bag) and tries * (len(bag) - 1) >= 8:
            return True
        successions: Counter[tuple[int, int]] = Counter()
        for start, end in task.runs:
            run = self._stream.tokens[start : end + 1]
            successions.update(pairwise(each for each in run if each >= 0 and self._counts[each] >= MIN_RUNS))
        usual = [count for count in successions.values() if count >= 0.6 * tries]
        return sum(usual) >= 0.55 * max(tries * (bag.total() - 1), successions.total())

    def _is_part(self, task: Task, others: list[Task]) -> bool:
        """Whether its runs are a loop within longer tasks, or an opening that they share."""
        closes = any(is_closing(*self._stream.vocabulary[token][1:]) for token in task.bag)
        enclosed: set[int] = set()
        for other in others:
            own = len(other.bag.keys() - task.bag.keys())
            if own < 2 or _mean_length(other) < _mean_length(task) + 1.5:
                continue
            middles = [(start + end) // 2 for start, end in task.runs]
            inside = [
                index
                for start, end in other.runs
                for index in range(bisect_left(middles, start), bisect_right(middles, end))
            ]
            # Signing in, doing the task ten times and signing out is a batch, and not a longer task.
            is_batch = len(inside) >= 2.5 * len(other.runs) and (
                own <= 2 * len(task.bag) if closes else len(task.bag) >= max(6, own)
            )
            if not is_batch:
                enclosed.update(inside)
        return len(enclosed) >= 0.75 * len(task.runs)

    def _claim(self, runs: list[Span]) -> None:
        tokens = self._stream.tokens
        for start, end in runs:
            for position in range(start, end + 1):
                if tokens[position] >= 0:
                    self._counts[tokens[position]] -= 1
                tokens[position], self._claimed[position] = UNNAMED, 1

    def _missed_runs(self, bag: Counter[int]) -> list[Span]:
        """The runs that skipped the anchor, or that other work interrupted."""
        tokens = self._stream.tokens
        left = sorted(each for token in bag for each in self._positions[token] if not self._claimed[each])
        # The fewer steps a task has, the more easily scattered clicks would pass for a run.
        gap = min(_INTERRUPTION, max(1, 5 * (len(bag) - 3)))
        found: list[Span] = []
        held: Counter[int] = Counter()
        start = last = 0
        for position in [*left, len(tokens) - 1]:
            token = tokens[position]
            apart = (
                token == BREAK
                or position - last > gap
                or BREAK in tokens[last:position]
                or self._claimed.find(1, last, position) >= 0
            )
            if apart or (held[token] >= bag[token] and held.total() >= bag.total() and _is_complete(held, bag)):
                if _is_complete(held, bag) and self._is_own(held, start, last):
                    found.append((start, last))
                held, start = Counter[int](), position
            held[token] += 1
            last = position
        return found

    def _is_own(self, held: Counter[int], start: int, end: int) -> bool:
        """False when the stretch is as much made of other recurring steps: a task that shares some of these."""
        others = [each for each in self._stream.tokens[start : end + 1] if each >= 0 and each not in held]
        return 2 * sum(self._counts[each] >= MIN_RUNS for each in others) < held.total()


def _is_complete(held: Counter[int], bag: Counter[int]) -> bool:
    return sum(min(count, bag.get(token, 0)) for token, count in held.items()) >= _COMPLETE * bag.total()


def _mean_length(task: Task) -> float:
    return sum(end - start + 1 for start, end in task.runs) / len(task.runs)
