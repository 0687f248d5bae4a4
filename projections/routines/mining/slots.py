"""Names that stand in for each other, such as the rows of a list, as one token."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise

from .moves import Move

# Stands in a token's name for a part that varies. No captured name holds it.
VARYING = "\1"
_STEADY = 0.8


def echoes(moves: Sequence[Move]) -> dict[int, str]:
    """By position, names that repeat the one before, as Edit Ann follows Ann, with a mark in place of that part."""
    found: defaultdict[str, dict[int, str]] = defaultdict(dict)
    for position in range(1, len(moves)):
        part, name = moves[position - 1].name, moves[position].name
        if 1 < len(part) < len(name) and part in name and not moves[position].has_input:
            found[name.replace(part, VARYING, 1)][position] = part
    return {position: shape for shape, parts in found.items() if len(set(parts.values())) > 2 for position in parts}


def alternatives(tokens: Sequence[int], kinds: Sequence[tuple[str, str] | None]) -> list[list[int]]:
    """Sets of tokens of which one comes before nearly every occurrence of some step.

    `kinds` gives each token's place and role, or None when it is no bare click on a named element.
    """
    counts = Counter(tokens)
    pairs = Counter(pair for pair in pairwise(tokens) if counts[pair[1]] > 1)
    leaders: defaultdict[tuple[int, tuple[str, str]], list[int]] = defaultdict(list)
    # The tokens that follow a step of their own are the ends of different tasks or branches.
    led: set[int] = set()
    for (first, second), count in pairs.items():
        if min(first, second) < 0 or first == second:
            continue
        if (kind := kinds[first]) and count >= _STEADY * counts[first] and counts[second] > counts[first]:
            leaders[second, kind].append(first)
        if count > 1 and count >= 0.6 * max(counts[first], counts[second]):
            led.add(second)
    sets = [(step, [token for token in own if token not in led]) for (step, _), own in leaders.items() if len(own) > 1]
    return [
        own
        for step, own in sets
        if len(own) > 1 and sum(map(counts.__getitem__, own)) >= max(3, _STEADY * counts[step])
    ]
