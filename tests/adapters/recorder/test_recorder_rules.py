"""The recorder's rules that need no desktop. Its rows are read back by the real reader."""

from contextlib import closing
from datetime import UTC, datetime

import pytest
from running import Cli

pytest.importorskip("Xlib")

from dayfold.adapters.recorder.atspi.controls import Control
from dayfold.adapters.recorder.atspi.tree import Box, Node
from dayfold.adapters.recorder.backend import Window
from dayfold.adapters.recorder.browsers import app_of, is_private
from dayfold.adapters.recorder.capture import CaptureFile, InputRow
from dayfold.adapters.recorder.inspector import WindowInspector, WindowState
from dayfold.adapters.recorder.journal import WITHHELD, Journal
from dayfold.adapters.recorder.keys import ALT, ALT_GR, CAPS_LOCK, CONTROL, NUM_LOCK, SHIFT, stroke_of
from dayfold.adapters.recorder.pointer import HoverCache
from dayfold.events.model import View
from dayfold.projections.settings.matching import Exclusions

EDITOR, CHAT = View("Editor", "notes"), View("Chat", "general")


def at(seconds):
    return round((datetime(2026, 5, 7, 9, tzinfo=UTC).timestamp() + seconds) * 1e6)


def frames_of(tmp_path, write):
    with closing(CaptureFile(tmp_path / "own.sqlite")) as capture:
        write(Journal(capture))
    frames = Cli(tmp_path / "own.sqlite", tmp_path / "store.sqlite").day("2026-05-07")["frames"]
    return [(frame["app"], frame["duration_min"], frame.get("input")) for frame in frames]


def test_input_just_before_a_switch_stays_with_its_window(tmp_path):
    def write(journal):
        journal.show(at(0), EDITOR, "one", "change")
        journal.add(at(59.1), InputRow("key"))
        journal.type(at(59.99))
        journal.show(at(60), CHAT, "one", "change")
        journal.type(at(60))
        journal.type(at(61))
        journal.pause(at(90))

    assert frames_of(tmp_path, write) == [("Editor", 1.0, {"keys": 2}), ("Chat", 0.5, {"keys": 2})]


def test_excluded_time_and_input_go_to_no_neighbour_even_on_another_monitor(tmp_path):
    def write(journal):
        journal.show(at(0), EDITOR, "one", "change")
        journal.show(at(30), WITHHELD, "two", "change")
        journal.type(at(31), "s")
        journal.add(at(32), InputRow("click", 1, 1, 1, element_name="Vault"))
        journal.heartbeat(at(60), since=at(40))
        journal.show(at(90), EDITOR, "one", "change")
        journal.pause(at(102))

    assert frames_of(tmp_path, write) == [("Editor", 0.5, None), ("Editor", 0.2, None)]


def test_a_heartbeat_is_written_only_after_silence(tmp_path):
    with closing(CaptureFile(tmp_path / "own.sqlite")) as capture:
        journal = Journal(capture)
        journal.show(at(0), EDITOR, "one", "change")
        for second in range(5, 100, 5):
            journal.heartbeat(at(second), since=at(second - 29))
    document = Cli(tmp_path / "own.sqlite", tmp_path / "store.sqlite").day("2026-05-07")
    assert (document["coverage"]["frames_analyzed"], document["frames"][0]["end"]) == (4, "09:01:30")


C, CYRILLIC_C = [0x63, 0x43], [0x63, 0x43, 0x6D3, 0x6F3]


@pytest.mark.parametrize(
    ("keysyms", "state", "stroke"),
    [
        (C, 0, ("text", "c")),
        (C, SHIFT | NUM_LOCK, ("text", "C")),
        (C, CAPS_LOCK, ("text", "C")),
        (C, CAPS_LOCK | SHIFT, ("text", "c")),
        (C, CONTROL | CAPS_LOCK, ("clipboard", "c")),
        (C, CONTROL | SHIFT, ("clipboard", "c")),
        (C, CONTROL | ALT, ("key", "")),
        (CYRILLIC_C, 1 << 13, ("text", "с")),
        (CYRILLIC_C, 1 << 13 | CONTROL, ("clipboard", "c")),
        ([0x71, 0x51, 0x71, 0x51, 0x40], ALT_GR, ("text", "@")),
        ([0x65, 0x45, 0x65, 0x45, 0x20AC], ALT_GR, ("text", "€")),
        ([0x1004E2D], 0, ("text", "中")),
        ([0xFF9C, 0xFFB1], NUM_LOCK, ("text", "1")),
        ([0xFF9C, 0xFFB1], 0, ("key", "")),
        ([0xFF63], SHIFT, ("clipboard", "v")),
        ([0xFF0D], 0, ("key", "")),
        ([0xFF09, 0xFE20], SHIFT, ("key", "")),
        ([0xFFE1], 0, None),
        ([0xFE51], 0, None),
        ([], 0, None),
    ],
)
def test_what_a_key_means(keysyms, state, stroke):
    assert stroke_of(keysyms, state) == stroke


@pytest.mark.parametrize(
    ("kind", "name", "private"),
    [
        ("Chromium", "News - Chromium (Incognito)", True),
        ("Google-chrome", "ニュース - Google Chrome（シークレット モード）", True),
        ("Brave-browser", "News - Brave (Private)", True),
        ("Google-chrome", "News - Google Chrome - Ada (Work)", False),
        ("Chromium", "Inbox (3) - Chromium", False),
        ("firefox", "News — Mozilla Firefox Private Browsing", True),
        ("firefox-esr", "Nieuws — Mozilla Firefox Privénavigatie", True),
        ("org.mozilla.firefox", "Новости — Приватный просмотр Mozilla Firefox", True),
        ("firefox", "Mozilla Firefox (navigation privée)", True),
        ("firefox", "Mozilla Firefox tips — Mozilla Firefox", False),
        ("firefox", "Mozilla Firefox", False),
        ("firefox", "News — Mozilla Firefox ESR", False),
        ("Gedit", "Chromium (notes)", False),
        ("com.google.Chrome", "News - Google Chrome (Incognito)", True),
        ("chrome-mail.example.com__-Default", "Mail - Google Chrome (Incognito)", True),
        ("io.gitlab.librewolf-community", "News — LibreWolf Private Browsing", True),
        ("Tor Browser", "News", True),
        ("zenity", "News — Mozilla Firefox Private Browsing", False),
    ],
)
def test_private_windows_are_known_in_any_language(kind, name, private):
    assert is_private(Window(1, "", kind, name), name) is private


def test_a_private_window_that_lacks_the_browsers_name_is_known_by_what_its_accessible_name_adds():
    window = Window(1, "chrome.exe", "Google Chrome", "Trip (3)")
    assert [is_private(window, name) for name in ("Trip (3)", "Trip (3) (Inkognito)")] == [False, True]


def test_a_browser_that_marks_no_private_window_keeps_no_title_and_says_why():
    inspector = WindowInspector(Exclusions())
    assert inspector.look(Window(1, "", "org.gnome.Epiphany", "News"), steady=True).view == View("GNOME Web")
    assert "`defaults = false`" in inspector.problems()[0]


def test_an_app_rule_matches_a_part_of_a_wayland_id():
    inspector = WindowInspector(Exclusions(apps=("Telegram",)))
    views = [
        inspector.look(Window(1, "", kind, "Kim"), steady=True).view for kind in ("org.telegram.desktop", "org.x.y")
    ]
    assert views == [WITHHELD, View("org.x.y", "Kim")]


def test_on_windows_the_programs_file_says_whether_it_is_a_browser():
    programs = [("msedge.exe", "Microsoft Edge"), ("firefox.exe", "Tor Browser"), ("pms.exe", "Opera Hotel Desk")]
    assert [app_of(Window(1, *each)) for each in programs] == [name for _, name in programs]
    assert [is_private(Window(1, *each, "News")) for each in programs] == [False, True, False]


def test_time_away_goes_to_no_monitor(tmp_path):
    def write(journal):
        journal.show(at(0), EDITOR, "one", "change")
        journal.show(at(6), CHAT, "two", "change")
        journal.pause(at(18))
        journal.show(at(200), View("Mail"), "one", "change")
        journal.pause(at(230))

    assert frames_of(tmp_path, write) == [("Editor", 0.3, None), ("Chat", 0.2, None), ("Mail", 0.5, None)]


def test_a_lock_is_written_as_an_absence_even_after_a_private_window(tmp_path):
    with closing(CaptureFile(tmp_path / "own.sqlite")) as capture:
        journal = Journal(capture)
        journal.show(at(0), WITHHELD, "one", "change")
        journal.pause(at(20))
        journal.heartbeat(at(60), since=at(30))
        journal.pause(at(70))
        journal.show(at(80), WITHHELD, "one", "change")
    document = Cli(tmp_path / "own.sqlite", tmp_path / "store.sqlite").day("2026-05-07")
    assert document["coverage"]["skipped_rows"] == {"away": 1, "excluded": 2}


def test_a_browser_without_a_tree_keeps_its_title_only_if_no_rule_could_need_the_tree():
    def title(kind, **rules):
        return WindowInspector(Exclusions(**rules)).look(Window(1, "", kind, "News"), steady=True).view.title

    assert (title("Chromium"), title("Chromium", defaults=False)) == ("", "News")
    assert (title("firefox"), title("firefox", sites=("bank.test",))) == ("News", "")
    assert WindowInspector(Exclusions()).look(Window(1, "keepassxc", "Main", "Vault"), steady=True).view == WITHHELD


def test_a_click_that_is_already_over_is_named_from_before_it():
    play = Control(Node("app", "/1"), "AXButton", "Play", Box(0, 0, 50, 20))
    dialog = Control(Node("app", "/2"), "AXButton", "Cancel", Box(0, 0, 90, 90))

    class Page:
        def visible(self):
            return [play.node]

        def survey(self, nodes, interrupted):
            return [play]

    state, hover_cache = WindowState(Window(1), EDITOR, controls=Page()), HoverCache()
    hover_cache.survey(state, lambda: False)
    for now_there in (None, play._replace(name="Pause"), dialog):
        assert hover_cache.recall(state, 5, 5, in_popup=False, now_there=now_there) == play
    assert hover_cache.recall(state._replace(window=Window(2)), 5, 5, in_popup=False, now_there=None) is None
    hover_cache.forget(scrolled=True)
    assert hover_cache.recall(state, 5, 5, in_popup=False, now_there=None) is None
