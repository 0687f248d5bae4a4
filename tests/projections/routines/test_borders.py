"""Tasks that share steps, branch and follow each other are told apart by the structure of the log."""

import pytest
from msgspec.structs import replace
from task_mixes import Mix, f_score

from dayfold.projections.routines.mining import tokens
from dayfold.projections.routines.mining.routine import mine

SEEDS = range(4)
FOUR_TASKS = [
    "Tree Folder Title: Notes: X Close",
    "Expand Node Rename Label: X Remark: X",
    "Owner: Purpose: Scope: Budget: Deadline: X Close",
    "Picker Unit Browse Team Menu Role Add Row X",
]


def scripts(person):
    """Each routine as its number of runs and its clicks, with a mark on those that are optional."""
    return sorted(
        (len(routine.runs), " ".join(step.target + "?" * step.optional for step in routine.steps if step.op == "click"))
        for routine in person.routines()
    )


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("runs", [5, 30])
@pytest.mark.parametrize("closing", ["Save", "Übernehmen", "適用"])
def test_tasks_that_share_a_closing_button_stay_apart(people, seed, runs, closing):
    person = people(seed)
    tasks = [task.replace("X", closing) for task in FOUR_TASKS]
    person.shuffle(tasks * runs)
    assert scripts(person) == sorted((runs, task.replace(":", "")) for task in tasks)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("apart", [3, 300])
def test_optional_sections_at_the_start_make_one_routine(people, seed, apart):
    person = people(seed)
    drink = "Drink Tea Choose Start"
    person.shuffle(
        [drink] * 16 + [f"Sugar Less Set {drink}"] * 26 + [f"Cup Lid Keep Sugar Less Set {drink}"] * 18, apart
    )
    assert scripts(person) == [(60, "Cup? Lid? Keep? Sugar? Less? Set? Drink Tea Choose Start")]
    assert [step.section for step in person.routines()[0].steps] == [1, 1, 1, 2, 2, 2, 0, 0, 0, 0]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("branches", ["Records New Code: Area: Town: OK|Cancel", "OK|Cancel"])
def test_a_retried_login_and_its_branches_are_one_routine(people, seed, branches):
    person = people(seed)
    usual, other = branches.split("|")
    shared = "" if "Records" in usual else "Records New Code: Area: Town: "
    person.shuffle(
        ["User: Password: Confirm " * person.dice.randint(1, 3) + shared + end for end in [usual] * 69 + [other] * 27]
    )
    [routine] = person.routines()
    assert (len(routine.runs), {run.first.label for run in routine.runs}) == (96, {"User"})
    assert {run.last.label for run in routine.runs} == {"OK", "Cancel"}
    assert (routine.steps[0].target, routine.steps[0].repeats) == ("User", (1, 3))
    if not shared:
        cancel, records = (
            next(step for step in routine.steps if step.target == name) for name in ("Cancel", "Records")
        )
        assert (cancel.instead_of, records.instead_of) == ([records.section], [cancel.section])


@pytest.mark.parametrize("steps", [1, 2, 3, 4])
@pytest.mark.parametrize("apart", [3, 300])
def test_an_abandoned_start_is_left_out(person, steps, apart):
    task = "Orders New Item: Amount: Address: Finish"
    person.shuffle([task] * 3, apart)
    person.shuffle([" ".join(task.split()[:steps])], 1800)
    person.shuffle([task] * 3, apart)
    [routine] = person.routines()
    assert [len(run.actions) for run in routine.runs] == [9] * 6


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("runs", [4, 5])
def test_tasks_from_one_home_page_stay_apart_in_few_runs(people, seed, runs):
    person = people(seed)
    tasks = ["Start Neu Name: Ort: Weiter", "Start Neu Titel: Betrag: Art: Weiter", "Start Liste Suche: Treffer Weiter"]
    person.shuffle(tasks * runs)
    assert scripts(person) == sorted((runs, task.replace(":", "")) for task in tasks)


def test_forms_with_fields_of_the_same_names_stay_apart(person):
    for path, own in [("members", "Team"), ("suppliers", "Tax number")] * 2 + [
        ("suppliers", "Tax number"),
        ("members", "Team"),
    ] * 3:
        person.move(person.page("crm.example", ""), "AXLink", "Home")
        person.move(person.page("crm.example", ""), "AXLink", "Add")
        for field in ("Name", "Email", own):
            person.move(person.page("crm.example", f"{path}/add"), "AXTextField", field, "text")
        person.move(person.page("crm.example", f"{path}/add"), "AXButton", "Save")
    assert scripts(person) == [(5, "Home Add Name Email Tax number Save"), (5, "Home Add Name Email Team Save")]


def test_generated_mixes_are_mined_well():
    mixes = [Mix(seed) for seed in range(30)]
    assert sum(f_score(mix.runs, mine(mix.actions)) for mix in mixes) >= 0.9 * len(mixes)


@pytest.mark.parametrize("runs", [4, 20])
@pytest.mark.parametrize(
    "tasks",
    [
        ["Start Neu Name: Ort: Weiter", "Start Neu Titel: Betrag: Weiter", "Start Liste Suche: Treffer Weiter"],
        ["Start Neu Name: Ort: Anlegen", "Start Liste Treffer Entfernen Ja"],
        ["Waren Neu Name: Menge: Weiter", "Kunden Ändern Ort: Weiter"],
    ],
)
def test_tasks_that_strictly_take_turns_stay_apart(person, runs, tasks):
    for task in tasks * runs:
        person.shuffle([task])
    assert scripts(person) == sorted((runs, task.replace(":", "")) for task in tasks)


def test_packing_a_long_history_changes_nothing(monkeypatch):
    actions = [replace(action, machine=str(seed)) for seed in (1, 3) for action in Mix(seed).actions]
    whole = mine(actions)
    monkeypatch.setattr(tokens, "_PACK", 7)
    monkeypatch.setattr(tokens, "_UNPACKED", 21)
    assert mine(actions) == whole != []
