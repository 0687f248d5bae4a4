"""Provisioning and supervision, against a local server and a shell script that stands in for the engine."""

import hashlib
import io
import os
import select
import signal
import sys
import tarfile
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from running import dayfold, wait_until

from dayfold.adapters.cli.commands import record
from dayfold.adapters.recorder import process
from dayfold.adapters.recorder.macos import engine
from dayfold.adapters.recorder.status import recorder_status
from dayfold.adapters.system.folders import data_folder

ENGINE = b"""#!/bin/sh
echo "$$ $*" >> "$HOME/runs"
mkdir -p ~/.nocta/data
while :; do touch ~/.nocta/data/db.sqlite-wal; sleep 0.1; done
"""
AS_ON_A_MAC = """
from dayfold.adapters.cli import main
from dayfold.adapters.cli.commands import record
from dayfold.adapters.recorder.macos import engine
record.desktop, engine.pinned_asset, engine.RESTART_DELAYS = lambda: "macos", None, (0.01, 0.01)
engine.SILENT_SECONDS = 1
main.main()
"""


@pytest.fixture
def release(tmp_path, monkeypatch):
    """Publishes an archive of these files locally, as the pinned asset. Its `requests` lists what was asked for."""
    requests = []

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            requests.append(self.path)

    def publish(files, *, digest=None, name="engine.tar.gz"):
        with tarfile.open(tmp_path / "engine.tar.gz", "w:gz") as archive:
            for path, body in files.items():
                member = tarfile.TarInfo(path)
                member.size = len(body)
                archive.addfile(member, io.BytesIO(body))
        digest = digest or hashlib.sha256((tmp_path / "engine.tar.gz").read_bytes()).hexdigest()
        asset = engine.Asset(f"http://127.0.0.1:{server.server_port}/{name}", digest)
        monkeypatch.setattr(engine, "pinned_asset", lambda: asset)

    publish.requests = requests
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(record, "desktop", lambda: "macos")
    monkeypatch.setattr(process, "DAYFOLD", [sys.executable, "-P", "-c", AS_ON_A_MAC])
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield publish
        dayfold("record", "--stop")
        server.shutdown()


def answer(monkeypatch, text, *, terminal=True):
    stdin = io.StringIO(text)
    stdin.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stdin", stdin)


def test_nothing_is_downloaded_without_consent(release, monkeypatch):
    release({"nocta-recorder": ENGINE})
    answer(monkeypatch, "y\n", terminal=False)
    assert "--yes" in dayfold("record", "--engine").err
    answer(monkeypatch, "\n")
    said = dayfold("record", "--engine").err
    assert "nothing was downloaded" in said and all(each in said for each in ("screenshots", "telemetry", "network"))
    assert release.requests == []


@pytest.mark.parametrize(
    ("files", "options", "cause"),
    [
        ({"nocta-recorder": ENGINE}, {"digest": "0" * 64}, "not the pinned"),
        ({"nocta-recorder": ENGINE}, {"name": "absent"}, "404"),
        ({"nocta-recorder": ENGINE, "../../outside": b"x"}, {}, "cannot unpack"),
        ({"README": b"x"}, {}, "holds no nocta-recorder"),
    ],
)
def test_a_bad_download_leaves_nothing(release, files, options, cause):
    release(files, **options)
    result = dayfold("record", "--engine", "--yes")
    assert result.status == 2 and cause in result.err
    assert list((data_folder() / "engines").iterdir()) == []


def test_the_engine_is_fetched_once_restarted_and_stopped(release, monkeypatch, private_home):
    def runs(count):
        log = private_home / "runs"
        wait_until(lambda: log.exists() and log.read_text().count("\n") == count)
        return [line.split(" ", 1) for line in log.read_text().splitlines()]

    release({"bin/nocta-recorder": ENGINE})
    answer(monkeypatch, "y\n")
    assert ".nocta" in dayfold("record", "--engine").out
    os.kill(int(runs(1)[0][0]), signal.SIGKILL)
    pid, arguments = runs(2)[1]
    assert arguments == "record --disable-audio"
    assert dayfold("record", "--pause", "1h").out.startswith("Paused until")
    with pytest.raises(ProcessLookupError):
        os.kill(int(pid), 0)
    assert dayfold("record", "--resume").out.startswith("Recording")
    pid = runs(3)[2][0]
    assert dayfold("record", "--stop").out == "Stopped recording.\n"
    with pytest.raises(ProcessLookupError):
        os.kill(int(pid), 0)
    assert dayfold("record", "--audio").status == 0
    assert runs(4)[3][1] == "record"
    assert len(release.requests) == 1


@pytest.mark.parametrize(
    ("last_words", "cure"), [("screen recording permission denied", "allow Screen"), ("disk full", "mend that")]
)
def test_an_engine_that_keeps_failing_is_given_up_with_its_own_reason(release, last_words, cure):
    release({"nocta-recorder": f"#!/bin/sh\necho starting\necho {last_words} >&2\nexit 3\n".encode()})
    dayfold("record", "--engine", "--yes")
    wait_until(lambda: not recorder_status().running)
    assert f'status 3, saying "{last_words}"; {cure}' in dayfold("record", "--status").err


def test_an_engine_that_writes_nothing_is_not_recording(release):
    release({"nocta-recorder": b"#!/bin/sh\nexec sleep 600\n"})
    dayfold("record", "--engine", "--yes")
    wait_until(lambda: not recorder_status().is_writing)
    status = dayfold("record", "--status")
    assert status.status == 1 and "but not recording" in status.out and "has written nothing" in status.err


def test_the_engine_ends_with_a_supervisor_that_is_killed(release, tmp_path):
    os.mkfifo(pipe := tmp_path / "held")
    release({"nocta-recorder": f"#!/bin/sh\nexec sleep 600 3>{pipe}\n".encode()})
    dayfold("record", "--engine", "--yes")
    with pipe.open("rb", buffering=0) as held:
        os.kill(recorder_status().pid, signal.SIGKILL)
        # The pipe ends with the last process that holds it.
        assert select.select([held], [], [], 60)[0] and held.read() == b""
