"""The recorder on a simulated Mac, from pyobjc's calls to the day's document."""

import pytest
from running import Cli, dayfold
from simulated_mac import App, Mac

URL, EXCLUDED = "https://news.test/today", ("(excluded)", None, None)


@pytest.fixture
def mac(monkeypatch, tmp_path):
    yield Mac(monkeypatch, tmp_path / "own.sqlite")
    Mac.unload()


def seen(mac, app):
    mac.show(app)
    mac.record(iter([10]))
    view, away = mac.views()
    assert away is None
    return view


def frames(mac):
    """Each frame's app, its seconds and its input."""
    found = Cli(mac.capture, mac.capture.with_name("store.sqlite")).day("2026-05-07")["frames"]
    return [(each["app"], pytest.approx(60 * each["duration_min"], abs=6), each.get("input")) for each in found]


def working(mac, seconds, **counts):
    for _ in range(seconds):
        mac.touch(**counts)
        yield 1


@pytest.mark.parametrize(
    ("bundle", "title", "shown"),
    [
        ("Google Chrome", "News - Google Chrome", {"document": URL}),
        ("Google Chrome", "News - Audio playing - Google Chrome - Ada (Work)", {"document": URL}),
        ("Brave Browser", "News - Brave", {"document": URL}),
        ("Microsoft Edge", "News - Microsoft Edge - Personal", {"document": URL}),
        ("Vivaldi", "News - Vivaldi", {"document": URL}),
        ("Safari", "News", {"document": URL, "page": "News"}),
        ("Safari", "Work — News", {"page": "News", "url": URL}),
        ("Firefox", "News", {"page": "News", "url": URL}),
        ("LibreWolf", "News", {"page": "News", "url": URL}),
    ],
)
def test_an_ordinary_window_gives_its_title_and_address(mac, bundle, title, shown):
    assert seen(mac, App(bundle, title, **shown)) == (bundle, title, URL)


@pytest.mark.parametrize(
    ("bundle", "title"),
    [
        ("Google Chrome", "News - Google Chrome (Incognito)"),
        ("Google Chrome", "News - Google Chrome（シークレット モード）"),
        ("Brave Browser", "News - Brave (Private)"),
        ("Microsoft Edge", "News - Microsoft Edge (InPrivate)"),
        ("Vivaldi", "News - Vivaldi (Incognito)"),
        ("Safari", "News, Private Browsing"),
        ("Safari", "News, Privates Surfen"),
        ("Firefox", "News — Private Browsing"),
        ("Firefox", "News — Navigation privée"),
        ("Tor Browser", "News"),
        ("1Password", "News"),
    ],
)
def test_a_private_window_leaves_nothing(mac, bundle, title):
    assert seen(mac, App(bundle, title, document=URL, page="News", url=URL)) == EXCLUDED
    assert b"news" not in mac.capture.read_bytes().lower()


@pytest.mark.parametrize(
    ("bundle", "title", "page"),
    [
        ("Arc", "News", "News"),
        ("Orion", "News", "News"),
        ("Google Chrome", "News", "News"),
        ("Safari", "News, in a language that nobody listed", "News"),
        ("Safari", "News", None),
    ],
)
def test_a_window_that_cannot_be_shown_to_be_ordinary_keeps_only_its_app(mac, bundle, title, page):
    assert seen(mac, App(bundle, title, document=URL, page=page, url=URL)) == (bundle, None, None)


def test_without_the_default_rules_arc_keeps_its_title(mac, configure):
    configure("[exclude]\ndefaults = false")
    assert seen(mac, App("Arc", "News", document=URL)) == ("Arc", "News", URL)


@pytest.mark.parametrize(
    ("shown", "view"),
    [({"page": "News", "url": URL}, EXCLUDED), ({"page": "Earlier", "url": "https://a.test"}, ("Firefox", None, None))],
)
def test_an_excluded_site_leaves_no_title_even_while_the_tree_is_a_page_behind(mac, configure, shown, view):
    configure('[exclude]\nsites = ["news.test"]')
    assert seen(mac, App("Firefox", "News", **shown)) == view


@pytest.mark.parametrize("name", ["Calendar", "Kalender"])
def test_an_app_is_excluded_by_its_name_in_either_language(mac, configure, name):
    configure(f'[exclude]\napps = ["{name}"]')
    assert seen(mac, App("Calendar", "May", owner="Kalender")) == EXCLUDED


def test_an_address_that_changes_under_one_title_is_seen(mac):
    def script():
        firefox = mac.show(App("Firefox", "Mail", page="Mail", url="https://mail.test/inbox"))
        yield from working(mac, 5)
        firefox.area["AXURL"] = "https://mail.test/sent"
        yield from working(mac, 8)

    mac.record(script())
    assert [view[2] for view in mac.views()[:-1]] == ["https://mail.test/inbox", "https://mail.test/sent"]


def test_keys_and_clicks_are_counted_for_their_window(mac):
    def script():
        mac.show(App("Notes", "Shopping"))
        yield 2
        yield from working(mac, 40, keys=3)
        yield 2
        mac.show(App("Mail", "Inbox"))
        yield 2
        yield from working(mac, 20, clicks=1)
        yield 7

    mac.record(script())
    assert frames(mac) == [("Notes", 44, {"keys": 120}), ("Mail", 29, {"clicks": 20})]
    cli = Cli(mac.capture, mac.capture.with_name("store.sqlite"))
    assert any("only counted" in spot for spot in cli.day("2026-05-07")["blind_spots"])


@pytest.mark.parametrize(
    ("environment", "entry"),
    [
        ({"TERM_PROGRAM": "Apple_Terminal"}, "switch on Terminal"),
        ({"TERM_PROGRAM": "iTerm.app"}, "switch on iTerm"),
        ({"XPC_SERVICE_NAME": "dayfold.record"}, "switch on /Applications/Python.app"),
    ],
)
def test_without_permission_the_app_is_kept_and_the_entry_is_named(mac, monkeypatch, environment, entry):
    def script():
        mac.is_trusted = False
        mac.show(App("Notes", "Shopping"))
        yield from working(mac, 10)
        assert entry in mac.problems()
        mac.is_trusted = True
        yield from working(mac, 10)
        assert not mac.problems()
        mac.is_trusted = False
        yield from working(mac, 10)
        assert entry in mac.problems()

    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    mac.record(script())
    assert mac.views() == [("Notes", None, None), ("Notes", "Shopping", None), ("Notes", None, None), None]
    assert mac.prompts == 1


def test_a_hung_app_keeps_its_title_and_is_left_alone(mac):
    def script():
        notes = mac.show(App("Notes", "Shopping"))
        yield from working(mac, 5)
        notes.is_hung = True
        yield from working(mac, 20)
        mac.show(App("Safari", "News", page="News")).is_hung = True
        yield from working(mac, 3)
        mac.show(App("Mail", "Inbox"))
        yield from working(mac, 3)

    mac.record(script())
    assert mac.views() == [("Notes", "Shopping", None), ("Safari", None, None), ("Mail", "Inbox", None), None]
    assert mac.unanswered <= 6


@pytest.mark.parametrize(
    "away",
    [
        {"session": {"kCGSessionOnConsoleKey": True, "CGSSessionScreenIsLocked": True}},
        {"session": {"kCGSessionOnConsoleKey": False}},
        {"session": None},
        {"is_display_asleep": True},
    ],
)
def test_a_lock_ends_the_time_and_the_password_is_not_counted(mac, away):
    def script():
        mac.show(App("Notes", "Shopping"))
        yield from working(mac, 30)
        before = {name: getattr(mac, name) for name in away}
        vars(mac).update(away)
        yield 600
        yield from working(mac, 4, keys=3)
        vars(mac).update(before)
        mac.show(App("Mail", "Inbox"))
        yield from working(mac, 30)

    mac.record(script())
    assert frames(mac) == [("Notes", 30, None), ("Mail", 30, None)]
    assert mac.views() == [("Notes", "Shopping", None), None, ("Mail", "Inbox", None), None]


def test_sleep_is_no_time_on_screen(mac):
    def script():
        mac.show(App("Notes", "Shopping"))
        yield from working(mac, 30)
        mac.seconds += 3600
        yield from working(mac, 30)

    mac.record(script())
    assert frames(mac) == [("Notes", 30, None), ("Notes", 30, None)]


@pytest.mark.parametrize(("is_kept_awake", "seconds"), [(False, 30), (True, 600)])
def test_time_without_input_counts_only_while_a_video_keeps_the_screen_awake(mac, is_kept_awake, seconds):
    def script():
        mac.show(App("QuickTime Player", "Lecture"))
        yield from working(mac, 30)
        mac.is_kept_awake = is_kept_awake
        yield 569
        yield from working(mac, is_kept_awake)

    mac.record(script())
    assert frames(mac) == [("QuickTime Player", seconds, None)]


def test_doctor_tries_each_call_and_prints_no_title_or_address(mac, monkeypatch):
    monkeypatch.setattr("dayfold.adapters.checks.doctor.desktop", lambda: "macos")
    mac.show(App("Safari", "Quokka, Private Browsing", page="Quokka", url="https://quokka.test"))
    mac.show(App("Firefox", "Quokka")).is_hung = True
    mac.show(App("Terminal", "Quokka"))
    mac.counts.clear()
    said = dayfold("doctor").out
    assert "Safari: a title of 24 characters, an address, private" in said
    assert "Firefox: error -25204" in said
    assert "(front app): Terminal" in said
    assert "(keys, clicks) failed with KeyError" in said
    assert "quokka" not in said.lower()
