"""I Hate Money and Gitea, where a replay could write the wrong thing and call it done."""

from browser import QUIET_FLAGS, chromium_path
from desktop import desktop
from recorded_plans import Recording
from running import COMMAND, wait_until
from web_apps import gitea, python_app

from dayfold.adapters.replay.browser import keep_sessions
from dayfold.adapters.system.folders import replay_folder

WHAT = ("Apples", "Candles", "Nails", "Towels")


def add_bill(user, run):
    user.click("#new-bill", "#bill-form.show #what")
    user.fill("#what", WHAT[run])
    user.select("#payer", 1 + run % 2, 5)
    user.fill("#amount", str(21 + run))
    for person in [[2], [3], [2, 4], [2]][run]:
        user.click(f"#payed_for-{person}")
    user.click(".actions #submit", "#bill_table")


def edit_bill(user, run):
    user.click(f"a.edit[href$='/edit/{run + 1}']", "legend")
    user.fill("#amount", str(51 + run))
    user.click(".actions #submit", "#bill_table")


def log_in_to_bills(user):
    user.rest = 0.3
    user.fill("#password", "opensesame")
    user.press("Return", "#bill_table")


def log_in_with_the_command(folder, plan):
    # With a bus, Chromium would ask for a keyring.
    with desktop(folder, record=None, bus=False) as desk:
        process = desk.spawn(*COMMAND, "replay", str(plan), "--login")

        def title():
            return desk.run("xdotool", "getactivewindow", "getwindowname").stdout

        def try_to():
            # The page is used as a person would, so nothing says when it is ready.
            desk.xdotool("mousemove", 640, 740, "click", 1, "sleep", 1, "key", "ctrl+f", "sleep", 0.5)
            desk.xdotool("type", "Private code")
            desk.xdotool("key", "Escape", "sleep", 0.5, "key", "Tab", "key", "ctrl+a", "type", "opensesame\r")
            desk.xdotool("sleep", 3)
            return "- flat" in title()

        wait_until(lambda: "I Hate Money" in title())
        wait_until(try_to)
        desk.xdotool("key", "ctrl+w")
        assert process.wait(60) == 0


def test_i_hate_money(tmp_path, tmp_path_factory):
    with python_app("bills", tmp_path / "app") as app:
        recording = Recording(tmp_path, f"{app.url}/flat/", add_bill, edit_bill, first=log_in_to_bills)
        assert recording.names == ["Add a new bill, in I Hate Money", "Edit this bill, in I Hate Money"]
        edits = ["row,how_much", "Lamp,71", "Paint,72", "Seeds,73"]
        assert "--login" in recording.replay(edits, "--timeout=2")["why"]
        log_in_with_the_command(tmp_path_factory.mktemp("login"), recording.plan_of(edits[0]))

        recording.saves_all(edits)
        assert app.rows("SELECT id, amount FROM bill WHERE amount > 70") == [(4, 71), (5, 72), (6, 73)]
        bills = [
            "what,who_paid,how_much,bob,cyd,dee",
            "Tea,Ann,4,no,yes,no",
            "Jam,Dee,5,yes,no,yes",
            "Oil,Ann,6,no,no,no",
        ]
        recording.saves_all(bills)
        owed = "SELECT what, group_concat(person_id) FROM bill JOIN billowers ON bill_id = id WHERE id > 10 GROUP BY id"
        assert [(what, sorted(who[::2])) for what, who in app.rows(owed)] == [
            ("Tea", ["1", "3"]),
            ("Jam", ["1", "2", "4"]),
            ("Oil", ["1"]),
        ]


TITLES = ("Login loops", "Feed is stale", "Mail bounces", "Cart is slow", "Logo is blurred", "Tax is wrong", "Blocked")


def open_issue(user, run):
    user.click(".secondary-nav a[href$='/issues']", "#issue-list")
    user.click("a.issue-list-new", "#issue_title")
    user.fill("#issue_title", f"Order {WHAT[run]}")
    user.click(".issue-sidebar-combo:has([name=label_ids]) .dropdown", ".issue-sidebar-combo .menu.visible")
    user.click(f".issue-sidebar-combo .menu.visible a[data-value='{1 + run % 2}']")
    user.click(".issue-content-left .avatar")
    user.click("#new-issue .primary.button", "#status-button")


def close_issue(user, run):
    user.click(".secondary-nav a[href$='/issues']", "#issue-list")
    user.click(f"#issue-list a.issue-title[href$='/issues/{run + 1}']", "#status-button")
    user.fill("#comment-form textarea", f"Mended with {WHAT[run]}")
    user.click("#status-button", "#status-button[value=reopen]")


def log_in_to_gitea(user):
    user.rest = 0.3
    user.fill("#user_name", "boss")
    user.fill("#password", "opensesame")
    user.press("Return", "#issue-list")


def test_gitea(tmp_path):
    from playwright.sync_api import sync_playwright

    with gitea(tmp_path / "app") as (app, post):
        post("user/repos", name="shop")
        for name in ("bug", "docs", "urgent"):
            post("repos/boss/shop/labels", name=name, color="#00aabb")
        for title in TITLES:
            post("repos/boss/shop/issues", title=title)
        start = f"{app.url}/user/login?redirect_to=/boss/shop/issues"
        recording = Recording(tmp_path, start, open_issue, close_issue, first=log_in_to_gitea)
        post("repos/boss/shop/issues/7/dependencies", owner="boss", repo="shop", index=8)
        with sync_playwright() as playwright:
            options = {"executable_path": chromium_path(), "args": QUIET_FLAGS}
            context = playwright.chromium.launch_persistent_context(replay_folder("browser"), **options)
            page = context.new_page()
            page.goto(start)
            page.fill("#user_name", "boss")
            page.fill("#password", "opensesame")
            page.press("#password", "Enter")
            page.wait_for_selector("#issue-list")
            keep_sessions(context)
            context.close()

        recording.saves_all(["title,link", "Fix the roof,urgent", "Write the guide,docs"])
        labelled = (
            "SELECT i.name, l.name FROM issue i JOIN issue_label ON issue_id = i.id JOIN label l ON l.id = label_id"
        )
        assert app.rows(f"{labelled} WHERE i.id > 11") == [("Fix the roof", "urgent"), ("Write the guide", "docs")]

        rows = ["link,leave_a_comment", "Logo is blurred,Drawn anew", "Blocked,Not yet", "Tax is wrong,Rates updated"]
        told = recording.replay(rows, "--keep-going")
        assert (told["rows_done"], told["rows_unconfirmed"], [each["row"] for each in told["in_doubt"]]) == (2, 0, [2])
        comments = "SELECT name, is_closed FROM comment c JOIN issue i ON i.id = issue_id WHERE type = 0 AND i.id > 4"
        assert app.rows(comments) == [("Logo is blurred", 1), ("Blocked", 0), ("Tax is wrong", 1)]
