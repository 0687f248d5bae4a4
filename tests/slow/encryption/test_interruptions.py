"""A kill, or a full disk, at every system call by which a conversion changes a file."""

import shutil
import signal
import subprocess
from contextlib import closing
from datetime import UTC, datetime, timedelta
from itertools import count

import pytest
from captures import DAY
from encrypted import KEY, contents, folder_bytes, is_encrypted, record
from faults import run_with_fault
from running import dayfold

from dayfold.adapters.recorder.capture import CaptureFile
from dayfold.store.location import Location

MARK = "zqxmarker"
START = datetime(2026, 5, 7, 9, tzinfo=UTC)
# strace counts each call by itself. A question mark allows one that this processor lacks.
WRITES = ["pwrite64", "write", "fsync", "fdatasync", "ftruncate", "?rename,?renameat,?renameat2"]
REMOVALS = ["?unlink,?unlinkat"]


@pytest.mark.parametrize("fault", ["kill", "full disk"])
@pytest.mark.parametrize("command", ["encrypt", "decrypt"])
def test_nothing_is_lost(command, fault, private_home, tmp_path, monkeypatch):
    monkeypatch.setenv("DAYFOLD_KEY", KEY)
    home, start = private_home / "dayfold", tmp_path / "start"
    home.mkdir()
    capture = home / "capture.sqlite"
    record(capture, "notes", START)
    assert dayfold("sync").status == 0
    assert dayfold("encrypt" if command == "decrypt" else "decrypt").status == 0
    (store,) = home.glob("stores/*.sqlite")
    # Both files start with commits that are only in their WALs.
    with closing(CaptureFile(capture)), closing(Location(store).connect()):
        record(capture, MARK, START + timedelta(minutes=2))
        assert MARK in dayfold("day", DAY).out
        subprocess.run(["cp", "-a", home, start], check=True)
        whole = [contents(capture), contents(store)]
    assert [wal.stat().st_size > 0 for wal in start.rglob("*-wal")] == [True, True]

    faults = 0
    for calls in WRITES + REMOVALS * (fault == "kill"):
        for number in count(1):
            shutil.rmtree(home)
            shutil.copytree(start, home)
            injection = f"signal=KILL:when={number}" if fault == "kill" else f"error=ENOSPC:when={number}+"
            status, came = run_with_fault([command], calls, injection, tmp_path / "trace")
            where = f"{calls} {injection}"
            assert status in ((0,) if not came else (-signal.SIGKILL,) if fault == "kill" else (0, 2)), where
            assert [contents(capture), contents(store)] == whole, where
            assert fault == "kill" or not list(home.rglob("*.sqlite.converting*")), where
            assert dayfold(command).status == 0, where
            assert [contents(capture), contents(store)] == whole, where
            assert is_encrypted(capture) == is_encrypted(store) == (command == "encrypt"), where
            assert (MARK.encode() in folder_bytes(home)) == (command == "decrypt"), where
            assert not list(home.rglob("*.converting*")), where
            if not came:
                break
            faults += 1
    print(f"{command}, {fault}: {faults} faults")
    assert faults > 50
