"""Routines: the mined tasks with their steps, names and ids."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from ...events.model import Action
from ...events.text import clip
from .consensus import Step, commonest, steps_at, steps_of
from .miner import Miner
from .moves import SESSION_GAP, moves_of, stream_of
from .names import aria_role, is_closing, shape_of
from .plan import FILLS

MIN_STEPS = 3
_CHOICES = ("checkbox", "radio", "switch", "option", "menuitem")


class Run(NamedTuple):
    first: Action
    last: Action
    # Microseconds at work: a pause counts for at most the session gap.
    duration: int


class Routine(NamedTuple):
    id: str
    name: str
    steps: list[Step]
    runs: list[Run]
    # The ids that it may have had on other evidence.
    aliases: list[str]


def mine(actions: Iterable[Action]) -> list[Routine]:
    """The routines, those that account for the most steps first. No action lies in two runs."""
    stream = stream_of(actions)
    tasks = Miner(stream).tasks()
    free = bytearray([1]) * len(stream.moves)
    for task in tasks:
        for start, end in task.runs:
            free[start : end + 1] = bytes(end + 1 - start)
    found: list[tuple[list[Step], list[Run]]] = []
    for task in tasks:
        task.runs.sort(key=lambda run: stream.moves[run[0]].actions[0].time)
        steps = steps_of(stream, task.runs, free)
        if len(steps) >= MIN_STEPS:
            runs = [
                [each for move in stream.moves[start : end + 1] for each in move.actions] for start, end in task.runs
            ]
            found.append((steps, [_run(each) for each in runs]))
    found.sort(key=lambda each: -len(each[1]) * sum(step.support for step in each[0]))
    keys = [_keys(steps) for steps, _ in found]
    holders = Counter(key for own in keys for key in own)
    routines: list[Routine] = []
    used: set[str] = set()
    for (steps, runs), own in zip(found, keys, strict=True):
        chosen = next((key for key in own if holders[key] == 1), None) or _digest(*own)
        while chosen in used:
            chosen = _digest(chosen)
        used.add(chosen)
        routines.append(Routine(chosen, name_of(steps), steps, runs, own))
    return routines


def demonstrated(actions: Sequence[Action]) -> list[Step]:
    """The steps of one demonstration."""
    steps: list[Step] = []
    for move in moves_of(actions):
        if move.actions:
            steps += steps_at({0: move}, steps[-1] if steps else None)
    return steps


def _run(actions: list[Action]) -> Run:
    pauses = (min(later.time - earlier.time, SESSION_GAP) for earlier, later in pairwise(actions))
    return Run(actions[0], actions[-1], sum(pauses))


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


def name_of(steps: Sequence[Step]) -> str:
    """A short description made of the steps' own words."""
    usual = [step for step in steps if not step.optional] or list(steps)
    clicks = [step for step in usual if step.op == "click" and step.target and not step.variable]
    closing = [step for step in clicks if is_closing(step.role, step.target)]
    fills = [step for step in usual if step.op in FILLS]
    place = commonest(step.site or step.app for step in fills or usual)
    origins = [step.site or step.app for step in usual if step.op == "copy" and (step.site or step.app) != place]
    if origins and fills:
        then = f", then {clip(closing[-1].target, 30)}" if closing else ""
        return f"Copy from {commonest(origins)} into {place}{then}"
    if not clicks:
        return f"Work in {place}"
    first, last = clicks[0], (closing or clicks)[-1]
    opening = "Fill in " if fills and first.target == fills[0].target else ""
    ending = "" if last is first else f", then {clip(last.target, 30)}"
    return f"{opening}{clip(first.target, 30)}{ending} in {place}"
