"""`qa run` against a stand-in on a free loopback port. It answers yes to everything, and is no model."""

import io
import json
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from dayfold.adapters.evaluation import endpoint
from dayfold.events.errors import DayfoldError

KEY = "stand-in-key-0123456789"


class StandIn(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        prompt, seen = body["messages"][0]["content"], self.server.seen
        seen.append((self.path, self.headers, prompt))
        mishap = self.server.mishaps.get(len(seen))
        if mishap == "hang":
            self.server.over.wait()
        if mishap in ("hang", "drop"):
            return
        answers = dict.fromkeys(re.findall(r"^(\w+-\d{8}-\d\d):", prompt, re.M), "Yes.")
        text = f"```json\n{json.dumps(answers)}\n```" if answers else f"SUMMARY {len(seen)} {KEY}"
        text = "I would rather not." if mishap == "prose" else text
        anthropic = self.path.endswith("/messages") and body["max_tokens"]
        reply = (
            {"content": [{"type": "text", "text": text}]}
            if anthropic
            else {"choices": [{"message": {"content": text}}]}
        )
        failed = isinstance(mishap, int)
        raw = json.dumps({"error": f"bad key {KEY}"} if failed else reply).encode()
        self.send_response(mishap if failed else 200)
        self.send_header("Location", "/elsewhere")
        self.send_header("Content-Length", str(len(raw)))
        self.end_headers()
        self.wfile.write(raw[:9] if mishap == "cut" else raw)

    def do_GET(self):
        self.server.seen.append((self.path, self.headers, ""))

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("DAYFOLD_QA_KEY", KEY)
    monkeypatch.setattr(endpoint, "PAUSES", (0, 0, 0))
    with ThreadingHTTPServer(("127.0.0.1", 0), StandIn) as server:
        server.seen, server.mishaps, server.over = [], {}, threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}/v1"
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.over.set()
        server.shutdown()


@pytest.fixture
def run(two_days, cli, folder, server):
    return lambda *more: cli("qa", "run", folder, "--url", server.url, "--model=stand-in", "-f", "json", *more)


@pytest.mark.parametrize(
    ("api", "path", "header", "value"),
    [
        ("openai", "/v1/chat/completions", "Authorization", f"Bearer {KEY}"),
        ("anthropic", "/v1/messages", "x-api-key", KEY),
    ],
)
def test_a_run_asks_each_prompt_once_and_keeps_the_key_to_itself(run, server, cli, folder, api, path, header, value):
    result = run("--yes", "--api", api)
    assert result.status == 0, result.err
    assert "will leave this machine" in result.err and f"{server.server_port}{path}" in result.err
    assert [(each[0], each[1][header]) for each in server.seen] == [(path, value)] * 10
    assert sum("<record>\nSUMMARY" in prompt for _, _, prompt in server.seen) == 2
    results = json.loads(result.out)["results"]
    assert [each["kinds"]["probe"]["default"]["pct"] for each in results] == [50] * 4
    assert cli.json("qa", "grade", folder, folder / "run-answers.jsonl")["results"] == results
    assert KEY not in result.out + result.err + "".join(each.read_text() for each in folder.rglob("*.*"))
    assert (run("--api", api).out, len(server.seen)) == (result.out, 10)
    assert "each model a folder" in run("--yes", "--model=another").err


def test_nothing_is_sent_without_an_address_and_consent(run, server, cli, folder, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    assert "--url" in cli.refused("qa", "run", folder, "--model=m", "--yes")
    for stdin in (io.StringIO("y\n"), Terminal("\n"), Terminal("no\n"), Terminal("")):
        monkeypatch.setattr("sys.stdin", stdin)
        result = run()
        assert (result.status, server.seen) == (2, [])
        assert "nothing was sent" in result.err
    monkeypatch.setattr("sys.stdin", Terminal("y\n"))
    assert (run("--only=frames").status, len(server.seen)) == (0, 2)


def test_passing_faults_are_tried_again(run, server):
    server.mishaps = {1: 429, 2: "hang", 3: 503, 5: "drop", 6: "cut"}
    result = run("--yes", "--only=frames", "--timeout=2")
    assert result.status == 0, result.err
    assert json.loads(result.out)["results"][0]["days"] == 2
    assert KEY not in result.err


def test_a_stopped_run_loses_no_answer(run, server, folder):
    server.mishaps = dict.fromkeys(range(4, 8), 500)
    assert run("--yes").status == 2
    assert "summary-20260507-01" in (folder / "run-answers.jsonl").read_text()
    with open(folder / "replies.jsonl", "a") as file:
        file.write('{"endpoint": "torn')
    assert (run("--yes").status, len(server.seen)) == (0, 7 + 7)
    assert (run("--yes").status, len(server.seen)) == (0, 7 + 7)


def test_an_overflowing_prompt_is_left_out_but_a_useless_reply_is_wrong(run, server):
    server.mishaps = {1: 400, 2: 413, 3: "prose"}
    result = run("--yes")
    report = json.loads(result.out)
    assert (result.status, report["unanswered_prompts"]) == (1, ["2026-05-07-raw", "2026-05-07-summary"])
    frames = report["results"][2]
    assert frames["days"] == 2 and "frames-20260507-01" in frames["unreadable"]


@pytest.mark.parametrize(("status", "cause"), [(401, "DAYFOLD_QA_KEY"), (302, "redirects"), (200, "did not answer as")])
def test_a_lasting_fault_stops_the_run_at_once(run, server, status, cause):
    server.mishaps = {1: status}
    result = run("--yes")
    assert (result.status, len(server.seen)) == (2, 1)
    assert cause in result.err and KEY not in result.err


def test_what_was_forgotten_after_an_export_is_not_sent(run, server, cli, folder):
    cli.ok("qa", "export", folder)
    cli.ok("forget", "--app=Chat")
    assert "have since changed" in run("--yes").err
    assert server.seen == []


def test_a_prompt_that_the_user_redacted_is_not_sent_whole(run, server, cli, folder):
    cli.ok("qa", "export", folder)
    prompt = folder / "prompts" / "2026-05-07-raw.txt"
    prompt.write_text(prompt.read_text().replace("notes", "..."))
    assert "was edited" in run("--yes").err
    assert server.seen == []


def test_an_unsafe_address_or_key_is_refused(server, monkeypatch):
    for url in (server.url.removeprefix("http://"), server.url.replace("//", f"//me:{KEY}@"), f"{server.url} x"):
        with pytest.raises(DayfoldError, match="--url") as caught:
            endpoint.Endpoint(url, None, "m", 1)
        assert KEY not in str(caught.value)
    # The stand-in plays a remote host.
    monkeypatch.setattr(endpoint, "is_loopback", lambda _: False)
    with pytest.raises(DayfoldError, match="use https"):
        endpoint.Endpoint(server.url, None, "m", 1)
    monkeypatch.setenv("DAYFOLD_QA_KEY", "two\nlines")
    with pytest.raises(DayfoldError, match="set it again"):
        endpoint.Endpoint(server.url, None, "m", 1)
