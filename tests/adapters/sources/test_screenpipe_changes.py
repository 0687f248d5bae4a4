"""A capture that changes behind the cursor: retention, deletion, redaction, replacement, locks."""

import sqlite3
from contextlib import closing

import pytest
from captures import DAY, NEXT_DAY, NINE, Capture, stamp
from running import wait_until

from dayfold.adapters.sources.screenpipe import cursor, tail
from dayfold.adapters.sources.screenpipe.layout import Layout

SECRET = "zq-marker-71"
DAYS = [DAY, "2026-05-08", "2026-05-09"]


@pytest.fixture
def history(capture, cli):
    """Three days, each with a secret title and label in its middle."""
    for day in range(3):
        start = NINE + day * NEXT_DAY
        capture.stay(start, 300)
        capture.stay(start + 300, 100, "Chat", f"{SECRET} {day}")
        capture.stay(start + 400, 300)
        capture.click(start + 350, f"{SECRET} {day} label")
    cli.ok("sync")


def delete(capture, start, end):
    for table in ("frames", "ui_events"):
        capture.sql(f"DELETE FROM {table} WHERE timestamp >= ? AND timestamp < ?", stamp(start), stamp(end))


@pytest.mark.parametrize("command", ["sync", "rebuild"])
def test_retention_keeps_the_memory_and_marks_its_evidence(history, capture, cli, command):
    before = cli.day()
    delete(capture, 0, NEXT_DAY + NINE + 100)
    cli.ok(command)
    cli.ok("rebuild")
    after = cli.day()
    assert all(frame["evidence"].pop("pruned") for frame in after["frames"])
    assert after == before
    assert ["pruned" in frame["evidence"] for frame in cli.day(DAYS[1])["frames"]] == [True, False, False]
    status = cli.json("status")["sources"][0]
    assert (status["pruned_days"], status["revised_days"]) == (2, 0)
    assert "pruned" in status["notes"][0]


def test_retention_goes_by_age_where_sync_inserted_old_rows(history, capture, cli):
    capture.stay(NINE - NEXT_DAY, 100, "Synced", machine_id="laptop")
    cli.ok("sync")
    delete(capture, -NEXT_DAY, 0)
    cli.ok("sync")
    assert cli.day("2026-05-06")["frames"][0]["evidence"]["pruned"]


@pytest.mark.parametrize("day", [0, 1, 2])
def test_a_deleted_range_leaves_the_store_at_the_next_sync(history, capture, cli, day):
    marker = f"{SECRET} {day}".encode()
    assert marker in cli.store_bytes()
    delete(capture, NINE + day * NEXT_DAY + 300, NINE + day * NEXT_DAY + (400 if day < 2 else 9999))
    cli.ok("sync")
    assert marker not in cli.store_bytes()
    fresh = cli.fresh()
    assert [cli.day(each) for each in DAYS] == [fresh.day(each) for each in DAYS]


def test_a_deleted_day_is_gone(history, capture, cli):
    delete(capture, NEXT_DAY, 2 * NEXT_DAY)
    assert cli.json("status")["sources"][0]["days"] == 2
    assert [hit["day"] for hit in cli.json("search", SECRET)["hits"]] == [DAYS[2], DAY]


def test_an_overwritten_title_leaves_the_store(history, capture, cli):
    capture.sql("UPDATE frames SET window_name = '[redacted]' WHERE app_name = 'Chat'")
    capture.sql("UPDATE ui_events SET element_name = '[redacted]'")
    cli.ok("sync")
    assert SECRET.encode() not in cli.store_bytes()
    assert cli.day()["frames"][1]["windows"] == ["[redacted]"]


def test_a_sync_reads_only_part_of_history_yet_the_round_finds_every_overwrite(capture, cli, monkeypatch):
    rows = 30 * cursor.BLOCK
    capture.sql(
        "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?) "
        "INSERT INTO frames(timestamp, app_name, window_name) SELECT 1778144400 + 10 * i, 'Editor', 'notes' FROM n",
        rows,
    )
    capture.sql("UPDATE frames SET window_name = ? WHERE id = ?", SECRET, 20 * cursor.BLOCK)
    cli.ok("sync")
    capture.sql("UPDATE frames SET window_name = 'notes'")
    read, real = [], Layout.rows
    monkeypatch.setattr(Layout, "rows", lambda *arguments: read.append(real(*arguments)) or read[-1])
    cli.ok("sync")
    assert 0 < sum(map(len, read)) <= (tail.SYNC_BLOCKS + 1) * cursor.BLOCK
    assert SECRET.encode() in cli.store_bytes()
    cli.ok("sync")
    cli.ok("sync")
    assert SECRET.encode() not in cli.store_bytes()


def test_watch_notices_a_deletion(history, capture, cli):
    with cli.process("watch") as watch:
        assert "watching" in watch.stderr.readline()
        capture.snapshot(NINE + 2 * NEXT_DAY + 800, "Newest")
        wait_until(lambda: b"Newest" in cli.store_bytes())
        delete(capture, NINE + NEXT_DAY + 300, NINE + NEXT_DAY + 400)
        wait_until(lambda: f"{SECRET} 1".encode() not in cli.store_bytes())
        assert f"{SECRET} 2".encode() in cli.store_bytes()


def test_an_emptied_capture_erases_nothing(history, capture, cli):
    delete(capture, 0, 9 * NEXT_DAY)
    assert "emptied" in cli.json("status")["sources"][0]["notes"][0]
    capture.stay(NINE + 3 * NEXT_DAY, 100, "After")
    assert len(cli.day()["frames"]) == 3
    assert cli.day("2026-05-10")["frames"][0]["app"] == "After"


def replace_file(capture):
    capture.close()
    for leftover in capture.path.parent.glob(f"{capture.path.name}*"):
        leftover.unlink()
    return Capture(capture.path)


@pytest.mark.parametrize("seconds", [100, 5000], ids=["smaller", "larger"])
def test_a_replaced_capture_is_refused_until_adopted(history, capture, cli, seconds):
    before = [cli.day(day)["coverage"] for day in DAYS]
    with closing(replace_file(capture)) as other:
        other.stay(NINE + 5 * NEXT_DAY, seconds, "Other")
        for when in range(5):
            other.click(NINE + 5 * NEXT_DAY + when)
        for command in ("sync", "rebuild"):
            assert "--adopt" in cli(command).err
        status = cli.json("status")
        assert not status["current"]
        assert "replaced" in status["stale"]
        assert cli.day("2026-05-12")["frames"] == []

        cli.ok("sync", "--adopt")
        cli.ok("rebuild")
        assert [cli.day(day)["coverage"] for day in DAYS] == before
        assert cli.day()["frames"][0]["evidence"]["pruned"]
        assert cli.day("2026-05-12") == cli.fresh().day("2026-05-12")


def test_a_restored_backup_counts_nothing_twice(history, capture, cli, tmp_path):
    capture.sql("VACUUM INTO ?", str(tmp_path / "backup.sqlite"))
    capture.stay(NINE + 3 * NEXT_DAY, 100, "Lost")
    before = [cli.day(day) for day in DAYS]
    with closing(replace_file(capture)) as restored, closing(sqlite3.connect(tmp_path / "backup.sqlite")) as backup:
        backup.backup(restored.db)
        restored.stay(NINE + 4 * NEXT_DAY, 300, "New")
        assert "restored" in cli.refused("sync")
        cli.ok("sync", "--adopt")
        assert [cli.day(day) for day in DAYS] == before
        assert [cli.day(day)["frames"][0]["app"] for day in ("2026-05-10", "2026-05-11")] == ["Lost", "New"]


def test_a_vanished_capture_leaves_the_store_to_answer_and_say_so(history, capture, cli):
    before = cli.day()
    capture.close()
    capture.path.rename(capture.path.with_name("away"))
    assert "no capture database" in cli.refused("rebuild")
    document = cli.day()
    assert "min ago" in document.pop("stale")
    assert document == before
    assert "not current" in cli.ok("day", DAY, "-f", "context")
    capture.path.with_name("away").rename(capture.path)
    assert cli.day() == before


def test_a_locked_capture_names_the_http_api(capture, cli, monkeypatch):
    monkeypatch.setattr("dayfold.adapters.sources.sqlite_file.LOCK_WAIT_SECONDS", 0.05)
    capture.stay(NINE, 100)
    capture.sql("PRAGMA locking_mode = EXCLUSIVE")
    capture.snapshot(NINE + 100)
    assert "--db http://127.0.0.1:3030" in cli.refused("day", DAY)
    capture.close()
    assert cli.day()["coverage"]["frames_analyzed"] == 11


def test_a_recorder_that_checkpoints_beside_watch_never_fails(capture, cli):
    capture.snapshot(NINE)
    with cli.process("watch") as watch:
        assert "watching" in watch.stderr.readline()
        for batch in range(12):
            for row in range(25):
                capture.snapshot(NINE + 25 * batch + row + 1, title=f"batch {batch}.")
                assert capture.sql("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0] == 0
            wait_until(lambda batch=batch: f"batch {batch}.".encode() in cli.store_bytes())
        assert cli.day() == cli.fresh().day()
