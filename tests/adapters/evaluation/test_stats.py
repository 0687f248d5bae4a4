import json
import sqlite3
import statistics
from contextlib import closing
from datetime import datetime
from itertools import pairwise

import pytest
from captures import DAY, NEXT_DAY, NINE, Capture
from running import Cli

from dayfold.adapters.system.tokens import count_tokens


def test_the_figures_of_a_small_day(capture, cli):
    first = capture.stay(NINE, 180, "Editor", capture_trigger="click")[0]
    capture.snapshot(NINE + 180, "Finder", capture_trigger="idle")
    for number, url in enumerate(["github.com/a/b/pull/1", "plain.example/x", "plain.example/y", "other.example"]):
        capture.stay(NINE + 190 + 30 * number, 30, "Browser", url=f"https://{url}", capture_trigger="idle")
    capture.stay(NINE + 65, 30, "Chat", monitor="m2", capture_trigger="click")
    capture.snapshot(NINE + 1, "Behind", focused=0)
    capture.snapshot("2026-05-07T99:99:99")
    capture.click(NINE + 2)
    capture.element(first, "Save", (0, 0, 9, 9))
    stats = cli.json("stats")
    corpus = stats["corpus"]
    assert (corpus["snapshots"], corpus["snapshots_with_url"], corpus["input_events"]) == (34, 12, 1)
    assert (corpus["distinct_apps"], corpus["skipped_rows"]["unfocused"]) == (4, 1)
    assert sum(corpus["skipped_rows"].values()) == 2
    assert stats["heartbeats"] == {"rows": 13, "share_pct": 38.2}
    assert stats["elements"] == {"rows": 1}
    assert stats["cadence"] == {"median_gap_s": 10, "p90_gap_s": 10}
    assert stats["typing"]["typed_pct"] == 25
    assert stats["typing"]["top_untyped_hosts"][0] == {"host": "plain.example", "urls": 2}
    durations = stats["durations"]
    assert durations["histogram"][0] == {"minutes": "0-1", "frames": 4, "transits": 1, "two_monitor": 1, "other": 2}
    assert [row["frames"] for row in durations["histogram"]] == [4, 1, 1, 0, 0, 0, 0]
    assert (durations["median_transit_s"], durations["two_monitor_minutes_pct"]) == (10, 16.7)
    assert cli.json("stats", "--day", DAY, "--from=09:00", "--to=09:01")["corpus"]["snapshots"] == 6


def test_simulated_history_agrees_with_its_raw_rows_and_its_documents(simulated, corpus):
    stats = simulated.json("stats")
    with closing(sqlite3.connect(f"{corpus[0].as_uri()}?mode=ro", uri=True)) as db:
        rows = db.execute("SELECT timestamp, device_name, capture_trigger FROM frames").fetchall()
        assert stats["elements"]["rows"] == db.execute("SELECT count(*) FROM elements").fetchone()[0]
    assert (stats["corpus"]["snapshots"], stats["corpus"]["input_events"]) == (len(rows), corpus[1].inputs)
    assert stats["heartbeats"]["rows"] == sum(trigger == "idle" for _, _, trigger in rows)
    streams = {}
    for stamp, monitor, _ in rows:
        streams.setdefault((stamp[:10], monitor), []).append(datetime.fromisoformat(stamp).timestamp())
    gaps = [later - earlier for times in streams.values() for earlier, later in pairwise(sorted(times))]
    deciles = statistics.quantiles(gaps, n=10, method="inclusive")
    assert list(stats["cadence"].values()) == pytest.approx([deciles[4], deciles[8]], abs=0.11)
    assert stats["durations"]["frames"] == sum(len(simulated.day(day)["frames"]) for day in {day for day, _ in streams})
    tokens = stats["tokens"]
    assert tokens["block"] == count_tokens(simulated.ok("context", "--day", tokens["day"]).removesuffix("\n"))
    compact = json.dumps(simulated.json("day", tokens["day"]), separators=(",", ":"), ensure_ascii=False)
    assert tokens["document"] == count_tokens(compact)
    assert f"{tokens['raw_rows']:,}" in simulated.ok("stats", "--day", tokens["day"])


def test_what_the_capture_cannot_tell_is_not_available(tmp_path):
    schema = "CREATE TABLE frames(id INTEGER PRIMARY KEY, timestamp, app_name)"
    with closing(Capture(tmp_path / "bare.sqlite", schema)) as bare:
        bare.insert("frames", timestamp=f"{DAY}T09:00:00Z", app_name="A")
    cli = Cli(bare.path, tmp_path / "store.sqlite")
    stats = cli.json("stats")
    assert "capture_trigger" in stats["heartbeats"]["not_available"]
    assert "no elements table" in stats["elements"]["not_available"]
    assert cli.ok("stats").count("not available: ") == 4
    bare.path.unlink()
    stats = cli.json("stats")
    assert stats["corpus"]["snapshots"] == 1
    assert "no capture database" in stats["heartbeats"]["not_available"]


def test_pruned_rows_count_in_the_corpus_but_not_in_the_heartbeat_share(capture, cli):
    old = capture.stay(NINE, 600, capture_trigger="click")
    capture.stay(NEXT_DAY + NINE, 100, capture_trigger="idle")
    cli.ok("sync")
    capture.sql("DELETE FROM frames WHERE id <= ?", old[-1])
    stats = cli.json("stats")
    assert stats["corpus"]["snapshots"] == 70
    assert stats["heartbeats"] == {"rows": 10, "share_pct": 100, "snapshots_left_out": 60}


def test_an_empty_window_is_refused(capture, cli):
    capture.stay(NINE, 60)
    assert "no activity" in cli.refused("stats", "--day=2020-01-01")
