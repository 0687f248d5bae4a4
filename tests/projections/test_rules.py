"""The three constants, at their exact values and one microsecond past them."""

from datetime import UTC, datetime

import pytest
from captures import DAY, NINE

TICK = 0.000001


def outline(document):
    return [(each["app"], [detour["app"] for detour in each.get("interruptions", [])]) for each in document["frames"]]


@pytest.mark.parametrize(("silence", "credit"), [(89.9, 89.9), (90, 90), (91, 90), (300, 90)])
def test_dwell_is_capped_at_90_seconds(capture, cli, silence, credit):
    for when, app in [(0, "A"), (1, "B"), (1 + silence, "A")]:
        capture.snapshot(NINE + when, app)
    assert cli.day()["frames"][0]["interruptions"][0]["seconds"] == credit


@pytest.mark.parametrize(("silence", "durations", "gaps"), [(300, [1.5], 0), (300 + TICK, [0, 0], 1)])
def test_only_more_than_300_seconds_is_a_gap(capture, cli, silence, durations, gaps):
    capture.snapshot(NINE)
    capture.snapshot(NINE + silence)
    document = cli.day()
    assert [frame["duration_min"] for frame in document["frames"]] == durations
    assert len(document["coverage"]["gaps"]) == gaps


@pytest.mark.parametrize(("wall", "frames"), [(20, [("A", ["B"])]), (20 + TICK, [("A", []), ("B", []), ("A", [])])])
def test_a_flicker_lasts_at_most_20_seconds(capture, cli, wall, frames):
    for when, app in [(0, "A"), (10, "B"), (10 + wall, "B"), (40, "A")]:
        capture.snapshot(NINE + when, app)
    assert outline(cli.day()) == frames


def test_merging_is_greedy_from_the_left_and_stops_at_a_gap(capture, cli):
    for when, app in [(0, "A"), (5, "B"), (10, "A"), (15, "C"), (20, "A"), (25, "B"), (400, "A")]:
        capture.snapshot(NINE + when, app)
    assert outline(cli.day()) == [("A", ["B", "C"]), ("B", []), ("A", [])]


def test_a_tie_goes_to_the_earlier_snapshot_and_far_input_to_none(capture, cli):
    capture.snapshot(NINE, "A")
    capture.snapshot(NINE + 60, "B")
    for when in (30, 30 + TICK, 360, 360 + TICK):
        capture.click(NINE + when)
    document = cli.day()
    assert [frame["input"] for frame in document["frames"]] == [{"clicks": 1}, {"clicks": 2}]
    assert document["coverage"]["unattributed_input"]["clicks"] == 1


def test_no_dwell_crosses_midnight(capture, cli):
    capture.stay(-60, 130)
    assert [cli.day(day)["frames"][0]["duration_min"] for day in ("2026-05-06", DAY)] == [0.8, 1.0]


def test_the_repeated_hour_is_counted_twice_on_its_own_day(capture, cli):
    # 01:30 in Los Angeles, before and after the clocks go back.
    for hour in (8, 9):
        capture.snapshot(datetime(2026, 11, 1, hour, 30, tzinfo=UTC))
    document = cli.day("2026-11-01", "--tz=America/Los_Angeles")
    assert [frame["start"] for frame in document["frames"]] == ["01:30:00", "01:30:00"]
    assert (document["coverage"]["active_minutes"], document["coverage"]["span_minutes"]) == (2, 60)
    assert (document["window"]["start_utc"], document["window"]["end_utc"]) == (
        "2026-11-01T07:00:00",
        "2026-11-02T08:00:00",
    )


def test_a_frame_keeps_its_uid_in_a_window_that_cuts_it(capture, cli):
    capture.stay(NINE, 600)
    capture.stay(NINE + 600, 20, "Slack")
    capture.stay(NINE + 620, 600)
    (whole,) = cli.day()["frames"]
    (cut,) = cli.day(DAY, "--from=09:05", "--to=09:15")["frames"]
    assert (cut["uid"], cut["start"], cut["end"]) == (whole["uid"], "09:05:00", "09:14:50")
    detour, rest = cli.day(DAY, "--from=09:10:05")["frames"]
    assert rest["uid"] == whole["uid"]
    assert cli.json("steps", "--frame", detour["uid"])["task"]["app"] == "Slack"


def test_the_ledger_counts_monitors_flickers_and_engagement(capture, cli):
    for monitor in ("m1", "m2"):
        capture.stay(NINE, 610, "Chrome", "PR", "https://github.com/acme/api", monitor=monitor)
    capture.snapshot(NINE + 301, "Slack")
    for when in range(0, 60, 10):
        capture.click(NINE + when)
    summary = cli.json("apps", DAY)
    chrome = {
        "idle_minutes": 18.2,
        "minutes": 19.9,
        "sessions": 2,
        "longest_session_min": 10,
        "top_windows": ["PR"],
        "wall_minutes": 10.0,
    }
    assert summary["apps"][0] == {"app": "Chrome", **chrome, "engaged_minutes": 1.0}
    assert summary["sites"] == [{"site": "github.com", **chrome, "engaged_minutes": 1.0}]
    assert (summary["apps"][1]["minutes"], summary["apps"][1]["sessions"]) == (0.1, 0)
