"""The join of windows, presence and tabs, on every form of capture."""

import random
from collections import Counter
from contextlib import closing
from datetime import timedelta

import pytest
from activitywatch import FORMS, Export, PythonServer, RustServer, cli_of, own_answer, simulate_watchers
from captures import DAY, MIDNIGHT, NEXT_DAY, NINE

from dayfold.adapters.app.bootstrap import open_session
from dayfold.adapters.config.options import Options
from dayfold.adapters.sources.activitywatch import database
from dayfold.adapters.sources.detect import DetectedSource
from dayfold.events import time as clock
from dayfold.events.source import Reading
from dayfold.projections.fold.frames import with_interruptions

TOMORROW = "2026-05-08"


@pytest.fixture(params=list(FORMS))
def any_form(request, tmp_path):
    kind, name = FORMS[request.param]
    with closing(kind(tmp_path / name)) as watch:
        yield watch


@pytest.fixture
def watch(tmp_path):
    return Export(tmp_path / "export.json")


def frames(watch, *keys, day=DAY, flags=()):
    keys = keys or ("app", "duration_min")
    return [tuple(frame.get(key) for key in keys) for frame in cli_of(watch).day(day, *flags)["frames"]]


def notes(watch):
    return " ".join(cli_of(watch).json("status")["sources"][0].get("notes", []))


def test_a_heartbeat_extends_the_last_row(any_form):
    watch, cli = any_form, cli_of(any_form)
    window, afk = watch.window(NINE, 12), watch.afk(NINE, 12)
    for seconds in (12, 42, 3690):
        watch.extend(window, seconds)
        watch.extend(afk, seconds)
        assert frames(watch) == [("Editor", seconds / 60)]
    assert frames(watch, "start", "end", "evidence") == [("09:00:00", "10:01:30", {"frame_ids": "1..1"})]
    assert cli.day() == cli.fresh().day()


def test_verify_takes_no_heartbeat_for_tampering(any_form):
    watch, cli = any_form, cli_of(any_form)
    watch.afk(NINE, 600)
    watch.window(NINE, 20)
    running = watch.window(NINE + 23, 5, "Chat")
    cli.ok("sync")
    # Now the longer of the two, it takes the gap before it.
    watch.extend(running, 100)
    watch.window(NINE + 124, 0, "Shell")
    assert cli.json("verify")["passed"]


def test_empty_and_overlapping_events_count_no_time_twice(watch):
    for start, seconds in ((0, 100), (0, 300), (200, 220), (200, 0)):
        watch.afk(NINE + start, seconds)
    watch.afk(NINE + 420, 600, "afk")
    watch.window(NINE, 300)
    watch.window(NINE + 60, 60, "Chat")
    watch.window(NINE + 240, 360)
    watch.window(NINE + 700, 0, "Shell")
    watch.window(NINE + 800, 60, "Video")
    assert frames(watch) == [("Editor", 1.0), ("Chat", 1.0), ("Editor", 5.0)]
    coverage = cli_of(watch).day()["coverage"]
    assert (coverage["active_minutes"], coverage["skipped_rows"]) == (7, {"afk": 1, "zero_duration": 1})


def test_gaps_of_up_to_five_seconds_go_to_the_longer_neighbour(watch):
    watch.window(NINE, 55)
    watch.window(NINE + 60, 30, "Chat")
    watch.window(NINE + 96, 60, "Shell")
    assert frames(watch, "start", "end") == [
        ("09:00:00", "09:01:00"),
        ("09:01:00", "09:01:30"),
        ("09:01:36", "09:02:36"),
    ]


@pytest.mark.parametrize(("zone", "offset"), [("UTC", 0), ("Asia/Kathmandu", 345 * 60)])
def test_an_event_over_midnight_is_shared_by_both_days(any_form, zone, offset):
    any_form.window(NEXT_DAY - 1800 - offset, 5400)
    any_form.afk(NEXT_DAY - 1800 - offset, 5400)
    assert frames(any_form, flags=[f"--tz={zone}"]) == [("Editor", 30.0)]
    assert frames(any_form, day=TOMORROW, flags=[f"--tz={zone}"]) == [("Editor", 60.0)]


def test_a_duration_into_the_future_counts_only_as_time_passes(any_form, monkeypatch):
    def set_clock(seconds):
        monkeypatch.setattr(clock, "now", lambda: clock.micros(MIDNIGHT + timedelta(seconds=seconds)))

    cli = cli_of(any_form)
    any_form.window(NINE, 2 * NEXT_DAY)
    set_clock(NINE + 599)
    assert (frames(any_form), frames(any_form, day=TOMORROW)) == ([("Editor", 10.0)], [])
    status = cli.json("status")["sources"][0]
    assert (status["days"], status["sealed_days"]) == (1, 0)
    assert "future" in notes(any_form)
    set_clock(NINE + 1199)
    assert cli.json("verify")["passed"]
    assert frames(any_form) == [("Editor", 20.0)]
    set_clock(5 * NEXT_DAY)
    assert frames(any_form, day=TOMORROW) == [("Editor", 1440.0)]
    assert cli.day() == cli.fresh().day()


def test_an_event_of_centuries_is_cut_to_a_week(watch):
    watch.window(NINE, 1e12)
    watch.afk(NINE, 60)
    assert frames(watch) == [("Editor", 1.0)]
    assert "1 event(s) claim over 7 days" in notes(watch)


def test_late_presence_and_tabs_revise_a_sealed_day(any_form):
    watch, cli = any_form, cli_of(any_form)
    watch.window(NINE, 600, "Firefox")
    watch.window(NINE + NEXT_DAY, 600)
    assert frames(watch) == [("Firefox", 10.0)]
    watch.afk(NINE, 300)
    watch.tab(NINE + 60, 900, "https://www.github.com/acme/api/pull/12")
    assert frames(watch, "site", "duration_min") == [(None, 1.0), ("github.com", 4.0)]
    assert cli.day() == cli.fresh().day()


def test_synced_buckets_stay_with_their_machine(watch):
    watch.window(NINE, 120, "Firefox")
    watch.afk(NINE, 120)
    watch.tab(NINE, 120, "https://here.example/")
    synced = "-synced-from-laptop"
    watch.add(f"aw-watcher-window_laptop{synced}", "currentwindow", "laptop", NINE, 120, app="Firefox", title="x")
    watch.add(f"aw-watcher-afk_laptop{synced}", "afkstatus", "laptop", NINE, 60, status="not-afk")
    watch.add(f"aw-watcher-web-firefox{synced}", "web.tab.current", "unknown", NINE, 120, url="https://there.example/")
    expected = [("desk/screen", "here.example", 2.0), ("laptop/screen", "there.example", 1.0)]
    assert frames(watch, "monitor", "site", "duration_min") == expected


def test_a_tab_of_no_host_follows_a_renamed_machine(watch):
    watch.window(NINE, 60, "Firefox", "page", host="old")
    watch.window(NINE + 7200, 60, "Firefox", "page", host="new")
    watch.tab(NINE, 7260, "https://a.example/")
    assert frames(watch, "monitor", "site") == [("old/screen", "a.example"), ("new/screen", "a.example")]


def test_a_tab_that_two_machines_could_own_is_matched_by_title_and_the_doubt_is_told(watch):
    watch.window(NINE, 60, "Firefox", "Recipes - Firefox", host="desk")
    watch.window(NINE, 60, "Firefox", "Timetable - Firefox", host="laptop")
    watch.tab(NINE, 60, "https://trains.example/", "Timetable")
    assert frames(watch, "monitor", "site") == [("desk/screen", None), ("laptop/screen", "trains.example")]
    assert "ambiguous which machine (desk, laptop) aw-watcher-web-firefox" in notes(watch)


def test_an_afk_bucket_under_the_old_host_name_is_paired_unless_that_is_ambiguous(watch):
    watch.window(NINE, 600, host="new")
    watch.afk(NINE, 60, host="old")
    assert frames(watch) == [("Editor", 1.0)]
    watch.afk(NINE, 120, host="older")
    assert frames(watch) == [("Editor", 10.0)]
    assert "ambiguous which afk bucket (old, older)" in notes(watch)


def test_without_an_afk_bucket_the_blind_spot_is_stated_and_other_buckets_are_counted(any_form):
    any_form.add("dump", "window", "desk", NINE, 120, app="Editor", title="notes")
    any_form.add("aw-stopwatch", "general.stopwatch", "desk", NINE, 60, label="tea")
    cli = cli_of(any_form)
    assert frames(any_form) == [("Editor", 2.0)]
    assert any("no afk bucket for desk" in spot for spot in cli.day()["blind_spots"])
    assert cli.json("status")["sources"][0]["skipped_rows"] == {"other_bucket": 1}


def test_incognito_is_hidden_unless_the_default_exclusions_are_off(watch, tmp_path):
    watch.window(NINE, 60, "Firefox", "News - Firefox")
    watch.tab(NINE, 62, "https://news.example/", "News", incognito=False)
    # The window watcher sees the new title before the browser reports the tab.
    watch.window(NINE + 60, 60, "Firefox", "Gift ideas - Firefox")
    watch.tab(NINE + 62, 58, "https://gifts.example/", "Gift ideas", incognito=True)
    watch.window(NINE + 120, 60, "Safari", "Gift wrap", url="https://gifts.example/", incognito=True)
    cli = cli_of(watch)
    assert frames(watch, "site", "duration_min") == [("news.example", 1.0)]
    assert cli.day()["coverage"]["skipped_rows"]["excluded"] == 4
    assert b"gift" not in cli.store_bytes().lower()
    config = tmp_path / "config.toml"
    config.write_text("[exclude]\ndefaults = false\n")
    assert frames(watch, "site", flags=[f"--config={config}"]) == [("news.example",), *[("gifts.example",)] * 2]


def test_an_id_given_out_again_names_the_new_event(tmp_path):
    with closing(PythonServer(tmp_path / "aw.db")) as watch:
        watch.window(NINE, 60)
        last = watch.window(NINE + 600, 60, "Chat")
        assert len(frames(watch)) == 2
        watch.delete(last)
        assert watch.window(NINE + 7200, 60, "Shell") == last
        assert frames(watch) == [("Editor", 1.0), ("Shell", 1.0)]


def test_a_replaced_database_erases_nothing_and_can_be_adopted(tmp_path):
    path = tmp_path / "aw.db"
    with closing(PythonServer(path)) as watch:
        watch.window(NINE, 60)
        cli = cli_of(watch)
        cli.ok("sync")
    path.unlink()
    with closing(RustServer(path, created="2026-05-07")) as watch:
        watch.window(NINE + 600, 60, "Chat")
        assert "sync --adopt" in cli.refused("sync")
        assert frames(watch) == [("Editor", 1.0)]
        cli.ok("sync", "--adopt")
        assert [(app, "pruned" in evidence) for app, evidence in frames(watch, "app", "evidence")] == [
            ("Editor", True),
            ("Chat", False),
        ]


@pytest.mark.parametrize("kind", [PythonServer, RustServer])
def test_any_history_of_changes_gives_the_bytes_of_a_rebuild(kind, tmp_path, monkeypatch):
    monkeypatch.setattr(database, "BLOCK", 8)
    monkeypatch.setattr(database.Database, "blocks_a_session", 12)
    dice = random.Random(5)
    with closing(kind(tmp_path / "aw.db")) as watch:
        cli = cli_of(watch)
        for count, at in enumerate(simulate_watchers(watch, seed=3, start=NEXT_DAY - 3600)):
            if count % 45 == 44:
                cli.ok("sync")
                watch.delete(dice.randrange(20, count - 10))
                watch.extend(dice.randrange(20, count), dice.randrange(400))
                watch.window(at - dice.randrange(900), 40, "Late")
        fresh = cli.fresh()
        for day in (DAY, TOMORROW):
            assert cli.day(day)["frames"]
            assert cli.day(day) == fresh.day(day)


def test_a_heartbeat_reads_few_rows_however_long_the_history(tmp_path, monkeypatch):
    with closing(RustServer(tmp_path / "sqlite.db")) as watch:
        watch.db.execute("BEGIN")
        last = [watch.window(NINE + 60 * count, 30, title=f"note {count}") for count in range(6000)][-1]
        watch.db.execute("COMMIT")
        tail = DetectedSource(str(watch.path), (1, 1)).tail({}, Reading(), lambda view: False)
        while not tail.read().caught_up:
            pass
        parsed, parse = [], database.parse_row
        monkeypatch.setattr(database, "parse_row", lambda *row: parsed.append(row) or parse(*row))
        watch.extend(last, 45)
        chunk = tail.read()
        assert max(each.until for each in chunk.events.snapshots) % clock.MINUTE == 45 * clock.SECOND
        assert len(parsed) < 3 * database.BLOCK
        assert len(chunk.events) < 130


@pytest.mark.parametrize("storage", ["peewee", "sqlite"])
def test_minutes_agree_with_activitywatchs_own_query_on_a_database_that_it_wrote(storage, tmp_path):
    from aw_core import Event
    from aw_datastore import Datastore, get_storage_methods

    simulated = Export(tmp_path / "unused.json")
    simulated.autosave = False
    list(simulate_watchers(simulated, seed=1, seconds=6 * 3600))
    path = tmp_path / "written.db"
    datastore = Datastore(get_storage_methods()[storage], testing=True, filepath=str(path))
    for name, bucket in simulated.document()["buckets"].items():
        events = [Event(None, each["timestamp"], each["duration"], each["data"]) for each in bucket["events"][::-1]]
        datastore.create_bucket(name, bucket["type"], "test", bucket["hostname"]).insert(events)
    apps, sites = own_answer(datastore, MIDNIGHT, MIDNIGHT + timedelta(1), browsers=["aw-watcher-web-firefox"])

    ours = Counter()
    (tmp_path / "config.toml").write_text("presence = false")
    with closing(open_session(Options(db=str(path), config=str(tmp_path / "config.toml"))).fresh()) as reader:
        for frame in with_interruptions(reader.activity(reader.history()).frames):
            ours.update({frame.app: frame.dwell / 1e6, frame.site: frame.dwell / 1e6})
    assert (len(apps), len(sites)) == (4, 4)
    assert {name: ours[name] for name in apps | sites} == pytest.approx(dict(apps | sites), rel=0.01)
