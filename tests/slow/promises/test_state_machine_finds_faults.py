"""The state machine of tests/dataflows/test_promises.py must fail when a fix is taken out."""

import pytest
from histories import live

from dayfold.adapters.sources.screenpipe.audit import ALL_PRUNED, Row


def erase_on_any_run(out, day):
    return out.builder.refold(day, out.job.clock())


def oldest_survivor(survivors, kind, span):
    rows = [row for name, _ in survivors._blocks if name[1] == kind for row in survivors._rows_of(name)]
    return Row(min(row.id for row in rows), min(row.time for row in rows)) if rows else ALL_PRUNED


def know_rows_by_id_alone(log, logged, new, gone):
    return new


@pytest.mark.parametrize(
    ("target", "fault"),
    [
        ("dayfold.dataflows.erasure.refold_withholding", erase_on_any_run),
        ("dayfold.adapters.sources.screenpipe.audit.Survivors._oldest", oldest_survivor),
        ("dayfold.projections.privacy.daylog.DayLog._renumber", know_rows_by_id_alone),
    ],
    ids=["a query erases", "retention is taken for deletion", "adoption doubles rows"],
)
def test_it_finds(monkeypatch, target, fault):
    monkeypatch.setattr(target, fault)
    with pytest.raises(AssertionError, match="Visit"):
        live(1500)
