"""The built-in recorder's file, new and as the released version left it."""

import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

from running import Cli

from dayfold.adapters.recorder.capture import CaptureFile, InputRow
from dayfold.adapters.recorder.journal import WITHHELD, Journal
from dayfold.events.model import View


def at(seconds):
    return round((datetime(2026, 5, 7, 9, tzinfo=UTC).timestamp() + seconds) * 1e6)


def test_a_released_capture_is_carried_on_with_the_new_columns(tmp_path):
    path = tmp_path / "own.sqlite"
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(Path(__file__).with_name("released_capture.sql").read_text())
    cli = Cli(path, tmp_path / "store.sqlite")

    def frames():
        return [(frame["app"], frame["duration_min"], frame["input"]) for frame in cli.day("2026-05-07")["frames"]]

    assert frames() == [("Editor", 1.0, {"keys": 1, "clicks": 1})]
    for start in (600, 1200):
        with closing(CaptureFile(path)) as capture:
            journal = Journal(capture)
            journal.show(at(start), View("Chat", "general"), "one", "change")
            journal.add(at(start + 1), InputRow("key", key_name="Enter", element_context='{"row":"Kim"}'))
            journal.type(at(start + 2))
            journal.typing.context = '{"dialog":"Reply"}'
            journal.show(at(start + 30), WITHHELD, "one", "change")
            journal.add(at(start + 31), InputRow("key", key_name="Tab", element_context='{"row":"Vault"}'))

    assert frames() == [("Editor", 1.0, {"keys": 1, "clicks": 1}), *[("Chat", 0.5, {"keys": 2})] * 2]
    with closing(sqlite3.connect(path)) as connection:
        assert connection.execute("SELECT key_name, element_context FROM ui_events").fetchall() == [
            *[(None, None)] * 2,
            *[("Enter", '{"row":"Kim"}'), (None, '{"dialog":"Reply"}')] * 2,
        ]
