"""From a plan and its values to the actions of each run. All that can be refused without a browser is refused here."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from ...events.errors import DayfoldError
from ...events.text import clean
from ...projections.routines.plans.plan import FILLS, SETS, Context, Expectation, Plan, PlanStep, fill
from . import addresses, obstacles, records
from .consent import SUBMIT, UPLOAD, kinds_in, kinds_of_key
from .names import is_yes_or_no, normal
from .obstacles import CHOICE_ROLES, FIELD_ROLES, role_of
from .rows import Row, listed

# Enter in place of a key that was not recorded, and a step that a person has to take.
ENTER, MANUAL = "enter", "manual"


class Choices(Struct, frozen=True, kw_only=True):
    """What the user asked for. Steps are numbered from 1, as they stand in the plan."""

    allow: frozenset[str] = frozenset()
    include: frozenset[int] = frozenset()
    skip: frozenset[int] = frozenset()
    enter: frozenset[int] = frozenset()
    from_step: int = 1
    url: str = ""
    attached: bool = False
    tab: str = ""
    # Where the relative path of a file to upload begins.
    folder: Path = Path()
    # The columns that have values and no slot.
    unused: tuple[str, ...] = ()
    # Go on although one of those names a control of the form, or two rows are about one record.
    force: bool = False


class Action(NamedTuple):
    number: int
    op: str
    # For Enter, the step of the field in which it is pressed.
    step: PlanStep
    # The accessible name, with its slots filled.
    name: str
    role: str
    value: str
    needs: frozenset[str]
    # These two with their slots filled.
    context: Context
    expect: Expectation
    # Its control was named after a hand-over, and is not the plan's own.
    is_repaired: bool = False

    @property
    def key(self) -> str:
        return "Enter" if self.op == ENTER else self.step.key

    @property
    def sets_field(self) -> bool:
        return self.op in SETS or (self.op == "click" and self.role in CHOICE_ROLES)


class RowScript(NamedTuple):
    row: Row
    # Empty when the run goes on in a tab that is open.
    url: str
    actions: list[Action]
    first_step: int


def _needs_of(step: PlanStep, name: str) -> frozenset[str]:
    role = role_of(step)
    if role == "button" and not name:
        # Nothing says what an icon does.
        return frozenset({SUBMIT})
    needs = frozenset[str]() if role in FIELD_ROLES or (step.op in FILLS and not role) else kinds_in(name)
    return needs or (kinds_of_key(step.key) if step.key else needs)


class Script:
    def __init__(self, plan: Plan, choices: Choices) -> None:
        self.plan, self.choices, self.hosts = plan, choices, addresses.hosts_of(plan)
        self._steps = dict(enumerate(plan.steps, 1))
        self._slots = {number: plan.slots_of(step) for number, step in self._steps.items()}
        self._defaults = {slot.name: slot.default for slot in plan.slots if slot.default}
        self._check_numbers()
        self._fields = {number: self._field_before(number) for number in choices.enter}

    def runs(self, rows: Sequence[Row]) -> list[RowScript]:
        """`--from-step`, `--url` and `--tab` concern the first row only."""
        first = self.choices.from_step if len(rows) == 1 else 1
        obstacles.check_guards(self._steps, first, self.choices.skip)
        runs: list[RowScript] = []
        for row in rows:
            try:
                runs.append(self._run(row, is_first=not runs))
            except DayfoldError as error:
                if not row.number:
                    raise
                raise DayfoldError(f"row {row.number} (line {row.line}): {error}") from error
        return runs

    def missing_permission(self, runs: Sequence[RowScript]) -> str:
        """The cause and the cure; empty when every action is allowed."""
        lacking = [(run, each) for run in runs for each in run.actions if each.needs - self.choices.allow]
        if not lacking:
            return ""
        run, action = lacking[0]
        kinds = ",".join(sorted({kind for _, each in lacking for kind in each.needs} - self.choices.allow))
        what = action.key or (repr(clean(action.step.label, 60)) if action.step.label else "an unnamed button")
        row = f" of row {run.row.number}" if run.row.number else ""
        verbs = " and ".join(sorted(action.needs))
        return f"step {action.number}{row} ({what}) may {verbs}; pass --allow {kinds} if you mean it"

    def usual_needs(self) -> set[str]:
        """The permissions that the plan's own names and its recorded submits show it to need."""
        steps = [
            step for number, step in self._steps.items() if not (step.not_replayable or number in self.choices.skip)
        ]
        needs = [UPLOAD if step.op == "upload" else SUBMIT for step in steps if step.op == "upload" or step.expect.url]
        needs += [SUBMIT] * bool(self.choices.enter)
        return set(needs).union(*(_needs_of(step, step.target) for step in steps))

    def left_out(self, run: RowScript) -> list[dict[str, object]]:
        taken = {action.number for action in run.actions}
        return [
            {"step": number, "why": "--skip" if number in self.choices.skip else step.not_replayable or "optional"}
            for number, step in self._steps.items()
            if number >= run.first_step and number not in taken
        ]

    def name_of(self, number: int) -> str:
        return obstacles.name_of(self._steps, number)

    def why_manual(self, number: int) -> str:
        reason = clean(self._steps[number].not_replayable)
        return f"it cannot be replayed, as {reason}; {obstacles.advice(self._steps, number)}"

    def refusal(self, runs: Sequence[RowScript]) -> str:
        """Why these runs must not begin, with the cure; empty if they may."""
        return self.missing_permission(runs) or ("" if self.choices.force else records.shared_record(self.plan, runs))

    def drops_submit(self, run: RowScript) -> int:
        """The step, after the run's last value, that was left out and may be what saves it; 0 if there is none."""
        last = max((action.number for action in run.actions if action.op in SETS), default=len(self._steps))
        if any(action.needs for action in run.actions if action.number > last):
            return 0
        taken = {action.number for action in run.actions}
        left = [number for number in self._steps if number > last and number not in taken]
        # A link that some runs followed afterwards saves nothing.
        left = [number for number in left if not (self._steps[number].optional and self._steps[number].role == "link")]
        return next((number for number in left if obstacles.may_submit(self._steps, number)), 0)

    def _check_numbers(self) -> None:
        choices = self.choices
        flags = {"include": choices.include, "skip": choices.skip, "enter": choices.enter}
        for flag, numbers in (flags | {"from-step": {choices.from_step}}).items():
            if wrong := sorted(numbers - self._steps.keys()):
                raise DayfoldError(f"--{flag} {wrong[0]} is no step; give a number from 1 to {len(self._steps)}")
        if both := sorted(choices.skip & (choices.include | choices.enter)):
            raise DayfoldError(f"step {both[0]} is both asked for and skipped; choose one")
        for number in sorted(choices.include):
            if reason := self._steps[number].not_replayable:
                raise DayfoldError(f"step {number} cannot be replayed ({clean(reason)}); drop --include {number}")

    def _field_before(self, number: int) -> int:
        before = next((each for each in range(number - 1, 0, -1) if self._steps[each].op != "key"), 0)
        field = self._steps.get(before)
        if self._steps[number].op != "key" or field is None or field.op not in FILLS or field.not_replayable:
            raise DayfoldError(f"step {number} is not a key that follows a filled field; drop --enter {number}")
        return before

    def _is_taken(self, number: int, values: dict[str, str]) -> bool:
        step = self._steps[number]
        if number in self.choices.enter:
            return True
        if step.not_replayable or number in self.choices.skip:
            return number not in self.choices.skip and obstacles.matters(self._steps, number)
        if not step.optional or number in self.choices.include:
            return True
        if step.section:
            return self._is_section_taken(step.section, values)
        if step.slot:
            return step.slot in values
        following = self._steps.get(number + 1)
        if following and following.op in SETS and (following.target, following.context) == (step.target, step.context):
            return self._is_taken(number + 1, values)
        if step.op == "key" and (field := self._steps.get(number - 1)) and field.slot and field.label == step.label:
            return self._is_taken(number - 1, values)
        return bool(self._slots[number]) and all(slot in values for slot in self._slots[number])

    def _is_section_taken(self, section: int, values: dict[str, str]) -> bool:
        """By a value for one of its own slots, or by `--include` of one of its steps."""
        own = {number for number, step in self._steps.items() if step.section == section}
        elsewhere = {slot for number in self._steps.keys() - own for slot in self._slots[number]}
        given = any(slot in values and slot not in elsewhere for number in own for slot in self._slots[number])
        return given or bool(own & self.choices.include)

    def _run(self, row: Row, *, is_first: bool) -> RowScript:
        choices, plan = self.choices, self.plan
        first = choices.from_step if is_first else 1
        values = self._defaults | {name: value for name, value in row.values.items() if normal(value)}
        numbers = [number for number in self._steps if number >= first and self._is_taken(number, values)]
        if all(self._steps[number].not_replayable and number not in choices.enter for number in numbers):
            raise DayfoldError(f"no step from step {first} on can be replayed in a browser; there is nothing to do")
        url = choices.url if is_first else ""
        stays = is_first and choices.attached and not url and (first > 1 or bool(choices.tab) or not plan.start_url)
        needed = {slot for number in numbers for slot in self._slots[number]}
        if not url and not stays:
            needed |= {slot.name for slot in plan.slots if f"{{{slot.name}}}" in plan.start_url}
        if unfilled := [slot.name for slot in plan.slots if slot.name in needed and slot.name not in values]:
            cure = "fill its cell, or mark its step optional" if row.number else f"pass --slot {unfilled[0]}=VALUE"
            raise DayfoldError(f"no value for the slot {listed(unfilled)}; {cure}")
        actions = [self._action(number, values) for number in numbers]
        self._check_lists(actions)
        if url:
            addresses.checked_url(url, self.hosts, "--url")
        elif not stays:
            if not plan.start_url:
                raise DayfoldError("the plan has no start_url; add one, or pass --url or --attach")
            guard = next((step.guards.url for step in plan.steps if step.guards.url and not step.optional), "")
            url = addresses.start_url(plan, values, self.hosts, guard)
            if first > 1:
                self._check_fresh_start(url, actions[0], values)
        return RowScript(row, url, actions, first)

    def _action(self, number: int, values: dict[str, str]) -> Action:
        step = self._steps[self._fields.get(number, number)]
        name, role, value = normal(fill(step.target, values)), role_of(step), values.get(step.slot, "")
        expect = self._steps[number].expect
        expect = replace(expect, title=fill(expect.title, values), text=fill(expect.text, values))
        action = Action(number, step.op, step, name, role, value, frozenset(), step.context.filled(values), expect)
        if number in self._fields:
            return action._replace(op=ENTER, value="", needs=frozenset({SUBMIT}))
        if step.not_replayable:
            return action._replace(op=MANUAL)
        if step.op == "upload":
            return action._replace(value=self._file(step.slot, value), needs=frozenset({UPLOAD}))
        if step.op == "choose" and role in ("checkbox", "switch") and not is_yes_or_no(value):
            raise DayfoldError(f"the slot {step.slot} is for a checkbox; give yes or no")
        return action._replace(needs=_needs_of(step, name))

    def _file(self, slot: str, value: str) -> str:
        try:
            path = (self.choices.folder / Path(value).expanduser()).resolve()
            if path.is_file():
                return str(path)
        except (OSError, RuntimeError):
            pass
        raise DayfoldError(f"the slot {slot} names {clean(value)!r}, which is no file; correct the path")

    def _check_lists(self, actions: Sequence[Action]) -> None:
        """To open a list and leave out its optional choice would send the default unnoticed."""
        decided = {action.number for action in actions} | self.choices.skip
        for action in actions:
            number = action.number + 1
            step = self._steps.get(number)
            opens = (action.op, action.role) == ("click", "combobox")
            if opens and step and number not in decided and role_of(step) in ("option", "menuitem"):
                raise DayfoldError(
                    f"step {number} chooses {clean(step.target, 60)!r} from a list, but is optional; pass "
                    f"--include {number}, or remove steps {action.number} and {number} to keep the page's default"
                )

    def _check_fresh_start(self, url: str, action: Action, values: dict[str, str]) -> None:
        """A page that was just opened holds nothing of the steps before, so a form would go out half empty."""
        cure = "pass --attach to go on in the open tab, or --url with the page to open"
        if not addresses.fits(url, action.step.guards.url):
            raise DayfoldError(f"step {action.number} is not on the plan's first page; {cure}")
        for number in range(self.choices.from_step - 1, 0, -1):
            if self._is_taken(number, values):
                earlier = self._action(number, values)
                if earlier.sets_field:
                    raise DayfoldError(
                        f"a new browser lacks what step {number} entered; resume as the hand-over says, or {cure}"
                    )
                if earlier.needs:
                    return
