from pathlib import Path

import pytest

from dayfold.adapters.sources.activitywatch.hosts import browsers_of
from dayfold.events import private_windows
from dayfold.events.browsers import BROWSERS
from dayfold.events.private_windows import is_private_window
from dayfold.events.text import clean
from dayfold.projections.subjects import app_family

PRIVATE = [
    ("firefox.exe", "Gift — Mozilla Firefox Private Browsing"),
    ("firefox", "Gift - Mozilla Firefox (Private Browsing)"),
    ("firefox", "Gift – Work – Mozilla Firefox Privater Modus"),
    ("firefox", "Gift — Navigation privée de Mozilla Firefox"),
    ("firefox", "Gift — Mozilla Firefox — tryb prywatny"),
    ("firefox", "Gift — Anonymní prohlížení Mozilly Firefoxu"),
    ("firefox", "Gift — Mozilla Firefox-privénavigatie"),
    ("firefox", "Gift — Приватный просмотр Mozilla Firefox <2>"),
    ("firefox", "\u200fGift - גלישה פרטית של Mozilla Firefox"),
    ("firefox", "Gift․ Mozilla Firefox գաղտնի դիտարկում"),
    ("firefox", "مرور خصوصی Gift — Mozilla Firefox"),
    ("firefox.exe", "Gift — Navegação privativa do Mozilla Firefox"),
    ("firefox.exe", "Gift — Mozilla Firefox (words in no list)"),
    ("whale.exe", "Gift - Whale (시크릿 모드)"),
    ("Firefox", "Gift — プライベートブラウジング"),
    ("librewolf", "Gift — LibreWolf 隐私浏览"),
    ("", "Gift — Firefox Developer Edition Navegación privada"),
    ("Google Chrome", "Gift - Google Chrome (Incognito)"),
    ("Google Chrome", "Gift - Google Chrome (anonym)"),
    ("Google Chrome", "Gift（无痕）"),
    ("chrome.exe", "Gift - Google Chrome - Incognito"),
    ("chrome.exe", "Neuer Inkognitotab - Google Chrome"),
    ("", "New Incognito Tab"),
    ("msedge.exe", "Gift - [InPrivate] - Microsoft\u200b Edge"),
    ("Microsoft Edge", "Gift - Microsoft Edge (InPrivate)"),
    ("Brave Browser", "Gift (Privé)"),
    ("opera.exe", "Gift - Opera (Private)"),
    ("Vivaldi", "Gift - Vivaldi (a word in no list)"),
    ("Safari", "Gift, Private Browsing"),
    ("Safari", "Gift, „Privates Surfen“"),
    ("Safari", "Gift、プライベートブラウズ"),
    ("Safari", "Gift con navegación privada"),
]
ORDINARY = [
    ("firefox", "Private Browsing — Mozilla Firefox"),
    ("firefox", "Help - Private Browsing — Mozilla Firefox"),
    ("firefox", "Navigation privée — Wikipédia — Mozilla Firefox"),
    ("firefox", "Privater Modus – Surfen ohne Chronik – Mozilla Firefox"),
    ("firefox.exe", "Gift — Mozilla Firefox (Not Responding)"),
    ("firefox", "Gift — Mozilla Firefox (on desk) <2>"),
    ("Firefox", "News — Mozilla Firefox 140 is out"),
    ("Firefox", "How to use private browsing in Firefox"),
    ("Google Chrome", "Firefox Private Browsing explained - Google Chrome"),
    ("Google Chrome", "What Chrome (Incognito) does not hide - Google Chrome"),
    ("Google Chrome", "Films - Brave (2012)"),
    ("msedge.exe", "Help - InPrivate browsing - Microsoft Edge"),
    ("Safari", "Private Browsing - Apple Support"),
    ("Outlook", "Kalender (Privat)"),
    ("Word", "Umfrage (anonym)"),
    ("Spotify", "Encore - Opera (Live)"),
    ("Editor", ""),
]


@pytest.mark.parametrize(("app", "title"), PRIVATE)
def test_a_private_window_is_known(app, title):
    assert is_private_window(app, clean(title))


@pytest.mark.parametrize(("app", "title"), ORDINARY)
def test_a_page_about_private_browsing_is_not_one(app, title):
    assert not is_private_window(app, clean(title))


def test_every_mark_counts_at_the_end_of_a_title_and_not_within_it():
    lines = Path(private_windows.__file__).with_suffix(".tsv").read_text("utf-8").splitlines()
    forms = {"firefox": "Gift — {}", "chromium": "Gift ({})", "brave": "Gift ({})", "safari": "Gift, {}"}
    marks = [line.split("\t") for line in lines if line.split("\t")[0] in forms]
    assert len(marks) > 250
    for browser, _, mark in marks:
        title = forms[browser].format(mark.replace("@", "Mozilla Firefox"))
        assert is_private_window(browser, title), title
        assert not is_private_window(browser, f"{title} and other myths — Mozilla Firefox"), title


@pytest.mark.parametrize("browser", BROWSERS, ids=lambda browser: browser.names[0])
def test_every_part_knows_a_listed_browser(browser):
    assert {app_family(name) for name in (*browser.names, browser.recorded_as)} == {"browser"}
    if browser.extension:
        assert browsers_of(browser.recorded_as) == tuple(browser.extension)
    if browser.engine == "chromium":
        assert is_private_window(browser.recorded_as, "Wetter (Inkognito)")
    if browser.engine == "firefox":
        assert is_private_window(browser.recorded_as, f"Weather \u2014 {browser.recorded_as} Private Browsing")
