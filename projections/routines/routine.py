"""Routines: the mined tasks with their steps, names and ids."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

from ...events.model import Action
from ..subjects.classifier import SubjectClassifier
from ..subjects.pages import PageClassifier
from .census import Span
from .consensus import Step, steps_at, steps_of
from .miner import tasks_in
from .moves import SESSION_GAP, moves_of
from .names import aria_role, is_closing, shape_of
from .titles import Classify, names_of
from .tokens import Stream, stream_of

MIN_STEPS = 3
_SEQUEL = 5
_CHOICES = ("checkbox", "radio", "switch", "option", "menuitem")


class Run(NamedTuple):
    actions: list[Action]
    # Microseconds at work: a pause counts for at most the session gap.
    duration: int
    # The few actions that came next, which show where the run led.
    sequel: list[Action]

    @property
    def first(self) -> Action:
        return self.actions[0]

    @property
    def last(self) -> Action:
        return self.actions[-1]


class Routine(NamedTuple):
    id: str
    name: str
    steps: list[Step]
    runs: list[Run]
    # The ids that it may have had on other evidence.
    aliases: list[str]


def mine(actions: Iterable[Action], classify: Classify | None = None) -> list[Routine]:
    """The routines, those that account for the most steps first. No action lies in two runs."""
    stream = stream_of(actions)
    found: list[tuple[list[Step], list[Run]]] = []
    for spans in tasks_in(stream):
        spans.sort(key=lambda span: stream.moves[span[0]].start)
        steps = steps_of(stream, spans)
        # To open a list and pick from it is one step, but two clicks.
        if sum(1 + bool(step.options) for step in steps) >= MIN_STEPS:
            found.append((steps, [_run(stream, span) for span in spans]))
    found.sort(key=lambda each: -len(each[1]) * sum(step.support for step in each[0]))
    names = names_of([steps for steps, _ in found], classify or SubjectClassifier(PageClassifier()).classify)
    keys = [_keys(steps) for steps, _ in found]
    holders = Counter(key for own in keys for key in own)
    routines: list[Routine] = []
    used: set[str] = set()
    for (steps, runs), name, own in zip(found, names, keys, strict=True):
        chosen = next((key for key in own if holders[key] == 1), None) or _digest(*own)
        while chosen in used:
            chosen = _digest(chosen)
        used.add(chosen)
        routines.append(Routine(chosen, name, steps, runs, own))
    return routines


def demonstrated(actions: Sequence[Action]) -> list[Step]:
    """The steps of one demonstration."""
    steps: list[Step] = []
    for move in moves_of(actions):
        if move.actions:
            steps += steps_at({0: move}, steps[-1] if steps else None)
    return steps


def _run(stream: Stream, span: Span) -> Run:
    start, end = span
    actions = [each for move in stream.moves[start : end + 1] for each in move.actions]
    pauses = (min(later.time - earlier.time, SESSION_GAP) for earlier, later in pairwise(actions))
    following = takewhile(lambda move: move.actions, stream.moves[end + 1 : end + 1 + _SEQUEL])
    return Run(actions, sum(pauses), [each for move in following for each in move.actions][:_SEQUEL])


def _digest(*parts: str) -> str:
    return "r-" + hashlib.sha256("\n".join(parts).encode()).hexdigest()[:8]


def _keys(steps: list[Step]) -> list[str]:
    """An id for each named step, the least likely to come and go first.

    A routine is known by one step that no other routine has. Its other steps, their order and the
    number of its runs can then change without changing the id.
    """
    ranked = sorted(
        (
            (
                step.optional,
                not is_closing(step.role, step.target),
                bool(step.variable),
                aria_role(step.role) in _CHOICES,
            ),
            _digest(step.url_template or step.app, shape_of(step.target)),
        )
        for step in steps
        if step.target
    )
    return list(dict.fromkeys(key for _, key in ranked))
