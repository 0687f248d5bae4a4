"""Actions as moves: visits to one element each."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from msgspec import Struct

from ....events.model import Action
from ....events.time import HOUR, SECOND
from ...recognise.clicks import is_editable
from ...recognise.element_context import NAMELESS, decode_context
from .addresses import template_of
from .names import aria_role, takes_text, target_of

# The paper cuts sessions of steps at a shorter gap than sessions of snapshots.
SESSION_GAP = 90 * SECOND
LONGEST_PAUSE = HOUR
OPTIONS = ("option", "menuitem", "menuitemradio")
LISTS = ("combobox", "listbox")


class Move(Struct, gc=False):
    """A visit to one element: the action that reached it, then what was typed, copied or pasted there."""

    actions: list[Action]
    name: str = ""
    role: str = ""
    # The site, or else the app.
    place: str = ""
    # Moves with a session gap between them have different numbers.
    session: int = 0
    # Whether something was typed, pasted, copied or chosen from a list there.
    has_input: bool = False
    # The times of its first and last action.
    start: int = 0
    end: int = 0

    @property
    def page(self) -> str:
        return template_of(self.actions[0].view.url)


def by_machine(actions: Iterable[Action]) -> list[list[Action]]:
    streams: defaultdict[tuple[str, str], list[Action]] = defaultdict(list)
    for action in actions:
        streams[action.source, action.machine].append(action)
    return [streams[key] for key in sorted(streams)]


def add_action(moves: list[Move], action: Action) -> None:
    """Adds the next action to one machine's moves. A move without actions stands for each long pause."""
    pause = action.time - moves[-1].end if moves else 0
    session = moves[-1].session + (pause > SESSION_GAP) if moves else 0
    name, role = _element(action)
    if pause > LONGEST_PAUSE:
        moves.append(Move([], session=session))
    if action.op in ("paste", "text") and not name and _returns(moves, action):
        moves[-2].actions.extend(moves[-1].actions)
        moves.pop()
    if moves and (move := moves[-1]).actions and _continues(move, action, name, role, pause > SESSION_GAP):
        move.actions.append(action)
        move.has_input |= action.op not in ("click", "key") or is_option(action)
        move.end = action.time
    else:
        place, has_input = action.view.site or action.view.app, action.op not in ("click", "key")
        # A pause within the move before lies between the two, too.
        session += bool(moves) and _is_paused(moves[-1])
        moves.append(Move([action], name, role, place, session, has_input, action.time, action.time))


def _is_paused(move: Move) -> bool:
    return move.end - move.start > SESSION_GAP and any(b.time - a.time > SESSION_GAP for a, b in pairwise(move.actions))


def is_option(action: Action) -> bool:
    return aria_role(action.role) in OPTIONS


def _element(action: Action) -> tuple[str, str]:
    """The name and role of the control. That of an option is its list, and that of a radio button its group."""
    if action.context:
        context = decode_context(action.context)
        if context.field and is_option(action):
            return context.field, "combobox"
        if context.group not in ("", NAMELESS) and aria_role(action.role) == "radio":
            return context.group, action.role
        beside = "" if context.beside == NAMELESS else context.beside
        if beside and is_editable(action.role) and not target_of(action):
            return beside, action.role
        # A script's own kind of list may be a link that leads nowhere and shows its value.
        if beside and action.label and aria_role(action.role) == "link" and not (context.link or context.row):
            return beside, "combobox"
    return target_of(action), action.role


def _continues(move: Move, action: Action, name: str, role: str, paused: bool) -> bool:
    if action.op == "click":
        if paused:
            return False
        if aria_role(move.role) in LISTS and is_option(action):
            return name == move.name or not any(map(is_option, move.actions))
        # The suggestions of a list that was searched are often no elements that the recorder can name.
        if (
            not name
            and not role
            and aria_role(move.role) in LISTS
            and move.actions[-1].op == "text"
            and not move.actions[-1].label
        ):
            return move.actions[-1].role not in ("", move.role)
        # A control without a name is told from the next by what surrounds it.
        is_same = (name, role) == (move.name, move.role) and (bool(name) or action.context == move.actions[0].context)
        return is_same and (move.actions[-1].op == "click" or aria_role(role) in ("checkbox", "radio"))
    if action.op == "key":
        # Enter, Space and the arrows name the control that they work; the keys within a list or a group stay in it.
        stays = aria_role(role) == "radio" == aria_role(move.role) or (is_option(action) and is_editable(move.role))
        return not action.key or not role or stays or (name, aria_role(role)) == (move.name, aria_role(move.role))
    # Input that names another field got there by the keyboard.
    if name:
        return name == move.name or (not action.label and aria_role(move.role) in LISTS and len(move.actions) == 1)
    if action.op == "copy" or (len(move.actions) == 1 and move.actions[0].op == "copy"):
        return not _is_elsewhere(move, action)
    # Typing that names no field but has a field's role did not go into the button before it.
    return not is_editable(role) or takes_text(move.role)


def _is_elsewhere(move: Move, action: Action) -> bool:
    """Whether the action went to another tab or app. A snapshot taken after it may only show where it led."""
    first = move.actions[0]
    if (first.view.app, move.page) == (action.view.app, template_of(action.view.url)):
        return False
    if any(each.tagged_app not in ("", each.view.app) for each in (first, action)):
        return False
    return move.has_input or is_editable(move.role) or action.snapshot_time <= action.time


def _returns(moves: list[Move], action: Action) -> bool:
    """Whether the input goes to the field that was clicked before a copy elsewhere."""
    if len(moves) < 2 or not moves[-2].actions or moves[-2].has_input or not takes_text(moves[-2].role):
        return False
    is_copy = bool(moves[-1].actions) and moves[-1].actions[0].op == "copy"
    return is_copy and moves[-2].actions[0].view == action.view
