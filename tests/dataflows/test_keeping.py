"""History is not lost, doubled or stranded: by retention, a move, an adoption, damage or a runaway day."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest
from captures import DAY, NEXT_DAY, NINE, Capture, stamp
from homes import Usual
from running import Cli, dayfold

from dayfold.adapters.sources.screenpipe.cursor import BLOCK
from dayfold.adapters.sources.screenpipe.layout import Layout
from dayfold.store.codec import pack
from dayfold.store.damage import with_bit_corrected

MARK = "zqxmarker"
DAYS = [DAY, "2026-05-08", "2026-05-09"]
WRONG = {"2001": "2001-01-01T00:00:{:02}+00:00", "2036": "2036-02-07T06:28:{:02}+00:00"}


def record(capture, days=(0, 1, 2)):
    for day in days:
        start = NINE + day * NEXT_DAY
        capture.stay(start, 300)
        capture.stay(start + 300, 120, "Chat", f"{MARK} {day}")
        capture.stay(start + 420, 900)
        capture.click(start + 50, "Save", app_name="Editor")


def minutes(cli):
    """Each day's frames, with what must not change when evidence is pruned or renumbered."""
    days = [cli.day(day)["frames"] for day in DAYS]
    return [[(frame["app"], frame["duration_min"], frame.get("input")) for frame in day] for day in days]


def prune(capture, where="timestamp < ?", *values):
    for table in ("frames", "ui_events"):
        capture.sql(f"DELETE FROM {table} WHERE {where}", *values or [stamp(2 * NEXT_DAY)])


# Retention


@pytest.mark.parametrize("spared", [[1], [40], [1, 2, 3], [7, 60, 150, 200]], ids=str)
def test_pruning_that_spares_old_rows_is_still_retention(capture, cli, spared):
    record(capture)
    before = minutes(cli)
    capture.sql(f"DELETE FROM frames WHERE timestamp < ? AND id NOT IN ({str(spared)[1:-1]})", stamp(2 * NEXT_DAY))
    for command in ("sync", "rebuild"):
        cli.ok(command)
        assert minutes(cli) == before


@pytest.mark.parametrize("rows", [1, 30])
@pytest.mark.parametrize("order", [("2001", "2036"), ("2036", "2001"), ("2001 2036", "")], ids=str)
def test_rows_of_a_wrong_clock_make_retention_no_deletion_and_hide_none(capture, cli, order, rows):
    def wrong(years):
        for year in years.split():
            for second in range(rows):
                capture.snapshot(WRONG[year].format(second), "Clock")

    wrong(order[0])
    record(capture)
    wrong(order[1])
    before = minutes(cli)
    prune(capture, "timestamp BETWEEN '2020' AND ?", stamp(2 * NEXT_DAY))
    assert minutes(cli) == before
    prune(capture, "timestamp BETWEEN ? AND ?", stamp(2 * NEXT_DAY + NINE + 300), stamp(2 * NEXT_DAY + NINE + 410))
    cli.ok("sync")
    assert [f"{MARK} {day}".encode() in cli.store_bytes() for day in range(3)] == [True, True, False]


# A capture that is moved, copied or renumbered


def test_a_moved_capture_keeps_its_store(capture, tmp_path, private_home):
    record(capture)
    first = Usual(capture.path)
    first.ok("forget", f"--title={MARK} 2")
    prune(capture)
    before = minutes(first)
    capture.close()
    moved = Usual(capture.path.rename(tmp_path / "renamed.sqlite"))
    assert minutes(moved) == before
    assert len(list((private_home / "dayfold" / "stores").glob("*.sqlite"))) == 1

    with closing(Capture(capture.path)) as other:
        other.stay(NINE, 70, "Other")
        assert [frame["app"] for frame in first.day()["frames"]] == ["Other"]
    assert minutes(moved) == before


def test_a_copy_starts_from_the_same_history_and_forget_reaches_or_names_every_store(capture, tmp_path, private_home):
    record(capture)
    first = Usual(capture.path)
    first.ok("forget", f"--title={MARK} 0")
    capture.close()
    copy = Usual(shutil.copy(capture.path, tmp_path / "copy.sqlite"))
    assert minutes(copy) == minutes(first)
    with closing(Capture(tmp_path / "other.sqlite")) as other:
        other.stay(NINE, 70, "Chat", "another person's")
        stranger = Usual(other.path).json("status")["store"]["location"]

    assert f"--store {stranger}" in copy.ok("forget", "--app=Chat")
    stores = b"".join(path.read_bytes() for path in (private_home / "dayfold" / "stores").iterdir())
    assert (MARK.encode() in stores, b"another person's" in stores) == (False, True)


def test_with_no_capture_status_lists_the_stores_and_forget_reaches_the_only_one(capture):
    record(capture)
    store = Usual(capture.path).json("status")["store"]["location"]
    capture.close()
    capture.path.unlink()
    (listed,) = json.loads(dayfold("status", "-f", "json").out)["stores"]
    assert (listed["location"], listed["days"], listed["captures"]) == (store, 3, {"local": str(capture.path)})
    assert store in Usual(capture.path.with_name("typo")).refused("status")
    assert "Forgot 36 snapshots" in dayfold("forget", "--app=Chat").out
    assert MARK.encode() not in Cli(None, store).store_bytes()

    with closing(Capture(capture.path.with_name("other.sqlite"))) as other:
        other.stay(NINE, 70, "Chat")
        second = Usual(other.path).json("status")["store"]["location"]
    refusal = dayfold("forget", "--app=Editor")
    assert (refusal.status, store in refusal.err, second in refusal.err) == (2, True, True)


def test_an_emptied_store_is_reported_and_a_deleted_one_starts_again(capture, cli):
    record(capture)
    cli.store.touch()
    before = minutes(cli)
    cli.store.write_bytes(b"")
    for command in ("status", "sync", "rebuild"):
        assert "was emptied" in cli.refused(command)
    cli.store.unlink()
    assert minutes(cli) == before


@pytest.mark.parametrize("renumbering", ["id + 7", "id + 100000", "id * 3"])
def test_the_same_rows_under_other_ids_count_once_and_stay_forgotten(capture, cli, renumbering):
    record(capture)
    cli.ok("forget", "--app=Chat")
    before = minutes(cli)
    for table in ("frames", "ui_events"):
        capture.sql(f"UPDATE {table} SET id = -({renumbering})")
        capture.sql(f"UPDATE {table} SET id = -id")
    cli.ok("sync", "--adopt")
    assert minutes(cli) == before
    assert cli.day()["coverage"]["frames_analyzed"] == 120
    assert MARK.encode() not in cli.store_bytes()
    cli.ok("verify")


# Damage


def damage(cli, change):
    """Changes the record that logs 09:00 to 09:15 on the second day."""
    with closing(sqlite3.connect(cli.store)) as store, store:
        slot, body = store.execute("SELECT slot, body FROM dayfold_events ORDER BY slot").fetchall()[2]
        store.execute("UPDATE dayfold_events SET body = ? WHERE slot = ?", (change(body), slot))


def flip(body):
    return body[:50] + bytes([body[50] ^ 4]) + body[51:]


def garble(body):
    return body[:-40] + bytes(40)


def test_any_one_flipped_bit_is_corrected():
    record = pack(["some", "record", 7])
    for bit in range(8 * len(record)):
        assert with_bit_corrected((int.from_bytes(record) ^ 1 << bit).to_bytes(len(record))) == record
    assert with_bit_corrected(record[:-2] + b"xx") is None


@pytest.mark.parametrize(("change", "pruned", "said"), [(flip, True, "corrected"), (garble, False, "was read again")])
def test_rebuild_mends_a_damaged_log(capture, cli, change, pruned, said):
    record(capture)
    before = minutes(cli)
    if pruned:
        prune(capture)
        cli.ok("sync")
    damage(cli, change)
    assert said in cli.ok("rebuild")
    assert minutes(cli) == before
    cli.ok("verify")


@pytest.mark.parametrize("why", ["the capture holds none of it", "it held forgotten rows"])
def test_rebuild_gives_up_only_the_stretch_that_it_cannot_read_again(capture, cli, why):
    record(capture)
    cli.ok(*["forget", "--app=Chat"] if "forgotten" in why else ["sync"])
    if "none" in why:
        prune(capture)
    before = minutes(cli)
    damage(cli, garble)
    assert f"2026-05-08 from 09:00; up to 15 minutes were given up, as {why}" in cli.ok("rebuild")
    assert minutes(cli) == [before[0], [("Editor", 6.8, None)], before[2]]
    assert f"{MARK} 1".encode() not in cli.store_bytes()


@pytest.mark.parametrize("change", [flip, garble])
def test_damage_blocks_neither_backup_nor_forget(capture, cli, tmp_path, change):
    record(capture)
    cli.ok("sync")
    damage(cli, change)
    backup = cli("backup", tmp_path / "copy.sqlite")
    assert (backup.status, "damaged" in backup.err) == (0, change is garble)
    capture.close()
    capture.path.unlink()
    cli.ok("forget", "--app=Chat")
    assert MARK.encode() not in cli.store_bytes()
    assert [app for app, *_ in minutes(cli)[2]] == ["Editor", "Editor"]


# A day past the limit of rows


def test_a_runaway_day_is_refused_unread_and_the_other_days_go_on(capture, cli, monkeypatch):
    monkeypatch.setattr("dayfold.projections.privacy.daylog.MAX_ROWS_A_DAY", 20 * BLOCK)
    record(capture, [0, 1])
    capture.sql(
        "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?) "
        "INSERT INTO frames(timestamp, app_name) SELECT ?, 'Runaway' FROM n",
        20 * BLOCK - 132,
        stamp(NEXT_DAY + 12 * 3600),
    )
    record(capture, [2])
    read, real = [], Layout.rows
    monkeypatch.setattr(Layout, "rows", lambda *arguments: read.append(real(*arguments)) or read[-1])
    assert "2026-05-08 holds more than 40,960 rows" in cli.refused("sync")
    assert sum(map(len, read)) < 3 * BLOCK
    assert "more than 40,960 rows" in cli.refused("day", DAYS[1])
    later = cli.day(DAYS[2])
    assert (len(later["frames"]), "stale" in later) == (3, False)
    assert any("2026-05-08 holds more" in each for each in later["blind_spots"])

    capture.sql("DELETE FROM frames WHERE app_name = 'Runaway'")
    cli.ok("sync")
    assert minutes(cli) == minutes(cli.fresh())
