"""Tasks that always follow each other in one order look like one. Their shared opening or closing gives them away."""

from collections import Counter
from itertools import pairwise

from .borders import Borders
from .census import Census, Span, spread
from .names import aria_role

# The share of the runs in which an opening or closing is usual, and the share that must show a cut.
_USUAL, _CUT = 0.7, 0.25
# The fewest steps of its own that a part needs to be a task.
_OWN_STEPS = 3


def parts_of(census: Census, borders: Borders, tasks: list[list[Span]]) -> list[list[Span] | None]:
    """For each task, its runs cut into those of several tasks; None when they are of one."""
    openings, closings = ({_usual_click(census, [run[side] for run in runs]) for runs in tasks} for side in (0, 1))
    return [_parts(census, borders, runs, openings, closings) for runs in tasks]


def _parts(
    census: Census, borders: Borders, runs: list[Span], openings: set[int | None], closings: set[int | None]
) -> list[Span] | None:
    tokens = census.tokens
    cuts = {
        (start, end): [at for at in range(start + 2, end - 1) if tokens[at] in openings or tokens[at - 1] in closings]
        for start, end in runs
    }
    kinds = Counter(kind for own in cuts.values() for kind in {(tokens[at - 1], tokens[at]) for at in own})
    if not kinds:
        return None
    outer = borders.slowness([(end, end + 1) for _, end in runs if census.moves[end + 1].actions])
    accepted: set[tuple[int, int]] = set()
    for kind, count in kinds.items():
        if count >= max(2, _CUT * len(runs)):
            junctions = [(at - 1, at) for own in cuts.values() for at in own if (tokens[at - 1], tokens[at]) == kind]
            is_slow = min(outer, borders.slowness(junctions)) >= 1
            # A dialog's OK may recur within a task, so one sign is not enough.
            signs = (kind[0] in closings) + (kind[1] in openings) + is_slow + _leaves_by_link(census, junctions)
            if signs >= 2:
                accepted.add(kind)
    parts: list[Span] = []
    whole = 0
    for (start, end), own in cuts.items():
        edges = [start, *(at for at in own if (tokens[at - 1], tokens[at]) in accepted), end + 1]
        pieces = [(first, after - 1) for first, after in pairwise(edges)]
        whole += len(pieces) > 1 and _are_tasks(census, pieces)
        parts += pieces
    cut = sum(any((tokens[at - 1], tokens[at]) in accepted for at in own) for own in cuts.values())
    return parts if cut and whole >= _USUAL * cut else None


def _usual_click(census: Census, positions: list[int]) -> int | None:
    token, count = Counter(census.tokens[at] for at in positions).most_common(1)[0]
    return token if count >= _USUAL * len(positions) and not census.is_filled(token) else None


def _leaves_by_link(census: Census, junctions: list[Span]) -> bool:
    """Whether a form was sent or a button pressed, and a link then leads to another page."""
    moves, some = census.moves, spread(junctions, 20)
    leaving = sum(
        aria_role(moves[later].role) == "link"
        and moves[later + 1].page != moves[later].page
        and (aria_role(moves[earlier].role) == "button" or moves[earlier].actions[-1].op == "key")
        for earlier, later in some
    )
    return 2 * leaving >= len(some)


def _are_tasks(census: Census, pieces: list[Span]) -> bool:
    """Whether each has steps of its own, which the passes of a loop have not."""
    held = [{token for token in census.tokens[start : end + 1] if census.counts[token] > 1} for start, end in pieces]
    holders = Counter(token for own in held for token in own)
    return all(census.weight(token for token in own if holders[token] == 1) >= _OWN_STEPS for own in held)
