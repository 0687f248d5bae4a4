"""ActivityWatch captures that a test writes event by event, and ActivityWatch's own answer about them."""

import json
import os
import random
import sqlite3
from collections import Counter
from datetime import datetime, timedelta

from captures import MIDNIGHT, NINE, stamp
from running import Cli

TYPES = {"window": "currentwindow", "afk": "afkstatus", "web": "web.tab.current"}
# The tables as aw-server-rust's migrations and aw-core's models make them.
RUST_SCHEMA = """
PRAGMA journal_mode = WAL;
CREATE TABLE buckets(id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT UNIQUE, type TEXT, hostname TEXT, created TEXT);
CREATE TABLE events(id INTEGER PRIMARY KEY AUTOINCREMENT, bucketrow INTEGER, starttime INTEGER, endtime INTEGER,
  data TEXT);
CREATE INDEX by_bucket ON events(bucketrow, starttime DESC, endtime);
"""
PEEWEE_SCHEMA = """
CREATE TABLE bucketmodel(key INTEGER PRIMARY KEY, id VARCHAR(255), type TEXT, hostname TEXT, created DATETIME);
CREATE TABLE eventmodel(id INTEGER PRIMARY KEY, bucket_id INTEGER, timestamp DATETIME, duration DECIMAL(10, 5),
  datastr VARCHAR(255));
CREATE INDEX by_bucket ON eventmodel(bucket_id);
"""


class Watch:
    """Times are as in `captures`. Each method that adds an event returns its id."""

    def window(self, start, seconds, app="Editor", title="notes", host="desk", **data):
        return self.add(
            f"aw-watcher-window_{host}", TYPES["window"], host, start, seconds, app=app, title=title, **data
        )

    def afk(self, start, seconds, status="not-afk", host="desk"):
        return self.add(f"aw-watcher-afk_{host}", TYPES["afk"], host, start, seconds, status=status)

    def tab(self, start, seconds, url, title="page", browser="firefox", host="unknown", **data):
        name = f"aw-watcher-web-{browser}" + f"_{host}" * (host != "unknown")
        return self.add(name, TYPES["web"], host, start, seconds, url=url, title=title, **data)

    def save(self):
        pass

    def close(self):
        pass


class Export(Watch):
    def __init__(self, path, ids=True):
        self.path, self.ids, self.buckets, self.events = path, ids, {}, {}
        self.autosave, self._issued = True, 0

    def add(self, bucket, kind, host, start, seconds, **data):
        self.buckets.setdefault(bucket, {"id": bucket, "type": kind, "hostname": host})
        self._issued += 1
        self.events[self._issued] = (bucket, {"timestamp": stamp(start), "duration": seconds, "data": data})
        self._changed()
        return self._issued

    def extend(self, event, seconds):
        self.events[event][1]["duration"] = seconds
        self._changed()

    def edit(self, event, **data):
        self.events[event][1]["data"] = data
        self._changed()

    def delete(self, *events):
        for event in events:
            del self.events[event]
        self._changed()

    def _changed(self):
        if self.autosave:
            self.save()

    def document(self):
        buckets = {name: {**fields, "events": []} for name, fields in self.buckets.items()}
        for row, (bucket, event) in reversed(self.events.items()):
            buckets[bucket]["events"].append({"id": row, **event} if self.ids else event)
        return {"buckets": buckets}

    def save(self):
        draft = self.path.with_suffix(".part")
        draft.write_text(json.dumps(self.document()))
        os.replace(draft, self.path)


class RustServer(Watch):
    schema, tables, data_column = RUST_SCHEMA, ("buckets", "events"), "data"

    def __init__(self, path, created="2026-01-01"):
        self.path, self._created, self._buckets = path, created, {}
        self.db = sqlite3.connect(path, isolation_level=None, timeout=10)
        self.db.executescript(f"{self.schema} PRAGMA synchronous = OFF;")

    def close(self):
        self.db.close()

    def _times(self, start, seconds):
        first = (start - MIDNIGHT) // timedelta(microseconds=1) * 1000 + int(MIDNIGHT.timestamp()) * 10**9
        return first, first + round(seconds * 10**6) * 1000

    def add(self, bucket, kind, host, start, seconds, **data):
        if bucket not in self._buckets:
            insert = f"INSERT INTO {self.tables[0]} VALUES (NULL, ?, ?, ?, ?)"
            self._buckets[bucket] = self.db.execute(insert, (bucket, kind, host, self._created)).lastrowid
        values = (self._buckets[bucket], *self._times(datetime.fromisoformat(stamp(start)), seconds), json.dumps(data))
        return self.db.execute(f"INSERT INTO {self.tables[1]} VALUES (NULL, ?, ?, ?, ?)", values).lastrowid

    def extend(self, event, seconds):
        self.db.execute(
            "UPDATE events SET endtime = starttime + ? WHERE id = ?", (round(seconds * 10**6) * 1000, event)
        )

    def edit(self, event, **data):
        self.db.execute(f"UPDATE {self.tables[1]} SET {self.data_column} = ? WHERE id = ?", (json.dumps(data), event))

    def delete(self, *events):
        self.db.executemany(f"DELETE FROM {self.tables[1]} WHERE id = ?", [(event,) for event in events])


class PythonServer(RustServer):
    schema, tables, data_column = PEEWEE_SCHEMA, ("bucketmodel", "eventmodel"), "datastr"

    def _times(self, start, seconds):
        return start.isoformat(" "), seconds

    def extend(self, event, seconds):
        self.db.execute("UPDATE eventmodel SET duration = ? WHERE id = ?", (seconds, event))


FORMS = {"export": (Export, "export.json"), "python": (PythonServer, "aw.db"), "rust": (RustServer, "sqlite.db")}


def cli_of(watch):
    return Cli(watch.path, watch.path.with_name("store.sqlite"))


def minutes_by(watch, by="app", *flags):
    return {
        row[by]: row["minutes"]
        for row in cli_of(watch).json("summary", "--from=2001-01-01", f"--by={by}", *flags)["rows"]
    }


def with_config(watch, text):
    """The flag that names a config file with this text."""
    watch.path.with_name("config.toml").write_text(text)
    return f"--config={watch.path.with_name('config.toml')}"


def simulate_watchers(watch, seed, start=NINE, seconds=2 * 3600):
    """Simulated events with the habits of real ones: many last 0 s, short gaps part them, and afk events overlap."""
    dice, events = random.Random(seed), []
    at, end = float(start), start + seconds
    while at < end:
        length = 0 if dice.random() < 0.35 else round(dice.expovariate(1 / 40), 3)
        app, page = dice.choice(["Editor", "Firefox", "Firefox", "Terminal", "Chat"]), dice.randrange(4)
        events.append((at, watch.window, (length, app, f"page {page}")))
        if app == "Firefox":
            events.append((round(at + 0.3, 3), watch.tab, (length, f"https://site{page}.example/", f"page {page}")))
        at = round(at + length + dice.choice([1.0, 1.1, 1.1, 2.3, 4.9, 5.5, 30]), 3)
    at = float(start)
    while at < end:
        there, away = dice.randrange(300, 2400), dice.randrange(180, 600)
        events += [(at, watch.afk, (there / 2,)), (at, watch.afk, (there,)), (at + there, watch.afk, (away, "afk"))]
        at += there + away + 0.5
    for at, add, rest in sorted(events, key=lambda event: event[0]):
        add(at, *rest)
        yield at


def own_answer(datastore, start, end, window="aw-watcher-window_desk", afk="aw-watcher-afk_desk", browsers=()):
    """Seconds by app and by site, from the query behind ActivityWatch's reports, run by its own libraries."""
    from aw_client.queries import DesktopQueryParams, canonicalEvents
    from aw_query import query

    program = canonicalEvents(DesktopQueryParams(bid_window=window, bid_afk=afk, bid_browsers=list(browsers)))
    program += "tabs = filter_period_intersect(browser_events, not_afk); RETURN = [events, tabs];"
    windows, tabs = query("dayfold", program, start, end, datastore)
    apps, sites = Counter(), Counter()
    for totals, events, key in ((apps, windows, "app"), (sites, tabs, "$domain")):
        for event in events:
            totals[event.data[key]] += event.duration.total_seconds()
    return apps, sites
