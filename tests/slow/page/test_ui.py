"""`dayfold ui` in real Chromium: each job, with the CLI as its witness."""

import time
from datetime import UTC, datetime

import pytest
from captures import DAY, MIDNIGHT, NINE
from page import agrees, cells, drag, figure, place_of, press, serious_faults, settle
from playwright.sync_api import expect
from running import Cli
from sorting import ESSAY, PLAN, VIDEO

WEEK = f"week={DAY}"


def title(page):
    return settle(page).locator("h1").inner_text()


def answer(where, project):
    where.get_by_role("combobox").last.fill(project)
    press(where, "Assign")


def test_days_weeks_and_months_have_addresses_and_back_works(student, ui):
    student.sit(1, 0, (PLAN, 30))
    page = ui(student.cli)
    assert title(page) == "Friday, 8 May 2026"
    press(page, "Month", "link")
    assert agrees(figure(page, "On screen"), student.cli.json("summary", "--month=2026-05")["wall_minutes"])
    press(page, "Thu 7 May", "link")
    press(page, "Week", "link")
    press(page, "Next week", "link")
    expect(page.locator("#empty")).to_contain_text("Go to the latest day")
    seen = []
    for move in (page.go_back, page.reload, page.go_back, page.go_back):
        move()
        seen.append(title(page))
    assert seen == ["4 May 2026 – 10 May 2026"] * 2 + ["Thursday, 7 May 2026", "May 2026"]


def test_an_empty_store_says_what_to_do_and_today_follows_the_recorder(ui, home, request):
    # A zone in which it is about noon.
    zone = f"--tz=Etc/GMT{(datetime.now(UTC).hour - 12):+d}"
    page = ui(Cli(None, None), "day=today", zone)
    expect(page.locator("#empty")).to_contain_text("dayfold setup")
    recorder, now = request.getfixturevalue("recorder"), time.time() - MIDNIGHT.timestamp()
    recorder.stay(now - 300, 60, title="first")
    recorder.stay(now - 240, 60, title="second")
    expect(page.locator("#subjects .pick")).to_have_count(2, timeout=30_000)
    press(page, "Zoom in")
    zoomed = page.locator(".track").get_attribute("data-start")
    recorder.stay(now - 180, 60, title="third")
    expect(page.locator("#subjects")).to_contain_text("third", timeout=30_000)
    assert settle(page).locator(".track").get_attribute("data-start") == zoomed
    expect(page.get_by_role("button", name="Zoom in")).to_be_focused()


def test_search_forgives_and_leads_to_the_moment_and_the_page(student, ui):
    student.sit(40, 0, (PLAN, 90), (("firefox", "Cholesky factors — Mozilla Firefox"), 3), (PLAN, 90))
    student.tab(40 * 86400 + NINE + 5400, 180, "https://maths.example/cholesky", "Cholesky factors")
    student.save()
    page = ui(student.cli, f"day={DAY}")
    for words, card in (("Cholseky", "#similar"), ("cholesky", "#hits")):
        page.keyboard.type(f"/{words}\n")
        expect(page.locator(f"{card} a.address")).to_have_attribute("href", "https://maths.example/cholesky")
        assert serious_faults(page) == []
        press(page.locator(card), "Cholesky factors", "link")
        assert title(page) == "Tuesday, 16 June 2026"
        expect(page.locator("#panel .moment")).to_contain_text("10:30:00")
        expect(page.locator("#panel .address")).to_be_in_viewport()
        assert "holesky" not in page.url + page.title()
    page.keyboard.type("/zebra\n")
    expect(page.locator("#empty")).to_contain_text("Nothing was found")


def test_filters_by_device_and_project(student, ui):
    student.sit(0, 0.5, (VIDEO, 10), (ESSAY, 50), host="laptop")
    student.assign("Orchard", "--match=harvest")
    page = ui(student.cli, WEEK)
    page.get_by_label("Filter by device").select_option("laptop")
    expected = student.cli.json("summary", f"--week={DAY}", "--device=laptop")
    assert agrees(figure(settle(page), "On screen"), expected["wall_minutes"])
    press(page, "Thu 7 May", "link")
    assert page.locator(".lane-name").all_text_contents() == ["Projects", "laptop"]
    page.get_by_label("Filter by device").select_option("")
    settle(page).get_by_label("Filter by project").select_option("Orchard")
    assert agrees(figure(settle(page), "On screen"), student.minutes(f"--day={DAY}", "--project=Orchard")["Orchard"])


def test_suggestions_are_accepted_renamed_split_dismissed_and_undone(student, ui):
    page = ui(student.cli, f"{WEEK}&view=sort")
    assert page.locator("[id^=group-] h2").all_text_contents() == [each["name"] for each in student.suggestions()]
    press(page.locator("#group-0"), "Assign")
    assert student.minutes() == {"Harvest plan": 62, "(no project)": 73}
    expect(page.locator("#toast")).to_contain_text("Moved 1 h 02 min to Harvest plan")
    page.get_by_label("moon.pdf").uncheck()
    answer(page.locator("#group-0"), "Harvest plam")
    press(page.locator("dialog"), "Make Harvest plam")
    assert student.answers()[-1]["subjects"] == ["Tides essay.docx"]
    press(page.locator("#toast"), "Undo")
    assert len(student.answers()) == 1
    press(page.locator("#group-0"), "No project")
    expect(page.locator(".lead")).to_contain_text("No group is left")
    press(page.locator("#projects"), "Harvest plan")
    page.get_by_label("Another name").fill("Orchard")
    press(page, "Rename")
    assert student.minutes() == {"Orchard": 62, "(no project)": 73}
    for _ in range(3):
        press(page.locator("#answers"), "Undo")
    assert student.answers() == []


def test_a_subject_a_dragged_range_and_time_away_reach_the_timesheet_and_its_download(student, ui):
    page = ui(student.cli, f"day={DAY}")
    page.mouse.click(*place_of(page, NINE + 7200 + 15 * 60))
    answer(page.locator("#panel"), "Tides")
    assert student.answers()[0]["subjects"] == ["Tides essay.docx"]
    drag(page, NINE + 600, NINE + 1800)
    answer(page.locator("#panel"), "Orchard")
    press(page, "Enter time")
    for label, value in (("From", "14:00"), ("To", "15:30"), ("Note on that time", "=Lecture")):
        page.locator("#panel").get_by_label(label, exact=True).fill(value)
    answer(page.locator("#panel"), "tides")
    assert student.minutes() == {"Tides": 126, "Orchard": 20, "(no project)": 79}
    assert figure(page, "Entered") == "1 h 30 min"

    press(page, "Week", "link")
    press(page, "Timesheet", "link")
    page.get_by_label("Round to").select_option("15")
    settle(page).get_by_label("Only projects").check()
    assert [row[0] for row in cells(settle(page), "#sheet")] == ["2:15", "0:15", "2:30"]
    for name, form in (("CSV", "csv"), ("Markdown", "md")):
        with page.expect_download() as download:
            page.get_by_role("link", name=name).click()
        flags = (f"--week={DAY}", "--round=15", "--only-projects", "-f", form)
        assert download.value.path().read_text() == student.cli.ok("timesheet", *flags)


def test_a_subject_and_a_range_are_forgotten_after_their_dry_run(student, ui):
    page = ui(student.cli, f"day={DAY}")
    press(page.locator("#subjects"), "moon.pdf · Acrobat")
    for choice in ("Cancel", "Forget"):
        assert b"moon.pdf" in student.cli.store_bytes()
        press(page, "Forget it, on all days…")
        expect(page.locator("dialog")).to_contain_text("(16.0 minutes)")
        assert serious_faults(page) == []
        press(page.locator("dialog"), choice)
    press(page.locator("dialog"), "Close")
    assert b"moon.pdf" not in student.cli.store_bytes()
    assert "moon" not in page.locator("body").inner_text()
    assert (figure(page, "On screen"), figure(page, "Private")) == ("1 h 59 min", "16 min")
    drag(page, NINE + 600, NINE + 1800)
    press(page, "Forget it, on every device…")
    press(page.locator("dialog"), "Forget")
    assert student.cli.json("summary", f"--day={DAY}")["wall_minutes"] == 99


@pytest.mark.parametrize(("width", "scheme"), [(1280, "light"), (360, "dark")])
def test_an_accessibility_checker_finds_nothing_serious(student, ui, width, scheme):
    student.assign("Orchard", "--match=harvest")
    page = ui(student.cli, width=width, color_scheme=scheme)
    steps = [("Choose a range", "button"), ("Week", "link"), ("Yields.xlsx · Excel", "button")]
    for name, role in [*steps, ("Sort out projects", "link"), ("Timesheet", "link")]:
        page.get_by_role(role, name=name, exact=True).first.press("Enter")
        assert serious_faults(settle(page)) == [], name
        assert page.evaluate("document.documentElement.scrollWidth") <= width
