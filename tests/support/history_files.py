"""History files that a test fills visit by visit. The columns are those of Chromium and of Safari."""

import sqlite3
from contextlib import closing

from captures import stamp

from dayfold.events.time import parse_timestamp

TYPED, REDIRECTING, FRAME = 0x30000001, 0x10000001, 0x30000003


class _File:
    def __init__(self, path):
        self.path = path
        path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(path)) as db:
            db.executescript(self.schema)

    def sql(self, statement, *values):
        with closing(sqlite3.connect(self.path)) as db, db:
            return db.execute(statement, values).lastrowid


class Chromium(_File):
    schema = """
    CREATE TABLE urls(id INTEGER PRIMARY KEY AUTOINCREMENT, url LONGVARCHAR, title LONGVARCHAR);
    CREATE TABLE visits(id INTEGER PRIMARY KEY AUTOINCREMENT, url INTEGER, visit_time INTEGER, transition INTEGER,
      visit_duration INTEGER, originator_cache_guid TEXT);
    CREATE TABLE context_annotations(visit_id INTEGER PRIMARY KEY, total_foreground_duration INTEGER);
    """

    def visit(self, when, url, title, seconds=-1, transition=TYPED, device=""):
        page = self.sql("INSERT INTO urls VALUES (NULL, ?, ?)", url, title)
        time = parse_timestamp(stamp(when)) + 11_644_473_600 * 10**6
        # The tab stayed open for an hour, which is not time in front.
        row = self.sql("INSERT INTO visits VALUES (NULL, ?, ?, ?, 3600e6, ?)", page, time, transition, device)
        return self.sql("INSERT INTO context_annotations VALUES (?, ?)", row, seconds * 10**6)

    def delete(self, *rows):
        self.sql(f"DELETE FROM visits WHERE id IN ({', '.join(map(str, rows))})")


class Safari(_File):
    schema = """
    CREATE TABLE history_items(id INTEGER PRIMARY KEY AUTOINCREMENT, url TEXT);
    CREATE TABLE history_visits(id INTEGER PRIMARY KEY AUTOINCREMENT, history_item INTEGER, visit_time REAL, title TEXT,
      redirect_destination INTEGER);
    """

    def visit(self, when, url, title, redirects_to=None):
        item, time = self.sql("INSERT INTO history_items VALUES (NULL, ?)", url), parse_timestamp(stamp(when)) / 1e6
        return self.sql(
            "INSERT INTO history_visits VALUES (NULL, ?, ?, ?, ?)", item, time - 978_307_200, title, redirects_to
        )
