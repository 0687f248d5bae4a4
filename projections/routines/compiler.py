"""From steps to the guarded plan and to the minimal script."""

from collections.abc import Sequence
from typing import Literal, cast

from .consensus import Step
from .names import aria_role, slot_name
from .plan import FILLS, VERSION, Guards, Op, Plan, PlanStep, Slot


class _Slots:
    def __init__(self) -> None:
        self.by_name: dict[str, Slot] = {}
        self._uses: dict[str, int] = {}

    def add(self, stem: str, kind: Literal["text", "target", "url"], description: str) -> str:
        name = stem
        while name in self.by_name:
            self._uses[stem] = self._uses.get(stem, 1) + 1
            name = f"{stem}_{self._uses[stem]}"
        self.by_name[name] = Slot(name, kind, description)
        return name


def compile_plan(steps: Sequence[Step], plan_id: str, name: str) -> Plan:
    slots = _Slots()
    sources = _sources(steps)
    on_pages = [step for step in steps if step.url_template and step.site not in sources]
    opening = min(on_pages, key=lambda step: step.optional, default=None)
    start_url = opening.url if opening else ""
    if opening and not start_url:
        start_url = f"{{{slots.add('start_url', 'url', f'A page like {opening.url_template}')}}}"
    browsers = {step.app for step in steps if step.url_template}
    compiled: list[PlanStep] = []
    previous: Step | None = None
    target = ""
    for step in steps:
        same_element = (
            previous is not None and step.op != "click" and (previous.target, previous.role) == (step.target, step.role)
        )
        # A paste that is then edited by hand sets the field once.
        if same_element and step.target and not step.variable and step.op in FILLS and compiled[-1].op in FILLS:
            continue
        reason = _obstacle(step, step.app in browsers, step.site in sources)
        if not same_element:
            target = step.target
            if step.variable and not reason:
                variable = slots.add(step.variable, "target", f"What varies in the name {step.target}")
                target = target.replace(f"{{{step.variable}}}", f"{{{variable}}}")
        slot = ""
        if step.op in FILLS and not reason:
            field = step.target.replace(f"{{{step.variable}}}", "") if step.variable else step.target
            slot = slots.add(slot_name(field, "value"), "text", "")
        role = aria_role(step.role)
        guards = Guards(target, role, step.app, step.url_template)
        compiled.append(PlanStep(cast(Op, step.op), target, role, slot, step.optional, guards, reason))
        previous = step
    return Plan(
        version=VERSION, id=plan_id, name=name, start_url=start_url, slots=list(slots.by_name.values()), steps=compiled
    )


def _sources(steps: Sequence[Step]) -> set[str]:
    """The sites that are only copied from, such as an online spreadsheet."""
    filled = {step.site for step in steps if step.op in FILLS and step.url_template}
    pasted = any(step.op == "paste" and step.url_template for step in steps)
    return {step.site for step in steps if step.op == "copy" and step.site and pasted} - filled


def _obstacle(step: Step, in_browser: bool, in_source: bool) -> str:
    if not step.url_template:
        return "its page was not recorded" if in_browser else "it is not in a browser"
    if step.op == "copy" or in_source:
        return "it fetches a value, which a slot replaces"
    if step.op == "key":
        return "which key was pressed is not recorded"
    if not step.target:
        return "its element has no name" if step.op == "click" else "its field has no name"
    return ""


def script_line(op: str, target: str) -> str:
    return f"{op} {target}\n" if target else f"{op}\n"


def script_of(plan: Plan) -> str:
    """The steps without their guards, one to a line. A step's element is that of the click before it."""
    lines = [script_line("open", plan.start_url)] if plan.start_url else []
    for step in plan.steps:
        what = f"{{{step.slot}}}" if step.slot else step.target if step.op == "click" else ""
        lines.append(script_line(step.op + "?" * step.optional, what))
    return "".join(lines)
