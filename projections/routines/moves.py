"""Actions as moves, and moves as the tokens that the miner compares."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from msgspec import Struct

from ...events.model import Action
from ...events.time import HOUR, SECOND
from ..clicks import is_editable
from .names import aria_role, is_cell, shape_of, target_of

# A move without a named target; and a place in the stream that no run crosses.
UNNAMED, BREAK = -1, -2
# The paper cuts sessions of steps at a shorter gap than sessions of snapshots.
SESSION_GAP = 90 * SECOND
LONGEST_PAUSE = HOUR
_MOST_FIXED_VARIANTS = 12


class Move(Struct, gc=False):
    """A visit to one element: the action that reached it, then what was typed, copied or pasted there."""

    actions: list[Action]
    name: str
    # Moves with a session gap between them have different numbers.
    session: int

    @property
    def role(self) -> str:
        return self.actions[0].role

    @property
    def place(self) -> str:
        view = self.actions[0].view
        return view.site or view.app


class Token(NamedTuple):
    """What moves have in common when they are the same step of different runs."""

    place: str
    role: str
    # The name, or its shape when its numbers vary.
    name: str


class Stream(NamedTuple):
    """Parallel lists, which begin and end with a break."""

    moves: list[Move]
    tokens: list[int]
    vocabulary: list[Token]


def by_machine(actions: Iterable[Action]) -> list[list[Action]]:
    streams: defaultdict[tuple[str, str], list[Action]] = defaultdict(list)
    for action in actions:
        streams[action.source, action.machine].append(action)
    return [streams[key] for key in sorted(streams)]


def moves_of(actions: Iterable[Action]) -> list[Move]:
    """One machine's moves. A move without actions stands for each long pause."""
    moves: list[Move] = []
    session, last = 0, None
    for action in actions:
        pause = 0 if last is None else action.time - last.time
        session += pause > SESSION_GAP
        name = target_of(action)
        if pause > LONGEST_PAUSE:
            moves.append(Move([], "", session))
        if moves and moves[-1].actions and _continues(moves[-1], action, name, pause > SESSION_GAP):
            moves[-1].actions.append(action)
        else:
            moves.append(Move([action], name, session))
        last = action
    return moves


def _continues(move: Move, action: Action, name: str, paused: bool) -> bool:
    if action.op == "click":
        return not paused and move.actions[-1].op == "click" and (name, action.role) == (move.name, move.role)
    # Input that names another field got there by the keyboard.
    return not name or name == move.name or action.op == "key"


def stream_of(actions: Iterable[Action]) -> Stream:
    moves = [Move([], "", 0)]
    for own in by_machine(actions):
        moves += [*moves_of(own), Move([], "", 0)]
    places = [move.place if move.actions else "" for move in moves]
    # Plain tuples: there is one for each move.
    seen = {index: (places[index], move.role, move.name) for index, move in enumerate(moves) if move.name}
    general = _generalize(Counter(seen.values()))
    named = {index: general[each] for index, each in seen.items()}
    moved = _misplaced(named, places)
    numbers: dict[Token, int] = {}
    tokens = [UNNAMED if move.actions else BREAK for move in moves]
    for index, token in named.items():
        tokens[index] = numbers.setdefault(moved.get(token, token), len(numbers))
    return Stream(moves, tokens, list(numbers))


def _generalize(counts: Counter[tuple[str, str, str]]) -> dict[tuple[str, str, str], Token]:
    """B4 and B5 are one step, as are Order 17 and Order 52; Address 1 and Address 2, met in every run, are two."""
    families: defaultdict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for (_, role, name), count in counts.items():
        if (shape := shape_of(name)) != name:
            families[role, shape][name] += count
    shapes: dict[tuple[str, str], str] = {}
    for (role, shape), names in families.items():
        fleeting = len(names) > 1 and names.total() < 2 * len(names)
        numerous = len(names) > _MOST_FIXED_VARIANTS and not is_editable(role)
        if fleeting or numerous or is_cell(role, next(iter(names))):
            shapes |= {(role, name): shape for name in names}
    return {
        (place, role, name): Token(place, aria_role(role) or role, shapes.get((role, name), name))
        for place, role, name in counts
    }


def _misplaced(named: dict[int, Token], places: list[str]) -> dict[Token, Token]:
    """A click at a switch can take the next app's snapshot. One name met in two adjoining places is one step."""
    counts = Counter(named.values())
    homes = Counter((token.role, token.name) for token in counts)
    beside: Counter[tuple[Token, str]] = Counter()
    for index, token in named.items():
        if homes[token.role, token.name] > 1:
            for place in {places[index - 1], places[index + 1]} - {token.place}:
                beside[token, place] += 1
    moved: dict[Token, Token] = {}
    for (token, place), count in sorted(beside.items(), key=lambda item: (item[1], item[0])):
        twin = token._replace(place=place)
        if count >= 0.6 * counts[token] and twin in counts:
            rarer, commoner = sorted((token, twin), key=lambda each: (counts[each], each))
            moved[rarer] = commoner
    return moved
