"""What every source promises, checked on each of them."""

import json
import time
from contextlib import closing

import pytest
from activitywatch import FORMS
from captures import DAY, NEXT_DAY, NINE, Capture
from running import Cli, wait_until
from screenpipe_api import StandIn

from dayfold.adapters.sources.detect import DetectedSource
from dayfold.events.model import Events
from dayfold.events.source import HEAD, Lag, Reading
from dayfold.store.location import Location
from dayfold.store.reader import StoreReader


class Screenpipe:
    def __init__(self, folder, api):
        self.capture = Capture(folder / "capture.sqlite")
        self.api = StandIn(self.capture.path) if api else None
        self.path, self.target = self.capture.path, self.api.url if api else self.capture.path

    def work(self, start, seconds, app="Editor", title="notes"):
        """Returns what `delete` takes to undo it."""
        return self.capture.stay(start, seconds + 10, app, title)

    def delete(self, rows):
        self.capture.sql(f"DELETE FROM frames WHERE id IN ({', '.join(map(str, rows))})")

    def retitle(self, rows, app, title):
        self.capture.sql(f"UPDATE frames SET window_name = ? WHERE id IN ({', '.join(map(str, rows))})", title)

    def close(self):
        self.capture.close()
        if self.api:
            self.api.close()


class ActivityWatch:
    def __init__(self, folder, form):
        kind, name = FORMS[form]
        self.watch = kind(folder / name)
        self.path = self.target = self.watch.path
        self.close = self.watch.close

    def work(self, start, seconds, app="Editor", title="notes"):
        return [self.watch.window(start, seconds, app, title), self.watch.afk(start, seconds)]

    def delete(self, rows):
        self.watch.delete(*rows)

    def retitle(self, rows, app, title):
        self.watch.edit(rows[0], app=app, title=title)


@pytest.fixture(params=["file", "api", *FORMS])
def recorder(request, tmp_path):
    form = request.param
    with closing(ActivityWatch(tmp_path, form) if form in FORMS else Screenpipe(tmp_path, form == "api")) as recorder:
        yield recorder


@pytest.fixture
def cli(recorder, tmp_path):
    return Cli(recorder.target, tmp_path / "store.sqlite")


def afresh(cli):
    return Cli(cli.db, cli.store.with_name(f"fresh-{time.monotonic_ns()}.sqlite"))


def minutes(document):
    return [(frame["app"], frame["duration_min"]) for frame in document["frames"]]


def drain(tail):
    events, cursor_parts = Events(), {}
    while True:
        chunk = tail.read()
        events.extend(chunk.events)
        cursor_parts |= chunk.cursor_parts
        if chunk.caught_up:
            events.sort()
            return events, {name: body for name, body in cursor_parts.items() if body is not None}


def test_a_tail_resumes_from_marks_that_hold_no_text(recorder):
    recorder.work(NINE, 120, "Ledgerbook", "quarterly figures")
    source, before = DetectedSource(str(recorder.target), (1728, 1117)), recorder.path.read_bytes()
    assert source.lag(None) is Lag.BEHIND
    events, cursor_parts = drain(source.tail({}, Reading(), lambda view: False))
    assert {each.view.title for each in events.snapshots} == {"quarterly figures"}
    assert not any(word in body for body in cursor_parts.values() for word in (b"Ledgerbook", b"quarterly"))
    assert source.lag(cursor_parts[HEAD]) is not Lag.BEHIND
    resumed = source.tail(cursor_parts, Reading(), lambda view: False)
    assert not len(drain(resumed)[0])
    assert resumed.reread(events.snapshots[1:3]).snapshots == events.snapshots[1:3]
    assert drain(source.tail(cursor_parts, Reading(everything=True), lambda view: False))[0] == events
    assert source.texts([(1, events.snapshots[0].time)]) == {}
    assert recorder.path.read_bytes() == before
    recorder.work(NINE + 600, 60)
    assert source.lag(cursor_parts[HEAD]) is Lag.BEHIND


def test_incremental_equals_rebuild_with_late_rows(recorder, cli):
    for start, app in ((NINE, "Editor"), (NINE + NEXT_DAY, "Chat"), (NINE + 3600, "Mail"), (NINE - 3600, "Shell")):
        recorder.work(start, 120, app)
        cli.ok("sync")
    document = cli.day()
    assert minutes(document) == [("Shell", 2.0), ("Editor", 2.0), ("Mail", 2.0)]
    assert document == afresh(cli).day()
    cli.ok("rebuild")
    assert cli.day() == document
    assert cli.json("status")["sources"][0]["sealed_days"] == 1


def test_what_the_user_deletes_or_edits_is_found_and_leaves_the_store(recorder, cli):
    recorder.work(NINE, 120)
    doomed = recorder.work(NINE + 1000, 120, "Chat", "surprise party")
    edited = recorder.work(NINE + 2000, 120, "Mail", "salary review")
    recorder.work(NINE + 3000, 120)
    cli.ok("sync")
    assert cli.json("verify")["passed"]
    assert b"surprise party" in cli.store_bytes()
    recorder.delete(doomed)
    recorder.retitle(edited, "Mail", "redacted")
    assert "changed_source" in cli("verify").out
    assert cli.day() == afresh(cli).day()
    assert minutes(cli.day()) == [("Editor", 2.0), ("Mail", 2.0), ("Editor", 2.0)]
    assert b"surprise party" not in cli.store_bytes()
    assert b"salary review" not in cli.store_bytes()
    assert cli.json("verify")["passed"]


def test_history_that_the_capture_lets_go_is_kept_as_pruned(recorder, cli):
    oldest = recorder.work(NINE, 120)
    recorder.work(NINE + NEXT_DAY, 120, "Chat")
    cli.ok("sync")
    recorder.delete(oldest)
    assert [each["verdict"] for each in cli.json("verify")["findings"]] == ["pruned_evidence", "ok"]
    for command in ("sync", "rebuild"):
        cli.ok(command)
        assert minutes(cli.day()) == [("Editor", 2.0)]
        assert cli.day()["frames"][0]["evidence"]["pruned"]


def test_what_is_forgotten_stays_so(recorder, cli):
    recorder.work(NINE, 120, "Chat", "surprise party")
    recorder.work(NINE + 1000, 120)
    cli.ok("forget", "--app=Chat")
    cli.ok("rebuild")
    assert minutes(cli.day()) == [("Editor", 2.0)]
    assert b"surprise party" not in cli.store_bytes()
    assert cli.json("verify")["passed"]


def test_certify_passes(recorder, cli):
    for day in range(3):
        recorder.work(NINE + day * NEXT_DAY, 600)
    report = json.loads(cli.ok("certify", "-f", "json"))
    assert (report["passed"], report["sources"][0]["days"]) == (True, 3)


def test_watch_follows_the_recorder(recorder, cli):
    def stored_apps():
        with closing(StoreReader(Location(cli.store))) as reader:
            day = reader.day("local", DAY) if reader.version() else None
        return [frame.app for frame in day.frames] if day else []

    recorder.work(NINE, 120)
    with cli.process("watch"):
        wait_until(lambda: stored_apps() == ["Editor"])
        recorder.work(NINE + 1000, 120, "Chat")
        wait_until(lambda: stored_apps() == ["Editor", "Chat"])
    assert cli.day() == afresh(cli).day()
