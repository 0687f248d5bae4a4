"""What `dayfold report` writes, and where."""

import os
import re
import stat
import subprocess
from pathlib import Path

import pytest
from captures import DAY, NEXT_DAY, NINE
from running import Cli


@pytest.fixture(autouse=True)
def some_work(capture):
    capture.stay(NINE, 120)


def test_without_a_file_the_page_is_private_in_the_data_folder_and_opens(cli, tmp_path, monkeypatch, private_home):
    opener = tmp_path / "opener"
    opener.write_text(f'#!/bin/sh\necho "$1" > "{tmp_path}/opened"\n')
    opener.chmod(0o700)
    monkeypatch.setenv("BROWSER", str(opener))
    done = subprocess.run(cli.argv("report", DAY, "--open"), capture_output=True, text=True, check=True)
    page = Path(done.stdout.strip())
    assert page.parent == (private_home / "dayfold").resolve()
    assert stat.S_IMODE(page.stat().st_mode) == 0o600
    assert (tmp_path / "opened").read_text().strip() == page.as_uri()


def test_an_older_page_is_replaced_by_a_private_one(cli, tmp_path):
    page = tmp_path / "day.html"
    page.write_text("old")
    page.chmod(0o644)
    cli.ok("report", DAY, "-o", page)
    assert page.read_text().startswith("<!doctype html>")
    assert stat.S_IMODE(page.stat().st_mode) == 0o600


def test_a_failed_write_leaves_the_older_page_and_nothing_else(cli, tmp_path, monkeypatch):
    page = tmp_path / "out" / "day.html"
    page.parent.mkdir()
    page.write_text("old")

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert "No space" in cli.refused("report", DAY, "-o", page)
    assert (list(page.parent.iterdir()), page.read_text()) == ([page], "old")


def test_the_capture_and_the_store_are_never_overwritten(cli, tmp_path):
    assert "the store" in cli.refused("report", DAY, "-o", cli.store)
    before = cli.day()
    (tmp_path / "soft.html").symlink_to(cli.db)
    (tmp_path / "hard.html").hardlink_to(cli.store)
    for target in (cli.db, cli.store, f"{cli.db}-wal", f"{cli.store}-journal", *tmp_path.glob("*.html")):
        assert "the capture or the store" in cli.refused("report", DAY, "-o", target)
    assert cli.day() == cli.fresh().day() == before


def test_other_files_and_bad_places_are_refused(cli, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    os.mkfifo(tmp_path / "pipe.html")
    assert "is no .html file" in cli.refused("report", DAY, "-o", tmp_path / "notes.txt")
    assert "not a regular file" in cli.refused("report", DAY, "-o", tmp_path / "pipe.html")
    assert "not a regular file" in cli.refused("report", DAY, "-o", tmp_path)
    assert "does not exist" in cli.refused("report", DAY, "-o", tmp_path / "absent" / "day.html")
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_a_range_past_the_limit_is_refused_before_the_capture_is_read(cli):
    assert "at most 92 days, not 93" in cli.refused("report", "--from=2026-03-01", "--to=2026-06-01")
    assert "bad date" in cli.refused("report", "tomorrow")
    assert not cli.store.exists()
    cli.ok("report", "--from=2026-03-02", "--to=2026-06-01")


@pytest.mark.parametrize("window", [[DAY], [f"--from={DAY}", "--to=2026-05-08"]], ids=["day", "range"])
@pytest.mark.parametrize("stale", [False, True], ids=["current", "stale"])
def test_no_titles_leaves_no_planted_name_in_the_bytes(capture, tmp_path, window, stale):
    where = {"monitor": "zqmonitor", "machine_id": "zqmachine"}
    for run in range(6):
        start = NINE + 600 + run % 2 * NEXT_DAY + run * 1000
        capture.stay(start, 60, "Browser", "zqtitle", "https://github.com/zqowner/zqrepo/pull/7", **where)
        capture.stay(start + 60, 10, "Chat", "zqdetour", "https://zqhost.example/zqpath", **where)
        capture.stay(start + 70, 60, "Browser", "zqtitle", "https://github.com/zqowner/zqrepo/pull/7", **where)
        for step, label in enumerate(["Open", "Approve", "Assign", "Label", "Close"]):
            capture.click(start + 5 + 5 * step, f"zqlabel {label}", machine_id="zqmachine")
        capture.type(start + 32, "zqtyped", machine_id="zqmachine")
        capture.event(start + 33, "zqkind", machine_id="zqmachine")
    link, config = tmp_path / "zqfile.sqlite", tmp_path / "config.toml"
    capture.sql("VACUUM INTO ?", str(link))
    config.write_text(
        f'[[sources]]\nname = "zqsource"\ndb = "{link}"\n[[sources]]\nname = "b"\ndb = "{capture.path}"\n'
    )
    cli = Cli(None, tmp_path / "store.sqlite")
    cli.ok("sync", "--config", config)
    if stale:
        link.unlink()

    def written(*flags):
        return Path(cli.ok("report", *window, "--config", config, *flags).strip()).read_text()

    def planted(page):
        # The policy's hashes are base64, and could spell anything.
        return set(re.findall(r"zq[a-z]+|github", re.sub(r"'sha256-[^']*'", "", page).lower()))

    full, shared = written(), written("--no-titles")
    expected = {"zqtitle", "zqdetour", "zqrepo", "zqhost", "github", "zqowner", "zqmachine", "zqmonitor"}
    expected |= set() if window == [DAY] else {"zqlabel"}
    assert planted(full) >= expected | ({"zqfile"} if stale else set())
    assert "zqtyped" not in full
    assert planted(shared) == set()
    assert str(tmp_path) not in shared
    assert re.search(r"USER ACTIVITY.*site 1", shared)
    assert ("not current:" in shared) == stale
