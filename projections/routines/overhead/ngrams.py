"""The paper's routines: frequent n-grams, found with a suffix array that is cut at the longest of them."""

from array import array
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

SHORTEST, LONGEST, MIN_COUNT, MIN_TARGETS = 3, 60, 3, 2

_WIDTH = array("I").itemsize
_END = 0

# Symbols count from 1. `targets[symbol]` numbers its named target, and is 0 for none.
Sessions = Sequence[Sequence[int]]


class Gram(NamedTuple):
    length: int
    occurrences: int
    # Its occurrences start at `order[first : first + occurrences]`.
    first: int


def _joined(sessions: Sessions) -> list[int]:
    return [symbol for session in sessions for symbol in (*session, _END)]


def _suffixes(text: list[int]) -> dict[int, bytes]:
    """By position, each suffix up to the end of its session or the longest n-gram; those too short are left out."""
    packed = array("I", text).tobytes()
    found: dict[int, bytes] = {}
    end = len(text)
    for position in range(len(text) - 1, -1, -1):
        if text[position] == _END:
            end = position
        elif end - position >= SHORTEST:
            found[position] = packed[position * _WIDTH : min(end, position + LONGEST) * _WIDTH]
    return found


def _shared(one: bytes, other: bytes) -> int:
    """How many symbols both begin with."""
    size = min(len(one), len(other))
    if other.startswith(one):
        return size // _WIDTH
    difference = int.from_bytes(one[:size]) ^ int.from_bytes(other[:size])
    return (size - (difference.bit_length() + 7) // 8) // _WIDTH


def _covered(lengths: Iterable[tuple[int, int]]) -> int:
    """How many positions lie in the stretches, given as (start, length) in order of start."""
    total = reached = 0
    for start, length in lengths:
        if start + length > reached:
            total += start + length - max(start, reached)
            reached = start + length
    return total


class Ngrams:
    """The n-grams of some sessions. Occurrences may overlap; covered steps are counted once."""

    def __init__(self, sessions: Sessions, targets: Sequence[int]) -> None:
        text = _joined(sessions)
        self.steps = len(text) - len(sessions)
        counts = Counter(text)
        # No frequent n-gram holds a rare symbol, so it can end a session.
        self.text = text = [symbol if counts[symbol] >= MIN_COUNT else _END for symbol in text]
        suffixes = _suffixes(text)
        openings = [suffix[: SHORTEST * _WIDTH] for suffix in suffixes.values()]
        seen = Counter(openings)
        frequent = (
            position for position, opening in zip(suffixes, openings, strict=True) if seen[opening] >= MIN_COUNT
        )
        self.order = sorted(frequent, key=suffixes.__getitem__)
        keys = [suffixes[position] for position in self.order]
        # common[i] is what the suffixes i - 1 and i share.
        common = [0, *map(_shared, keys, keys[1:]), 0]
        specific_from = self._specific_from(targets)
        self.routines = self._closed(common, specific_from)
        # The longest frequent n-gram at a position is shared by three neighbouring suffixes.
        triples = [0, *map(min, common, common[1:]), 0]
        longest = [0] * len(text)
        for start, length in zip(self.order, map(max, triples, triples[1:], triples[2:]), strict=False):
            longest[start] = length
        self.raw_steps = _covered(enumerate(longest))
        self.specific_steps = _covered(each for each in enumerate(longest) if each[1] >= specific_from[each[0]])

    def _specific_from(self, targets: Sequence[int]) -> list[int]:
        """For each position, the length from which an n-gram names two targets."""
        lengths = [0] * len(self.text)
        nearest, first, second = 0, 2 * len(self.text), 2 * len(self.text)
        for position in range(len(self.text) - 1, -1, -1):
            if target := targets[self.text[position]]:
                if target != nearest:
                    nearest, second = target, first
                first = position
            lengths[position] = second - position + 1
        return lengths

    def _closed(self, common: list[int], specific_from: list[int]) -> list[Gram]:
        """Each interval of the suffix array is an n-gram that no step on its right extends at the same count."""
        order, text = self.order, self.text
        # How often the step before a suffix has changed, up to each suffix.
        changes, total, previous = [0] * len(order), 0, _END
        for index, position in enumerate(order):
            before = text[position - 1]
            total += before != previous or before == _END
            changes[index], previous = total, before
        found: list[Gram] = []
        stack = [(0, 0)]
        for index in range(1, len(order) + 1):
            first = index - 1
            while common[index] < stack[-1][0]:
                length, first = stack.pop()
                frequent = index - first >= MIN_COUNT and length >= max(SHORTEST, specific_from[order[first]])
                if frequent and (length == LONGEST or changes[index - 1] > changes[first]):
                    found.append(Gram(length, index - first, first))
            if common[index] > stack[-1][0]:
                stack.append((common[index], first))
        return sorted(found, key=lambda gram: (-gram.occurrences, -gram.length, gram.first))

    def starts(self, gram: Gram) -> list[int]:
        return sorted(self.order[gram.first : gram.first + gram.occurrences])

    def symbols(self, gram: Gram) -> list[int]:
        start = self.order[gram.first]
        return self.text[start : start + gram.length]

    def known_steps(self, sessions: Sessions) -> int:
        """How many steps of other sessions lie in one of these routines."""
        known = sorted(array("I", self.symbols(gram)).tobytes() for gram in self.routines)
        # For each routine, the longest other one that it begins with.
        prefixes: list[int] = []
        for index, routine in enumerate(known):
            prefixes.append(_longest_prefix(known, prefixes, index - 1, routine))
        hits: list[tuple[int, int]] = []
        for position, suffix in reversed(_suffixes(_joined(sessions)).items()):
            index = _longest_prefix(known, prefixes, bisect_right(known, suffix) - 1, suffix)
            if index >= 0:
                hits.append((position, len(known[index]) // _WIDTH))
        return _covered(hits)

    def disjoint_counts(self, grams: Sequence[Gram]) -> list[int]:
        """How many occurrences each keeps when no step may lie in two, the longest n-grams choosing first."""
        taken = bytearray(len(self.text))
        counts = [0] * len(grams)
        for index, gram in sorted(enumerate(grams), key=lambda each: -each[1].length):
            for start in self.starts(gram):
                if taken.find(1, start, start + gram.length) < 0:
                    taken[start : start + gram.length] = b"\1" * gram.length
                    counts[index] += 1
        return counts


def _longest_prefix(known: list[bytes], prefixes: list[int], index: int, text: bytes) -> int:
    while index >= 0 and not text.startswith(known[index]):
        index = prefixes[index]
    return index
