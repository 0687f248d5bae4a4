"""The state machine of tests/slow/promises/test_promises.py must fail when a fix is taken out."""

from contextlib import suppress

import pytest
from histories import History, live

from dayfold.adapters.app.bootstrap import load
from dayfold.adapters.app.upkeep import own_capture
from dayfold.adapters.config.options import Options
from dayfold.adapters.sources.screenpipe.audit import ALL_PRUNED, Row
from dayfold.dataflows.erasure.erasers import Upkeep
from dayfold.dataflows.flow import run
from dayfold.dataflows.job import Job
from dayfold.events.errors import StoreError
from dayfold.events.time import LATEST


def erase_on_any_run(out, day):
    return out.builder.refold(day, out.job.clock())


def oldest_survivor(survivors, kind, span):
    rows = [row for name, _ in survivors._blocks if name[1] == kind for row in survivors._rows_of(name)]
    return Row(min(row.id for row in rows), min(row.time for row in rows)) if rows else ALL_PRUNED


def know_rows_by_id_alone(log, logged, new, gone):
    return new


def catch_up_with_an_eraser(self, sources, question, problems, deadline):
    config = load(Options(None if self._sources[0].name != "local" else sources[0].capture.location, str(self._store)))
    limits = config.file.keep_days, config.file.keep_capture_days
    job = Job(self._store, sources, preempt=False, eraser=Upkeep(*limits, own_capture, lambda source: None))
    with suppress(StoreError):
        run(job)
    return {source.name for source in sources}


QUESTIONS_ERASE = {"adapters.app.catch_up.CatchUp._catch_up": catch_up_with_an_eraser}
FAULTS = {
    "a query erases what a rule hides": {"dataflows.withholding.refold_withholding": erase_on_any_run},
    "retention is taken for deletion": {"adapters.sources.screenpipe.audit.Survivors._oldest": oldest_survivor},
    "adoption doubles rows": {"projections.privacy.daylog.DayLog._renumber": know_rows_by_id_alone},
    "a question applies retention by the clock": {
        **QUESTIONS_ERASE,
        "dataflows.erasure.retention.borne_out": lambda *_: LATEST,
    },
    "an unattended run believes the clock": {"dataflows.erasure.retention.borne_out": lambda *_: LATEST},
    "a backup is taken for the live store": {**QUESTIONS_ERASE, "adapters.app.bootstrap._in_use_instead": lambda _: ""},
    "pruning takes what a rule hides": {"dataflows.erasure.retention.EXCLUDED": "never"},
    "forget takes every source of a store": {
        "adapters.app.bootstrap._as_listed": lambda *_: None,
        "adapters.cli.commands.forget.sources_reading": lambda store, capture: list(store.captures),
    },
}


@pytest.mark.parametrize("fault", FAULTS)
def test_it_finds(monkeypatch, fault):
    for target, value in FAULTS[fault].items():
        monkeypatch.setattr(f"dayfold.{target}", value)
    with pytest.raises(AssertionError, match="Visit") as found:
        live(4000)
    print(f"{fault}: after {History.steps['checked']} steps, at {found.traceback[-1].statement}")
