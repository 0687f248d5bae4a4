"""Approving a plan at a terminal, and an agent that runs it over MCP."""

import json
import os
import subprocess

import pytest
from browser import chromium_path
from captures import NINE
from running import COMMAND, dayfold, tool_json

from dayfold.adapters.system.folders import replay_folder

FORM = """<title>Add a bill</title><form method=post action=/done><label>What <input name=what></label>
<label>Amount <input name=amount></label><button type=button>Delete all</button><button>{}</button></form>"""
ROWS = [{"what": "Soap", "Amount": "3"}, {"what": "Rent", "amount": "700"}]


def at_terminal(*arguments, typed):
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    os.write(ours, typed)
    done = subprocess.run([*COMMAND, *map(str, arguments)], stdin=theirs, stdout=theirs, stderr=theirs, timeout=120)
    shown = os.read(ours, 100_000).decode()
    for each in (ours, theirs):
        os.close(each)
    return done.returncode, shown


@pytest.fixture
def bills(site, capture, cli):
    """The id of a routine that was recorded on the site's form."""
    chromium_path()
    site.pages["/form"] = FORM.format("Save")
    for start in range(NINE, NINE + 4000, 1000):
        capture.stay(start, 60, "Google Chrome", "Add a bill", f"http://{site.host}/form")
        for at, name in ((1, "What"), (11, "Amount")):
            capture.click(start + at, name, "AXTextField")
            capture.type(start + at + 1, "typed")
        capture.click(start + 21, "Save")
    return cli.json("routines")["routines"][0]["id"]


def approve(cli, *arguments, typed=b"y\n"):
    return at_terminal("replay", *cli.flags, *arguments, "--approve", typed=typed)


async def refusal(client, name, **arguments):
    result = await client.call_tool(name, arguments)
    assert result.is_error
    return result.content[0].text


def test_from_a_request_in_words_to_rows_in_the_app_with_a_guard_that_is_repaired(site, cli, bills):
    status, shown = approve(cli, bills)
    assert (status, "type {amount}" in shown, "It could submit." in shown) == (0, True, True)
    site.pages["/form"] = FORM.format("Store it")

    async def talk(client):
        [routine] = (await tool_json(client, "get_routines", match="add these two bills the way I usually do"))[
            "routines"
        ]
        assert (await tool_json(client, "run_routine", id=routine["id"], rows=ROWS, wait=0))["status"] == "running"
        told = await tool_json(client, "steer_run")
        assert (told["reason"], told["address"], told["can_resume"]) == ("not_found", f"http://{site.host}/form", True)
        assert "under way" in await refusal(client, "run_routine", id=bills, rows=ROWS)
        number = {each["name"]: each["control"] for each in told["controls"]}
        told = await tool_json(client, "steer_run", action="resume", control=number["Store it"])
        assert (told["status"], told["rows_done"]) == ("done", 2)

        told = await tool_json(client, "run_routine", id=bills, rows=ROWS)
        assert "has no control" in await refusal(client, "steer_run", action="resume", control=9)
        told = await tool_json(client, "steer_run", action="resume", control=number["Delete all"])
        assert told["reason"] == "not_allowed"
        told = await tool_json(client, "steer_run", action="cancel")
        assert (told["status"], told["rows_done"], told["can_resume"]) == ("cancelled", 0, False)

    cli.with_mcp(talk, "--allow=replay")
    assert site.posts == [{"what": "Soap", "amount": "3"}, {"what": "Rent", "amount": "700"}]
    assert site.visits.count("/form") == 3


def test_a_plan_that_is_not_approved_or_was_altered_does_not_run(site, cli, bills):
    assert "at a terminal" in cli.refused("replay", bills, "--approve")
    assert approve(cli, bills, typed=b"\n")[0] == 1

    async def talk(client):
        assert "not approved" in await refusal(client, "run_routine", id=bills, rows=ROWS)
        approve(cli, bills, "--allow=send")
        assert "may submit" in await refusal(client, "run_routine", id=bills, rows=ROWS)
        [file] = replay_folder("approved").iterdir()
        kept = file.read_text()
        for old, new in (('"send"', '"submit"'), ("/form", "/other")):
            file.write_text(kept.replace(old, new))
            assert "altered" in await refusal(client, "run_routine", id=bills, rows=ROWS)
        cli.ok("replay", bills, "--revoke")
        assert "not approved" in await refusal(client, "run_routine", id=bills, rows=ROWS)

    async def without_the_flag(client):
        assert {"run_routine", "steer_run"}.isdisjoint(each.name for each in (await client.list_tools()).tools)
        assert "--allow replay" in await refusal(client, "run_routine", id=bills, rows=ROWS)

    cli.with_mcp(talk, "--allow=replay")
    cli.with_mcp(without_the_flag)
    assert site.visits == []


def test_a_step_that_cannot_be_replayed_is_handed_over_and_an_agent_uploads_no_file_of_its_choice(
    site, cli, saved, capture
):
    chromium_path()
    capture.stay(NINE, 20)
    site.pages["/form"] = FORM.format("Save") + "<button onclick=\"note('icon')\"><svg width=9 height=9></svg></button>"
    by_hand = ("click", "button", "", {"not_replayable": "its element has no name"})
    plan = site.plan(("type", "textbox", "What", "what"), by_hand, ("click", "button", "Save")) | {"id": "mine"}
    told = json.loads(dayfold("replay", saved(plan), "--slot=what=Soap", "--allow=submit", "--headless").out)
    assert (told["reason"], told["steps_done"], told["resume"], site.posts) == ("manual_step", [1], None, [])
    approve(cli, saved(plan))
    approve(cli, saved(site.plan(("upload", "button", "File", "file")) | {"id": "upload"}))

    async def talk(client):
        assert (await tool_json(client, "run_routine", id="mine", rows=[{"what": "Soap"}]))["reason"] == "manual_step"
        assert (await tool_json(client, "steer_run", action="resume"))["rows_done"] == 1
        assert "only files in" in await refusal(client, "run_routine", id="upload", rows=[{"file": __file__}])

    cli.with_mcp(talk, "--allow=replay")
    assert site.posts == [{"what": "Soap"}]
