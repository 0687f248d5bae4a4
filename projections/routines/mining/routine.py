"""Routines: the mined tasks with their steps, names and ids."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, pairwise, takewhile
from typing import NamedTuple

from ....events.model import Action
from ...subjects.classifier import SubjectClassifier
from ...subjects.pages import PageClassifier
from .census import Span, spread
from .consensus import Step, steps_at, steps_of
from .miner import tasks_in
from .moves import SESSION_GAP, Move, add_action
from .names import aria_role, is_closing, shape_of
from .packing import Packer
from .purposes import by_purpose
from .titles import Classify, names_of
from .tokens import Stream, stream_of

MIN_STEPS = 3
_SEQUEL, _EXAMPLES = 5, 12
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


class Task(NamedTuple):
    steps: list[Step]
    runs: list[Run]


class Routine(NamedTuple):
    id: str
    name: str
    steps: list[Step]
    runs: list[Run]
    # The ids that it may have had on other evidence.
    aliases: list[str]


def mine(actions: Iterable[Action], classify: Classify | None = None) -> list[Routine]:
    """The routines, those that account for the most steps first. No action lies in two runs."""
    return routines_of(tasks_among(actions), classify or SubjectClassifier(PageClassifier()).classify)


def tasks_among(actions: Iterable[Action]) -> list[Task]:
    packer = Packer()
    stream = stream_of(actions, packer)
    tasks = tasks_in(stream)
    packer.unpack(move for spans in tasks for start, end in spans for move in stream.moves[start : end + 1 + _SEQUEL])
    found: list[Task] = []
    for spans in (own for runs in tasks for own in by_purpose(stream.moves, runs)):
        spans.sort(key=lambda span: stream.moves[span[0]].start)
        steps = steps_of(stream, spans)
        # To open a list and pick from it is one step, but two clicks.
        if sum(1 + bool(step.options) for step in steps) >= MIN_STEPS:
            found.append(Task(steps, [_run(stream, span) for span in spans]))
    return found


def continued(tasks: list[Task], later: Iterable[Action]) -> list[Task]:
    """The tasks with their runs among later actions, and the new tasks there. Their steps stay as they are.

    The later actions are mined together with some runs of each task, so that a single new run is found.
    """
    examples = [(number, run) for number, task in enumerate(tasks) for run in spread(task.runs, _EXAMPLES)]
    owners = {action: number for number, run in examples for action in run.actions}
    known = sorted((action for _, run in examples for action in run.actions), key=lambda action: action.time)
    added: list[list[Run]] = [[] for _ in tasks]
    new: list[Task] = []
    for task in tasks_among(chain(known, later)):
        old = sorted({owners[run.first] for run in task.runs if run.first in owners})
        if not old:
            new.append(task)
            continue
        # On so few runs, two tasks may be taken for branches of one.
        targets = {number: {step.target for step in tasks[number].steps} for number in old}
        for run in task.runs:
            if run.first not in owners:
                labels = {action.label for action in run.actions}
                _, number = max((len(own & labels) / len(own | labels), number) for number, own in targets.items())
                added[number].append(run)
    grown = [
        Task(task.steps, task.runs + sorted(runs, key=lambda run: run.first.time))
        for task, runs in zip(tasks, added, strict=True)
    ]
    return grown + new


def routines_of(tasks: list[Task], classify: Classify) -> list[Routine]:
    """The tasks in order, each with a name and an id that no other has."""
    found = sorted(tasks, key=lambda task: -len(task.runs) * sum(step.support for step in task.steps))
    names = names_of([steps for steps, _ in found], classify)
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
    moves: list[Move] = []
    for action in actions:
        add_action(moves, action)
    steps: list[Step] = []
    for move in moves:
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
