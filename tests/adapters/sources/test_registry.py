"""A new source is a package and one line. This is the one of CONTRIBUTING.md's example."""

import sqlite3
from contextlib import closing
from pathlib import Path

from captures import MIDNIGHT, NINE
from running import Cli

from dayfold.adapters.sources import detect
from dayfold.adapters.sources.kinds import Health, SourceKind
from dayfold.adapters.sources.sqlite_file import SqliteFile
from dayfold.events.model import Events, Snapshot
from dayfold.events.source import HEAD, CaptureInfo, Chunk, Lag
from dayfold.events.time import EARLIEST, LATEST, SECOND, micros
from dayfold.events.views import view_of


def last_read(head):
    return int(head.removeprefix(b"looks:")) if head else 0


class LooksTail:
    def __init__(self, file, last):
        self.file, self.last = file, last

    def read(self):
        with self.file.session() as query:
            rows = query(f"SELECT id, time, app, title FROM looks WHERE id > {self.last} ORDER BY id LIMIT 1000")
        snapshots = [Snapshot(time, row, "", "screen", view_of(app, title, None)) for row, time, app, title in rows]
        self.last = rows[-1][0] if rows else self.last
        parts = {HEAD: b"looks:%d" % self.last} if rows else {}
        info = CaptureInfo("looks", records_input=False)
        return Chunk(Events(snapshots), cursor_parts=parts, info=info, caught_up=not rows)

    def wake(self):
        pass

    def label(self, clicks):
        return [None] * len(clicks)

    def reread(self, events):
        return Events()


class LooksSource:
    def __init__(self, location):
        self.location, self.file = location, SqliteFile(Path(location))

    def _highest(self, column):
        with self.file.session() as query:
            return query(f"SELECT max({column}) FROM looks")[0][0]

    def tail(self, cursor_parts, reading, excluded):
        return LooksTail(self.file, last_read(cursor_parts.get(HEAD)))

    def lag(self, head):
        return Lag.BEHIND if (self._highest("id") or 0) > last_read(head) else Lag.NONE

    def texts(self, inputs):
        return {}

    def health(self):
        return Health(self._highest("time"), cure="start the recorder of looks")


KINDS = [
    SourceKind(
        name="looks",
        recognises=lambda probe: "looks" in probe.tables,
        open=lambda location, screen, settings: LooksSource(location),
        spans_read=lambda cursor_parts: [(EARLIEST, LATEST)],
        head_prefix=b"looks:",
    )
]


def test_a_registered_kind_is_detected_followed_and_examined(tmp_path, monkeypatch):
    cli = Cli(tmp_path / "looks.db", tmp_path / "store.sqlite")
    with closing(sqlite3.connect(cli.db, isolation_level=None)) as db:
        db.execute("CREATE TABLE looks(id INTEGER PRIMARY KEY, time, app, title)")
        assert "not a capture that Dayfold knows" in cli.refused("sync")
        monkeypatch.setattr(detect, "KINDS", [*detect.KINDS, *KINDS])
        for minute in range(3):
            time = micros(MIDNIGHT) + (NINE + 60 * minute) * SECOND
            db.execute("INSERT INTO looks VALUES (NULL, ?, 'Paint', 'a sketch')", (time,))
            assert [(each["app"], each["duration_min"]) for each in cli.day()["frames"]] == [("Paint", minute)]
    assert "start the recorder of looks" in cli("doctor").out
