"""Dayfold on Windows. `ops/wine` builds window.exe beside Python, and runs this under Wine."""

import ctypes
import json
import os
import shutil
import sqlite3
import struct
import subprocess
import sys
import time
from contextlib import closing
from ctypes.wintypes import POINT
from datetime import date, datetime
from pathlib import Path

import pytest
from desktop import ask_as_an_agent, seconds_in
from running import COMMAND, wait_until

from dayfold.adapters.recorder.process import stop
from dayfold.adapters.recorder.status import recorder_status
from dayfold.adapters.simulator import simulate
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


def send(*inputs):
    """Each is the bytes of an INPUT."""
    assert ctypes.windll.user32.SendInput(len(inputs), b"".join(inputs), len(inputs[0])) == len(inputs)


def mouse(flags, x=0, y=0):
    return struct.pack("I4xiiIII4xQ", 0, x, y, 0, flags, 0, 0)


def key(code, *, up=False):
    return struct.pack("I4xHHII4xQ8x", 1, code, ctypes.windll.user32.MapVirtualKeyW(code, 0), 2 * up, 0, 0)


def click(window, line):
    """On the stand-in's control on that line, at a person's pace."""
    user, point = ctypes.windll.user32, POINT(100, 40 + 60 * line)
    user.ClientToScreen(window, ctypes.byref(point))
    send(mouse(0x8001, 65536 * point.x // user.GetSystemMetrics(0), 65536 * point.y // user.GetSystemMetrics(1)))
    for flags, wait in ((2, 0.25), (4, 0.12)):
        time.sleep(wait)
        send(mouse(flags))
    time.sleep(0.8)


def type_in(text):
    for code in text.upper().encode():
        send(key(code), key(code, up=True))
        time.sleep(0.05)


def inputs():
    columns = "event_type, element_role, element_name, text_length, browser_url"
    return rows(f"SELECT {columns} FROM ui_events WHERE event_type IN ('click', 'text', 'key') ORDER BY id")


def activate(window):
    wait_until(
        lambda: (
            ctypes.windll.user32.SetForegroundWindow(window) and ctypes.windll.user32.GetForegroundWindow() == window
        )
    )


@pytest.fixture
def open_window(tmp_path):
    processes = []

    def start(program, title, *more, site=None):
        path = tmp_path / f"{program}.exe"
        if not path.exists():
            shutil.copy(Path(sys.executable).with_name("window.exe"), path)
        processes.append(
            subprocess.Popen([path, title, *more], env=os.environ | ({"SITE": site} if site else {}), **SILENT)
        )
        if len(more) < 2:
            title = f"Invoices - {title}" if site else title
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
    assert not any("no clicks or keys" in spot for spot in activity["blind_spots"])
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
    # Its name for screen readers is another window's, so nothing shows that it is ordinary.
    open_window("chrome", "Quokka facts - Google Chrome", "Chrome Legacy Window")
    wait_for("Google Chrome")
    configure('away_after_s = 3600\n[exclude]\nsites = ["quokka.test"]')
    open_window("firefox", "Mozilla Firefox")
    wait_for("Firefox")
    open_window("chrome", "Google Chrome", site="https://quokka.test")
    wait_for(*PRIVATE)
    assert b"News" in written() and b"quokka" not in written().lower()
    assert dayfold("forget", "--title=News").returncode == 0
    assert b"News" not in written() and recorder_status().running


def test_clicks_have_names_and_addresses_and_make_a_routine(open_window):
    dayfold("record", "--include-text")
    window = open_window("chrome", "Google Chrome", site="https://books.test")
    wait_for("Google Chrome", "Invoices - Google Chrome")
    for customer in ("quokka", "wombats", "numbat", "bilby"):
        click(window, 0)
        for line, text in enumerate([customer, "4711"]):
            click(window, line)
            type_in(text)
        click(window, 2)
        click(window, 3)
    send(key(0x11), key(ord("S")), key(ord("S"), up=True), key(0x11, up=True))
    wait_until(lambda: rows("SELECT 1 FROM ui_events WHERE key_name = 'Ctrl+S'"))
    form = "https://books.test/invoices/new"
    assert inputs()[:7] == [
        ("click", "AXLink", "New invoice", None, "https://books.test/invoices"),
        ("click", "AXTextField", "Customer", None, form),
        ("text", "AXTextField", "Customer", 6, form),
        ("click", "AXTextField", "Amount", None, form),
        ("text", "AXTextField", "Amount", 4, form),
        ("click", "AXCheckBox", "Paid", None, form),
        ("click", "AXButton", "Save", None, form),
    ]
    dayfold("record", "--stop")
    assert b"quokka" not in written().lower()
    (routine,) = json.loads(dayfold("routines", "-f", "json").stdout)["routines"]
    assert (routine["name"], routine["occurrences"]) == ("New invoice, in books.test", 4)
    targets = ["New invoice", "Customer", "Customer", "Amount", "Amount", "Paid", "Save"]
    assert [step["target"] for step in routine["steps"]] == targets


def test_a_password_and_a_private_window_leave_nothing(open_window):
    dayfold("record", "--include-text")
    window = open_window("chrome", "Google Chrome", "Google Chrome (Incognito)", site="https://quokka.test")
    wait_for(*PRIVATE)
    click(window, 0)
    click(window, 0)
    type_in("quokka")
    window = open_window("chrome", "Google Chrome", site="https://books.test")
    wait_for("Google Chrome", "Invoices - Google Chrome")
    assert not inputs()
    assert not any(word in written() for word in (b"Customer", b"New invoice"))
    click(window, 1)
    click(window, 0)
    type_in("quokka")
    dayfold("record", "--stop")
    assert [row[:4] for row in inputs()[1:]] == [
        ("click", "AXSecureTextField", "Key", None),
        ("text", "AXSecureTextField", "Key", 1),
    ]
    assert b"quokka" not in written().lower()


def test_a_hung_program_holds_up_nothing_and_a_shut_down_ends_the_time(open_window):
    dayfold("record")
    hung = open_window("chrome", "Google Chrome", site="https://books.test")
    wait_for("Google Chrome", "Invoices - Google Chrome")
    click(hung, 2)
    click(hung, 0)
    wait_until(lambda: len(inputs()) == 2)
    click(open_window("msedge", "Microsoft Edge", site="https://other.test"), 1)
    wait_until(lambda: inputs()[-1] == ("click", "AXLink", "Sign in", None, "https://other.test/invoices"))

    user = ctypes.windll.user32
    user.SendMessageW(user.FindWindowW("DayfoldRecorder", None), 0x16, 1, 0)
    # Windows may end the process as soon as that returns.
    assert rows("SELECT capture_trigger FROM frames ORDER BY id DESC LIMIT 1") == [("pause",)]


def test_the_data_folder_moves_out_of_appdata_once_nothing_has_it_open(private_home, monkeypatch):
    old, new = private_home / "AppData/Local/dayfold", private_home / ".dayfold"
    monkeypatch.setenv("DAYFOLD_HOME", str(old))
    simulate(recorder_capture(), days=1, last_day=date(2026, 5, 7), tree_size=2)
    before = dayfold("summary", "--from=2026-05-07", "--to=2026-05-07").stdout
    assert "on screen" in before
    monkeypatch.delenv("DAYFOLD_HOME")
    try:
        with closing(sqlite3.connect(old / "capture.sqlite")) as held:
            held.execute("SELECT 1 FROM frames").fetchall()
            assert "Claude Desktop keeps a private copy" in dayfold("doctor").stdout
            assert dayfold("summary", "--from=2026-05-07", "--to=2026-05-07").stdout == before and not new.exists()
        result = dayfold("record")
        assert f"to {new}" in result.stderr + result.stdout
    finally:
        stop(recorder_capture())
    assert recorder_capture() == new / "capture.sqlite"
    assert "private copy" not in dayfold("doctor").stdout
    assert len([path for path in new.rglob("*.sqlite") if path != recorder_capture()]) == 1
    assert dayfold("summary", "--from=2026-05-07", "--to=2026-05-07").stdout == before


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
