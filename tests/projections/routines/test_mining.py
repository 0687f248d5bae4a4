"""One task is one routine, which starts where the person starts."""

from itertools import pairwise

import pytest
from msgspec.structs import replace

from dayfold.events.model import View
from dayfold.projections.recognise.element_context import ElementContext, encode_context

SEEDS = range(5)


def targets(task):
    return [move[2].replace("#", "{row}") for block in task for move in block]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("fields", "runs", "sloppy"), [(15, 50, 0.1), (40, 20, 0.04)])
def test_a_long_task_done_sloppily_in_a_loop_is_one_routine(people, seed, fields, runs, sloppy):
    person = people(seed)
    task = person.form(fields, sheet=True)
    for _ in range(runs):
        person.perform(task, sloppy)
    assert person.found() == [(runs, targets(task))]


@pytest.mark.parametrize("runs", [2, 3, 4, 20, 29, 31, 100])
@pytest.mark.parametrize("fields", [1, 3])
def test_a_short_task_needs_three_runs(person, fields, runs):
    task = person.form(fields)
    for _ in range(runs):
        person.perform(task)
    assert person.found() == [(runs, targets(task))] * (runs >= 3)


@pytest.mark.parametrize("seed", SEEDS)
def test_three_runs_on_three_days_are_found_in_noise(people, seed):
    person = people(seed)
    task = person.clicks("Reports", "Monthly", "Export")
    for _ in range(3):
        person.noise(200, names=300)
        person.perform(task)
        person.noise(200, names=300)
        person.wait(80_000)
    assert person.found() == [(3, targets(task))]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("names", [6, 30, 500, 5000])
def test_noise_holds_no_routine(people, seed, names):
    person = people(seed)
    person.noise(1500, names, site="one.example" if seed % 2 else None)
    assert person.found() == []


@pytest.mark.parametrize("seed", SEEDS)
def test_interleaved_tasks_that_share_steps_stay_apart(people, seed):
    person = people(seed)
    tasks = [
        person.form(12, sheet=True),
        person.form(8, prefix="Item", sheet=True),
        person.form(5, prefix="Box"),
        person.clicks("Inbox", "Star", "Archive"),
    ]
    order = tasks * 12
    person.dice.shuffle(order)
    for task in order:
        person.perform(task)
        person.noise(person.dice.choice([0, 0, 8]))
    assert person.found() == [(12, targets(task)) for task in tasks]


def test_tasks_with_the_same_opening_both_keep_it(person):
    opening = person.clicks("Customers", "Search", "Open")
    tasks = [opening + person.form(4), opening + person.clicks("Billing", "Refund", "Confirm")]
    for task in tasks * 8:
        person.perform(task)
        person.noise(30)
    assert person.found() == [(8, targets(task)) for task in tasks]


def test_a_task_made_of_everyday_clicks_is_found(person):
    task = person.clicks("Inbox", "Star", "Archive")
    for _ in range(15):
        person.perform(task)
        for block in task * 2:
            person.noise(9, site="crm.example")
            person.perform([block])
        person.noise(9, site="crm.example")
    assert person.found() == [(15, targets(task))]


@pytest.mark.parametrize("between", [0, 15])
def test_an_inner_loop_is_part_of_its_task(person, between):
    line = person.clicks("Add line") + person.form(2)[:2]
    for lines in [1, 4, 2, 6, 3] * 4:
        person.perform(person.clicks("New invoice", "Customer") + line * lines + person.clicks("Save"))
        person.noise(between)
    [routine] = person.routines()
    assert len(routine.runs) == 20
    assert (routine.steps[0].target, routine.steps[-1].target) == ("New invoice", "Save")
    assert {step.target: step.repeats for step in routine.steps if step.repeats} == dict.fromkeys(targets(line), (1, 6))


def test_a_batch_of_runs_is_not_one_long_task(person):
    task = person.form(4)
    for _ in range(5):
        person.perform(person.clicks("Home", "Sign in") + task * 8 + person.clicks("Sign out"))
        person.noise(60)
    assert person.found() == [(40, targets(task))]


def test_a_long_form_filled_once_is_no_routine(person):
    person.perform(person.form(30, sheet=True))
    assert person.found() == []


def test_a_name_used_many_times_in_a_run_is_that_many_steps(person):
    first, detail, submit = person.form(2, sheet=True)
    task = [first, *person.clicks("Next"), first[:1], *[detail[1:]] * 9, submit]
    for _ in range(5):
        person.perform(task)
    assert person.found() == [(5, targets(task))]


def test_fields_in_any_order_are_one_task(person):
    *fields, submit = person.form(15)
    for _ in range(20):
        person.perform([*person.clicks("New"), *person.dice.sample(fields, len(fields)), submit])
    [(runs, clicks)] = person.found()
    assert (runs, clicks[0], sorted(clicks[1:-1]), clicks[-1]) == (20, "New", targets(fields), "Submit")


def test_pauses_and_other_work_in_mid_run_lose_no_run(person):
    task = person.form(15)
    for run in range(14):
        person.perform(task[: run + 1])
        person.wait(600) if run % 2 else person.noise(20)
        person.perform(task[run + 1 :])
    [routine] = person.routines()
    assert (len(routine.runs), [step.target for step in routine.steps[::2]]) == (14, targets(task))
    assert all(earlier.last.time < later.first.time for earlier, later in pairwise(routine.runs))


@pytest.mark.parametrize("skipped", [3, 9, 14])
def test_a_window_that_opens_in_mid_run_changes_neither_start_nor_id(person, skipped):
    task = person.form(5, sheet=True) + person.clicks("Add another")
    for _ in range(30):
        person.perform(task, 0.02)
    [whole] = person.routines()
    person.actions = person.actions[skipped : 150 + skipped]
    [part] = person.routines()
    assert (part.id, part.steps[0].target, part.steps[-1].target) == (whole.id, "A{row}", "Add another")


def test_optional_steps_are_marked_wherever_they_stand(person):
    first, second, submit = person.form(2)
    for run in range(12):
        extra = [person.clicks(name) * (run % 3 == 0) for name in ("Help", "Newsletter", "Print")]
        person.perform([*extra[0], first, *extra[1], second, submit, *extra[2]])
        person.noise(50)
    [routine] = person.routines()
    assert [(step.target, step.optional) for step in routine.steps if step.op == "click"] == [
        ("Help", True),
        ("Field A", False),
        ("Newsletter", True),
        ("Field B", False),
        ("Submit", False),
        ("Print", True),
    ]


def test_what_varies_becomes_a_variable(person):
    for number, name in enumerate(["ada", "bo", "cy", "di"], 4711):
        page = person.page("shop.example", f"orders/{number}/{name}/edit")
        person.move(person.page("shop.example", "orders"), "AXLink", f"Order {number}")
        person.move(page, "AXTextField", "Address 1", "text")
        person.move(page, "AXTextField", "Address 2", "paste")
        person.move(page, "AXMenuItem", name.title())
        person.move(page, "AXButton", "Save")
    assert person.found() == [(4, ["Order {number}", "Address 1", "Address 2", "{menuitem}", "Save"])]
    assert person.routines()[0].steps[-1].url_template == "shop.example/orders/{id}/{id}/edit"


def test_views_taken_from_the_next_app_do_no_harm(person):
    task = person.form(6, sheet=True)
    for _ in range(20):
        person.perform(task)
    [expected] = person.routines()
    person.actions[:-1] = [
        replace(action, view=later.view if person.dice.random() < 0.3 else action.view, tagged_app=action.view.app)
        for action, later in pairwise(person.actions)
    ]
    [routine] = person.routines()
    assert len(routine.runs) == 20
    assert [replace(step, actions={}) for step in routine.steps] == [
        replace(step, actions={}) for step in expected.steps
    ]


def test_a_task_is_not_made_up_across_machines(person):
    for _ in range(5):
        person.perform(person.clicks("One", "Two", "Three"))
    assert len(person.found()) == 1
    person.actions = [replace(action, machine=action.label) for action in person.actions]
    assert person.found() == []


@pytest.mark.parametrize(("names", "resolution"), [(["Group", "cell", "Text Field"], "native"), ("ABC", "zone")])
def test_generic_names_and_zones_are_no_targets(person, names, resolution):
    for name in [*names, "Only"] * 10:
        person.move(View("App"), "AXGroup", name)
    person.actions = [each if each.label == "Only" else replace(each, resolution=resolution) for each in person.actions]
    assert person.found() == []


def test_a_link_to_one_page_is_one_step_whatever_count_it_shows(person):
    view, context = person.page("tracker.example"), encode_context(ElementContext(link="tracker.example/issues"))
    for count in range(7, 11):
        person.act(view, "click", "AXLink", f"Issues {count}", context=context)
        for role, name, *ops in [("AXLink", "New issue"), ("AXTextField", "Title", "text"), ("AXButton", "Create")]:
            person.move(view, role, name, *ops)
        person.wait(600)
    (routine,) = person.routines()
    assert [(step.support, step.variable) for step in routine.steps] == [(1, "")] * 5
