"""Ranking routines against a request in plain words."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from math import log
from os.path import commonprefix
from typing import NamedTuple

from ....events.text import normalize
from .names import VERBS

_WORD = re.compile(r"[\u2e80-\u9fff\u0e00-\u0e7f]+|[^\W\d_\u2e80-\u9fff\u0e00-\u0e7f]+")
_UNSPACED = re.compile(r"[\u2e80-\u9fff\u0e00-\u0e7f]")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_FILLER = frozenset(
    "a an the this that these those my our your his her their its me us i we you it to of for in on at by with "  # noqa: SIM905
    "from into and or then please can could would will do does is are be as some one another again want need like how "
    "www com org net example html id".split()
)
# These verbs rank the routines that fit, and make none fit.
_GENERAL = frozenset({"save", "submit", "open", "click", "fill", "enter", "select", "set", "make", "go", "ok", *VERBS})
# What a word counts where a routine has it.
_NAME, _PAGE, _CONTROL = 3.0, 2.0, 1.5


class Description(NamedTuple):
    """The words by which a routine can be asked for."""

    name: str
    # Subjects and addresses.
    pages: list[str]
    # The names of its fields, buttons and options.
    controls: list[str]


def words_of(text: str) -> list[str]:
    """Scripts that put no space between words give each pair of characters."""
    return list(dict.fromkeys(word for word in _words(text) if word not in _FILLER))


def _words(text: str) -> Iterator[str]:
    for word in _WORD.findall(normalize(_HUMP.sub(" ", text))):
        if _UNSPACED.match(word):
            yield from (word[index : index + 2] for index in range(max(1, len(word) - 1)))
        elif len(word) > 1:
            yield word


def _is_form_of(one: str, other: str) -> bool:
    """Whether two words differ only in their endings, as member and members do."""
    shared = len(commonprefix([one, other]))  # noqa: RUF071
    return (
        one == other
        or (shared >= max(4, len(one) - 3, len(other) - 3, min(len(one), len(other)) - 1))
        or (shared == 3 and one[3:] + other[3:] == "s")
    )


class Fit(NamedTuple):
    place: int
    # The request's words that it has.
    words: list[str]
    is_good: bool


def ranked(request: str, routines: Sequence[Description]) -> list[Fit]:
    """All the routines, best first. A request also holds values and small talk, so words that none has do not count."""
    asked = words_of(request)
    found = [_weights(asked, routine) for routine in routines]
    holders = Counter(word for weights in found for word in weights)
    things = [word for word in asked if word not in _GENERAL] or asked
    verbs = {VERBS[word] for word in asked if word in VERBS}
    scored: list[tuple[bool, float, Fit]] = []
    for index, (routine, weights) in enumerate(zip(routines, found, strict=True)):
        named = {VERBS[word] for word in words_of(routine.name) if word in VERBS}
        has = [weights[word] for word in things if word in weights]
        does_it = bool(verbs & named) or not VERBS.keys().isdisjoint(weights)
        fits = max(has, default=0) >= _NAME or len(has) > 1 or 2 * len(has) > len(things) or bool(has and does_it)
        is_good = fits and (does_it or not (verbs and named))
        score = sum(weight * log(1 + len(routines) / holders[word]) for word, weight in weights.items())
        scored.append((not is_good, -score - _NAME * len(verbs & named), Fit(index, list(weights), is_good)))
    return [fit for _, _, fit in sorted(scored)]


def _weights(asked: list[str], routine: Description) -> dict[str, float]:
    """Each word of the request that the routine has, by where: in its name, its pages or its controls."""
    what, _, where = routine.name.rpartition(", in ")
    places = [
        (_NAME, what or where),
        (_PAGE, " ".join([where, *routine.pages])),
        (_CONTROL, " ".join(routine.controls)),
    ]
    weights: dict[str, float] = {}
    for weight, text in places:
        own = words_of(text)
        for word in asked:
            # A page such as "Select member to change" does not make its task a change.
            if (
                word not in weights
                and (weight != _PAGE or word not in VERBS)
                and any(_is_form_of(word, each) for each in own)
            ):
                weights[word] = weight
    return {word: weights[word] for word in asked if word in weights}
