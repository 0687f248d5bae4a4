"""The service files. Scripts stand in for systemctl and launchctl, so that no real service is touched."""

import os
import plistlib

import pytest
from running import COMMAND, dayfold

from dayfold.adapters.system import autostart


@pytest.fixture(autouse=True)
def calls(tmp_path, monkeypatch):
    log = tmp_path / "calls"
    log.touch()
    for name in ("systemctl", "launchctl"):
        (tmp_path / name).write_text(f'#!/bin/sh\necho "$*" >> "{log}"\nexit ${{MANAGER_STATUS:-0}}\n')
        (tmp_path / name).chmod(0o700)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("DISPLAY", f"{tmp_path}/none:0")
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    return lambda: log.read_text().splitlines()


def test_a_unit_is_written_started_and_removed(private_home, calls, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert dayfold("service", "install", "--db", 'my "100%" $day.sqlite').status == 0
    unit = private_home / ".config/systemd/user/dayfold-record.service"
    assert f'"record" "--foreground" "--db={tmp_path}/my \\"100%%\\" $$day.sqlite"\n' in unit.read_text()
    assert unit.stat().st_mode & 0o777 == 0o600
    assert calls()[-2:] == ["--user enable dayfold-record.service", "--user restart dayfold-record.service"]
    assert dayfold("service", "uninstall").status == 0
    assert (unit.exists(), calls()[-1]) == (False, "--user disable --now dayfold-record.service")
    assert dayfold("service", "uninstall").out == "No service is installed.\n"


def test_another_recorders_capture_is_watched_and_never_recorded_into(capture, private_home):
    assert "runs `dayfold watch`" in dayfold("service", "install", "--db", capture.path).out
    assert "not made by the built-in" in dayfold("service", "install", "record", "--db", capture.path).err
    assert [path.name for path in (private_home / ".config/systemd/user").iterdir()] == ["dayfold-watch.service"]


def test_a_manager_that_cannot_be_reached_leaves_the_commands_to_run(monkeypatch):
    monkeypatch.setenv("MANAGER_STATUS", "1")
    result = dayfold("service", "install")
    assert result.status == 2 and "systemctl --user enable dayfold-record.service" in result.err


def test_the_users_own_unit_and_a_line_break_are_refused(calls, tmp_path):
    assert "line break" in dayfold("service", "install", "--db", tmp_path / "a\nb").err
    unit = autostart.manager().path("record")
    unit.parent.mkdir(parents=True)
    unit.write_text("[Unit]\n")
    assert [dayfold("service", action).status for action in ("install", "uninstall")] == [2, 2]
    assert (unit.read_text(), calls()) == ("[Unit]\n", [])


def test_a_launchd_agent_holds_the_command(capture, private_home, calls, monkeypatch):
    monkeypatch.setattr(autostart, "manager", autostart.Launchd)
    assert dayfold("service", "install", "watch", "--db", capture.path).status == 0
    path = private_home / "Library/LaunchAgents/dayfold.watch.plist"
    assert plistlib.loads(path.read_bytes())["ProgramArguments"] == [*COMMAND, "watch", f"--db={capture.path}"]
    assert dayfold("service", "uninstall").status == 0
    assert [call.split()[0] for call in calls()] == ["bootstrap", "bootout"]


def test_a_reinstall_waits_until_launchd_has_let_the_old_job_go(capture, calls, tmp_path, monkeypatch):
    monkeypatch.setattr(autostart, "manager", autostart.Launchd)
    monkeypatch.setattr(autostart, "BOOTSTRAP_SECONDS", 0)
    dayfold("service", "install", "watch", "--db", capture.path)
    log = tmp_path / "calls"
    (tmp_path / "launchctl").write_text(
        f'#!/bin/sh\necho "$*" >> "{log}"\n[ "$1" = bootout ] || [ $(wc -l < "{log}") -gt 4 ] || exit 5\n'
    )
    assert dayfold("service", "install", "watch", "--db", capture.path).status == 0
    assert [call.split()[0] for call in calls()] == ["bootstrap", "bootout", *["bootstrap"] * 3]
