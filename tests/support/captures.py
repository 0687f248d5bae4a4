"""A small screenpipe capture that a test writes row by row."""

import sqlite3
from datetime import UTC, datetime, timedelta

DAY = "2026-05-07"
MIDNIGHT = datetime(2026, 5, 7, tzinfo=UTC)
NINE = 9 * 3600
NEXT_DAY = 24 * 3600

SCHEMA = """
CREATE TABLE frames(id INTEGER PRIMARY KEY AUTOINCREMENT, timestamp TIMESTAMP, app_name TEXT, window_name TEXT,
  focused BOOLEAN, browser_url TEXT, device_name TEXT, machine_id TEXT, full_text TEXT, capture_trigger TEXT,
  elements_ref_frame_id INTEGER);
CREATE TABLE ui_events(id INTEGER PRIMARY KEY AUTOINCREMENT, timestamp DATETIME, event_type TEXT, x INTEGER,
  y INTEGER, click_count INTEGER, modifiers INTEGER, text_content TEXT, text_length INTEGER, app_name TEXT,
  window_title TEXT, browser_url TEXT, element_role TEXT, element_name TEXT, element_value TEXT, machine_id TEXT);
CREATE TABLE elements(id INTEGER PRIMARY KEY AUTOINCREMENT, frame_id INTEGER, source TEXT, role TEXT, text TEXT,
  left_bound REAL, top_bound REAL, width_bound REAL, height_bound REAL);
CREATE INDEX frames_by_time ON frames(timestamp);
CREATE INDEX events_by_time ON ui_events(timestamp);
CREATE INDEX elements_by_frame ON elements(frame_id);
"""


def stamp(when):
    """Seconds after DAY's midnight in UTC, a datetime, or a value to store as it is."""
    if isinstance(when, int | float):
        when = MIDNIGHT + timedelta(seconds=when)
    return when.isoformat() if isinstance(when, datetime) else when


class Capture:
    def __init__(self, path, schema=SCHEMA, connect=sqlite3.connect):
        self.path = path
        self.db = connect(path, isolation_level=None, check_same_thread=False, timeout=10)
        self.db.executescript(f"PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF; {schema}")

    def close(self):
        self.db.close()

    def sql(self, statement, *values):
        return self.db.execute(statement, values)

    def insert(self, table, **columns):
        marks = ", ".join("?" * len(columns))
        return self.sql(f"INSERT INTO {table}({', '.join(columns)}) VALUES ({marks})", *columns.values()).lastrowid

    def snapshot(self, when, app="Editor", title="notes", url=None, monitor="m1", **more):
        columns = {"app_name": app, "window_name": title, "browser_url": url, "device_name": monitor, "focused": 1}
        return self.insert("frames", **{"timestamp": stamp(when), **columns, **more})

    def stay(self, start, seconds, app="Editor", title="notes", url=None, **more):
        """A snapshot every 10 s from `start` up to but not including its end. Returns their ids."""
        start = (start - MIDNIGHT).total_seconds() if isinstance(start, datetime) else start
        return [self.snapshot(start + offset, app, title, url, **more) for offset in range(0, seconds, 10)]

    def event(self, when, kind, **columns):
        return self.insert("ui_events", timestamp=stamp(when), event_type=kind, **columns)

    def click(self, when, name=None, role="AXButton", **columns):
        named = {"element_name": name, "element_role": role} if name else {}
        return self.event(when, "click", **{"click_count": 1, **named, **columns})

    def type(self, when, text, **columns):
        return self.event(when, "text", text_content=text, text_length=len(text), **columns)

    def element(self, frame, text, box, role="AXButton", source="accessibility"):
        """`box` is left, top, width and height in points of the default 1728 x 1117 screen."""
        left, top, width, height = (value / size for value, size in zip(box, (1728, 1117) * 2, strict=True))
        bounds = {"left_bound": left, "top_bound": top, "width_bound": width, "height_bound": height}
        return self.insert("elements", frame_id=frame, source=source, role=role, text=text, **bounds)
