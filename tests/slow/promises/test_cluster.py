"""Many sources, and several processes."""

import os
import signal
import socket
import subprocess
from contextlib import closing
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
from captures import DAY
from running import Cli, wait_until

from dayfold.adapters.simulator import simulate
from dayfold.store.location import Location
from dayfold.store.reader import StoreReader

ZONES = ["UTC", "Asia/Tokyo", "America/Los_Angeles", "Asia/Kolkata"] * 2
DAYS = 3


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """A config that lists eight simulated people."""
    folder = tmp_path_factory.mktemp("study")
    lines = []
    for index, zone in enumerate(ZONES):
        simulate(
            folder / f"{index}.sqlite",
            days=DAYS,
            last_day=date(2026, 5, 7),
            zone=ZoneInfo(zone),
            seed=index,
            tree_size=6,
            scale=0.2,
        )
        lines += ["[[sources]]", f'name = "p{index}"', f'db = "{index}.sqlite"', f'timezone = "{zone}"']
    (folder / "config.toml").write_text("\n".join(lines))
    return folder / "config.toml"


def cli_for(config, store):
    cli = Cli(None, store)
    cli.flags.append(f"--config={config}")
    return cli


def contents(cli):
    with closing(StoreReader(Location(cli.store))) as reader:
        names = reader.source_names() if reader.version() else []
        return {
            (name, each.day): (each.digest, reader.day(name, each.day))
            for name in names
            for each in reader.day_records(name)
        }


@pytest.fixture(scope="module")
def alone(study):
    cli = cli_for(study, study.with_name("alone.sqlite"))
    cli.ok("sync")
    assert sum(bool(digest) for digest, _ in contents(cli).values()) == len(ZONES) * (DAYS - 1)
    return cli


def children(process):
    return [int(pid) for pid in Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()]


def test_two_processes_on_postgres_equal_one_on_sqlite(study, alone, postgres_url):
    cli = cli_for(study, postgres_url)
    done = subprocess.run(cli.argv("rebuild", "--processes=2"), capture_output=True, text=True, check=True)
    assert [line.split(":")[0] for line in done.stdout.splitlines()] == [f"p{index}" for index in range(8)]
    assert contents(cli) == contents(alone)


def test_a_killed_process_and_a_restart_change_nothing(study, alone, postgres_url):
    cli = cli_for(study, postgres_url)
    with cli.process("watch", "--processes=2") as cluster:
        wait_until(lambda: contents(cli))
        os.kill(children(cluster)[1], signal.SIGKILL)
        _, err = cluster.communicate(timeout=60)
    assert cluster.returncode == 2
    assert "nothing is lost" in err
    with cli.process("watch", "--processes=2") as cluster:
        wait_until(lambda: contents(cli) == contents(alone))
        cluster.terminate()
        assert cluster.wait(60) == 0


def test_processes_may_be_started_one_by_one(study, alone, tmp_path):
    cli = cli_for(study, tmp_path / "store.sqlite")
    with socket.create_server(("127.0.0.1", 0)) as a, socket.create_server(("127.0.0.1", 0)) as b:
        addresses = f"--addresses={a.getsockname()[1]},{b.getsockname()[1]}"
    with (
        cli.process("sync", "--process-id=0", addresses) as first,
        cli.process("sync", "--process-id=1", addresses) as second,
    ):
        assert (first.wait(90), second.wait(90)) == (0, 0)
    assert contents(cli) == contents(alone)


def test_a_process_says_so_when_its_peer_dies_or_its_port_is_taken(study, tmp_path):
    cli = cli_for(study, tmp_path / "store.sqlite")
    with socket.create_server(("127.0.0.1", 0)) as a, socket.create_server(("127.0.0.1", 0)) as b:
        addresses = f"--addresses={a.getsockname()[1]},{b.getsockname()[1]}"
        with cli.process("watch", "--process-id=0", addresses) as blocked:
            assert "cannot join the cluster" in blocked.communicate(timeout=60)[1].splitlines()[-1]
    with cli.process("watch", "--process-id=0", addresses) as first:
        with cli.process("watch", "--process-id=1", addresses):
            wait_until(lambda: contents(cli))
        _, err = first.communicate(timeout=60)
    assert (first.returncode, "Traceback" in err) == (2, False)
    assert "start them all again" in err.splitlines()[-1]


def test_one_unreadable_source_does_not_stop_the_others(study, alone, tmp_path):
    config = study.with_name("broken.toml")
    config.write_text('[[sources]]\nname = "lost"\ndb = "nowhere.sqlite"\n' + study.read_text())
    cli = cli_for(config, tmp_path / "store.sqlite")
    assert "source lost: no capture database" in cli.refused("sync")
    assert contents(cli) == contents(alone)
    assert "source lost" in cli.day()["stale"]
    assert "stale" not in cli.day(DAY, "--source=p1")


def test_a_query_takes_one_source_or_covers_all_each_in_its_own_zone(alone):
    each = [alone.day(DAY, f"--source=p{index}") for index in range(8)]
    assert [document["window"]["timezone"] for document in each] == ZONES
    together = alone.day()
    assert {(f["uid"], f["start"]) for f in together["frames"]} == {
        (f["uid"], f["start"]) for d in each for f in d["frames"]
    }
    assert {frame["source"] for frame in together["frames"]} == {f"p{index}" for index in range(8)}
    assert "use one of" in alone.refused("today", "--source=p9")


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--processes=0"], "--processes must be from 1 to"),
        (["--process-id=0"], "give --process-id together with --addresses"),
        (["--process-id=2", "--addresses=1,2"], "--process-id must be from 0 to 1"),
        (["--process-id=0", "--addresses=x"], "bad address 'x'"),
    ],
)
def test_a_bad_cluster_is_refused(alone, flags, said):
    assert said in alone.refused("watch", *flags)
