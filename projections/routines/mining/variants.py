"""Which groups of passes are runs of the same task."""

from collections import Counter, defaultdict

from .borders import Borders
from .census import MIN_RUNS, Census, Span, spread
from .joins import Group

# A variant whose own steps weigh less than this share of the common ones is a branch, and no task of its own.
_BRANCH = 0.65
# The share of a task's runs that have a required step, and the share of those steps under which a part is no run.
_REQUIRED, _SMALL_PART = 0.7, 0.3


class _Task:
    def __init__(self) -> None:
        self.runs: list[Span] = []
        # In how many runs each token is usual.
        self.tokens: Counter[int] = Counter()

    def required(self) -> set[int]:
        return {token for token, count in self.tokens.items() if count >= _REQUIRED * len(self.runs)}


def tasks_of(census: Census, borders: Borders, groups: list[Group]) -> list[list[Span]]:
    """Groups of the same blocks are a variant. Each joins the task that it differs from in a small part only."""
    by_blocks: defaultdict[frozenset[int], list[Span]] = defaultdict(list)
    for start, end, blocks in groups:
        by_blocks[blocks].append((start, end))
    variants = [(_usual(census, borders, runs), runs) for runs in by_blocks.values()]
    variants.sort(key=lambda each: (len(each[1]) < 2, -len(each[1]) * census.weight(each[0])))
    tasks: list[_Task] = []
    holders: defaultdict[int, list[_Task]] = defaultdict(list)
    for tokens, runs in variants:
        candidates = dict.fromkeys(task for token in sorted(tokens) for task in holders[token])
        fits = [(_kinship(census, tokens, task), task) for task in candidates]
        kinship, task = max(fits, key=lambda fit: fit[0], default=(0, None))
        # A small part of a task is no run of it. Its moves stay free for the runs beside it.
        if (
            task
            and tokens <= task.tokens.keys()
            and census.weight(tokens) < _SMALL_PART * census.weight(task.required())
        ):
            continue
        if task is None or kinship <= 0:
            tasks.append(task := _Task())
        for token in tokens:
            if token not in task.tokens:
                holders[token].append(task)
            task.tokens[token] += len(runs)
        task.runs += runs
    return [sorted(task.runs) for task in tasks if len(task.runs) >= MIN_RUNS]


def _usual(census: Census, borders: Borders, runs: list[Span]) -> set[int]:
    some = spread(runs, 30)
    counts = Counter(token for start, end in some for token in set(census.tokens[start : end + 1]))
    return {token for token, count in counts.items() if 2 * count >= len(some) and token in borders.in_core}


def _kinship(census: Census, tokens: set[int], task: _Task) -> float:
    """Positive when the variant is the task with a section more or less, or with another branch."""
    common = tokens & task.tokens.keys()
    return _BRANCH * census.weight(common) - min(
        census.weight(tokens - common), census.weight(task.required() - tokens)
    )
