"""`timesheet`, `export`, corrections and plain `status`, as a user runs them."""

import csv
import io
import json
import stat
from datetime import UTC, datetime, timedelta

import pandas
import pytest
import vobject
from activitywatch import Export
from captures import DAY, NEXT_DAY, NINE
from running import Cli, tool_json

from dayfold import ActivityLog
from dayfold.adapters.cli.main import run

ORCHARD = ("Code", "main.py - orchard - Visual Studio Code")
TIDES = ("Code", "api.py - tides - Visual Studio Code")
AI = ("Firefox", "ChatGPT — Mozilla Firefox", "https://chatgpt.com/")
MAIL = ("Firefox", "Inbox - Gmail — Mozilla Firefox", "https://mail.google.com/mail/u/0/")
BOTH_DAYS = ("--from", DAY, "--to", "2026-05-08")
NONE = "(no project)"


def work(capture, start, *visits, **where):
    """(window, minutes), one after the other, with a click each minute. The last snapshot earns no time."""
    for window, minutes in visits:
        capture.stay(start, 60 * minutes, *window, **where)
        for minute in range(minutes):
            capture.click(start + 60 * minute + 5)
        start += 60 * minutes
    capture.snapshot(start, *visits[-1][0], **where)


@pytest.fixture
def days(capture, cli):
    """From 09:00: orchard in the editor, a chat, its terminal, its repository, mail. The next day: tides."""
    shell, repository = (
        ("kitty", "kim@desk: ~/src/Orchard"),
        ("Firefox", "acme/orchard", "https://github.com/acme/orchard"),
    )
    work(capture, NINE, (ORCHARD, 20), (AI, 10), (shell, 6), (repository, 4), (MAIL, 12))
    work(capture, NEXT_DAY + NINE, (TIDES, 8))
    return cli


def rows(cli, *arguments):
    sheet = cli.json("timesheet", "--day", DAY, *arguments)
    return {row["project"]: (row["measured_minutes"], row["inferred_minutes"]) for row in sheet["rows"]}


def configured(tmp_path, text):
    (tmp_path / "config.toml").write_text(text)
    return f"--config={tmp_path / 'config.toml'}"


def test_a_workspace_a_folder_and_a_repository_are_one_project(days):
    assert days.ok("timesheet", *BOTH_DAYS, "-f", "csv").splitlines() == [
        "day,project,measured_minutes,inferred_minutes,note,total_minutes,entered_minutes",
        '2026-05-07,orchard,30.0,10.0,"main.py, Orchard, acme/orchard",40.0,0.0',
        "2026-05-07,(no project),12.0,0.0,mail and chat 0:12,12.0,0.0",
        "2026-05-08,tides,8.0,0.0,api.py,8.0,0.0",
    ]


def test_the_table_has_projects_by_days_then_each_day(days):
    lines = [line.split() for line in days.ok("timesheet", *BOTH_DAYS).splitlines()]
    assert ["orchard", "0:40", "0:40", "0:30", "0:10"] in lines
    assert ["(all)", "0:52", "0:08", "1:00"] in lines
    assert "|  | tides | 0:08 | 0:08 |  | api.py |" in days.ok("timesheet", *BOTH_DAYS, "-f", "md")
    part = days.ok("timesheet", "--day", DAY, "--from=11:00", "--to=11:30", "--tz=Europe/Paris")
    assert part.startswith("2026-05-07 11:00 to 2026-05-07 11:30 (Europe/Paris): 0:30 on screen")
    assert "nothing was captured" in days("timesheet").err


def test_a_range_or_a_filter_takes_time_away_and_moves_none(days):
    assert rows(days, "--from=09:22", "--to=09:25") == {"orchard": (0, 3)}
    assert rows(days, "--project=ORCHARD") == {"orchard": (30, 10)}
    assert rows(days, f"--project={NONE}") == {NONE: (12, 0)}
    assert rows(days, "--app=Firefox") == {"orchard": (4, 10), NONE: (12, 0)}
    assert rows(days, "--round=15") == {"orchard": (30, 0), NONE: (15, 0)}
    assert "from 1 to 480" in days.refused("timesheet", "--round=0")
    assert "is empty" in days.refused("timesheet", "--project= ")


def test_private_time_is_in_no_row_and_is_said_in_minutes(days, tmp_path):
    config = configured(tmp_path, '[exclude]\nsites = ["mail.google.com"]')
    assert rows(days, config) == {"orchard": (30, 10)}
    assert "0:12 more is private" in days.ok("timesheet", "--day", DAY, config)


def test_an_agent_and_a_program_get_what_the_command_gives(days):
    async def talk(client):
        return await tool_json(client, "get_timesheet", day=DAY, round_minutes=15)

    with ActivityLog(days.db, store=days.store) as log:
        log.assign_time("tides", start=f"{DAY}T09:40", end=f"{DAY}T10:00")
        sheet = days.json("timesheet", "--day", DAY, "--round=15")
        assert log.timesheet(day=DAY, round_minutes=15) == sheet
    assert [each["project"] for each in sheet.pop("blocks")] == ["orchard", "tides"]
    assert days.with_mcp(talk) == sheet


def test_rules_reach_all_history_with_no_change_to_the_store(days, tmp_path):
    before = days.day()
    config = configured(
        tmp_path, '[[projects]]\nname = "Acme"\naliases = ["orchard", "tides"]\nsites = ["mail.google.com"]'
    )
    totals = days.json("timesheet", *BOTH_DAYS, config)["projects"]
    assert [(each["project"], each["measured_minutes"], each["inferred_minutes"]) for each in totals] == [
        ("Acme", 50, 10)
    ]
    assert days.day()["frames"] == before["frames"]


@pytest.mark.parametrize(
    ("rule", "line", "cause"),
    [
        ('aliases = ["x"]', 4, "missing required field `name`"),
        ('name = "b"\ntitle = ["x"]', 6, "unknown field `title`"),
        ('name = "b"\n\napps = "Figma"', 7, "Expected `array`"),
        ('name = "b"\ntitles = ["x", "*"]', 6, "empty pattern"),
        ('name = "b"\nsites = ["github.com/acme"]', 6, "no path"),
        ('name = "b"\naliases = ["A"]', 6, "already stands for"),
        ('name = " "', 5, "cannot be named"),
    ],
)
def test_a_malformed_rule_is_refused_with_its_line(cli, tmp_path, rule, line, cause):
    refusal = cli.refused("timesheet", configured(tmp_path, f'[[projects]]\nname = "a"\n\n[[projects]]\n{rule}'))
    assert f"line {line}:" in refusal
    assert cause in refusal


def test_doctor_names_a_rule_that_matches_nothing(days, tmp_path):
    days.ok("sync")
    said = days("doctor", configured(tmp_path, '[[projects]]\nname = "Orchard"\n[[projects]]\nname = "Quince"')).out
    assert ("Quince" in said, "Orchard" in said) == (True, False)


def test_blocks_show_only_under_inferred_and_cite_frames_of_the_day(days):
    measured, document = days.day(), days.day(DAY, "--inferred")
    (block,) = document.pop("inferred")["dayfold.blocks"]
    assert document == measured
    assert (block["label"], block["confidence"], block["end"]) == ("orchard", "high", f"{DAY}T09:40:00+00:00")
    assert set(block["evidence"]) == {frame["uid"] for frame in measured["frames"][:4]}


def test_a_correction_wins_survives_a_rebuild_and_goes_when_its_time_is_forgotten(days):
    measured = days.day()
    word = days.json("infer", "add", "--project=zqbilling", "--day", DAY, "--from=09:25", "--to=09:45")
    assert (word["minutes"], days.day()) == (20, measured)
    days.ok("rebuild")
    assert rows(days) == {"orchard": (20, 5), "zqbilling": (0, 20), NONE: (7, 0)}
    assert days.day(DAY, "--inferred")["inferred"]["dayfold.blocks"][1]["correction"] == word["id"]
    days.ok("forget", "--site=github.com")
    assert rows(days)["zqbilling"] == (0, 16)
    days.ok("forget", "--day", DAY, "--from=09:25", "--to=09:45")
    assert days.json("infer", "list") == []
    assert b"zqbilling" not in days.store_bytes()


def test_the_later_correction_wins_until_it_is_removed(days):
    days.ok("infer", "add", "--project=none", "--day", DAY, "--from=09:20", "--to=09:30")
    assert rows(days) == {"orchard": (30, 0), NONE: (22, 0)}
    whole = days.json("infer", "add", "--project=Orchard", "--day", DAY)
    assert rows(days) == {"orchard": (30, 22)}
    days.ok("infer", "remove", whole["id"])
    assert rows(days) == {"orchard": (30, 0), NONE: (22, 0)}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--project=a"], "which time"),
        (["--project=a", "--from=09:00"], "which time"),
        (["--project=a", "--day", DAY, "--from=12:00", "--to=13:00"], "nothing was on screen"),
        (["--project= ", "--day", DAY], "a project's name"),
        (["--project=a", "--label=b", "--day", DAY], "no other part"),
        (["--project=a", "--from=2026-01-01", "--to=2026-06-01"], "at most 31 days"),
        (["--label=a", "--day", DAY, "--from=09:00", "--to=10:00"], "--project"),
        (["--namespace=dayfold.blocks", "--label=a", "--confidence=high", "--evidence=x"], "Dayfold's own"),
    ],
)
def test_a_correction_that_cannot_hold_is_refused(days, arguments, cause):
    assert cause in days.refused("infer", "add", *arguments)


def test_names_stay_text_in_a_spreadsheet_a_calendar_and_markdown(capture, cli, tmp_path):
    name = "=SUM(A1);@x,\\n<b>|END:VEVENT"
    work(capture, NINE, (("Editor", "+cmd|' /C calc'!A0"), 5))
    config = configured(tmp_path, f"[[projects]]\nname = '{name}'\napps = ['Editor']")
    for command in ("timesheet", "export"):
        (row,) = csv.DictReader(io.StringIO(cli.ok(command, "--day", DAY, config, "-f", "csv")))
        assert row["project"] == "'=SUM(A1);'@x,\\n<b>|END:VEVENT"
        assert not any(cell.startswith(("=", "+", "-", "@")) for cell in row.values())
    assert vobject.readOne(cli.ok("timesheet", "--day", DAY, config, "-f", "ics")).vevent.summary.value == name
    assert "&lt;b&gt;\\|END" in cli.ok("timesheet", "--day", DAY, config, "-f", "md")


def test_a_second_library_reads_the_blocks_back_across_a_change_of_clocks(tmp_path):
    # In New York these are 01:10 to 01:40 twice, and the block between them ends by the clock before it starts.
    first = datetime(2026, 11, 1, 5, 10, tzinfo=UTC)
    edges = [first + timedelta(minutes=30 * step) for step in range(4)]
    export = Export(tmp_path / "export.json")
    for start, window in zip(edges, (ORCHARD, TIDES, ORCHARD), strict=False):
        export.window(start, 1800, *window)
    cli, file = Cli(export.path, tmp_path / "store.sqlite"), tmp_path / "week.ics"
    cli.ok("timesheet", "--day=2026-11-01", "--tz=America/New_York", "-o", file)
    events = vobject.readOne(file.read_text()).vevent_list
    assert [(each.summary.value, each.dtstart.value, each.dtend.value) for each in events] == list(
        zip(("orchard", "tides", "orchard"), edges, edges[1:], strict=False)
    )
    assert len({each.uid.value for each in events}) == 3
    assert file.read_bytes().count(b"\r\n") == file.read_bytes().count(b"\n")


def test_a_source_without_input_or_away_data_says_so(tmp_path):
    export = Export(tmp_path / "export.json")
    export.window(NINE, 600, *ORCHARD)
    cli = Cli(export.path, tmp_path / "store.sqlite")
    sheet = cli.json("timesheet", "--day", DAY)
    assert (sheet["input_recorded"], "idle_minutes" in sheet) == (False, False)
    assert any("away" in warning for warning in sheet["warnings"])
    table = cli.ok("timesheet", "--day", DAY)
    assert all(warning in table and warning in cli("timesheet", "-f", "csv").err for warning in sheet["warnings"])
    assert "Idle time is unknown" in table


def test_time_without_input_is_shown_as_idle_and_ends_a_block(capture, cli):
    work(capture, NINE, (ORCHARD, 5), (AI, 1))
    capture.stay(NINE + 370, 590, *AI)
    work(capture, NINE + 960, (ORCHARD, 5))
    sheet = cli.json("timesheet", "--day", DAY)
    assert rows(cli) == {"orchard": (10, 0), NONE: (11, 0)}
    assert [row["idle_minutes"] for row in sheet["rows"]] == pytest.approx([0, 11], abs=0.2)
    assert "idle" in cli.ok("timesheet", "--day", DAY).splitlines()[2]


@pytest.mark.parametrize("only", [[], ["--kind=file", "--from=2026-05-05T10:07"]])
def test_pandas_reads_both_exports_to_the_total_of_the_summary(simulated, tmp_path, only):
    arguments = ["--from=2026-05-01", "--to=2026-05-07", *only]
    for name in ("all.csv", "all.jsonl"):
        simulated.ok("export", *arguments, "-o", tmp_path / name)
        assert stat.S_IMODE((tmp_path / name).stat().st_mode) == 0o600
    tables = [pandas.read_csv(tmp_path / "all.csv"), pandas.read_json(tmp_path / "all.jsonl", lines=True)]
    total = simulated.json("summary", *arguments)["total_minutes"]
    assert total > 60
    assert [table["seconds"].sum() / 60 for table in tables] == pytest.approx([total] * 2, abs=0.06)


def test_an_export_has_a_row_for_each_subject_of_a_frame_and_needs_no_capture(capture, cli):
    unsaved = ("Code", f"● {ORCHARD[1]}")
    work(capture, NINE, (ORCHARD, 2), (TIDES, 1), (unsaved, 1))
    capture.snapshot(NINE + 245, *AI)
    work(capture, NINE + 250, (TIDES, 1))
    uid = cli.day()["frames"][0]["uid"]
    capture.close()
    capture.path.unlink()
    first, *others = map(json.loads, cli.ok("export", "-f", "jsonl").splitlines())
    assert first == {
        "start_utc": f"{DAY}T09:00:00Z",
        "end_utc": f"{DAY}T09:04:05Z",
        "seconds": 185,
        "app": "Code",
        "site": "",
        "kind": "file",
        "subject": "main.py",
        "project": "orchard",
        "title": ORCHARD[1],
        "url": "",
        "uid": uid,
    }
    assert [(row["kind"], row["seconds"], row["uid"] == uid) for row in others] == [
        ("file", 120, True),
        ("ai_chat", 5, False),
    ]


def test_an_export_replaces_neither_a_capture_nor_a_file_of_another_sort(days, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert "the capture or the store" in days.refused("export", "-o", days.db)
    assert "left alone" in days.refused("export", "-o", tmp_path / "notes.txt")
    assert "is empty" in days.refused("export", "--app= ")
    (tmp_path / "exports").mkdir()
    Export(tmp_path / "exports" / "a.json").window(NINE, 60)
    folder = Cli(tmp_path / "exports", tmp_path / "other.sqlite")
    assert "the capture or the store" in folder.refused("timesheet", "-o", tmp_path / "exports" / "a.json")


def test_status_is_plain_lines_only_at_a_terminal(days, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    def at_terminal(*arguments):
        with monkeypatch.context() as patch:
            patch.setattr("sys.stdout", screen := Terminal())
            assert run(["status", *days.flags, *arguments]) == 0
        return screen.getvalue()

    plain = at_terminal()
    assert plain.startswith("Up to date")
    assert "2 days of history, from 2026-05-07 to 2026-05-08" in plain
    assert "Last activity: 2026-05-08 09:08" in plain
    assert days.ok("status").startswith("current: true")
    assert at_terminal("-f", "yaml").startswith("current: true")
