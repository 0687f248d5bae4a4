"""A state machine that lives a user's history against a model of it, and checks the two promises after each step.

What the user erased is in no byte under the data folder and in no answer. What they did not erase is answered, once.
"""

import itertools
import json
import os
import shutil
import sqlite3
import tempfile
from collections import Counter
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar
from unittest import mock

from captures import NINE, SCHEMA, Capture, stamp
from hypothesis import Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from running import dayfold
from sqlalchemy import Engine, event
from sqlalchemy.exc import OperationalError

from dayfold.adapters.app.bootstrap import load
from dayfold.adapters.config.options import Options
from dayfold.adapters.queries import mining
from dayfold.adapters.queries.reader import ActivityReader
from dayfold.adapters.recorder.capture import CaptureFile
from dayfold.events.time import EARLIEST, LATEST, Period
from dayfold.store.views.model import DayInput
from dayfold.store.views.upkeep import faulty_view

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
ZONES = ["UTC", "Asia/Tokyo", "America/Los_Angeles"]
WRONG_CLOCKS = ["2001-01-01T00:00:07+00:00", "2036-02-07T06:28:16+00:00"]

# What the store has of a snapshot. UNSURE: a rule hid it while it could be read again, and it may have been since.
UNREAD, SHOWN, WITHHELD, UNSURE, ERASED = "unread", "shown", "withheld", "unsure", "erased"

# The write at which a command dies, if it makes that many.
deaths = st.sampled_from([None, None, None, None, 1, 3, 6, 10, 15])
choices = st.integers(0, 99)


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


class History(RuleBasedStateMachine):
    steps: ClassVar = Counter()

    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp(prefix="history-"))
        self.home = self.folder / "data"
        self.home.mkdir()
        self.outer_home = os.environ.get("DAYFOLD_HOME", "")
        os.environ["DAYFOLD_HOME"] = str(self.home)
        self.visits, self.rules, self.zone, self.now = [], set(), "UTC", NINE
        self.names, self.capture, self.reader = itertools.count(), None, None

    def teardown(self):
        for each in filter(None, (self.capture, self.reader)):
            each.close()
        os.environ["DAYFOLD_HOME"] = self.outer_home
        shutil.rmtree(self.folder)

    # The world

    def new_capture(self):
        """The built-in recorder's lies in the data folder, and another program's outside it."""
        path = (self.home if self.built_in else self.folder) / f"capture-{next(self.names)}.sqlite"
        if self.built_in:
            CaptureFile(path).close()
        return Capture(path, "" if self.built_in else SCHEMA)

    def relocate(self, capture, path):
        capture.close()
        capture.path.replace(path)
        self.capture = Capture(path, "")

    def delete_rows(self, where, *values):
        for table in ("frames", "ui_events"):
            self.capture.sql(f"DELETE FROM {table} WHERE {where}", *values)
        self.capture.sql("VACUUM")
        self.capture.sql("PRAGMA wal_checkpoint(TRUNCATE)")

    def write_config(self):
        lists = {key: [text for kind, text in sorted(self.rules) if kind == key] for key in ("app", "site")}
        lines = [f'timezone = "{self.zone}"', "[exclude]", *(f"{key}s = {json.dumps(lists[key])}" for key in lists)]
        (self.home / "config.toml").write_text("\n".join(lines))
        self.reopen()

    def reopen(self):
        if self.reader:
            self.reader.close()
        self.reader = None

    def command(self, *arguments, death=None, doomed=()):
        """A command that dies is run again, and what the user keeps must be there in between."""
        arguments = (*arguments, f"--db={self.capture.path}")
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

    # The model

    def is_excluded(self, visit):
        return any(visit.place in PATTERNS[each] for each in self.rules)

    def caught_up(self, *, erasing=False, rereading=False):
        for visit in self.visits:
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
                if excluded and erasing and row.state != ERASED:
                    row.state = UNSURE if row.captured and not self.built_in else ERASED
            if excluded and erasing:
                visit.labelled, visit.scrubbed = False, True

    def erase(self, visits):
        for visit in visits:
            visit.labelled, visit.scrubbed = False, True
            for row in visit.rows:
                row.state = ERASED

    def pick(self, choice, test=lambda visit: True):
        visits = list(filter(test, self.visits))
        return visits[choice % len(visits)] if visits else None

    # The steps

    @initialize(built_in=st.booleans(), places=st.lists(st.integers(0, 3), min_size=3, max_size=3))
    def begin(self, built_in, places):
        self.built_in = built_in
        self.capture = self.new_capture()
        self.write_config()
        for place in places:
            self.add_visit(place, 600)
        self.command("sync")
        self.caught_up(erasing=True)

    def add_visit(self, place, gap):
        (app, site), word = PLACES[place], f"zq{len(self.visits):03}word"
        self.now += gap
        visit = Visit(word, place, [Row(self.now + 10 * index) for index in range(ROWS)])
        title, url = f"About {word}", site and site + word
        # The recorder learns the URL late.
        ids = [self.capture.snapshot(row.time, app, title, url if row.time > self.now else None) for row in visit.rows]
        own = {"frame_id": ids[2]} if self.built_in else {}
        self.capture.click(self.now + 21, f"Open {word}", app_name=app, window_title=title, browser_url=url, **own)
        self.visits.append(visit)

    @rule(place=st.integers(0, 3), gap=st.sampled_from([600, 600, 5 * 3600, 30 * 3600]))
    def record(self, place, gap):
        self.steps["record"] += 1
        self.add_visit(place, gap)

    @rule(when=st.sampled_from(WRONG_CLOCKS))
    def record_under_a_wrong_clock(self, when):
        self.steps["wrong clock"] += 1
        self.capture.snapshot(when.replace("+", f".{next(self.names):03}+"), "Clock", "wrong")

    @rule(count=st.integers(1, 3), spare=st.booleans(), by_id=st.booleans())
    def prune(self, count, spare, by_id):
        self.steps["prune"] += 1
        whole = [visit for visit in self.visits if visit.is_whole][:count]
        if not whole:
            return
        rows = [
            row for visit in self.visits for row in visit.rows if row.captured and row.time <= whole[-1].rows[-1].time
        ]
        spared = rows.pop(0).time if spare and rows[0].state != UNREAD else -1
        end = stamp(whole[-1].rows[-1].time)
        (last,) = self.capture.sql("SELECT id FROM frames WHERE timestamp = ?", end).fetchone()
        # Retention by id takes the rows of a wrong clock with it. By time, it may begin at a sane date.
        if by_id:
            self.capture.sql("DELETE FROM frames WHERE id <= ? AND timestamp != ?", last, stamp(spared))
        self.delete_rows("timestamp BETWEEN '2020' AND ? AND timestamp != ?", end, stamp(spared))
        for row in rows:
            row.captured = False
            row.state = ERASED if row.state == UNREAD else row.state

    @rule(choice=choices, death=deaths)
    def delete_in_the_recorder(self, choice, death):
        self.steps["delete"] += 1
        # The very start of a capture, deleted, looks like retention.
        first = self.pick(0, lambda visit: visit.is_whole)
        if visit := self.pick(choice, lambda visit: visit.is_whole and visit is not first):
            self.delete_rows("timestamp BETWEEN ? AND ?", stamp(visit.rows[0].time), stamp(visit.rows[-1].time))
            for row in visit.rows:
                row.captured = False
            # A rule that has set it aside lets go of it first.
            self.command("sync", death=death, doomed=[visit])
            self.erase([visit])
            self.caught_up(erasing=True)

    @rule(pattern=st.sampled_from(sorted(PATTERNS)), look=st.booleans())
    def add_an_exclusion(self, pattern, look):
        self.steps["exclude"] += 1
        self.rules.add(pattern)
        self.write_config()
        if look:
            self.query(None)

    @precondition(lambda self: self.rules)
    @rule(look=st.booleans())
    def drop_the_exclusions(self, look):
        self.steps["drop"] += 1
        self.rules.clear()
        self.write_config()
        for visit in self.visits:
            visit.scrubbed = visit.scrubbed and visit.count(ERASED) == ROWS
        if look:
            self.query(None)

    @rule(how=st.sampled_from(["title", "time", "title", "time", *sorted(PATTERNS)]), choice=choices, death=deaths)
    def forget(self, how, choice, death):
        self.steps["forget"] += 1
        doomed = [visit := self.pick(choice)]
        if how == "title":
            selection = [f"--title={visit.word.upper()}"]
        elif how == "time":
            selection = [f"--from={stamp(visit.rows[0].time)}", f"--to={stamp(visit.rows[-1].time + 10)}"]
        else:
            selection, doomed = [f"--{how[0]}={how[1]}"], [each for each in self.visits if each.place in PATTERNS[how]]
        self.command("forget", *selection, death=death, doomed=doomed)
        self.caught_up(erasing=True)
        self.erase(doomed)

    @precondition(lambda self: any(visit.is_whole and not visit.count(UNREAD) for visit in self.visits))
    @rule()
    def move_the_capture(self):
        self.steps["move"] += 1
        self.relocate(self.capture, self.capture.path.with_name(f"moved-{next(self.names)}.sqlite"))
        self.reopen()
        self.query(None)

    @rule(first=st.sampled_from([1, 4, 5000]), death=deaths)
    def adopt_the_rows_under_other_ids(self, first, death):
        self.steps["adopt"] += 1
        other, frames = self.new_capture(), {}
        for table in ("frames", "ui_events"):
            found = self.capture.sql(f"SELECT * FROM {table} ORDER BY id")
            for number, values in enumerate(found.fetchall(), first):
                row = dict(zip((column[0] for column in found.description), values, strict=True))
                if table == "frames":
                    frames[row["id"]] = number
                elif "frame_id" in row:
                    row["frame_id"] = frames.get(row["frame_id"])
                other.insert(table, **row | {"id": number})
        self.capture.close()
        self.relocate(other, self.capture.path)
        self.command("sync", "--adopt", death=death)
        self.caught_up(erasing=True)

    @rule(zone=st.sampled_from(ZONES))
    def change_the_zone(self, zone):
        self.steps["zone"] += 1
        self.zone = zone
        self.write_config()

    @rule(choice=choices)
    def label(self, choice):
        self.steps["label"] += 1
        if visit := self.pick(choice, lambda visit: visit.count(SHOWN) == ROWS and not self.is_excluded(visit)):
            uid = json.loads(self.command("search", visit.word, "-f", "json"))["hits"][0]["uid"]
            self.caught_up()
            self.command(
                "infer", "add", "--namespace=t", f"--label=on {visit.word}", "--confidence=high", f"--evidence={uid}"
            )
            visit.labelled = True

    @rule(name=st.sampled_from(["sync", "sync", "rebuild"]), death=deaths)
    def write(self, name, death):
        self.steps[name] += 1
        self.command(name, death=death)
        self.caught_up(erasing=True, rereading=name == "rebuild")

    @rule(death=deaths)
    def query(self, death):
        self.steps["query"] += 1
        found = self.command("search", "about", "--limit=500", "-f", "json", death=death)
        self.caught_up()
        for visit in self.visits:
            if self.is_excluded(visit) or visit.count(ERASED) == ROWS:
                assert visit.word not in found, visit
            elif visit.count(SHOWN):
                assert visit.word in found, visit

    @rule(death=deaths)
    def ask_for_routines(self, death):
        """With so low a limit, it fills the views that are written on demand, and keeps what it finds."""
        self.steps["routines"] += 1
        with mock.patch.object(mining, "_AT_ONCE", 1):
            self.command("routines", death=death)
        self.caught_up()

    # The promises

    def answers(self):
        """How many snapshots and clicks show each word, and the labels, without catching up first."""
        self.reader = reader = self.reader or ActivityReader(load(Options(str(self.capture.path))))
        shown, clicks, always = Counter(), Counter(), Period(EARLIEST, LATEST)
        for frame in reader.activity(always).frames:
            for stats in frame.titles:
                shown[stats.title.split()[-1]] += stats.count
        clicks.update(action.label.split()[-1] for action in reader.actions(always) if action.label)
        return shown, clicks, " ".join(each.label for each in reader.inferences(always))

    def faulty_views(self):
        reader, (source,) = self.reader, self.reader.sources
        days = reader.store.day_records(source.name) if reader.is_projected(source) else []
        return [
            (each.day, view)
            for each in days
            for events in [reader.events(source, source.settings.calendar.period(each.day))]
            if (
                view := faulty_view(reader.store, DayInput(reader.whole_day(source, each.day), source.settings, events))
            )
        ]

    @invariant()
    def what_was_erased_is_gone_and_the_rest_is_answered_once(self):
        self.steps["checked"] += 1
        shown, clicks, labels = self.answers()
        assert not self.faulty_views()
        self.reader.store.close()
        for visit in self.visits:
            excluded = self.is_excluded(visit)
            least, most = (0, 0) if excluded else (visit.count(SHOWN), visit.count(SHOWN, UNSURE))
            assert least <= shown[visit.word] <= most, (visit, shown[visit.word])
            assert clicks[visit.word] <= min(most, 1), visit
            if least == ROWS:
                assert (clicks[visit.word], visit.word in labels) == (1, visit.labelled), visit
            elif not most:
                assert visit.word not in labels, visit
        # Closing a file drops this process's locks on it, so the capture is let go of meanwhile.
        self.capture.close()
        everything = b"".join(path.read_bytes() for path in self.home.rglob("*") if path.is_file())
        self.capture = Capture(self.capture.path, "")
        for visit in self.visits:
            assert not (visit.scrubbed and visit.word.encode() in everything), visit


def live(steps, first_seed=0):
    """Runs histories until so many steps have been checked. Returns how many there were of each kind."""
    History.steps = Counter()
    # A seed's first history repeats the simplest step, so each seed gets many.
    options = settings(max_examples=16, stateful_step_count=25, phases=[Phase.generate], derandomize=False)
    seeds = itertools.count(first_seed)
    while History.steps["checked"] < steps:
        run_state_machine_as_test(seed(next(seeds))(History), settings=options)
    return History.steps
