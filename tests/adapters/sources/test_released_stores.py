"""Stores that the first release filled take the corrections from the capture, or keep what they hold.

Each dump in released/ is of a store after that release's `sync --tz UTC` on the capture that is written here, and for
ActivityWatch after its `forget --title interview` too.
"""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from activitywatch import RustServer
from captures import NEXT_DAY, NINE, Capture
from running import Cli

MARK = "zqxmarker"


def write_activitywatch(path):
    watch = RustServer(path)
    for start, app, title in (
        (NINE, "zoom.us", "Zoom Meeting"),
        (NINE + 7200, "ms-teams.exe", "Meeting with interview | Microsoft Teams"),
    ):
        watch.window(start, 1200, app, title)
        watch.afk(start, 120)
        watch.afk(start + 120, 1080, "afk")
    watch.afk(NINE + NEXT_DAY, 360)
    watch.window(NINE + NEXT_DAY, 120, "LockApp.exe", "")
    watch.window(NINE + NEXT_DAY + 120, 120, "ApplicationFrameHost.exe", "Uhr")
    watch.window(NINE + NEXT_DAY + 240, 120, "Sidekick", "Tides - Sidekick")
    watch.tab(NINE + NEXT_DAY + 240, 120, "https://tides.example/", "Tides", browser="chrome")
    watch.add("aw-watcher-input_desk", "os.hid.input", "desk", NINE + 10, 5, presses=9, clicks=0)
    return watch


def write_screenpipe(path):
    capture = Capture(path)
    frame, *_ = capture.stay(NINE, 60, "Vivaldi", "News", "https://news.example/")
    bounds = {"left_bound": 0.1, "top_bound": 0.1, "width_bound": 0.1, "height_bound": 0.1}
    capture.insert("elements", frame_id=frame, source="accessibility", role="AXButton", text="Share", **bounds)
    capture.click(NINE + 1, x=200, y=150, app_name="Vivaldi", window_title="News")
    for count, name in ((1, None), (0, MARK)):
        capture.click(NINE + 55, name, x=5, y=5, click_count=count, app_name="Vivaldi", window_title="Accounts")
    return capture


def released(name, folder):
    with closing(sqlite3.connect(folder / "store.sqlite")) as store:
        store.executescript((Path(__file__).parent / "released" / f"{name}.sql").read_text())
    return Cli(folder / "capture.sqlite", folder / "store.sqlite")


def frames(cli, day="2026-05-07"):
    return [(each["app"], each.get("site"), each["duration_min"], each.get("input")) for each in cli.day(day)["frames"]]


@pytest.mark.parametrize("pruned", [False, True])
def test_activitywatch_is_joined_anew_where_it_still_has_the_rows(pruned, tmp_path):
    cli = released("activitywatch", tmp_path)
    with closing(write_activitywatch(cli.db)) as watch:
        if pruned:
            watch.delete(*range(1, 7), 12)
    assert frames(cli) == [("zoom.us", None, 2.0, None) if pruned else ("zoom.us", None, 20.0, {"keys": 9})]
    assert frames(cli, "2026-05-08") == [("Uhr", None, 2.0, None), ("Sidekick", "tides.example", 2.0, None)]
    assert b"interview" not in cli.store_bytes()
    assert cli.json("verify")["passed"]


def test_without_its_capture_a_store_keeps_its_time_and_loses_its_lock_screens(tmp_path):
    cli = released("activitywatch", tmp_path)
    assert frames(cli) == [("zoom.us", None, 2.0, None)]
    assert frames(cli, "2026-05-08") == [("Uhr", None, 2.0, None), ("Sidekick", None, 2.0, None)]


def clicks(cli):
    steps = cli.json("steps", "--day=2026-05-07", "--frame=f-0001")["steps"]
    return [(step["target"], step["resolution"]) for step in steps]


def test_screenpipes_rows_are_read_once_more(tmp_path):
    cli = released("screenpipe", tmp_path)
    assert clicks(cli) == [("Share", "exact"), (MARK, "native")]
    write_screenpipe(cli.db).close()
    assert clicks(cli) == [("Share", "guess")]
    assert MARK.encode() not in cli.store_bytes()
    assert cli.json("verify")["passed"]
