"""Ranking routines against a request in plain words."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from math import log
from os.path import commonprefix
from typing import NamedTuple

from ....events.text import normalize

_WORD = re.compile(r"[\u2e80-\u9fff\u0e00-\u0e7f]+|[^\W\d_\u2e80-\u9fff\u0e00-\u0e7f]+")
_UNSPACED = re.compile(r"[\u2e80-\u9fff\u0e00-\u0e7f]")
_VALUE = re.compile(r"(?<=\s)[A-Z]\w+|\"[^\"]*\"|\S+@\S+")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_FILLER = frozenset(
    "a an the this that these those my our your his her their its me us i we you it to of for in on at by with "  # noqa: SIM905
    "from into and or then please can could would will do does is are be as some one another again want need like how "
    "www com org net example html id".split()
)
# Nearly every task has one of these verbs. They rank the routines that fit, and make none fit.
_VERBS = {
    word: words.split()[0]
    for words in (
        "add new create register insert",
        "change edit update modify correct rename",
        "delete remove erase",
    )
    for word in words.split()
}
_GENERAL = frozenset({"save", "submit", "open", "click", "fill", "enter", "select", "set", "make", "go", "ok", *_VERBS})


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


def ranked(request: str, routines: Sequence[Description]) -> list[tuple[int, list[str]]]:
    """The routines that fit, best first, each as its index and the request's words that it has."""
    asked = words_of(request)
    found = [_weights(asked, routine) for routine in routines]
    holders = Counter(word for weights in found for word in weights)
    # Within a sentence, a word in capitals or quotes that no routine has is a value to enter.
    values = set(words_of(" ".join(_VALUE.findall(request)))) - holders.keys()
    things = [word for word in asked if word not in _GENERAL and word not in values] or asked
    verbs = {_VERBS[word] for word in asked if word in _VERBS}
    scored: list[tuple[float, int, list[str]]] = []
    for index, (routine, weights) in enumerate(zip(routines, found, strict=True)):
        named = {_VERBS[word] for word in words_of(routine.name) if word in _VERBS}
        has = [weights[word] for word in things if word in weights]
        # A request also holds the values to enter, so one word of the name is enough, if the verb agrees.
        is_named = max(has, default=0) >= 3 and (bool(verbs & named) or 4 * len(has) >= len(things))
        fits = (
            is_named
            or 2 * len(has) + bool(verbs & named and has) > len(things)
            or (len(has) >= 2 and 3 * len(has) >= len(things))
        )
        if fits and not (verbs and named and verbs.isdisjoint(named) and _VERBS.keys().isdisjoint(weights)):
            score = sum(weight * log(1 + len(routines) / holders[word]) for word, weight in weights.items())
            scored.append((-score - 3 * len(verbs & named), index, list(weights)))
    return [(index, words) for _, index, words in sorted(scored)]


def _weights(asked: list[str], routine: Description) -> dict[str, float]:
    """Each word of the request that the routine has, by where: in its name, its pages or its controls."""
    what, _, where = routine.name.rpartition(", in ")
    places = [(3.0, what or where), (2.0, " ".join([where, *routine.pages])), (1.5, " ".join(routine.controls))]
    weights: dict[str, float] = {}
    for weight, text in places:
        own = words_of(text)
        for word in asked:
            # A page such as "Select member to change" does not make its task a change.
            if (
                word not in weights
                and (weight != 2 or word not in _VERBS)
                and any(_is_form_of(word, each) for each in own)
            ):
                weights[word] = weight
    return {word: weights[word] for word in asked if word in weights}
