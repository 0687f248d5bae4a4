"""What real screenpipe rows hold, and the right result for each."""

import hashlib
import os
from datetime import UTC, datetime, timedelta

import pytest
from captures import DAY, NEXT_DAY, NINE, Capture
from running import Cli


def source_status(cli):
    return cli.json("status")["sources"][0]


def test_timestamps_are_instants_whatever_their_form(capture, cli):
    for text in ["2026-05-07T14:30:00+05:30", "2026-05-07 09:00:10", "2026-05-07T09:00:20.000000001Z", "1778144430"]:
        capture.snapshot(text)
    (frame,) = cli.day()["frames"]
    assert (frame["start"], frame["end"], frame["duration_min"]) == ("09:00:00", "09:00:30", 0.5)


def test_a_bad_timestamp_is_skipped_and_counted(capture, cli):
    capture.snapshot(NINE)
    capture.snapshot("2026-05-07T99:99:99")
    capture.click(None)
    assert cli.day()["coverage"]["frames_analyzed"] == 1
    assert source_status(cli)["skipped_rows"] == {"bad_timestamp": 2}


def test_a_row_years_ahead_neither_seals_nor_stalls_today(capture, cli):
    now = datetime.now(UTC)
    capture.snapshot(now - timedelta(seconds=2))
    capture.snapshot(datetime(2099, 1, 1, 12, tzinfo=UTC), "Future")
    cli.ok("sync")
    capture.snapshot(now - timedelta(seconds=1), "Later")
    assert [frame["app"] for frame in cli.json("context", "--min-minutes=0")["frames"]] == ["Editor", "Later"]
    assert cli.day("2099-01-01")["frames"][0]["app"] == "Future"
    status = source_status(cli)
    assert (status["sealed_days"], status["revised_days"]) == (0, 0)
    assert "future" in status["notes"][0]


def test_a_late_row_revises_its_own_day_only(capture, cli):
    for day in range(3):
        capture.stay(NINE + day * NEXT_DAY, 300)
    cli.ok("sync")
    capture.snapshot(NINE + 105, "Late")
    capture.click(NINE + 12)
    assert cli.day() == cli.fresh().day()
    assert cli.day()["frames"][0]["interruptions"][0]["app"] == "Late"
    assert (source_status(cli)["sealed_days"], source_status(cli)["revised_days"]) == (2, 1)


def test_input_never_crosses_machines(capture, cli):
    capture.stay(NINE, 60, "Here")
    capture.stay(NINE + 5, 60, "There", machine_id="laptop")
    capture.click(NINE + 5)
    capture.click(NINE + 5, machine_id="phone")
    document = cli.day()
    seen = [(frame["app"], frame["monitor"], frame.get("input")) for frame in document["frames"]]
    assert seen == [("Here", "m1", {"clicks": 1}), ("There", "laptop/m1", None)]
    assert document["coverage"]["unattributed_input"]["clicks"] == 1


def test_unfocused_windows_are_skipped_and_counted(capture, cli):
    capture.stay(NINE, 70)
    capture.stay(NINE, 70, "Behind", focused=0)
    capture.snapshot(NINE + 70, focused=None)
    document = cli.day()
    assert [frame["app"] for frame in document["frames"]] == ["Editor"]
    assert (document["coverage"]["frames_analyzed"], document["coverage"]["skipped_rows"]) == (8, {"unfocused": 7})


@pytest.mark.parametrize("migrated", ["", ", app_name TEXT, window_name TEXT, focused BOOLEAN"])
def test_an_old_layout_names_the_app_in_ocr_text(tmp_path, migrated):
    old = Capture(
        tmp_path / "old.sqlite",
        f"CREATE TABLE frames(id INTEGER PRIMARY KEY, timestamp TEXT, video_chunk_id INTEGER{migrated});"
        "CREATE TABLE video_chunks(id INTEGER PRIMARY KEY, device_name TEXT);"
        "INSERT INTO video_chunks VALUES (1, 'monitor_7');"
        "CREATE TABLE ocr_text(frame_id INTEGER, text TEXT, app_name TEXT, window_name TEXT, focused BOOLEAN);",
    )
    for second, windows in enumerate([[("Behind", 0), ("Front", 1), ("Aside", 0)], [("Front", 1)], [("Behind", 0)]]):
        frame = old.insert("frames", timestamp=f"2026-05-07T09:00:0{second}Z", video_chunk_id=1)
        for app, focused in windows:
            old.insert("ocr_text", frame_id=frame, app_name=app, window_name=f"{app} title", focused=focused)
    document = Cli(old.path, tmp_path / "store.sqlite").day()
    old.close()
    assert [(f["app"], f["windows"], f["monitor"]) for f in document["frames"]] == [
        ("Front", ["Front title"], "monitor_7")
    ]
    assert document["coverage"]["skipped_rows"] == {"unfocused": 1}
    assert "no input events" in document["blind_spots"][-1]


def test_a_row_without_an_app_borrows_one_from_input_or_is_skipped(capture, cli):
    capture.snapshot(NINE - 1, None)
    capture.event(NINE, "app_switch", app_name="Terminal")
    capture.snapshot(NINE + 10, None)
    capture.snapshot(NINE + 300, "")
    capture.snapshot(NINE + 301, None)
    capture.click(NINE + 1000, app_name="Mail")
    capture.snapshot(NINE + 1001, None)
    capture.snapshot(NINE + 1091, "Mail", monitor="m2")
    document = cli.day()
    assert [(frame["app"], frame["monitor"]) for frame in document["frames"]] == [("Terminal", "m1"), ("Mail", "m2")]
    assert document["coverage"]["skipped_rows"] == {"no_app": 3}
    assert document["coverage"]["repaired_rows"] == {"app_from_input": 2}


@pytest.mark.parametrize(
    ("url", "site"),
    [
        ("github.com/acme", "github.com"),
        ("HTTPS://WWW.GitHub.COM/acme", "github.com"),
        ("localhost:3000/app", "localhost"),
        ("https://example.org:8443/", "example.org"),
        ("about:blank", None),
        ("file:///home/a/notes.html", None),
        ("chrome://settings", None),
    ],
)
def test_the_site_of_an_odd_url(capture, cli, url, site):
    capture.snapshot(NINE, "Chrome", url=url)
    assert cli.day()["frames"][0].get("site") == site


def test_names_are_cleaned_and_the_row_kept(capture, cli):
    capture.snapshot(NINE, "\u200eWhatsApp", "a\0b\nc")
    capture.snapshot(NINE + 1, "WhatsApp", b"blob \xff")
    row = capture.snapshot(NINE + 2, "WhatsApp")
    capture.sql("UPDATE frames SET window_name = CAST(? AS TEXT) WHERE id = ?", b"text \xfe", row)
    (frame,) = cli.day()["frames"]
    assert (frame["app"], frame["windows"]) == ("WhatsApp", ["a b c", "blob \ufffd", "text \ufffd"])


def test_huge_titles_and_urls_are_clipped_visibly(capture, cli):
    capture.snapshot(NINE, "Chrome", "word " * 500_000, "https://example.org/" + "a/" * 500_000)
    (frame,) = cli.day()["frames"]
    assert (len(frame["windows"][0]), frame["windows"][0][-1], frame["site"]) == (1000, "…", "example.org")
    assert len(cli.store_bytes()) < 500_000


def test_a_day_past_the_row_limit_is_refused_and_earlier_days_stay(capture, cli, monkeypatch):
    monkeypatch.setattr("dayfold.projections.privacy.daylog.MAX_ROWS_A_DAY", 20)
    capture.stay(NINE, 100)
    before = cli.day()
    capture.stay(NINE + NEXT_DAY, 300)
    assert "more than 20 rows" in cli.refused("sync")
    assert cli.day()["frames"] == before["frames"]


def test_a_click_and_its_element_row_are_one_click(capture, cli):
    capture.snapshot(NINE)
    capture.click(NINE + 1, x=5, y=5, app_name="Editor")
    capture.click(NINE + 1.1, x=900, y=900, app_name="Editor")
    cli.ok("sync")
    capture.click(NINE + 1.2, "Save", x=5, y=5, click_count=0)
    capture.click(NINE + 30, "Orphan", x=7, y=7, click_count=0)
    document = cli.day()
    assert document["frames"][0]["input"] == {"clicks": 2}
    assert document["coverage"]["skipped_rows"] == {"element_without_click": 1}
    steps = cli.json("steps", "--frame", document["frames"][0]["uid"])["steps"]
    assert [step.get("target") for step in steps] == ["Save", None]


def test_each_kind_of_input_is_counted_as_what_it_is(capture, cli):
    capture.snapshot(NINE)
    for kind in ("key", "key", "scroll", "move", "app_switch", "window_focus", "gesture"):
        capture.event(NINE, kind)
    capture.type(NINE, "héllo")
    capture.event(NINE, "text", text_content="abc")
    for operation in (99, 120, 118, None):
        capture.event(NINE, "clipboard", modifiers=operation, text_length=400)
    document = cli.day()
    assert document["frames"][0]["input"] == {"keys": 10, "copies": 3, "pastes": 1}
    assert document["coverage"]["skipped_rows"] == {"unknown_event_type": 1}


def test_columns_of_the_wrong_type_are_no_crash(capture, cli):
    capture.snapshot(NINE, 42, 3.5, b"\xff\xfe", monitor=None)
    capture.click(NINE, b"\xff", x="left", y=float("inf"))
    capture.event(NINE, "text", text_length="many")
    capture.event(NINE, None)
    assert [(frame["app"], frame["input"]) for frame in cli.day()["frames"]] == [("42", {"clicks": 1})]


def test_only_frames_with_three_columns_is_needed(tmp_path):
    least = Capture(tmp_path / "least.sqlite", "CREATE TABLE frames(id INTEGER PRIMARY KEY, timestamp, app_name);")
    least.insert("frames", timestamp="2026-05-07T09:00:00Z", app_name="Editor")
    least.close()
    assert Cli(least.path, tmp_path / "store.sqlite").day()["frames"][0]["app"] == "Editor"


def test_the_capture_is_never_written(capture, cli):
    capture.stay(NINE, 100)
    capture.close()
    before = (hashlib.sha256(capture.path.read_bytes()).digest(), os.stat(capture.path).st_mtime_ns)
    for command in (["rebuild"], ["forget", "--day", DAY], ["verify"], ["certify"]):
        cli.ok(*command)
    assert (hashlib.sha256(capture.path.read_bytes()).digest(), os.stat(capture.path).st_mtime_ns) == before
