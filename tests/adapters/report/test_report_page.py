"""What the page shows, opened from a report's file in real Chromium."""

import math
import random
from datetime import datetime, timedelta
from itertools import combinations

import pytest
from activitywatch import Export, cli_of
from captures import DAY, NEXT_DAY, NINE, Capture
from page import agrees, cells, colour_at, drag, figure, place_of, press, serious_faults, settle
from playwright.sync_api import expect
from running import Cli

PULL = "https://github.com/acme/api/pull/12"
TWO_DAYS = (f"--from={DAY}", "--to=2026-05-08")
HOSTILE = [
    "</script><script>alert(1)</script>",
    '<img src="missing.png" onerror="alert(2)">',
    "<!--<script> $data ${alert(3)} &amp; \\u003c",
    "\"'><style>body{display:none}</style>",
    "__proto__",
    "تقرير المبيعات (2026) שלום!",
    "W" * 110,
]


@pytest.fixture
def watched(tmp_path):
    """From 09:00: two files of orchard around a chat, then three pages in one frame. The next day: tides."""
    export = Export(tmp_path / "export.json")
    export.window(NINE, 1200, "Code.exe", "main.py - orchard - Visual Studio Code")
    export.window(NINE + 1200, 600, "firefox.exe", "Pruning - ChatGPT — Mozilla Firefox")
    export.window(NINE + 1800, 300, "Code.exe", "prune.py - orchard - Visual Studio Code")
    export.window(NINE + 2100, 300, "Code.exe", "main.py - orchard - Visual Studio Code")
    export.window(NINE + 2400, 1800, "firefox.exe", "Knots - YouTube — Mozilla Firefox")
    export.window(NINE + 4200, 120, "firefox.exe", "Łódź Straße - Wikipedia — Mozilla Firefox")
    export.window(NINE + 4320, 600, "firefox.exe", "Cats - YouTube — Mozilla Firefox")
    export.window(NEXT_DAY + NINE, 1800, "Code.exe", "api.py - tides - Visual Studio Code")
    return cli_of(export)


def ticks(page):
    return page.locator("main .tick").all_text_contents()


def tip_at(page, seconds, lane=0):
    page.mouse.move(*place_of(page, seconds, lane))
    return page.locator(".tip").inner_text()


def test_the_pointer_gives_the_time_and_the_title_that_the_export_has(tmp_path, show):
    export, chance, events, at = Export(tmp_path / "export.json"), random.Random(1), [], NINE
    for index in range(120):
        events.append((at, at := at + chance.randint(2, 90), f"Page {index} - Mozilla Firefox"))
        export.window(events[-1][0], at - events[-1][0], chance.choice(["firefox", "firefox", "Notes"]), events[-1][2])
    page = show(cli_of(export), DAY)
    for moment in chance.sample(range(NINE + 10, at - 10), 40):
        page.mouse.move(*place_of(page, moment))
        clock, title = page.locator(".tip .time").inner_text(), page.locator(".tip .title").inner_text()
        said = sum(int(part) * unit for part, unit in zip(clock.split(":"), (3600, 60, 1), strict=True))
        assert abs(said - moment) < 6
        assert [title] == [text for start, end, text in events if start <= said < end]


def test_zooming_splits_a_bar_into_its_titles(tmp_path, show):
    export = Export(tmp_path / "export.json")
    for start, seconds, title in ((0, 7200, "long"), (7200, 4, "one"), (7204, 4, "two"), (7208, 7200, "long")):
        export.window(NINE + start, seconds, "Notes", title)
    page = show(cli_of(export), DAY)
    drag(page, NINE + 7140, NINE + 7260)
    press(page, "Zoom to it")
    assert ["one" in tip_at(page, NINE + 7202), "two" in tip_at(page, NINE + 7206)] == [True, True]
    assert colour_at(page, NINE + 7202) == colour_at(page, NINE + 7206)
    assert min(colour_at(page, NINE + 7204 + step / 10)[3] for step in range(-2, 3)) < 200


def test_with_two_monitors_every_figure_is_that_of_the_cli(simulated, show):
    for period in ([f"--from={DAY}", f"--to={DAY}"], ["--from=2026-05-04", f"--to={DAY}"]):
        page, whole = show(simulated, *period), simulated.json("summary", *period)
        assert whole["total_minutes"] > whole["wall_minutes"] + 10
        assert agrees(figure(page, "On screen"), whole["wall_minutes"])
        assert agrees(figure(page, "All screens"), whole["total_minutes"])
        for by in ("app", "site", "subject"):
            rows = [
                row
                for row in simulated.json("summary", *period, "--by", by, "--limit=9999")["rows"]
                if row[by] != "(no site)"
            ]
            rows.sort(key=lambda row: -row["wall_minutes"])
            shown = cells(page, f"#{by}s")
            assert len(shown) >= 8
            for (name, wall, each), row in zip(shown, rows, strict=False):
                assert agrees(wall, row["wall_minutes"]), (name, row)
                assert any(agrees(each, own["minutes"]) for own in rows if own["wall_minutes"] == row["wall_minutes"])
        sheet = simulated.json("timesheet", *period, "--round=1")
        shown = {name: text for name, text, _ in cells(page, "#projects")}
        assert [agrees(shown.pop(row["project"]), row["minutes"]) for row in sheet["projects"]].count(False) == 0
        assert set(shown.values()) <= {"under 1 min"}
        assert agrees(figure(page, "Idle"), sheet["idle_minutes"])


def test_typed_words_count_only_their_own_titles(watched, show):
    page = show(watched, DAY)
    for words in ("wikipedia", "youtube", "LODZ strasse", '"main.py - orch"'):
        page.get_by_role("searchbox").fill(words)
        minutes = watched.json("summary", "--day", DAY, "--match", words)["wall_minutes"]
        assert minutes and agrees(page.locator("#panel .total").inner_text(), minutes)
    page.get_by_role("searchbox").fill("(.*")
    expect(page.locator("#panel")).to_contain_text("Nothing in this period")


@pytest.mark.parametrize("width", [1280, 360])
def test_a_small_subject_of_a_range_is_found_by_keyboard_with_its_times_in_sight(tmp_path, show, width):
    export = Export(tmp_path / "export.json")
    for index in range(60):
        export.window(index % 2 * NEXT_DAY + NINE + 600 * index, 600 - 5 * index, "Notes", f"Chapter {index}x")
    page = show(cli_of(export), *TWO_DAYS, width=width)
    page.keyboard.type("/chapter 59x\n")
    expect(page.locator("#panel")).to_be_focused()
    page.keyboard.press("Tab")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#panel h2")).to_have_text("Chapter 59x")
    expect(page.locator("#panel .times li")).to_have_text(["18:50–18:55"])
    for part in (".times li", ".times canvas"):
        expect(page.locator(f"#panel {part}")).to_be_in_viewport(ratio=1)


def test_a_picked_subject_is_marked_and_inferred_time_is_told_apart(watched, show):
    page = show(watched, DAY)
    assert cells(page, "#projects") == [["orchard", "40 min", "10 min"], ["(no project)", "42 min", ""]]
    meters = page.locator("#subjects tr")
    assert [meters.filter(has_text=name).locator(".inferred").count() for name in ("Pruning", "main.py")] == [1, 0]
    assert "orchard, inferred" in tip_at(page, NINE + 1500)
    press(page.locator("#subjects"), "main.py · VS Code · orchard")
    expect(page.locator("#panel .times li")).to_have_text(["09:00–09:20", "09:35–09:40"])
    assert [colour_at(page, NINE + at)[3] > 200 for at in (600, 1950, 2250)] == [True, False, True]
    page.keyboard.press("Escape")
    expect(page.locator("#panel")).to_be_hidden()
    expect(page.locator("#subjects .pick:focus")).to_contain_text("main.py")


def test_the_timeline_works_by_keyboard_alone(capture, cli, show):
    capture.stay(NINE, 600)
    capture.stay(NINE + 600, 300, "Browser", "Fix the tail", PULL)
    capture.stay(NINE + 3600, 610, "Mail", "Café order")
    capture.stay(NINE + 605, 70, "Music", "radio", monitor="m2")
    page = show(cli, DAY)
    while not page.locator(".track:focus").count():
        page.keyboard.press("Tab")
        assert page.evaluate("getComputedStyle(document.activeElement).outlineStyle") == "solid"
    steps = {"Home": "notes", "ArrowRight": "Fix the tail", "ArrowDown": "nothing", "End": "radio", "ArrowUp": "in use"}
    for key, said in steps.items():
        page.keyboard.press(key)
        expect(page.locator(".tip")).to_contain_text(said)
    page.keyboard.type("+++\n")
    expect(page.locator("#panel").get_by_role("link")).to_have_attribute("href", PULL)
    page.keyboard.press("Escape")
    page.keyboard.press("End")
    expect(page.locator(".tip")).to_contain_text("Café order")
    assert "10:00" in ticks(page) and "09:10" not in ticks(page)


def test_a_range_opens_its_days_and_goes_back(watched, show):
    page = show(watched, f"--from={DAY}", "--to=2026-05-09")
    press(page.locator("#days"), "Fri 8 May", "link")
    assert (page.locator("h1").inner_text(), figure(page, "On screen")) == ("Friday, 8 May 2026", "30 min")
    assert cells(page, "#projects") == [["tides", "30 min", ""]]
    press(page, "Previous day", "link")
    assert "Knots" in tip_at(page, NINE + 3000)
    for _ in range(2):
        page.go_back()
    assert figure(settle(page), "On screen") == "1 h 52 min"
    press(page, "Timesheet", "link")
    assert cells(page, "#sheet")[-1][:3] == ["1:22", "0:30", "1:52"]


def test_captured_text_stays_text_and_fits_a_narrow_window(capture, cli, show):
    for index, text in enumerate(HOSTILE):
        capture.stay(NINE + 60 * index, 60, text, f"{text} 1x", "file:///etc/hosts", monitor=HOSTILE[1])
    page = show(cli, DAY, width=360)
    for text in HOSTILE:
        page.locator(".track").focus()
        page.keyboard.press("ArrowRight")
        page.keyboard.press("Enter")
        assert page.locator("#panel .title").text_content() == f"{text} 1x"
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("#columns :is(img, script, style, a:not([href^='#']))").count() == 0
    assert {row[0] for row in cells(show(cli, *TWO_DAYS, width=360), "#apps")} == set(HOSTILE)


def test_the_browser_enforces_the_policy(watched, browser, tmp_path):
    watched.ok("report", DAY, "-o", tmp_path / "day.html")
    page = browser.new_page()
    page.goto((tmp_path / "day.html").as_uri())
    attempt = "async () => { try { %s; return 'allowed' } catch (error) { return error.name } }"
    assert page.evaluate(attempt % "document.body.innerHTML = '<b>'") == "TypeError"
    assert page.evaluate(attempt % "await fetch('data:,x')") == "TypeError"
    page.close()


def test_the_main_apps_have_colours_apart_and_the_theme_is_remembered(capture, cli, show):
    for index in range(10):
        capture.stay(NINE + 60 * index, 60, f"App {index}")
    page = show(cli, DAY)
    assert (
        min(math.dist(*pair) for pair in combinations((colour_at(page, NINE + 60 * n + 20) for n in range(10)), 2)) > 50
    )
    press(page, "Light / dark")
    page.reload()
    expect(page.locator("body")).to_have_css("background-color", "rgb(18, 20, 24)")
    assert serious_faults(settle(page)) == []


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


def test_a_late_starting_hour_keeps_the_night_in_one_day(capture, cli, show, tmp_path):
    capture.stay(NEXT_DAY - 3600, 7200)
    (tmp_path / "late.toml").write_text("day_start_hour = 4")
    for period in ([DAY], TWO_DAYS):
        page = show(cli, *period, "--config", tmp_path / "late.toml")
        assert [label for label in ticks(page) if ":00" in label][:2] == ["23:00", "00:00"]
    assert page.locator(".day .figure").all_text_contents() == ["2 h 00 min", ""]


def test_each_source_has_its_lane_also_in_another_zone(capture, show, tmp_path):
    capture.stay(NINE, 600)
    other = Capture(tmp_path / "other.sqlite")
    other.stay(-8 * 3600, 600, title="far")
    other.close()
    (tmp_path / "two.toml").write_text(
        f'[[sources]]\nname = "desk"\ndb = "{capture.path}"\n'
        f'[[sources]]\nname = "tokyo"\ndb = "{other.path}"\ntimezone = "Asia/Tokyo"\n'
    )
    page = show(Cli(None, tmp_path / "store.sqlite"), DAY, "--config", tmp_path / "two.toml")
    assert page.locator(".lane-name").all_text_contents() == ["Projects", "desk", "tokyo"]
    assert "far" in tip_at(page, -8 * 3600 + 300, lane=1)


def test_an_empty_day_a_part_of_a_day_and_a_stale_store(capture, cli, show):
    capture.stay(NINE, 610)
    expect(show(cli, "2026-05-01").locator("#empty")).to_contain_text("unknown, not idle")
    capture.close()
    capture.path.unlink()
    page = show(cli, DAY, "--from=09:05", "--to=12:00")
    assert (page.locator("h1").inner_text(), figure(page, "On screen")) == ("7 May 2026, 09:05 – 12:00", "5.0 min")
    expect(page.locator(".notice")).to_contain_text("Not current: answered from the store")


def test_a_range_has_its_routines_and_the_exact_block(simulated, watched, show):
    window = ["--from=2026-05-03", f"--to={DAY}"]
    page, routines = show(simulated, *window), simulated.json("routines", *window)["routines"][:8]
    page.locator("#extras summary").click()
    expect(page.locator(".routine summary > bdi")).to_have_text([each["name"] for each in routines])
    assert routines and page.locator("pre").text_content() + "\n" == simulated.ok("context", *window)


def test_with_no_input_idle_time_and_routines_are_unknown_and_a_long_block_says_its_days(tmp_path, show):
    export = Export(tmp_path / "export.json")
    for day in (*range(15), 16):
        export.window(day * NEXT_DAY + NINE, 600, "Notes.exe" if day else "notes.exe", "plan")
    page = show(cli_of(export), f"--from={DAY}", "--to=2026-05-30")
    assert (cells(page, "#apps"), figure(page, "Idle")) == ([["Notes", "2 h 40 min"]], "unknown")
    page.locator("#extras summary").click()
    expect(page.locator("#extras p")).to_contain_text(["9 May 2026 to 23 May 2026", "repeated tasks are unknown"])


def test_no_titles_numbers_what_could_be_private_and_says_what_it_keeps(tmp_path, show):
    export = Export(tmp_path / "export.json")
    export.window(NINE, 1200, "Code.exe", "main.py - orchard - Visual Studio Code")
    export.window(NINE + 1200, 600, "DivorceHelper-Setup-4.2.exe", "Welcome")
    export.window(NINE + 1800, 300, "firefox.exe", "Inbox - Gmail — Mozilla Firefox")
    (tmp_path / "config.toml").write_text('[[projects]]\nname = "Admin"\ntitles = ["Gmail"]')
    page = show(cli_of(export), DAY, "--no-titles", "--config", tmp_path / "config.toml")
    expect(page.locator(".notice")).to_contain_text(["keep their names from the config file: Admin", "may mislead"])
    assert [row[0] for row in cells(page, "#projects")] == ["project 1", "Admin", "(no project)"]
    assert [row[0] for row in cells(page, "#apps")] == ["VS Code", "app 1", "Firefox"]
    assert [word for word in ("orchard", "main.py", "divorce", "gmail", "desk") if word in page.content().lower()] == []
