"""Projects, subjects and work blocks on the page, in real Chromium."""

import pytest
from activitywatch import Export
from captures import DAY, NEXT_DAY, NINE
from playwright.sync_api import expect
from running import Cli


@pytest.fixture
def watched(tmp_path):
    """From 09:00: two files of orchard around a chat, then mail. The next day: tides. No input and no away data."""
    export = Export(tmp_path / "export.json")
    export.window(NINE, 1200, "Code.exe", "main.py - orchard - Visual Studio Code")
    export.window(NINE + 1200, 600, "firefox.exe", "ChatGPT — Mozilla Firefox")
    export.window(NINE + 1800, 300, "Code.exe", "prune.py - orchard - Visual Studio Code")
    export.window(NINE + 2100, 300, "Code.exe", "main.py - orchard - Visual Studio Code")
    export.window(NINE + 2400, 720, "firefox.exe", "Inbox - Gmail — Mozilla Firefox")
    export.window(NEXT_DAY + NINE, 1800, "Code.exe", "api.py - tides - Visual Studio Code")
    return Cli(export.path, tmp_path / "store.sqlite")


def cells(page, card):
    return [row.locator(".pick, .figure").all_text_contents() for row in page.locator(f"{card} tbody tr").all()]


def minutes_drawn(page, selector):
    """Where the elements lie on the axis, in minutes after 09:00."""
    nine, ten_past = (page.locator(".tick", has_text=time).bounding_box()["x"] for time in ("09:00", "09:10"))
    boxes = [each.bounding_box() for each in page.locator(selector).all()]
    return [[round(10 * (x - nine) / (ten_past - nine)) for x in (box["x"], box["x"] + box["width"])] for box in boxes]


def test_a_day_opens_on_its_projects_and_subjects_and_marks_their_time(watched, show):
    page = show(watched, DAY)
    assert cells(page, "#projects") == [["orchard", "40 min", "10 min"], ["(no project)", "12 min", ""]]
    assert cells(page, "#subjects")[0] == ["main.py · VS Code", "25 min"]
    expect(page.locator("#subjects")).to_be_in_viewport(ratio=1)
    assert minutes_drawn(page, ".block .measured") == [[0, 20], [30, 40]]
    assert minutes_drawn(page, ".block .inferred") == [[20, 30]]

    page.locator("#subjects").get_by_role("button", name="main.py").click()
    assert minutes_drawn(page, ".mark") == [[0, 20], [35, 40]]
    expect(page.locator(".filter-status")).to_contain_text("main.py: 25 min in 2 stretches")
    page.locator(".block").click()
    assert minutes_drawn(page, ".mark") == [[0, 40]]
    page.locator("#projects").get_by_role("button", name="orchard").click()
    expect(page.locator(".mark")).to_have_count(0)

    expect(page.locator(".figures")).to_contain_text("Engagedunknown")
    assert {row[2] for row in cells(page, "#apps")} == {"unknown"}
    expect(page.locator(".notice", has_text="away")).to_have_count(1)


def test_a_range_shows_projects_by_day(watched, show):
    page = show(watched, f"--from={DAY}", "--to=2026-05-09")
    pieces = page.locator(".column .amount")
    assert [each.get_attribute("title") for each in pieces.all()] == [
        "7 May 2026, orchard: 40 min",
        "7 May 2026, (no project): 12 min",
        "8 May 2026, tides: 30 min",
    ]
    heights = [each.bounding_box()["height"] for each in pieces.all()]
    assert [40 * height / heights[0] for height in heights] == pytest.approx([40, 12, 30], abs=0.5)
    page.locator("#project-days").get_by_role("button", name="tides").click()
    expect(page.locator(".filter-status")).to_contain_text("tides: 30 min on 1 day")
    assert [day.locator(".mark").count() for day in page.locator(".day").all()] == [0, 1, 0]


@pytest.mark.parametrize("period", [[DAY], [f"--from={DAY}", "--to=2026-05-08"]], ids=["day", "range"])
def test_no_titles_keeps_only_the_names_that_the_config_gives(watched, show, tmp_path, period):
    (tmp_path / "config.toml").write_text('[[projects]]\nname = "Admin"\ntitles = ["Gmail"]')
    page = show(watched, *period, "--no-titles", "--config", tmp_path / "config.toml")
    expect(page.locator(".notice")).to_contain_text("may mislead")
    names = [row[0] for row in cells(page, "#projects")]
    assert (names[0], names[-1]) == ("project 1", "Admin")
    assert [
        word for word in ("orchard", "tides", "main.py", "ChatGPT", "Gmail", "desk") if word in page.content()
    ] == []


def test_a_long_range_counts_every_day_and_says_which_days_its_block_is_of(tmp_path, show):
    export = Export(tmp_path / "export.json")
    for day in (*range(15), 16):
        export.window(day * NEXT_DAY + NINE, 600, "Notes.exe" if day else "notes.exe", "plan")
    cli = Cli(export.path, tmp_path / "store.sqlite")
    page = show(cli, f"--from={DAY}", "--to=2026-05-30")
    assert [row[1] for row in cells(page, "#apps")] == ["2 h 40 min"]
    expect(page.locator("#context h2")).to_have_text("What an agent is told of 9 May 2026 – 23 May 2026")
    assert page.locator("pre").text_content() + "\n" == cli.ok("context", "--from=2026-05-09", "--to=2026-05-23")
