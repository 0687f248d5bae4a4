import json

import pytest

from dayfold.events.errors import DayfoldError
from dayfold.projections.render.data import to_json
from dayfold.projections.routines.plans.compiler import compile_plan, script_of
from dayfold.projections.routines.plans.plan import Guards, PlanStep, fill, load_plan


def plan_of(person):
    [routine] = person.routines()
    plan = compile_plan(routine.steps, routine.id, routine.name)
    assert load_plan(to_json(plan)) == plan
    return plan


def test_a_spreadsheet_task_replays_as_its_form_half(person):
    for _ in range(3):
        person.perform(person.form(2, sheet=True))
    plan = plan_of(person)
    assert (plan.name, plan.start_url) == ("Copy from Sheets into crm.example, then Submit", "https://crm.example/form")
    assert [step.not_replayable for step in plan.steps[:2]] == ["it is not in a browser"] * 2
    guards = Guards("Field A", "textbox", "Browser", "crm.example/form")
    assert plan.steps[3] == PlanStep("paste", "Field A", "textbox", "field_a", guards=guards)
    assert plan.required_slots() == ["field_a", "field_b"]
    assert script_of(plan).splitlines()[:5] == [
        "open https://crm.example/form",
        "click A{row}",
        "copy",
        "click Field A",
        "paste {field_a}",
    ]


def test_a_site_that_is_only_copied_from_is_not_opened(person):
    for row in range(3):
        person.move(person.page("sheets.example"), "AXCell", f"B{row + 1}", "copy")
        person.move(person.page("crm.example"), "AXTextField", "Name", "paste", "text")
        person.move(person.page("crm.example"), "AXButton", "Save")
    plan = plan_of(person)
    assert plan.start_url == "https://crm.example/form"
    assert [(step.op, step.slot) for step in plan.steps if not step.not_replayable] == [
        ("click", ""),
        ("paste", "name"),
        ("click", ""),
    ]


def test_what_differs_between_runs_is_a_slot(person):
    for number in range(101, 105):
        page = person.page("shop.example", f"orders/{number}")
        person.move(page, "AXTextField", "Straße", "text")
        person.move(page, "AXLink", f"Invoice {number}")
        person.move(page, "AXTextField", "Straße", "text")
        person.move(page, "AXTextField", "", "text")
        person.move(page, "AXButton", "Save")
    plan = plan_of(person)
    assert plan.start_url == "{start_url}"
    assert plan.required_slots() == ["start_url", "strasse", "number", "strasse_2"]
    assert fill(plan.steps[2].guards.element, {"number": "{strasse}", "strasse": "x"}) == "Invoice {strasse}"
    assert [step.not_replayable for step in plan.steps[5:]] == ["its element has no name", "its field has no name", ""]


def test_a_submit_is_guarded_by_the_form_and_not_by_the_page_it_leads_to(person):
    for _ in range(3):
        person.perform(person.form(2)[:2])
        person.act(person.page("crm.example", "thanks"), "click", "AXButton", "Submit", snapshot_time=person.now * 2)
    assert plan_of(person).steps[-1].guards.url == "crm.example/form"


def edited(**changes):
    return json.dumps({"version": 1, "steps": [{"op": "click", "target": "Go"}]} | changes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "is not JSON"),
        ("[" * 100_000, "is not JSON"),
        ("[]", "has no version"),
        (edited(version=4), "has version 4"),
        (edited(version="1"), 'has the version "1", which is no whole number; write it without quotes'),
        (edited(version=True), "no whole number"),
        (edited(steps=[{"op": "key", "key": "a"}]), "names no key"),
        (edited(steps=[{"op": "key", "key": "Ctrl+V"}]), "names no key"),
        (edited(steps=[{"op": "click", "context": {"row": "Ada"}}]), "its role and a `context`"),
        (edited(steps=[]), "steps"),
        (edited(steps=[{"op": "click", "target": "Go", "gaurds": {}}]), "gaurds"),
        (edited(steps=[{"op": "hover", "target": "Go"}]), "hover"),
        (edited(steps=[{"op": "click"}]), "step 1 has no target"),
        (edited(steps=[{"op": "copy", "target": "Go"}]), "cannot be replayed"),
        (edited(steps=[{"op": "type", "target": "Name"}]), "give it a `slot`"),
        (edited(steps=[{"op": "type", "target": "Name", "slot": "name"}]), "add it to `slots`"),
        (edited(slots=[{"name": "a", "kind": "text"}] * 2), "two slots"),
        (edited(start_url="{page}"), "start_url uses"),
    ],
    ids=lambda value: value[:30],
)
def test_a_badly_edited_plan_is_refused_with_its_cause(text, cause):
    with pytest.raises(DayfoldError, match=cause):
        load_plan(text)
