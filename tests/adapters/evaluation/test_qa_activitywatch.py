"""`qa` on ActivityWatch's exports and databases."""

import re
from contextlib import closing

import pytest
from activitywatch import FORMS, Export, simulate_watchers
from captures import DAY, NEXT_DAY, NINE
from running import Cli

from dayfold.adapters.evaluation.folder import read_key


def exported(watch, folder, *flags):
    watch.save()
    Cli(watch.path, folder.with_name("store.sqlite")).ok("qa", "export", folder, *flags)
    return read_key(folder).days


def truths(day, kind):
    return {each.text: each.truth for each in day.questions if each.kind == kind}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_capture_gives_the_right_answers(form, tmp_path, folder):
    make, name = FORMS[form]
    with closing(make(tmp_path / name)) as watch:
        watch.afk(NINE, 1800)
        watch.afk(NINE + 1800, 1800, "afk")
        watch.afk(NINE + 3600, 240)
        watch.window(NINE, 597, "Code", "main.py - orchard - Code")
        watch.window(NINE + 600, 3000, "Code", "● main.py - orchard - Code")
        watch.window(NINE + 3600, 240, "Firefox", "Tide tables — Mozilla Firefox")
        watch.tab(NINE, 3840, "https://tides.example/", "Tide tables")
        [day] = exported(watch, folder)
    assert (day.apps, day.oracle_minutes) == (["Code", "Firefox"], 30)
    assert list(truths(day, "top_file").values()) == [("main.py",)]
    assert list(truths(day, "start_end").values()) == [540]
    assert truths(day, "app_minutes")['How many active minutes were spent in "Firefox"?'] == 4
    assert truths(day, "site_visit")['Did the user visit "tides.example"?'] is True


def test_the_oracle_and_the_ledger_agree_on_events_with_real_habits(tmp_path, folder):
    watch = Export(tmp_path / "export.json", ids=False)
    watch.autosave = False
    list(simulate_watchers(watch, seed=2, start=NEXT_DAY - 3600))
    days = exported(watch, folder)
    assert [day.oracle_minutes for day in days] == pytest.approx([day.ledger_minutes for day in days], rel=0.03)
    assert len(days) == 2


def test_nothing_private_or_forgotten_is_asked_about(tmp_path, folder):
    watch = Export(tmp_path / "export.json")
    watch.window(NINE, 600, "Code", "main.py - Code")
    watch.window(NINE + 600, 900, "Code", "secret.py - Code")
    watch.window(NINE + 1500, 900, "Firefox", "SECRET.pdf — Mozilla Firefox Private Browsing")
    watch.window(NINE + 2400, 900, "Firefox", "SECRET shop — Mozilla Firefox")
    watch.tab(NINE + 2400, 900, "https://secret.example/", "SECRET shop", incognito=True)
    watch.window(NINE + 3300, 300, "Firefox", "Tides — Mozilla Firefox")
    watch.tab(NINE + 3300, 300, "https://me:secret@tides.example/?token=SECRET", "Tides")
    Cli(watch.path, tmp_path / "store.sqlite").ok("forget", f"--from={DAY}T09:10", f"--to={DAY}T09:25")
    [day] = exported(watch, folder)
    assert list(truths(day, "top_file").values()) == [("main.py",)]
    assert day.oracle_minutes == 10
    assert not re.findall("secret", "".join(path.read_text() for path in folder.rglob("*.*")), re.I)


def test_a_site_that_a_title_names_is_never_said_to_be_unvisited(tmp_path, folder):
    watch = Export(tmp_path / "export.json")
    watch.window(NINE, 600, "Firefox", "Tides — Mozilla Firefox")
    watch.tab(NINE, 600, "https://tides.example/", "Tides")
    watch.window(NINE + 600, 600, "Safari", "Netflix, eBay, ESPN, Zillow, Twitch, Etsy, IMDb and Hulu")
    [day] = exported(watch, folder)
    assert truths(day, "site_visit") == {}


def test_a_day_that_the_export_no_longer_holds_is_left_out(tmp_path, folder):
    watch = Export(tmp_path / "export.json")
    old = watch.window(NINE, 600)
    watch.window(NEXT_DAY + NINE, 600)
    Cli(watch.path, tmp_path / "store.sqlite").ok("sync")
    watch.delete(old)
    assert [day.day for day in exported(watch, folder)] == ["2026-05-08"]


def test_apps_are_asked_about_as_a_person_would_name_them(tmp_path, folder):
    watch = Export(tmp_path / "export.json")
    for start, seconds, app in ((0, 1800, "Firefox Nightly"), (1800, 300, "unknown"), (2100, 30, "Firefox")):
        watch.window(NINE + start, seconds, app)
    [day] = exported(watch, folder)
    assert truths(day, "top_app")["Which application had the most active time?"] == ("Firefox Nightly", "Firefox")
    assert [each.text for each in day.questions if "unknown" in each.text] == []
