"""What must not be written, and rows of which nobody knows whether they were."""

import json
import subprocess
import threading

import pytest
from browser import chromium_path
from local_site import stopped
from running import COMMAND, dayfold, wait_until

FORM = """<form method=post action=/done><label>Name <input name=name></label>
<label><input type=checkbox name=paid> Paid</label><button>Send</button></form>"""
STEPS = [("type", "textbox", "Name", "name"), ("click", "button", "Send")]
LOGIN = "<form><input name=user><input type=password></form>"


@pytest.fixture
def run(site, saved):
    """Replays rows with the command, and gives its result, or its refusal."""
    chromium_path()

    def run(plan, rows, *flags):
        files = saved(plan), "--rows", saved(rows, "rows.csv")
        result = dayfold("replay", *files, "--headless", "--allow=send,submit", "--timeout=20", *flags)
        return result.err if result.status == 2 else json.loads(result.out)

    return run


def names(site):
    return [each["name"] for each in site.posts]


def test_an_unused_column_is_in_the_result_and_stops_the_run_if_the_form_has_it(site, run):
    site.pages["/form"] = f"<button onclick='d.show()'>New</button><dialog id=d>{FORM}</dialog>"
    plan = site.plan(("click", "button", "New"), *STEPS)
    assert run(plan, "name,PAID\nAnn,yes", "--dry-run")["unused_columns"] == ["PAID"]
    told = run(plan, "name,PAID\nAnn,yes")
    assert (stopped(told), told["steps_done"], site.posts) == ((1, "unused_column"), [], [])
    told = run(plan, "name,paid,remark\nAnn,,urgent")
    assert (told["status"], told["unused_columns"]) == ("done", ["paid", "remark"])
    assert run(plan, "name,paid\nBo,yes", "--force")["rows_done"] == 1


def test_two_rows_do_not_write_to_one_record_unless_forced(site, run):
    cells = [("1 May", "Rent"), ("1 May", "Soap"), ("2 May", "Soap")]
    rows = "".join(f"<tr><td>{a}<td>{b}<td><a href=/edit/{n}>Edit</a>" for n, (a, b) in enumerate(cells))
    site.pages |= {"/form": f"<table>{rows}</table>"} | {f"/edit/{n}": FORM for n in range(3)}

    def plan(row):
        steps = [(*each, {"url": "/edit/{id}"}) for each in STEPS]
        return site.plan(("click", "link", "Edit", {"context": {"row": row}}), *steps, slots=["row"] * ("{" in row))

    assert "rows 1 and 2 would write to the same record" in run(plan("Rent"), "name\nAnn\nBo")
    assert "rows 1 and 3" in run(plan("{row}"), "row,name\nRent,Ann\n2 May,Bo\nrent,Cy", "--dry-run")["refused"]
    assert not site.visits
    told = run(plan("{row}"), "row,name\n1 May | Soap,Ann\nRent,Bo\n1 May | Rent,Cy")
    assert (stopped(told), told["rows_done"], names(site)) == ((2, "same_record"), 2, ["Ann", "Bo"])
    assert [each for each in site.visits if "edit" in each] == ["/edit/1", "/edit/0", "/edit/0"]
    assert run(plan("Rent"), "name\nAnn\nBo", "--force")["rows_done"] == 2


@pytest.mark.parametrize("answer", [(303, "/login"), (400, "<p role=alert>Cannot close it"), 500])
def test_a_row_in_doubt_is_named_and_is_neither_skipped_nor_sent_again_unasked(site, run, answer):
    done = site.pages["/done"]
    site.pages |= {"/form": FORM, "/login": LOGIN, "/done": lambda: answer if len(site.posts) == 2 else done}
    plan, rows = site.plan(*STEPS), "name\nAnn\nBo\nCy"
    told = run(plan, rows)
    [doubt] = told["in_doubt"]
    assert (told["rows_done"], told["rows_left"], doubt["row"], told["resume"][:2]) == (1, 1, 2, ["--from-row", "3"])
    for flags in (told["resume"], ["--from-row=2"]):
        later = run(plan, rows if flags == told["resume"] else "name\nAnn\nBo", *flags)
        assert (later["status"], [each["row"] for each in later["in_doubt"]]) == ("partial", [2])
    assert names(site) == ["Ann", "Bo", "Cy"]
    flags = doubt["if_saved" if answer == 500 else "if_not_saved"]
    assert (run(plan, rows, *flags)["status"], names(site)[3:]) == ("done", [] if answer == 500 else ["Bo"])
    assert "not in doubt" in run(plan, rows, "--resend=2")


def test_a_replay_that_is_killed_while_it_sends_leaves_its_row_in_doubt(site, saved, run):
    answered = threading.Event()
    site.pages |= {"/form": FORM, "/done": lambda: answered.wait(60) and "Thanks"}
    files = [str(saved(site.plan(*STEPS))), "--rows", str(saved("name\nAnn", "rows.csv"))]
    with subprocess.Popen([*COMMAND, "replay", *files, "--headless", "--allow=send"]) as process:
        wait_until(lambda: site.posts)
        process.kill()
    answered.set()
    assert (run(site.plan(*STEPS), "name\nAnn")["rows_in_doubt"], len(site.posts)) == (1, 1)


def test_advice_does_not_name_the_address_that_has_just_failed(site, replay):
    site.pages |= {"/form": FORM, "/next": "Nothing here"}
    plan = site.plan(*STEPS, ("click", "button", "Close", {"url": "/next"}))
    told = replay(plan, from_step=3, url=f"http://{site.host}/next", misses=(3, "not_found"))
    assert told["resume"] == ["--from-step", "3"]


MEDDLING = """<script>
customElements.define("x-query", class extends HTMLElement { get matches() { return [] } closest = 1 });
Element.prototype.checkVisibility = Element.prototype.getBoundingClientRect = () => { throw new Error("mine") };
document.createTreeWalker = null; String.prototype.trim = () => 5;
</script><x-query>text</x-query><form><input type=hidden name=matches><input type=hidden name=parentElement>a</form>"""


def test_a_pages_scripts_and_names_do_not_disturb_ours(site, replay):
    site.pages |= {"/form": FORM + MEDDLING, "/done": f"<p class=success-message>Saved</p>{MEDDLING}"}
    told = replay(site.plan(*STEPS), {"name": "Ann"}, allow="send")
    assert (told["status"], told["rows_unconfirmed"], names(site)) == ("done", 0, ["Ann"])


def test_an_error_of_our_own_is_not_blamed_on_the_page(site, replay, monkeypatch):
    monkeypatch.setattr("dayfold.adapters.replay.signs._SIGNS", "() => document.title ? null.fault : {}")
    site.pages["/form"] = FORM
    told = replay(site.plan(*STEPS), {"name": "Ann"}, allow="send")
    assert (stopped(told), told["rows_in_doubt"], "Dayfold's own" in told["why"]) == ((2, "internal_error"), 1, True)


def test_a_page_named_new_is_not_the_record_that_a_plan_expects(site, replay):
    site.pages |= {"/bills/new": FORM.replace("/done", "/bills/7"), "/bills/7": "Here it is"}
    steps = [
        (*STEPS[0], {"url": "/bills/new"}),
        (*STEPS[1], {"url": "/bills/new", "expect": {"url": f"{site.host}/bills/{{id}}"}}),
    ]
    assert replay(site.plan(*steps, start="/bills/new"), {"name": "Ann"}, allow="send")["rows_unconfirmed"] == 0
