"""When ActivityWatch's windows count: calls, sound, lock screens, phones and host names."""

from contextlib import closing

import pytest
from activitywatch import FORMS, Export, PythonServer, cli_of, minutes_by, with_config
from captures import NEXT_DAY, NINE

HOUR = 3600
CALL = ("zoom.us", "Zoom Meeting")


@pytest.fixture
def watch(tmp_path):
    return Export(tmp_path / "export.json")


def leave(watch, touched, away, back=0):
    watch.afk(NINE, touched)
    watch.afk(NINE + touched, away, "afk")
    if back:
        watch.afk(NINE + touched + away, back)


@pytest.mark.parametrize(
    ("app", "title", "expected"),
    [
        (*CALL, 150),
        ("ms-teams.exe", "Meeting with Noor | Microsoft Teams", 150),
        ("firefox", "Meet - abc-defg-hij — Mozilla Firefox", 150),
        ("ms-teams.exe", "Chat | Noor | Microsoft Teams", 10),
        ("zoom.us", "Zoom Workplace", 10),
        ("mpv", "harbour.mkv - mpv", 150),
        ("firefox", "Knots - YouTube — Mozilla Firefox", 10),
        ("Spotify", "A Band - A Song", 10),
    ],
)
def test_a_call_counts_with_no_key_touched_and_a_chat_does_not(watch, app, title, expected):
    watch.window(NINE, 150 * 60, app, title)
    leave(watch, 300, 140 * 60, 300)
    assert minutes_by(watch) == {app: expected}


def test_sound_counts_only_while_its_tab_is_in_front(watch):
    watch.window(NINE, 1800, "Floorp", "Lecture 4 — Floorp")
    watch.window(NINE + 1800, 1800, "Editor")
    watch.tab(NINE, 600, "https://talks.example/4", "Lecture 4", audible=True)
    watch.tab(NINE + 600, 120, "https://talks.example/4", "Lecture 4", audible=False)
    watch.tab(NINE + 720, 2880, "https://talks.example/4", "Lecture 4", audible=True)
    leave(watch, 60, 3540)
    assert minutes_by(watch) == {"Floorp": 28}


def test_a_call_left_up_overnight_counts_for_an_hour(watch):
    watch.window(NINE, NEXT_DAY + 600, *CALL)
    leave(watch, 600, NEXT_DAY - 600, 600)
    assert minutes_by(watch, "day") == {"2026-05-07": 70, "2026-05-08": 10}


def test_sound_that_starts_and_ends_with_nobody_there_does_not_count(watch):
    watch.window(NINE, 4 * HOUR, "Firefox", "Radio - Firefox")
    watch.tab(NINE + HOUR, HOUR, "https://radio.example/", "Radio", audible=True)
    leave(watch, 600, 4 * HOUR)
    assert minutes_by(watch) == {"Firefox": 10}


def test_the_setting_turns_presence_off_and_on_without_the_capture(watch):
    watch.window(NINE, HOUR, *CALL)
    leave(watch, 600, 3000)
    assert minutes_by(watch) == {"zoom.us": 60}
    watch.path.unlink()
    assert minutes_by(watch, "app", with_config(watch, "presence = false")) == {"zoom.us": 10}
    assert minutes_by(watch) == {"zoom.us": 60}


@pytest.mark.parametrize("form", FORMS)
def test_a_call_that_grows_past_the_bound_gives_the_bytes_of_a_rebuild(form, tmp_path, monkeypatch):
    monkeypatch.setattr("dayfold.adapters.sources.activitywatch.database.BLOCK", 2)
    kind, name = FORMS[form]
    with closing(kind(tmp_path / name)) as watch:
        watch.afk(NINE, 600)
        away, cli, counted = watch.afk(NINE + 600, 0, "afk"), cli_of(watch), []
        for hour in range(5):
            watch.window(NINE + hour * HOUR, HOUR, *CALL)
            watch.extend(away, (hour + 1) * HOUR - 600)
            counted.append(minutes_by(watch)["zoom.us"])
            assert cli.json("verify")["passed"]
        assert counted == [60, 120, 180, 70, 70]
        assert cli.day() == cli.fresh().day()


@pytest.mark.parametrize(("outer", "inner", "expected"), [("not-afk", "afk", 45), ("afk", "not-afk", 15)])
def test_of_overlapping_statuses_the_one_that_began_last_holds(watch, outer, inner, expected):
    watch.window(NINE, HOUR)
    watch.afk(NINE, HOUR, outer)
    watch.afk(NINE + 600, 900, inner)
    assert minutes_by(watch) == {"Editor": expected}


def test_watchers_under_different_host_names_lose_nothing(watch):
    watch.window(NINE, 600, "Shell", host="studio")
    watch.afk(NINE, 1500, host="studio")
    watch.afk(NINE + 1500, 300, "afk", host="studio")
    watch.window(NINE + 600, 1800, "Chat", host="dhcp-17")
    watch.afk(NINE + 1800, 600, host="dhcp-17")
    assert minutes_by(watch) == {"Shell": 10, "Chat": 25}


def test_a_host_name_that_gains_a_domain_keeps_its_afk_watcher(watch):
    watch.window(NINE, 600, "Shell", host="Studio")
    watch.window(NINE + 600, 1200, "Chat", host="studio.home.arpa")
    watch.afk(NINE, 900, host="Studio")
    watch.afk(NINE + 900, 900, "afk", host="Studio")
    assert minutes_by(watch) == {"Shell": 10, "Chat": 5}
    assert "afk" not in " ".join(cli_of(watch).day()["blind_spots"])


def test_one_machine_is_not_present_because_another_is(watch):
    for host in ("desk", "laptop"):
        watch.window(NINE, 1200, host, host=host)
    watch.afk(NINE, 1200, host="desk")
    watch.afk(NINE, 300, host="laptop")
    assert minutes_by(watch) == {"desk": 20, "laptop": 5}


@pytest.mark.parametrize("kind", [Export, PythonServer])
def test_a_phone_is_no_renamed_computer_and_needs_no_afk_bucket(kind, tmp_path):
    with closing(kind(tmp_path / "capture")) as watch:
        watch.add("usage", "currentwindow", "pixel", NINE, 900, app="Karten", package="org.example.maps")
        watch.afk(NINE, 900, "afk")
        assert minutes_by(watch) == {"Karten": 15}
        assert "afk" not in " ".join(cli_of(watch).day()["blind_spots"])


def test_missing_afk_data_is_told_by_doctor_before_any_store_exists(watch):
    watch.window(NINE, 600)
    assert "time away from the screen counts as active" in cli_of(watch)("doctor").out


def test_an_afk_watcher_that_stopped_is_a_warning(watch):
    watch.afk(NINE, 600)
    watch.window(NINE, 3 * HOUR)
    assert minutes_by(watch) == {"Editor": 10}
    assert "afk data ends at 2026-05-07T09:10Z" in cli_of(watch).ok("summary", "--day=2026-05-07")


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("first", ["2026-05-01T09:00:00+00:00", "2001-01-01T00:00:00+00:00"])
def test_retention_that_spares_an_old_row_erases_nothing(form, first, tmp_path):
    kind, name = FORMS[form]
    with closing(kind(tmp_path / name)) as watch:
        watch.window(first, 60, "Spared")
        rows = [watch.window(NINE + day * NEXT_DAY + 60 * n, 60, title=str(n)) for day in range(3) for n in range(8)]
        cli = cli_of(watch)
        cli.ok("sync")
        watch.delete(*rows[:10])
        assert cli.json("verify")["passed"]
        assert minutes_by(watch) == {"Editor": 24, "Spared": 1}
        watch.delete(rows[20])
        assert minutes_by(watch) == {"Editor": 23, "Spared": 1}
