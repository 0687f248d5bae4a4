"""Each of the miner's thresholds, with a generated mix of tasks that is mined worse without it."""

import re
from functools import cache
from importlib import import_module
from pathlib import Path
from statistics import fmean

import pytest
from task_mixes import Mix, f_score

from dayfold.projections.routines.mining.routine import mine

# By module and threshold: the value that switches its rule off, and the mix's seed. A negative seed has long tasks.
CASES = {
    "blocks": {
        "_BACK_AFTER_GAP": (1, 50),
        "_BACK_COST": (5, 299),
        "_BEGUN_GAIN": (1, 299),
        "_BORDERED": ((-99, -99), 50),
        "_INTERRUPTION": (1, 558),
        "_INTRUDED": ((-99, -99), 50),
        "_OFTEN_FAR": (0.01, 95),
        "_PAUSE_COST": (0, 50),
        "_STRAY_COST": (0, 299),
    },
    "borders": {
        "_ASIDE": (1, 457),
        "_ELSEWHERE": (1, -11),
        "_FIRST": (15, 60),
        "_GAP": (50, 558),
        "_LAST": (0, 312),
        "_LEAST_SPREAD": (9, 253),
        "_MID_FORM": (-20, 609),
        "_SAMPLE": (1, 73),
        "_SUBMITTED": (0, 93),
        "_WAIT": (10, 406),
    },
    "census": {"_FEWEST_MOVES": (1, 558), "_LEAST_GAIN": (1, 406)},
    "cores": {
        "_CERTAINTY": (30, 558),
        "_FAR_MISSED": (1, 56),
        "_FAR_RUNS": (1, 117),
        "_FEW_RUNS": (1, 8),
        "_GLANCE": (1, 558),
        "_PAIRED": (1, 122),
        "_PARTNERS": (1, 660),
        "_SAMPLE": (1, 558),
        "_SOLID": (0, 122),
    },
    "edges": {
        "_CLAIMS": (0, 151),
        "_DEPTH": (1, 633),
        "_KEEPS_TO": (0, 336),
        "_MISSING": (0, 104),
        "_OPTIONAL": (1, 694),
        "_REDONE": (1, 104),
        "_SIGNS": (0, 326),
        "_STRAYS": (20, 506),
        "_STRAY_COST": (1.5, 633),
        "_USUAL": (1, 633),
    },
    "joins": {
        "_AS_COMMON": (0.01, -11),
        "_BORDER": (0, 609),
        "_LOOPS": (1, 8),
        "_MARGINS": ((99, 99, 99), 126),
        "_MISSES": (1, 609),
        "_OTHER_SIDE": (1, 699),
        "_REACH_GAIN": (1, 332),
        "_REPEATED": (0, 119),
        "_SHARER": (0, -11),
        "_SHORT_LOOP": (0, 660),
        "_SURE": (0, 660),
        "_SURE_SHARE": (0.01, 11),
    },
    "links": {
        "_ALONE": (40, 60),
        "_BETWEEN": (1, -24),
        "_LIGHT": (1, 693),
        "_MOSTLY": (1, 455),
        "_NEARLY_ALWAYS": (0, 119),
        "_ROUNDS": (1, 104),
        "_SERIES": (1, 119),
        "_SHARED": (0, 270),
        "_SHARED_SMOOTH": (1, 500),
        "_TOGETHER": (50, 500),
        "_TURNS": (0, 502),
        "_USUALLY": (1, 327),
    },
    "miner": {
        "_CERTAINTY": (40, 558),
        "_ENDED_HOLDS": (1, 104),
        "_ENDING": (1, 699),
        "_KNOWN": (9, 40),
        "_MOVES_PER_STEP": (1, 122),
        "_OTHER_HOLDS": (0, 8),
        "_RECURRING": (1, 506),
        "_REGULAR": (1, 278),
        "_REQUIRED": (0, 464),
        "_ROUNDS": (1, 455),
        "_SAMPLE": (1, 558),
        "_USUAL": (1, 8),
    },
    "passes": {"_ASIDE": (1, 122)},
    "splits": {"_CUT": (1, 52), "_OWN_STEPS": (30, 52), "_USUAL": (9, 52)},
    "variants": {"_BRANCH": (0, 104), "_REQUIRED": (1, -24), "_SMALL_PART": (1, 104)},
}
# The first only bounds the work. The second's case is the window that opens in mid-run, in test_mining.py.
OTHERS = {"blocks": {"_STARTS"}, "borders": {"_CLOSING_WORD"}}


def module_named(name):
    return import_module(f"dayfold.projections.routines.mining.{name}")


@cache
def mix_of(seed):
    return Mix(abs(seed), long=seed < 0)


def score(seed):
    """The F-score for runs, plus the share of runs with exact borders."""
    mix = mix_of(seed)
    routines = mine(mix.actions)
    found = {(run.first.id, run.last.id) for routine in routines for run in routine.runs}
    return f_score(mix.runs, routines) + fmean(run[1:] in found for run in mix.runs)


@pytest.mark.parametrize(("module", "name"), [(module, name) for module in CASES for name in CASES[module]])
def test_the_mix_needs_the_threshold(module, name, monkeypatch):
    off, seed = CASES[module][name]
    assert (kept := score(seed)) >= 1.6
    monkeypatch.setattr(module_named(module), name, off)
    assert score(seed) < kept


@pytest.mark.parametrize("module", CASES)
def test_every_threshold_has_a_case(module):
    assignments = re.findall(r"(?m)^(_[A-Z_, ]+) =", Path(module_named(module).__file__).read_text())
    assert set(re.findall(r"\w+", " ".join(assignments))) == {*CASES[module], *OTHERS.get(module, ())}
