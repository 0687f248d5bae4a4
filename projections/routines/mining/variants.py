"""Which groups of passes are runs of the same task."""

from collections import Counter, defaultdict

from .borders import Borders
from .census import MIN_RUNS, Census, Span, spread
from .joins import Group

# A variant whose own steps weigh less than this share of the common ones is a branch, and no task of its own.
_BRANCH = 0.65
# What a step weighs as a sign of kinship when other tasks have it too.
_WIDESPREAD = 0.3


class _Task:
    def __init__(self) -> None:
        self.runs: list[Span] = []
        # In how many runs each token is usual.
        self.tokens: Counter[int] = Counter()

    def required(self) -> set[int]:
        return {token for token, count in self.tokens.items() if count >= 0.7 * len(self.runs)}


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
        fits = [(_kinship(census, tokens, task, holders), task) for task in candidates]
        kinship, task = max(fits, key=lambda fit: fit[0], default=(0, None))
        # An opening that several tasks share, with nothing after it, is a run of none of them.
        if sum(tokens <= each.tokens.keys() for each in candidates) > 1:
            continue
        # Nor is a small part of a task a run of it. Its moves stay free for the runs beside it.
        if task and tokens <= task.tokens.keys() and census.weight(tokens) < 0.3 * census.weight(task.required()):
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


def _kinship(census: Census, tokens: set[int], task: _Task, holders: dict[int, list[_Task]]) -> float:
    """Positive when the variant is the task with a section more or less, or with another branch."""
    common = tokens & task.tokens.keys()
    own, lacking = tokens - common, task.required() - tokens
    shared = sum(census.weight([token]) * (_WIDESPREAD if len(holders[token]) > 1 else 1) for token in common)
    if len(own) > 1 and len(lacking) > 1 and _are_other_forms(census, own, lacking, common):
        return 0
    least, most = sorted((census.weight(own), census.weight(lacking)))
    if not least and most > 4 * shared:
        return 0
    return _BRANCH * shared - least


def _are_other_forms(census: Census, one: set[int], other: set[int], common: set[int]) -> bool:
    """Whether each fills in a page of its own, and they have only clicks in common."""
    pages = [
        {census.moves[census.positions[token][0]].page for token in tokens if census.is_filled(token)}
        for tokens in (one, other, common)
    ]
    return bool(pages[0] and pages[1]) and not pages[2] and pages[0].isdisjoint(pages[1])
