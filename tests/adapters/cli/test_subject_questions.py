"""How long on what: summaries, search and documents by subject, on days small enough to count by hand."""

import csv
import hashlib
import io
import json
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest
from captures import DAY, NEXT_DAY, NINE

PULL = "Fix the tail by kim · Pull Request #12 · acme/orchard"
OFFER = "https://docs.example/files/offer%20letter"


@pytest.fixture
def days(capture):
    """Three like days, of which the last is still open."""
    for day in range(3):
        start = NINE + 3000 + day * NEXT_DAY
        capture.stay(start, 300, "Code.exe", "● main.py - orchard - Visual Studio Code")
        capture.stay(start + 300, 120, "Code.exe", "prune.py - orchard - Visual Studio Code")
        capture.stay(start + 420, 10, "Discord", "@kim - Discord")
        capture.stay(start + 430, 290, "Code.exe", "main.py - orchard - Visual Studio Code")
        capture.stay(start + 720, 60, "Code.exe", "main.py - vineyard - Visual Studio Code")
        capture.stay(start + 780, 60, "firefox", f"{PULL} — Mozilla Firefox", "https://github.com/acme/orchard/pull/12")
        capture.stay(start + 840, 120, "firefox", "Pruning pears - YouTube — Mozilla Firefox")
        capture.stay(start + 960, 70, "firefox", "Terms — Mozilla Firefox", OFFER)
        capture.click(start + 1)


def summary(cli, by, *flags):
    answer = cli.json("summary", "--from", DAY, "--to=2026-05-09", "--by", by, *flags)
    return answer["total_minutes"], [(row[by], row["minutes"]) for row in answer["rows"]]


def test_variants_of_a_title_are_one_subject_and_namesakes_in_two_projects_are_two(days, cli):
    assert summary(cli, "subject", "--app=VS Code") == (38.5, [("main.py", 29.5), ("prune.py", 6.0), ("main.py", 3.0)])
    assert summary(cli, "project") == (51.0, [("orchard", 38.5), ("(no project)", 9.5), ("vineyard", 3.0)])


@pytest.mark.parametrize(
    ("flags", "total"),
    [
        (["--match=PRUNE.py"], 6.0),
        (["--match", '"offer letter"'], 3.0),
        (["--match=main", "--project=vineyard"], 3.0),
        (["--app=code"], 38.5),
        (["--site=youtube"], 6.0),
        (["--site=youtube.com"], 6.0),
        (["--site=github.com"], 3.0),
        (["--kind=person"], 0.5),
        (["--project=Orchard", "--kind=file"], 35.5),
        (["--match=nowhere"], 0.0),
    ],
)
def test_a_filter_counts_subjects_and_not_frames_under_every_grouping(days, cli, flags, total):
    assert {summary(cli, by, *flags)[0] for by in ("subject", "app", "day", "hour")} == {total}


def test_hours_split_a_stay_and_follow_the_zone(days, cli):
    assert summary(cli, "hour", "--match=main.py", "--project=orchard")[1] == [("09:00", 23.5), ("10:00", 6.0)]
    assert summary(cli, "hour", "--tz=Asia/Kolkata")[1] == [("15:00", 51.0)]


def test_a_limit_says_what_it_leaves_out(days, cli):
    answer = cli.json("summary", "--day", DAY, "--by=subject", "--limit=1")
    assert (answer["total_minutes"], answer["omitted"]) == (17.0, {"rows": 6, "minutes": 7.2})
    assert {key: answer["rows"][0][key] for key in ("kind", "project", "app")} == {
        "kind": "file",
        "project": "orchard",
        "app": "Code.exe",
    }


@pytest.mark.parametrize("flags", [["--match= "], ["--app="], ["--limit=0"]])
def test_an_empty_filter_is_refused(days, cli, flags):
    assert cli.refused("summary", *flags)


def test_a_summary_as_csv_keeps_its_released_columns_first(days, cli):
    header = next(csv.reader(io.StringIO(cli.ok("summary", "--day", DAY, "-f", "csv"))))
    assert header[:5] == ["app", "minutes", "engaged_minutes", "share_pct", "days"]


def test_search_merges_variants_and_gives_the_total_and_the_url(days, cli):
    answer = cli.json("search", "main.py", "orchard", "--limit=1", "--offset=1")
    assert (answer["total_hits"], answer["total_minutes"], answer["next_offset"]) == (3, 29.5, 2)
    assert [(hit["day"], hit["subject"], hit["minutes"]) for hit in answer["hits"]] == [("2026-05-08", "main.py", 9.8)]
    assert cli.json("search", "offer letter")["hits"][0]["url"] == OFFER


def test_a_frames_subjects_add_up_and_a_flicker_has_its_own(days, cli):
    editor = cli.day()["frames"][0]
    assert [(each["name"], each["project"], each["minutes"]) for each in editor["subjects"]] == [
        ("main.py", "orchard", 9.8),
        ("prune.py", "orchard", 2.0),
        ("main.py", "vineyard", 1.0),
    ]
    assert editor["interruptions"][0]["subjects"] == [{"kind": "person", "name": "kim", "seconds": 10.0}]


def test_subjects_add_up_to_their_frame_despite_rounding(simulated):
    for frame in simulated.day()["frames"]:
        assert round(sum(each["minutes"] for each in frame["subjects"]), 1) == frame["duration_min"]


def test_a_filtered_document_keeps_the_ids_of_the_whole_one(days, cli):
    whole, videos = cli.day(), cli.day(DAY, "--kind=video")
    (frame,) = videos["frames"]
    assert (frame["id"], frame["uid"]) == ("f-0003", whole["frames"][2]["uid"])
    assert (videos["total_minutes"], videos["filter"]) == (2.0, {"kind": "video"})


def test_comms_names_the_person_and_sees_mail_by_its_title(days, capture, cli):
    capture.stay(NINE, 70, "chrome.exe", "Inbox (3) - kim@mail.example - Gmail - Google Chrome")
    mail, chat = cli.json("comms", "--day", DAY)
    assert (mail["kind"], mail["site_name"], "site" in mail) == ("email", "Gmail", False)
    assert chat["subjects"] == [{"kind": "person", "name": "kim", "minutes": 0.2}]


def test_without_input_engaged_and_idle_time_are_unknown(capture, cli):
    capture.stay(NINE, 600)
    answer = cli.json("apps", DAY)
    assert (answer["input_recorded"], answer["apps"][0]["engaged_minutes"]) == (False, 0)
    assert "idle_minutes" not in answer["apps"][0] | answer["coverage"]
    assert "unknown" in cli.ok("summary", "--day", DAY)
    assert "idle" not in cli.ok("context", "--day", DAY)


def test_a_walk_away_is_idle_in_every_answer(capture, cli):
    capture.stay(NINE, 610, "Word", "Lease - Word")
    for second in (0, 60, 480, 600):
        capture.click(NINE + second)
    assert cli.day()["coverage"]["idle_minutes"] == cli.day()["frames"][0]["idle_minutes"] == 7.0
    assert cli.json("apps", DAY)["apps"][0]["idle_minutes"] == 7.0
    assert cli.json("summary", "--day", DAY, "--by=subject")["rows"][0]["idle_minutes"] == 7.0
    assert '"Lease" 10m (7m idle)' in cli.ok("context", "--day", DAY)


def test_a_bare_frame_id_means_what_context_just_showed(capture, cli):
    for hours, app in ((4, "Mail"), (2.5, "Sheets"), (1, "Editor")):
        for second in (0, 60):
            capture.snapshot(datetime.now(UTC) - timedelta(hours=hours, seconds=-second), app)
    assert cli.json("steps", "--frame=f-0001")["task"]["app"] == "Editor"
    for flags in (["--hours=5"], []):
        shown = cli.json("context", *flags)["frames"][0]
        assert cli.json("steps", "--frame=f-0001")["task"]["uid"] == shown["uid"]
    assert cli.json("steps", "--frame=f-0001", "--hours=3")["task"]["app"] == "Sheets"


def test_a_rule_claims_a_terminal_that_shows_only_the_folders_name(capture, cli, tmp_path):
    capture.stay(NINE, 70, "Terminal", "shop — -zsh")
    (tmp_path / "config.toml").write_text('[[projects]]\nname = "Shop"\napps = ["Till"]')
    assert summary(cli, "project", "--config", tmp_path / "config.toml")[1] == [("Shop", 1.0)]


@pytest.mark.parametrize("clicks", [0, 1])
def test_a_seal_is_the_digest_of_the_document_with_input_or_without(capture, cli, clicks):
    capture.stay(NINE, 600)
    capture.snapshot(NINE + NEXT_DAY)
    for _ in range(clicks):
        capture.click(NINE)
    document = cli.day()
    measured = {key: document[key] for key in ("coverage", "frames", "window")}
    text = json.dumps(measured, sort_keys=True, separators=(",", ":"), ensure_ascii=False)
    with closing(sqlite3.connect(cli.store)) as store:
        (seal,) = store.execute("SELECT digest FROM dayfold_days WHERE day = ?", [DAY]).fetchone()
    assert (seal, "idle_minutes" in text) == (hashlib.sha256(text.encode()).hexdigest(), bool(clicks))
