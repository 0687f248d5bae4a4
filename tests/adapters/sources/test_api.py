"""screenpipe's HTTP API, on a stand-in."""

import threading
from contextlib import closing

import pytest
from captures import NINE
from running import Cli
from screenpipe_api import StandIn, objection, run_sql

from dayfold.adapters.sources.detect import DetectedSource
from dayfold.adapters.sources.screenpipe import api as client
from dayfold.adapters.system import http
from dayfold.events.source import Reading

KEY = "sp-4f9c1e77"


@pytest.fixture(autouse=True)
def prompt_retries(monkeypatch):
    monkeypatch.setattr(client, "RETRY_SECONDS", (0, 0, 0))


@pytest.fixture
def api(capture):
    capture.stay(NINE, 70)
    with closing(StandIn(capture.path)) as api:
        yield api


@pytest.fixture
def remote(api, tmp_path):
    return Cli(api.url, tmp_path / "remote.sqlite")


def test_the_stand_in_is_as_strict_and_as_lossy_as_the_server(capture):
    assert objection("SELECT 1")
    assert objection("SELECT 1 LIMIT 10001")
    capture.sql("INSERT INTO ui_events(app_name, window_title) VALUES (CAST(x'41ff' AS TEXT), x'41')")
    query = "SELECT click_count, element_name, timestamp, app_name, window_title FROM ui_events LIMIT 1"
    assert list(run_sql(capture.path, query)[0].values()) == [0, "", None, "", None]


def test_values_that_the_server_would_mangle_arrive_as_the_file_has_them(capture, remote, cli):
    row = capture.snapshot(NINE + 70, "Viewer", focused=None)
    capture.sql("UPDATE frames SET window_name = CAST(x'41ff0042' AS TEXT) WHERE id = ?", row)
    capture.snapshot(NINE + 100, "Viewer", b"as a blob")
    capture.event(NINE + 71, "click", click_count=None)
    capture.element(row, "Save", (100, 100, 80, 30))
    capture.click(NINE + 72, x=120, y=110)
    capture.type(NINE + 73, "héllo")
    document = remote.day()
    assert document == cli.day()
    assert document["frames"][1]["windows"] == ["A\ufffd B", "as a blob"]
    assert document["frames"][1]["input"] == {"keys": 5, "clicks": 2}
    steps = remote.ok("steps", f"--frame={document['frames'][1]['uid']}", "--include-text")
    assert "Save" in steps
    assert "héllo" in steps


def test_simulated_days_are_paged_through_and_equal_the_files(corpus, simulated, tmp_path):
    with closing(StandIn(corpus[0])) as api:
        assert Cli(api.url, tmp_path / "remote.sqlite").day() == simulated.day()
        assert sum("FROM frames WHERE id >" in query and "ORDER BY id" in query for query in api.queries) > 1


def test_a_store_moves_between_the_file_and_the_api(capture, api, cli):
    cli.ok("sync")
    capture.stay(NINE + 70, 60)
    assert Cli(api.url, cli.store).day() == cli.fresh().day()
    assert cli.json("verify")["passed"]


def test_the_key_is_sent_and_never_shown_or_kept(api, remote, monkeypatch):
    api.key = KEY
    assert "wants an API key; set SCREENPIPE_API_KEY" in remote.refused("sync")
    monkeypatch.setenv("SCREENPIPE_API_KEY", f"{KEY}\n")
    assert remote.day()["frames"][0]["duration_min"] == 1.0
    api.faults.append(lambda handler: handler.reply(500, {"error": handler.headers["Authorization"]}))
    said = remote.refused("sync")
    api.key = "rotated"
    said += remote.refused("sync")
    assert "refused a query" in said
    assert "refused the key" in said
    assert KEY not in said + remote.ok("status") + remote("doctor").out
    assert KEY.encode() not in remote.store_bytes()


def test_a_key_that_cannot_be_a_header_is_refused_unseen(remote, monkeypatch):
    monkeypatch.setenv("SCREENPIPE_API_KEY", f"{KEY}\nsecond line")
    assert KEY not in remote.refused("sync")


def test_a_key_in_the_url_is_refused_unseen(api, tmp_path):
    for url in (f"{api.url}/?key={KEY}", api.url.replace("//", f"//me:{KEY}@")):
        assert KEY not in Cli(url, tmp_path / "remote.sqlite").refused("sync")
    assert not api.queries


def test_the_key_goes_in_the_clear_only_to_this_machine(api, remote, monkeypatch):
    assert [http.is_loopback(host) for host in ("127.0.0.1", "::1", "localhost", "desk")] == [True] * 3 + [False]
    monkeypatch.setenv("SCREENPIPE_API_KEY", KEY)
    monkeypatch.setattr(http, "is_loopback", lambda host: False)
    assert "unencrypted" in remote.refused("sync")
    assert not api.queries


def test_passing_faults_are_retried(api, remote, cli):
    for fault in (
        lambda handler: None,
        lambda handler: handler.reply(503, b""),
        lambda handler: handler.reply(500, {"error": "database is locked"}),
        lambda handler: handler.reply(200, b"[{", {"Content-Length": 99}),
    ):
        api.faults += [fault, None]
    remote.ok("sync")
    assert not api.faults
    assert remote.day() == cli.day()


def test_a_server_that_hangs_is_given_up_on(api, remote, monkeypatch):
    monkeypatch.setattr(client, "ANSWER_SECONDS", 0.05)
    release = threading.Event()
    api.faults.append(lambda handler: release.wait(60))
    assert "did not answer in time" in remote.refused("sync")
    release.set()


def test_while_the_recorder_is_down_the_store_answers_and_then_catches_up(capture, api, remote, cli):
    before = remote.day()
    api.stop()
    capture.stay(NINE + 70, 60)
    assert "cannot reach screenpipe" in remote("today").err
    assert remote.day()["frames"] == before["frames"]
    api.start()
    assert remote.day() == cli.day() != before


def test_no_redirect_is_followed_and_no_proxy_used(capture, api, remote, monkeypatch):
    with closing(StandIn(capture.path)) as other:
        for name in ("http_proxy", "HTTP_PROXY", "all_proxy"):
            monkeypatch.setenv(name, other.url)
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        api.faults.append(lambda handler: handler.reply(307, b"", {"Location": f"{other.url}/raw_sql"}))
        assert "redirects are not followed" in remote.refused("sync")
        remote.ok("sync")
        assert not other.queries


@pytest.mark.parametrize(("status", "body"), [(200, b"<html>"), (200, [{"other": 1}]), (404, b"")])
def test_another_kind_of_server_is_named(api, remote, status, body):
    api.faults.append(lambda handler: handler.reply(status, body))
    assert "is not screenpipe's API" in remote.refused("sync")


def test_an_idle_recorder_is_not_asked_at_every_poll(api, monkeypatch):
    moment = [0.0]
    monkeypatch.setattr("time.monotonic", lambda: moment[0])
    tail = DetectedSource(api.url, (1728, 1117)).tail({}, Reading(live=True), lambda view: False)
    for poll in range(150):
        moment[0] = poll / 10
        if poll == 50:
            api.queries.clear()
        tail.read()
    assert 0 < len(api.queries) <= 60
