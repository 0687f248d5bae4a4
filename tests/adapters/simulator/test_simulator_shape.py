"""The simulated corpus against the figures of the paper's."""

import re
import sqlite3
from collections import Counter
from contextlib import closing
from datetime import date
from itertools import groupby, pairwise
from statistics import mean, quantiles
from urllib.parse import urlsplit

import pytest
from pytest import approx

from dayfold.adapters.simulator import simulate
from dayfold.events.time import SECOND, parse_timestamp

DAYS, TREE_SIZE = 46, 4


@pytest.fixture(scope="module")
def query(tmp_path_factory):
    path = tmp_path_factory.mktemp("shape") / "capture.db"
    simulate(path, days=DAYS, last_day=date(2026, 5, 7), tree_size=TREE_SIZE)
    with closing(sqlite3.connect(path)) as connection:
        yield lambda sql: connection.execute(sql).fetchall()
    path.unlink()


def test_volume_varies_around_the_papers(query):
    per_day = [count for (count,) in query("SELECT count(*) FROM frames GROUP BY substr(timestamp, 1, 10)")]
    assert mean(per_day) == approx(2500, rel=0.08)
    assert max(per_day) > 2 * min(per_day)
    assert query("SELECT count(*) FROM ui_events")[0][0] / DAYS == approx(4550, rel=0.08)


def test_shares_of_urls_heartbeats_and_two_monitors(query):
    [shares] = query("SELECT avg(browser_url IS NOT NULL), avg(capture_trigger = 'idle') FROM frames")
    assert shares == approx((0.54, 0.19), abs=0.025)
    minutes = query("SELECT count(DISTINCT device_name) FROM frames GROUP BY substr(timestamp, 1, 16)")
    assert mean(monitors == 2 for (monitors,) in minutes) == approx(0.27, abs=0.03)


def test_cadence_with_stalls_and_breaks(query):
    rows = query("SELECT device_name, timestamp FROM frames ORDER BY device_name, id")
    gaps = [
        (parse_timestamp(later[1]) - parse_timestamp(earlier[1])) / SECOND
        for earlier, later in pairwise(rows)
        if earlier[0] == later[0]
    ]
    deciles = quantiles(gaps, n=10)
    assert (deciles[4], deciles[8]) == approx((6.1, 30.7), abs=0.4)
    assert sum(90 < gap <= 300 for gap in gaps) > 2 * DAYS
    assert sum(300 < gap < 5000 for gap in gaps) > 2 * DAYS


def test_variety_of_apps_sites_and_urls(query):
    [(apps, urls)] = query("SELECT count(DISTINCT app_name), count(DISTINCT browser_url) FROM frames")
    assert (apps, urls) == approx((54, 5120), rel=0.1)
    daily_apps = query("SELECT count(DISTINCT app_name) FROM frames GROUP BY substr(timestamp, 1, 10)")
    assert all(10 <= count <= 20 for (count,) in daily_apps)
    visits = query("SELECT DISTINCT substr(timestamp, 1, 10), browser_url FROM frames")
    daily_sites = Counter(day for day, _ in {(day, urlsplit(url).hostname) for day, url in visits if url})
    assert all(25 <= count <= 45 for count in daily_sites.values())


def test_attention_is_fragmented_by_transits(query):
    rows = query("SELECT app_name, browser_url FROM frames ORDER BY device_name, id")
    contexts = ((app, url and urlsplit(url).hostname) for app, url in rows)
    stays = [len(list(stay)) for _, stay in groupby(contexts)]
    # More than the paper's 360 frames, because flickers are not merged here.
    assert 400 < len(stays) / DAYS < 560
    assert mean(stay == 1 for stay in stays) == approx(0.35, abs=0.06)


def test_most_snapshots_have_a_tree(query):
    [(share, references)] = query(
        "SELECT avg(coalesce(elements_ref_frame_id, id) IN (SELECT frame_id FROM elements)),"
        " count(elements_ref_frame_id) FROM frames"
    )
    assert share == approx(0.81, abs=0.01)
    assert references > 20 * DAYS
    [(size,)] = query("SELECT 1.0 * count(*) / count(DISTINCT frame_id) FROM elements")
    assert size == approx(TREE_SIZE, rel=0.02)


def test_unnamed_clicks_hit_graze_and_miss(query):
    clicks = query("""
        SELECT min(max(left_bound * 1728 - x, x - (left_bound + width_bound) * 1728,
                       top_bound * 1117 - y, y - (top_bound + height_bound) * 1117))
        FROM ui_events JOIN elements USING (frame_id)
        WHERE click_count = 1 AND element_name IS NULL GROUP BY ui_events.id""")
    kinds = Counter("exact" if away <= 0 else "near" if away <= 40 else "miss" for (away,) in clicks)
    assert kinds["exact"] > kinds["near"] > kinds["miss"] > len(clicks) / 20


def test_every_kind_of_input_is_there(query):
    assert set(query("SELECT DISTINCT event_type, click_count FROM ui_events")) == {
        ("click", 0),
        ("click", 1),
        *((kind, None) for kind in ("text", "key", "clipboard", "scroll", "app_switch")),
    }
    operations = query("SELECT DISTINCT modifiers FROM ui_events WHERE event_type = 'clipboard' ORDER BY 1")
    assert operations == [(99,), (118,), (120,)]
    assert query("SELECT count(*) FROM ui_events WHERE text_length IS NOT length(text_content)") == [(0,)]


def test_a_few_inputs_keep_the_app_that_was_left(query):
    rows = query("SELECT event_type, app_name FROM ui_events WHERE app_name IS NOT NULL ORDER BY id")
    stale = sum(first[0] == "app_switch" != second[0] and first[1] != second[1] for first, second in pairwise(rows))
    assert 0.003 < stale / len(rows) < 0.03


@pytest.mark.parametrize("table", ["frames", "ui_events"])
def test_rows_come_in_time_order_with_rfc_3339_stamps(query, table):
    stamps = [stamp for (stamp,) in query(f"SELECT timestamp FROM {table} ORDER BY id")]
    pattern = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}\+00:00")
    assert all(pattern.fullmatch(stamp) for stamp in stamps)
    assert stamps == sorted(stamps)


def test_every_day_comes_back_to_a_few_projects_files_and_people(query):
    rows = query("SELECT substr(timestamp, 1, 10), app_name, window_name FROM frames ORDER BY id")
    for _, day in groupby(rows, key=lambda row: row[0]):
        shown = [row[1:] for row in day]
        files = Counter(title.removeprefix("● ") for app, title in shown if app == "Code")
        projects = {title.partition(" — ")[2] for title in files}
        assert len(projects) in (2, 3)
        assert max(files.values()) > 1.5 * mean(files.values())
        for mark in ("● ", ": ~/code/", " - Google Search - Google Chrome", " - Slack", "Meet"):
            assert any(mark in title for _, title in shown), mark
