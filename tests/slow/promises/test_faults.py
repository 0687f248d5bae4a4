"""Each fault ends in the bytes of an undisturbed run, or in a clear refusal that leaves the data alone."""

import asyncio
import itertools
import random
import resource
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import UTC, datetime

import pytest
from captures import DAY, NEXT_DAY, NINE
from running import Cli, tool_json, wait_until
from sqlalchemy import Engine, event
from sqlalchemy.exc import OperationalError

from dayfold.adapters.app.bootstrap import load
from dayfold.adapters.config.options import Options
from dayfold.dataflows.flow import run
from dayfold.dataflows.job import Job
from dayfold.events.errors import StoreError
from dayfold.events.source import Reading
from dayfold.events.time import HOUR, micros
from dayfold.store.location import Location
from dayfold.store.reader import StoreReader


def contents(cli):
    """Every day as stored, with its seal, without catching up first."""
    with closing(StoreReader(Location(cli.store))) as reader:
        return {each.day: (each.digest, reader.day("local", each.day)) for each in reader.day_records("local")}


def position(cli):
    with closing(StoreReader(Location(cli.store))) as reader:
        return reader.position("local") if reader.version() else 0


@pytest.fixture(scope="module")
def synced(corpus, tmp_path_factory):
    cli = Cli(corpus[0], tmp_path_factory.mktemp("undisturbed") / "store.sqlite")
    cli.ok("sync", "--tz=UTC")
    return cli


@pytest.fixture(scope="module")
def undisturbed(synced):
    return contents(synced)


def small_history(capture):
    for day in range(3):
        capture.stay(NINE + day * NEXT_DAY, 40, title="zqxmarker")
        capture.stay(NINE + day * NEXT_DAY + 40, 40, "Chat")
        capture.click(NINE + day * NEXT_DAY, "Save")


@pytest.mark.parametrize(
    "command", [["sync"], ["rebuild"], ["forget", "--title=zqxmarker"], ["sync", "--tz=Asia/Tokyo"]], ids=" ".join
)
def test_a_failure_at_every_write_is_harmless(capture, cli, monkeypatch, command):
    monkeypatch.setattr("dayfold.adapters.sources.screenpipe.tail.CHUNK_ROWS", 12)
    small_history(capture)

    def prepared():
        fresh = cli.fresh()
        if command != ["sync"]:
            fresh.ok("sync")
        return fresh

    expected = prepared()
    expected.ok(*command)
    for doomed in itertools.count():
        attempt, writes = prepared(), itertools.count()

        def fail(connection, cursor, statement, *_, doomed=doomed, writes=writes):
            if statement.startswith(("INSERT", "COMMIT", "VACUUM")) and next(writes) == doomed:
                raise OperationalError(statement, None, sqlite3.OperationalError("disk I/O error"))

        event.listen(Engine, "before_cursor_execute", fail)
        try:
            result = attempt(*command)
        finally:
            event.remove(Engine, "before_cursor_execute", fail)
        if result.status == 0:
            assert next(writes) == doomed > 8
            break
        assert result.status == 2
        assert "disk I/O error" in result.err
        attempt.ok(*command)
        assert contents(attempt) == contents(expected)
        assert (b"zqxmarker" in attempt.store_bytes()) == (command[0] != "forget")


KILLED_AT_A_WRITE = """
import itertools, os, signal, sys
from sqlalchemy import Engine, event
from dayfold.adapters.cli.main import run

writes = itertools.count(1)

@event.listens_for(Engine, "before_cursor_execute")
def die(connection, cursor, statement, *_):
    if statement.startswith(("INSERT", "COMMIT")) and next(writes) == int(sys.argv[1]):
        os.kill(os.getpid(), signal.SIGKILL)

run(sys.argv[2:])
"""


def test_sigkill_amid_a_commit_loses_nothing(simulated, undisturbed):
    for command, write in (("rebuild", 7), ("watch", 6), ("sync", 3), ("rebuild", 16)):
        arguments = [sys.executable, "-P", "-c", KILLED_AT_A_WRITE, str(write), command, *simulated.flags]
        assert subprocess.run(arguments, capture_output=True, timeout=120, check=False).returncode == -signal.SIGKILL
    simulated.ok("sync")
    assert contents(simulated) == undisturbed


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_watch_stops_cleanly_and_leaves_the_day_open(capture, cli, stop):
    capture.stay(NINE, 100)
    with cli.process("watch") as watch:
        wait_until(lambda: position(cli) and contents(cli))
        watch.send_signal(stop)
        out, err = watch.communicate(timeout=60)
    assert (watch.returncode, out, len(err.splitlines())) == (0, "", 1)
    capture.stay(NINE + 100, 100)
    assert [frame["end"] for frame in cli.day()["frames"]] == ["09:03:10"]


def test_an_interrupted_rebuild_leaves_a_whole_store(simulated, undisturbed):
    simulated.ok("sync")
    config = load(Options(str(simulated.db), str(simulated.store)))
    for steps in (1, 4):
        job = Job(config.store, config.sources, Reading(everything=True))
        ticks = itertools.count(1)
        job.on_progress = lambda *_, job=job, ticks=ticks, steps=steps: next(ticks) == steps and job.stop()
        run(job)
        assert job.stopping
        assert contents(simulated) == undisturbed


def test_a_full_disk_is_a_clear_refusal_and_then_harmless(simulated, synced, undisturbed):
    room = synced.store.stat().st_size * 3 // 4

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    done = subprocess.run(simulated.argv("sync"), preexec_fn=small_disk, capture_output=True, text=True, check=False)
    assert done.returncode == 2
    assert done.stderr.count("\n") == 1
    assert "free some disk space" in done.stderr
    assert 0 < len(contents(simulated)) < len(undisturbed)
    simulated.ok("sync")
    assert contents(simulated) == undisturbed


def test_a_clock_that_jumps_and_a_sleep_over_midnight_change_no_byte(capture, cli):
    config = load(Options(str(cli.db), str(cli.store)))
    evening = micros(datetime(2026, 5, 7, 23, tzinfo=UTC))

    def sync_at(clock):
        run(Job(config.store, config.sources, clock=lambda: clock))

    capture.stay(22 * 3600, 3000)
    sync_at(evening)
    # The clock leaps a year ahead, is stamped on a row, and comes back.
    capture.snapshot(365 * NEXT_DAY, "Leap")
    sync_at(evening + 365 * 24 * HOUR)
    capture.stay(23 * 3600, 600, "Chat")
    sync_at(evening + HOUR // 2)
    capture.stay(23 * 3600 + 600, 600)
    sync_at(evening - 1000 * HOUR)
    # The lid closes, and opens the next morning.
    capture.stay(NEXT_DAY + NINE, 300)
    sync_at(evening + 11 * HOUR)
    fresh = cli.fresh()
    fresh.ok("sync")
    assert contents(cli)[DAY] == contents(fresh)[DAY]
    assert contents(cli)[DAY][0]
    assert cli.day("2026-05-08") == fresh.day("2026-05-08")


def test_three_servers_and_a_rebuild_share_one_store(capture, cli):
    small_history(capture)

    async def talk():
        async with cli.mcp_client() as first, cli.mcp_client() as second, cli.mcp_client() as third:
            with cli.process("rebuild") as rebuild:
                for rows in itertools.count(9):
                    capture.snapshot(NINE + 2 * NEXT_DAY + 100 + rows)
                    for client in (first, second, third):
                        summary = await tool_json(client, "get_day_summary", day="2026-05-09")
                        assert (summary["coverage"]["frames_analyzed"], summary.get("stale")) == (rows, None)
                    if rebuild.poll() is not None:
                        break
            return rebuild.returncode

    assert asyncio.run(talk()) == 0
    fresh = cli.fresh()
    fresh.ok("sync")
    assert contents(cli) == contents(fresh)


def test_damage_anywhere_is_refused_or_harmless(capture, cli):
    small_history(capture)
    expected = cli.day()
    whole, dice, refusals = cli.store.read_bytes(), random.Random(3), 0
    places = [index for index in range(len(whole)) if whole[index : index + 3] == b"zqx"]
    for place in [0, 100, *places, *(dice.randrange(len(whole)) for _ in range(30))]:
        damaged = cli.fresh()
        damaged.store.write_bytes(whole[:place] + dice.randbytes(8) + whole[place + 8 :])
        result = damaged("day", DAY, "--min-minutes=0", "-f", "json")
        if result.status:
            refusals += 1
            assert (result.status, result.err.count("\n")) == (2, 1)
        else:
            assert damaged.day()["frames"] == expected["frames"]
    assert refusals >= 3


def test_a_truncated_store_is_refused_and_left_alone(simulated):
    simulated.ok("sync")
    half = simulated.store.read_bytes()[:300_000]
    simulated.store.write_bytes(half)
    for command in ("today", "sync", "rebuild"):
        assert "restore a backup" in simulated.refused(command)
    assert simulated.store.read_bytes() == half


def test_a_file_that_is_not_a_store_is_never_written(capture, cli, tmp_path):
    capture.snapshot(NINE)
    with closing(sqlite3.connect(tmp_path / "other.db")) as other:
        other.execute("CREATE TABLE recipes(name)")
    before = (tmp_path / "other.db").read_bytes()
    assert "not a Dayfold store" in cli.refused("sync", "--store", tmp_path / "other.db")
    assert (tmp_path / "other.db").read_bytes() == before
    assert "capture itself" in cli.refused("sync", "--store", capture.path)
    with pytest.raises(StoreError, match="unknown kind"):
        Location("mysql://host/db")
