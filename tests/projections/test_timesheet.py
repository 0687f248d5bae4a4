"""Projects, work blocks and the timesheet's arithmetic, in memory."""

from datetime import UTC

import pytest
from captures import DAY, MIDNIGHT
from hypothesis import given, settings
from hypothesis import strategies as st

from dayfold.events.model import Events, Snapshot, View
from dayfold.events.time import MINUTE, SECOND, micros
from dayfold.events.urls.scrub import site_of
from dayfold.projections.fold.fold import fold
from dayfold.projections.fold.frames import Day, UnframedCounts
from dayfold.projections.ledger.assignments import Assignment, Assignments
from dayfold.projections.ledger.overlap import in_front
from dayfold.projections.ledger.rows import spans_of
from dayfold.projections.ledger.timesheet import TENTH, WorkDay, timesheet_of
from dayfold.projections.ledger.work_blocks import blocks_of, with_projects
from dayfold.projections.render.data import plain
from dayfold.projections.settings.categories import Categories
from dayfold.projections.settings.projects import NO_PROJECT, ProjectRule, Projects
from dayfold.projections.settings.settings import Settings
from dayfold.projections.subjects import Subject

SETTINGS = Settings()
START = micros(MIDNIGHT)


def page(title, url):
    return View("Firefox", f"{title} — Mozilla Firefox", site_of(url), url)


ORCHARD = View("Code", "main.py - orchard - Visual Studio Code")
TIDES = View("Code", "api.py - tides - Visual Studio Code")
AI = page("ChatGPT", "https://chatgpt.com/")
SEARCH = page("sort a list - Google Search", "https://www.google.com/search?q=sort+a+list")
DOCS = page("Sorting", "https://docs.python.org/3/howto/sorting.html")
LOCAL = page("Preview", "http://localhost:8000/")
SHELL = View("powershell.exe", "Windows PowerShell")
VIDEO = page("Cats - YouTube", "https://www.youtube.com/watch?v=dQw4w9WgXcQ")
MAIL = page("Inbox - Gmail", "https://mail.google.com/mail/u/0/")
UNKNOWN = View("java", "Coin counter")
AWAY = None


def frames_of(*monitors):
    """Each monitor is a list of (view, minutes), one after the other, as a recorder of intervals gives them."""
    snapshots = []
    for number, visits in enumerate(monitors):
        time = START
        for view, minutes in visits:
            until = time + round(minutes * 60) * SECOND
            if view:
                snapshots.append(Snapshot(time, len(snapshots) + 1, "", f"m{number}", view, until))
            time = until
    return fold("local", DAY, Events(sorted(snapshots, key=lambda each: (each.time, each.id))), SETTINGS).frames


def sheet_of(frames, corrections=(), step=TENTH):
    shown = in_front(spans_of(Day("local", DAY, frames, UnframedCounts())))
    shown = with_projects(shown, Assignments(corrections), SETTINGS.session_gap)
    return plain(
        timesheet_of(
            [WorkDay(DAY, shown, blocks_of(shown, SETTINGS.session_gap))], UTC, Categories([]), step=step, blocks=True
        )
    )


def rows(sheet):
    return {row["project"]: (row["measured_minutes"], row["inferred_minutes"]) for row in sheet["rows"]}


def spans(sheet):
    return [(each["project"], each["start"][11:16], each["end"][11:16]) for each in sheet["blocks"]]


def correction(project, start, end):
    return Assignment(f"i-{start}-{end}", project, START + start * MINUTE, START + end * MINUTE)


def test_the_spellings_of_a_project_are_one_under_the_first_met():
    projects = Projects()
    found = [projects.of("a", "", "t", Subject(project=name)) for name in ("Tide_Tables", "tide-tables", "tides", "")]
    assert found == ["Tide_Tables", "Tide_Tables", "tides", ""]


@pytest.mark.parametrize(
    ("app", "site", "title", "subject", "project"),
    [
        ("a", "", "", Subject(project="ORC"), "Orchard"),
        ("a", "", "", Subject(project="orchard"), "Orchard"),
        ("a", "", "", Subject(project="orchard_web"), "Orchard"),
        ("Figma.exe", "", "", Subject(project="tides"), "Orchard"),
        ("Code.exe", "", "", Subject(), "Tools"),
        ("a", "eu.trees.example", "", Subject(), "Orchard"),
        ("a", "", "", Subject(site_name="YouTube"), "Tools"),
        ("Code.exe", "", "Äpple harvest.xlsx", Subject(), "Orchard"),
        ("a", "streets.example", "harvest", Subject(project="tides"), "tides"),
    ],
)
def test_the_first_rule_that_matches_wins_over_what_was_found(app, site, title, subject, project):
    orchard = ProjectRule("Orchard", ("orc", "acme/orchard-web"), ("figma",), ("trees.example",), ("apple*harvest",))
    rules = [orchard, ProjectRule("Tools", apps=("VS Code",), sites=("youtube.com",))]
    assert Projects(rules).of(app, site, title, subject) == project


@pytest.mark.parametrize("tool", [AI, SEARCH, DOCS, LOCAL, SHELL, page("Orchard plan", "https://a.example/x")])
def test_a_tool_goes_to_the_project_only_between_two_of_its_stretches(tool):
    sheet = sheet_of(frames_of([(tool, 3), (ORCHARD, 10), (tool, 6), (ORCHARD, 10), (tool, 4)]))
    assert rows(sheet) == {"orchard": (20, 6), NO_PROJECT: (7, 0)}
    assert spans(sheet) == [("orchard", "00:03", "00:29")]


@pytest.mark.parametrize(
    "ending",
    [(VIDEO, 6.1), (TIDES, 1), (AWAY, 5.1), (MAIL, 10.1), (AI, 42)],
    ids=["fun", "other", "break", "mail", "long"],
)
def test_what_ends_a_block_leaves_the_time_around_it_in_no_project(ending):
    sheet = sheet_of(frames_of([(ORCHARD, 10), (AI, 2), ending, (SHELL, 2), (ORCHARD, 10)]))
    assert rows(sheet)["orchard"] == (20, 0)
    assert [each["project"] for each in sheet["blocks"]].count("orchard") == 2


@pytest.mark.parametrize("passing", [(VIDEO, 6), (TIDES, 0.5), (AWAY, 5), (MAIL, 10), (UNKNOWN, 7)])
def test_a_song_a_glance_a_short_pause_and_a_long_mail_neither_end_a_block_nor_join_it(passing):
    sheet = sheet_of(frames_of([(ORCHARD, 10), (AI, 2), passing, (SHELL, 2), (ORCHARD, 10)]))
    assert rows(sheet)["orchard"] == (20, 4)
    assert len(sheet["blocks"]) == 1


@pytest.mark.parametrize("between", [MAIL, UNKNOWN, View("WINWORD.EXE", "Notes.docx - Word"), View("rstudio", "")])
def test_up_to_ten_minutes_between_two_stretches_are_the_projects(between):
    assert rows(sheet_of(frames_of([(ORCHARD, 5), (between, 10), (ORCHARD, 5)]))) == {"orchard": (10, 10)}
    assert rows(sheet_of(frames_of([(ORCHARD, 5), (between, 11), (ORCHARD, 5)])))["orchard"] == (10, 0)
    assert rows(sheet_of(frames_of([(ORCHARD, 1), (between, 9), (ORCHARD, 1)])))["orchard"] == (2, 0)
    assert rows(sheet_of(frames_of([(ORCHARD, 5), (between, 2), (TIDES, 5)])))[NO_PROJECT] == (2, 0)


def test_two_glances_at_a_project_do_not_claim_the_time_between_them():
    assert rows(sheet_of(frames_of([(TIDES, 0.2), (AI, 20), (TIDES, 0.2)]))) == {"tides": (0.4, 0), NO_PROJECT: (20, 0)}


@pytest.mark.parametrize(("between", "confidence"), [(5, "high"), (20, "medium"), (21, "speculative")])
def test_a_block_is_as_sure_as_its_time_is_measured_and_cites_its_frames(between, confidence):
    frames = frames_of([(ORCHARD, 4), (AI, between), (ORCHARD, 6)])
    (block,) = sheet_of(frames)["blocks"]
    assert (block["confidence"], block["evidence"]) == (confidence, [frames[place].uid for place in (2, 0, 1)])


def test_of_two_monitors_the_title_that_came_up_last_has_the_moment():
    sheet = sheet_of(frames_of([(ORCHARD, 30)], [(AWAY, 10), (TIDES, 5), (AWAY, 10), (MAIL, 15)]))
    assert rows(sheet) == {"orchard": (20, 0), "tides": (5, 0), NO_PROJECT: (15, 0)}


def test_a_correction_wins_within_its_range_and_changes_nothing_outside():
    frames = frames_of([(ORCHARD, 10), (AI, 10), (ORCHARD, 10), (MAIL, 10)])
    sheet = sheet_of(frames, [correction("tides", 15, 35)])
    assert rows(sheet) == {"orchard": (10, 5), "tides": (0, 20), NO_PROJECT: (5, 0)}
    assert spans(sheet) == [("orchard", "00:00", "00:15"), ("tides", "00:15", "00:35")]
    assert rows(sheet_of(frames, [correction("orchard", 0, 40)])) == {"orchard": (20, 20)}
    later = sheet_of(frames, [correction("tides", 0, 40), correction("", 10, 20)])
    assert rows(later) == {"tides": (0, 30), NO_PROJECT: (10, 0)}
    assert spans(later) == [("tides", "00:00", "00:10"), ("tides", "00:20", "00:40")]


def test_rounding_keeps_the_days_total_where_rounding_each_row_would_lose_it():
    views = [View("Code", f"a.py - p{number} - Visual Studio Code") for number in range(4)]
    sheet = sheet_of(frames_of(list(zip(views, (22, 21, 20, 12), strict=True))), step=15 * MINUTE)
    assert [row["minutes"] for row in sheet["rows"]] == [30, 15, 15, 15]


VISITS = st.lists(
    st.tuples(
        st.sampled_from([ORCHARD, ORCHARD, TIDES, AI, SHELL, VIDEO, MAIL, UNKNOWN, AWAY]),
        st.one_of(st.integers(1, 40), st.integers(1, 700)).map(lambda seconds: seconds / 60),
    ),
    max_size=16,
)
CORRECTIONS = st.lists(
    st.tuples(st.sampled_from(["orchard", "billing", ""]), st.integers(0, 30), st.integers(1, 20)), max_size=3
)


@settings(max_examples=100)
@given(VISITS, VISITS, CORRECTIONS, st.sampled_from([TENTH, MINUTE, 6 * MINUTE, 15 * MINUTE]))
def test_rows_add_up_to_the_day_with_two_monitors_rounding_and_corrections(first, second, words, step):
    on_screen = set()
    for visits in (first, second):
        time = 0
        for view, minutes in visits:
            on_screen.update(range(time, time + round(minutes * 60)) if view else ())
            time += round(minutes * 60)
    frames, corrections = frames_of(first, second), [correction(name, at, at + length) for name, at, length in words]
    sheet, exact = sheet_of(frames, corrections, step), rows(sheet_of(frames, corrections))

    unit = step / MINUTE
    assert sum(map(sum, rows(sheet).values())) == pytest.approx(sheet["total_minutes"])
    assert abs(sheet["total_minutes"] - len(on_screen) / 60) <= unit / 2 + 1e-9
    for project, figures in rows(sheet).items():
        assert all(figure / unit == pytest.approx(round(figure / unit)) for figure in figures)
        assert abs(sum(figures) - sum(exact.get(project, ()))) < unit + 0.1
    word_on = {second: name for name, at, length in words for second in range(60 * at, 60 * (at + length))}
    billed = sum(word_on.get(second) == "billing" for second in on_screen) / 60
    assert exact.get("billing", (0, 0)) == pytest.approx((0, billed), abs=0.1)
