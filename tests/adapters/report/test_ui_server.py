"""Who gets an answer from `dayfold ui`."""

import json
import socket
import stat
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from captures import DAY
from page import served
from running import wait_until

from dayfold import parse_url
from dayfold.events.views import view_of


def request(address, path="", body=None, **headers):
    """Its status, text and headers. A path that begins with a slash lacks the secret."""
    parts = urlsplit(address)
    connection = HTTPConnection(parts.netloc, timeout=60)
    headers = {"Origin": f"http://{parts.netloc}"} | headers if body is not None else headers
    target = path if path.startswith("/") else parts.path + path
    sent = body if isinstance(body, bytes | None) else json.dumps(body)
    connection.request("GET" if body is None else "POST", target, sent, {k: v for k, v in headers.items() if v})
    response = connection.getresponse()
    answer = response.status, response.read().decode(), response.headers
    connection.close()
    return answer


@pytest.fixture
def address(student):
    with served(student.cli) as address:
        yield address


def test_nothing_is_served_without_the_secret_or_to_another_host_or_origin(student, address):
    status, text, headers = request(address, f"period?day={DAY}")
    assert (status, "Harvest" in text, headers["Cache-Control"]) == (200, True, "no-store")
    assert "default-src 'none'" in (policy := request(address)[2]["Content-Security-Policy"]) and "unsafe" not in policy
    root, giving = urlsplit(address).path, {"project": "Orchard", "subjects": ["1"]}
    refused = [
        *(
            request(address, path)
            for path in ("/", "/period", "/token/", f"{root[:-2]}/period", f"{root[:-1]}x/period")
        ),
        request(address, "period", Host="rebound.example"),
        request(address, "period", Origin="http://127.0.0.1:1"),
        *(request(address, "assign", giving, Origin=origin) for origin in ("", "null", "https://other.example")),
        request(address, "/assign", giving),
    ]
    assert [(status, "Harvest" in text or root in text) for status, text, _ in refused] == [(403, False)] * 11
    for path in ("assign?project=Orchard&subjects=1", "undo", "forget", "_about", "__init__"):
        assert request(address, path)[0] == 404
    assert student.answers() == []
    # Any other address of this machine would do; this one is sure to be there.
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.2", urlsplit(address).port), 5)


def test_mistakes_are_refused_with_a_sentence_and_nothing_is_forgotten_without_its_dry_run(student, address):
    questions = ["period?day=never", "period?device=", "search?search=", "timesheet?round=0", "timesheet?format=exe"]
    changes = [
        *(("assign", body) for body in (b"{", b"\xff", {"project": "x"}, {"project": "x", "subjects": ["²"]})),
        *(("dry_run", body) for body in ({}, {"range": [0, 10**30]}, {"words": "*"}, {"words": "a\0"})),
        *(("forget", body) for body in ({"ticket": "guessed"}, {"subjects": ["1"]})),
    ]
    for status, text, _ in [*(request(address, each) for each in questions), *(request(address, *c) for c in changes)]:
        assert (status, bool(json.loads(text)["error"])) == (400, True)
    assert request(address, "assign", b" " * 250_000)[0] == 413
    assert (student.answers(), student.minutes()) == ([], {"(no project)": 135})


def test_the_address_outlasts_a_restart_and_is_neither_recorded_nor_given_to_the_browser(
    student, tmp_path, home, monkeypatch
):
    opener, opened = tmp_path / "opener", tmp_path / "opened"
    opener.write_text(f'#!/bin/sh\necho "$1" > "{opened}"\n')
    opener.chmod(0o700)
    monkeypatch.setenv("BROWSER", str(opener))
    with student.cli.process("ui", "--port=0") as process:
        first = process.stdout.readline().strip()
        root, link = urlsplit(first).path, wait_until(lambda: opened.exists() and opened.read_text().strip())
        status, _, headers = request(link)
        assert (root in link, status, headers["Location"], request(link)[0]) == (False, 303, root, 403)
        assert "pass another --port" in student.cli.refused("ui", f"--port={urlsplit(first).port}")
    with served(student.cli) as second:
        assert urlsplit(second).path == root
    assert stat.S_IMODE((home / "ui-token").stat().st_mode) == 0o600
    recorded = view_of("firefox", "Dayfold", f"{first}#search=knee").url
    assert parse_url(recorded).kind == "local_dev"
    assert [word for word in (root.split("/")[2], "knee") if word in recorded] == []
