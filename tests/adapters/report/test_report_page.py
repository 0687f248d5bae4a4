"""The page, in real Chromium."""

import math
import re
from datetime import datetime, timedelta
from itertools import combinations

import pytest
from captures import DAY, NEXT_DAY, NINE, Capture
from playwright.sync_api import expect
from running import Cli

PULL = "https://github.com/acme/api/pull/12"
HOSTILE = [
    "</script><script>alert(1)</script>",
    '<img src="missing.png" onerror="alert(2)">',
    "<!--<script> $data ${alert(3)} &amp; \\u003c",
    "\"'><style>body{display:none}</style>",
    "__proto__",
    "تقرير المبيعات (2026) שלום!",
    "W" * 190,
]


@pytest.fixture
def morning(capture, cli):
    """On m1: Editor, a pull request with a detour to Chat, Café, then Editor after a gap. On m2: Music."""
    capture.stay(NINE, 600)
    capture.stay(NINE + 600, 300, "Browser", "Fix the tail", PULL)
    capture.stay(NINE + 900, 10, "Chat", "general")
    capture.stay(NINE + 910, 290, "Browser", "Fix the tail", PULL)
    capture.stay(NINE + 1200, 610, "Mail", "Café order")
    capture.stay(NINE + 3600, 610)
    capture.stay(NINE + 5, 70, "Music", "radio", monitor="m2")
    capture.click(NINE + 701, "Merge")
    capture.type(NINE + 711, "looks good")
    return cli


def focused(page):
    return page.evaluate("document.activeElement.getAttribute('aria-label')")


def ticks(page):
    return [text for text in page.locator(".tick").all_text_contents() if text]


def test_a_day_shows_lanes_gaps_ledgers_and_the_exact_block(morning, show):
    page = show(morning, DAY)
    assert page.locator(".lane-name").all_text_contents() == ["m1", "m2"]
    assert [page.locator(kind).count() for kind in (".frame", ".detour", ".gap")] == [5, 1, 1]
    expect(page.locator(".gap .long")).to_have_text("30 min")
    expect(page.locator("#sites tbody td.figure")).to_have_text(["9.8 min", "18 s", "9.7 min"])
    assert page.locator("#apps tbody th").all_text_contents() == ["Editor", "Mail", "Browser", "Music", "Chat"]
    assert page.locator("pre").text_content() + "\n" == morning.ok("context", "--day", DAY)
    tick, bar = page.locator(".tick", has_text="09:10"), page.get_by_role("button", name="Browser · github.com")
    assert bar.bounding_box()["x"] == pytest.approx(tick.bounding_box()["x"], abs=1)


def test_a_click_shows_pages_input_interruptions_and_evidence(morning, show):
    page = show(morning, DAY)
    page.get_by_role("button", name="Browser · github.com").click()
    frame = next(each for each in morning.day()["frames"] if each["app"] == "Browser")
    told = ("Fix the tail", "acme/api#12", "10 keys, 1 click", "09:15:00Chat", frame["evidence"]["frame_ids"])
    for text in (*told, frame["uid"]):
        expect(page.locator("#detail")).to_contain_text(text)
    page.locator(".detour").hover()
    expect(page.locator(".tip")).to_contain_text("interrupts Browser")


def test_the_timeline_works_by_keyboard_alone(morning, show):
    page = show(morning, DAY)
    for _ in range(40):
        page.keyboard.press("Tab")
        assert page.evaluate("getComputedStyle(document.activeElement).outlineStyle") == "solid"
        if page.locator(".frame:focus").count():
            break
    assert focused(page) == "Editor, 09:00:00, 10 min"
    for key, name in (("ArrowDown", "Music"), ("ArrowUp", "Editor"), ("ArrowRight", "Browser")):
        page.keyboard.press(key)
        assert focused(page).startswith(name)
    page.keyboard.press("Enter")
    expect(page.locator("#detail h3")).to_have_text("Browser · github.com")
    for key in "+++":
        page.keyboard.press(key)
    page.keyboard.press("End")
    expect(page.locator("#detail h3")).to_have_text("Editor")
    expect(page.locator(".frame:focus")).to_be_in_viewport()
    expect(page.locator(".frame").first).not_to_be_in_viewport()
    page.keyboard.press("0")
    expect(page.locator(".frame").first).to_be_in_viewport()
    page.keyboard.press("Tab")
    page.keyboard.press("Escape")
    expect(page.locator("#detail")).to_be_hidden()
    assert focused(page).startswith("Editor, 10:00:00")
    page.keyboard.type("/CAFE\n")
    assert focused(page).startswith("Mail")


def test_the_filter_and_the_ledgers_narrow_the_timeline(morning, show):
    page = show(morning, DAY)
    status = page.locator(".filter-status [role=status]")
    for text, said in (("api#12", "1 of 5 frames · 9.8 min"), ("general", "0 of 5 frames and 1 interruption · 10 s")):
        page.get_by_role("searchbox").fill(text)
        expect(status).to_have_text(said)
    page.get_by_role("searchbox").fill("(.*")
    expect(status).to_have_text("Nothing matches")
    page.get_by_role("button", name="Clear").click()
    expect(page.get_by_role("searchbox")).to_have_value("")
    page.locator("#apps").get_by_role("button", name="Editor").click()
    expect(status).to_have_text("Editor: 2 of 5 frames · 20 min")
    expect(page.locator(".frame.dimmed")).to_have_count(3)


def test_dragging_zooms_to_that_stretch(morning, show):
    page = show(morning, DAY)
    box = page.get_by_role("button", name="Browser · github.com").bounding_box()
    page.mouse.move(box["x"], box["y"] + 5)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"], box["y"] + 5, steps=3)
    page.mouse.up()
    shown = page.get_by_role("button", name="Browser · github.com").bounding_box()["width"]
    assert shown == pytest.approx(page.locator(".scroller").bounding_box()["width"], rel=0.02)
    expect(page.locator("#detail")).to_be_hidden()


def test_captured_text_stays_text_and_fits_a_narrow_window(capture, cli, show):
    for index, text in enumerate(HOSTILE):
        capture.stay(NINE + 60 * index, 60, text, text, monitor=HOSTILE[1])
    page = show(cli, DAY, width=360)
    page.locator(".frame").first.focus()
    page.keyboard.press("Enter")
    for text in HOSTILE:
        assert page.locator("#detail h3").text_content() == text
        assert page.locator("#detail li .name").text_content() == text
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        page.keyboard.press("ArrowRight")
    assert page.locator("main img, main script, main style").count() == 0
    days = show(cli, f"--from={DAY}", "--to=2026-05-08", width=360)
    assert set(days.locator("#apps tbody th").all_text_contents()) == set(HOSTILE)


def test_the_browser_enforces_the_policy(morning, browser, tmp_path):
    morning.ok("report", DAY, "-o", tmp_path / "day.html")
    page = browser.new_page()
    page.goto((tmp_path / "day.html").as_uri())
    attempt = "async () => { try { %s; return 'allowed' } catch (error) { return error.name } }"
    assert page.evaluate(attempt % "document.body.innerHTML = '<b>'") == "TypeError"
    assert page.evaluate(attempt % "await fetch('data:,x')") == "TypeError"
    page.close()


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_main_apps_have_colours_apart(capture, cli, show, scheme):
    for index in range(10):
        capture.stay(NINE + 60 * index, 60, f"App {index}")
    page = show(cli, DAY, color_scheme=scheme)

    def colours(selector):
        found = page.eval_on_selector_all(selector, "all => all.map(each => getComputedStyle(each).backgroundColor)")
        return [[int(part) for part in re.findall(r"\d+", each)] for each in found]

    assert len(colours(".frame")) == 10
    assert min(math.dist(*pair) for pair in combinations(colours(".frame") + colours("#timeline"), 2)) > 50
    assert (colours("body")[0][0] < 50) == (scheme == "dark")
    page.get_by_role("button", name="Light / dark").click()
    assert (colours("body")[0][0] < 50) == (scheme == "light")


@pytest.mark.parametrize(
    ("day", "hours", "labels"),
    [
        ("2026-03-08", 23, ["01:00 EST", "03:00 EDT", "04:00 EDT"]),
        ("2026-11-01", 25, ["01:00 EDT", "01:00 EST", "02:00 EST"]),
    ],
)
def test_the_axis_follows_a_change_of_the_clocks(capture, cli, show, day, hours, labels):
    start = datetime.fromisoformat(f"{day}T05:00Z") + timedelta(minutes=40 if hours == 23 else -20)
    for minute in range(0, 170, 2):
        capture.snapshot(start + timedelta(minutes=minute))
    page = show(cli, day, "--tz=America/New_York")
    expect(page.locator(".masthead")).to_contain_text(f"a day of {hours} hours")
    assert [label for label in ticks(page) if ":00" in label] == labels
    assert ticks(show(cli, day, "--tz=America/New_York", width=375))
    days = show(cli, f"--from={day[:8]}01", f"--to={day[:8]}09", "--tz=America/New_York")
    expect(days.locator(".date .tag")).to_have_text(f"{hours} h")


def test_a_late_starting_hour_keeps_the_night_in_one_day(capture, cli, show, tmp_path):
    capture.stay(NEXT_DAY - 3600, 7200)
    (tmp_path / "late.toml").write_text("day_start_hour = 4")
    page = show(cli, DAY, "--config", tmp_path / "late.toml")
    assert [label for label in ticks(page) if ":00" in label][:2] == ["23:00", "00:00"]
    days = show(cli, f"--from={DAY}", "--to=2026-05-08", "--config", tmp_path / "late.toml")
    assert (ticks(days), days.locator(".strip span").count()) == (["23:00", "00:00"], 1)


def test_each_source_has_its_lanes_and_its_own_clock(capture, show, tmp_path):
    capture.stay(NINE, 600)
    other = Capture(tmp_path / "other.sqlite")
    other.stay(-8 * 3600, 600)
    other.close()
    (tmp_path / "two.toml").write_text(
        f'[[sources]]\nname = "desk"\ndb = "{capture.path}"\n'
        f'[[sources]]\nname = "tokyo"\ndb = "{other.path}"\ntimezone = "Asia/Tokyo"\n'
    )
    page = show(Cli(None, tmp_path / "store.sqlite"), DAY, "--config", tmp_path / "two.toml")
    assert page.locator(".lane-name").all_text_contents() == ["m1 · desk", "m1 · tokyo"]
    page.locator(".frame").last.click()
    expect(page.locator("#detail")).to_contain_text("01:00:00 – 01:09:50 Asia/Tokyo time")


def test_an_empty_day_a_single_snapshot_and_a_part_of_a_day(capture, cli, show):
    capture.snapshot(NINE)
    expect(show(cli, "2026-05-01").locator(".empty")).to_contain_text("unknown, not idle")
    page = show(cli, DAY, "--from=08:30", "--to=12:00")
    expect(page.locator("h1")).to_have_text("7 May 2026, 08:30 – 12:00")
    page.locator(".frame").click()
    expect(page.locator("#detail")).to_contain_text("1..1")
    assert "NaN" not in page.locator("main").inner_text()


def test_a_thousand_frames_and_hundreds_of_interruptions_are_all_there(capture, cli, show):
    for index in range(1000):
        capture.snapshot(3600 + 40 * index, f"App {index % 13}")
    for index in range(687):
        capture.snapshot(3600 + 10 * index, "Sheet" if index % 2 else "Form", monitor="m2")
    page = show(cli, DAY)
    assert (page.locator(".frame").count(), page.locator(".detour").count()) == (1001, 343)
    page.get_by_role("button", name="Form, ").click()
    expect(page.get_by_label("343 interruptions").locator("li")).to_have_count(343)
    assert page.locator("#detail").bounding_box()["height"] < 500
    page.locator("#apps").get_by_role("button", name="Show all 15").click()
    expect(page.locator("#apps tbody tr:visible")).to_have_count(15)


def test_pruned_evidence_and_a_stale_store_are_said(morning, capture, show):
    capture.stay(NINE + 3 * NEXT_DAY, 60)
    morning.ok("sync")
    capture.sql("DELETE FROM frames WHERE timestamp < '2026-05-08'")
    morning.ok("rebuild")
    capture.close()
    capture.path.unlink()
    page = show(morning, DAY)
    expect(page.locator(".notice")).to_contain_text(["Not current: answered from the store", "rows behind 5 frames"])
    page.locator(".frame").first.click()
    expect(page.locator("#detail")).to_contain_text("pruned from the capture")


def test_a_range_stacks_its_days_and_lists_the_top_routines(simulated, show):
    window = ["--from=2026-05-03", "--to=2026-05-07"]
    page = show(simulated, *window)
    assert (page.locator(".day").count(), page.locator(".nothing").count()) == (5, 1)
    page.locator(".day summary").first.focus()
    page.keyboard.press("End")
    page.keyboard.press("Enter")
    expect(page.locator(".day[open]")).to_contain_text(f"{len(simulated.day()['frames'])} frames")
    page.locator("#days .legend button").first.click()
    expect(page.locator(".filter-status")).to_contain_text("on 4 days")
    routines = simulated.json("routines", *window)["routines"][:8]
    assert routines
    assert page.locator(".routine .name > bdi").all_text_contents() == [each["name"] for each in routines]
    page.locator(".routine summary").first.click()
    expect(page.locator(".routine[open] li")).to_have_count(len(routines[0]["steps"]))
