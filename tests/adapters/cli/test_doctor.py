import json
import socket
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest
from activitywatch import Export, RustServer
from captures import NINE
from running import Cli, dayfold
from screenpipe_api import StandIn

from dayfold.adapters.checks import doctor
from dayfold.adapters.recorder.status import advice, publish, sole_recorder
from dayfold.adapters.system.folders import recorder_capture
from dayfold.store.location import Location
from dayfold.store.locks import WriterLock


def ago(**length):
    return datetime.now(UTC) - timedelta(**length)


def findings(cli, status, *flags):
    """The findings of one status, by check. The exit status must agree with them."""
    result = cli("doctor", "-f", "json", *flags)
    report = json.loads(result.out)
    problems = [each for each in report["findings"] if each["status"] == "problem"]
    assert (result.status, report["passed"]) == (int(bool(problems)), not problems)
    assert all(each["cure"] for each in problems)
    found = {}
    for each in report["findings"]:
        if each["status"] == status:
            found[each["check"]] = f"{found.get(each['check'], '')} {each['detail']}; {each.get('cure')}"
    return found


@pytest.fixture
def healthy(capture, cli):
    capture.snapshot(ago(minutes=5, seconds=1))
    cli.ok("sync")
    return cli


def test_with_nothing_installed_it_says_what_to_install_and_touches_nothing(private_home, monkeypatch):
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("doctor opened a connection"))
    result = dayfold("doctor")
    assert result.status == 1
    assert f"no capture was found\n        cure: {advice()}" in result.out
    assert not list(private_home.iterdir())


def test_it_makes_no_store(capture, cli):
    capture.snapshot(ago(seconds=5))
    assert "not made yet" in findings(cli, "note")["store"]
    assert not list(cli.store.parent.glob("store*"))


def test_a_healthy_set_up_passes(healthy):
    assert not findings(healthy, "problem")
    fine = findings(healthy, "ok")
    assert "rows are flowing" in fine["rows"]
    assert "up to date" in fine["progress"]
    assert "no writer is live" in fine["writer"]
    assert healthy.ok("doctor").endswith("No problem found.\n")


def test_it_says_how_far_behind_the_store_is_and_does_not_catch_up(capture, healthy):
    capture.snapshot(ago(seconds=1))
    before = healthy.store.read_bytes()
    assert "5 min behind" in findings(healthy, "note")["progress"]
    assert healthy.store.read_bytes() == before


def test_a_writer_that_does_not_catch_up_is_a_problem(capture, healthy, monkeypatch):
    monkeypatch.setattr(doctor, "STALLED_SECONDS", 0.05)
    lock = WriterLock(Location(healthy.store), "local")
    assert lock.take()
    assert "ok      writer: a writer is live" in healthy.ok("doctor")
    capture.snapshot(ago(seconds=1))
    assert "stuck" in findings(healthy, "problem")["progress"]
    lock.free()


def test_rows_that_stopped_are_a_problem(capture, cli):
    assert "no snapshot yet" in findings(cli, "problem")["rows"]
    capture.snapshot(ago(hours=3))
    capture.snapshot(ago(days=-400))
    assert "the last is 3 hours old" in findings(cli, "problem")["rows"]


def test_activitywatch_flows_only_while_its_window_watcher_does(tmp_path):
    with closing(RustServer(tmp_path / "sqlite.db")) as watch:
        cli = Cli(watch.path, tmp_path / "store.sqlite")
        window = watch.window(ago(hours=1), 60)
        watch.afk(ago(hours=1), 3600)
        assert "aw-watcher-window" in findings(cli, "problem")["rows"]
        watch.extend(window, 3600)
        assert not findings(cli, "problem")


def test_an_old_export_is_no_problem(tmp_path):
    export = Export(tmp_path / "export.json")
    export.window(NINE, 60)
    cli = Cli(export.path, tmp_path / "store.sqlite")
    assert not findings(cli, "problem")
    assert "ends at 2026-05-07T09:01:00Z" in findings(cli, "note")["rows"]


def test_the_api_is_checked_when_it_is_named(capture, tmp_path):
    capture.snapshot(ago(seconds=5))
    with closing(StandIn(capture.path)) as api:
        cli = Cli(api.url, tmp_path / "store.sqlite")
        assert not findings(cli, "problem")
        api.key = "key"
        assert "SCREENPIPE_API_KEY" in findings(cli, "problem")["capture"]


def test_a_replaced_capture_names_its_cure(capture, healthy):
    capture.sql("UPDATE frames SET timestamp = ?", ago(seconds=1).isoformat())
    assert "sync --adopt" in findings(healthy, "problem")["progress"]


def test_a_store_that_others_can_read_is_a_problem(healthy):
    healthy.store.chmod(0o644)
    assert "chmod 600" in findings(healthy, "problem")["permissions"]


@pytest.mark.parametrize("damage", ["dayfold_events SET body", "dayfold_days SET head"])
def test_a_damaged_store_is_a_problem(healthy, damage):
    with closing(sqlite3.connect(healthy.store)) as store, store:
        store.execute(f"UPDATE {damage} = x'00112233445566'")
    assert "damaged" in findings(healthy, "problem")["store"]


def test_a_bad_config_is_a_finding_and_no_crash(healthy, tmp_path):
    config = tmp_path / "config.toml"
    config.write_text("[exclude]\naps = []\n")
    assert "aps" in findings(healthy, "problem", f"--config={config}")["config"]
    assert "Mars" in findings(healthy, "problem", "--tz=Mars/Olympus")["config"]


def test_the_built_in_recorders_troubles_are_passed_on(healthy):
    with sole_recorder(recorder_capture()):
        publish(recorder_capture(), ["accessibility is off; switch it on"])
        assert findings(healthy, "problem") == {"recorder": " accessibility is off; switch it on"}
