"""What varies between runs is a slot, a choice is one step, and a routine is named for what it does."""

import pytest
from msgspec.structs import replace

from dayfold.events.model import View
from dayfold.projections.recognise.element_context import ElementContext, encode_context
from dayfold.projections.routines.mining.labels import target_among
from dayfold.projections.routines.mining.requests import Description, ranked

PEOPLE = ["Ann Lee", "Bob Ray", "Cy Dunn", "Di Fox", "Ed Orr"]


def context(**parts):
    return encode_context(ElementContext(**parts))


def outline(routine):
    return [(step.op, step.target + "?" * step.optional) for step in routine.steps]


def admin(title, path):
    return View("Chromium", f"{title} | Django site admin - Chromium", "127.0.0.1", f"http://127.0.0.1:8000/{path}")


@pytest.mark.parametrize("opening", [[], ["Members"]])
@pytest.mark.parametrize("rows", [2, 5])
@pytest.mark.parametrize("label", ["{}", "Edit {} now"])
def test_a_row_that_recurs_is_a_slot(person, opening, rows, label):
    listing = admin("Select member", "member")
    for name in person.dice.sample(PEOPLE[:rows] * 4, 4 * rows):
        form = admin(f"{name} | Change member", f"member/{PEOPLE.index(name) + 1}/change")
        for link in (*opening, label.format(name)):
            person.move(listing, "AXLink", link)
        person.move(form, "AXTextField", "Phone:", "text")
        person.move(form, "AXButton", "Save")
    [routine] = person.routines()
    assert (len(routine.runs), routine.name) == (4 * rows, "Change member, in Django site admin")
    assert [step.target for step in routine.steps] == [*opening, label.format("{link}"), "Phone:", "Phone:", "Save"]
    assert not any(step.optional for step in routine.steps)


def test_a_stray_click_after_one_row_does_not_make_the_pick_optional(person):
    view = person.page("crm.example")
    for name in PEOPLE:
        person.move(view, "AXLink", "Members")
        person.move(view, "AXLink", name)
        if name == PEOPLE[0]:
            person.act(view, "click")
        person.move(view, "AXTextField", "Phone", "text")
        person.move(view, "AXButton", "Save")
    assert [target for _, target in outline(*person.routines())] == ["Members", "{link}", "Phone", "Phone", "Save"]


def test_a_row_that_is_named_twice_in_each_run_is_still_one_routine(person):
    view = person.page("crm.example")
    for name in person.dice.sample(PEOPLE * 4, 20):
        person.move(view, "AXLink", name)
        person.move(view, "AXButton", f"Edit {name}")
        person.move(view, "AXTextField", "Phone", "text")
        person.move(view, "AXButton", "Save")
        person.wait(200)
    assert person.found() == [(20, ["{link}", "Edit {button}", "Phone", "Save"])]


@pytest.mark.parametrize(
    ("names", "target"),
    [
        (["Select Ann Lee for an action", "Select Bo for an action"] * 2, "Select {link} for an action"),
        (["Ann Lee", "Ann Ray", "Bo Lee"], "{link}"),
        (["Open", "Open all"] * 2, "{link}"),
        (["田中を編集", "佐藤を編集", "鈴木を編集"], "{link}を編集"),
        (["Order 7 of 2024", "Order 8 of 2024"], "Order {number} of 2024"),
        (["Save"] * 19 + ["Help"], "Save"),
    ],
)
def test_the_slot_is_the_part_that_varies(names, target):
    assert target_among(names, "AXLink")[0] == target


def test_choices_by_mouse_and_by_keyboard_are_the_same_steps(person):
    view = person.page("crm.example")
    for run, team in enumerate(["Sales", "Legal", "Sales", "Support", "Sales", "Legal"]):
        size, paid = ["Small", "Large"][run % 2], run < 4
        person.move(view, "AXTextField", "Name", "text")
        if run < 3:
            person.move(view, "AXComboBox", "Team")
            person.move(view, "AXMenuItem", team)
            person.act(view, "click", "AXRadioButton", size, context=context(group="Size"))
            person.move(view, "AXCheckBox", "Paid")
            person.move(view, "AXButton", "Save")
            continue
        person.act(view, "key", key="Tab")
        person.act(view, "key", "AXComboBox", "Team", key="ArrowDown", context=context(option=team))
        person.act(view, "key", key="Tab")
        person.act(view, "key", "AXRadioButton", size, key="ArrowDown", context=context(group="Size"))
        if paid:
            person.act(view, "key", "AXCheckBox", "Paid", key="Space")
        person.act(view, "key", "AXButton", "Save", key="Enter")
    [routine] = person.routines()
    assert outline(routine)[2:] == [("choose", "Team"), ("choose", "Size"), ("choose", "Paid?"), ("click", "Save")]
    assert [step.options for step in routine.steps[2:5]] == [["Sales", "Legal", "Support"], ["Small", "Large"], []]
    assert [len(step.actions) for step in routine.steps] == [6, 6, 6, 6, 4, 6]
    assert [each.label for each in routine.steps[2].actions[1]] == ["Team", "Legal"]


@pytest.mark.parametrize("sizes", [["Small", "Large", "Huge"] * 3, ["Small"] * 4 + ["Large"], ["Small"] * 4])
def test_radio_buttons_without_a_group_are_one_choice(person, sizes):
    view = person.page("crm.example")
    for size in sizes:
        person.move(view, "AXTextField", "Name", "text")
        person.move(view, "AXRadioButton", size)
        person.move(view, "AXButton", "Save")
    [routine] = person.routines()
    assert outline(routine)[2:] == [("choose", ""), ("click", "Save")]
    assert routine.steps[2].options == list(dict.fromkeys(sizes))


@pytest.mark.parametrize("clicks_first", [False, True])
@pytest.mark.parametrize("source", ["crm.example", "sheets.example"])
def test_a_copy_in_another_tab_keeps_its_own_page(person, source, clicks_first):
    form, other = person.page("crm.example"), person.page(source, "list")
    for _ in range(5):
        for field in ("Name", "Email"):
            steps = [(other, "copy"), (form, "click", "AXTextField", field)]
            for step in [*steps[:: -1 if clicks_first else 1], (form, "paste")]:
                person.act(*step)
        person.move(form, "AXButton", "Save")
    [routine] = person.routines()
    assert [len(run.actions) for run in routine.runs] == [7] * 5
    assert [(step.target, step.url_template) for step in routine.steps if step.op == "copy"] == [
        ("", f"{source}/list")
    ] * 2
    assert [step.target for step in routine.steps if step.op == "paste"] == ["Name", "Email"]


@pytest.mark.parametrize("known", [{}, {"context": context(row_from="New item", checked=False)}])
def test_a_control_without_a_name_may_end_a_run(person, known):
    view = person.page("todo.example")
    for _ in range(5):
        person.move(view, "AXLink", "All")
        person.move(view, "AXTextField", "New item", "text", "key")
        person.act(view, "click", "AXCheckBox", **known)
        person.wait(10)
    [routine] = person.routines()
    assert (len(routine.runs), outline(routine)[0], outline(routine)[-1]) == (5, ("click", "All"), ("choose", ""))


@pytest.mark.parametrize(
    ("title", "last", "name"),
    [
        ("Add member | Club admin", "Save", "Add member, in Club admin"),
        ("Open invoices | Club admin", "Remind", "Open invoices, then Remind, in Club admin"),
        ("Form | Club admin", "Save", "Form: fill in Name, then Save, in Club admin"),
    ],
)
def test_a_name_says_what_the_routine_does(person, title, last, name):
    home = View("Firefox", "Home | Club admin — Mozilla Firefox", "127.0.0.1", "http://127.0.0.1/")
    form = replace(home, title=f"{title} — Mozilla Firefox", url="http://127.0.0.1/form")
    for _ in range(3):
        person.move(home, "AXLink", "home")
        person.move(form, "AXTextField", "Name:", "text")
        person.move(form, "AXButton", last)
    assert [routine.name for routine in person.routines()] == [name]


def test_routines_on_one_page_have_different_names(person):
    person.shuffle(["Start Name: Team: Rank: Save", "Start Name: Code: Town: Area: Save"] * 6, 200)
    person.actions = [replace(each, view=admin("Club records", "")) for each in person.actions]
    assert len({routine.name for routine in person.routines()}) == len(person.routines()) == 2


ROUTINES = [
    Description("Add member, in Club admin", ["club.example/member/add"], ["Add", "Name:", "Email:", "Team:", "Save"]),
    Description("Change member, in Club admin", ["Select member to change"], ["Members", "Phone:", "Save"]),
    Description("Add expense, in Club admin", ["club.example/expense/add"], ["Add", "Amount:", "q3_costCentre"]),
    Description("会員を追加, in 管理", [], ["氏名"]),
    Description("Rechnung prüfen, in Buchhaltung", [], ["Freigeben"]),
]


@pytest.mark.parametrize(
    ("asked", "best"),
    [
        ("please register Ann Lee as a new member of the legal team", [0]),
        ("update a member's phone number", [1]),
        ("add these three expenses the way I usually do on Fridays", [2]),
        ("members", [0, 1]),
        ("update Ann's phone number", [1]),
        ("file my expenses", [2]),
        ("cost centre", [2]),
        ("新しい会員を追加して", [3]),
        ("die Rechnungen prufen", [4]),
        ("add a flight to Paris", []),
        ("delete a member", []),
        ("email the weather report to my sister", []),
    ],
)
def test_a_request_finds_its_routine_or_none(asked, best):
    assert [fit.place for fit in ranked(asked, ROUTINES) if fit.is_good] == best
