"""`dayfold record` under real sway, KWin and GNOME Shell."""

import os
import signal
import time
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

import pytest
from desktop import ask_as_an_agent, end_process, seconds_in, serve
from running import require_tool, wait_until
from wayland import wayland_desktop

from dayfold.adapters.recorder.status import recorder_status

PAGES = {
    "/": "<!doctype html><title>Manual</title>Read me",
    "/private": "<!doctype html><title>Quokka surprise</title>",
}
AWAY, PRIVATE = ("(excluded)", None, True), ("(excluded)", None, False)


def newest(desk):
    """The last snapshot's app and title, and whether it says that nobody is there."""
    rows = desk.rows("SELECT app_name, window_name, capture_trigger = 'pause' FROM frames ORDER BY id DESC LIMIT 1")
    return rows[0] if rows else AWAY


def shown(app, title):
    return app, title, False


def newest_time(desk):
    return datetime.fromisoformat(desk.rows("SELECT timestamp FROM frames ORDER BY id DESC")[0][0]).timestamp()


@contextmanager
def leading_to(desk, snapshot):
    """What is done within must bring this snapshot, dated between the deed and its being seen."""
    began = time.time()
    yield
    wait_until(lambda: newest(desk) == snapshot)
    assert began <= newest_time(desk) <= time.time()


def problems(desk):
    return " ".join(recorder_status(desk.capture).problems)


@contextmanager
def recorded(tmp_path, name):
    """The desktop's `configure` rewrites the running recorder's config."""
    with wayland_desktop(tmp_path, name) as desk:
        desk.config = tmp_path / "config.toml"
        desk.configure = desk.config.write_text
        desk.configure("away_after_s = 3600")
        said = desk.record(f"--config={desk.config}").stderr
        assert "clicks and keys are not recorded" in said
        if name == "gnome":
            assert "Dayfold installs one in" in said and "log out and in again" in said
            desk.stop_compositor()
            desk.start_compositor()
            wait_until(lambda: not problems(desk))
        yield desk


def extensions(desk):
    return list(Path(desk.env["HOME"]).glob(".local/share/gnome-shell/extensions/*"))


@pytest.mark.parametrize("name", ["sway", "kwin", "gnome"])
def test_an_agent_is_told_each_programs_seconds_and_none_of_the_idle_ones(tmp_path, name):
    with recorded(tmp_path, name) as desk:
        times = []

        @contextmanager
        def step(snapshot, seconds):
            with leading_to(desk, snapshot):
                yield
            times.append(newest_time(desk))
            # These are the seconds to be measured.
            time.sleep(seconds)

        with step(shown("notes", "Shopping"), 3):
            notes = desk.open_program("notes", "Shopping")
        with step(shown("mail", "Inbox"), 6):
            desk.open_program("mail", "Inbox")
        with step(shown("notes", "Shopping"), 1):
            desk.activate("notes")
        with step(shown("notes", "Café list"), 3):
            notes.rename("Café list")

        before = time.time()
        desk.touch()
        touched = time.time()
        desk.configure("away_after_s = 6")
        wait_until(lambda: newest(desk) == AWAY)
        # The absence starts at the last input, not when it was noticed. A busy machine hears of the input late.
        assert before - 0.1 <= newest_time(desk) < touched + 4
        times.append(newest_time(desk))
        notes.rename("Nobody sees this")

        context, activity = ask_as_an_agent(desk.capture, tmp_path / "store.sqlite", f"--config={desk.config}")
        expected = {"notes": times[1] - times[0] + times[4] - times[2], "mail": times[2] - times[1]}
        assert {app: seconds_in(context, app) for app in expected} == pytest.approx(expected, abs=1), context
        assert "Nobody" not in context
        assert any("no clicks or keys" in spot for spot in activity["blind_spots"])

        with leading_to(desk, shown("notes", "Nobody sees this")):
            desk.touch()
            desk.configure("away_after_s = 3600")
        assert len(extensions(desk)) == (name == "gnome")
        assert desk.has_script() == (name != "sway")
        assert desk.dayfold("record", "--stop").stdout.startswith("Stopped recording.\n")
        assert (newest(desk), extensions(desk)) == (AWAY, [])
        wait_until(lambda: not desk.has_script())


@pytest.mark.parametrize("name", ["sway", "kwin", "gnome"])
def test_chromiums_address_is_recorded_and_nothing_of_an_incognito_window(tmp_path, name):
    with serve(PAGES) as site, recorded(tmp_path, name) as desk:
        desk.browse(site.replace("127.0.0.1", "docs.test"))
        desk.wait_for_view("Manual", "http://docs.test")
        desk.browse(f"{site}/private", "--incognito")
        wait_until(lambda: newest(desk) == PRIVATE)
        # Only a recorder that keeps private windows can show that the page's title was there to be seen.
        witness = (f"--db={tmp_path / 'witness.sqlite'}", f"--config={tmp_path / 'witness.toml'}")
        (tmp_path / "witness.toml").write_text("away_after_s = 3600\n[exclude]\ndefaults = false")
        process = desk.spawn(*desk.command("record", "--foreground", *witness))
        wait_until(lambda: b"quokka" in desk.everything_written(tmp_path / "witness.sqlite"))
        # A pause makes the recorder look again, and says when it has.
        desk.dayfold("record", "--pause=1m")
        desk.dayfold("record", "--resume")
        wait_until(lambda: newest(desk) == PRIVATE)
        end_process(process)
        written = desk.everything_written()
        assert b"manual" in written and b"quokka" not in written and b"/private" not in written


@pytest.mark.parametrize("name", ["sway", "kwin"])
def test_the_recorder_outlives_its_compositor_and_sees_a_lock(tmp_path, name):
    with recorded(tmp_path, name) as desk:
        with leading_to(desk, shown("notes", "Before")):
            desk.open_program("notes", "Before")
        desk.stop_compositor()
        wait_until(lambda: newest(desk) == AWAY and "does not answer" in problems(desk))
        desk.start_compositor()
        with leading_to(desk, shown("notes", "After")):
            desk.open_program("notes", "After")
        wait_until(lambda: not problems(desk))
        with leading_to(desk, AWAY):
            desk.lock()


def test_time_asleep_paused_or_newly_excluded_goes_to_no_app(tmp_path):
    with recorded(tmp_path, "sway") as desk:
        with leading_to(desk, shown("notes", "Shopping")):
            notes = desk.open_program("notes", "Shopping")

        # To the recorder, a suspend is a stretch in which it did not run.
        pid = recorder_status(desk.capture).pid
        os.kill(pid, signal.SIGSTOP)
        asleep = time.time()
        time.sleep(11)
        woken = time.time()
        os.kill(pid, signal.SIGCONT)
        wait_until(lambda: newest(desk) == shown("notes", "Shopping") and newest_time(desk) > woken)
        last_pause = "SELECT max(timestamp) FROM frames WHERE capture_trigger = 'pause'"
        assert datetime.fromisoformat(desk.rows(last_pause)[0][0]).timestamp() <= asleep + 1

        assert desk.dayfold("record", "--pause", "30m").stdout.startswith("Paused until")
        assert newest(desk) == AWAY
        notes.rename("Surprise party")
        wait_until(lambda: "Surprise" in desk.run("swaymsg", "-t", "get_tree").stdout)
        desk.dayfold("record", "--stop")
        assert desk.record(f"--config={desk.config}").stdout.startswith("Paused until")
        assert desk.dayfold("record", "--status").stdout.startswith("Paused until")
        notes.rename("Diary")
        wait_until(lambda: "Diary" in desk.run("swaymsg", "-t", "get_tree").stdout)
        assert b"surprise" not in desk.everything_written()
        with leading_to(desk, shown("notes", "Diary")):
            desk.dayfold("record", "--pause", "1s")

        with leading_to(desk, PRIVATE):
            desk.configure('away_after_s = 3600\n[exclude]\ntitles = ["diary"]')
        desk.configure("[exclude")
        wait_until(lambda: "not valid TOML" in problems(desk))
        assert newest(desk) == PRIVATE


def test_a_video_that_keeps_the_screen_awake_is_presence(tmp_path):
    with recorded(tmp_path, "sway") as desk:
        with leading_to(desk, shown("player", "Film")):
            desk.open_program("player", "Film")
        assert desk.run("swaymsg", "inhibit_idle", "open").returncode == 0
        desk.touch()
        desk.configure("away_after_s = 4")
        time.sleep(8)
        ended = time.time()
        desk.run("swaymsg", "inhibit_idle", "none")
        wait_until(lambda: newest(desk) == AWAY and newest_time(desk) > ended - 4)


def test_a_browser_keeps_no_title_until_the_bus_is_back_and_it_has_restarted(tmp_path):
    with serve(PAGES) as site, recorded(tmp_path, "sway") as desk:
        end_process(desk.bus)
        wait_until(lambda: "no accessibility bus" in problems(desk))
        browser = desk.browse(site)
        wait_until(lambda: "Manual" in desk.run("swaymsg", "-t", "get_tree").stdout)
        desk.start_session_bus()
        wait_until(lambda: "Chromium shows no accessibility tree" in problems(desk))
        wait_until(lambda: newest(desk) == shown("Chromium", None))
        assert b"manual" not in desk.everything_written()
        browser.close()
        desk.browse(site)
        desk.wait_for_view("Manual", site)


def test_xwayland_does_not_pass_for_the_desktop(tmp_path):
    with wayland_desktop(tmp_path, "sway") as desk:
        _, number = desk.first_line(require_tool("Xwayland"), "-displayfd", "1", "-shm", "-noreset", "-nolisten", "tcp")
        native = desk.env
        desk.env = {name: value for name, value in native.items() if name != "WAYLAND_DISPLAY"}
        desk.env |= {"DISPLAY": f":{number}", "XDG_SESSION_TYPE": "x11"}
        desk.record()
        desk.env = native
        desk.open_program("notes", "Native")
        desk.wait_for_view("Native")


def test_an_unknown_compositor_gets_one_line_with_the_cure(tmp_path):
    with wayland_desktop(tmp_path, "kwin") as desk:
        # Without its bus, KWin offers no more than Weston does.
        desk.env["DBUS_SESSION_BUS_ADDRESS"] = desk.env["DBUS_SYSTEM_BUS_ADDRESS"]
        result = desk.dayfold("record")
        assert (result.returncode, result.stderr.count("\n")) == (2, 1) and "log in to GNOME, KDE" in result.stderr
        assert not desk.capture.exists()
