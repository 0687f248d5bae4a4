"""What ActivityWatch's windows showed: tabs, an editor's files, and counts of input."""

from contextlib import closing

import pytest
from activitywatch import FORMS, Export, cli_of, minutes_by, with_config
from captures import DAY, NINE

from dayfold import ActivityLog
from dayfold.projections.recognise.title_match import shows_page

NO_SITE = "(no site)"


@pytest.fixture
def watch(tmp_path):
    return Export(tmp_path / "export.json")


@pytest.mark.parametrize(
    ("window", "page", "expected"),
    [
        ("Gezeiten — Mozilla Firefox", "Gezeiten", True),
        ("Gezeiten", "Gezeiten", True),
        ("(3) Posteingang - Vivaldi", "(4) Posteingang", True),
        ("[Arbeit] Gezeiten — Zen", "Gezeiten", True),
        ("Gezeiten und 4 weitere Seiten - Arbeit - Microsoft\u200b Edge", "Gezeiten", True),
        ("Gezeiten an der Nord…im Winter - Opera", "Gezeiten an der Nordsee und Ostsee im Winter", True),
        ("Gezeiten 2026 - Google Chrome", "Gezeiten", False),
        ("Gezeitenkalender - Google Chrome", "Gezeiten", False),
        ("Gezeiten - Google Chrome", "", False),
    ],
)
def test_a_window_shows_a_page_if_a_browser_could_have_added_the_rest(window, page, expected):
    assert shows_page(window, page) is expected


@pytest.mark.parametrize("app", ["Sidekick", "whale.exe", "io.example.Surfer", "firefox-aurora"])
def test_any_browser_gets_the_tab_whose_title_it_shows(watch, app):
    watch.window(NINE, 600, app, "Gezeiten - Surfer")
    watch.tab(NINE, 600, "https://tides.example/", "Gezeiten", browser="chrome")
    assert minutes_by(watch, "site") == {"tides.example": 10}


@pytest.mark.parametrize(
    ("app", "title"),
    [
        ("brave.exe", "Rezepte - Brave"),
        ("brave.exe", "Rezepte"),
        ("Dia", "Rezepte"),
        ("WINWORD.EXE", "Gezeiten - Word"),
        ("Sketchpad", "Gezeiten - Sketchpad"),
    ],
)
def test_another_window_never_gets_the_tab(watch, app, title):
    watch.window(NINE, 300, app, title)
    watch.window(NINE + 300, 600, "brave.exe", "Gezeiten - Brave")
    watch.tab(NINE, 900, "https://tides.example/", "Gezeiten", browser="chrome")
    assert minutes_by(watch, "site") == {"tides.example": 10, NO_SITE: 5}


def test_a_tab_that_is_reported_late_still_gets_its_windows_time(watch):
    watch.window(NINE, 60, "Firefox", "One - Firefox")
    watch.window(NINE + 60, 120, "Firefox", "Two - Firefox")
    watch.tab(NINE, 90, "https://one.example/", "One")
    watch.tab(NINE + 90, 90, "https://two.example/", "Two")
    assert minutes_by(watch, "site") == {"one.example": 1, "two.example": 2}


def test_an_excluded_tab_that_no_window_shows_hides_its_browser(watch):
    watch.window(NINE, 60, "Firefox", "Savings - Firefox")
    watch.tab(NINE, 60, "https://bank.example/", "Loading")
    assert minutes_by(watch, "app", with_config(watch, '[exclude]\nsites = ["bank.example"]')) == {}


def test_a_window_with_no_app_keeps_its_time(watch):
    watch.window(NINE, 300, "", "Installer")
    watch.add("aw-watcher-window_desk", "currentwindow", "desk", NINE + 300, 120, title="Other")
    assert minutes_by(watch) == {"unknown": 7}


def edit(watch, start, seconds, file, project, editor="zed"):
    data = {"file": file, "project": project, "language": "rust", "branch": "trunk"}
    watch.add(f"aw-watcher-{editor}_desk", "app.editor.activity", "desk", start, seconds, **data)


def test_an_editors_heartbeats_name_the_project_of_the_file_in_front(watch):
    watch.window(NINE, 240, "Zed", "lib.rs")
    watch.window(NINE + 240, 120, "Firefox", "lib.rs - Firefox")
    watch.window(NINE + 360, 60, "Calculator", "")
    watch.window(NINE + 900, 180, "Zed", "lib.rs")
    edit(watch, NINE + 30, 400, "C:\\work\\kiln\\lib.rs", "C:\\work\\kiln")
    edit(watch, NINE + 930, 0, "/work/loom/lib.rs", "/work/loom")
    assert minutes_by(watch, "project") == {"kiln": 4, "loom": 3, "(no project)": 3}
    assert minutes_by(watch, "app", "--match=trunk") == {"Zed": 7}
    with ActivityLog(watch.path) as log:
        assert log.search("trunk").total_minutes == 7
        assert log.day(DAY).frames[0].subjects[0].branch == "trunk"


def test_an_editor_in_a_terminal_is_told_by_when_it_began(watch):
    watch.window(NINE, 300, "foot", "nvim")
    watch.window(NINE + 300, 60, "Calculator", "")
    edit(watch, NINE + 60, 270, "/work/kiln/fire.rs", "/work/kiln", "vim")
    assert minutes_by(watch, "project") == {"kiln": 4, "(no project)": 2}


def test_an_editors_path_is_excluded_and_forgotten_like_a_title(watch):
    for start, project in ((NINE, "kiln"), (NINE + 3600, "loom")):
        watch.window(start, 300, "Zed", "lib.rs")
        edit(watch, start, 300, f"/work/{project}/lib.rs", f"/work/{project}")
    cli, config = cli_of(watch), with_config(watch, '[exclude]\ntitles = ["kiln"]')
    assert minutes_by(watch, "project", config) == {"loom": 5}
    cli.ok("forget", "--title=loom", config)
    assert b"/work/" not in cli.store_bytes()


@pytest.mark.parametrize("form", FORMS)
def test_counts_of_input_go_to_the_windows_that_they_span_and_add_up(form, tmp_path):
    kind, name = FORMS[form]
    with closing(kind(tmp_path / name)) as watch:

        def count(start, seconds, presses, clicks):
            watch.add("aw-watcher-input_desk", "os.hid.input", "desk", start, seconds, presses=presses, clicks=clicks)

        watch.window(NINE - 100, 200, "Editor")
        running, cli = watch.window(NINE + 100, 20, "Chat"), cli_of(watch)
        count(NINE - 100, 5, 7, 1)
        count(NINE - 10, 20, 11, 3)
        count(NINE + 95, 10, 10, 0)
        cli.ok("sync")
        watch.extend(running, 200)
        count(NINE + 105, 190, 0, 0)
        count(NINE + 2000, 5, 2, 1)
        document = cli.day()
        assert [each["input"] for each in document["frames"]] == [{"keys": 23, "clicks": 4}, {"keys": 5}]
        assert document["coverage"]["unattributed_input"] == {"keys": 2, "clicks": 1, "copies": 0, "pastes": 0}
        assert document == cli.fresh().day()
        assert "records no input" not in " ".join(document["blind_spots"])
        assert cli.json("verify")["passed"]
