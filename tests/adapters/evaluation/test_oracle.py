import subprocess
import sys
from contextlib import closing
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from captures import DAY, MIDNIGHT, NEXT_DAY, NINE, Capture

from dayfold.adapters.evaluation.screenpipe_oracle import Cleared, ScreenpipeOracle
from dayfold.adapters.sources.screenpipe.transport import FileTransport
from dayfold.events.time import parse_timestamp


def facts_of(capture, day=DAY, zone=UTC, start_hour=0, withheld=()):
    def rows(table):
        if not capture.sql("SELECT 1 FROM sqlite_master WHERE name = ?", table).fetchone():
            return []
        dated = [(row, parse_timestamp(stamp)) for row, stamp in capture.sql(f"SELECT id, timestamp FROM {table}")]
        return [(row, at) for row, at in dated if at and (table != "frames" or row not in withheld)]

    with closing(ScreenpipeOracle(FileTransport(capture.path), zone, start_hour, day, day)) as oracle:
        return oracle.facts(day, Cleared(rows("frames"), rows("ui_events")))


def test_the_oracles_load_nothing_from_projections():
    names = [
        f"dayfold.adapters.evaluation.{name}" for name in ("screenpipe_oracle", "activitywatch_oracle", "raw_titles")
    ]
    script = f"import sys, {', '.join(names)}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-P", "-c", script], capture_output=True, text=True, check=True).stdout
    assert set(names) < set(loaded.split())
    ours = {name for name in loaded.split() if name.startswith(("dayfold.projections", "dayfold.store."))}
    # These only open a file, which may be encrypted.
    assert ours <= {"dayfold.store.location", "dayfold.store.permissions"}


def test_a_row_earns_the_gap_to_the_next_on_any_monitor_up_to_a_minute(capture):
    for second, app, monitor in ((0, "A", "m1"), (15, "B", "m2"), (45, "A", "m1"), (1000, "C", "m1")):
        capture.snapshot(NINE + second, app, monitor=monitor)
    facts = facts_of(capture)
    assert list(facts.apps.items()) == [("A", 1.25), ("B", 0.5), ("C", 0)]
    assert (facts.first, facts.last) == (540, 556)


def test_each_machine_is_its_own_stream(capture):
    capture.stay(NINE, 130, "A", machine_id="one")
    capture.stay(NINE + 5, 70, "B", machine_id="two")
    assert facts_of(capture).apps == {"A": 2, "B": 1}


SECONDS = int(MIDNIGHT.timestamp()) + NINE + 30


@pytest.mark.parametrize(
    "stamp",
    [
        *(f"2026-05-07T09:00:30{end}" for end in ("", "Z", "z", ".000Z", ".000000+00:00", ".000000999+00:00")),
        *("2026-05-07 09:00:30", "2026-05-07 09:00:30 UTC", "2026-05-07 09:00:30.000 +00:00"),
        *("2026-05-07T14:30:30+05:30", "2026-05-07T14:30:30.000+0530", "2026-05-06T23:00:30-10"),
        *(SECONDS, SECONDS + 1e-7, str(SECONDS), SECONDS * 10**3, SECONDS * 10**6, SECONDS * 10**9),
    ],
)
def test_every_form_of_timestamp_is_the_same_instant(capture, stamp):
    capture.snapshot(NINE + 45, "C")
    capture.insert("frames", timestamp=stamp, app_name="B")
    capture.snapshot(NINE, "A")
    for junk in ("2026-05-07T99:99:99", "now", "", None, "2036-05-07T09:00:10Z"):
        capture.insert("frames", timestamp=junk, app_name="Junk")
    assert facts_of(capture).apps == pytest.approx({"A": 0.5, "B": 0.25, "C": 0})


def test_the_last_instant_of_a_day_stays_in_it(capture):
    capture.snapshot("2026-05-07T23:59:59.999999999Z", "Late")
    capture.snapshot(NEXT_DAY, "Next")
    assert list(facts_of(capture).apps) == ["Late"]


@pytest.mark.parametrize(
    ("day", "zone", "hours"),
    [("2026-03-08", "America/New_York", 23), ("2026-11-01", "America/New_York", 25), (DAY, "Asia/Kolkata", 24)],
)
def test_a_day_is_as_long_as_the_clocks_make_it(capture, day, zone, hours):
    start = datetime.fromisoformat(day).replace(tzinfo=ZoneInfo(zone)).astimezone(UTC)
    for half_hour in range(-4, 60):
        capture.snapshot(start + timedelta(minutes=30 * half_hour))
    facts = facts_of(capture, day, ZoneInfo(zone))
    assert (facts.apps, facts.first, facts.last) == ({"Editor": 2 * hours - 1}, 0, 23 * 60 + 30)


def test_a_day_may_start_late(capture):
    for second in (3 * 3600, NINE, NEXT_DAY + 3 * 3600):
        capture.snapshot(second)
    facts = facts_of(capture, start_hour=4)
    assert (facts.first, facts.last) == (540, 180)


def test_unfocused_rows_neither_earn_nor_end_dwell_and_withheld_ones_only_end_it(capture):
    capture.snapshot(NINE, "\u200eA")
    capture.snapshot(NINE + 10, "Behind", focused=0)
    secret = capture.snapshot(NINE + 30, "Secret", url="https://secret.example/")
    capture.snapshot(NINE + 60, "A", focused=None)
    facts = facts_of(capture, withheld=[secret])
    assert (facts.apps, facts.sites) == ({"A": 0.5}, {})


def test_every_form_of_url_gives_its_site_or_none(capture):
    urls = ["github.com/a", "https://WWW.GitHub.com:8443/b", "https://me:pw@github.com", "about:blank"]
    urls += ["file:///notes.txt", "chrome://settings", "my typed words", "linkedin.com/in/Ada-L/?trk=1", None]
    for number, url in enumerate(urls):
        capture.snapshot(NINE + 60 * number, "Browser", url=url)
    facts = facts_of(capture)
    assert (facts.sites, facts.profiles) == ({"github.com": 3, "linkedin.com": 1}, {"linkedin.com/ada-l": 1})


def test_a_row_without_an_app_takes_that_of_recent_input(capture):
    capture.click(NINE - 1, app_name="Mail")
    capture.stay(NINE, 70, None)
    capture.stay(NINE + 1000, 60, None)
    capture.click(NINE + 2000, app_name="Chat")
    capture.snapshot(NINE + 2001, None, monitor="m2")
    capture.snapshot(NINE + 2002, "Editor")
    assert facts_of(capture).apps == {"Mail": 2, "Editor": 0}


def test_the_old_layout_keeps_apps_in_ocr_text(tmp_path):
    schema = (
        "CREATE TABLE frames(id INTEGER PRIMARY KEY, timestamp); CREATE TABLE ocr_text(frame_id, app_name, focused)"
    )
    with closing(Capture(tmp_path / "old.sqlite", schema)) as old:
        for second in (0, 30):
            row = old.insert("frames", timestamp=f"{DAY}T09:00:{second:02}Z")
            old.insert("ocr_text", frame_id=row, app_name="Behind", focused=0)
            old.insert("ocr_text", frame_id=row, app_name="Front", focused=1)
        assert facts_of(old).apps == {"Front": 0.5}


def test_sessions_are_bounded_from_both_sides(capture):
    capture.stay(NINE, 610, "A")
    capture.stay(NINE + 610, 10, "B")
    capture.stay(NINE + 620, 290, "A")
    facts = facts_of(capture)
    assert (facts.strict_sessions["A"], facts.loose_sessions["A"]) == (10, 16.5)
