"""The steps of a plan that cannot be taken: which of them matter, and what the user can do about each."""

import re
from collections.abc import Mapping

from ...events.errors import DayfoldError
from ...events.text import clean, normalize
from ...projections.routines.mining.names import aria_role
from ...projections.routines.plans.plan import FILLS, SETS, PlanStep
from .consent import kinds_in
from .names import normal

Steps = Mapping[int, PlanStep]

FIELD_ROLES = frozenset({"textbox", "searchbox", "spinbutton", "combobox"})
CHOICE_ROLES = frozenset({"checkbox", "radio", "switch", "option"})
_NAME_IT = 'give it a `target`, or a `context` such as {"row": "{slot}"}, and remove `not_replayable`'
_BROWSERS = re.compile(
    r"chrom|browser|firefox|safari|msedge|librewolf|waterfox|floorp|epiphany|duckduckgo|thorium|yandex|vivaldi"
    r"|\b(edge|brave|opera|arc|zen|dia|comet|orion|atlas|whale|navigator|web|iexplore|internet explorer)\b"
)


def role_of(step: PlanStep) -> str:
    return _aria(step.role or step.guards.role)


def _aria(role: str) -> str:
    """A recorder's role without a counterpart says nothing; any other word is taken as ARIA's."""
    return aria_role(role) or (role if role.isalpha() and role.islower() else "")


def name_of(steps: Steps, number: int) -> str:
    """A step as a person would know it, such as `step 4 (type 'Email')`. One without a name goes by its neighbour."""
    step = steps[number]
    what = step.key or step.op.replace("_", " ")
    if step.label:
        return f"step {number} ({what} {'in ' * bool(step.key)}{clean(step.label, 60)!r})"
    what += f" on an unnamed {role_of(step)}" if role_of(step) else ""
    earlier = next((steps[each].label for each in range(number - 1, 0, -1) if steps[each].label), "")
    return f"step {number} ({what}{f' after {clean(earlier, 60)!r}' if earlier else ''})"


def check_guards(steps: Steps, first: int, skipped: frozenset[int]) -> None:
    for number, step in steps.items():
        if number >= first and number not in skipped and not step.not_replayable and (problem := _contradiction(step)):
            raise DayfoldError(f"step {number} can never pass its guards: {problem}; correct the plan")


def may_submit(steps: Steps, number: int) -> bool:
    """Whether the step could be the one that sends or saves something."""
    step, following = steps[number], steps.get(number + 1)
    if step.op in (*SETS, "copy") or (not step.guards.url and not _is_browser(step.guards.app)):
        return False
    if kinds_in(step.target) or step.expect.url:
        return True
    if step.op == "key":
        return not _is_tab(steps, number)
    leaves = following is None or following.guards.url != step.guards.url
    return leaves or _follows_input(steps, number)


def _follows_input(steps: Steps, number: int) -> bool:
    for earlier in (steps[each] for each in range(number - 1, 0, -1)):
        if earlier.op in SETS or role_of(earlier) in CHOICE_ROLES:
            return True
        if kinds_in(earlier.target):
            break
    return False


def _is_tab(steps: Steps, number: int) -> bool:
    """A key of unknown name moved the focus, if the person went on with the same form."""
    step = steps[number]
    following = next((steps[each] for each in range(number + 1, len(steps) + 1) if steps[each].op != "key"), None)
    if step.key or following is None or not step.guards.url or following.guards.url != step.guards.url:
        return False
    if following.op in SETS or kinds_in(following.target):
        return True
    return bool(following.target) and role_of(following) in FIELD_ROLES | CHOICE_ROLES


def matters(steps: Steps, number: int) -> bool:
    """Slots stand in for fetching values elsewhere, and for the keys that move between fields."""
    step, following = steps[number], steps.get(number + 1)
    if step.optional or step.op == "copy":
        return False
    if step.op in SETS or kinds_in(step.target):
        return True
    if following and following.op == "copy":
        return False
    if step.op == "click" and not step.guards.url:
        return _is_browser(step.guards.app)
    return step.op != "key" or not _is_tab(steps, number)


def advice(steps: Steps, number: int) -> str:
    """Never to skip a step that may submit or that carries a value, and never Enter for what was Tab."""
    step = steps[number]
    if step.op in SETS or role_of(step) in CHOICE_ROLES:
        if not step.guards.url:
            return "do it yourself each time, or record the task in a browser"
        return f"{_NAME_IT}, or record the task again"
    if step.op == "key":
        field = next((steps[each] for each in range(number - 1, 0, -1) if steps[each].op != "key"), None)
        if field and field.op in FILLS and not field.not_replayable and step.guards.url and not step.key:
            return f"pass --enter {number} if it was Enter; otherwise name it in `key` and remove `not_replayable`"
        return "write its name into `key` and remove `not_replayable`, or record the task again"
    if may_submit(steps, number) or kinds_in(step.target):
        return f"{_NAME_IT}, or record the task again"
    return f"{_NAME_IT}, or pass --skip {number} to do without"


def _is_browser(app: str) -> bool:
    return bool(_BROWSERS.search(normalize(app)))


def _contradiction(step: PlanStep) -> str:
    guards = step.guards
    if guards.element and normal(guards.element) != normal(step.target):
        return "its target and its element guard differ"
    if step.role and guards.role and _aria(step.role) != _aria(guards.role):
        return "its role and its role guard differ"
    if guards.app and not _is_browser(guards.app):
        return f"its app guard, {clean(guards.app, 60)!r}, is not a browser"
    return ""
