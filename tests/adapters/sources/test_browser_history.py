"""A browser's history as a capture."""

import sqlite3
from contextlib import closing

import pytest
from captures import DAY, NEXT_DAY, NINE
from history_files import FRAME, REDIRECTING, Chromium, Safari
from homes import days_ago
from running import Cli


@pytest.fixture
def history(tmp_path):
    return Chromium(tmp_path / "BraveSoftware/Brave-Browser/Default/History")


@pytest.fixture
def cli(history, tmp_path):
    return Cli(history.path, tmp_path / "store.sqlite")


def pages(cli):
    return {hit["subject"]: hit["minutes"] for hit in cli.json("search", "example", "--limit=99")["hits"]}


def test_time_comes_only_from_the_time_in_front(history, cli):
    history.visit(NINE, "https://a.example/1?token=s3cr3t4bcd3f9h1jk", "Long read", 600)
    history.visit(NINE + 60, "https://b.example/", "Side trip", 300)
    history.visit(NINE + 90, "https://c.example/", "Never looked at")
    history.visit(NINE + 95, "https://d.example/", "On the phone", 500, device="phone-guid")
    history.visit(NINE + 96, "https://hop.example/", "Hop", transition=REDIRECTING)
    history.visit(NINE + 97, "https://ads.example/", "Frame", transition=FRAME)
    history.visit(NEXT_DAY - 120, "https://e.example/", "Over midnight", 9 * 3600)
    assert pages(cli) == {
        "Long read": 10,
        "Side trip": 5,
        "Never looked at": None,
        "On the phone": None,
        "Over midnight": 2,
    }
    summary = cli.json("summary", "--from", DAY)
    assert (summary["wall_minutes"], summary["total_minutes"], summary["rows"][0]["app"]) == (195, 195, "Brave Browser")
    assert "unknown" in cli.ok("search", "never").splitlines()[3]
    assert cli.json("search", "nevver")["similar"][0]["minutes"] is None
    assert b"s3cr3t" not in cli.store_bytes()
    assert cli.json("verify")["passed"]
    assert cli.day() == cli.fresh().day()


def test_safari_has_no_time_and_a_renamed_file_is_known_by_its_tables(tmp_path):
    safari = Safari(tmp_path / "copy.db")
    safari.visit(NINE, "https://hop.example/", "Hop", redirects_to=2)
    safari.visit(NINE + 1, "https://a.example/", "Arrived")
    (hit,) = Cli(safari.path, tmp_path / "store.sqlite").json("search", "example")["hits"]
    assert (hit["app"], hit["day"], hit["first"], hit["minutes"]) == ("Safari", DAY, "09:00:01", None)


@pytest.mark.parametrize("mode", ["delete", "wal"])
def test_it_is_read_while_locked_and_never_written(history, cli, mode):
    history.visit(NINE, "https://a.example/", "First", 60)
    with closing(sqlite3.connect(history.path, isolation_level=None)) as browser:
        browser.executescript(f"PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = {mode}; PRAGMA cache_size = 1")
        browser.executescript("UPDATE context_annotations SET total_foreground_duration = 120e6; BEGIN")
        # So much that it spills into the file before it is committed.
        browser.execute("UPDATE urls SET title = 'Uncommitted' || hex(zeroblob(200000))")
        before = {file: file.read_bytes() for file in history.path.parent.iterdir()}
        assert pages(cli) == {"First": 2}
        assert {file: file.read_bytes() for file in history.path.parent.iterdir()} == before


def test_expiry_is_pruning_and_what_the_user_deletes_goes(history, cli):
    rows = {
        age: history.visit(days_ago(age), f"https://{age}.example/", f"Aged {age}", 60) for age in (120, 95, 80, 40, 2)
    }
    cli.ok("sync")
    history.delete(rows[120], rows[95], rows[40])
    assert sorted(pages(cli)) == ["Aged 120", "Aged 2", "Aged 80", "Aged 95"]
    assert b"Aged 40" not in cli.store_bytes()
    history.sql("DELETE FROM visits")
    assert sorted(pages(cli)) == ["Aged 120", "Aged 95"]


def test_a_forgotten_visit_stays_so_when_its_time_arrives_and_takes_no_other(history, cli):
    row = history.visit(NINE, "https://a.example/", "Secret")
    history.visit(NINE + 100, "https://b.example/", "Hidden too", 300)
    history.visit(NINE + 200, "https://c.example/", "Background tab")
    cli.ok("forget", "--title=secret", "--title=hidden")
    history.sql("UPDATE context_annotations SET total_foreground_duration = 900e6 WHERE visit_id = ?", row)
    cli.ok("rebuild")
    assert pages(cli) == {"Background tab": None}
    assert not any(word in cli.store_bytes() for word in (b"Secret", b"Hidden"))


def test_exclusions_apply_and_a_new_title_is_no_fault(history, cli, configure):
    configure('[exclude]\nsites = ["bank.example"]')
    history.visit(NINE, "https://www.bank.example/", "Balance", 60)
    history.visit(NINE + 60, "https://mail.example/", "Post (1)", 60)
    history.visit(NINE + 5 * NEXT_DAY, "https://a.example/", "Later", 60)
    assert len(pages(cli)) == 2
    history.sql("UPDATE urls SET title = 'Post (22)' WHERE title = 'Post (1)'")
    assert cli.json("verify")["passed"]
    assert b"Balance" not in cli.store_bytes()


def test_a_file_that_is_no_history_is_refused(tmp_path):
    (tmp_path / "History").write_text("ls\ncd ..\n" * 200)
    assert "no history" in Cli(tmp_path / "History", tmp_path / "store.sqlite").refused("sync")
    assert not (tmp_path / "store.sqlite").exists()
