"""What a live commit writes to the views, and what is kept of the routines."""

import sqlite3
from contextlib import closing

import pytest
from captures import DAY, NEXT_DAY, NINE
from running import Cli, wait_until

from dayfold.adapters.app.keeper import StoreKeeper
from dayfold.adapters.queries import mining

SECRET = "zqxmarker"


def count(cli, table):
    with closing(sqlite3.connect(cli.store)) as store:
        return store.execute(f"SELECT count(*) FROM {table}").fetchone()[0]


def test_a_live_commit_late_in_a_day_writes_only_the_span_that_grew(capture, cli):
    for number in range(300):
        capture.stay(NINE + 60 * number, 60, f"App {number // 30}", f"Page {number}")
    cli.ok("sync")
    with cli.process("watch"), closing(sqlite3.connect(cli.store, isolation_level=None, timeout=30)) as store:

        def grow(to):
            capture.snapshot(NINE + to, "App 9", "Page 299")
            wait_until(lambda: store.execute("SELECT sum(seconds) FROM dayfold_spans").fetchone() == (to,))

        grow(18_000)
        store.execute("CREATE TABLE writes(name TEXT)")
        for table in ("dayfold_titles", "dayfold_span_rows"):
            for kind in ("INSERT", "DELETE"):
                action = f"BEGIN INSERT INTO writes VALUES ('{kind} {table}'); END"
                store.execute(f"CREATE TRIGGER on_{kind}_{table} AFTER {kind} ON {table} {action}")
        grow(18_010)
        assert [*store.execute("SELECT * FROM writes")] == [
            ("DELETE dayfold_span_rows",),
            ("INSERT dayfold_span_rows",),
        ]


def do_task(capture, start):
    capture.stay(start, 60, "Chrome", "Members", "https://club.example/members")
    for number, (label, role) in enumerate(
        [("Add member", "AXLink"), (f"Team {SECRET}", "AXButton"), ("Active", "AXCheckBox"), ("Save", "AXButton")]
    ):
        capture.click(start + 5 + 5 * number, label, role)


@pytest.fixture
def mined(capture, cli, monkeypatch):
    """Sixteen days with a task on each, asked about once. Gives the list of what has been mined since."""
    for day in range(16):
        do_task(capture, NINE + day * NEXT_DAY)
    assert [each["occurrences"] for each in cli.json("routines")["routines"]] == [16]
    calls, mine = [], mining.tasks_among
    monkeypatch.setattr(mining, "tasks_among", lambda actions: calls.append(1) or mine(actions))
    return calls


def test_routines_are_not_mined_again_for_a_new_row_and_are_the_same(mined, capture, cli):
    do_task(capture, NINE + 15 * NEXT_DAY + 7200)
    capture.snapshot(NINE + 16 * NEXT_DAY)
    answer = cli.json("routines", "--runs=99")
    plan = cli.json("plan", answer["routines"][0]["id"])
    assert (answer["routines"][0]["occurrences"], mined) == (17, [])
    assert answer == cli.fresh().json("routines", "--runs=99")
    assert plan == cli.fresh().json("plan", answer["routines"][0]["id"])


def test_a_new_day_is_mined_from_the_stored_steps(mined, capture, cli):
    assert count(cli, "dayfold_steps") == 15 * 4
    do_task(capture, NINE + 16 * NEXT_DAY)
    assert (cli.json("routines"), mined) == (cli.fresh().json("routines"), [1, 1])
    cli.ok("verify")


@pytest.mark.parametrize("how", ["forget", "exclude", "keep_days"])
def test_erasure_reaches_what_was_found(mined, cli, tmp_path, how):
    assert count(cli, "dayfold_findings") == 1
    (tmp_path / "config.toml").write_text("keep_days = 1" if how == "keep_days" else '[exclude]\napps = ["Chrome"]')
    flags = [] if how == "forget" else [f"--config={tmp_path / 'config.toml'}"]
    cli.ok(*["forget", "--title", SECRET] if how == "forget" else ["sync", *flags])
    assert SECRET.encode() not in cli.store_bytes()
    assert SECRET not in cli.ok("routines", "-f", "json", *flags)


def test_what_is_forgotten_while_routines_are_mined_is_not_stored_after_all(capture, cli, monkeypatch):
    for day in range(16):
        do_task(capture, NINE + day * NEXT_DAY)
    keep = StoreKeeper.keep

    def forget_first(keeper, finding):
        assert SECRET.encode() in finding.body
        cli.ok("forget", "--title", SECRET)
        keep(keeper, finding)

    monkeypatch.setattr(StoreKeeper, "keep", forget_first)
    cli.ok("routines")
    assert SECRET.encode() not in cli.store_bytes()


def test_a_backup_has_the_views(mined, cli, tmp_path):
    cli.ok("backup", tmp_path / "copy.sqlite")
    copy = Cli(None, tmp_path / "copy.sqlite")
    assert count(copy, "dayfold_spans") == count(cli, "dayfold_spans") == 16
    assert copy.json("summary", "--from", DAY) == cli.json("summary", "--from", DAY)
