"""The Django admin. What counts is what its own database holds afterwards."""

import pytest
import web_tasks as tasks
from recorded_plans import Recording
from web_apps import python_app

MEMBERS = [
    "name,email,team,paid,joined",
    "Zoë Ulm,zoe@club.test,Research,yes,2025-01-02",
    "Twin,AnnLeeds@club.test,Finance,no,2025-01-03",
    "Yan Vik,yan@club.test,Finance,no,2025-01-04",
]


def adds_members(recording, app):
    recording.rejects_the_middle(MEMBERS, "Member with this Email already exists.")
    assert app.rows("SELECT name, email, team, paid, joined FROM club_member WHERE joined > '2025-01-01'") == [
        ("Zoë Ulm", "zoe@club.test", "Research", 1, "2025-01-02"),
        ("Yan Vik", "yan@club.test", "Finance", 0, "2025-01-04"),
    ]


def changes_phones(recording, app):
    recording.saves_all(["link,phone", "Ann Lee,555-7001", "Ed Fox,555-7003"])
    changed = app.rows("SELECT name, phone FROM club_member WHERE phone LIKE '555-7%'")
    assert changed == [("Ann Lee", "555-7001"), ("Ed Fox", "555-7003")]


@pytest.fixture
def club(tmp_path):
    with python_app("club", tmp_path / "app") as app:
        yield app


def test_django_admin_by_mouse(club, tmp_path):
    recording = Recording(
        tmp_path, f"{club.url}/admin/auth/group/", tasks.add_member, tasks.change_phone, tasks.add_expense
    )
    adds_members(recording, club)
    changes_phones(recording, club)

    for name, text in (("taxi.txt", "12"), ("empty.txt", ""), ("atlas.txt", "30")):
        (tmp_path / name).write_text(text)
    expenses = ["Taxi,Ann Lee,Travel,taxi.txt", "Soup,Bo Park,Food,empty.txt", "Atlas,Ed Fox,Books,atlas.txt"]
    recording.rejects_the_middle(["title,payer,kind,receipt", *expenses], "file is empty", "--allow=upload")
    saved = "SELECT title, name, kind, receipt FROM club_expense e JOIN club_member m ON m.id = payer_id WHERE e.id > 4"
    assert [",".join(row) for row in club.rows(saved)] == expenses[::2]
    assert (club.folder / "media/atlas.txt").read_text() == "30"


def test_django_admin_by_keyboard(club, tmp_path):
    recording = Recording(tmp_path, f"{club.url}/admin/auth/group/", tasks.add_member_by_keys, tasks.delete_member)
    adds_members(recording, club)

    before = set(club.rows("SELECT name FROM club_member"))
    recording.saves_all(["link", "Ed Fox", "Yan Vik"], "--allow=delete")
    assert before - set(club.rows("SELECT name FROM club_member")) == {("Ed Fox",), ("Yan Vik",)}


def test_django_admin_recorded_in_firefox(club, tmp_path):
    recording = Recording(tmp_path, f"{club.url}/admin/auth/group/", tasks.add_member, tasks.change_phone, firefox=True)
    assert b"research" in recording.written
    adds_members(recording, club)
    changes_phones(recording, club)
