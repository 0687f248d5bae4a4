"""A command reaches the stores and sources that it names, wherever their files have gone, and no others."""

import re
import shutil
import sqlite3
from contextlib import closing

import pytest
from captures import DAY, NEXT_DAY, NINE, Capture
from encrypted import KEY, is_encrypted
from homes import Usual, ages, bytes_under
from running import Cli

from dayfold.store.location import Location
from dayfold.store.locks import WriterLock

MARK = "zqxmarker"
cli = Usual()


@pytest.fixture
def two_sources(home, configure):
    """Ten minutes at the desk, and two hours on the laptop."""
    for name, start, seconds in (("desk", NINE, 610), ("laptop", NINE + 3600, 7210)):
        with closing(Capture(home / f"{name}.sqlite")) as capture:
            capture.stay(start, seconds, title=f"{MARK} {name}")
            capture.stay(start + NEXT_DAY, 70)
    configure("".join(f'[[sources]]\nname = "{name}"\ndb = "{name}.sqlite"\n' for name in ("desk", "laptop")))
    cli.ok("sync")


def minutes_by_source():
    return [cli.json("summary", f"--day={DAY}", f"--source={name}")["total_minutes"] for name in ("desk", "laptop")]


def amounts(report):
    return re.findall(r"\d+ snapshots .*\.sqlite", report)


def test_forgetting_in_one_capture_spares_the_other_source_of_its_store(two_sources, home):
    command = ("forget", f"--db={home / 'desk.sqlite'}", f"--day={DAY}")
    foretold = amounts(cli.ok(*command, "--dry-run"))
    assert minutes_by_source() == [10, 120]
    assert amounts(cli.ok(*command)) == foretold
    assert any("(10.0 minutes)" in each and "from desk in" in each for each in foretold)
    assert minutes_by_source() == [0, 120]
    assert Usual(home / "desk.sqlite").day()["frames"] == []
    assert len(list((home / "stores").glob("*.sqlite"))) == 1


def test_a_dry_run_names_each_source_with_its_minutes(two_sources):
    assert "from desk (10.0), laptop (120.0) in" in cli.ok("forget", f"--title={MARK}", "--dry-run")


def test_forgetting_in_a_capture_reaches_the_store_that_the_config_names(capture, configure, tmp_path):
    capture.stay(NINE, 130, title=MARK)
    named = Cli(capture.path, tmp_path / "named.sqlite")
    configure(f'store = "{named.store}"\n[[sources]]\nname = "desk"\ndb = "{capture.path}"')
    cli.ok("sync")
    assert str(named.store) in Usual(capture.path).ok("forget", f"--title={MARK}")
    assert MARK.encode() not in named.store_bytes()


@pytest.mark.parametrize("move", [shutil.move, shutil.copytree])
def test_listed_sources_keep_their_store_when_the_data_folder_moves(two_sources, home, tmp_path, monkeypatch, move):
    cli.ok("forget", "--source=desk", f"--day={DAY}")
    with closing(Capture(home / "laptop.sqlite", "")) as laptop:
        laptop.sql("DELETE FROM frames WHERE window_name LIKE 'zqx%'")
    cli.ok("sync")
    monkeypatch.setenv("DAYFOLD_HOME", str(move(home, tmp_path / "elsewhere")))
    cli.ok("rebuild")
    assert minutes_by_source() == [0, 120]
    assert len(list((tmp_path / "elsewhere" / "stores").glob("*.sqlite"))) == 1


@pytest.mark.parametrize("move", [shutil.move, shutil.copytree])
def test_a_capture_that_has_pruned_all_that_was_read_keeps_its_store(recorder, home, configure, monkeypatch, move):
    recorder.days(20)
    configure("keep_capture_days = 3")
    cli.ok("sync")
    recorder.days(1)
    recorder.close()
    monkeypatch.setenv("DAYFOLD_HOME", str(move(home, home.with_name("elsewhere"))))
    assert ages(cli) == [1, 20]


def test_what_was_forgotten_and_deleted_stays_so_when_the_capture_is_restored(capture, home, tmp_path):
    mine = Usual(capture.path)
    for start, title in ((0, "notes"), (300, MARK), (600, "notes")):
        capture.stay(NINE + start, 300, title=title)
    capture.sql("VACUUM INTO ?", str(tmp_path / "saved.sqlite"))
    mine.ok("forget", f"--title={MARK}")
    capture.sql("DELETE FROM frames WHERE window_name = ?", MARK)
    capture.stay(NINE + 900, 300)
    mine.ok("sync")
    capture.close()
    shutil.move(tmp_path / "saved.sqlite", capture.path)
    mine.ok("sync", "--adopt")
    mine.ok("rebuild")
    assert MARK.encode() not in bytes_under(home)
    assert mine.json("search", "notes")["hits"]


def test_a_backup_is_restored_by_putting_it_in_the_stores_place(recorder, home, configure, tmp_path):
    recorder.days(20, 2)
    cli.ok("backup", backup := tmp_path / "backup.sqlite")
    recorder.days(1)
    (store,) = (home / "stores").glob("*.sqlite")
    answer = Cli(None, backup).json("search", "day")
    assert len(answer["hits"]) == 2
    assert f"it is a backup; to restore it, stop Dayfold and put it in place of {store}" in answer["stale"]
    for file in store.parent.iterdir():
        file.unlink()
    shutil.copy(backup, store)
    configure("keep_capture_days = 14")
    cli.ok("sync")
    assert (ages(cli), recorder.ages()) == ([1, 2, 20], [1, 2])


# Keys


@pytest.fixture
def encrypted_backup(recorder, configure, tmp_path, monkeypatch):
    monkeypatch.setenv("DAYFOLD_KEY", KEY)
    configure(f'store = "{tmp_path / "named.sqlite"}"')
    recorder.days(2)
    recorder.close()
    cli.ok("sync")
    cli.ok("encrypt")
    cli.ok("backup", tmp_path / "backup.sqlite")
    return Cli(None, tmp_path / "backup.sqlite")


def test_decrypting_a_backup_leaves_the_capture_of_a_store_that_the_config_names(encrypted_backup, recorder, tmp_path):
    encrypted_backup.ok("decrypt")
    files = (encrypted_backup.store, recorder.path, tmp_path / "named.sqlite")
    assert list(map(is_encrypted, files)) == [False, True, True]


def test_a_backup_opens_with_its_own_key_after_a_change_of_key(encrypted_backup, recorder, monkeypatch):
    cli.ok("decrypt")
    monkeypatch.setenv("DAYFOLD_KEY", "a1" * 32)
    cli.ok("encrypt")
    assert "wrong key" in encrypted_backup.refused("search", "day")
    monkeypatch.setenv("DAYFOLD_KEY", KEY)
    assert ages(encrypted_backup) == [2]
    encrypted_backup.ok("decrypt")
    assert list(map(is_encrypted, (encrypted_backup.store, recorder.path))) == [False, True]


# Other releases


def test_a_process_of_format_1_that_is_still_running_cannot_commit(recorder):
    recorder.days(1)
    recorder.cli.ok("sync")
    with closing(sqlite3.connect(recorder.cli.store)) as store:
        for commit in (
            "UPDATE dayfold_sources SET position = position + 1, state = x'00'",
            "INSERT INTO dayfold_sources (source, position, state) VALUES ('new', 1, x'00')",
        ):
            with pytest.raises(sqlite3.IntegrityError, match="a_newer_dayfold_has_upgraded_this_store"):
                store.execute(commit)


@pytest.mark.parametrize(("version", "said"), [(None, "under other exclusions"), (2, "another release")])
def test_doctor_says_why_a_new_exclusion_does_not_reach_the_writer(recorder, configure, monkeypatch, version, said):
    recorder.days(1)
    with monkeypatch.context() as patch:
        if version:
            patch.setattr("dayfold.projections.settings.settings.RULES_VERSION", version)
        recorder.cli.ok("sync")
    configure('[exclude]\napps = ["Chat"]')
    lock = WriterLock(Location(recorder.cli.store), "local")
    assert lock.take()
    result = recorder.cli("doctor")
    lock.free()
    assert (result.status, said in result.out) == (1, True)
