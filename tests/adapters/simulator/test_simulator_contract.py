"""What `simulate` promises about the file, its days and its determinism."""

import hashlib
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import UTC, date, datetime
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest

from dayfold.adapters.simulator import simulate
from dayfold.events.errors import DayfoldError
from dayfold.events.time import HOUR, MINUTE, Calendar, micros, parse_timestamp

DAY = date(2026, 5, 7)
SMALL = {"days": 2, "last_day": DAY, "scale": 0.1, "tree_size": 6, "screen_text": 50}
TABLES = ("frames", "ui_events", "elements")


def query(path, sql):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute(sql).fetchall()


def digest(path):
    rows = [query(path, f"SELECT * FROM {table} ORDER BY id") for table in TABLES]
    return hashlib.sha256(ascii(rows).encode()).hexdigest()


def times(path, table):
    return [parse_timestamp(text) for (text,) in query(path, f"SELECT timestamp FROM {table} ORDER BY id")]


def test_a_seed_gives_the_same_rows_on_every_platform(tmp_path):
    simulate(tmp_path / "a.db", **SMALL)
    assert digest(tmp_path / "a.db") == "ca263288772c8a142b055a9a47de9ad7ad23b8554b809127647312339e849368"


def test_another_seed_gives_other_rows(tmp_path):
    simulate(tmp_path / "a.db", **SMALL)
    simulate(tmp_path / "b.db", seed=1, **SMALL)
    assert digest(tmp_path / "a.db") != digest(tmp_path / "b.db")


@pytest.mark.parametrize(("hash_seed", "system_zone"), [("1", "Asia/Tokyo"), ("2", "America/Lima")])
def test_the_environment_changes_nothing(tmp_path, hash_seed, system_zone):
    simulate(tmp_path / "here.db", **SMALL)
    script = (
        "import datetime, pathlib, sys; from dayfold.adapters.simulator import simulate;"
        f"simulate(pathlib.Path(sys.argv[1]), **{SMALL!r})"
    )
    environment = os.environ | {"PYTHONHASHSEED": hash_seed, "TZ": system_zone, "LC_ALL": "C"}
    subprocess.run([sys.executable, "-c", script, tmp_path / "there.db"], env=environment, check=True)
    assert digest(tmp_path / "there.db") == digest(tmp_path / "here.db")


@pytest.mark.parametrize(
    "rows",
    [
        "SELECT timestamp, window_name, browser_url, device_name, accessibility_text FROM frames",
        "SELECT timestamp, event_type, x, y, text_content, element_name FROM ui_events",
        "SELECT timestamp, text, top_bound FROM elements JOIN frames ON frames.id = frame_id",
    ],
)
def test_a_longer_history_contains_a_shorter_one(tmp_path, rows):
    simulate(tmp_path / "short.db", **SMALL)
    simulate(tmp_path / "long.db", **SMALL | {"days": 5, "last_day": date(2026, 5, 8)})
    shared = query(tmp_path / "long.db", rows + " WHERE substr(timestamp, 9, 2) IN ('06', '07')")
    assert sorted(shared, key=repr) == sorted(query(tmp_path / "short.db", rows), key=repr) != []


def test_the_corpus_counts_the_rows_of_a_wal_file(tmp_path):
    path = tmp_path / "a.db"
    corpus = simulate(path, **SMALL)
    assert [file.name for file in tmp_path.iterdir()] == ["a.db"]
    counts = [query(path, f"SELECT count(*) FROM {table}")[0][0] for table in TABLES]
    assert counts == [corpus.snapshots, corpus.inputs, corpus.elements]
    assert dict(query(path, "SELECT * FROM sqlite_sequence")) == dict(zip(TABLES, counts, strict=True))
    assert query(path, "PRAGMA journal_mode") == [("wal",)]


def test_trees_and_screen_text_follow_their_sizes(tmp_path):
    path = tmp_path / "a.db"
    corpus = simulate(path, **SMALL | {"tree_size": 0, "screen_text": 2000})
    assert corpus.elements == 0
    [(mean, references)] = query(
        path, "SELECT avg(length(accessibility_text)), count(elements_ref_frame_id) FROM frames"
    )
    assert (mean, references) == (pytest.approx(2000, rel=0.1), 0)


@pytest.mark.parametrize("zone", ["America/Los_Angeles", "Asia/Kolkata", "Pacific/Kiritimati"])
@pytest.mark.parametrize("scale", [0.001, 5])
def test_days_are_local_also_when_the_clocks_change(tmp_path, zone, scale):
    path = tmp_path / "a.db"
    corpus = simulate(path, days=2, last_day=date(2026, 3, 8), zone=ZoneInfo(zone), tree_size=0, scale=scale)
    calendar = Calendar(ZoneInfo(zone))
    days = {calendar.day_of(time) for time in times(path, "frames") + times(path, "ui_events")}
    assert sorted(days) == corpus.days == ["2026-03-07", "2026-03-08"]


@pytest.mark.parametrize(("seed", "hour"), list(enumerate([0, 1, 3, 9, 15, 23])))
def test_until_ends_on_the_instant_after_two_rich_hours(tmp_path, seed, hour):
    path, zone = tmp_path / "a.db", ZoneInfo("Europe/Berlin")
    until = micros(datetime(2026, 5, 7, hour, tzinfo=zone))
    corpus = simulate(path, days=3, last_day=DAY, zone=zone, seed=seed, until=until, tree_size=0)
    snapshots, inputs = times(path, "frames"), times(path, "ui_events")
    assert snapshots == sorted(snapshots)
    assert inputs == sorted(inputs)
    assert inputs[-1] <= snapshots[-1] == until
    assert corpus.days == ["2026-05-05", "2026-05-06", "2026-05-07"]
    recent = [time for time in snapshots if time > until - 2 * HOUR]
    assert len(recent) > 450
    assert all(later - earlier <= 5 * MINUTE for earlier, later in pairwise([until - 2 * HOUR, *recent]))


def test_an_existing_file_is_refused_and_kept(tmp_path):
    path = tmp_path / "a.db"
    path.write_text("precious")
    with pytest.raises(DayfoldError, match="already exists"):
        simulate(path, **SMALL)
    assert path.read_text() == "precious"


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(DayfoldError, match=r"Cannot create .*absent"):
        simulate(tmp_path / "absent" / "a.db", **SMALL)


@pytest.mark.parametrize(
    "mistake",
    [
        {"days": 0},
        {"days": 10**9},
        {"scale": 0},
        {"tree_size": -1},
        {"until": micros(datetime(2026, 5, 6, 12, tzinfo=UTC))},
    ],
)
def test_impossible_requests_leave_no_file(tmp_path, mistake):
    with pytest.raises(DayfoldError):
        simulate(tmp_path / "a.db", **SMALL | mistake)
    assert list(tmp_path.iterdir()) == []
