"""Idle time, lock screens and apps' names, from any source."""

import pytest

from dayfold.events.model import VOUCHED, Events, Input, Snapshot, View
from dayfold.events.time import SECOND
from dayfold.projections.fold.fold import fold
from dayfold.projections.settings.settings import Settings

START = 1_778_144_400 * SECOND
PAGE, CALL = View("Writer", "Essay"), View("zoom.us", "Zoom Meeting")
VIDEO = View("Firefox", "Knots - YouTube", "youtube.com", "https://youtube.com/watch?v=abcdefghijk")


def frames(stays, touches=(), presence="", counts_calls=True):
    """`stays` are (view, seconds), with a snapshot every 30 s and one at the end; `touches` are seconds."""
    views = [view for view, seconds in stays for _ in range(seconds // 30)] + [stays[-1][0]]
    snapshots = [Snapshot(START + 30 * SECOND * n, n, "", "m", view, presence=presence) for n, view in enumerate(views)]
    inputs = [Input(START + second * SECOND, n, "", "key") for n, second in enumerate(touches)]
    day = fold("local", "2026-05-07", Events(snapshots, inputs), Settings(presence=counts_calls))
    return [(each.app, each.dwell // SECOND, each.idle // SECOND) for each in day.frames]


@pytest.mark.parametrize(
    ("touches", "idle"),
    [((0, 100, 520, 600), 420), ((10, 189, 368, 547), 0), ((10, 190, 300, 450), 180), ((200, 300, 400), 400)],
)
def test_three_minutes_without_input_are_idle_and_still_count_as_minutes(touches, idle):
    assert frames([(PAGE, 600)], touches) == [("Writer", 600, idle)]


@pytest.mark.parametrize("view", [CALL, VIDEO])
def test_a_call_or_a_video_is_not_idle_nor_is_the_minute_after_it(view):
    stays, touches = [(view, 1800), (PAGE, 120)], (0, 1860)
    assert frames(stays, touches) == [(view.app, 1800, 0), ("Writer", 120, 0)]
    assert frames(stays, touches, counts_calls=False) == [(view.app, 1800, 1800), ("Writer", 120, 60)]


def test_a_call_is_idle_from_three_hours_after_the_last_input():
    assert frames([(CALL, 8 * 3600)], (0, 3600)) == [("zoom.us", 8 * 3600, 4 * 3600)]


def test_a_recorder_that_sees_no_input_has_no_idle_time():
    assert frames([(PAGE, 600)], presence=VOUCHED) == [("Writer", 600, 0)]


@pytest.mark.parametrize(
    "view",
    [
        *map(View, ["LogonUI.exe", "Bubbles.scr", "kscreenlocker_greet", "i3lock", "swaylock", "hyprlock"]),
        *map(View, ["Xscreensaver", "cinnamon-screensaver", "legacyScreenSaver", "com.apple.loginwindow"]),
        View("unknown", "Écran de verrouillage par défaut de Windows"),
    ],
)
def test_a_lock_screen_ends_the_dwell_and_earns_none(view):
    assert frames([(PAGE, 60), (view, 600), (PAGE, 60)]) == [("Writer", 60, 0)] * 2


@pytest.mark.parametrize(
    "view",
    [
        *map(View, ["Clock", "xclock", "Sherlock", "Blockbench", "Slack", "xscreensaver-settings"]),
        View("Firefox", "How to change the Windows lock screen"),
    ],
)
def test_what_only_sounds_like_one_keeps_its_time(view):
    assert frames([(view, 60)]) == [(view.app, 60, 0)]


def test_a_store_app_has_its_own_name():
    stays = [(View("ApplicationFrameHost.exe", title), 60) for title in ("Rechner", "a.jpg - Fotos", "b.jpg - Fotos")]
    assert frames(stays, (90,)) == [("Rechner", 60, 0), ("Fotos", 120, 0)]


def test_an_apps_spellings_are_one_app():
    stays = [(View(app), 60) for app in ("Opera.exe", "opera.exe", "Paint", "OPERA.EXE")]
    assert frames(stays, (120,)) == [("Opera.exe", 120, 0), ("Paint", 60, 0), ("Opera.exe", 60, 0)]
