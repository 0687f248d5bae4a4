"""Rebuild = incremental = the naive algorithm, through the real dataflow and store."""

import json
import tempfile
from collections import Counter
from contextlib import closing
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from zoneinfo import ZoneInfo

import naive
import pytest
from captures import Capture
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace
from naive import Act, S, Shot

from dayfold.adapters.app.bootstrap import load
from dayfold.adapters.config.options import Options
from dayfold.dataflows.flow import run
from dayfold.dataflows.job import Job
from dayfold.events.source import Reading
from dayfold.events.time import EARLIEST, LATEST, micros
from dayfold.projections.fold.frames import with_interruptions
from dayfold.projections.ledger.document import canonical_bytes
from dayfold.store.reader import StoreReader
from dayfold.store.views.upkeep import stored_rows

EDGES = [limit * S + nudge for limit in (5, 20, 90, 300) for nudge in (-1, 0, 1)]
STEPS = [0, 1, S, 2 * S, 10 * S, 10 * S, 45 * S, 150 * S, 280 * S, *EDGES, 1100 * S, 9 * 3600 * S]
PLACES = [
    ("Editor", None),
    ("Editor", None),
    ("Slack", None),
    ("Chrome", "https://github.com/acme/api/pull/12"),
    ("Chrome", "https://github.com/acme/api"),
    ("Chrome", "https://example.org/"),
    ("", None),
    (naive.SECRET_APP, None),
]
INPUTS = {
    "click": ("clicks", 1, {"click_count": 1, "x": 100, "y": 100}),
    "named": ("clicks", 1, {"click_count": 1, "element_name": "Save", "element_role": "AXButton"}),
    "key": ("keys", 1, {}),
    "text": ("keys", 5, {"text_content": "hello", "text_length": 5}),
    "copy": ("copies", 1, {"modifiers": 99}),
    "paste": ("pastes", 1, {"modifiers": 118}),
}
EVENT_TYPES = {"named": "click", "copy": "clipboard", "paste": "clipboard"}


@st.composite
def scenarios(draw):
    """A zone, and runs of batches of rows in the order of their arrival. Each run is a restart."""
    zone = draw(st.sampled_from(["UTC", "America/Los_Angeles", "Asia/Kathmandu"]))
    # Shortly before the night on which Los Angeles changes its clocks.
    time = micros(datetime(2026, 3, 7, 22, 30, tzinfo=ZoneInfo(zone)))
    dice = draw(st.randoms(use_true_random=True))
    # Without the long steps a stream stays within one session, and settles bit by bit.
    steps = draw(st.sampled_from([STEPS, STEPS[:-1], STEPS[:-3]]))
    lateness = draw(st.sampled_from([[0], [0, 0, 0, 2], [0] * 12 + [4, 15, 200]]))
    rows, place = [], PLACES[0]
    for index in range(draw(st.sampled_from([3, 12, 60, 140]))):
        time += dice.choice(steps)
        machine = dice.choice([""] * 9 + ["laptop"])
        if dice.random() < 0.6:
            place = dice.choice([place, *PLACES])
            row = (
                "shot",
                time,
                machine,
                *place,
                dice.choice(["a", "b", "c", "d", ""]),
                dice.choice(["m1"] * 4 + ["m2"]),
            )
        else:
            row = (dice.choice(list(INPUTS)), time, machine, dice.choice(["", "", "Slack", "Editor", naive.SECRET_APP]))
        rows.append((index + dice.choice(lateness), row))
    runs = [[[]]]
    cut, restart = draw(st.sampled_from([0.1, 0.4])), draw(st.sampled_from([0, 0.2]))
    for _, row in sorted(rows, key=lambda each: each[0]):
        runs[-1][-1].append(row)
        if dice.random() < cut:
            if dice.random() < restart:
                runs.append([])
            runs[-1].append([])
    return zone, runs


class Recorder:
    """Writes a batch to the capture each time the dataflow reads, and watches what has been sealed."""

    def __init__(self, folder, zone):
        self.capture = Capture(folder / "capture.sqlite")
        self.config = load(Options(str(self.capture.path), str(folder / "live.sqlite"), zone))
        self.source = self.config.sources[0]
        self.location = self.source.capture.location
        self.shots, self.acts, self.batches = [], [], []

    def write(self, rows):
        for kind, time, machine, app, *rest in rows:
            if kind == "shot":
                url, title, monitor = rest
                row = self.capture.snapshot(naive.at(time), app, title, url, monitor, machine_id=machine or None)
                if title in "ab":
                    self.capture.element(row, f"button of {row}", (90, 90, 20, 20))
                self.shots.append(Shot(time, row, app, title, url, monitor, machine))
            else:
                counter, amount, columns = INPUTS[kind]
                kind = EVENT_TYPES.get(kind, kind)
                row = self.capture.event(naive.at(time), kind, app_name=app, machine_id=machine or None, **columns)
                self.acts.append(Act(time, row, counter, amount, app, machine))

    def tail(self, *arguments):
        self.real = self.source.capture.tail(*arguments)
        self.label, self.reread, self.wake = self.real.label, self.real.reread, self.real.wake
        return self

    def read(self):
        if self.batches:
            self.write(self.batches.pop(0))
        self.real.wake()
        chunk = self.real.read()
        chunk.caught_up = chunk.caught_up and not self.batches
        return chunk

    def run(self, batches):
        self.batches = list(batches)
        job = Job(self.config.store, [replace(self.source, capture=self)])
        run(job)
        assert not job.problems


def stored_days(store):
    with closing(StoreReader(store)) as reader:
        return {each.day: reader.day("local", each.day) for each in reader.day_records("local")}


def stored_views(store):
    with closing(StoreReader(store)) as reader:
        return {each.day: stored_rows(reader, "local", each.day) for each in reader.day_records("local")}


def stored_actions(store):
    with closing(StoreReader(store)) as reader:
        return reader.events("local", EARLIEST, LATEST).inputs


@settings(max_examples=80)
@given(scenarios())
def test_incremental_equals_rebuild_equals_the_paper(scenario):
    zone, runs = scenario
    with tempfile.TemporaryDirectory() as folder:
        recorder = Recorder(Path(folder), zone)
        for batches in runs:
            recorder.run(batches)
        live = stored_days(recorder.config.store)

        fresh = load(Options(recorder.location, f"{folder}/fresh.sqlite", zone))
        run(Job(fresh.store, fresh.sources, Reading(everything=True)))
        assert live == stored_days(fresh.store)
        assert stored_views(recorder.config.store) == stored_views(fresh.store)
        # Labels too, though late snapshots changed which tree a click is named from.
        assert stored_actions(recorder.config.store) == stored_actions(fresh.store)
        recorder.capture.close()

    assert set(live) == {str(naive.at(row.time, ZoneInfo(zone)).date()) for row in recorder.shots + recorder.acts}
    for name, day in live.items():
        canonical = canonical_bytes(day, fresh.settings)
        document = json.loads(canonical)
        assert canonical == json.dumps(document, sort_keys=True, separators=(",", ":")).encode()
        # Subjects are equal between the two stores above. The paper has none, but they must add up.
        for frame in document["frames"]:
            assert sum(each["minutes"] for each in frame.pop("subjects")) == pytest.approx(frame["duration_min"])
            for detour in frame.get("interruptions", ()):
                detour.pop("subjects", None)
        del document["window"]
        assert document == naive.compile_day(recorder.shots, recorder.acts, name, ZoneInfo(zone))


def without_secrets(runs):
    """Rows that are hidden or have no app give up their time and input on purpose."""
    return [
        [[row for row in rows if row[3] != naive.SECRET_APP and (row[0] != "shot" or row[3])] for rows in batches]
        for batches in runs
    ]


@settings(max_examples=40)
@given(scenarios())
def test_dwell_and_input_are_conserved(scenario):
    zone, runs = scenario
    with tempfile.TemporaryDirectory() as folder:
        recorder = Recorder(Path(folder), zone)
        for batches in without_secrets(runs):
            recorder.run(batches)
        days = stored_days(recorder.config.store).values()
        recorder.capture.close()

    frames = [frame for day in days for frame in with_interruptions(day.frames)]
    streams = {}
    for shot in recorder.shots:
        streams.setdefault((shot.machine, shot.monitor, naive.at(shot.time, ZoneInfo(zone)).date()), []).append(
            shot.time
        )
    deltas = [b - a for times in streams.values() for a, b in pairwise(sorted(times))]
    assert sum(frame.dwell for frame in frames) == sum(min(delta, naive.D) for delta in deltas if delta <= naive.G)
    assert sum(frame.snapshots for frame in frames) == len(recorder.shots)
    captured = Counter()
    for act in recorder.acts:
        captured[act.counter] += act.amount
    for counter in ("keys", "clicks", "copies", "pastes"):
        unattributed = sum(day.unframed.unattributed.get(counter, 0) for day in days)
        assert sum(getattr(frame, counter) for frame in frames) + unattributed == captured[counter]


@settings(max_examples=40)
@given(scenarios())
def test_later_capture_never_touches_a_sealed_day(scenario):
    zone, runs = scenario
    a_month = 30 * 24 * 3600 * S
    later = [[[(row[0], row[1] + a_month, *row[2:]) for row in rows] for rows in batches] for batches in runs]
    with tempfile.TemporaryDirectory() as folder:
        recorder = Recorder(Path(folder), zone)
        for batches in runs:
            recorder.run(batches)
        last = max(row.time for row in recorder.shots + recorder.acts)
        recorder.run([[("shot", last + 30 * 3600 * S, "", "Editor", None, "a", "m1")]])
        with closing(StoreReader(recorder.config.store)) as reader:
            *sealed, _ = reader.day_records("local")
            before = [(each, reader.day("local", each.day)) for each in sealed]
            assert sealed
            assert all(each.digest for each in sealed)
            for batches in later:
                recorder.run(batches)
            after = [(each, reader.day("local", each.day)) for each in reader.day_records("local")]
        recorder.capture.close()
    assert all(each in after for each in before)


@settings(max_examples=20)
@given(scenarios(), st.randoms(use_true_random=True))
def test_input_that_names_its_window_is_masked_alike_whenever_rows_come(scenario, dice):
    zone, runs = scenario
    with tempfile.TemporaryDirectory() as folder:
        recorder = Recorder(Path(folder), zone)
        event = recorder.capture.event
        recorder.capture.event = lambda *row, **columns: event(
            *row, window_title=dice.choice(["a", "b", "unseen"]) if columns["app_name"] else None, **columns
        )
        for batches in runs:
            recorder.run(batches)
        fresh = load(Options(recorder.location, f"{folder}/fresh.sqlite", zone))
        run(Job(fresh.store, fresh.sources, Reading(everything=True)))
        recorder.capture.close()
        assert stored_days(recorder.config.store) == stored_days(fresh.store)
        assert stored_actions(recorder.config.store) == stored_actions(fresh.store)
