"""TodoMVC, Flask-Admin and Piccolo Admin. What counts is what each has stored afterwards."""

import web_tasks as tasks
from browser import QUIET_FLAGS, chromium_path
from recorded_plans import Recording
from web_apps import python_app, todomvc


def test_todomvc(tmp_path):
    from playwright.sync_api import sync_playwright

    profile = f"--profile={tmp_path / 'profile'}"
    with todomvc(tmp_path) as app:
        recording = Recording(tmp_path, f"{app.url}/react/", tasks.add_and_tick, tasks.rename_item)
        # The page shows what was typed, in the very rows that were clicked.
        assert [word for word in (b"ferns", b"hinges", b"parcel", b"ortiz") if word in recording.written] == []
        recording.saves_all(
            ["what_needs_to_be_done,ticked", "sort mail today,", "sort mail,yes", "fix <b> error,no"], profile
        )
        recording.saves_all(["text,value", "sort mail,sort socks"], profile)
        with sync_playwright() as playwright:
            options = {"executable_path": chromium_path(), "args": QUIET_FLAGS}
            page = playwright.chromium.launch_persistent_context(tmp_path / "profile", **options).new_page()
            page.goto(f"{app.url}/react/")
            items = page.evaluate("JSON.parse(localStorage['react-todos'])")
    assert [(item["title"], item["completed"]) for item in items] == [
        ("sort mail today", True),
        ("sort socks", True),
        ("fix <b> error", False),
    ]


def test_flask_admin(tmp_path):
    with python_app("shop", tmp_path / "app") as app:
        recording = Recording(tmp_path, f"{app.url}/admin/", tasks.add_product, tasks.move_supplier)
        assert recording.names[0] == "Create Product, in Shop"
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
