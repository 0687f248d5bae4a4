"""Planted routines are in the rows, and nothing else recurs."""

import re
import sqlite3
from collections import Counter
from contextlib import closing
from datetime import UTC, date, datetime
from itertools import pairwise

import pytest

from dayfold.adapters.simulator import simulate
from dayfold.events.time import micros

DAY = date(2026, 5, 7)


def read_steps(path):
    """Clicks, typing and clipboard use as (op, target); a click takes the name in its second row."""
    with closing(sqlite3.connect(path)) as connection:
        rows = connection.execute(
            "SELECT event_type, click_count, modifiers, coalesce(element_name, '') FROM ui_events"
            " WHERE event_type IN ('click', 'text', 'clipboard') ORDER BY id"
        ).fetchall()
    steps = []
    for kind, click_count, modifiers, name in rows:
        if click_count == 0:
            steps.pop()
        op = kind if kind != "clipboard" else "paste" if modifiers == 118 else "copy"
        steps.append((op, re.sub(r"\d+", "{row}", name)))
    return steps


def count_runs(steps, routine, *, extras):
    """Runs with at most `extras` other clicks between two steps."""
    between = f"(?:click:.*\n){{0,{extras}}}"
    pattern = between.join(re.escape(f"{op}:{target}\n") for op, target in routine.steps)
    return len(re.findall(pattern, "".join(f"{op}:{target}\n" for op, target in steps)))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"seed": 1, "scale": 0.01},
        *({"seed": seed, "scale": 1.5, "until": micros(datetime(2026, 5, 7, tzinfo=UTC))} for seed in (2, 3)),
    ],
)
def test_the_reported_runs_are_in_the_rows(tmp_path, options):
    corpus = simulate(tmp_path / "a.db", days=3, last_day=DAY, tree_size=0, **options)
    steps = read_steps(tmp_path / "a.db")
    assert len(corpus.routines) == 3
    for routine in corpus.routines:
        assert count_runs(steps, routine, extras=3) == routine.runs >= 3
        assert count_runs(steps, routine, extras=0) == routine.exact_runs


def test_routines_are_about_a_tenth_of_the_steps_and_vary_a_little(tmp_path):
    corpus = simulate(tmp_path / "a.db", days=10, last_day=DAY, tree_size=0)
    planted = sum(routine.runs * len(routine.steps) for routine in corpus.routines)
    assert planted / len(read_steps(tmp_path / "a.db")) == pytest.approx(0.09, abs=0.015)
    assert all(routine.runs / 2 < routine.exact_runs < routine.runs for routine in corpus.routines)


def test_without_routines_no_pair_of_named_targets_recurs(tmp_path):
    corpus = simulate(tmp_path / "a.db", days=15, last_day=DAY, tree_size=0, routines=False)
    targets = [target for _, target in read_steps(tmp_path / "a.db") if target]
    assert corpus.routines == []
    assert len(targets) > 10_000
    assert max(Counter(pairwise(targets)).values()) < 3
