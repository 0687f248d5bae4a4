"""Laying a task's runs side by side: a column is the same step in each run that has it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import median
from typing import NamedTuple

from ...recognise.element_context import decode_context
from .census import Span
from .moves import Move
from .names import aria_role
from .tokens import Stream

# Shares of the runs: under the first a step is a stray, and under the second it is optional.
_STRAY, REQUIRED = 0.15, 0.85
# The share of the runs that must take a step whose target varies.
_VARYING = 0.7


class Column(NamedTuple):
    # By run.
    positions: dict[int, int]
    # The fewest and most times that a run takes it, when it is part of a loop.
    repeats: tuple[int, int] | None = None


def columns_of(stream: Stream, runs: Sequence[Span]) -> list[Column]:
    named = _ordered(list(_by_token(stream, runs)), runs)
    fixed = [column for column in named if len(column.positions) >= REQUIRED * len(runs)]
    varying = list(_varying(stream, runs, fixed, named))
    taken = {position for column in varying for position in column.positions.values()}
    kept = [
        column for column in named if 2 * len(taken.intersection(column.positions.values())) <= len(column.positions)
    ]
    return _ordered(kept + varying, runs)


def _by_token(stream: Stream, runs: Sequence[Span]) -> Iterator[Column]:
    by_token: defaultdict[int, defaultdict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for run, (start, end) in enumerate(runs):
        for position in range(start, end + 1):
            by_token[stream.tokens[position]][run].append(position)
    for token, by_run in by_token.items():
        if not stream.vocabulary[token].is_named:
            continue
        if len(by_run) < max(2, _STRAY * len(runs)):
            # However few runs changed it, a checkbox of the form is a value, and no stray click.
            if ticks := {run: at[0] for run, at in by_run.items() if _changes_form(stream, at, runs[run])}:
                yield Column(ticks)
            continue
        used = {run: [each for each in at if _is_used(stream.moves[each])] for run, at in by_run.items()}
        # Where a click is usually followed by input, one that is not was a slip.
        slips = sum(map(len, used.values())) >= 0.6 * sum(map(len, by_run.values()))
        kept = {run: used[run] if slips and used[run] else at for run, at in by_run.items()}
        counts = sorted(map(len, kept.values()))
        loops = counts[-1 - len(counts) // 3] > 1 and counts[len(counts) // 5] != counts[-1 - len(counts) // 5]
        for nth in range(counts[-1]):
            positions = {run: at[nth] for run, at in kept.items() if nth < len(at)}
            # A second visit that few runs make is a correction.
            if nth and len(positions) < max(2, len(runs) / 2):
                break
            yield Column(positions, (counts[0], counts[-1]) if loops else None)


def _changes_form(stream: Stream, positions: list[int], run: Span) -> bool:
    """Whether these moves leave a checkbox other than they found it, on one of the run's own pages."""
    move = stream.moves[positions[0]]
    if aria_role(move.role) not in ("checkbox", "switch") or decode_context(move.actions[0].context).row:
        return False
    clicks = sum(each.op == "click" or each.key == "Space" for at in positions for each in stream.moves[at].actions)
    others = (each for each in stream.moves[run[0] : run[1] + 1] if each.place == move.place and each is not move)
    return clicks % 2 == 1 and any(each.page == move.page for each in others)


def _is_used(move: Move) -> bool:
    return move.actions[-1].op != "click"


def _ordered(columns: list[Column], runs: Sequence[Span]) -> list[Column]:
    """By place in the run, then corrected wherever most runs take two steps the other way round."""

    def place(column: Column) -> float:
        return median((at - runs[run][0]) / max(1, runs[run][1] - runs[run][0]) for run, at in column.positions.items())

    def lead(one: Column, other: Column) -> int:
        """By how many runs the first comes earlier; 0 for the steps of two branches."""
        shared = one.positions.keys() & other.positions.keys()
        return 2 * sum(one.positions[run] < other.positions[run] for run in shared) - len(shared)

    ordered: list[Column] = []
    for column in sorted(columns, key=place):
        index = len(ordered)
        # It passes the steps of other branches only to reach one that it comes before, or that it follows.
        for earlier in range(len(ordered) - 1, -1, -1):
            ahead = lead(column, ordered[earlier])
            if ahead > 0:
                index = earlier
            elif not column.positions.keys().isdisjoint(ordered[earlier].positions):
                if column.positions.keys() == ordered[earlier].positions.keys():
                    index = earlier + 1
                break
        ordered.insert(index, column)
    return ordered


def _varying(stream: Stream, runs: Sequence[Span], fixed: list[Column], named: list[Column]) -> Iterator[Column]:
    """The steps that nearly every run takes between two fixed ones, on an element without a name or with many."""
    moves = stream.moves
    index_at = {position: index for index, column in enumerate(fixed) for position in column.positions.values()}
    recurring = {position for column in named for position in column.positions.values()}
    steady = {stream.tokens[position] for position in index_at}
    # By the fixed step before them and their kind, each run's other moves.
    between: defaultdict[tuple[int, str, str, bool], defaultdict[int, list[int]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for run, (start, end) in enumerate(runs):
        after = -1
        for position in range(start, end + 1):
            move = moves[position]
            if position in index_at:
                after = index_at[position]
            # Fields with names of their own are sections, and a fixed step taken again is a loop.
            elif stream.tokens[position] not in steady and not (move.has_input and position in recurring):
                between[after, move.role, move.place, bool(move.name)][run].append(position)
    for (_, role, _, is_named), by_run in between.items():
        while (len(by_run) >= _VARYING * len(runs) and aria_role(role) not in ("checkbox", "switch")) or (
            not is_named and len(by_run) >= _VARYING * len(runs)
        ):
            chosen = _one_of_many(stream, by_run, steady) if is_named else {run: at[0] for run, at in by_run.items()}
            if len(chosen) < _VARYING * len(runs):
                break
            yield Column(chosen)
            by_run = {
                run: rest for run, at in by_run.items() if (rest := [each for each in at if each != chosen.get(run)])
            }


def _one_of_many(stream: Stream, by_run: dict[int, list[int]], steady: set[int]) -> dict[int, int]:
    """In each run the one move that it took from a set of names, of which no run takes two. Empty for branches."""
    holders: defaultdict[int, dict[int, int]] = defaultdict(dict)
    for run, positions in by_run.items():
        for position in positions:
            holders[stream.tokens[position]].setdefault(run, position)

    def rank(token: int) -> float:
        return median(by_run[run].index(position) for run, position in holders[token].items())

    best: tuple[int, int, dict[int, int]] = (0, 0, {})
    # An optional click may stand before or after the set, so it is tried from both ends.
    for side in (1, -1):
        chosen: dict[int, int] = {}
        values = 0
        for *_, token in sorted((side * rank(token), len(holders[token]), token) for token in holders):
            if len(chosen.keys() & holders[token].keys()) <= 0.1 * len(holders[token]):
                chosen = holders[token] | chosen
                values += 1
        best = max(best, (len(chosen), values, chosen), key=lambda each: each[:2])
    _, values, chosen = best

    def leads_a_branch(position: int) -> bool:
        """Whether the step beside it comes only with it."""
        own = holders[stream.tokens[position]].values()
        for side in (-1, 1):
            beside = {stream.tokens[at + side] for at in own}
            others = sum(stream.tokens[at + side] in beside for at in chosen.values())
            if len(own) > 1 and len(beside) == 1 and beside.isdisjoint(steady) and others == len(own):
                return True
        return False

    is_radio = aria_role(stream.moves[next(iter(chosen.values()))].role) == "radio"
    tried = {stream.tokens[position]: position for position in chosen.values()}
    is_branch = values <= 3 and not is_radio and any(map(leads_a_branch, tried.values()))
    return {} if values < 2 or is_branch else chosen
