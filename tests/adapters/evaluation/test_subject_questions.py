"""What-questions are asked only where raw titles leave one answer, and their names are graded fairly."""

from datetime import UTC

import pytest

from dayfold.adapters.evaluation.answer_subjects import read_subject
from dayfold.adapters.evaluation.facts import Look, facts_of
from dayfold.adapters.evaluation.subject_questions import subject_questions
from dayfold.events.time import HOUR, MINUTE

CODE, CHROME = "Code.exe", "chrome.exe"


def questions(kind, *stays):
    """Each stay is (hour, minutes, app, title), with a URL if it has one."""
    looks = [
        Look(hour * HOUR + MINUTE, "desk", app, title, "".join(url), minutes * 60, False)
        for hour, minutes, app, title, *url in sorted(stays)
    ]
    return [each for each in subject_questions(facts_of("1970-01-01", looks, UTC, 0)) if each.kind == kind]


def answers(kind, *stays):
    return [each.truth[0] for each in questions(kind, *stays)]


@pytest.mark.parametrize(
    ("app", "titles", "name"),
    [
        (CODE, ["● main.py - orchard - Visual Studio Code", "main.py - orchard - Visual Studio Code"], "main.py"),
        ("pycharm64.exe", ["orchard – models.py [core]", "orchard – models.py"], "models.py"),
        ("Podgląd", ["old lease.pdf – Strona 4 z 12", "old lease.pdf – Strona 5 z 12"], "old lease.pdf"),
        ("notepad++.exe", [r"*C:\notes\todo.txt - Notepad++", r"C:\notes\todo.txt - Notepad++"], "todo.txt"),
        ("msedge.exe", ["map.pdf and 4 more pages - Microsoft Edge", "map.pdf - Microsoft Edge"], "map.pdf"),
    ],
)
def test_the_variants_of_a_file_add_up_and_a_page_about_a_file_is_none(app, titles, name):
    stays = [(9, 6, app, title) for title in titles]
    others = [(9, 8, "gedit", "notes.md - gedit"), (10, 50, CHROME, "Getting started with Node.js - Google Chrome")]
    assert answers("top_file", *stays, *others) == [name, "notes.md"]


def test_no_winner_is_named_where_the_lead_is_small_or_hangs_on_merging_two_projects():
    main = (9, 10, CODE, "main.py - orchard - Code")
    assert answers("top_file", main, (9, 9, CODE, "prune.py - orchard - Code")) == []
    readmes = [(9, 6, CODE, f"README.md - {project} - Code") for project in ("orchard", "cellar")]
    assert answers("top_file", main, *readmes) == []


@pytest.mark.parametrize(
    ("app", "title", "names"),
    [
        ("firefox.exe", "! {} - Acme - 2 new items - Slack — Mozilla Firefox", ["Kim", "design"]),
        ("Slack", "{} (DM) - Acme - Slack", ["Kim", "design"]),
        ("Discord", "@{} - Discord", ["Kim", "design"]),
        ("ms-teams.exe", "Czat | {} | Acme | kim@acme.example | Microsoft Teams", ["Kim", "design"]),
        ("ms-teams.exe", "Meeting with {} | Microsoft Teams", []),
        (CHROME, "{} on why we left Slack - Google Chrome", []),
    ],
)
def test_the_top_conversations(app, title, names):
    assert answers("top_conversation", (9, 9, app, title.format("Kim")), (9, 4, app, title.format("design"))) == names


def test_a_view_of_a_chat_app_is_no_conversation():
    stays = [(9, 9, "Slack", "Threads - Acme - Slack"), (9, 4, "Slack", "Kim - Acme - Slack")]
    assert answers("top_conversation", *stays) == []


def test_documents_are_asked_about_within_one_program():
    stays = [(9, 9, "EXCEL.EXE", "Budget - widok chroniony - Excel"), (9, 3, "WINWORD.EXE", "Letter - Word")]
    [question] = questions("top_document", *stays, (10, 40, CODE, "main.py - Code"))
    assert (question.text, question.truth[0]) == ("In Excel, which document was in front the longest?", "Budget")


def test_minutes_are_asked_only_of_a_name_that_other_titles_lack():
    stays = [(9, 20, CHROME, "(2) YouTube - Google Chrome"), (9, 20, CHROME, "Bike chains - YouTube - Google Chrome")]
    stays += [(10, 30, "rstudio.exe", "RStudio"), (10, 20, CHROME, "Nowa karta - Google Chrome")]
    [question] = questions("subject_minutes", *stays)
    assert (question.text, question.truth) == ('How many active minutes were spent on "Bike chains"?', 20)


def test_an_hour_is_asked_about_only_if_a_subject_clearly_leads_it():
    main = (CODE, "main.py - orchard - Code")
    stays = [(9, 30, *main), (9, 10, CHROME, "Tides - Chrome"), (10, 20, *main), (10, 19, CHROME, "Tides - Chrome")]
    [question] = questions("hour_subject", *stays, (11, 10, *main), (11, 40, "game.exe", ""))
    assert (question.text[:19], question.truth) == ("From 09:00 to 10:00", ("main.py",))


DAY = [
    (9, 30, CODE, "● main.py - orchard - Visual Studio Code"),
    (9, 9, CODE, "test_main.py - orchard - Visual Studio Code"),
    (10, 30, CHROME, "Fix the long tail by kim · Pull Request #12 · acme/api - Google Chrome"),
    (10, 5, CHROME, "Fix the long head by kim · Pull Request #13 · acme/api - Google Chrome"),
    (11, 30, "ms-teams.exe", "Chat | Ola Nowak | Acme | kim@acme.example | Microsoft Teams"),
    (11, 9, "ms-teams.exe", "Chat | Ola Lis | Microsoft Teams"),
    (12, 30, CHROME, "ChatGPT - Google Chrome", "https://chat.openai.com/c/1"),
    (13, 30, "Preview", "Budget plan.pdf – Page 1 of 9"),
    (13, 4, "Excel", "Budget - Excel"),
    (14, 30, CHROME, "Some Band - First Song - YouTube - Google Chrome"),
    (15, 30, CHROME, "Google Gemini - Google Chrome"),
    (14, 2, CHROME, "Some Band - Second Song - YouTube - Google Chrome"),
]


@pytest.mark.parametrize(
    ("hour", "right", "wrong"),
    [
        (
            9,
            'main.py|MAIN.PY.|VS Code, orchard: "main.py" 30m|src/main.py|`main.py`, ahead of test_main.py',
            "test_main.py|main|main.pyc|orchard|Visual Studio Code|main.py or prune.py|test_main.py, then main.py|"
            "not main.py|unknown|",
        ),
        (
            10,
            'Fix the long tail|#12 Fix the long tail|pull request "#12 Fix the long tail" 30m|Fix the long ta…',
            "Fix the long head|Fix the long|Fix the long nose|acme/api|Pull Request|#13 Fix the long head",
        ),
        (11, "Ola Nowak|the chat with Ola Nowak", "Ola Lis|Chat|Ola|Acme|Microsoft Teams"),
        (12, "ChatGPT|chat.openai.com|the ChatGPT page, 30 min", "Google Chrome|openai.com|free ChatGPT prompts"),
        (13, "Budget plan.pdf|Budget plan", "Budget|Preview|pdf"),
        (15, "Google Gemini|Gemini", "Google|Gemini horoscope"),
        (14, "Some Band - First Song|First Song", "Some Band - Second Song|Second Song|YouTube"),
    ],
)
def test_a_cleaned_name_is_right_and_a_near_miss_is_wrong(hour, right, wrong):
    # The other subjects share one late hour, which none of them leads.
    [question] = questions("hour_subject", *((hour if stay[0] == hour else 20, *stay[1:]) for stay in DAY))
    marks = {
        answer: read_subject(answer, question.truth, question.wrong, question.title) in question.truth
        for answer in f"{right}|{wrong}".split("|")
    }
    assert [answer for answer, is_right in marks.items() if is_right] == right.split("|")
