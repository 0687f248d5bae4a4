"""Periods, search, summaries, patterns, communications and steps, on captures small enough to count by hand."""

from datetime import UTC, datetime, timedelta

import pytest
from captures import DAY, NEXT_DAY, NINE

from dayfold import ActivityLog, DayfoldError, parse_url


@pytest.fixture
def week(capture):
    for day in range(4):
        start = NINE + day * NEXT_DAY
        capture.stay(start, 600, "Editor", f"Budget {day}")
        capture.stay(start + 600, 300, "Chrome", "Fix the tail", "https://github.com/acme/api/pull/12")
        capture.stay(start + 900, 60, "Chrome", "Inbox (3)", "https://mail.google.com/mail/u/0/#inbox")
        capture.stay(start + 960, 60, "Chrome", "Fix the tail", "https://github.com/acme/api/pull/12")
        capture.stay(start + 1020, 70, "Slack", "#general")
        for offset, name in enumerate(["Files", "Review", "Review", "Approve"]):
            capture.click(start + 610 + offset, name)


@pytest.mark.parametrize(
    ("flags", "start", "end"),
    [
        ([DAY, "--tz=Asia/Kolkata"], "2026-05-06T18:30:00", "2026-05-07T18:30:00"),
        (["--from", DAY, "--to", "2026-05-08"], "2026-05-07T00:00:00", "2026-05-09T00:00:00"),
        ([DAY, "--from=9:30"], "2026-05-07T09:30:00", "2026-05-08T00:00:00"),
        ([DAY, "--to=09:30"], "2026-05-07T00:00:00", "2026-05-07T09:30:00"),
        (["--from", f"{DAY} 09:00", "--to=10:00", "--tz=Europe/Paris"], "2026-05-07T07:00:00", "2026-05-07T08:00:00"),
        (["--from", f"{DAY}T09:00Z", "--to", DAY, "--tz=Europe/Paris"], "2026-05-07T09:00:00", "2026-05-07T22:00:00"),
    ],
)
def test_windows(week, cli, flags, start, end):
    window = cli.json("day", *flags)["window"]
    assert (window["start_utc"], window["end_utc"]) == (start, end)


def test_yesterday_is_a_day_everywhere(capture, cli):
    capture.snapshot(datetime.now(UTC) - timedelta(days=1), "Slack")
    assert cli.json("apps", "yesterday")["apps"][0]["app"] == "Slack"
    assert cli.json("comms", "--day=yesterday")[0]["app"] == "Slack"
    assert len(cli.json("search", "slack", "--from=yesterday", "--to=yesterday")["hits"]) == 1
    assert cli.json("today")["frames"] == []


def test_a_window_of_too_many_days_is_refused(capture, cli):
    for day in range(367):
        capture.snapshot(NINE - day * NEXT_DAY)
    assert "366 days" in cli.refused("day", "--from=2020-01-01")
    assert cli.json("summary", "--from=2020-01-01")["active_days"] == 367


def test_search_is_newest_first_with_evidence_and_pages(week, cli):
    first = cli.json("search", "TAIL", "acme", "--limit=2")
    assert [hit["day"] for hit in first["hits"]] == ["2026-05-10", "2026-05-09"]
    assert first["omitted"] == {"hits": 2, "older_days_that_may_match": 2}
    assert (first["total_hits"], first["total_minutes"], first["total_days"]) == (4, 24.0, 4)
    last = cli.json("search", "TAIL", "acme", "--offset", first["next_offset"])["hits"][-1]
    assert (last["minutes"], last["visits"], last["evidence"]) == (6.0, 2, {"frame_ids": "61..90"})
    assert last["uid"] == cli.day()["frames"][1]["uid"]
    assert len(cli.json("search", '"the tail"', "--to=2026-05-08")["hits"]) == 2
    assert cli.json("search", '"tail the"')["hits"] == []
    assert cli.json("search", "tail", "--day", DAY, "--to=09:05")["hits"] == []


def totals(cli, by, *flags):
    return {row[by]: row["minutes"] for row in cli.json("summary", "--from", DAY, "--by", by, *flags)["rows"]}


def test_summaries_add_up_sealed_open_and_part_days(week, cli, tmp_path):
    assert totals(cli, "app") == {"Editor": 40.0, "Chrome": 28.0, "Slack": 4.0}
    assert totals(cli, "site") == {"(no site)": 44.0, "github.com": 24.0, "mail.google.com": 4.0}
    assert totals(cli, "kind") == {"(no page)": 44.0, "pull_request": 24.0, "email": 4.0}
    assert totals(cli, "day", "--to=2026-05-08T09:05:01") == {DAY: 18.0, "2026-05-08": 5.0}
    (tmp_path / "config.toml").write_text(
        '[[categories]]\nname = "Money"\ntitles = ["budget 1"]\n'
        '[[categories]]\nname = "Talk"\napps = ["slack"]\nkinds = ["email"]\n'
        '[[categories]]\nname = "Code"\nsites = ["github.com"]\n'
    )
    by_category = totals(cli, "category", "--config", tmp_path / "config.toml")
    assert by_category == {"(uncategorized)": 30.0, "Code": 24.0, "Money": 10.0, "Talk": 8.0}


def test_patterns(week, cli):
    found = {(each["kind"], each["label"]): each["count"] for each in cli.json("patterns", "--from", DAY)}
    pull, mail = (label for kind, label in found if kind == "url_pattern")
    assert found == {
        ("repeated_click", "Clicked 'Review' (AXButton) in Chrome"): 8,
        ("repeated_click", "Clicked 'Approve' (AXButton) in Chrome"): 4,
        ("repeated_click", "Clicked 'Files' (AXButton) in Chrome"): 4,
        ("action_sequence", "Files -> Review -> Approve"): 4,
        ("url_pattern", "github.com/acme/api/pull/{id}"): 8,
        ("url_pattern", mail): 4,
        ("url_loop", f"{pull} -> {mail} -> {pull}"): 4,
        ("app_switch", "Chrome -> Slack"): 4,
        ("app_switch", "Editor -> Chrome"): 4,
        ("daily_habit", "Editor in the 09:00 hour"): 4,
        ("daily_habit", "github.com in the 09:00 hour"): 4,
    }


def test_a_long_list_of_patterns_counts_what_it_leaves_out(capture, cli):
    capture.snapshot(NINE)
    for index in range(45):
        capture.click(NINE + index, f"Button {index // 3}")
    clicks = [each for each in cli.json("patterns", "--day", DAY) if each["kind"] == "repeated_click"]
    assert len(clicks) + clicks[-1]["omitted_after"] == 15


def test_communications_are_web_and_native_surfaces(week, cli):
    mail, chat = cli.json("comms", "--day", DAY)
    assert (mail["kind"], mail["site"], chat["kind"], chat["app"]) == ("email", "mail.google.com", "messaging", "Slack")
    assert mail["titles"] == [
        {
            "text": "Inbox (3)",
            "subject": "Inbox",
            "first": "09:15:00",
            "last": "09:15:50",
            "count": 6,
            "evidence": {"frame_ids": "91..96"},
        }
    ]
    assert cli.json("comms", "--day", DAY, "--kind=messaging") == [chat]


def test_steps_by_id_uid_and_words(week, cli):
    by_id = cli.json("steps", "--frame=f-0002", "--day", DAY)
    assert [step["target"] for step in by_id["steps"]] == ["Files", "Review", "Review", "Approve"]
    assert cli.json("steps", "--frame", by_id["task"]["uid"])["steps"] == by_id["steps"]
    assert cli.json("steps", "--find=approve pull", "--day", DAY)["steps"] == by_id["steps"]
    page = cli.json("steps", "--frame=f-0002", "--day", DAY, "--max-steps=2", "--offset=1")
    assert ([step["n"] for step in page["steps"]], page["truncated"], page["next_offset"]) == ([2, 3], True, 3)
    assert "widen" in cli.refused("steps", "--find=photoshop", "--day", DAY)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"namespace": ""}, "namespace"),
        ({"confidence": "certain"}, "speculative"),
        ({"label": " "}, "label"),
        ({"evidence": ""}, "evidence"),
        ({"evidence": "local-1778144400000-999"}, "no frame"),
        ({"evidence": "f-0001"}, "give the day"),
    ],
)
def test_a_label_without_its_three_tags_is_refused(week, cli, change, cause):
    given = {
        "namespace": "n",
        "label": "work",
        "confidence": "high",
        "evidence": cli.day()["frames"][0]["uid"],
    } | change
    assert cause in cli.refused("infer", "add", *(f"--{name}={value}" for name, value in given.items()))
    assert cli.json("infer", "list") == []


def test_python_answers_as_the_cli_does(week, cli, capture):
    with ActivityLog(cli.db, store=cli.store, tz="UTC", min_minutes=0) as log:
        document = log.day(DAY)
        assert document.to_dict() == cli.day() | {"generated_at": document.generated_at}
        editor, review = document.frames[:2]
        assert (editor.site, editor.pages, editor.input.keystrokes) == (None, [], 0)
        assert (review.pages[0].entity, review.input.clicks) == (parse_url("github.com/acme/api/pull/12").entity, 4)
        assert document.to_markdown().startswith(f"# Activity {DAY}")
        assert log.window(f"{DAY}T09:10:00", f"{DAY}T09:15:00").frames[0].uid == review.uid
        assert log.day_context(DAY) + "\n" == cli.ok("day", DAY, "-f", "context", "--min-minutes=0")
        assert (log.apps(DAY), log.sites(DAY)) == (cli.json("apps", DAY)["apps"], cli.json("apps", DAY)["sites"])
        assert log.patterns(start=DAY) == cli.json("patterns", "--from", DAY)
        assert log.communications(day=DAY, kinds={"email"}) == cli.json("comms", "--day", DAY, "--kind=email")
        assert log.steps(review.uid) == cli.json("steps", "--frame", review.uid)
        assert log.search("budget") == cli.json("search", "budget")
        assert log.summary(DAY, by="site") == cli.json("summary", "--from", DAY, "--by=site")
        label = log.add_inference("n", "review", confidence="high", evidence=[review.uid])
        assert log.inferences() == [label] == cli.json("infer", "list")
        log.remove_inference(label.id)

        capture.snapshot(datetime.now(UTC), "Just now")
        assert log.recent(1).frames[0].app == "Just now"
        assert "Just now" in log.context()
        assert log.status().current
        with pytest.raises(DayfoldError, match="YYYY-MM-DD"):
            log.day("soon")
