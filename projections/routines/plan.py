"""The plan: a versioned JSON file that people may edit and that a replayer runs."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, cast

import msgspec
from msgspec import Meta, Struct

from ...events.errors import DayfoldError
from ...events.text import clean

VERSION = 1
MAX_PLAN_BYTES = 4_000_000
MAX_STEPS = 5000

Op = Literal["click", "type", "paste", "copy", "key"]
# The steps that set their field to a slot's value.
FILLS = ("type", "paste")

_Text = Annotated[str, Meta(max_length=4000)]
_SlotName = Annotated[str, Meta(pattern=r"\A\w{1,64}\Z")]
_PLACEHOLDER = re.compile(r"\{(\w+)\}")


class Guards(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """What must hold before a step acts. An empty guard was not observed, and is not checked."""

    # The element's accessible name. It may hold `{slot}`.
    element: _Text = ""
    role: _Text = ""
    # The app as the recorder named it.
    app: _Text = ""
    # The page's `url_template`. `{id}` stands for any one path segment; it is not a slot.
    url: _Text = ""


class PlanStep(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    op: Op
    # The accessible name. It may hold `{slot}`. For type and paste it is the field.
    target: _Text = ""
    # The ARIA role; empty when the recorder's role has no counterpart.
    role: _Text = ""
    # For type and paste: the slot whose value the field is set to.
    slot: str = ""
    # Some runs did without it. A replayer leaves it out unless asked for it, or given its slot.
    optional: bool = False
    guards: Guards = Guards()
    # Why a browser cannot perform it. A replayer leaves it out, or refuses the plan if the step matters.
    not_replayable: _Text = ""


class Slot(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A value that each run supplies."""

    name: _SlotName
    # text: what a field is set to. target: part of an element's name. url: the start URL.
    kind: Literal["text", "target", "url"]
    description: _Text = ""


class Plan(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    version: int
    # The routine's id, or the frame's uid.
    id: _Text = ""
    name: _Text = ""
    # A URL, or `{slot}` when runs began at different ones. Empty when no step is in a browser.
    start_url: _Text = ""
    slots: list[Slot] = []
    steps: Annotated[list[PlanStep], Meta(min_length=1, max_length=MAX_STEPS)]

    def slots_of(self, step: PlanStep) -> list[str]:
        """The slots that the step needs."""
        used = {step.slot, *_PLACEHOLDER.findall(f"{step.target} {step.guards.element}")}
        return [slot.name for slot in self.slots if slot.name in used]

    def required_slots(self) -> list[str]:
        """Those of the start URL, and of the steps that are replayable and not optional."""
        used = set(_PLACEHOLDER.findall(self.start_url))
        for step in self.steps:
            if not step.optional and not step.not_replayable:
                used.update(self.slots_of(step))
        return [slot.name for slot in self.slots if slot.name in used]

    def to_dict(self) -> dict[str, Any]:
        return msgspec.to_builtins(self)


def fill(text: str, values: Mapping[str, str]) -> str:
    """Replaces each `{slot}` that has a value, in one pass. Other braces are part of the text."""
    return _PLACEHOLDER.sub(lambda found: values.get(found[1], found[0]), text)


def load_plan(text: str, name: str = "the plan") -> Plan:
    """Parses and checks a plan. `name` stands for it in errors."""
    try:
        raw: object = msgspec.json.decode(text)
    except (msgspec.DecodeError, RecursionError, UnicodeError) as error:
        raise DayfoldError(f"{name} is not JSON ({clean(error)}); correct it, or run `dayfold plan` again") from error
    version = cast("dict[str, object]", raw).get("version") if isinstance(raw, dict) else None
    if version is None:
        raise DayfoldError(f"{name} has no version, so it is not a plan; make one with `dayfold plan ID`")
    if version != VERSION:
        raise DayfoldError(
            f"{name} has version {clean(version, 20)}, and this Dayfold reads {VERSION}; "
            "upgrade, or run `dayfold plan` again"
        )
    try:
        plan = msgspec.convert(raw, Plan)
    except msgspec.ValidationError as error:
        raise DayfoldError(f"{name} is not valid ({clean(error)}); correct that field") from error
    if problem := _problem(plan):
        raise DayfoldError(f"{name} is not valid: {problem}")
    return plan


def _problem(plan: Plan) -> str:
    names: set[str] = set()
    for slot in plan.slots:
        if slot.name in names:
            return f"two slots are named {slot.name}; rename one"
        names.add(slot.name)
    for number, step in enumerate(plan.steps, 1):
        if step.slot and step.slot not in names:
            return f"step {number} uses the slot {clean(step.slot, 64)!r}; add it to `slots`"
        if step.slot and step.op not in FILLS:
            return f"step {number} is a {step.op}, which takes no slot; remove its `slot`"
        if step.not_replayable:
            continue
        if step.op not in ("click", *FILLS):
            return f"step {number} is a {step.op}, which cannot be replayed; remove it, or set `not_replayable`"
        if not step.target.strip():
            return f"step {number} has no target; give the element's name, or set `not_replayable`"
        if step.op in FILLS and not step.slot:
            return f"step {number} is a {step.op} without a value; give it a `slot`"
    for used in _PLACEHOLDER.findall(plan.start_url):
        if used not in names:
            return f"start_url uses the slot {used[:64]!r}; add it to `slots`"
    return ""
