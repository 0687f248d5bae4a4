"""What `keep_days` and `keep_capture_days` erase, and who may apply them."""

import threading

import pytest
from homes import Usual, ages, bytes_under, clock_ahead, days_ago
from running import Cli, wait_until

import dayfold
from dayfold.adapters.config.options import Options
from dayfold.adapters.recorder import retention
from dayfold.dataflows.erasure.retention import first_day_kept

MARK = "zqxmarker"
BOTH = "keep_days = 30\nkeep_capture_days = 14\n"
cli = Usual()


def stored(configure):
    """The days that the store holds, whatever a limit hides."""
    configure("")
    return ages(cli)


def test_keep_days_hides_until_sync_erases(recorder, configure):
    recorder.stay(days_ago(40), 130, title=f"day 40 {MARK}")
    recorder.days(20, 2)
    configure("keep_days = 30")
    assert ages(recorder.cli) == [2, 20]
    assert "keep_days hides 1 older day(s)" in recorder.cli.ok("status")
    configure("")
    assert ages(recorder.cli) == [2, 20, 40]
    configure("keep_days = 30")
    assert "erased for good 2.0 minutes on 1 day(s)" in recorder.cli.ok("sync")
    recorder.cli.ok("rebuild")
    recorder.cli.ok("verify")
    assert MARK.encode() not in recorder.cli.store_bytes()


def test_keep_capture_days_prunes_only_after_sync_and_the_memory_stays(recorder, home, configure):
    recorder.days(40, 2)
    configure("keep_capture_days = 30")
    assert ages(cli) == recorder.ages() == [2, 40]
    assert "pruned 2.0 minutes" in cli.ok("sync")
    assert b"day 40 typed" not in bytes_under(home)
    cli.ok("rebuild")
    assert (ages(cli), recorder.ages()) == ([2, 40], [2])


def test_erasure_reaches_the_rows_of_the_capture_that_keep_days_took_out_of_the_store(recorder, home, configure):
    recorder.stay(days_ago(50), 60, "Chat", f"{MARK} one")
    recorder.stay(days_ago(40), 60, title=f"{MARK} two")
    recorder.stay(days_ago(35), 60, title="old notes")
    configure('keep_days = 30\n[exclude]\napps = ["Chat"]')
    cli.ok("sync")
    cli.ok("forget", "--title=two")
    assert (MARK.encode() in bytes_under(home), b"old notes" in bytes_under(home)) == (False, True)


@pytest.mark.parametrize("leap", [20, 3650])
def test_no_question_applies_a_confirmed_limit_whatever_the_clock_says(recorder, configure, leap):
    recorder.days(25, 10, 1)
    configure(BOTH)
    cli.ok("sync")
    recorder.days(0)
    with clock_ahead(leap), dayfold.ActivityLog() as log:
        for question in (["context"], ["search", "day"], ["status"], ["routines"], ["doctor"], ["timesheet"]):
            cli(*question)
        log.search("day")
    recorder.stay(days_ago(0).replace(minute=3), 70, title="later work")
    assert (ages(cli), recorder.ages()) == ([0, 1, 10, 25], [0, 1, 10])
    assert cli.json("search", "later work")["hits"]


@pytest.mark.parametrize("flags", [[], ["--unattended"]])
@pytest.mark.parametrize("recorded_then", [False, True])
def test_a_clock_that_leaps_takes_nothing_until_it_is_trusted(recorder, configure, flags, recorded_then):
    recorder.days(10, 1)
    configure(BOTH)
    cli.ok("sync")
    if recorded_then:
        recorder.stay(days_ago(-3649), 70, title="under the wrong clock")
    with clock_ahead(3650):
        assert ("--trust-clock" in cli.ok("sync", *flags)) == (not flags)
    assert ages(cli) == recorder.ages() == [1, 10]
    with clock_ahead(3650):
        assert "erased for good 4.0 minutes on 2 day(s)" in cli.ok("sync", "--trust-clock")
    assert stored(configure) == recorder.ages() == []


def test_unattended_a_limit_goes_as_far_as_the_recorded_days_bear_out(recorder, configure):
    recorder.days(28, 22, 12, 1)
    configure(BOTH)
    cli.ok("sync")
    recorder.stay(days_ago(-5), 70, title="five days on")
    with clock_ahead(25):
        cli.ok("sync", "--unattended")
    assert (stored(configure), recorder.ages()) == ([1, 12, 22], [1])


@pytest.mark.parametrize("confirmed", ["", "keep_days = 30"])
def test_unattended_a_new_or_lowered_limit_waits(recorder, configure, confirmed):
    recorder.days(20, 1)
    configure(confirmed)
    cli.ok("sync")
    configure("keep_days = 3\nkeep_capture_days = 3")
    cli.ok("sync", "--unattended")
    assert stored(configure) == recorder.ages() == [1, 20]


@pytest.mark.parametrize(
    ("recorded", "confirmed", "first"),
    [
        (["2026-03-01", "2026-03-20"], "2026-03-01", "2026-03-10"),
        (["2026-03-01", "2026-03-20", "2036-01-01"], "2026-03-01", "2026-03-10"),
        (["2026-03-01", "2026-03-20", "2036-01-01", "2036-01-05"], "2026-03-01", "2026-03-14"),
        (["2025-01-01", "2026-03-20"], "2026-03-20", "2026-03-10"),
    ],
)
def test_a_long_break_counts_as_no_time_unless_the_user_confirmed_after_it(recorded, confirmed, first):
    assert first_day_kept(recorded, 10, confirmed) == first


@pytest.mark.parametrize("who", ["watch", "recorder"])
def test_long_running_processes_apply_a_confirmed_limit(recorder, configure, monkeypatch, who):
    recorder.days(1)
    configure("keep_capture_days = 14")
    cli.ok("sync")
    recorder.days(20)
    monkeypatch.setattr(retention, "EVERY_SECONDS", 0.2)
    with cli.process("watch") if who == "watch" else retention.applying_retention(recorder.path, Options()):
        wait_until(lambda: recorder.ages() == [1])
    wait_until(lambda: all(each.name != "retention" for each in threading.enumerate()))
    assert ages(cli) == [1, 20]


@pytest.mark.parametrize("command", [["search", "day"], ["sync"], ["forget", "--app=Other"]])
def test_a_backup_loses_nothing_to_a_limit_and_prunes_no_capture(recorder, configure, tmp_path, command):
    recorder.days(25, 10)
    configure(BOTH)
    cli.ok("sync")
    cli.ok("backup", backup := tmp_path / "backup.sqlite")
    recorder.days(9)
    recorder.stay(days_ago(-20), 70, title="twenty days on")
    with clock_ahead(21):
        Cli(None, backup).ok(*command)
    assert recorder.ages() == [9, 10]
    assert stored(configure) == [9, 10, 25]
    assert {10, 25} <= set(ages(Cli(None, backup)))


def test_a_second_store_does_not_prune_what_the_live_one_has_not_read(recorder, configure, tmp_path):
    recorder.days(1)
    configure("keep_capture_days = 14")
    cli.ok("sync")
    recorder.days(20)
    assert "is left to the capture's own store" in Cli(None, tmp_path / "second.sqlite").ok("sync")
    assert ages(cli) == [1, 20]


@pytest.mark.parametrize("command", [["context"], ["sync", "--unattended"]])
def test_a_mistyped_exclusion_costs_no_day_that_is_due_to_be_pruned(recorder, configure, command):
    recorder.days(6, 5, 4, app="Code")
    configure("keep_capture_days = 7")
    cli.ok("sync")
    recorder.stay(days_ago(-5), 70, title="five days on")
    configure('keep_capture_days = 7\n[exclude]\napps = ["C*"]')
    with clock_ahead(6):
        cli.ok(*command)
        configure("keep_capture_days = 7")
        cli.ok(*command)
        cli.ok("rebuild")
        assert (ages(cli), recorder.ages()) == ([4, 5, 6], [])


@pytest.mark.parametrize("others", ["keep_days = 3", "keep_capture_days = 3", '[exclude]\napps = ["Editor"]'])
def test_forget_carries_out_no_limit_and_no_exclusion(recorder, configure, others):
    recorder.days(20, 10)
    recorder.days(1, app="B")
    cli.ok("sync")
    configure(others)
    assert "(2.0 minutes)" in cli.ok("forget", "--app=B", "--dry-run")
    assert "(2.0 minutes)" in cli.ok("forget", "--app=B")
    configure("")
    cli.ok("rebuild")
    assert ages(cli) == recorder.ages() == [10, 20]
