"""A state machine that lives a user's history against a model of it, and checks the two promises after each step.

What the user erased is in no byte under the data folder and in no answer. What they did not erase is answered, once.
"""

import itertools
import json
import os
import re
import shutil
from collections import Counter
from contextlib import contextmanager
from unittest import mock

from captures import stamp
from encrypted import database_bytes
from history_world import ALWAYS, ERASED, LAPSED, PATTERNS, ROWS, SHOWN, UNREAD, UNSURE, World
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

from dayfold.adapters.queries import mining
from dayfold.events.time import minutes
from dayfold.store.views.model import DayInput
from dayfold.store.views.upkeep import faulty_view

ZONES = ["UTC", "Asia/Tokyo", "America/Los_Angeles"]
WRONG_CLOCKS = ["2001-01-01T00:00:07+00:00", "2036-02-07T06:28:16+00:00"]

# The write at which a command dies, if it makes that many.
deaths = st.sampled_from([None, None, None, None, 1, 3, 6, 10, 15])
choices = st.integers(0, 99)
# By how many days the clock is wrong.
leaps = st.sampled_from([0, 0, 3, 3650, -9000])
limits = st.fixed_dictionaries({}, optional=dict.fromkeys(["keep_days", "keep_capture_days"], st.sampled_from([1, 2])))


class History(World, RuleBasedStateMachine):
    @initialize(
        built_in=st.booleans(),
        listed=st.booleans(),
        places=st.lists(st.integers(0, 3), min_size=3, max_size=3),
        limits=limits,
    )
    def begin(self, built_in, listed, places, limits):
        self.set_up(built_in, listed)
        self.backup = None
        self.set_the_limits(limits)
        for place in places:
            self.add_visit(place, 600)
        self.write("sync", None)

    def teardown(self):
        if hasattr(self, "patches"):
            self.tear_down()

    # The recorder

    @rule(place=st.integers(0, 3), gap=st.sampled_from([600, 5 * 3600, 30 * 3600, 60 * 3600]))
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
        whole = [visit for visit in self.desk_visits if visit.is_whole][:count]
        if not whole:
            return
        rows = [
            row
            for visit in self.desk_visits
            for row in visit.rows
            if row.captured and row.time <= whole[-1].rows[-1].time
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
            self.synced("sync", death=death, doomed=[visit])

    # The config

    @rule(limits=limits)
    def set_the_limits(self, limits):
        self.steps["limits"] += 1
        self.limits = limits
        self.write_config()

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

    @rule(pattern=st.sampled_from(sorted(PATTERNS)))
    def mistype_a_rule_over_pruned_history(self, pattern):
        """By chance alone, these four steps seldom come in this order."""
        self.prune(2, spare=False, by_id=False)
        self.add_an_exclusion(pattern, look=True)
        self.drop_the_exclusions(look=False)
        self.write("rebuild", None)

    # Erasing

    @rule(
        how=st.sampled_from(["title", "time", "time", *sorted(PATTERNS)]),
        choice=choices,
        where=st.integers(0, 2),
        death=deaths,
    )
    def forget(self, how, choice, where, death):
        self.steps["forget"] += 1
        visit = self.pick(choice)
        if how == "title":
            selection, doomed = [f"--title={visit.word.upper()}"], [visit]
        elif how == "time":
            selection = [f"--from={stamp(visit.rows[0].time)}", f"--to={stamp(visit.rows[-1].time + 10)}"]
            doomed = [each for each in self.visits if each.rows[0].time == visit.rows[0].time]
        else:
            selection, doomed = [f"--{how[0]}={how[1]}"], [each for each in self.visits if each.place in PATTERNS[how]]
        if self.laptop and where:
            selection.append("--source=desk" if where == 1 else f"--db={self.capture.path}")
            doomed = [each for each in doomed if each.source == "desk"]
        with self.destroying_nothing():
            foretold = self.command("forget", *selection, "--dry-run")
        self.caught_up(only="desk" if self.laptop and where else None)
        self.check_the_promises()
        before, store = self.stored_time(), self.reader.config.store.path
        amount = re.search(rf"\S+ snapshots \((\S+) minutes.* in {store}", foretold)
        assert amount[0] in self.command("forget", *selection, death=death, doomed=doomed) or death
        # The dry run also counts what a rule hides, and what only the capture still has.
        if all(each.count(SHOWN) == ROWS or (each.scrubbed and not self.is_excluded(each)) for each in doomed):
            self.steps["dry runs compared"] += 1
            assert minutes(before - self.stored_time()) == float(amount[1]), doomed
        self.erase(doomed)

    def stored_time(self):
        return sum(frame.dwell for frame in self.reader.activity(ALWAYS).frames)

    def synced(self, *command, death=None, doomed=()):
        attended = "--unattended" not in command
        self.confirmed = dict(self.limits) if attended else self.confirmed
        self.let_lapse()
        self.command(*command, death=death, doomed=doomed)
        self.erase(doomed)
        self.caught_up(erasing=attended, rereading="rebuild" in command)
        self.note_pruning()

    @rule(name=st.sampled_from(["sync", "sync", "rebuild"]), death=deaths)
    def write(self, name, death):
        self.steps[name] += 1
        self.synced(name, death=death)

    @rule(days=st.integers(0, 3), slip=st.sampled_from([None, None, *sorted(PATTERNS)]), leap=leaps, death=deaths)
    def write_unattended(self, days, slip, leap, death):
        """Days of work pass, perhaps under a mistyped rule."""
        self.steps["unattended"] += 1
        if slip:
            self.add_an_exclusion(slip, look=False)
        for place in range(days):
            self.add_visit(place, 24 * 3600)
        with self.clock_wrong_by(leap):
            self.synced("sync", "--unattended", death=death)

    # Files

    @precondition(lambda self: any(visit.is_whole and not visit.count(UNREAD, LAPSED) for visit in self.desk_visits))
    @rule()
    def move_the_capture(self):
        self.steps["move"] += 1
        self.relocate(self.capture, self.capture.path.with_name(f"moved-{next(self.names)}.sqlite"))
        self.query(None)

    @rule()
    def move_the_data_folder(self):
        self.steps["move the folder"] += 1
        with self.files_let_go():
            self.home = self.home.rename(self.folder / f"data-{next(self.names)}")
            self.capture.path = (self.home if self.built_in else self.folder) / self.capture.path.name
            os.environ["DAYFOLD_HOME"] = str(self.home)
        self.query(None)

    @rule(encrypt=st.booleans())
    def change_the_key(self, encrypt):
        self.steps["key"] += 1
        with self.files_let_go():
            if "DAYFOLD_KEY" in os.environ:
                self.command("decrypt")
                del os.environ["DAYFOLD_KEY"]
            if encrypt:
                os.environ["DAYFOLD_KEY"] = f"{next(self.names):064x}"
                self.command("encrypt")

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
        self.synced("sync", "--adopt", death=death)

    @rule(zone=st.sampled_from(ZONES))
    def change_the_zone(self, zone):
        self.steps["zone"] += 1
        self.zone = zone
        self.write_config()

    @rule(choice=choices)
    def label(self, choice):
        self.steps["label"] += 1
        if visit := self.pick(choice, lambda visit: visit.count(SHOWN) == ROWS and not self.is_excluded(visit)):
            if visit.rows[0].time < self.first_kept(self.limits.get("keep_days", 999)):
                return
            uid = json.loads(self.command("search", visit.word, "-f", "json"))["hits"][0]["uid"]
            self.caught_up()
            self.command(
                "infer", "add", "--namespace=t", f"--label=on {visit.word}", "--confidence=high", f"--evidence={uid}"
            )
            visit.labelled = True

    # Questions

    @contextmanager
    def destroying_nothing(self):
        """In the capture. For the store, the model says so."""
        before = self.captured()
        yield
        assert self.captured() == before, f"a question changed the capture of {self.visits}"

    @rule(death=deaths, leap=leaps)
    def query(self, death, leap=0):
        self.steps["query"] += 1
        with self.destroying_nothing(), self.clock_wrong_by(leap):
            found = self.command("search", "about", "--limit=500", "-f", "json", death=death)
        self.caught_up()
        first = self.first_kept(self.limits.get("keep_days", 999))
        for visit in self.visits:
            if self.is_excluded(visit) or visit.count(ERASED) == ROWS:
                assert visit.word not in found, visit
            elif visit.count(SHOWN) and visit.rows[0].time >= first and not leap:
                assert visit.word in found, visit

    @rule(death=deaths)
    def ask_for_routines(self, death):
        """With so low a limit, it fills the views that are written on demand, and keeps what it finds."""
        self.steps["routines"] += 1
        with self.destroying_nothing(), mock.patch.object(mining, "_AT_ONCE", 1):
            self.command("routines", death=death)
        self.caught_up()

    # Backups

    def back_up(self):
        self.steps["backup"] += 1
        self.query(None)
        self.command("backup", file := self.folder / f"backup-{next(self.names)}.sqlite")
        self.backup = file, os.environ.get("DAYFOLD_KEY", ""), database_bytes(file)

    @rule(leap=leaps)
    def question_the_backup(self, leap):
        self.steps["ask the backup"] += 1
        if not self.backup:
            self.back_up()
        file, key, held = self.backup
        with self.destroying_nothing(), self.clock_wrong_by(leap), mock.patch.dict(os.environ, DAYFOLD_KEY=key):
            self.command("search", "about", f"--store={file}")
            assert database_bytes(file) == held, f"a question changed the backup of {self.visits}"

    @rule(place=st.integers(0, 3))
    def restore_a_backup(self, place):
        self.steps["restore"] += 1
        self.back_up()
        self.answers()
        store, count = self.reader.config.store.path, len(self.visits)
        self.add_visit(place, 600)
        self.query(None)
        self.reopen()
        for file in store.parent.iterdir():
            file.unlink()
        shutil.copy(self.backup[0], store)
        for row in (row for visit in self.visits[count:] for row in visit.rows):
            row.state = UNREAD

    # The promises

    def faulty_views(self):
        reader = self.reader
        for source in filter(reader.is_projected, reader.sources):
            for each in reader.store.day_records(source.name):
                events = reader.events(source, source.settings.calendar.period(each.day))
                given = DayInput(reader.whole_day(source, each.day), source.settings, events)
                if view := faulty_view(reader.store, given):
                    yield each.day, view

    @invariant()
    def what_was_erased_is_gone_and_the_rest_is_answered_once(self):
        self.steps["checked"] += 1
        self.check_the_promises()

    def check_the_promises(self):
        shown, clicks, labels = self.answers()
        assert not list(self.faulty_views())
        self.reader.store.close()
        for visit in self.visits:
            excluded = self.is_excluded(visit)
            least, most = (0, 0) if excluded else (visit.count(SHOWN), visit.count(SHOWN, UNSURE, LAPSED))
            assert least <= shown[visit.word] <= most, (visit, shown[visit.word])
            assert clicks[visit.word] <= min(most, 1), visit
            if least == ROWS:
                assert (clicks[visit.word], visit.word in labels) == (1, visit.labelled), visit
            elif not most:
                assert visit.word not in labels, visit
        # Closing a file drops this process's locks on it, so the capture is let go of meanwhile.
        self.capture.close()
        everything = b"".join(path.read_bytes() for path in self.home.rglob("*") if path.is_file())
        if "DAYFOLD_KEY" in os.environ:
            everything += b"".join(map(database_bytes, self.home.rglob("*.sqlite")))
        self.capture = self.open_capture(self.capture.path)
        for visit in self.visits:
            assert not (visit.scrubbed and visit.word.encode() in everything), visit


def live(steps, first_seed=0):
    """Runs histories until so many steps have been checked. Returns how many there were of each kind."""
    World.steps = Counter()
    # A seed's first history repeats the simplest step, so each seed gets many.
    options = settings(max_examples=16, stateful_step_count=25, phases=[Phase.generate], derandomize=False)
    seeds = itertools.count(first_seed)
    while History.steps["checked"] < steps:
        run_state_machine_as_test(seed(next(seeds))(History), settings=options)
    return History.steps
