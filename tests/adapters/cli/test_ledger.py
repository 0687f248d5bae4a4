"""One way to count: every answer is a filter and a grouping of the same spans."""

import json
import sqlite3
import tempfile
from collections import Counter
from contextlib import closing
from itertools import pairwise
from pathlib import Path

import pytest
from activitywatch import Export
from captures import DAY, MIDNIGHT, NEXT_DAY, NINE, Capture, stamp
from hypothesis import given, settings
from hypothesis import strategies as st
from running import Cli, tool_json, tool_text

from dayfold import ActivityLog
from dayfold.projections.ledger.summary import GROUPINGS
from dayfold.projections.settings import settings as settings_module

ORCHARD = ("Code", "main.py - orchard - Visual Studio Code")
VIDEO = ("chrome.exe", "Cats - YouTube - Google Chrome")
WINDOWS = [
    ORCHARD,
    ("Code.exe", "api.py - tides - Visual Studio Code"),
    ("Chrome", "Fix it by kim · Pull Request #12 · acme/api", "https://github.com/acme/api/pull/12"),
    VIDEO,
    ("Slack", "design (Channel) - Acme - Slack"),
    ("1Password", "Vault"),
]
# A tenth of a minute. Every time below is a multiple of it, so that no answer is rounded.
TICK = 6


def rows(answer, field="minutes"):
    return {row[answer["by"]]: row[field] for row in answer["rows"]}


def spans(cli, *flags):
    return list(map(json.loads, cli.ok("export", "--spans", "-f", "jsonl", *flags).splitlines()))


def write_history(capture, dice):
    """Two devices with two monitors each, around midnight. Returns the ticks that each monitor has earned."""
    earned = []
    for machine in ("desk", "laptop"):
        for monitor in ("m1", "m2"):
            ticks, window = [NEXT_DAY // TICK - dice.randrange(100, 700)], WINDOWS[0]
            while len(ticks) < 70:
                ticks.append(ticks[-1] + dice.choice([1, 2, 2, 5, 10, 15, 30, 51]))
            for tick, following in pairwise([*ticks, 10**9]):
                window = dice.choice([window] * 5 + WINDOWS)
                capture.snapshot(tick * TICK, *window[:2], *window[2:] or [None], monitor, machine_id=machine)
                if dice.random() < 0.1:
                    capture.event(tick * TICK, "key", machine_id=machine)
                same_day = tick * TICK // NEXT_DAY == following * TICK // NEXT_DAY
                if window[0] != "1Password" and same_day and following - tick <= 50:
                    earned += range(tick, min(following, tick + 15))
    return earned


@settings(max_examples=12)
@given(st.randoms(use_true_random=True))
def test_any_cut_and_any_grouping_add_up_to_the_whole_in_both_ways_of_counting(dice):
    with tempfile.TemporaryDirectory() as folder, closing(Capture(Path(folder) / "capture.sqlite")) as capture:
        earned = write_history(capture, dice)
        config = Path(folder) / "config.toml"
        config.write_text('[[categories]]\nname = "code"\napps = ["Code"]')
        edges = [0, *sorted(TICK * tick for tick in dice.sample(sorted(set(earned)), 3)), 2 * NEXT_DAY]
        parts = [(stamp(start), stamp(end)) for start, end in pairwise(edges)]
        with ActivityLog(capture.path, store=f"{folder}/store.sqlite", config=config) as log:
            sheet = log.timesheet(DAY, "2026-05-08")
            for by in GROUPINGS:
                whole, pieces = log.summary(DAY, "2026-05-08", by=by), [log.summary(*part, by=by) for part in parts]
                assert (whole.total_minutes, whole.wall_minutes) == (len(earned) / 10, len(set(earned)) / 10)
                for field, of_all in (("minutes", whole.total_minutes), ("wall_minutes", whole.wall_minutes)):
                    assert sum(row[field] for row in whole.rows) == pytest.approx(of_all)
                for field in ("minutes", "wall_minutes", "engaged_minutes", "idle_minutes"):
                    assert sum((tenths(each, field) for each in pieces), Counter()) == tenths(whole, field)
            for part, (start, end) in zip(parts, pairwise(edges), strict=True):
                within = {tick for tick in earned if start <= tick * TICK < end}
                assert log.summary(*part).wall_minutes == log.timesheet(*part).total_minutes == len(within) / 10
            by_device = log.summary(DAY, "2026-05-08", by="device")
            for row in by_device.rows:
                own = log.summary(DAY, "2026-05-08", device=row.device)
                assert (own.total_minutes, own.wall_minutes) == (row.minutes, row.wall_minutes)
            assert sheet.total_minutes == by_device.wall_minutes
            assert sheet.private_minutes == pytest.approx(
                sum(log.timesheet(*part).get("private_minutes", 0) for part in parts)
            )


def tenths(answer, field):
    """By row. An app is named as it was first met, which may differ from part to part."""
    counts = Counter()
    for row in answer.rows:
        counts[row[answer.by].removesuffix(".exe").lower()] += round(10 * row[field])
    return +counts


@pytest.fixture
def two_monitors(capture):
    """09:00-09:30 in an editor, and 09:10-09:20 a video beside it."""
    capture.stay(NINE, 1810, *ORCHARD)
    capture.stay(NINE + 600, 610, *VIDEO, monitor="m2")


def test_on_screen_is_each_moment_once_in_every_answer(two_monitors, cli):
    text = cli.ok("summary", "--day", DAY)
    assert "30.0 min on screen (40.0 with each monitor counted)" in text
    assert "minutes counts each monitor" in text
    assert "0:30 on screen" in cli.ok("timesheet", "--day", DAY)
    assert "30m on screen (40m with each monitor counted" in cli.ok("context", "--day", DAY)
    answer = cli.json("summary", "--day", DAY)
    assert (rows(answer), rows(answer, "wall_minutes")) == (
        {"Code": 30, "chrome.exe": 10},
        {"Code": 20, "chrome.exe": 10},
    )
    found = cli.json("search", "main.py")
    assert (found["total_minutes"], found["wall_minutes"], found["hits"][0]["wall_minutes"]) == (30, 20, 20)


def test_a_part_of_a_day_keeps_the_dwell_at_its_edges(capture, cli):
    for minute in range(4):
        capture.snapshot(NINE + 60 * minute, *ORCHARD)
    part = ["--from=09:00:30", "--to=09:01:30"]
    assert cli.json("summary", "--day", DAY, *part)["total_minutes"] == 1
    apps = cli.json("apps", DAY, *part)
    assert (apps["apps"][0]["minutes"], apps["coverage"]["screen_minutes"]) == (1, 1)
    assert "coverage: 09:00-09:01, 1m on screen" in cli.ok("context", "--day", DAY, *part)
    assert [row["seconds"] for row in spans(cli, "--day", DAY, *part)] == [60]
    # No snapshot lies in this one at all.
    (hit,) = cli.json("search", "orchard", "--day", DAY, "--from=09:00:06", "--to=09:00:36")["hits"]
    assert (hit["first"], hit["last"], hit["minutes"]) == ("09:00:06", "09:00:36", 0.5)


def test_idle_time_stays_where_it_was_within_one_title(capture, cli):
    capture.stay(NINE, 3610, *ORCHARD)
    for second in range(0, 1801, 10):
        capture.event(NINE + second, "key")
    for part, idle in ((["--from=09:00", "--to=09:30"], 0), (["--from=09:30", "--to=10:00"], 30)):
        assert cli.json("summary", "--day", DAY, *part)["rows"][0]["idle_minutes"] == idle
        assert cli.json("timesheet", "--day", DAY, *part)["idle_minutes"] == idle


def test_the_spellings_of_an_app_are_one_app(capture, cli):
    capture.stay(NINE, 120, "Code", "a.py")
    capture.stay(NINE + 120, 190, "Code.exe", "b.py")
    assert rows(cli.json("summary", "--day", DAY)) == {"Code": 5}
    assert [(row["app"], row["sessions"]) for row in cli.json("apps", DAY)["apps"]] == [("Code", 2)]
    assert {cli.json("summary", "--day", DAY, "--app", name)["total_minutes"] for name in ("Code", "VS Code")} == {5}


def test_a_site_that_only_a_title_names_is_a_site_and_joins_its_host(capture, cli):
    capture.stay(NINE, 130, *VIDEO)
    assert rows(cli.json("summary", "--day", DAY, "--by=site")) == {"YouTube": 2}
    capture.stay(NINE + NEXT_DAY, 70, *VIDEO, "https://www.youtube.com/watch?v=dQw4w9WgXcQ")
    assert rows(cli.json("summary", "--from", DAY, "--by=site")) == {"youtube.com": 3}


def test_a_limit_keeps_the_same_subjects_as_the_whole_list_has_first(simulated, corpus):
    history = ["summary", "--by=subject", "--from", corpus[1].days[0]]
    whole, top = simulated.json(*history), simulated.json(*history, "--limit=40")
    assert top.pop("omitted")["rows"] == len(whole["rows"]) - 40
    assert top == whole | {"rows": whole["rows"][:40]}


def test_a_changed_rule_file_changes_whole_days_too(capture, cli, tmp_path, monkeypatch):
    capture.stay(NINE, 130, "Editor")
    capture.snapshot(NINE + NEXT_DAY)
    before = cli.json("status")["sources"][0]["settings"]
    files = {
        file.name
        for pattern in settings_module._RULE_FILES
        for file in Path(settings_module.__file__).parents[2].glob(pattern)
    }
    package = Path(settings_module.__file__).parents[1]
    assert files >= {file.name for file in package.rglob("*.rules")} > {"programs.rules"}
    read = Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda file: read(file) + b"Editor" * (file.name == "programs.rules"))
    monkeypatch.setattr(settings_module, "_rule_files_digest", settings_module._rule_files_digest.__wrapped__)
    assert cli.json("status")["sources"][0]["settings"]["rule_files"] != before["rule_files"]


@pytest.fixture
def devices(tmp_path):
    """A laptop from 09:00 to 10:00, whose second half is an untouched call, and a phone from 09:10 to 09:50."""
    (tmp_path / "exports").mkdir()
    laptop, phone = Export(tmp_path / "exports" / "laptop.json"), Export(tmp_path / "exports" / "phone.json")
    laptop.window(NINE, 1200, *ORCHARD, host="laptop")
    laptop.window(NINE + 1200, 600, "Code", "api.py - tides - Visual Studio Code", host="laptop")
    laptop.window(NINE + 1800, 1800, "zoom.us", "Zoom Meeting", host="laptop")
    laptop.afk(NINE, 1800, host="laptop")
    laptop.afk(NINE + 1800, 1800, "afk", host="laptop")
    for start, seconds, app in ((600, 300, "Maps"), (1500, 1500, "Signal")):
        data = {"app": app, "package": f"org.{app.lower()}", "classname": "Main"}
        phone.add("aw-watcher-android-test", "currentwindow", "pixel", NINE + start, seconds, **data)
    return Cli(tmp_path / "exports", tmp_path / "store.sqlite")


def test_where_devices_overlap_the_one_in_use_has_the_moment(devices):
    answer = devices.json("summary", "--day", DAY, "--by=device")
    assert (rows(answer), rows(answer, "wall_minutes")) == ({"laptop": 60, "pixel": 30}, {"laptop": 30, "pixel": 30})
    # The call came up after Signal did, but nobody touched the laptop.
    assert rows(devices.json("summary", "--day", DAY), "wall_minutes") == {
        "Code": 20,
        "zoom.us": 10,
        "Signal": 25,
        "Maps": 5,
    }


def test_a_phone_that_gives_no_host_name_is_called_phone(devices):
    export = devices.db / "phone.json"
    export.write_text(export.read_text().replace("pixel", "unknown"))
    assert rows(devices.json("summary", "--day", DAY, "--by=device")) == {"laptop": 60, "phone": 30}


def test_input_on_one_device_outweighs_a_later_title_on_another(capture, cli):
    capture.stay(NINE, 610, *ORCHARD, machine_id="desk")
    capture.stay(NINE + 60, 130, *VIDEO, machine_id="laptop")
    for second in range(0, 600, 10):
        capture.event(NINE + second, "key", machine_id="desk")
    assert rows(cli.json("summary", "--day", DAY, "--by=device"), "wall_minutes") == {"desk": 10, "laptop": 0}
    assert "2m, all behind other windows" in cli.ok("context", "--day", DAY, "--device=laptop")


def test_the_device_filter_works_wherever_the_others_do(devices):
    only = ["--day", DAY, "--device=PIX*"]
    assert rows(devices.json("summary", *only)) == {"Signal": 25, "Maps": 5}
    assert devices.json("timesheet", *only)["total_minutes"] == 30
    assert {frame["app"] for frame in devices.json("day", *only[1:])["frames"]} == {"Signal", "Maps"}
    assert "Code" not in devices.ok("context", *only) + devices.ok("export", *only)
    assert {row["device"] for row in spans(devices, *only)} == {"pixel"}
    assert "--by device" in devices("summary", "--day", DAY, "--device=tablet").err
    with ActivityLog(devices.db, store=devices.store) as log:
        assert log.summary(day=DAY, device="pixel").wall_minutes == log.timesheet(day=DAY, device="pixel").wall_minutes
        assert "Signal" not in log.day_context(DAY, device="laptop")

    async def talk(client):
        return [
            (await tool_json(client, "get_range_summary", day=DAY, device="pixel"))["wall_minutes"],
            (await tool_json(client, "get_timesheet", day=DAY, device="pixel"))["total_minutes"],
            "Code" in await tool_text(client, "get_context", day=DAY, device="pixel"),
        ]

    assert devices.with_mcp(talk) == [30, 30, False]


def test_two_sources_share_their_moments_on_sealed_days_too(tmp_path):
    for name, start in (("desk", NINE), ("laptop", NINE + 300)):
        with closing(Capture(tmp_path / f"{name}.sqlite")) as capture:
            capture.stay(start, 610, name, "Zoom Meeting")
            capture.event(start + 150, "move"), capture.event(start + 300, "move"), capture.event(start + 450, "move")
            capture.snapshot(NINE + NEXT_DAY)
    sources = "".join(f'[[sources]]\nname = "{name}"\ndb = "{name}.sqlite"\n' for name in ("desk", "laptop"))
    (tmp_path / "config.toml").write_text(sources)
    cli, flags = Cli(None, tmp_path / "store.sqlite"), ["--day", DAY, f"--config={tmp_path / 'config.toml'}"]
    assert rows(cli.json("summary", "--by=device", *flags), "wall_minutes") == {"desk": 5, "laptop": 10}
    for more in (["--by=hour"], ["--by=subject", "--limit=1"]):
        answer = cli.json("summary", *more, *flags)
        assert (answer["total_minutes"], answer["wall_minutes"]) == (20, 15)


def test_export_gives_the_rows_of_the_sql_view_and_where_the_timesheet_puts_them(capture, cli):
    capture.stay(NINE, 600, *ORCHARD)
    capture.stay(NINE + 600, 120, "Firefox", "ChatGPT", "https://chatgpt.com/")
    capture.stay(NINE + 720, 610, *ORCHARD)
    capture.stay(NINE + 60, 70, *VIDEO, monitor="m2")
    exported = spans(cli)
    assert [(row["seconds"], row.pop("wall_seconds"), row.pop("timesheet_project")) for row in exported] == [
        (600, 540, "orchard"),
        (60, 60, ""),
        (120, 120, "orchard"),
        (600, 600, "orchard"),
    ]
    with closing(sqlite3.connect(cli.store)) as store:
        store.row_factory = sqlite3.Row
        assert exported == list(map(dict, store.execute("SELECT * FROM dayfold_spans ORDER BY start_utc")))
    assert exported[1] == {
        "source": "local",
        "device": "local",
        "day": DAY,
        "start_utc": f"{DAY}T09:01:00.000Z",
        "end_utc": f"{DAY}T09:02:00.000Z",
        "seconds": 60,
        "app": "chrome.exe",
        "site": "YouTube",
        "kind": "video",
        "subject": "Cats",
        "project": "",
        "title": VIDEO[1],
        "url": "",
        "app_name": "Chrome",
        "monitor": "m2",
        "uid": f"local-{(int(MIDNIGHT.timestamp()) + NINE + 60) * 1000}-134",
    }
