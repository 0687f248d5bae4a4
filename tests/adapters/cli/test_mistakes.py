"""A user's mistake gets one line with the cause and the cure, and exit status 2."""

import sqlite3
from contextlib import closing

import pytest
from captures import DAY, NINE
from running import Cli, dayfold

COMMANDS = ["today", "sync", "status", "rebuild", "watch"]


@pytest.mark.parametrize("command", COMMANDS)
def test_a_missing_capture_leaves_no_store(tmp_path, command):
    assert (
        "dayfold record" in Cli(tmp_path / "none.sqlite", tmp_path / "store.sqlite").refused(command).splitlines()[-1]
    )
    assert list(tmp_path.iterdir()) == []


def test_no_capture_anywhere():
    result = dayfold("today")
    assert result.status == 2
    assert "dayfold demo" in result.err


@pytest.mark.parametrize("content", [b"", b"not a database at all" * 100])
def test_a_file_that_is_no_database(tmp_path, content):
    (tmp_path / "file").write_bytes(content)
    assert "point --db" in Cli(tmp_path / "file", tmp_path / "store.sqlite").refused("today")


def test_a_foreign_database(tmp_path):
    with closing(sqlite3.connect(tmp_path / "other.db")) as other:
        other.execute("CREATE TABLE frames(width, height)")
    assert "not a capture" in Cli(tmp_path / "other.db", tmp_path / "store.sqlite").refused("today")


def test_a_corrupt_capture(capture, cli):
    capture.stay(NINE, 30_000)
    capture.close()
    capture.path.write_bytes(capture.path.read_bytes()[:100_000])
    assert "corrupt" in cli.refused("day", DAY)


@pytest.mark.parametrize(
    ("arguments", "cure"),
    [
        (["day", "2026-02-30"], "YYYY-MM-DD"),
        (["day", "07/05/2026"], "YYYY-MM-DD"),
        (["day", "9999-12-31"], "YYYY-MM-DD"),
        (["day", "--from=25:00"], "HH:MM"),
        (["today", "--tz=Mars"], "Europe/Paris"),
        (["today", "--min-minutes=nan"], "min_minutes must be"),
        (["today", "-f", "pdf"], "yaml"),
        (["context", "--hours=0"], "above 0"),
        (["patterns", "--days=-3"], "days must be"),
        (["search", '""'], "words"),
        (["today", "--config=none.toml"], "check the path"),
        (["today", "--store=/dev/null/store"], "another --store"),
        (["tomorrow"], "--help"),
    ],
)
def test_a_bad_argument(capture, cli, arguments, cure):
    capture.snapshot(NINE)
    assert cure in cli.refused(*arguments)


def test_an_empty_day_is_a_document_and_a_remark(capture, cli):
    capture.snapshot(NINE)
    result = cli("day", "2026-01-01")
    assert (result.status, "frames: []" in result.out) == (0, True)
    assert f"no activity was captured on 2026-01-01; the store holds {DAY} to {DAY}" in result.err
