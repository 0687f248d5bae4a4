"""The steps that the runs of one task agree on."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from statistics import median
from typing import NamedTuple, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from ...events.model import Action
from ..clicks import is_editable
from .addresses import common_template, common_url
from .census import Span
from .growth import AttributedSnapshot
from .moves import Move, Stream
from .names import NUMBER, aria_role, is_cell, is_closing, op_of, shape_of, takes_text

T = TypeVar("T", bound=Hashable)

# Shares of the runs: under the first a step is a stray, and under the second it is optional.
_STRAY, _REQUIRED = 0.15, 0.85
# The most runs that are compared, spread evenly over all.
_COMPARED = 200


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
    # The fewest and most times that a run takes it, when it is part of a loop.
    repeats: tuple[int, int] | None = None
    # For a choice, the options that were picked by name, commonest first.
    options: list[str] = []
    # By the run's number, what the step stands for there, with the keys that were pressed after it.
    actions: dict[int, list[Action]] = {}


class _Column(NamedTuple):
    """The same step in each run that has it."""

    token: int
    positions: dict[int, int]


def commonest(values: Iterable[T]) -> T:
    return Counter(values).most_common(1)[0][0]


def steps_of(stream: Stream, runs: Sequence[Span], free: Sequence[int]) -> list[Step]:
    """`free` tells for each move whether it lies in no run, so that it may be a step at the edge of one."""
    compared = min(len(runs), _COMPARED)
    numbers = [index * len(runs) // compared for index in range(compared)]
    runs = [runs[number] for number in numbers]
    columns, times = _columns(stream, runs)
    columns = _with_choices(stream, _ordered(columns, runs), runs, free)
    steps: list[Step] = []
    for column in columns:
        moves = [stream.moves[position] for position in column.positions.values()]
        support = len(moves) / len(runs)
        needed = 0.6 if is_closing(moves[0].role, moves[0].name) else _REQUIRED
        counts = sorted(times.get(column.token, [1]))
        own = steps_at(
            {numbers[run]: stream.moves[at] for run, at in column.positions.items()}, steps[-1] if steps else None
        )
        for step in own:
            step.support, step.optional = round(support, 2), support < needed
            if counts[len(counts) // 2] > 1 and counts[len(counts) // 5] != counts[-1 - len(counts) // 5]:
                step.repeats = (counts[0], counts[-1])
        steps += own
    return steps


def _columns(stream: Stream, runs: Sequence[Span]) -> tuple[list[_Column], dict[int, list[int]]]:
    visits: defaultdict[AttributedSnapshot, dict[int, int]] = defaultdict(dict)
    times: defaultdict[int, list[int]] = defaultdict(list)
    by_token: defaultdict[int, defaultdict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for run, (start, end) in enumerate(runs):
        for position in range(start, end + 1):
            if stream.tokens[position] >= 0:
                by_token[stream.tokens[position]][run].append(position)
    for token, by_run in by_token.items():
        used = {run: [each for each in at if _is_used(stream.moves[each])] for run, at in by_run.items()}
        # Where a click is usually followed by input, one that is not was a slip.
        slips = sum(map(len, used.values())) >= 0.6 * sum(map(len, by_run.values()))
        for run, positions in by_run.items():
            kept = used[run] if slips and used[run] else positions
            times[token].append(len(kept))
            for nth, position in enumerate(kept):
                visits[token, nth][run] = position
    columns = [
        _Column(token, positions)
        for (token, nth), positions in visits.items()
        # A second visit that few runs make is a correction.
        if len(positions) >= max(2, len(runs) * (0.5 if nth else _STRAY))
    ]
    return columns, times


def _is_used(move: Move) -> bool:
    return move.actions[-1].op != "click"


def _ordered(columns: list[_Column], runs: Sequence[Span]) -> list[_Column]:
    """By place in the run, then corrected wherever most runs take two neighbours the other way round."""

    def place(column: _Column) -> float:
        return median((at - runs[run][0]) / (runs[run][1] - runs[run][0]) for run, at in column.positions.items())

    def precedes(one: _Column, other: _Column) -> bool:
        shared = one.positions.keys() & other.positions.keys()
        return 2 * sum(one.positions[run] < other.positions[run] for run in shared) > len(shared)

    ordered: list[_Column] = []
    for column in sorted(columns, key=place):
        index = len(ordered)
        while index and precedes(column, ordered[index - 1]):
            index -= 1
        ordered.insert(index, column)
    return ordered


def _with_choices(stream: Stream, columns: list[_Column], runs: Sequence[Span], free: Sequence[int]) -> list[_Column]:
    """Adds the steps that nearly every run takes on an element without a name, or with a new name each time."""
    moves = stream.moves
    taken = {position for column in columns for position in column.positions.values()}

    def beside(column: _Column, step: int) -> list[_Column]:
        found: list[_Column] = []
        while True:
            kinds: defaultdict[tuple[str, str], dict[int, int]] = defaultdict(dict)
            outside = 0
            for run, position in column.positions.items():
                at = position + step
                within = runs[run][0] <= at <= runs[run][1]
                if at not in taken and moves[at].actions and (within or free[at]):
                    kinds[moves[at].role, moves[at].place][run] = at
                    outside += not within
            if not kinds:
                return found
            positions = max(kinds.values(), key=len)
            if len(positions) < 0.7 * len(runs) or (outside and not (step < 0 and _opens(moves, positions, len(runs)))):
                return found
            column = _Column(-1, positions)
            taken.update(positions.values())
            found.append(column)
            if outside:
                return found

    return [each for column in columns for each in (*reversed(beside(column, -1)), column, *beside(column, 1))]


def _opens(moves: Sequence[Move], positions: dict[int, int], runs: int) -> bool:
    """Whether the moves just before the runs pick what each works on, and are not the end of other work."""
    picks = sum(
        bool(moves[at].role)
        and (moves[at].place, moves[at].session) == (moves[at + 1].place, moves[at + 1].session)
        and not (
            moves[at - 1].actions and (moves[at - 1].role, moves[at - 1].place) == (moves[at].role, moves[at].place)
        )
        for at in positions.values()
    )
    return picks >= 0.85 * runs


def steps_at(by_run: Mapping[int, Move], previous: Step | None) -> list[Step]:
    """The steps of one move, given that move in each run."""
    moves = list(by_run.values())
    firsts = [move.actions[0] for move in moves]
    role = commonest(move.role for move in moves)
    target, variable = _target([move.name for move in moves], role)
    element = _located(Step(op="", target=target, role=role, variable=variable), firsts)
    # A click that leaves a form is often nearest to a snapshot of the page that it leads to.
    after_field = previous and previous.op in ("type", "paste") and previous.target and previous.site == element.site
    if previous and after_field and 2 * sum(each.snapshot_time > each.time for each in firsts) > len(firsts):
        element.url_template, element.url = previous.url_template, previous.url
    steps: list[Step] = []
    for op in _usual_ops(moves, takes_text(role)):
        actions = [action for move in moves for action in move.actions if op_of(action) == op]
        # The view or the tag alone is often wrong at a switch; together they are not.
        elsewhere = sum(each.view.app == each.tagged_app != element.app for each in actions)
        if op != "click" and 2 * elsewhere > len(actions):
            steps.append(_located(Step(op=op), actions))
        else:
            step = replace(element, op=op)
            if op == "key" or (op != "click" and not takes_text(role)):
                step.target = step.role = step.variable = ""
            steps.append(step)
        steps[-1].actions = {run: own for run, move in by_run.items() if (own := _actions_of(move, op))}
    return steps


def _actions_of(move: Move, op: str) -> list[Action]:
    own: list[Action] = []
    current = ""
    for action in move.actions:
        current = current if action.op == "key" else op_of(action)
        if op in (current, action.op):
            own.append(action)
    return own


def _usual_ops(moves: Sequence[Move], is_field: bool) -> list[str]:
    scripts = [list(dict.fromkeys(map(op_of, move.actions))) for move in moves]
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


def _target(names: list[str], role: str) -> tuple[str, str]:
    """The name with what varies in it as a variable, and that variable."""
    name, count = Counter(names).most_common(1)[0]
    if count >= 0.8 * len(names) or (not name and 2 * count >= len(names)):
        return name, ""
    shape = commonest(map(shape_of, names))
    alike = [NUMBER.findall(each) for each in names if shape_of(each) == shape]
    if "\0" in shape and len(alike) >= 0.8 * len(names):
        varying = [index for index in range(len(alike[0])) if len({numbers[index] for numbers in alike}) > 1]
        if 2 * sum(len({numbers[index] for index in varying}) == 1 for numbers in alike) > len(alike):
            variable = "row" if is_cell(role, name) else "number"
            numbers = [f"{{{variable}}}" if index in varying else each for index, each in enumerate(alike[0])]
            return "".join(map("".join, zip(shape.split("\0"), [*numbers, ""], strict=True))), variable
    variable = "field" if is_editable(role) else aria_role(role) or "choice"
    return f"{{{variable}}}", variable
