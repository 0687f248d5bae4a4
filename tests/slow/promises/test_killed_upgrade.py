"""A kill at every system call by which an upgrade from a released format writes."""

import json
import shutil
import signal
from itertools import count
from pathlib import Path

import pytest
from captures import DAY
from encrypted import KEY
from faults import run_with_fault
from running import Cli

FORMATS = Path(__file__).parents[2] / "store" / "formats"


@pytest.mark.parametrize("name", ["1-6beea1e", "1-bd083db"])
def test_nothing_is_lost(name, tmp_path, monkeypatch):
    monkeypatch.setenv("DAYFOLD_KEY", KEY)
    stores, kills = count(), 0

    def sample():
        store = shutil.copy(FORMATS / f"{name}.encrypted", tmp_path / f"{next(stores)}.sqlite")
        return Cli(tmp_path / "gone.sqlite", store)

    def answers(cli):
        document = cli.day(DAY, "--inferred")
        return document["frames"], document["inferred"], cli.ok("export", "--spans")

    whole = answers(sample())
    assert len(whole[0]) == len(json.loads((FORMATS / f"{name}.json").read_text())["frames"])
    for calls in ("pwrite64", "fsync,fdatasync", "ftruncate", "?unlink,?unlinkat"):
        for number in count(1):
            cli = sample()
            status, came = run_with_fault(["day", *cli.flags], calls, f"signal=KILL:when={number}", tmp_path / "trace")
            assert status == (-signal.SIGKILL if came else 0)
            assert answers(cli) == whole, (calls, number)
            if not came:
                break
            kills += 1
    print(f"{name}: {kills} kills")
    assert kills > 100
