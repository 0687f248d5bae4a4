"""The steps that the runs of one task agree on."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from statistics import median
from typing import TypeVar

from msgspec import Struct
from msgspec.structs import replace

from ....events.model import Action
from ...recognise.clicks import is_editable
from ...recognise.element_context import decode_context
from .addresses import common_template, common_url, template_of
from .census import Span, spread
from .columns import REQUIRED, columns_of
from .labels import target_among
from .moves import LISTS, Move, is_option
from .names import aria_role, op_of, step_name, takes_text
from .tokens import Stream

T = TypeVar("T", bound=Hashable)

# The most runs that are compared, spread evenly over all.
_COMPARED = 200
# More characters than this in a list's box are a value, and not a jump to an option.
_TYPE_AHEAD = 3
# The steps that give a field its value.
INPUTS = ("type", "paste", "choose")


class Step(Struct, kw_only=True):
    """One step of a routine."""

    op: str
    # Its `variable`, if it has one, stands in it as `{variable}`.
    target: str = ""
    # As the recorder named it.
    role: str = ""
    app: str = ""
    site: str = ""
    url_template: str = ""
    # The address, when every run had the same.
    url: str = ""
    variable: str = ""
    # The share of the runs that took it.
    support: float = 1.0
    optional: bool = False
    # Optional steps that the same runs take, one after another, share a number.
    section: int = 0
    # The sections of which a run takes one in place of this step's.
    instead_of: list[int] = []
    # The fewest and most times that a run takes it, when it is part of a loop.
    repeats: tuple[int, int] | None = None
    # For a choice, the options that were picked by name, commonest first.
    options: list[str] = []
    # By the run's number, what the step stands for there, with the keys that were pressed after it.
    actions: dict[int, list[Action]] = {}


def commonest(values: Iterable[T]) -> T:
    return Counter(values).most_common(1)[0][0]


def steps_of(stream: Stream, runs: Sequence[Span]) -> list[Step]:
    numbers = spread(range(len(runs)), _COMPARED)
    columns = columns_of(stream, [runs[number] for number in numbers])
    steps: list[Step] = []
    sections: list[tuple[set[int], list[Step]]] = []
    for column in columns:
        by_run = {numbers[run]: stream.moves[position] for run, position in sorted(column.positions.items())}
        own = steps_at(by_run, steps[-1] if steps else None)
        support = len(by_run) / len(numbers)
        # A last step that some runs lack was more likely missed by the recorder, or by the person, than left out.
        is_last = column is columns[-1] and bool(steps) and not steps[-1].optional and steps[-1].op in INPUTS
        for step in own:
            step.support, step.repeats = round(support, 2), column.repeats
            step.optional = support < (0.75 if is_last and own[-1].op == "click" else REQUIRED)
        if own[0].optional and not (column.repeats and any(step.target == own[0].target for step in steps)):
            takers = sections[-1][0] if sections and sections[-1][1][-1] is steps[-1] else set[int]()
            if len(takers & by_run.keys()) < 0.8 * len(takers | by_run.keys()):
                sections.append((set(by_run), []))
            sections[-1][1].extend(own)
        steps += own
    _mark(sections, len(numbers))
    return steps


def _mark(sections: list[tuple[set[int], list[Step]]], runs: int) -> None:
    """Numbers the sections. Neighbours are branches when nearly every run takes exactly one of them."""
    for number, (_, steps) in enumerate(sections, 1):
        for step in steps:
            step.section = number
    first = 0
    while first < len(sections):
        last, takers = first, set(sections[first][0])
        while last + 1 < len(sections) and len(takers & sections[last + 1][0]) <= 0.05 * runs:
            last += 1
            takers |= sections[last][0]
        if last == first or len(takers) < REQUIRED * runs:
            first += 1
            continue
        for index in range(first, last + 1):
            for step in sections[index][1]:
                step.instead_of = [other + 1 for other in range(first, last + 1) if other != index]
        first = last + 1


def steps_at(by_run: Mapping[int, Move], previous: Step | None) -> list[Step]:
    """The steps of one move, given that move in each run."""
    moves = list(by_run.values())
    firsts = [move.actions[0] for move in moves]
    role = commonest(move.role for move in moves)
    target, variable = target_among([move.name for move in moves], role)
    if variable and len({step_name(move.actions[0], move.name) for move in moves}) == 1:
        target, variable = moves[-1].name, ""
    element = _located(Step(op="", target=target, role=role, variable=variable), firsts)
    # A click that leaves a form is often nearest to a snapshot of the page that it leads to.
    after_field = previous and previous.op in INPUTS and previous.target and previous.site == element.site
    if previous and after_field and 2 * sum(each.snapshot_time > each.time for each in firsts) > len(firsts):
        element.url_template, element.url = previous.url_template, previous.url
    if _is_choice(moves, role):
        return [_choice(element, by_run)]
    steps: list[Step] = []
    for op in _usual_ops(moves, takes_text(role)):
        actions = {run: own for run, move in by_run.items() if (own := _actions_of(move, op))}
        leading = [own[0] for own in actions.values()]
        if op != "click" and 2 * sum(_is_away(each, element) for each in leading) > len(leading):
            step = _located(Step(op=op), leading)
        else:
            step = replace(element, op=op)
            if op == "key" or (op != "click" and not takes_text(role)):
                step.target = step.role = step.variable = ""
        step.actions = actions
        steps.append(step)
    return steps


def _is_away(action: Action, element: Step) -> bool:
    """The view or the tag alone is often wrong at a switch; together they are not. A copy may be in another tab."""
    if action.view.app != element.app:
        return action.view.app == action.tagged_app
    is_field = action.op == "copy" and is_editable(element.role)
    return is_field and "{id}" not in element.url_template and template_of(action.view.url) != element.url_template


def _is_choice(moves: Sequence[Move], role: str) -> bool:
    if aria_role(role) not in LISTS:
        return aria_role(role) in ("checkbox", "radio", "switch")

    def chooses(move: Move) -> bool:
        if any(is_option(each) or decode_context(each.context).option for each in move.actions):
            return True
        typed = sum(each.chars or _TYPE_AHEAD + 1 for each in move.actions if each.op in ("text", "paste"))
        is_picked = typed <= _TYPE_AHEAD or move.actions[-1].op == "click"
        return is_picked and any(each.op != "click" for each in move.actions)

    return 2 * sum(map(chooses, moves)) >= len(moves)


def _choice(element: Step, by_run: Mapping[int, Move]) -> Step:
    """One step, whether a run chose by mouse or by keyboard."""
    is_radio = aria_role(element.role) == "radio"
    picked: Counter[str] = Counter()
    for move in by_run.values():
        names = [
            each.label if is_radio or is_option(each) else decode_context(each.context).option for each in move.actions
        ]
        picked.update([name for name in names if name][-1:])
    step = replace(element, op="choose", options=[name for name, _ in picked.most_common()])
    if is_radio and (step.variable or step.target in picked):
        step.target = step.variable = ""
    step.actions = {run: move.actions for run, move in by_run.items()}
    return step


def _op(action: Action, move: Move) -> str:
    """Enter or Space on a button or a link is a click on it."""
    presses = action is move.actions[0] and action.key in ("Enter", "Space") and not takes_text(action.role)
    return "click" if presses and action.op == "key" else op_of(action)


def _actions_of(move: Move, op: str) -> list[Action]:
    own: list[Action] = []
    current = ""
    for action in move.actions:
        own_op = _op(action, move)
        current = current if own_op == "key" else own_op
        if op in (current, own_op):
            own.append(action)
    return own


def _usual_ops(moves: Sequence[Move], is_field: bool) -> list[str]:
    scripts = [list(dict.fromkeys(_op(action, move) for action in move.actions)) for move in moves]
    counts = Counter(op for script in scripts for op in script)
    least = (0.5 if is_field else 0.8) * len(moves)
    usual = {op for op, count in counts.items() if count >= least}
    if sum("type" in script or "paste" in script for script in scripts) >= least:
        usual.add("paste" if counts["paste"] >= counts["type"] else "type")
    # The keys that come with a copy or a paste are its shortcut.
    if usual & {"copy", "paste"} or counts["key"] < 0.8 * len(moves):
        usual.discard("key")
    return sorted(usual or [scripts[0][0]], key=lambda op: (median(s.index(op) for s in scripts if op in s), op))


def _located(step: Step, actions: Sequence[Action]) -> Step:
    agreed = [each for each in actions if each.tagged_app in ("", each.view.app)]
    if 4 * len(agreed) >= len(actions):
        actions = agreed
    step.app = commonest(each.view.app for each in actions)
    if urls := [each.view for each in actions if each.view.app == step.app and each.view.url]:
        step.site = commonest(view.site for view in urls)
        addresses = [view.url for view in urls if view.site == step.site]
        step.url_template = common_template(addresses)
        step.url = common_url(addresses, step.url_template)
    return step
