"""A first read, a backlog and new settings: the last hours come first, and no run starts from the beginning."""

import re
from contextlib import closing
from datetime import UTC, datetime, timedelta

import activitywatch as aw
import pytest
from homes import ages, days_ago

from dayfold.adapters.app import catch_up, progress
from dayfold.adapters.sources.screenpipe import ahead, audit, cursor, source, tail
from dayfold.dataflows.batch_builder import BatchBuilder
from dayfold.store.location import Location
from dayfold.store.reader import StoreReader

AGES = list(range(40, 0, -1))


@pytest.fixture(autouse=True)
def long_work(monkeypatch):
    """Here all work counts as long, so a question about the last hours does only what it must."""
    monkeypatch.setattr(ahead, "LONG_BACKLOG", 10)
    monkeypatch.setattr(ahead, "BLOCK", 16)
    monkeypatch.setattr(tail, "CHUNK_ROWS", 40)
    monkeypatch.setattr(catch_up.Question, "may_leave", lambda self, deadline: lambda recent: recent and self.is_recent)


@pytest.fixture
def history(capture):
    for age in AGES:
        capture.stay(days_ago(age), 130, title=f"day {age}")
    capture.stay(minutes_ago(30), 610, title="just now")


def minutes_ago(minutes):
    return datetime.now(UTC) - timedelta(minutes=minutes)


def last_hour(cli, *flags):
    answer = cli.json("summary", f"--from={minutes_ago(60).isoformat()}", *flags)
    return answer["total_minutes"], answer.get("stale")


def stored_days(cli):
    with closing(StoreReader(Location(cli.store))) as reader:
        return len(reader.day_records("local"))


def test_a_first_read_begins_with_the_last_hours_and_ends_as_any_other(history, cli):
    assert last_hour(cli) == (10, None)
    assert stored_days(cli) < 10
    assert ages(cli) == AGES[::-1]
    cli.ok("verify")
    assert cli.ok("export") == cli.fresh().ok("export")


def test_rows_that_arrive_or_go_during_a_first_read_are_not_missed(history, capture, cli):
    last_hour(cli)
    capture.sql("DELETE FROM frames WHERE window_name = 'day 1'")
    capture.stay(minutes_ago(10), 130, title="since")
    assert last_hour(cli) == (12, None)
    assert ages(cli) == AGES[-2::-1]
    assert cli.ok("export") == cli.fresh().ok("export")


@pytest.mark.parametrize("form", [aw.Export, aw.RustServer])
def test_activitywatch_is_read_from_its_last_hours_too(form, tmp_path):
    with closing(form(tmp_path / "aw")) as watch:
        for start, title in [*((days_ago(age), f"day {age}") for age in AGES), (minutes_ago(30), "just now")]:
            watch.window(start, 600, title=title)
            watch.afk(start, 600)
    cli = aw.cli_of(watch)
    assert last_hour(cli) == (10, None)
    assert stored_days(cli) < 10
    assert ages(cli) == AGES[::-1]
    assert cli.ok("export") == cli.fresh().ok("export")


def test_an_upgrade_reads_the_rows_again_where_the_last_run_stopped(history, cli, monkeypatch):
    monkeypatch.setattr(tail, "BLOCKS_A_CHUNK", 2)
    for module in (cursor, tail, audit):
        monkeypatch.setattr(module, "BLOCK", 16)
    cli.ok("sync")
    before, read, check = cli.ok("export"), [], tail.ScreenpipeTail._check

    def noting(self, layout, names, chunk, *, in_full):
        read.extend(names if in_full else ())
        check(self, layout, names, chunk, in_full=in_full)

    monkeypatch.setattr(tail.ScreenpipeTail, "_check", noting)
    for module in (cursor, tail, source):
        monkeypatch.setattr(module, "READER_VERSION", 99)
    monkeypatch.setattr(catch_up.Question, "may_leave", lambda self, deadline: lambda recent: len(read) >= enough)
    for enough in (10, 20):
        assert last_hour(cli) == (10, None)
        assert len(read) == enough
    cli.ok("sync")
    assert len(read) == len(set(read)) > 30
    assert cli.ok("export") == before


def test_new_settings_are_applied_where_the_last_run_stopped(history, capture, cli, monkeypatch):
    cli.ok("sync")
    refolded, refold = [], BatchBuilder.refold
    monkeypatch.setattr(
        BatchBuilder,
        "refold",
        lambda self, day, *rest, **more: refolded.append(day) or refold(self, day, *rest, **more),
    )
    monkeypatch.setattr(catch_up.Question, "may_leave", lambda self, deadline: lambda recent: len(refolded) >= enough)
    for enough in (10, 20):
        capture.stay(minutes_ago(15 - enough / 2), 10, title="new")
        assert last_hour(cli, "--tz=Asia/Tokyo")[1] is None
        assert ages(cli, "--tz=Asia/Tokyo") == AGES[::-1]
        assert len(refolded) == enough
    cli.ok("sync", "--tz=Asia/Tokyo")
    assert len(refolded) == len(set(refolded)) > 40
    assert refolded[0] > refolded[-1]
    enough = 1000
    assert cli.ok("export", "--tz=Asia/Tokyo") == cli.fresh().ok("export", "--tz=Asia/Tokyo")


@pytest.mark.parametrize("command", [["sync"], ["search", "day"]])
def test_progress_is_shown_where_stderr_is_no_terminal(history, cli, monkeypatch, command):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    assert re.search(r"dayfold: Reading the capture: \d+%\n", cli(*command).err)
    assert re.search(r"dayfold: Updating the stored days: \d+%\n", cli(*command, "--tz=Asia/Tokyo").err)
