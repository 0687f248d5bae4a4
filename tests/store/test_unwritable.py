"""A store that cannot be written still answers, and can be backed up."""

import json
import os
import re
import signal
import subprocess

import pytest
from encrypted import KEY
from homes import Usual, ages
from running import Cli, require_tool

resource = pytest.importorskip("resource", reason="POSIX only")
cli = Usual()


def _fill_the_disk():
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))


def on_a_full_disk(home, *command):
    return subprocess.run(cli.argv(*command), preexec_fn=_fill_the_disk, capture_output=True, text=True, check=False)


def in_a_read_only_folder(home, *command):
    # Root writes anywhere, until it gives up this capability.
    drop = [] if os.getuid() else [require_tool("setpriv"), "--bounding-set=-dac_override"]
    subprocess.run(["chmod", "-R", "a-w", home], check=True)
    try:
        return subprocess.run([*drop, *cli.argv(*command)], capture_output=True, text=True, check=False)
    finally:
        subprocess.run(["chmod", "-R", "u+w", home], check=True)


@pytest.fixture(params=["clear", "encrypted"])
def behind(recorder, request, monkeypatch):
    if request.param == "encrypted":
        monkeypatch.setenv("DAYFOLD_KEY", KEY)
        recorder.close()
        cli.ok("encrypt")
    recorder.days(3, 2)
    cli.ok("sync")
    recorder.days(1)
    recorder.close()


@pytest.mark.parametrize("run", [on_a_full_disk, in_a_read_only_folder])
def test_questions_are_answered_as_stale(behind, home, run):
    for question in (["search", "day"], ["summary", "--days=9"], ["routines"]):
        result = run(home, *question, "-f", "json")
        assert result.returncode == 0, result.stderr
        assert re.search("answered from the store as of.*cannot ", json.loads(result.stdout)["stale"])
    assert '"day 2"' in run(home, "context", "--hours=96").stdout
    assert run(home, "sync").returncode == 2
    assert ages(cli) == [1, 2, 3]


def test_a_backup_goes_to_another_folder(behind, home, tmp_path):
    result = in_a_read_only_folder(home, "backup", tmp_path / "backup.sqlite")
    assert result.returncode == 0, result.stderr
    assert ages(Cli(None, tmp_path / "backup.sqlite")) == [2, 3]
