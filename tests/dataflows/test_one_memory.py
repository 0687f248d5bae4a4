"""With no config, all of a machine's captures are one memory."""

import shutil
from contextlib import closing

import pytest
from activitywatch import RustServer
from captures import DAY, NEXT_DAY, NINE
from history_files import Chromium
from homes import Usual, bytes_under
from running import tool_json

ALL = "--from=2026-05-01"
USUAL = Usual()


@pytest.fixture
def watch(private_home):
    folder = private_home / ".local/share/activitywatch/aw-server-rust"
    folder.mkdir(parents=True)
    with closing(RustServer(folder / "sqlite.db")) as watch:
        watch.work = lambda start, seconds, *window: (watch.window(start, seconds, *window), watch.afk(start, seconds))
        yield watch


@pytest.fixture
def history(private_home):
    return Chromium(private_home / ".config/chromium/Default/History")


def minutes(cli=USUAL, by="subject"):
    return {row[by]: row["minutes"] for row in cli.json("summary", ALL, f"--by={by}")["rows"]}


def test_three_captures_of_one_hour_give_one_hour(recorder, watch, history, configure):
    recorder.stay(NINE + 600, 1210, "Chromium", "Quince jam - Chromium")
    watch.work(NINE, 3000, "chromium", "Quince jam - Chromium")
    history.visit(NINE, "https://jam.example/quince", "Quince jam", 3600)
    history.visit(NINE + 5, "https://jam.example/pear", "Pear jam")
    assert minutes() == {"Quince jam": 50}
    answer = USUAL.json("projects", "assign", "Jam", "--subject=Quince jam")
    configure(f'browser_history = ["{history.path}"]')
    summary = USUAL.json("summary", ALL, "--by=site")
    assert (summary["wall_minutes"], summary["total_minutes"], summary["active_minutes"]) == (60, 60, 60)
    assert [row["site"] for row in summary["rows"]] == ["jam.example"]
    assert minutes(by="device") == {"desk": 30, "recorder": 20, "chromium": 10}
    assert USUAL.day()["coverage"]["screen_minutes"] == 60
    assert "60m on screen\n" in USUAL.ok("day", DAY, "-f", "context").replace(", 0s idle", "")
    hits = USUAL.json("search", "jam.example")["hits"]
    assert sum(hit["minutes"] or 0 for hit in hits) == 60
    assert {hit["url"] for hit in hits} == {"https://jam.example/quince", "https://jam.example/pear"}
    assert [each["minutes"] for each in USUAL.json("search", "quinces")["similar"]] == [60]
    # The answer was given before the page had an address.
    assert USUAL.json("timesheet", f"--day={DAY}")["projects"][0]["assigned_minutes"] == answer["minutes"] == 50
    assert minutes(Usual(watch.path)) == {"Quince jam": 50}
    assert USUAL.json("verify")["passed"]


def test_the_stores_that_there_were_keep_what_was_pruned_and_what_was_forgotten(recorder, watch, home):
    old = watch.work(NINE, 600, "Editor", "pruned draft")
    watch.work(NINE + NEXT_DAY, 600, "Editor", "kept draft")
    for start, title in ((NINE + 2 * NEXT_DAY, "secret"), (NINE + 3 * NEXT_DAY, "diary")):
        recorder.stay(start, 130, "Editor", title)
    own = Usual(recorder.path)
    Usual(watch.path).ok("sync")
    watch.delete(*old)
    own.ok("forget", "--title=secret")
    own.ok("projects", "assign", "Notes", "--subject=diary")
    label = own.json(
        "infer",
        "add",
        "--namespace=a",
        "--label=b",
        "--confidence=high",
        "--evidence",
        own.day("2026-05-10")["frames"][0]["uid"],
    )
    watch.work(NINE + 2 * NEXT_DAY, 120, "Editor", "secret")
    assert minutes() == {"pruned draft": 10, "kept draft": 10, "diary": 2}
    assert minutes(own) == {"diary": 2}
    assert USUAL.json("timesheet", "--day=2026-05-10")["projects"][0]["project"] == "Notes"
    assert USUAL.json("infer", "list")[0]["evidence"] == [label["evidence"][0].replace("local", "recorder")]
    assert "no longer reaches it" in USUAL("doctor").out
    USUAL.ok("forget", "--title=diary")
    assert b"diary" not in bytes_under(home)


def test_a_new_capture_does_not_bring_back_a_forgotten_time(recorder, history, configure, home):
    recorder.stay(NINE, 610, "Chromium", "Secret - Chromium")
    recorder.stay(NINE + 3600, 130)
    history.visit(NINE + 20, "https://hush.example/", "Secret", 300)
    history.visit(NINE + 7200, "https://a.example/", "Other", 60)
    USUAL.ok("forget", "--title=secret")
    configure(f'browser_history = ["{history.path}"]')
    assert minutes() == {"notes": 2, "Other": 1}
    assert b"hush" not in bytes_under(home)


def test_a_recorder_that_is_gone_is_still_answered_also_after_the_folder_has_moved(recorder, watch, home, monkeypatch):
    watch.work(NINE, 600, "Editor", "draft")
    USUAL.ok("sync", f"--db={watch.path}")
    shutil.rmtree(watch.path.parent)
    recorder.stay(NINE + 3600, 130)
    assert minutes() == {"draft": 10, "notes": 2}
    recorder.close()
    monkeypatch.setenv("DAYFOLD_HOME", str(moved := home.rename(home.with_name("moved"))))
    assert minutes(Usual(moved / "capture.sqlite")) == {"notes": 2}
    assert (minutes(), USUAL("summary", ALL).err) == ({"draft": 10, "notes": 2}, "")
    assert len(USUAL.json("status")["sources"]) == 2


def test_another_device_keeps_its_own_time(recorder, watch):
    recorder.stay(NINE, 610)
    watch.work(NINE, 600)
    watch.add("aw-watcher-window_den-synced-from-den", "currentwindow", "den", NINE, 600, app="Game", title="chess")
    assert minutes() == {"notes": 10, "chess": 10}


def test_a_running_server_takes_in_a_recorder_that_starts_later(watch, home, request):
    watch.work(NINE, 600)

    async def talk(client):
        assert (await tool_json(client, "get_range_summary", day=DAY))["wall_minutes"] == 10
        request.getfixturevalue("recorder").stay(NINE + 3600, 130)
        assert (await tool_json(client, "get_range_summary", day=DAY))["wall_minutes"] == 12

    USUAL.with_mcp(talk)
