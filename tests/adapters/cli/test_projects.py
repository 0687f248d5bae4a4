"""Suggestions, answers and the timesheet that comes of them."""

import csv
import io
import json

import pytest
from running import Cli, tool_json
from sorting import ALL_DAYS, ESSAY, FIRST_DAY, PLAN, PRIVATE_SEARCH, YIELDS, Desk

from dayfold import ActivityLog

NONE = "(no project)"
ORCHARD, TIDES = ["Harvest plan.docx", "Yields.xlsx"], ["Tides essay.docx", "moon.pdf"]


def word(name):
    return "WINWORD.EXE", f"{name}.docx - Word"


def test_windows_that_are_used_together_are_a_group_and_an_inbox_is_in_none(desk):
    answer = desk.cli.json("projects", "suggest")
    assert [(each["name"], each["minutes"]) for each in answer["suggestions"]] == [
        ("Harvest plan", 60),
        ("Tides essay", 40),
    ]
    assert desk.groups() == [ORCHARD, TIDES]
    assert {each["category"]: each["minutes"] for each in answer["ungrouped"]} == {
        "entertainment": 20,
        "mail and chat": 14,
        "other": 1,
    }
    assert answer == desk.cli.fresh().json("projects", "suggest")
    assert desk.groups("--app=Word") == [ORCHARD[:1], TIDES[:1]]
    assert "1:00  Harvest plan  [s-" in desk.cli.ok("projects", "suggest")


def test_a_rare_word_joins_two_subjects_that_never_met_and_names_them(desk):
    for day, name in enumerate(["GEO204 reading", "Final draft", "Exam GEO204", "Final report"], 1):
        desk.sit(day, 0, (word(name), 30 - day))
    assert desk.groups()[1] == ["GEO204 reading.docx", "Exam GEO204.docx"]
    assert desk.suggestions()[1]["name"] == "GEO204"
    assert ["Final draft.docx"] in desk.groups()


def test_an_answer_moves_its_minutes_in_the_past_and_the_future_and_changes_nothing_measured(desk):
    def measured():
        return desk.cli.day(), desk.cli.json("summary", "--by=project", *FIRST_DAY), desk.cli.ok("export", *FIRST_DAY)

    before, (first, second) = measured(), desk.suggestions()
    assert desk.assign("Orchard", "--suggestion", first["id"])["minutes"] == 62
    assert measured() == before
    desk.sit(0, 5, (ESSAY, 5), (word("Letter"), 5), (ESSAY, 5), (word("Letter"), 5))
    # The id outlasts both the other answer and the new rows.
    assert desk.assign("Sea", "--suggestion", second["id"])["subjects"] == TIDES
    desk.sit(9, 0, (YIELDS, 7))
    desk.cli.ok("rebuild")
    assert desk.minutes() == {"Orchard": 69, "Sea": 55, NONE: 38}
    assert desk.cli.json("summary", "--project=orchard", *FIRST_DAY)["wall_minutes"] == 60
    assert "list them again" in desk.cli.refused("projects", "assign", "Sea", "--suggestion=s-00000000000")


def test_a_group_says_which_known_project_it_probably_belongs_to(desk):
    desk.assign("Orchard", "--suggestion", desk.suggestions()[0]["id"])
    desk.sit(7, 0, *[(YIELDS, 3), (word("Frost"), 5)] * 3)
    desk.sit(8, 0, (word("Harvest workers"), 10))
    desk.sit(9, 0, (word("Map of the orchard"), 9))
    desk.sit(10, 0, (word("Poem"), 8))
    groups = desk.suggestions("--from=2026-05-14", "--to=2026-05-20")
    probably = {each["subject"].split()[0]: group.get("probably") for group in groups for each in group["subjects"]}
    assert probably == {"Frost.docx": "Orchard", "Harvest": "Orchard", "Map": "Orchard", "Poem.docx": None}


def test_subjects_filters_ranges_and_none_of_which_the_later_wins(desk):
    assert desk.assign("Writing", "--app=Word")["minutes"] == 64 + 18 + 12
    moved = desk.assign("Sea", "--subject", "tides ESSAY.docx", "--subject=moon.pdf")
    assert [(each["from"], each["minutes"]) for each in moved["moves"]] == [("Writing", 36), (NONE, 4)]
    assert desk.assign("none", "--subject=Yields.xlsx")["minutes"] == 16
    assert desk.assign("Sea", *FIRST_DAY, "--from=09:00", "--to=09:10")["minutes"] == 10
    assert desk.minutes() == {"Sea": 50, "Writing": 34, NONE: 51}
    assert desk.groups() == []
    assert desk.cli.json("projects", "undo")["minutes"] == 10
    assert desk.cli.json("projects", "undo", moved["id"])["minutes"] == 40
    assert desk.minutes() == {"Writing": 78, NONE: 57}


@pytest.mark.parametrize(
    ("arguments", "cure"),
    [
        (["assign", "Orchrad", "--app=Excel"], "--new"),
        (["assign", "Orchard"], "say what"),
        (["assign", "Orchard", "--subject=moon"], "did you mean 'moon.pdf'"),
        (["assign", "Orchard", "--match=zebra"], "nothing matches"),
        (["assign", "Orchard", "--day=2026-05-01"], "projects enter"),
        (["assign", " ", "--app=Word"], "name"),
        (["assign", "My", "Project", "--app=Word"], "quote"),
        (["enter", "Orchard", *FIRST_DAY], "clock times"),
        (["rename", "Orchid", "X"], "did you mean 'Orchard'"),
        (["merge", "Orchard", "orchard"], "name two"),
        (["undo", "a-1"], "no answer has"),
        (["suggest", "--subject=x"], "takes no --subject"),
    ],
)
def test_a_mistake_is_refused_and_stores_nothing(desk, arguments, cure):
    desk.assign("Orchard", "--subject", ORCHARD[0])
    assert cure in desk.cli.refused("projects", *arguments)
    assert len(desk.answers()) == 1


def test_projects_are_renamed_merged_and_parted_again_with_their_time(desk):
    desk.sit(1, 0, (("Code.exe", "a.py - pump - Visual Studio Code"), 10))
    desk.assign("Paper 1", "--subject", ORCHARD[0], "--subject", ORCHARD[1])
    desk.assign("Paper 2", "--new", "--match=tides", "--match=moon")
    before = desk.minutes()
    assert "merge" in desk.cli.refused("projects", "rename", "Paper 1", "Pump")
    desk.cli.ok("projects", "rename", "paper 1", "Orchard")
    assert desk.cli.json("projects", "merge", "pump", "Orchard")["minutes"] == 10
    assert desk.minutes() == {"Orchard": 72, "Paper 2": 40, NONE: 33}
    assert "all of pump" in desk.cli.ok("projects")
    for _ in range(2):
        desk.cli.ok("projects", "undo")
    assert desk.minutes() == before


def test_an_alias_changes_no_time(desk, configure):
    code = ("Code.exe", "a.py - pump - Visual Studio Code")
    desk.sit(1, 0, (code, 10), (word("Pump manual"), 20), (code, 10))
    assert desk.minutes()["pump"] == 40
    configure('[[projects]]\nname = "Water"\naliases = ["pump"]')
    assert desk.minutes()["Water"] == 40


def test_an_answer_keeps_to_its_device_or_source(desk, tmp_path, configure):
    desk.sit(0, 6, (PLAN, 9), host="laptop")
    assert desk.assign("Orchard", "--device=laptop", "--subject", ORCHARD[0])["minutes"] == 9
    assert desk.minutes()["Orchard"] == 9
    Desk(tmp_path / "other.json").sit(0, 4, (PLAN, 27), host="den")
    configure("".join(f'[[sources]]\nname = "{name}"\ndb = "{tmp_path}/{name}.json"\n' for name in ("export", "other")))
    desk.cli = Cli(None, tmp_path / "both.sqlite")
    assert desk.cli.json("infer", "add", "--project=Den", "--source=other", *FIRST_DAY)["minutes"] == 27
    assert desk.assign("Desk", "--source=export", "--match=harvest")["minutes"] == 40 + 9 + 18
    assert desk.minutes() == {"Desk": 67, "Den": 27, NONE: 77}


def test_a_timesheet_can_be_sent(desk):
    desk.sit(1, 0, (PLAN, 10), (PRIVATE_SEARCH, 9), (PLAN, 10))
    desk.assign("Orchard", "--subject", ORCHARD[0], "--subject", ORCHARD[1])
    desk.assign("Sea", "--subject", TIDES[0], "--subject", TIDES[1])
    desk.assign("Orchard", "--from=2026-05-08T09:10", "--to=09:15")
    # The first 13 minutes of this hour and the next were on screen.
    entered = desk.cli.json("projects", "enter", "Class", "--from=2026-05-07T10:00", "--to=11:13", "--note=Lecture")
    desk.cli.ok("projects", "enter", "Class", "--from=2026-05-10T23:30", "--to=2026-05-11T00:30")
    assert entered["minutes"] == 73
    assert desk.minutes(*ALL_DAYS, "--project=Sea", "--project=class") == {"Class": 133, "Sea": 40}
    assert desk.minutes("--from=2026-05-11T00:00", "--to=00:10") == {"Class": 10}
    text = desk.cli.ok("timesheet", *ALL_DAYS, "--only-projects", "-f", "csv")
    rows = [
        (r["project"], r["total_minutes"], r["entered_minutes"], r["note"]) for r in csv.DictReader(io.StringIO(text))
    ]
    assert rows[0][:3] == ("Class", "73.0", "58.0")
    assert rows[0][3].startswith("Lecture")
    assert rows[3] == ("Orchard", "29.0", "0.0", "Harvest plan.docx")
    for form in ("text", "csv", "ics"):
        assert "knee" not in desk.cli.ok("timesheet", *ALL_DAYS, "-f", form)
    assert not any(
        "Harvest" in desk.cli.ok("timesheet", *ALL_DAYS, "--no-notes", "-f", f) for f in ("text", "json", "ics")
    )
    assert desk.cli.json("summary", *ALL_DAYS)["wall_minutes"] == 135 + 29


def test_the_rest_has_categories_and_the_users_win(desk, configure):
    def categories():
        (rest,) = desk.cli.json("timesheet", *FIRST_DAY)["projects"]
        return {each["category"]: each["minutes"] for each in rest["categories"]}

    assert categories() == {"documents": 100, "entertainment": 20, "mail and chat": 14, "other": 1}
    assert desk.cli.json("summary", "--by=category", *FIRST_DAY)["rows"][1]["category"] == "entertainment"
    configure('[[categories]]\nname = "Sums"\napps = ["EXCEL.EXE"]')
    assert (categories()["Sums"], categories()["documents"]) == (20, 80)


def test_a_review_names_splits_skips_and_undoes(desk):
    desk.sit(1, 0, (word("Poem"), 5))
    desk.sit(2, 0, (word("Letter"), 4))
    replies = ["Wrong", "undo", "Orchard", "-9", "-2", "", "Orchrad", "y", "skip", "none"]
    with desk.cli.process("projects", "review") as process:
        out, err = process.communicate("\n".join(replies) + "\n", timeout=60)
    assert (process.returncode, err) == (0, "")
    assert "Nothing is left" in out
    assert [(each["project"], each["subjects"]) for each in desk.answers()] == [
        ("Orchard", ORCHARD),
        ("Tides essay", TIDES[:1]),
        ("Orchard", TIDES[1:]),
        (NONE, ["Letter.docx"]),
    ]


def test_an_agent_assigns_only_when_allowed_and_undoes_only_its_own(desk):
    mine = desk.assign("Fun", "--site=YouTube")

    async def unasked(client):
        assert "assign_project" not in [tool.name for tool in (await client.list_tools()).tools]
        assert "--allow projects" in (await client.call_tool("assign_project", {"project": "X"})).content[0].text
        return await tool_json(client, "suggest_projects")

    async def allowed(client):
        for name, group in zip(["Orchard", "Sea"], listed["suggestions"], strict=True):
            answer = await tool_json(client, "assign_project", project=name, suggestion=group["id"])
        assert (await client.call_tool("assign_project", {"undo": mine["id"]})).is_error
        assert (await tool_json(client, "assign_project", undo=answer["id"]))["minutes"] == 40

    listed = desk.cli.with_mcp(unasked)
    assert listed == desk.cli.json("projects", "suggest")
    desk.cli.with_mcp(allowed, "--allow=projects")
    assert [(each["project"], each.get("by_agent")) for each in desk.answers()] == [("Fun", None), ("Orchard", True)]
    entry = json.loads(desk.cli.ok("mcp", "--allow=projects", "--print-config"))["mcpServers"]["dayfold"]
    assert entry["args"][-1] == "--allow=projects"


def test_python_has_it_all(desk):
    with ActivityLog(desk.path, store=desk.cli.store) as log:
        assert log.assign_project("Orchard", suggestion=log.suggest_projects().suggestions[0].id).minutes == 62
        log.assign_project("Sea", subject=TIDES[0])
        log.enter_time("Class", start="2026-05-07T15:00", end="16:00")
        log.rename_project("Sea", "Ocean")
        log.merge_projects("Class", "Ocean")
        assert log.timesheet(day="2026-05-07", project=["Ocean", "Orchard"]).total_minutes == 62 + 36 + 60
        log.undo_answer()
        assert [each.project for each in log.projects().projects] == ["Orchard", "Class", "Ocean", NONE]
