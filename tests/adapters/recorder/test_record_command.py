"""Starting and stopping, the refusals, and the desktops that have no browser."""

import os
import signal
from contextlib import closing, contextmanager

import pytest
from desktop import desktop
from running import dayfold, require_tool, wait_until

from dayfold.adapters.recorder.status import recorder_status


@pytest.fixture(autouse=True)
def no_display(monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)


def test_a_compositor_that_cannot_be_reached_gets_one_line_and_never_xwayland(monkeypatch, tmp_path):
    assert "no desktop to record" in dayfold("record").err
    monkeypatch.setenv("WAYLAND_DISPLAY", f"{tmp_path}/none")
    monkeypatch.setenv("DISPLAY", f"{tmp_path}/none:0")
    result = dayfold("record")
    assert (result.status, result.err.count("\n")) == (2, 1) and "cannot reach the Wayland compositor" in result.err


@pytest.mark.parametrize("text", ["", "30", "m", "-5m", "0s", "30x", "1h30", "366d", "1e9s", "9" * 400 + "m"])
def test_a_bad_pause_is_refused(text):
    result = dayfold("record", f"--pause={text}")
    assert result.status == 2 and "such as 30m" in result.err


@pytest.mark.parametrize("flag", ["--pause=1h 30min", "--pause=1.5H", "--resume"])
def test_nothing_passes_for_a_pause_when_no_recorder_runs(flag):
    result = dayfold("record", flag)
    assert result.status == 2 and "nothing records to" in result.err


def test_another_recorders_file_is_refused_and_untouched(capture, monkeypatch, tmp_path):
    monkeypatch.setenv("DISPLAY", f"{tmp_path}/none:0")
    notes = tmp_path / "notes.txt"
    notes.write_text("mine")
    before = {path: path.stat().st_mtime_ns for path in tmp_path.iterdir()}
    for target in (capture.path, notes, tmp_path):
        result = dayfold("record", "--db", target)
        assert result.status == 2 and "not made by the built-in recorder" in result.err
    assert "not a URL" in dayfold("record", "--db", "http://capture.invalid").err
    assert "no audio" in dayfold("record", "--audio").err
    assert {path: path.stat().st_mtime_ns for path in tmp_path.iterdir()} == before


@contextmanager
def locker(desk):
    """Covers the screen as i3lock and its kin do."""
    from Xlib.display import Display

    with closing(Display(desk.env["DISPLAY"])) as display:
        display.screen().root.create_window(0, 0, 1280, 800, 0, 0, override_redirect=True).map()
        display.sync()
        yield


def test_a_recorder_without_a_bus_follows_monitors_darkness_and_its_own_life(tmp_path):
    config = tmp_path / "config.toml"
    config.write_text('[exclude]\ntitles = ["diary"]')
    flag = f"--config={config}"
    with desktop(tmp_path, record=[flag], bus=False) as desk:

        def newest():
            return desk.rows("SELECT app_name, window_name, device_name FROM frames ORDER BY id DESC")[0]

        assert "it needs at-spi2-core" in desk.dayfold("record", "--status").stderr
        assert desk.dayfold("record").stdout.startswith("Already recording")
        assert "already writes" in desk.dayfold("record", "--foreground").stderr

        for name, place, output in (
            ("left", "640/170x800/210+0+0", "screen"),
            ("right", "640/170x800/210+640+0", "none"),
        ):
            assert desk.run(require_tool("xrandr"), "--setmonitor", name, place, output).returncode == 0
        desk.spawn(require_tool("xmessage"), "-title", "Tea", "-geometry", "200x100+900+100", "Tea")
        wait_until(lambda: newest() == ("Xmessage", "Tea", "right"))
        desk.xdotool("getactivewindow", "set_window", "--name", "My diary")
        wait_until(lambda: newest() == ("(excluded)", None, "right"))
        desk.xdotool("getactivewindow", "set_window", "--name", "Coffee")
        desk.wait_for_view("Coffee")

        desk.xdotool("mousemove", 950, 160, "click", 4)
        desk.key("Left")
        assert desk.rows("SELECT event_type FROM ui_events") == [("scroll",), ("key",)]
        desk.run(require_tool("xset"), "s", "activate")
        wait_until(lambda: newest()[0] == "(excluded)")
        desk.run("xset", "s", "reset")
        desk.wait_for_view("Coffee")

        with locker(desk):
            desk.xdotool("type", "password")
            wait_until(lambda: newest()[0] == "(excluded)")
        desk.wait_for_view("Coffee")

        assert desk.dayfold("record", "--pause=1h").stdout.startswith("Paused until")
        desk.xdotool("key", "Up", "type", "paused")
        assert desk.dayfold("record", "--resume").stdout.startswith("Recording")
        desk.wait_for_view("Coffee")

        os.kill(recorder_status(desk.capture).pid, signal.SIGKILL)
        wait_until(lambda: not recorder_status(desk.capture).running)
        desk.record(flag)
        desk.key("Right")
        assert desk.rows("SELECT count(*) FROM ui_events") == [(3,)]
        assert desk.rows("PRAGMA journal_mode") == [("wal",)]

        desk.server.terminate()
        wait_until(lambda: "X display closed" in desk.dayfold("record", "--status").stderr)
        assert desk.dayfold("record", "--stop").stdout == "Not recording.\n"
