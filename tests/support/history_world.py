"""The files and the clock of one simulated user, and a model of what Dayfold should know of them."""

import itertools
import json
import os
import shutil
import sqlite3
import tempfile
from collections import Counter
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from types import SimpleNamespace
from typing import ClassVar
from unittest import mock
from zoneinfo import ZoneInfo

from captures import MIDNIGHT, NEXT_DAY, NINE, SCHEMA, Capture, stamp
from msgspec.structs import replace
from running import dayfold
from sqlalchemy import Engine, event
from sqlalchemy.exc import OperationalError

from dayfold.adapters.app.bootstrap import load
from dayfold.adapters.config.file import load_file
from dayfold.adapters.config.options import Options
from dayfold.adapters.queries.reader import ActivityReader
from dayfold.adapters.recorder.capture import CaptureFile
from dayfold.events.time import EARLIEST, LATEST, Period
from dayfold.store.location import open_database

ROWS = 6
PLACES = [
    ("Editor", None),
    ("Chat", None),
    ("Chrome", "https://forum.example/r/one/"),
    ("Chrome", "https://forum.example/r/two/"),
]
# Each rule or selector, with the places that it takes in.
PATTERNS = {
    ("app", "chat"): {1},
    ("app", "Edit*"): {0},
    ("site", "forum.example/r/one"): {2},
    ("site", "*forum*"): {2, 3},
}
ALWAYS = Period(EARLIEST, LATEST)

# What the store has of a snapshot. UNSURE: a rule hid it while it could be read again, and it may have been since.
UNREAD, SHOWN, WITHHELD, UNSURE, ERASED = "unread", "shown", "withheld", "unsure", "erased"
# A confirmed `keep_days` was free to erase it.
LAPSED = "lapsed"


@dataclass
class Row:
    time: int
    state: str = UNREAD
    captured: bool = True


@dataclass
class Visit:
    """A minute in one window. Its word is in its title, its URL, a click's label and any tier-2 label."""

    word: str
    place: int
    rows: list = field(default_factory=list)
    source: str = "desk"
    labelled: bool = False
    # No byte may hold the word.
    scrubbed: bool = False

    def count(self, *states):
        return sum(row.state in states for row in self.rows)

    @property
    def is_whole(self):
        return all(row.captured for row in self.rows)


@contextmanager
def dying_at(write):
    writes = itertools.count()

    def fail(connection, cursor, statement, *_):
        if statement.startswith(("INSERT", "COMMIT", "VACUUM")) and next(writes) >= write:
            raise OperationalError(statement, None, sqlite3.OperationalError("disk I/O error"))

    event.listen(Engine, "before_cursor_execute", fail)
    try:
        yield
    finally:
        event.remove(Engine, "before_cursor_execute", fail)


class World:
    """The desk's capture is the one that changes. If sources are listed, a laptop's shares its store."""

    steps: ClassVar = Counter()

    def set_up(self, built_in, listed):
        self.built_in, self.folder = built_in, Path(tempfile.mkdtemp(prefix="history-"))
        self.home = self.folder / "data"
        self.home.mkdir()
        self.patches = ExitStack()
        self.patches.enter_context(mock.patch.dict(os.environ, DAYFOLD_HOME=str(self.home)))
        self.patches.enter_context(mock.patch("dayfold.events.time.time", SimpleNamespace(time_ns=self.time_ns)))
        self.visits, self.rules, self.zone, self.now, self.leap = [], set(), "UTC", NINE, 0
        # The limits of days in the config, and those that a `sync` has confirmed.
        self.limits, self.confirmed = {}, {}
        self.names, self.reader = itertools.count(), None
        self.capture = self.new_capture()
        self.laptop = Capture(self.folder / "laptop.sqlite") if listed else None
        self.write_config()

    def tear_down(self):
        for each in filter(None, (self.capture, self.laptop, self.reader)):
            each.close()
        self.patches.close()
        shutil.rmtree(self.folder)

    def time_ns(self):
        return int(MIDNIGHT.timestamp() + self.now + 120 + self.leap * NEXT_DAY) * 10**9

    @contextmanager
    def clock_wrong_by(self, days):
        self.leap = days
        yield
        self.leap = 0

    def open_capture(self, path):
        return Capture(path, "", open_database if self.built_in else sqlite3.connect)

    def new_capture(self):
        """The built-in recorder's lies in the data folder, and another program's outside it."""
        path = (self.home if self.built_in else self.folder) / f"capture-{next(self.names)}.sqlite"
        (CaptureFile(path) if self.built_in else Capture(path, SCHEMA)).close()
        return self.open_capture(path)

    def relocate(self, capture, path):
        capture.close()
        capture.path.replace(path)
        self.capture = self.open_capture(path)
        self.write_config()

    @contextmanager
    def files_let_go(self):
        self.reopen()
        self.capture.close()
        yield
        self.capture = self.open_capture(self.capture.path)

    def delete_rows(self, where, *values):
        for table in ("frames", "ui_events"):
            self.capture.sql(f"DELETE FROM {table} WHERE {where}", *values)
        self.capture.sql("VACUUM")
        self.capture.sql("PRAGMA wal_checkpoint(TRUNCATE)")

    def captured(self):
        return [self.capture.sql(f"SELECT * FROM {table}").fetchall() for table in ("frames", "ui_events")]

    def write_config(self):
        lists = {key: [text for kind, text in sorted(self.rules) if kind == key] for key in ("app", "site")}
        lines = [f'timezone = "{self.zone}"', *(f"{key} = {days}" for key, days in self.limits.items())]
        lines += ["[exclude]", *(f"{key}s = {json.dumps(lists[key])}" for key in lists)]
        for name, capture in (("desk", self.capture), ("laptop", self.laptop)) if self.laptop else ():
            lines += ["[[sources]]", f'name = "{name}"', f'db = "{os.path.relpath(capture.path, self.home)}"']
        (self.home / "config.toml").write_text("\n".join(lines))
        self.reopen()

    def reopen(self):
        if self.reader:
            self.reader.close()
        self.reader = None

    def options(self, store=None):
        return Options(None if self.laptop else str(self.capture.path), store and str(store))

    def command(self, *arguments, death=None, doomed=()):
        """A command that dies is run again, and what the user keeps must be there in between."""
        arguments = (*arguments, *self.options().as_flags())
        if death is not None:
            with dying_at(death):
                dayfold(*arguments)
            self.steps["deaths"] += 1
            shown = self.answers()[0]
            for visit in self.visits:
                if visit not in doomed and not self.is_excluded(visit):
                    assert visit.count(SHOWN) <= shown[visit.word] <= ROWS, visit
        result = dayfold(*arguments)
        assert result.status == 0, result.err
        return result.out

    def open_reader(self, store=None):
        """It does not catch up, and sees what a limit of days only hides."""
        options = self.options(store)
        return ActivityReader(load(options, replace(load_file(options), keep_days=None)))

    def answers(self, reader=None):
        """How many snapshots and clicks show each word, and the labels."""
        if not reader:
            self.reader = reader = self.reader or self.open_reader()
        shown, clicks = Counter(), Counter()
        for frame in reader.activity(ALWAYS).frames:
            for stats in frame.titles:
                shown[stats.title.split()[-1]] += stats.count
        clicks.update(action.label.split()[-1] for action in reader.actions(ALWAYS) if action.label)
        return shown, clicks, " ".join(each.label for each in reader.inferences(ALWAYS))

    def add_visit(self, place, gap):
        self.now += gap
        for source, capture in (("desk", self.capture), ("laptop", self.laptop))[: 1 + bool(self.laptop)]:
            (app, site), word = PLACES[place], f"zq{len(self.visits):03}word"
            visit = Visit(word, place, [Row(self.now + 10 * index) for index in range(ROWS)], source)
            title, url = f"About {word}", site and site + word
            # The recorder learns the URL late.
            ids = [capture.snapshot(row.time, app, title, url if row.time > self.now else None) for row in visit.rows]
            own = {"frame_id": ids[2]} if self.is_built_in(visit) else {}
            capture.click(self.now + 21, f"Open {word}", app_name=app, window_title=title, browser_url=url, **own)
            self.visits.append(visit)

    # The model

    @property
    def desk_visits(self):
        return [visit for visit in self.visits if visit.source == "desk"]

    def is_built_in(self, visit):
        return self.built_in and visit.source == "desk"

    def is_excluded(self, visit):
        return any(visit.place in PATTERNS[each] for each in self.rules)

    def caught_up(self, *, erasing=False, rereading=False, only=None):
        for visit in self.desk_visits if only else self.visits:
            excluded = self.is_excluded(visit)
            for row in visit.rows:
                if row.state == UNREAD:
                    row.state = ERASED if not row.captured else UNSURE if excluded else SHOWN
                elif excluded and row.state == SHOWN:
                    # A page's first snapshot, which lacks the URL, is a frame of its own.
                    in_evidence = visit.labelled and not (PLACES[visit.place][1] and row is visit.rows[0])
                    row.state = UNSURE if row.captured and not in_evidence else WITHHELD
                elif not excluded and (row.state == WITHHELD or (row.state == UNSURE and visit.is_whole and rereading)):
                    row.state = SHOWN
                if excluded and erasing and row.state not in (ERASED, LAPSED):
                    row.state = UNSURE if row.captured and not self.is_built_in(visit) else ERASED
            if excluded and erasing:
                # With its neighbours gone from both files, nothing ties a row without a URL to an excluded site.
                visit.labelled, visit.scrubbed = False, visit.scrubbed or visit.is_whole or not visit.count(LAPSED)

    def erase(self, visits):
        for visit in visits:
            visit.labelled, visit.scrubbed = False, True
            for row in visit.rows:
                row.state = ERASED

    def pick(self, choice, test=lambda visit: True):
        visits = list(filter(test, self.desk_visits))
        return visits[choice % len(visits)] if visits else None

    def first_kept(self, days):
        """By the true clock, in seconds after DAY's midnight."""
        local = (MIDNIGHT + timedelta(seconds=self.now + 120)).astimezone(ZoneInfo(self.zone)) - timedelta(days)
        return (local.replace(hour=0, minute=0, second=0) - MIDNIGHT).total_seconds()

    def reach_of(self, key):
        days = self.limits.get(key)
        return self.first_kept(days) if days and self.confirmed.get(key, 99) <= days else float("-inf")

    def let_lapse(self):
        """Before a run that may apply `keep_days`."""
        for visit in self.visits:
            for row in visit.rows:
                row.state = LAPSED if row.time < self.reach_of("keep_days") and row.state != ERASED else row.state

    def note_pruning(self):
        """After a run that may apply `keep_capture_days`: what left the capture was due, and is in the store."""
        held = {time for (time,) in self.capture.sql("SELECT timestamp FROM frames")}
        for visit in self.desk_visits:
            for row in visit.rows:
                if row.captured and stamp(row.time) not in held:
                    assert self.built_in and row.time < self.reach_of("keep_capture_days"), visit
                    assert row.state in (ERASED, LAPSED) or not self.is_excluded(visit), visit
                    self.steps["pruned rows"] += 1
                    row.captured, row.state = False, SHOWN if row.state == UNSURE else row.state
