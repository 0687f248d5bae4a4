"""What varies in the names that one step has in different runs."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import takewhile

from ...recognise.clicks import is_editable
from .names import NUMBER, aria_role, is_cell, shape_of

# Scripts that put no space between words are compared by character.
_PIECES = re.compile(r"[\u2e80-\u9fff\uac00-\ud7af]|[^\W_\u2e80-\u9fff\uac00-\ud7af]+|.", re.DOTALL)


def target_among(names: Sequence[str], role: str) -> tuple[str, str]:
    """The name with what varies in it as a variable, and that variable."""
    counts = Counter(names)
    name, count = counts.most_common(1)[0]
    # One other name, once, is a slip.
    if count >= 0.9 * len(names) or count == len(names) - 1 >= 4 or (not name and 2 * count >= len(names)):
        return name, ""
    return _numbered(names, is_cell(role, name)) or _worded(counts, role)


def _numbered(names: Sequence[str], is_row: bool) -> tuple[str, str] | None:
    shape = Counter(map(shape_of, names)).most_common(1)[0][0]
    alike = [NUMBER.findall(each) for each in names if shape_of(each) == shape]
    if "\0" not in shape or len(alike) < 0.8 * len(names):
        return None
    varying = [index for index in range(len(alike[0])) if len({numbers[index] for numbers in alike}) > 1]
    if 2 * sum(len({numbers[index] for index in varying}) == 1 for numbers in alike) <= len(alike):
        return None
    variable = "row" if is_row else "number"
    numbers = [f"{{{variable}}}" if index in varying else each for index, each in enumerate(alike[0])]
    return "".join(map("".join, zip(shape.split("\0"), [*numbers, ""], strict=True))), variable


def _worded(counts: Counter[str], role: str) -> tuple[str, str]:
    """The words that nearly all names begin and end with stay."""
    variable = "field" if is_editable(role) else aria_role(role) or "choice"
    names = [_PIECES.findall(name) for name in counts.elements() if name]
    head = _shared_start(names)
    tail = _shared_start([name[len(head) :][::-1] for name in names])[::-1]
    return f"{''.join(head)}{{{variable}}}{''.join(tail)}", variable


def _shared_start(names: list[list[str]]) -> list[str]:
    """It leaves each name a piece of its own."""
    first = Counter(name[0] for name in names if len(name) > 1).most_common(1)
    if not first or first[0][1] < 0.9 * len(names):
        return []
    alike = [name[:-1] for name in names if len(name) > 1 and name[0] == first[0][0]]
    return [pieces[0] for pieces in takewhile(lambda pieces: len(set(pieces)) == 1, zip(*alike, strict=False))]
