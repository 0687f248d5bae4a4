"""Telling whether an answer names the right subject, when the key has only a raw title of it."""

import re
from collections.abc import Sequence
from itertools import takewhile

from .answer_values import MAKERS, UNSURE, plain
from .raw_titles import holds, words

_CLAUSE_END = re.compile(r"[,:;()\"\u201c\u201d|\u00b7]|\s-\s")
# Words that lead up to a name or follow it, and are no part of it.
_AROUND = """is was in on at with for from by called named titled the a probably likely file document doc page tab
video chat conversation dm dms channel person group folder repo meeting search email issue request"""


def _stands_alone(name: str, answer: str, title: str) -> bool:
    """A short name may be part of another: `Generator` of `AI logo generator`. A file's name cannot."""
    if "." in name or len(name.split()) > 3:
        return True
    clause = next((each for each in map(words, _CLAUSE_END.split(plain(answer))) if holds(each, name)), name)
    before, _, after = f" {clause} ".partition(f" {name} ")
    return all(
        holds(title, word)
        for side in (before.split()[::-1], after.split())
        for word in takewhile(lambda word: word not in _AROUND.split() and not word[0].isdigit(), side)
    )


def _is_enough_of(phrase: str, name: str) -> bool:
    """Half of the name's words, or five."""
    enough = len(phrase.split()) >= min(len(name.split()) / 2, 5)
    return enough and holds(name, phrase) and phrase not in MAKERS


def _is_shortened(answer: str, right: Sequence[str], wrong: Sequence[str], title: str) -> bool:
    """A cleaned or clipped form of a right name adds no word that the title lacks, and fits no other subject."""
    spoken = words(answer).split()
    if spoken and re.search(r"(?:\u2026|\.\.\.)\W*$", answer):
        # The last word may be cut short.
        spoken[-1] = next((word for word in title.split() if word.startswith(spoken[-1])), spoken[-1])
    if not set(spoken) <= set(title.split()) or " ".join(spoken) in wrong:
        return False
    kept = {name: " ".join(word for word in spoken if holds(name, word)) for name in right}
    return any(
        _is_enough_of(own, name) and not any(holds(other, own) for other in wrong if name not in other)
        for name, own in kept.items()
    )


def read_subject(answer: str, right: Sequence[str], wrong: Sequence[str], title: str) -> str | None:
    """`right[0]` if the first subject that it names is the right one, None if it hedges, and else its words.

    `right` are that subject's names and `title` a raw title of it. `wrong` are other subjects' names.
    """
    text, names, title = words(plain(answer)), [words(name) for name in right], words(title)
    # At one place the longest name counts, so that `Budget plan` is not taken for `Budget`.
    mentions = [(f" {text} ".index(f" {name} "), -len(name), name) for name in (*names, *wrong) if holds(text, name)]
    first = min(mentions)[2] if mentions else ""
    if not text or (not first and UNSURE.search(plain(answer)) and not holds(title, text)):
        return None
    if {"or", "not"}.intersection(text.split()) - {*title.split(), *first.split()}:
        return None
    if first in names:
        is_right = _stands_alone(first, answer, title)
    else:
        # As given, without a remark in brackets, and what it quotes.
        forms = (answer, re.sub(r"\([^()]*\)\W*$", "", answer), *re.findall(r'["\u201c](.+?)["\u201d]', answer)[:1])
        is_right = any(_is_shortened(form, names, wrong, title) for form in forms)
    # In brackets, it can equal no right name.
    return right[0] if is_right else f"({text})"
