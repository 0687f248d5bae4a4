"""Telling what `--db` names, and finding what is installed."""

import json
import os
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from itertools import permutations

import pytest
from activitywatch import Export, PythonServer, RustServer
from captures import NINE, Capture
from running import Cli, dayfold

from dayfold.adapters.sources import sqlite_file
from dayfold.adapters.sources.detect import installed

KINDS = {"screenpipe": Capture, "export": Export, "database": PythonServer}


def write(kind, path, start=NINE, app="Editor"):
    path.parent.mkdir(parents=True, exist_ok=True)
    with closing(kind(path)) as capture:
        capture.stay(start, 70, app) if kind is Capture else capture.window(start, 60, app)
    return path


@pytest.mark.parametrize("kind", [Capture, Export, PythonServer, RustServer])
def test_the_kind_is_told_from_the_content(kind, tmp_path):
    document = Cli(write(kind, tmp_path / "no extension"), tmp_path / "store.sqlite").day()
    assert document["source"]["recorder"] == ("screenpipe" if kind is Capture else "activitywatch")
    assert document["frames"][0]["duration_min"] == 1.0


@pytest.mark.parametrize(
    ("kind", "name"),
    [(Capture, "db.sqlite"), (PythonServer, "aw-server/peewee-sqlite.v2.db"), (RustServer, "sqlite.db")],
)
def test_a_recorders_folder_stands_for_its_database(kind, name, tmp_path):
    path = write(kind, tmp_path / "recorder" / name)
    (tmp_path / "recorder" / "settings.json").write_text("{}")
    status = Cli(tmp_path / "recorder", tmp_path / "store.sqlite").json("status")
    assert status["sources"][0]["location"] == str(path)


@pytest.mark.skipif(sys.platform != "linux", reason="the folder is Linux's")
def test_with_no_flag_the_installed_recorder_is_read_and_one_that_sees_input_is_preferred(private_home):
    watched = write(RustServer, private_home / ".local/share/activitywatch/aw-server-rust/sqlite.db")
    assert json.loads(dayfold("status", "-f", "json").out)["sources"][0]["location"] == str(watched)
    piped = write(Capture, private_home / ".screenpipe" / "db.sqlite")
    for hours, expected in ((2, [piped, watched]), (48, [watched, piped])):
        os.utime(piped, (time.time() - hours * 3600,) * 2)
        assert installed() == expected


@pytest.mark.parametrize(("old", "new"), list(permutations(KINDS, 2)))
def test_a_capture_of_another_kind_is_refused_until_it_is_adopted(old, new, tmp_path):
    store = tmp_path / "store.sqlite"
    Cli(write(KINDS[old], tmp_path / "old"), store).ok("sync")
    cli = Cli(write(KINDS[new], tmp_path / "new", NINE + 3600, "Chat"), store)
    for command in ("sync", "rebuild"):
        assert "another kind of capture" in cli.refused(command)
    assert "sync --adopt" in cli("today").err
    assert "unreadable_source" in cli("verify").out
    cli.ok("sync", "--adopt")
    cli.ok("rebuild")
    assert [(each["app"], "pruned" in each["evidence"]) for each in cli.day()["frames"]] == [
        ("Editor", True),
        ("Chat", False),
    ]


def test_a_locked_file_names_the_api(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite_file, "LOCK_WAIT_SECONDS", 0.01)
    path = write(Capture, tmp_path / "db.sqlite")
    with closing(sqlite3.connect(path)) as holder:
        holder.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE")
        assert "HTTP API" in Cli(path, tmp_path / "store.sqlite").refused("sync")


def test_what_is_no_capture_is_refused(tmp_path):
    (tmp_path / "table.csv").write_text("name,phone\n" * 20)
    (tmp_path / "notes").write_text("nothing of the kind\n" * 20)
    with closing(sqlite3.connect(tmp_path / "shop.db")) as other:
        other.execute("CREATE TABLE orders(id)")
    (tmp_path / "empty").mkdir()
    for target, cause in (
        (tmp_path / "table.csv", "no columns named timestamp and duration"),
        (tmp_path / "notes", "not a SQLite database"),
        (tmp_path / "shop.db", "not a capture that Dayfold knows"),
        (tmp_path / "missing.json", "cannot read the export"),
        (tmp_path / "empty", "no capture database"),
        ("sqlite://capture", "give screenpipe's API as"),
    ):
        assert cause in Cli(target, tmp_path / "store.sqlite").refused("sync")


def test_a_screenpipe_file_loads_no_other_reader(tmp_path):
    program = (
        "import sys; from dayfold.adapters.sources.detect import DetectedSource; "
        "DetectedSource(sys.argv[1], (1, 1)).lag(None); print(*sys.modules)"
    )
    command = [sys.executable, "-P", "-c", program, write(Capture, tmp_path / "db.sqlite")]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "screenpipe.source" in loaded
    assert not any(name in loaded for name in ("activitywatch.source", "http.client"))
