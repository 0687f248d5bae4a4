"""The command, with a browser that it launches and one that it attaches to."""

import json
import os
import signal
import subprocess
import threading
from urllib.request import ProxyHandler, build_opener

import pytest
from browser import QUIET_FLAGS, chromium_path
from running import COMMAND, dayfold, wait_until

FORM = """<form method=post action=/done><label>Name <input name=name></label>
<label>Code <input name=code></label><button>Send</button></form>"""
STEPS = [("type", "textbox", "Name", "name"), ("type", "textbox", "Code", "code"), ("click", "button", "Send")]
CLOSE = ("click", "button", "Close", {"url": "/done"})
BUTTON = "<button onclick=\"note('closed')\">Close</button>"
ROWS = "name,code\nLovelace,007\nHopper,008\nNoether,009\n"
POSTS = [{"name": "Lovelace", "code": "007"}, {"name": "Hopper", "code": "008"}, {"name": "Noether", "code": "009"}]


@pytest.fixture
def port(tmp_path):
    """The debugging port of a Chromium that stands for the user's."""
    flags = ["--headless", "--no-sandbox", "--remote-debugging-port=0", f"--user-data-dir={tmp_path / 'own'}"]
    command = [chromium_path(), *QUIET_FLAGS, *flags, "about:blank"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, start_new_session=True) as process:
        try:
            announced = tmp_path / "own/DevToolsActivePort"
            yield wait_until(lambda: announced.exists() and announced.read_text().rpartition("\n")[0])
        finally:
            os.killpg(process.pid, signal.SIGKILL)


def replay(*arguments):
    result = dayfold("replay", *arguments, "--allow=send", "--timeout=60")
    assert result.status in (0, 1), result.err
    told = json.loads(result.out)
    assert result.status == (told["status"] == "stopped")
    return told


def test_rows_resume_in_a_new_browser_with_its_login_and_no_second_submit(site, saved, tmp_path):
    chromium_path()
    remember = "<script>note(localStorage.login); localStorage.login = 'kept'</script>"
    site.pages |= {"/form": FORM + remember, "/done": lambda: BUTTON * (2 if len(site.posts) == 2 else 1)}
    command = [saved(site.plan(*STEPS, CLOSE)), "--rows", saved(ROWS, "rows.csv"), "--headless"]
    command.append(f"--profile={tmp_path / 'profile'}")
    told = replay(*command)
    close = {"step": 4, "op": "click", "target": "Close", "role": "button", "url": f"{site.host}/done"}
    assert told == {
        "version": 1,
        "status": "stopped",
        "rows_done": 1,
        "rows_left": 1,
        "rows_unconfirmed": 0,
        "row": 2,
        "line": 3,
        "steps_done": [1, 2, 3],
        "skipped": [],
        "step_failed": close,
        "reason": "ambiguous",
        "why": "2 visible elements have this role and name",
        "acted": False,
        "page": f"{site.host}/done",
        "address": f"http://{site.host}/done",
        "controls": [{"control": number, "role": "button", "name": "Close"} for number in (1, 2)],
        "steps_left": [close],
        "resume": ["--from-row", "2", "--from-step", "4", "--url", f"http://{site.host}/done"],
    }
    site.pages["/done"] = BUTTON
    assert replay(*command, *told["resume"])["rows_done"] == 2
    assert site.posts == POSTS
    assert site.notes == ["undefined", "closed", "kept", "closed", "kept", "closed"]


def test_an_attached_browser_stays_open_and_resumes_in_the_same_tab(site, saved, port):
    site.pages["/form"] = FORM.replace("name=code", "name=code type=number")
    command = [saved(site.plan(*STEPS)), f"--attach={port}"]
    first, second = (replay(*command, f"--slot=name={name}", "--slot=code=x") for name in ("Lovelace", "Hopper"))
    assert (first["reason"], first["resume"][:3]) == ("bad_value", ["--from-step", "2", "--tab"])
    assert second["resume"][3] in replay(*command, "--slot=code=007", "--from-step=2")["why"]
    assert replay(*command, "--slot=code=007", *first["resume"])["steps_done"] == [2, 3]
    assert site.posts == POSTS[:1]
    with build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{port}/json") as answer:
        tabs = sorted(tab["url"] for tab in json.load(answer) if tab["type"] == "page")
    assert tabs == ["about:blank", f"http://{site.host}/done", f"http://{site.host}/form"]


def test_an_interruption_waits_for_the_answer_and_hands_over(site, saved):
    chromium_path()
    release = threading.Event()
    script = "fetch('/slow', {method: 'POST', body: new URLSearchParams(new FormData(this))}); return false"
    site.pages["/form"] = FORM.replace("<form", f'<form onsubmit="{script}"')
    site.pages["/slow"] = lambda: "" if release.wait(60) else 500
    flags = [saved(site.plan(*STEPS)), "--rows", saved(ROWS, "rows.csv"), "--allow=send", "--timeout=60", "--headless"]
    with subprocess.Popen([*COMMAND, "replay", *flags], stdout=subprocess.PIPE, start_new_session=True) as process:
        try:
            wait_until(lambda: site.posts)
            os.killpg(process.pid, signal.SIGINT)
        finally:
            release.set()
        told = json.loads(process.communicate(timeout=120)[0])
    assert (process.returncode, told["reason"], site.posts) == (1, "interrupted", POSTS[:1])
    assert told["resume"] == ["--from-row", "2", "--from-step", "1"]


def test_a_port_that_is_no_browser_is_a_mistake_with_a_cure(site, saved):
    result = dayfold("replay", saved(site.plan(CLOSE)), f"--attach={site.port}")
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert "--remote-debugging-port" in result.err


def test_a_rejected_row_is_set_aside_and_can_be_fed_back(site, saved, tmp_path):
    chromium_path()
    refusal = FORM.replace("<button>", "<p class=error>=Code 008 is taken</p><button>")
    answers = {"007": "<p role=status>Saved</p>", "008": refusal, "009": "<p>Next"}
    site.pages |= {"/form": FORM, "/done": lambda: answers[site.posts[-1]["code"]]}
    flags = [saved(site.plan(*STEPS)), "--allow=send", "--timeout=60", "--headless", "--keep-going"]
    result = dayfold("replay", *flags, "--rows", saved(ROWS.replace("Hopper", "=Hopper"), "rows.csv"))
    told, rejected = json.loads(result.out), tmp_path / "rows.rejected.csv"
    counts = [told[f"rows_{kind}"] for kind in ("done", "unconfirmed", "rejected", "left")]
    assert (result.status, told["status"], counts, told["rejected_file"]) == (1, "partial", [2, 1, 1, 0], str(rejected))
    assert told["rejected"][0]["seen"] == "=Code {code} is taken"
    why = "step 3 (click 'Send'): the row was not saved, as the page reports an error: =Code 008 is taken"
    doubt = "the page shows no sign of success or failure"
    assert result.err.splitlines()[:3] == [
        "dayfold: row 1 of 3 is done",
        f"dayfold: row 2 of 3 is rejected at {why}",
        f"dayfold: row 3 of 3 is done but unconfirmed: {doubt}; check it in the app",
    ]
    assert rejected.read_text("utf-8-sig") == f'name,code,dayfold_error\n"=""=Hopper""",008,"{why}"\n'
    assert rejected.stat().st_mode & 0o777 == 0o600
    again = dayfold("replay", *flags, "--rows", rejected, "--dry-run")
    assert ([run["values"] for run in json.loads(again.out)["runs"]], again.err) == (
        [{"name": "=Hopper", "code": "008"}],
        "",
    )
