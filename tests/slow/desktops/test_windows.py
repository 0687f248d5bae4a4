"""Dayfold on Windows. `ops/wine` builds window.exe beside Python, and runs this under Wine."""

import ctypes
import json
import os
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from datetime import datetime
from pathlib import Path

import pytest
from desktop import ask_as_an_agent, seconds_in
from running import COMMAND, wait_until

from dayfold.adapters.recorder.process import stop
from dayfold.adapters.recorder.status import recorder_status
from dayfold.adapters.system.folders import data_folder, recorder_capture

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows; see ops/wine")

AWAY, PRIVATE = ("(excluded)", None, True), ("(excluded)", None, False)
SILENT = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)


def dayfold(*arguments, **environment):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, input="", capture_output=True, encoding="utf-8", env=os.environ | environment)


def rows(sql):
    with closing(sqlite3.connect(f"{recorder_capture().as_uri()}?mode=ro", uri=True)) as connection:
        return connection.execute(sql).fetchall()


def wait_for(app, title=None, is_away=False):
    """Returns the time of that snapshot, once it is the newest."""
    newest = "SELECT app_name, window_name, capture_trigger = 'pause', timestamp FROM frames ORDER BY id DESC LIMIT 1"
    (row,) = wait_until(lambda: [row for row in rows(newest) if row[:3] == (app, title, is_away)])
    return datetime.fromisoformat(row[3]).timestamp()


def written():
    return b"".join(
        path.read_bytes() for path in data_folder().glob("capture.sqlite*") if path.suffix in (".sqlite", ".sqlite-wal")
    )


def configure(text):
    (data_folder() / "config.toml").write_text(text)


def touch():
    for flags in (0, 2):
        ctypes.windll.user32.keybd_event(0x10, 0, flags, 0)


def activate(window):
    wait_until(
        lambda: (
            ctypes.windll.user32.SetForegroundWindow(window) and ctypes.windll.user32.GetForegroundWindow() == window
        )
    )


@pytest.fixture
def open_window(tmp_path):
    processes = []

    def start(program, title, *more):
        path = tmp_path / f"{program}.exe"
        if not path.exists():
            shutil.copy(Path(sys.executable).with_name("window.exe"), path)
        processes.append(subprocess.Popen([path, title, *more], **SILENT))
        if len(more) < 2:
            activate(window := wait_until(lambda: ctypes.windll.user32.FindWindowW(None, title)))
            return window
        return None

    touch()
    configure("away_after_s = 3600")
    yield start
    stop(recorder_capture())
    for process in processes:
        process.kill()
        process.wait()


def test_an_agent_is_told_each_programs_seconds_and_none_of_the_idle_ones(open_window, tmp_path):
    notes = open_window("Notes", "Shopping")
    result = dayfold("record")
    assert result.stdout.startswith("Recording"), result.stderr
    times = [wait_for("Notes", "Shopping")]
    time.sleep(3)
    open_window("Mail", "Inbox")
    times.append(wait_for("Mail", "Inbox"))
    time.sleep(6)
    activate(notes)
    times.append(wait_for("Notes", "Shopping"))
    ctypes.windll.user32.SetWindowTextW(notes, "Café 買い物")
    wait_for("Notes", "Café 買い物")
    time.sleep(3)
    touch()
    touched = time.time()
    configure("away_after_s = 6")
    times.append(wait_for(*AWAY))
    assert times[-1] == pytest.approx(touched, abs=1)

    context, activity = ask_as_an_agent(recorder_capture(), tmp_path / "store.sqlite")
    expected = {"Notes": times[1] - times[0] + times[3] - times[2], "Mail": times[2] - times[1]}
    assert {app: seconds_in(context, app) for app in expected} == pytest.approx(expected, abs=1), context
    assert any("no clicks or keys" in spot for spot in activity["blind_spots"])
    # A console's old code page changes nothing.
    assert "Café 買い物" in dayfold("search", "caf", PYTHONIOENCODING="cp437").stdout

    touch()
    configure("away_after_s = 3600")
    wait_for("Notes", "Café 買い物")
    assert dayfold("record", "--pause=5m").stdout.startswith("Paused until")
    wait_for(*AWAY)
    assert dayfold("record", "--resume").stdout.startswith("Recording")
    wait_for("Notes", "Café 買い物")
    assert dayfold("record", "--status").returncode == 0
    assert dayfold("record", "--stop").stdout == "Stopped recording.\n"
    wait_for(*AWAY)
    assert dayfold("record", "--status").returncode == 1


def test_store_apps_the_lock_screen_and_private_windows(open_window):
    dayfold("record")
    open_window("ApplicationFrameHost", "Sums - Calculator")
    wait_for("Calculator", "Sums - Calculator")
    open_window("Abacus", "", "", "Sums - Calculator")
    wait_for("Abacus", "Sums - Calculator")
    open_window("LockApp", "Windows Default Lock Screen")
    wait_for(*AWAY)
    for number, private in enumerate(
        [
            ("chrome", "Quokka - Google Chrome", "Quokka - Google Chrome (Inkognito)"),
            ("msedge", "Quokka - [InPrivate] - Microsoft\u200b Edge"),
            ("firefox", "Quokka — Mozilla Firefox Privénavigatie"),
            ("KeePassXC", "Quokka vault"),
        ]
    ):
        open_window("chrome", title := f"News {number} - Google Chrome", title)
        wait_for("Google Chrome", title)
        open_window(*private)
        wait_for(*PRIVATE)
    configure('away_after_s = 3600\n[exclude]\nsites = ["bank.test"]')
    open_window("firefox", "Mozilla Firefox")
    wait_for("Firefox")
    open_window("chrome", "Quokka savings - Google Chrome")
    wait_for("Google Chrome")
    wait_until(lambda: "name those sites in `titles`" in " ".join(recorder_status().problems))
    assert b"News" in written() and b"Quokka" not in written()
    assert dayfold("forget", "--title=News").returncode == 0
    assert b"News" not in written() and recorder_status().running


def test_a_program_is_called_what_its_file_says():
    from dayfold.adapters.recorder.windows.win32 import description_of

    assert description_of(str(Path(sys.base_prefix, "python311.dll"))) == "Python Core"
    assert description_of(__file__) == ""


def users_with_access(path):
    security, text, descriptor = ctypes.windll.advapi32, ctypes.c_wchar_p(), ctypes.c_void_p()
    assert security.GetNamedSecurityInfoW(str(path), 1, 4, None, None, None, None, ctypes.byref(descriptor)) == 0
    security.ConvertSecurityDescriptorToStringSecurityDescriptorW(descriptor, 1, 4, ctypes.byref(text), None)
    return {rule.rstrip(")").rpartition(";")[2] for rule in text.value.split("(")[1:]}


def test_the_data_folder_and_a_capture_elsewhere_are_private(tmp_path):
    capture, plain = tmp_path / "own.sqlite", tmp_path / "plain"
    plain.touch()
    try:
        assert dayfold("record", "--db", capture).returncode == 0
        for path in (data_folder(), capture, f"{capture}-wal"):
            assert len(users_with_access(path) - {"SY"}) == 1 and users_with_access(path) < users_with_access(plain)
    finally:
        stop(capture)


def test_a_login_item_records_until_it_is_uninstalled(open_window):
    import winreg

    def login_item():
        with winreg.OpenKey(winreg.HKEY_CURRENT_USER, r"Software\Microsoft\Windows\CurrentVersion\Run") as key:
            return winreg.QueryValueEx(key, "dayfold-record")[0]

    result = dayfold("service", "install")
    try:
        assert (result.returncode, result.stderr) == (0, "")
        wait_until(lambda: recorder_status().pid)
        # What Windows does at the next login.
        dayfold("record", "--stop")
        process = subprocess.Popen(login_item(), env={"SYSTEMROOT": os.environ["SYSTEMROOT"]}, **SILENT)
        open_window("Notes", "At login")
        wait_for("Notes", "At login")
    finally:
        assert dayfold("service", "uninstall").stdout.startswith("Removed")
    process.wait(timeout=60)
    wait_for(*AWAY)
    with pytest.raises(FileNotFoundError):
        login_item()


def test_the_other_commands_run(tmp_path):
    assert dayfold("demo").returncode == 0
    flag = f"--db={data_folder() / 'demo' / 'capture.sqlite'}"
    for command in (
        "day yesterday -f md",
        "search invoice",
        "routines",
        "report yesterday",
        f"backup {tmp_path / 'copy.sqlite'}",
        "forget --app Slack",
        "rebuild",
        "verify",
        "certify",
        "status",
        "export",
        "encrypt",
        "summary",
        "decrypt",
    ):
        result = dayfold(*command.split(), flag)
        assert result.returncode == 0, (command, result.stderr)
    assert "Traceback" not in dayfold("doctor", flag).stderr
    entry = json.loads(dayfold("mcp", "--print-config", flag).stdout)["mcpServers"]["dayfold"]
    assert Path(entry["command"]).is_file() and entry["args"][-1] == flag
