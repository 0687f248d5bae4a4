import json
from datetime import date, timedelta

import pytest
from captures import DAY, NINE
from running import Cli, tool_json

from dayfold import ActivityLog
from dayfold.adapters.queries import mining
from dayfold.adapters.simulator import simulate
from dayfold.projections.routines.mining.routine import tasks_among
from dayfold.projections.routines.plans.plan import load_plan

SECRET = "Zanzibar"


def fill_form(capture, start, fields=("Full name", "Email")):
    for index, name in enumerate([*fields, "Save"]):
        when = start + 4 * index
        capture.snapshot(when, "Google Chrome", "New customer", "https://crm.example/new")
        capture.click(when + 0.1, name, "AXButton" if name == "Save" else "AXTextField")
        if name != "Save":
            capture.type(when + 1, SECRET)


def test_the_planted_routines_are_recovered_and_nothing_else(simulated, corpus):
    def inputs(step):
        if step["op"] == "choose":
            return [("click", step["target"]), ("click", *step["options"])]
        return [(step["op"].replace("type", "text"), step["target"] * (step["op"] == "click"))]

    found = {
        tuple(each for step in routine["steps"] if not step.get("optional") for each in inputs(step)): routine[
            "occurrences"
        ]
        for routine in simulated.json("routines")["routines"]
    }
    assert found == {planted.steps: planted.runs for planted in corpus[1].routines}


def test_a_request_finds_its_routine_with_as_many_runs_as_asked(simulated):
    [routine] = simulated.json("routines", "--match", "enter a new customer called Ann", "--runs", "7")["routines"]
    assert (routine["name"], routine["matched"]) == (
        "New customer from Microsoft Excel, in Fennloom CRM",
        ["new", "customer"],
    )
    assert (len(routine["evidence"]["runs"]), routine["evidence"]["omitted_runs"]) == (7, routine["occurrences"] - 7)
    assert "no routine fits" in simulated("routines", "--match", "book a flight").err


def test_simulated_noise_holds_no_routine(tmp_path):
    simulate(tmp_path / "noise.sqlite", days=3, last_day=date(2026, 5, 7), tree_size=12, routines=False)
    cli = Cli(tmp_path / "noise.sqlite", tmp_path / "store.sqlite")
    assert cli.json("routines")["routines"] == []
    assert "no task was done three times" in cli("routines").err


def test_ids_hold_in_any_window_and_name_a_plan(simulated, corpus):
    ids = {each["name"]: each["id"] for each in simulated.json("routines")["routines"]}
    for day in corpus[1].days[:2]:
        own = {each["name"]: each["id"] for each in simulated.json("routines", "--day", day)["routines"]}
        assert own
        assert own.items() <= ids.items()
    for name, routine_id in ids.items():
        assert load_plan(simulated.ok("plan", routine_id)).name == name
    assert routine_id in simulated.ok("routines")
    assert simulated.json("routines", "--limit=1")["omitted"] == {"routines": 2}


def test_a_plan_holds_slots_and_no_typed_text(cli, capture, tmp_path):
    for run in range(3):
        fill_form(capture, NINE + 20 * run)
    [routine] = cli.json("routines")["routines"]
    assert routine["evidence"]["runs"][0]["event_ids"] == "1..5"
    file = tmp_path / "plan.json"
    assert cli.ok("plan", routine["id"], "-o", file) == ""
    assert load_plan(file.read_text()).required_slots() == ["full_name", "email"]
    assert SECRET not in file.read_text() + json.dumps(routine)
    assert "exists" in cli.refused("plan", routine["id"], "-o", file)
    assert cli.ok("plan", routine["id"], "-f", "script") == (
        "open https://crm.example/new\nclick Full name\ntype {full_name}\nclick Email\ntype {email}\nclick Save\n"
    )
    with ActivityLog(cli.db, store=cli.store) as log:
        assert log.routines()["routines"] == [routine]
        assert load_plan(log.plan(routine["id"]).to_json()) == load_plan(file.read_text())


def test_one_demonstration_makes_a_plan_and_says_what_cannot_be_replayed(cli, capture):
    fill_form(capture, NINE)
    capture.click(NINE + 12)
    capture.stay(NINE + 12, 60, "Google Chrome", "New customer", "https://crm.example/new")
    result = cli("plan", "f-0001", "--day", DAY)
    plan = load_plan(result.out)
    assert [step.target for step in plan.steps] == ["Full name", "Full name", "Email", "Email", "Save", ""]
    assert "cannot replay step 6 (click after 'Save'): its element has no name" in result.err
    assert load_plan(cli.ok("plan", plan.id)) == plan


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["plan", "r-12345678"], "no routine has the id"),
        (["plan", "nonsense"], "dayfold routines"),
        (["routines", "--limit=0"], "limit must be"),
        (["routines", "--runs=-1"], "runs must be"),
        (["routines", "--match= ?"], "no word to look for"),
        (["routines", "--days=0"], "days must be"),
    ],
)
def test_mistakes_are_refused(cli, arguments, cause):
    assert cause in cli.refused(*arguments)


def test_mcp_hands_out_routines_and_plans_in_pages(cli, capture):
    fields = [f"Question {chr(65 + index // 26)}{chr(97 + index % 26)}" for index in range(200)]
    for run in range(3):
        fill_form(capture, NINE + 1000 * run, fields)

    async def talk(client):
        [routine] = (await tool_json(client, "get_routines"))["routines"]
        pages = [await tool_json(client, "get_routines", id=routine["id"])]
        while offset := pages[-1]["page"].get("next_offset"):
            pages.append(await tool_json(client, "get_routines", id=routine["id"], offset=offset))
        return routine, pages, await client.call_tool("get_routines", {"id": "r-0"})

    routine, pages, refusal = cli.with_mcp(talk)
    assert (routine["occurrences"], len(routine["steps"]) + routine.get("omitted_steps", 0)) == (3, 401)
    assert len(pages) > 1
    assert [step for page in pages for step in page["steps"]] == cli.json("plan", routine["id"])["steps"]
    assert refusal.is_error
    assert "no routine has the id" in refusal.content[0].text


def test_a_long_history_is_mined_once_and_follows_new_and_erased_rows(cli, capture, monkeypatch):
    day = 86_400
    for back in range(16, 0, -1):
        fill_form(capture, NINE - back * day)
    fill_form(capture, NINE)
    mined = []
    monkeypatch.setattr(mining, "tasks_among", lambda actions: mined.append(1) or tasks_among(actions))
    with ActivityLog(cli.db, store=cli.store, tz="UTC") as log:
        assert [each["occurrences"] for each in log.routines()["routines"]] == [17]
        fill_form(capture, NINE + 600)
        for run in range(3):
            fill_form(capture, NINE + 1200 + 200 * run, ("Street", "Town", "Country"))
        kept = log.routines()["routines"]
        assert ([each["occurrences"] for each in kept], len(mined)) == ([18, 3], 1)
        assert cli.json("routines")["routines"] == kept
        cli.ok("forget", "--day", date.fromisoformat(DAY) - timedelta(3))
        assert [each["occurrences"] for each in log.routines()["routines"]] == [17, 3]
