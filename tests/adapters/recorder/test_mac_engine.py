"""Provisioning and supervision, against a local server and a shell script that stands in for the engine."""

import hashlib
import io
import os
import signal
import sys
import tarfile
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from running import dayfold, wait_until

from dayfold.adapters.cli.commands import record
from dayfold.adapters.recorder import macos, process
from dayfold.adapters.recorder.status import recorder_status
from dayfold.adapters.system.folders import data_folder

ENGINE = b'#!/bin/sh\necho "$$ $*" >> "$HOME/runs"\nexec sleep 600\n'
AS_ON_A_MAC = """
from dayfold.adapters.cli import main
from dayfold.adapters.cli.commands import record
from dayfold.adapters.recorder import macos
record.desktop, macos.pinned_asset, macos.RESTART_DELAYS = lambda: "macos", None, (0.01, 0.01)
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
        asset = macos.Asset(f"http://127.0.0.1:{server.server_port}/{name}", digest)
        monkeypatch.setattr(macos, "pinned_asset", lambda: asset)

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
    assert "--yes" in dayfold("record").err
    answer(monkeypatch, "\n")
    assert "nothing was downloaded" in dayfold("record").err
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
    result = dayfold("record", "--yes")
    assert result.status == 2 and cause in result.err
    assert list((data_folder() / "engines").iterdir()) == []


def test_the_engine_is_fetched_once_restarted_and_stopped(release, monkeypatch, private_home):
    def runs(count):
        log = private_home / "runs"
        wait_until(lambda: log.exists() and log.read_text().count("\n") == count)
        return [line.split(" ", 1) for line in log.read_text().splitlines()]

    release({"bin/nocta-recorder": ENGINE})
    answer(monkeypatch, "y\n")
    assert ".nocta" in dayfold("record").out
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


def test_an_engine_that_keeps_failing_is_given_up_with_the_cure(release):
    release({"nocta-recorder": b"#!/bin/sh\nexit 3\n"})
    dayfold("record", "--yes")
    wait_until(lambda: "status 3; allow Screen Recording" in dayfold("record", "--status").err)
    wait_until(lambda: not recorder_status().running)
