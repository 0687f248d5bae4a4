"""Exclusions and temporary stores, in processes of their own."""

import os
import signal

import pytest
from captures import DAY, NINE
from running import Cli, tool_text, wait_until

from dayfold.adapters.recorder.capture import CaptureFile

MARK = "zqxmarker"
NO_CHAT = '[exclude]\napps = ["Chat"]'


def test_a_server_takes_a_new_exclusion_and_keeps_it_when_the_config_breaks(capture, cli, private_home):
    capture.stay(NINE, 120, "Chat", MARK)
    (private_home / "dayfold").mkdir()
    configure = (private_home / "dayfold" / "config.toml").write_text

    async def talk(client):
        answers = []
        for text in ("", NO_CHAT, "[exclude"):
            configure(text)
            answers.append(await tool_text(client, "get_activity", day=DAY))
        wait_until(lambda: MARK.encode() not in cli.store_bytes())
        return answers

    answers = cli.with_mcp(talk)
    assert [MARK in answer for answer in answers] == [True, False, False]
    assert ["last good rules" in answer for answer in answers] == [False, False, True]


def test_a_running_cluster_takes_a_new_exclusion(capture, tmp_path):
    capture.stay(0, 60, "Chat", "zqxmarker")
    config = tmp_path / "config.toml"
    config.write_text(f'db = "{capture.path}"')
    cli = Cli(None, tmp_path / "store.sqlite")
    with cli.process("watch", "--processes=2", f"--config={config}") as cluster:
        wait_until(lambda: b"zqxmarker" in cli.store_bytes())
        config.write_text(f'db = "{capture.path}"\n[exclude]\napps = ["Chat"]')
        wait_until(lambda: b"zqxmarker" not in cli.store_bytes())
        cluster.terminate()
        assert cluster.wait(60) == 0


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_certify_leaves_no_store_behind_when_it_is_ended(simulated, tmp_path, monkeypatch, stop):
    scratch = tmp_path / "temp"
    scratch.mkdir()
    with simulated.process("certify", env=os.environ | {"TMPDIR": str(scratch)}) as process:
        wait_until(lambda: list(scratch.glob("*/*.sqlite")))
        process.send_signal(stop)
        assert process.wait(60)
    if stop == signal.SIGKILL:
        monkeypatch.setattr("tempfile.tempdir", str(scratch))
        CaptureFile(tmp_path / "empty.sqlite").close()
        Cli(tmp_path / "empty.sqlite", tmp_path / "other.sqlite").ok("forget", "--app=Chat")
    assert list(scratch.iterdir()) == []
