"""The plan: a versioned JSON file that people may edit and that a replayer runs."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, cast

import msgspec
from msgspec import Meta, Struct

from ....events.errors import DayfoldError
from ....events.text import clean

VERSION = 3
# Between the cells of a row, where a context gives several.
CELL_BAR = " | "
MAX_PLAN_BYTES = 4_000_000
MAX_STEPS = 5000

Op = Literal["click", "double_click", "type", "paste", "choose", "upload", "copy", "key"]
SlotKind = Literal["text", "choice", "file", "target", "url"]
# The steps that set their field to a slot's text, and all that set a control to a slot's value.
FILLS = ("type", "paste")
SETS = (*FILLS, "choose", "upload")

_Text = Annotated[str, Meta(max_length=4000)]
_SlotName = Annotated[str, Meta(pattern=r"\A\w{1,64}\Z")]
_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_NAMED_KEY = r"Enter|Tab|Escape|Space|Backspace|Delete|Home|End|Page(Up|Down)|Arrow(Up|Down|Left|Right)|F[1-9]|F1[0-2]"
# The clipboard's shortcuts are left out: a slot stands in for a paste.
_KEY = re.compile(rf"((Ctrl|Cmd|Meta|Alt|Shift)\+)*({_NAMED_KEY})|((Ctrl|Cmd|Meta|Alt)\+)+(Shift\+)?(?![CVX])[A-Z0-9]")


class Guards(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """What must hold before a step acts. An empty guard was not observed, and is not checked."""

    # The element's accessible name. It may hold `{slot}`.
    element: _Text = ""
    role: _Text = ""
    # The app as the recorder named it.
    app: _Text = ""
    # The page's `url_template`. `{id}` stands for any one path segment; it is not a slot.
    url: _Text = ""


class Context(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """What tells an element from others of its name, or finds one that has none. All but `link` may hold `{slot}`."""

    # The text of one cell of its table row or list item, or of several.
    row: _Text = ""
    group: _Text = ""
    dialog: _Text = ""
    # The URL template that it leads to.
    link: _Text = ""
    beside: _Text = ""
    # It has the keyboard's focus.
    focused: bool = False
    # For a drop-down: one of its options.
    holds: _Text = ""

    @property
    def texts(self) -> tuple[str, ...]:
        return self.row, self.group, self.dialog, self.beside, self.holds

    def filled(self, values: Mapping[str, str]) -> "Context":
        row, group, dialog, beside, holds = (fill(text, values) for text in self.texts)
        return Context(row, group, dialog, self.link, beside, self.focused, holds)


class Expectation(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """What follows a step that succeeded. All that is given must hold."""

    # The next page's `url_template`.
    url: _Text = ""
    # The page's title, and a text that it shows outside its fields. Both may hold `{slot}`.
    title: _Text = ""
    text: _Text = ""
    # The dialog that holds the step's element is gone.
    closes: bool = False


NO_CONTEXT, NO_EXPECTATION = Context(), Expectation()


class PlanStep(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    op: Op
    # The accessible name. It may hold `{slot}`. For a step that sets a value or presses a key, it is the field.
    target: _Text = ""
    # The ARIA role; empty when the recorder's role has no counterpart.
    role: _Text = ""
    # For the steps in SETS: the slot whose value the control is set to.
    slot: str = ""
    # Some runs did without it. A replayer leaves it out unless asked for it, or given its slot.
    optional: bool = False
    guards: Guards = Guards()
    # Why a browser cannot perform it. A replayer leaves it out, or refuses the plan if the step matters.
    not_replayable: _Text = ""
    # For key: its name, such as Enter or Ctrl+S.
    key: _Text = ""
    context: Context = NO_CONTEXT
    expect: Expectation = NO_EXPECTATION
    # Optional steps with the same number are taken together, or not at all.
    section: int = 0

    @property
    def label(self) -> str:
        """What a person would call the element."""
        return self.target or self.context.beside


class Slot(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A value that each run supplies."""

    name: _SlotName
    # text: what a field is set to. choice: an option, or yes or no. file: a path.
    # target: part of an element's name or context. url: the start URL.
    kind: SlotKind
    description: _Text = ""
    # The value of a run that gives none.
    default: _Text = ""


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
        texts = (step.target, step.guards.element, *step.context.texts, step.expect.title, step.expect.text)
        used = {step.slot, *_PLACEHOLDER.findall(" ".join(texts))}
        return [slot.name for slot in self.slots if slot.name in used]

    def required_slots(self) -> list[str]:
        """Those without a default, of the start URL and of the steps that are replayable and not optional."""
        used = set(_PLACEHOLDER.findall(self.start_url))
        for step in self.steps:
            if not step.optional and not step.not_replayable:
                used.update(self.slots_of(step))
        return [slot.name for slot in self.slots if slot.name in used and not slot.default]

    def to_dict(self) -> dict[str, Any]:
        return msgspec.to_builtins(self)


def version_for(steps: list[PlanStep]) -> int:
    """The oldest version that can say these steps, so that older readers take all the plans that they can run."""

    def is_new(step: PlanStep) -> bool:
        has_more = step.key or step.section or step.context != NO_CONTEXT or step.expect != NO_EXPECTATION
        return (
            bool(has_more)
            or step.op not in ("click", "copy", "key", *FILLS)
            or not (step.target or step.not_replayable)
        )

    if any(step.context.holds or CELL_BAR in step.context.row for step in steps):
        return VERSION
    return 2 if any(map(is_new, steps)) else 1


def is_key_name(name: str) -> bool:
    return bool(_KEY.fullmatch(name))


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
    if type(version) is not int:
        written = clean(msgspec.json.encode(version), 20)
        raise DayfoldError(f"{name} has the version {written}, which is no whole number; write it without quotes")
    if not 1 <= version <= VERSION:
        raise DayfoldError(
            f"{name} has version {clean(version, 20)}, and this Dayfold reads 1 to {VERSION}; "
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
        if problem := _step_problem(step):
            return f"step {number} {problem}"
    for used in _PLACEHOLDER.findall(plan.start_url):
        if used not in names:
            return f"start_url uses the slot {used[:64]!r}; add it to `slots`"
    return ""


def _step_problem(step: PlanStep) -> str:
    if step.slot and step.op not in SETS:
        return f"is a {step.op}, which takes no slot; remove its `slot`"
    if step.key and step.op != "key":
        return f"is a {step.op}, which takes no key; remove its `key`"
    if step.not_replayable:
        return ""
    if step.op == "copy":
        return "is a copy, which cannot be replayed; remove it, or set `not_replayable`"
    if step.op == "key":
        return "" if is_key_name(step.key) else "names no key that can be replayed; set `key` to one such as Enter"
    # A page often has just one button without a name.
    role = step.role or step.guards.role
    if not step.target.strip() and role != "button" and (step.context == NO_CONTEXT or not role):
        return "has no target; give the element's name, or its role and a `context`, or set `not_replayable`"
    if step.op in SETS and not step.slot:
        return f"is a {step.op} without a value; give it a `slot`"
    return ""
