"""The built-in reading of titles."""

import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dayfold.events.model import View
from dayfold.events.text import clean
from dayfold.events.urls.scrub import site_of
from dayfold.projections.subjects import NO_SUBJECT, Subject, SubjectClassifier, app_family, app_name
from dayfold.projections.subjects.classifier import MAX_NAME
from dayfold.projections.subjects.pages import PageClassifier
from dayfold.projections.subjects.titles.catalog import by_rule, rule_lines, site_called
from dayfold.projections.subjects.titles.conversations import is_mail_folder

classify = SubjectClassifier(PageClassifier()).classify
LINES = (Path(__file__).parent / "titles.txt").read_text(encoding="utf-8").splitlines()
CASES = [[clean(field) for field in line.split("¦")] for line in LINES if "¦" in line and line[0] != "#"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: " ".join(case[:2]))
def test_a_title_gives_its_subject(case):
    app, title, *subject = case
    assert classify(View(app, title)) == Subject(*subject)


def in_browser(title, url=""):
    return classify(View("chrome.exe", f"{title} - Google Chrome", site_of(url), url))


@pytest.mark.parametrize(
    ("title", "url"),
    [
        ("(3) Knots - YouTube", "https://www.youtube.com/watch?v=abc"),
        ("Knots - Twitch", "https://www.twitch.tv/knots"),
        ("Inbox (3) - kim@mail.example - Gmail", "https://mail.google.com/mail/u/0/#inbox"),
        ("Kim Lee - Acme - Slack", "https://app.slack.com/client/T1/D1"),
        ("Town Square - Acme Mattermost - Mattermost", "https://talk.acme.example/acme/town-square"),
        ("Meeting with Kim | Microsoft Teams", "https://teams.microsoft.com/v2/"),
        ("Meet - ***", "https://meet.google.com/***"),
        ("Fix the tail by kim · Pull Request #12 · acme/api", "https://github.com/acme/api/pull/12/files"),
        ("Commits · acme/api", "https://github.com/acme/api/commits/main"),
        ("[ORC-12] Prune - Jira", "https://acme.atlassian.net/browse/ORC-12"),
        ("Budget - Google Sheets", "https://docs.google.com/spreadsheets/d/***/edit"),
        ("tides - Google Search", "https://www.google.com/search?q=tides"),
        ("ChatGPT", "https://chatgpt.com/"),
        ("lease.pdf", "https://a.example/files/lease.pdf"),
        ("lease.pdf", "file:///docs/lease.pdf"),
        ("Bowline | Knot Works", "https://knotworks.example/bowline"),
    ],
)
def test_a_page_is_one_subject_with_its_url_and_without(title, url):
    assert in_browser(title, url) == in_browser(title)
    assert in_browser(title).kind


@pytest.mark.parametrize(
    ("title", "url", "subject"),
    [
        ("Weekly call", "https://meet.example.org/***", ("meeting", "Weekly call")),
        ("Prune the trees", "https://chatgpt.com/c/***", ("ai_chat", "Prune the trees", "", "ChatGPT")),
        ("Knots - YouTube", "https://www.youtube.com/@knots", ("profile", "Knots", "", "YouTube")),
        ("Meet - Our team", "https://a.example/x", ("page", "Meet - Our team")),
        ("Set a calendar - Outlook", "https://support.microsoft.com/a/b", ("help", "Set a calendar", "", "Outlook")),
        ("Results | Shop", "https://shop.example/find?q=desk+lamp", ("search", "desk lamp", "", "Shop")),
        ("Quill - Bowline", "https://quill.example/x", ("page", "Bowline", "", "Quill")),
        ("Settings", "https://github.com/acme/orchard.git", ("repo", "Settings", "orchard", "GitHub")),
        ("#7 - Tail - Forge", "https://git.a.example/acme/api/issues/7", ("issue", "#7 - Tail", "api", "Forge")),
        ("Prune", "https://linear.app/acme/issue/ORC-12/prune", ("issue", "Prune", "ORC", "Linear")),
        ("Board - Jira", "https://a.atlassian.net/jira/projects/ORC/boards/1", ("board", "Board", "ORC", "Jira")),
        ("Nowa karta", "chrome://newtab/", ()),
    ],
)
def test_the_url_says_what_the_title_does_not(title, url, subject):
    assert in_browser(title, url) == Subject(*subject)


def test_a_page_with_no_title_is_named_by_its_url_but_never_by_an_id():
    def untitled(url):
        return classify(View("Safari", "", site_of(url), url)).name

    assert untitled("https://github.com/acme/api/pull/12") == "acme/api#12"
    assert untitled("https://en.wikipedia.org/wiki/Tide") == "Tide"
    assert untitled("https://www.youtube.com/watch?v=dQwWgXcQabc") == ""
    assert untitled("https://app.slack.com/client/T1/C1") == ""


@pytest.mark.parametrize(
    ("file", "workspace", "project"),
    [
        ("/src/orchard/main.py", "/src/orchard", "orchard"),
        ("C:\\a\\main.py", "orchard", "orchard"),
        ("/home/kim/repos/orchard/main.py", "", "orchard"),
        ("/home/kim/main.py", "/home/kim", ""),
    ],
)
def test_an_editors_own_watcher_wins_over_its_title(file, workspace, project):
    assert classify(View("Code", "other.py", file=file, project=workspace)) == Subject("file", "main.py", project)


@pytest.mark.parametrize(
    ("workspace", "branch", "project"),
    [
        ("/home/kim/src/orchard/main", "", "orchard"),
        ("/home/kim/src/orchard/fix-tail", "fix/tail", "orchard"),
        ("/home/kim/src/orchard-tail", "fix/tail", "orchard"),
        ("/home/kim/src/orchard.git/tail", "", "orchard"),
        ("C:\\Users\\Kim\\orchard\\.claude\\worktrees\\odd-lamp", "", "orchard"),
        ("/home/kim/src/orchard", "orchard", "orchard"),
        ("/home/kim/src/acme/orchard", "main", "orchard"),
        ("/home/kim/src/main", "main", "main"),
    ],
)
def test_a_worktree_is_of_its_repository(workspace, branch, project):
    assert classify(View("Code", file=f"{workspace}/a.py", project=workspace, branch=branch)).project == project


def test_a_list_of_messages_is_told_from_one_message():
    def is_list(title):
        return is_mail_folder(classify(View("OUTLOOK.EXE", title)))

    assert all(is_list(f"{name} - kim@acme.example - Outlook") for name in ("Inbox", "Gesendete Elemente", "Mail"))
    assert not is_list("Lease - Message (HTML)")


@pytest.mark.parametrize(
    ("folder", "project"),
    [
        ("~/orchard", "orchard"),
        ("~/orchard/src/trees", "orchard"),
        ("~/Documents/uni/orchard", "orchard"),
        ("~/go/src/github.com/acme/orchard/cmd", "orchard"),
        ("/mnt/c/Users/Kim/source/repos/orchard/Trees", "orchard"),
        ("/var/www/orchard", "orchard"),
        ("~/dev/orchard", "orchard"),
        ("~/src", ""),
        ("/home/kim", ""),
        ("/Users/kim/Desktop", ""),
        ("~/Téléchargements", ""),
        ("~/.config/nvim", ""),
        ("/var/log", ""),
        ("/tmp", ""),
        ("/", ""),
        ("C:\\Users\\Kim", ""),
        ("C:\\Windows\\System32", ""),
    ],
)
def test_a_terminals_folder_lies_in_a_project_or_none(folder, project):
    assert classify(View("kitty", f"kim@desk: {folder}")).project == project


@pytest.mark.parametrize(
    ("app", "name", "family"),
    [
        ("Code.exe", "VS Code", "editor"),
        ("Code - Insiders", "VS Code", "editor"),
        ("com.google.ChromeDev", "Chrome", "browser"),
        ("google-chrome-stable", "Chrome", "browser"),
        ("com.spotify.Client", "Spotify", "media"),
        ("jetbrains-pycharm-ce", "PyCharm", "ide"),
        ("WINWORD.EXE", "Word", "document"),
        ("zoom.us", "Zoom", "meeting"),
        ("Podgląd", "Podgląd", "document"),
        ("qutebrowser", "qutebrowser", "browser"),
        ("org.example.Quill", "Quill", ""),
        ("Quill.exe", "Quill", ""),
        ("", "", ""),
    ],
)
def test_apps_get_the_name_that_people_use(app, name, family):
    assert (app_name(app), app_family(app)) == (name, family)


def test_every_built_in_rule_compiles_and_belongs_to_a_listed_program_or_site():
    for owner in rule_lines():
        by_rule(owner, "")
        assert app_family(owner) or site_called(owner)


APPS = sorted({case[0] for case in CASES})
URLS = ["", "", "https://a.example/x", "https://github.com/a/b", "https://meet.google.com/***", "file:///a.pdf"]
PIECES = sorted({piece for case in CASES for piece in re.split(r"( [-|—·] |[ ()/@#.\[\]:])", case[1])})
TITLES = st.lists(st.sampled_from(PIECES) | st.sampled_from([" - ", " | ", " "]) | st.text(max_size=3), max_size=9)


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(TITLES, st.sampled_from(URLS), st.lists(st.sampled_from(APPS), min_size=8, max_size=8))
def test_any_title_gives_a_subject_of_bounded_lines(pieces, url, apps):
    for app in apps:
        subject = classify(View(app, clean("".join(pieces), 1000), site_of(url), url))
        assert subject.kind or subject == NO_SUBJECT
        for text in (subject.name, subject.project, subject.site_name):
            assert text == clean(text, MAX_NAME)


@pytest.mark.parametrize("change", ["● {}", "*{}", "(12) {}", "⠹ {}"])
def test_marks_and_counters_change_no_subject(change):
    for app, title, *_ in CASES:
        assert classify(View(app, change.format(title))) == classify(View(app, title))
