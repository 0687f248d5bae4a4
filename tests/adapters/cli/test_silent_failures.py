"""Recorders that run and see nothing, and the odd forms of ActivityWatch's data."""

import json
import os
import random
from contextlib import closing
from datetime import UTC, datetime, timedelta

from activitywatch import Export, RustServer, cli_of, minutes_by
from captures import DAY, NINE, stamp
from homes import Usual
from running import Cli, dayfold

from dayfold.adapters.recorder.status import side_file, sole_recorder


def problems(cli):
    return [
        each["detail"]
        for each in json.loads(cli("doctor", "-f", "json").out)["findings"]
        if each["status"] == "problem"
    ]


def test_windows_without_titles_and_away_data_that_ends_early_are_problems(tmp_path):
    watch = Export(tmp_path / "export.json")
    for place, app in enumerate(["Google Chrome", "Terminal", "Finder"]):
        watch.window(NINE + 600 * place, 600, app, "")
    watch.afk(NINE, 1800)
    assert problems(cli_of(watch)) == ["no window has a title, of the last 3 that arrived"]
    assert "Accessibility" in cli_of(watch)("doctor").out
    watch.window(NINE + 4 * 3600, 600)
    assert ["afk data ends" in each for each in problems(cli_of(watch))] == [True]


def test_input_without_windows_an_old_recorder_and_a_dead_service_are_told(capture, cli, private_home):
    lately = datetime.now(UTC) - timedelta(minutes=1)
    capture.stay(lately - timedelta(hours=3), 60)
    for _ in range(30):
        capture.click(lately)
    assert "input arrives, but no window does" in problems(cli)
    with sole_recorder(capture.path):
        old = {"running": True, "pid": os.getpid(), "capture": str(capture.path), "problems": []}
        side_file(capture.path, "json").write_text(json.dumps(old))
        said = dayfold("record", "--status", f"--db={capture.path}").err
    assert "no window does" in said
    assert "older release" in said
    (unit := private_home / ".config/systemd/user/dayfold-record.service").parent.mkdir(parents=True)
    unit.write_text("# Written by `dayfold service install`.")
    assert any("is installed, but is not running" in each for each in problems(cli))
    assert "is not running" in dayfold("record", "--status").err


def test_safaris_titles_are_warned_of_and_can_be_left_out_and_a_nameless_window_is_private(tmp_path, configure):
    watch = Export(tmp_path / "export.json")
    watch.window(NINE, 600, "Safari", "Perhaps private", url="https://hush.example/")
    watch.window(NINE + 600, 300, "", "")
    watch.afk(NINE, 900)
    assert "safari_titles = false" in cli_of(watch)("doctor").out
    assert (minutes_by(watch), cli_of(watch).day()["coverage"]["private_minutes"]) == ({"Safari": 10}, 5)
    configure("safari_titles = false")
    assert minutes_by(watch) == {"Safari": 10}
    assert not any(word in cli_of(watch).store_bytes() for word in (b"Perhaps", b"hush"))


def test_the_sync_folder_gives_every_device(tmp_path):
    for place, host in enumerate(["desk", "laptop.local"]):
        (folder := tmp_path / "ActivityWatchSync" / host / f"{place}f3a-uuid").mkdir(parents=True)
        with closing(RustServer(folder / "test.db")) as watch:
            watch.window(NINE + 3600 * place, 600, host=host)
    rows = Usual(tmp_path / "ActivityWatchSync").json("summary", f"--day={DAY}", "--by=device")["rows"]
    assert {row["device"]: row["minutes"] for row in rows} == {"desk": 10, "laptop.local": 10}


def test_an_encrypted_database_is_called_so(tmp_path):
    (tmp_path / "sqlite.db").write_bytes(random.Random(1).randbytes(8192))
    assert "is encrypted" in Cli(tmp_path / "sqlite.db", tmp_path / "store.sqlite").refused("sync")


def test_a_csv_may_hold_its_data_in_one_column(tmp_path):
    cells = [
        "{'app': 'Editor', 'title': \"\"it's, fine\"\"}",
        '{""app"": ""Mail"", ""title"": ""post"", ""audible"": false}',
    ]
    lines = [f'{stamp(NINE + 60 * place)},60,"{cell}"' for place, cell in enumerate(cells)]
    (tmp_path / "events.csv").write_text("\n".join(["timestamp,duration,data", *lines]))
    frames = Cli(tmp_path / "events.csv", tmp_path / "store.sqlite").day()["frames"]
    assert [(frame["app"], frame["windows"]) for frame in frames] == [("Editor", ["it's, fine"]), ("Mail", ["post"])]
