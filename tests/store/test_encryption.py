"""Encrypted stores and captures, with the key in DAYFOLD_KEY. The slow suite has a real keyring."""

import json
import os
import sqlite3
import subprocess
import sys
import types
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from captures import DAY, NINE
from encrypted import KEY, contents, database_bytes, folder_bytes, is_encrypted, raw_bytes, record
from running import COMMAND, Cli, dayfold, posix_only, wait_until

from dayfold.adapters.app import encryption_file
from dayfold.adapters.recorder.capture import CaptureFile
from dayfold.adapters.system.scratch import scratch_folder
from dayfold.store import keys
from dayfold.store.location import KEY_ID_FILE, Location, open_database

MARK = "zqxmarker"
START = datetime(2026, 5, 7, 9, tzinfo=UTC)
TESTS = Path(__file__).parents[1]


@pytest.fixture(autouse=True)
def home(private_home, monkeypatch):
    monkeypatch.setenv("DAYFOLD_KEY", KEY)
    monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", f"unix:path={private_home}/no-bus")
    monkeypatch.setattr(keys, "_fetched", {})
    (private_home / "dayfold").mkdir()
    return private_home / "dayfold"


@pytest.fixture
def user(home):
    """Somebody who records with the built-in recorder and gives no flags. Nothing is encrypted yet."""
    user = Cli(home / "capture.sqlite", None)
    user.flags = []
    for index, title in enumerate(("notes", MARK, "letter")):
        record(user.db, title, START + timedelta(minutes=2 * index))
    user.ok("sync")
    (user.store,) = home.glob("stores/*.sqlite")
    return user


def titles(cli, *flags):
    return {row["subject"] for row in map(json.loads, cli.ok("export", "-f", "jsonl", *flags).splitlines())}


def test_the_round_trip_changes_no_row_and_no_answer(user, home):
    day, files = user.day(), (user.db, user.store)
    user.ok("report", DAY)
    before = list(map(contents, files))
    assert MARK.encode() in folder_bytes(home)
    for command, encrypted in (("encrypt", True), ("encrypt", True), ("decrypt", False)):
        assert KEY not in user.ok(command)
        assert list(map(contents, files)) == before
        assert [is_encrypted(file) for file in files] == [encrypted] * 2
        assert sys.platform == "win32" or [file.stat().st_mode & 0o777 for file in files] == [0o600] * 2
        assert (MARK.encode() in folder_bytes(home)) != encrypted
        assert not any(key in folder_bytes(home) for key in (KEY.encode(), bytes.fromhex(KEY)))
    assert user.ok("decrypt") == "Nothing is encrypted.\n"
    user.ok("encrypt")
    assert user.day() == day
    user.ok("rebuild")
    user.ok("verify")
    assert user.day() == day
    assert list(home.glob("stores/*.sqlite")) == [user.store]


def test_files_of_the_released_version_encrypt(home, tmp_path):
    store, capture = tmp_path / "store.sqlite", home / "capture.sqlite"
    for path, dump in ((store, "store/formats/1-6beea1e.sql"), (capture, "adapters/recorder/released_capture.sql")):
        with closing(sqlite3.connect(path)) as connection:
            connection.executescript((TESTS / dump).read_text())
    cli, before = Cli(tmp_path / "gone.sqlite", store), [contents(store), contents(capture)]
    cli.ok("encrypt")
    assert is_encrypted(store) and is_encrypted(capture)
    assert [contents(store), contents(capture)] == before
    assert len(cli.json("search", "fix the tail")["hits"]) == 1
    record(capture, "later", START + timedelta(hours=1))
    assert "later" in titles(Cli(capture, tmp_path / "second.sqlite"))


def test_every_store_and_own_capture_is_reached_and_no_other_recorders_file(user, home, capture, tmp_path):
    capture.stay(NINE, 60, title=MARK)
    record(tmp_path / "own.sqlite", MARK, START)
    for db in (capture.path, tmp_path / "own.sqlite"):
        user.ok("sync", f"--db={db}")
    user.ok("backup", home / "backup.sqlite")
    theirs = raw_bytes(capture.path, f"{capture.path}-wal")
    assert f"Not encrypted: {capture.path}" in user.ok("encrypt", f"--db={capture.path}")
    assert MARK.encode() not in folder_bytes(home) + raw_bytes(tmp_path / "own.sqlite")
    assert raw_bytes(capture.path, f"{capture.path}-wal") == theirs
    user.ok("decrypt")
    assert not any(map(is_encrypted, [*home.rglob("*.sqlite"), tmp_path / "own.sqlite"]))


def test_files_that_are_made_later_are_encrypted(home, tmp_path):
    assert dayfold("encrypt").status == 0
    record(home / "capture.sqlite", MARK, START)
    assert MARK in dayfold("day", DAY).out
    assert dayfold("backup", tmp_path / "backup.sqlite").status == 0
    assert dayfold("sync", f"--store={tmp_path}/elsewhere.sqlite").status == 0
    assert dayfold("demo", "--days=1").status == 0
    files = [*home.rglob("*.sqlite"), *tmp_path.glob("*.sqlite")]
    assert len(files) == 6
    assert all(map(is_encrypted, files))
    assert MARK.encode() not in folder_bytes(home) + folder_bytes(tmp_path)
    assert "not encrypted" in dayfold("report", DAY).err


def test_copies_of_an_encrypted_store_are_encrypted_where_encryption_is_off(user, home, tmp_path):
    user.ok("encrypt")
    (home / KEY_ID_FILE).unlink()
    user.ok("backup", tmp_path / "backup.sqlite")
    assert is_encrypted(tmp_path / "backup.sqlite")
    with scratch_folder(Location(user.store)) as scratch:
        assert MARK in titles(Cli(user.db, scratch / "a.sqlite"))
        assert MARK.encode() not in folder_bytes(scratch)


def test_the_data_folder_opens_on_another_computer_with_the_key(user, home, tmp_path, monkeypatch):
    user.ok("encrypt")
    day = user.day()
    monkeypatch.setenv("DAYFOLD_HOME", str(home.rename(tmp_path / "moved")))
    assert user.day() == day
    assert [store.name for store in tmp_path.glob("moved/stores/*.sqlite")] == [user.store.name]


def test_decrypting_a_backup_leaves_the_rest_encrypted(user, home, tmp_path):
    user.ok("encrypt")
    user.ok("backup", tmp_path / "backup.sqlite")
    assert "no store at --store" in user.refused("decrypt", f"--store={tmp_path}/typo.sqlite")
    assert "stays on" in user.ok("decrypt", f"--store={tmp_path}/backup.sqlite")
    assert MARK.encode() in raw_bytes(tmp_path / "backup.sqlite")
    assert MARK.encode() not in folder_bytes(home)


@pytest.mark.parametrize("how", ["forget", "exclude", "keep_days"])
def test_erased_text_is_in_no_decrypted_page(user, home, how):
    user.ok("encrypt")
    # The recorder's open connection keeps the WAL, and with it old versions of pages.
    with closing(CaptureFile(user.db)):
        record(user.db, MARK, START + timedelta(hours=1))
        record(user.db, "today", datetime.now(UTC) - timedelta(minutes=5))
        user.ok("sync")
        assert all(MARK.encode() in database_bytes(file) for file in (user.store, user.db))
        if how == "forget":
            user.ok("forget", "--title", MARK)
        else:
            rules = {"exclude": f'[exclude]\ntitles = ["{MARK}"]', "keep_days": "keep_days = 3\nkeep_capture_days = 3"}
            (home / "config.toml").write_text(rules[how])
            user.ok("sync")
        for file in (user.store, user.db):
            assert is_encrypted(file)
            assert b"today" in database_bytes(file)
            assert MARK.encode() not in database_bytes(file)


def test_the_search_of_pages_sees_what_a_plain_delete_leaves(user):
    user.ok("encrypt")
    with closing(open_database(user.db, isolation_level=None)) as connection:
        connection.executescript(
            "PRAGMA secure_delete = OFF; DELETE FROM frames WHERE id; DELETE FROM ui_events WHERE id"
        )
    assert MARK.encode() in database_bytes(user.db)


FAULTS = {
    "wrong": ("0" * 64, "is the wrong key"),
    "malformed": (KEY[:-1], "is not a key"),
    "no keyring": ("", "no keyring can be reached"),
    "no extra": (KEY, "needs the extra"),
}


@pytest.mark.parametrize("fault", [pytest.param(each, marks=[posix_only] * (each == "no keyring")) for each in FAULTS])
def test_a_key_that_is_not_at_hand_is_said_so_and_starts_no_store(user, home, capture, tmp_path, monkeypatch, fault):
    user.ok("encrypt")
    capture.stay(NINE, 60)
    key, words = FAULTS[fault]
    monkeypatch.setenv("DAYFOLD_KEY", key)
    if fault == "no extra":
        monkeypatch.setitem(sys.modules, "sqlcipher3.dbapi2", None)

    def files():
        return {file: raw_bytes(file) for folder in (home, tmp_path) for file in folder.rglob("*.sqlite")}

    before = files()
    commands = [
        *([name] for name in ("today", "status", "sync", "rebuild", "watch", "verify", "certify", "mcp")),
        *(["encrypt"], ["decrypt"], ["forget", "--title", MARK], ["backup", tmp_path / "backup.sqlite"]),
        *(["today", f"--db={capture.path}"], ["sync", f"--db={capture.path}", f"--store={tmp_path}/new.sqlite"]),
    ]
    for command in commands:
        line = user.refused(*command)
        assert words in line, command
        assert "damaged" not in line and KEY[:-1] not in line
    assert words in user("doctor").out
    with pytest.raises(keys.KeyUnavailable, match=words):
        CaptureFile(user.db)
    assert files() == before


def test_a_moved_capture_gets_no_new_store_while_its_own_is_locked(capture, home, monkeypatch):
    capture.stay(NINE, 60)
    capture.close()
    for command in ("sync", "encrypt"):
        assert dayfold(command, f"--db={capture.path}").status == 0
    (home / KEY_ID_FILE).unlink()
    monkeypatch.delenv("DAYFOLD_KEY")
    assert "is encrypted" in dayfold("today", f"--db={capture.path.rename(capture.path.with_name('moved'))}").err
    assert len(list(home.glob("stores/*.sqlite"))) == 1


@posix_only
def test_without_a_place_for_the_key_nothing_is_encrypted(user, home, monkeypatch):
    monkeypatch.delenv("DAYFOLD_KEY")
    assert "cannot save the key" in user.refused("encrypt")
    assert "needs the key to save" in user.refused("encrypt", "--save-key")
    assert not (is_encrypted(user.store) or is_encrypted(user.db) or (home / KEY_ID_FILE).exists())


@pytest.mark.parametrize("page", [0, 3])
def test_damage_is_told_from_a_wrong_key(user, capfd, page):
    user.ok("encrypt")
    with user.store.open("r+b") as file:
        for start in range(page * 4096 + 200, user.store.stat().st_size, 4096):
            file.seek(start)
            file.write(b"damage")
    damaged = raw_bytes(user.store)
    for command in ("today", "decrypt"):
        assert "damaged" in user(command).err
    assert raw_bytes(user.store) == damaged
    assert not capfd.readouterr().err


@posix_only
def test_a_running_process_is_named_and_nothing_is_changed(user, home, monkeypatch):
    monkeypatch.setattr(encryption_file, "WAIT_SECONDS", 0.3)
    with user.process("watch") as watch:
        record(user.db, "later", START + timedelta(hours=1))
        wait_until(lambda: b"later" in database_bytes(user.store))
        assert f"is in use by process {watch.pid};" in user.refused("encrypt")
    assert not (is_encrypted(user.store) or is_encrypted(user.db) or (home / KEY_ID_FILE).exists())
    # It was killed, and has left its last commits in the WAL.
    before = contents(user.store)
    user.ok("encrypt")
    assert contents(user.store) == before


@posix_only
def test_a_writer_that_waits_for_the_conversion_writes_to_the_new_file(user):
    held = encryption_file.HeldFile(user.db)
    script = "import sys, encrypted, datetime, pathlib; encrypted.record(pathlib.Path(sys.argv[1]), 'waited', {!r})"
    command = [sys.executable, "-c", script.format(START + timedelta(hours=1)), user.db]
    with subprocess.Popen(command, env=os.environ | {"PYTHONPATH": str(TESTS / "support")}) as writer:

        def is_waiting():
            sleeps = "sleep" in Path(f"/proc/{writer.pid}/wchan").read_text()
            return sleeps and any(
                os.path.realpath(each) == str(user.db) for each in Path(f"/proc/{writer.pid}/fd").iterdir()
            )

        wait_until(is_waiting)
        held.convert(keys.id_of(KEY))
    assert writer.returncode == 0
    assert "waited" in titles(user)
    assert b"waited" not in raw_bytes(*user.db.parent.glob("capture.sqlite*"))


@posix_only
def test_opening_a_file_again_keeps_the_locks_of_its_other_connections(user):
    user.ok("encrypt")
    with closing(Location(user.store).connect()):
        user.ok("status")
        user("doctor")
        assert f" {os.getpid()} " in "".join(
            line for line in Path("/proc/locks").read_text().splitlines() if f":{user.store.stat().st_ino} " in line
        )


def test_a_query_on_a_clear_store_loads_nothing_of_encryption(user):
    imports = subprocess.run([COMMAND[0], "-Ximporttime", *COMMAND[1:], "day", DAY], capture_output=True, text=True)
    assert "store.location" in imports.stderr
    assert not any(name in imports.stderr for name in ("cipher", "store.keys", "jeepney", "keyring"))


@pytest.mark.parametrize(
    ("system", "module", "name"), [("darwin", "macOS", "Keyring"), ("win32", "Windows", "WinVaultKeyring")]
)
def test_other_systems_use_their_own_keyring_and_check_that_it_kept_the_key(monkeypatch, system, module, name):
    """With a stand-in for the `keyring` package's backend."""
    saved = {}

    class Backend:
        def get_password(self, service, user):
            return saved.get((service, user))

        def set_password(self, service, user, password):
            saved[service, user] = password

    monkeypatch.delenv("DAYFOLD_KEY")
    monkeypatch.setattr(keys, "sys", types.SimpleNamespace(platform=system))
    monkeypatch.setitem(sys.modules, f"keyring.backends.{module}", types.SimpleNamespace(**{name: Backend}))
    with pytest.raises(keys.KeyUnavailable, match="missing from the keyring"):
        keys.find(keys.id_of(KEY), "the store")
    keys.save(KEY)
    assert keys.find(keys.id_of(KEY), "the store") == KEY
    Backend.set_password = lambda *_: None
    with pytest.raises(keys.KeyUnavailable, match="did not keep"):
        keys.save("1" * 64)
    Backend.get_password = lambda *_: 1 / 0
    with pytest.raises(keys.KeyUnavailable, match="locked or refused"):
        keys.find("0" * 16, "the store")
