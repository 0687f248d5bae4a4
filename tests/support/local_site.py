"""A local site of made-up pages, and replays of short plans on it."""

import contextlib
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl

from dayfold.adapters.replay.handover import outcome
from dayfold.adapters.replay.rows import Row
from dayfold.adapters.replay.runner import Runner
from dayfold.adapters.replay.script import Choices, Script
from dayfold.projections.routines.plans.plan import load_plan

_COMMON = """<!doctype html><meta charset=utf-8><script>
function note(what) { const call = new XMLHttpRequest; call.open("GET", "/note?" + what, false); call.send() }
</script>"""


class Site:
    """A local server. `note(text)` in a page tells it.

    A page is HTML, a status, a status with HTML or with where it redirects to, or a function that gives one.
    """

    def __init__(self):
        self.pages = {"/done": "<title>Thanks</title><h1>Thanks</h1>"}
        self.posts, self.notes, self.visits = [], [], []
        self.port = 0

    @property
    def host(self):
        return f"127.0.0.1:{self.port}"

    @property
    def other_host(self):
        """The same server, as a browser sees another site."""
        return f"localhost:{self.port}"

    def answer(self, method, target, body):
        path, _, query = target.partition("?")
        if path == "/note":
            self.notes.append(query)
            return 200, ""
        self.visits.append(target)
        if method == "POST":
            self.posts.append(dict(parse_qsl(body)))
        page = self.pages.get(path, 404)
        page = page() if callable(page) else page
        if isinstance(page, tuple):
            return page
        return (page, "Sorry") if isinstance(page, int) else (200, _COMMON + page)

    def plan(self, *steps, start="/form", slots=()):
        """A step is (op, role, target, slot), perhaps with a dict of more fields; its `url` is the guard."""
        built, names = [], list(slots)
        for step in steps:
            more = dict(step[-1]) if isinstance(step[-1], dict) else {}
            op, role, target, slot = [*(each for each in step if isinstance(each, str)), ""][:4]
            url = more.pop("url", "/form")
            guards = {"element": target, "role": role, "app": "Google Chrome"}
            guards |= {"url": self.host + url if url.startswith("/") else url} | more.pop("guards", {})
            built.append({"op": op, "role": role, "target": target, "slot": slot, "guards": guards} | more)
            names += [slot] if slot and slot not in names else []
        return {
            "version": 1,
            "start_url": f"http://{self.host}{start}" if start.startswith("/") else start,
            "slots": [{"name": name, "kind": "text"} for name in names],
            "steps": built,
        }


@contextlib.contextmanager
def local_site():
    site = Site()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            body = self.rfile.read(int(self.headers["Content-Length"] or 0)).decode()
            status, text = site.answer(self.command, self.path, body)
            with contextlib.suppress(ConnectionError):
                self.send_response(status)
                self.send_header("Content-Type", "text/html; charset=utf-8")
                if status == 303:
                    self.send_header("Location", text)
                self.send_header("Cache-Control", "no-store")
                self.end_headers()
                self.wfile.write(text.encode())

        do_POST = do_GET

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        site.port = server.server_port
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield site
        server.shutdown()


def replay_in(browser, plan, values=None, *, allow="", misses=None, **choices):
    """`misses` is the step and reason expected of a wait that runs out. Only that wait is cut short."""
    script = Script(load_plan(json.dumps(plan)), Choices(allow=frozenset(allow.split()), **choices))
    runs = script.runs([Row(values or {})])
    assert not script.missing_permission(runs)
    with browser.new_context() as context:
        runner = Runner(context, script, 60, lambda: False)
        if misses:
            perform = runner._perform

            def impatient(action, progress):
                if action.number == misses[0]:
                    runner._tabs.current.wait_for_load_state()
                    runner._tabs.timeout = 0.3
                perform(action, progress)

            runner._perform = impatient
        result = outcome(script, runs, [runner.run(runs[0])])
    if misses:
        assert stopped(result) == misses, result
    return result


def stopped(result):
    return (result["step_failed"]["step"], result["reason"]) if result["status"] == "stopped" else None
