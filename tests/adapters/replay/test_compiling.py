"""From the actions that the recorder writes to the plan: keys, choices, context and outcomes."""

import json

import pytest
from running import dayfold

from dayfold.events.model import Action, View
from dayfold.events.time import SECOND
from dayfold.projections.recognise.element_context import NAMELESS, ElementContext, encode_context
from dayfold.projections.render.data import to_json
from dayfold.projections.routines.mining.routine import mine
from dayfold.projections.routines.plans.compiler import compile_plan, script_of
from dayfold.projections.routines.plans.plan import Context, Expectation, load_plan

NAMES = ("Ann", "Bo", "Cy", "Di", "Ed")


class Recorded:
    def __init__(self):
        self.actions, self.now, self.view = [], 1_778_144_400 * SECOND, None

    def at(self, path, title="Club"):
        self.view = View("Chromium", f"{title} - Chromium", "club.test", f"https://club.test/{path}")

    def act(self, op, role="", label="", key="", seconds=2, **context):
        self.now += round(seconds * SECOND)
        more = {"key": key, "context": encode_context(ElementContext(**context)), "chars": 8 * (op == "text")}
        role = role and f"AX{role}"
        self.actions.append(Action(self.now, len(self.actions), op, self.view, role, label, "native", **more))

    def fill(self, label, **context):
        self.act("click", "TextField", label, **context)
        self.act("text", "TextField", label, **context)

    def plan(self, task):
        for run in range(5):
            task(run)
            self.act("key", key="Ctrl+W")
            self.now += 300 * SECOND
        [routine] = mine(self.actions)
        plan = compile_plan(routine.steps, routine.id, routine.name, self.actions)
        assert load_plan(to_json(plan)) == plan
        return plan


@pytest.fixture
def user():
    return Recorded()


def lines(plan):
    return script_of(plan).splitlines()[1:]


@pytest.mark.parametrize("named", [True, False])
def test_a_form_done_by_keyboard_keeps_enter_and_drops_tab(user, named):
    def task(_):
        user.at("add")
        for label in ("Name", "Email", "Town"):
            user.act("text", "TextField", label)
            user.act("key", key=("Enter" if label == "Town" else "Tab") * named)
        user.at("list")

    plan = user.plan(task)
    assert lines(plan) == ["type {name}", "type {email}", "type {town}", "key Enter"]
    assert (plan.version, plan.steps[-1].target, plan.steps[-1].expect) == (2, "Town", Expectation("club.test/list"))


def test_runs_that_press_enter_and_runs_that_click_give_one_submit(user):
    def task(run):
        user.at("add")
        for label in ("Name", "Email", "Town"):
            user.fill(label)
        user.act("key", "TextField", "Town", "Enter") if run in (1, 3) else user.act("click", "Button", "Save")
        user.at("list")

    assert [line for line in lines(user.plan(task)) if "Save" in line or "Enter" in line] == ["click Save"]


def test_a_line_break_in_a_text_area_is_no_submit(user):
    def task(_):
        user.at("add")
        user.fill("Name")
        user.act("text", "TextArea", "Notes")
        user.act("key", "TextArea", "Notes", "Enter")
        user.act("click", "Button", "Save")

    assert "key Enter" not in lines(user.plan(task))


def test_a_key_in_another_app_or_on_the_next_page_is_no_step(user):
    def task(run):
        user.at("add")
        user.fill("Name")
        user.act("click", "Button", "Save")
        user.at("list") if run % 2 else setattr(user, "view", View("Terminal"))
        user.act("key", key="Enter")

    assert lines(user.plan(task))[-1] == "click Save"


def test_choices_are_slots_and_one_that_never_varies_is_the_default(user):
    def task(run):
        user.at("add")
        user.fill("Name")
        for field, option in (("Team", ("Red", "Blue")[run % 2]), ("Land", "Peru")):
            user.act("click", "ComboBox", field)
            user.act("click", "MenuItem", option, field=field)
        user.act("click", "RadioButton", ("Small", "Large")[run % 2], group="Size")
        user.act("click", "CheckBox", "Post me news", checked=True)
        user.act("click", "Button", "Save")

    plan = user.plan(task)
    defaults = {slot.name: slot.default for slot in plan.slots}
    assert defaults == {"name": "", "team": "", "land": "Peru", "size": "", "post_me_news": "no"}
    assert plan.required_slots() == ["name", "team", "size"]
    assert next(step.context for step in plan.steps if step.target == "{size}") == Context(group="Size")


def test_a_row_that_varies_is_a_slot_and_a_dialog_that_closes_is_expected(user):
    def task(run):
        user.at("list")
        user.act("click", "Button", "Edit", row=NAMES[run])
        user.fill("Phone", dialog=NAMELESS)
        user.act("click", "Button", "Apply", dialog=NAMELESS)

    plan = user.plan(task)
    assert (plan.steps[0].context, plan.required_slots()) == (Context(row="{row}"), ["row", "phone"])
    assert plan.steps[-1].expect == Expectation("club.test/list", closes=True)
    assert not [name for name in NAMES if f'"{name}"' in to_json(plan)]


@pytest.mark.parametrize(
    ("after", "expect"),
    [
        (lambda run: ("add", "Thank you"), Expectation("club.test/add", title="Thank you")),
        (lambda run: ("add", f"Thanks, {NAMES[run]}"), Expectation("club.test/add")),
        (lambda run: (f"people/{NAMES[run]}", "Club"), Expectation("club.test/people/{id}")),
    ],
)
def test_only_what_all_runs_share_is_expected(user, after, expect):
    def task(run):
        user.at("add")
        user.fill("Name")
        user.fill("Email")
        user.act("click", "Button", "Create")
        user.at(*after(run))

    assert user.plan(task).steps[-1].expect == expect


def test_the_address_bar_and_a_confirm_are_no_steps(user):
    def task(_):
        user.at("elsewhere")
        user.fill("Address and search bar", browser_ui=True)
        user.act("key", "TextField", "Address and search bar", "Enter", browser_ui=True)
        user.at("add")
        user.fill("Name")
        user.act("click", "Button", "Save")
        user.act("click", "Button", "OK", browser_ui=True)

    plan = user.plan(task)
    assert (plan.start_url, lines(plan)) == ("https://club.test/add", ["click Name", "type {name}", "click Save"])


def test_a_plan_and_its_template_are_private_and_replace_nothing(simulated, tmp_path):
    plan, rows = tmp_path / "plan.json", tmp_path / "rows.csv"
    routine = simulated.json("routines")["routines"][0]["id"]
    simulated.ok("plan", routine, "-o", plan, "--template", rows)
    slots = [slot["name"] for slot in json.loads(plan.read_text())["slots"]]
    assert rows.read_text() == ",".join(slots) + "\n"
    assert {path.stat().st_mode & 0o777 for path in (plan, rows)} == {0o600}
    assert "has no row below its header" in dayfold("replay", plan, "--rows", rows).err
    assert "may hold your edits" in simulated.refused("plan", routine, "-o", tmp_path / "new.json", "--template", rows)
    assert not (tmp_path / "new.json").exists()


@pytest.mark.parametrize(
    ("cells", "page", "row"),
    [
        (lambda run: ("1 May", NAMES[run]), lambda run: "list", "{row}"),
        (lambda run: ("1 May", "Rent"), lambda run: "list", "1 May | Rent"),
        (lambda run: ("1 May", "Rent"), lambda run: f"edit/{run + 1}", "{row}"),
        (lambda run: (), lambda run: "list", "{row}"),
        (lambda run: (), lambda run: "edit/***", "{row}"),
        (lambda run: (), lambda run: "edit/7", "1 May"),
    ],
    ids=["other cells", "the same cells", "other pages", "an old capture", "scrubbed ids", "one page"],
)
def test_a_row_is_fixed_only_if_the_runs_show_that_it_was_the_same(user, cells, page, row):
    def task(run):
        user.at("list")
        user.act("click", "Button", "Edit", row="1 May", cells=cells(run))
        user.at(page(run))
        user.fill("Amount")
        user.act("click", "Button", "Save")

    assert user.plan(task).steps[0].context.row == row


def test_each_checkbox_that_a_run_changed_is_a_slot_and_one_that_was_put_back_is_not(user):
    def task(run):
        user.at("add")
        user.fill("What")
        user.fill("Amount")
        for name in [["Bo"], ["Cy"], ["Bo", "Di"], [], ["Ed", "Ed"]][run]:
            user.act("click", "CheckBox", name, checked=True)
        user.act("click", "Button", "Save")

    assert sorted(slot.name for slot in user.plan(task).slots) == ["amount", "bo", "cy", "di", "what"]


@pytest.mark.parametrize("row", ["Rent", ""], ids=["rows are known", "only names are"])
def test_adding_and_editing_through_one_dialog_are_two_routines(user, row):
    user.at("list")
    for is_new in [True, False, False, True, True, False, True, False]:
        user.act("click", "Button", "Another" if is_new else "Open", row="" if is_new else row)
        for label in ("Name", "Town", "Phone"):
            user.fill(label, dialog=NAMELESS)
        user.act("click", "Button", "Create" if is_new else "Save", dialog=NAMELESS)
        user.now += 300 * SECOND
    ends = [(len(each.runs), each.steps[0].target, each.steps[-1].target) for each in mine(user.actions)]
    assert sorted(ends) == [(4, "Another", "Create"), (4, "Open", "Save")]


def test_a_slot_is_named_after_its_field_and_a_routine_after_what_it_does(user):
    def task(run):
        user.at("", "Moneybox - Overview - flat")
        user.act("click", "Button", "Add a bill")
        user.fill("Amount")
        user.act("click", "ComboBox", "Payer", beside="Press Enter to submit form")
        user.act("click", "MenuItem", NAMES[run], field="Payer")
        user.act("click", "Button", "Submit")

    plan = user.plan(task)
    assert ([slot.name for slot in plan.slots], plan.name.partition(",")[0]) == (["amount", "payer"], "Add a bill")


def test_a_drop_down_with_no_name_is_known_by_its_option(user):
    def task(run):
        user.at("add")
        user.fill("Title")
        user.act("click", "ComboBox", beside=NAMELESS)
        user.act("click", "Link", NAMES[run], link="club.test/list?")
        user.act("click", "Group")
        user.act("click", "Button", "Save")

    plan = user.plan(task)
    assert (plan.version, lines(plan)[2:5]) == (3, ["click the drop-down that has {link}", "click {link}", "click?"])
