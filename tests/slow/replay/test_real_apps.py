"""Real apps: tasks are recorded with X input and mined, and each unedited plan is replayed on three rows.

What counts is what the app itself has stored afterwards.
"""

import csv
import json
from pathlib import Path

import pytest
import web_tasks as tasks
from browser import QUIET_FLAGS, chromium_path
from browser_user import recorded_user
from running import Cli, dayfold
from web_apps import python_app, todomvc

MEMBERS = [
    "name,email,team,paid,joined",
    "Zoë Ulm,zoe@club.test,Research,yes,2025-01-02",
    "Twin,AnnLeeds@club.test,Finance,no,2025-01-03",
    "Yan Vik,yan@club.test,Finance,no,2025-01-04",
]


class Recording:
    """The plans of a capture's routines, each known by the header of its template."""

    def __init__(self, folder, url, *recorded, firefox=False):
        self._folder = folder
        with recorded_user(folder, url, firefox=firefox) as user:
            tasks.perform(user, *recorded)
            # What a person does next shows where the last submit led.
            user.press("Escape")
            self.written = user.desk.everything_written()
        cli, self._plans = Cli(user.desk.capture, folder / "store.sqlite"), {}
        routines = cli.json("routines")["routines"]
        assert [each["occurrences"] for each in routines] == [4] * len(recorded), routines
        for routine in routines:
            plan, template = (self._folder / f"{routine['id']}.{kind}" for kind in ("json", "csv"))
            cli.ok("plan", routine["id"], "-o", plan, "--template", template)
            self._plans[template.read_text().strip()] = plan

    def replay(self, lines, *flags):
        assert lines[0] in self._plans, [plan.read_text() for plan in self._plans.values()]
        (rows := self._folder / "rows.csv").write_text("\n".join(lines))
        flags = ("--headless", "--allow=submit", "--timeout=20", *flags)
        result = dayfold("replay", self._plans[lines[0]], "--rows", rows, *flags)
        assert result.status in (0, 1), result.err
        return json.loads(result.out) | {"stderr": result.err, "plan": self._plans[lines[0]].read_text()}

    def saves_all(self, lines, *flags):
        told = self.replay(lines, *flags)
        assert (told["status"], told["rows_done"], told["rows_unconfirmed"]) == ("done", len(lines) - 1, 0), told

    def rejects_the_middle(self, lines, words, *flags):
        """`words` are part of the message."""
        told = self.replay(lines, "--keep-going", *flags)
        counts = [told.get(f"rows_{kind}") for kind in ("done", "unconfirmed", "rejected")]
        assert (told["status"], counts) == ("partial", [2, 0, 1]), told
        [_, rejected] = csv.reader(Path(told["rejected_file"]).read_text("utf-8-sig").splitlines())
        assert ",".join(rejected[:-1]) == lines[2]
        assert words in rejected[-1]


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


def test_a_released_plan_on_the_django_admin(club, tmp_path):
    """The plan is one that the first release wrote, for another port."""
    plan, rows = tmp_path / "plan.json", tmp_path / "rows.csv"
    released = Path(__file__).with_name("released_plan.json").read_text()
    plan.write_text(released.replace("127.0.0.1:8711", club.url.removeprefix("http://")))
    rows.write_text(
        "name,email,joined\nZoe,zoe@club.test,2025-01-02\nYan,yan@club.test,soon\nXia,x@club.test,2025-01-04"
    )

    def replay(*flags):
        result = dayfold("replay", plan, "--rows", rows, "--headless", "--allow=submit", "--include=7", *flags)
        assert result.status == 1, result.err
        return json.loads(result.out), result.err, [name for (name,) in club.rows("SELECT name FROM club_member")][6:]

    told, _, added = replay("--timeout=3", f"--url={club.url}/admin/club/member/1/change/")
    assert (told["reason"], told["steps_done"], added) == ("wrong_page", [], [])

    (club.folder / "renamed").touch()
    told, _, added = replay("--timeout=8")
    assert (told["reason"], told["step_failed"]["target"], told["acted"], added) == ("not_found", "Save", False, [])
    (club.folder / "renamed").rename(club.folder / "logged-out")
    told, said, added = replay("--timeout=3")
    assert ("login page" in said, told["steps_done"], added) == (True, [], [])
    (club.folder / "logged-out").unlink()

    told, said, added = replay("--timeout=20")
    assert (told["reason"], told["rows_done"], told["rows_unconfirmed"], added) == ("rejected", 1, 0, ["Zoe"])
    assert "Enter a valid date." in said
    rows.write_text(rows.read_text().replace("soon", "2025-01-03"))
    assert (
        dayfold("replay", plan, "--rows", rows, "--headless", "--allow=submit", "--include=7", *told["resume"])[0] == 0
    )
    assert club.rows("SELECT name FROM club_member WHERE id > 6") == [("Zoe",), ("Yan",), ("Xia",)]


def test_todomvc(tmp_path):
    from playwright.sync_api import sync_playwright

    profile = f"--profile={tmp_path / 'profile'}"
    with todomvc(tmp_path) as app:
        recording = Recording(tmp_path, f"{app.url}/react/", tasks.add_and_tick, tasks.rename_item)
        # The page shows what was typed, in the very rows that were clicked.
        assert [word for word in (b"ferns", b"hinges", b"parcel", b"ortiz") if word in recording.written] == []
        recording.saves_all(["what_needs_to_be_done", "buy milk powder", "buy milk", "fix <b> error"], profile)
        recording.saves_all(["text,value", "buy milk,buy cream"], profile)
        with sync_playwright() as playwright:
            options = {"executable_path": chromium_path(), "args": QUIET_FLAGS}
            page = playwright.chromium.launch_persistent_context(tmp_path / "profile", **options).new_page()
            page.goto(f"{app.url}/react/")
            items = page.evaluate("JSON.parse(localStorage['react-todos'])")
    assert [(item["title"], item["completed"]) for item in items] == [
        ("buy milk powder", True),
        ("buy cream", True),
        ("fix <b> error", True),
    ]


def test_flask_admin(tmp_path):
    with python_app("shop", tmp_path / "app") as app:
        recording = Recording(tmp_path, f"{app.url}/admin/", tasks.add_product, tasks.move_supplier)
        products = ["Elm,Hoe,3", "Birch,Rake,4", "Alder,Dibber,5"]
        recording.rejects_the_middle(["supplier,name,stock", *products], "Already exists.")
        saved = "SELECT s.name, p.name, stock FROM product p JOIN supplier s ON s.id = supplier_id WHERE p.id > 4"
        assert [",".join(map(str, row)) for row in app.rows(saved)] == products[::2]

        recording.saves_all(["row,city", "Elm,Oslo", "Birch,Riga"])
        moved = app.rows("SELECT name, city FROM supplier WHERE city IN ('Oslo', 'Riga') ORDER BY id")
        assert moved == [("Birch", "Riga"), ("Elm", "Oslo")]


def test_piccolo_admin(tmp_path):
    with python_app("films", tmp_path / "app") as app:
        recording = Recording(tmp_path, f"{app.url}/", tasks.add_film, tasks.rename_film)
        films = ["title,minutes,genre", "Juniper,101,Western", "Ember,102,Drama", "Kestrel,103,Comedy"]
        recording.rejects_the_middle(films, "UNIQUE constraint failed")
        saved = app.rows("SELECT title, minutes, genre FROM film WHERE id > 4")
        assert saved == [("Juniper", 101, "western"), ("Kestrel", 103, "comedy")]

        recording.rejects_the_middle(["number,title", "1,Larch", "2,Juniper", "3,Maple"], "UNIQUE constraint failed")
        assert app.rows("SELECT title FROM film WHERE id < 4 ORDER BY id") == [("Larch",), ("Fjord",), ("Maple",)]
