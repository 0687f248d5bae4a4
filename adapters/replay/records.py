"""Seeing that two rows would change the same record, where the later would only overwrite the earlier."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...projections.routines.mining.names import verb_in
from ...projections.routines.plans.plan import SETS, Plan
from .names import loose
from .obstacles import FIELD_ROLES, role_of

if TYPE_CHECKING:
    from .script import RowScript

CURE = "give each row the record that it is about, or pass --force if you mean it"


def changes_record(plan: Plan) -> bool:
    """Whether it picks something that exists and sets its fields. Many rows can add to one, as comments do."""
    steps = [step for step in plan.steps if not step.not_replayable]
    first = next((index for index, step in enumerate(steps) if step.op in SETS), None)
    pressed = (step.target for step in steps if step.op not in SETS and role_of(step) not in FIELD_ROLES)
    if first is None or "add" in map(verb_in, pressed):
        return False
    picks = (step.context.row or "{id}" in step.context.link or "{" in step.target for step in steps[: first + 1])
    return any(picks) or "{id}" in steps[first].guards.url


def shared_record(plan: Plan, runs: Sequence["RowScript"]) -> str:
    """The refusal; empty if each row picks its own."""
    seen: dict[tuple[str, ...], RowScript] = {}
    for run in runs if changes_record(plan) else ():
        picked = (
            loose(text) for each in run.actions if not each.step.optional for text in (each.name, *each.context.texts)
        )
        other = seen.setdefault((run.url, *picked), run)
        if other.row.values != run.row.values:
            return f"rows {other.row.number} and {run.row.number} would write to the same record; {CURE}"
    return ""
