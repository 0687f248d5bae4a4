"""Exports as people save them, and folders of them."""

import json

import pytest
from activitywatch import Export
from captures import MIDNIGHT, NEXT_DAY, NINE
from running import Cli

from dayfold.adapters.sources.activitywatch import export_file


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "exports").mkdir()
    return tmp_path / "exports"


def cli_of(target):
    return Cli(target, target.parent / "store.sqlite")


def minutes(cli, *keys):
    return [tuple(frame.get(key) for key in (*(keys or ["app"]), "duration_min")) for frame in cli.day()["frames"]]


def sample(path, **options):
    export = Export(path, **options)
    export.window(NINE, 300, "Firefox", "Café")
    export.afk(NINE, 120)
    export.tab(NINE, 300, "https://cafe.example/", "Café")
    return export


def _texts(document):
    return json.dumps(document, ensure_ascii=False, indent=1)


SPELLINGS = {
    "byte-order mark": lambda document: _texts(document).replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": lambda document: _texts(document).encode("utf-16"),
    "list of buckets": lambda document: _texts({"buckets": list(document["buckets"].values())}).encode(),
    "no wrapper": lambda document: _texts(document["buckets"]).encode(),
    "bare events": lambda document: _texts({k: v["events"] for k, v in document["buckets"].items()}).encode(),
    "other zone": lambda document: _texts(document).replace("T09:00:00+00:00", " 14:30:00.000+05:30").encode(),
    "quoted numbers": lambda document: _texts(document).replace(": 120", ': "120"').encode(),
    "half an emoji": lambda document: _texts(document).replace('"status"', '"note": "\\ud83d", "status"').encode(),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_an_export_reads_the_same_however_it_was_saved(spelling, tmp_path):
    path = tmp_path / "saved.txt"
    path.write_bytes(SPELLINGS[spelling](sample(tmp_path / "export.json").document()))
    assert minutes(cli_of(path), "site", "windows") == [("cafe.example", ["Café"], 2.0)]


def test_an_event_without_an_id_is_cited_by_its_start(tmp_path):
    start = int(MIDNIGHT.timestamp() + NINE) * 1000
    cli = cli_of(sample(tmp_path / "export.json", ids=False).path)
    assert minutes(cli, "evidence") == [({"frame_ids": f"{start}..{start}"}, 2.0)]


def test_unreadable_events_are_counted_and_the_rest_are_read(tmp_path):
    export = sample(tmp_path / "export.json")
    export.window("2026-05-07T99:99:99", 60)
    for duration in (-5, "soon", None, float("nan")):
        export.window(NINE, duration)
    export.events[export.window(NINE, 60)][1]["data"] = None
    export.window(NINE + 60, 60, "Fire\u200efox", "Café - half \ud83d\nemoji")
    cli = cli_of(export.path)
    assert minutes(cli, "windows") == [(["Café", "Café - half \ufffd emoji"], 2.0)]
    assert cli.json("status")["sources"][0]["skipped_rows"] == {"bad_timestamp": 1, "bad_duration": 4, "bad_data": 1}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "cut short"),
        (b'{"buckets": {"a": {"type": "currentwindow", "events": [', "cut short"),
        (b'{"name": "package"}', "no ActivityWatch buckets"),
        (b"[" * 100_000, "too deep"),
        ('{"buckets": "Café"}'.encode("cp1252"), "save it as UTF-8"),
        (b'[{"timestamp": "2026-05-07T09:00:00Z", "duration": 1, "data": {"status": "afk"}}]', "no window events"),
        (b'[{"timestamp": "07/05/2026 09:00", "duration": 1, "data": {"app": "Editor"}}]', "bad_timestamp"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_file_is_refused_and_leaves_no_store(content, cause, tmp_path):
    path = tmp_path / "export.json"
    path.write_bytes(content)
    cli = cli_of(path)
    assert cause in cli.refused("sync")
    assert not cli.store.exists()


def test_an_export_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(export_file, "MAX_EXPORT_BYTES", 100)
    assert "over the limit" in cli_of(sample(tmp_path / "export.json").path).refused("sync")


def test_a_half_written_export_loses_nothing(tmp_path):
    export = sample(tmp_path / "export.json")
    cli = cli_of(export.path)
    cli.ok("sync")
    export.path.write_bytes(export.path.read_bytes()[:200])
    assert "cut short" in cli.refused("sync")
    assert minutes(cli) == [("Firefox", 2.0)]


def test_overlapping_exports_give_each_event_once_and_the_later_one_is_right(folder):
    first, second = Export(folder / "b.json", ids=False), Export(folder / "a.json")
    first.window(NINE - 600, 60, "Shell")
    first.window(NINE, 120, "Mail", "before the edit")
    first.window(NINE + 120, 10)
    second.window(NINE, 120, "Mail", "after the edit")
    second.window(NINE + 120, 180)
    (folder / "package.json").write_text("{}")
    cli = cli_of(folder)
    assert minutes(cli, "windows") == [(["notes"], 1.0), (["after the edit"], 2.0), (["notes"], 3.0)]
    assert cli.day()["coverage"]["skipped_rows"] == {}
    assert "package.json" in " ".join(cli.json("status")["sources"][0]["notes"])


def test_a_folder_joins_buckets_that_were_exported_one_by_one(folder, tmp_path):
    for name, bucket in sample(tmp_path / "export.json").document()["buckets"].items():
        (folder / f"{name}.json").write_text(json.dumps({"buckets": {name: bucket}}))
    assert minutes(cli_of(folder), "site") == [("cafe.example", 2.0)]


def test_two_machines_exports_keep_their_tabs_and_their_equal_ids_apart(folder):
    for host in ("desk", "laptop"):
        export = Export(folder / f"{host}.json")
        export.window(NINE, 120, "Firefox", host=host)
        export.tab(NINE, 120, f"https://{host}.example/")
    cli = cli_of(folder)
    expected = [("desk/screen", "desk.example", 2.0), ("laptop/screen", "laptop.example", 2.0)]
    assert minutes(cli, "monitor", "site") == expected
    cli.ok("rebuild")
    assert minutes(cli, "monitor", "site") == expected


def test_an_export_taken_out_of_the_folder_is_pruned_and_not_erased(folder):
    for day in (-1, 0, 1):
        Export(folder / f"day{day}.json").window(NINE + day * NEXT_DAY, 120)
    cli = cli_of(folder)
    cli.ok("sync")
    (folder / "day0.json").rename(folder / "day0.kept")
    assert minutes(cli, "evidence") == [({"frame_ids": "1..1", "pruned": True}, 2.0)]
    (folder / "day0.kept").rename(folder / "day0.json")
    assert minutes(cli, "evidence") == [({"frame_ids": "1..1"}, 2.0)]


def test_a_newer_export_that_begins_within_a_session_loses_none_of_it(tmp_path):
    export = Export(tmp_path / "export.json")
    oldest = [export.afk(NINE, 1200), export.window(NINE, 600)]
    export.window(NINE + 600, 600, "Chat")
    export.afk(NINE + 1200, 600, "afk")
    cli = cli_of(export.path)
    cli.ok("sync")
    export.delete(*oldest)
    assert cli.json("verify")["passed"]
    assert minutes(cli) == [("Editor", 10.0), ("Chat", 10.0)]
    assert cli.json("verify")["passed"]
