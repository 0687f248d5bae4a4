"""`certify` and `verify` pass on a sound store, and each fails on a planted fault."""

import json
import os
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
from captures import DAY, NEXT_DAY, NINE, stamp

from dayfold.dataflows.batch_builder import BatchBuilder
from dayfold.projections.fold import machines
from dayfold.store.codec import pack, unpack
from dayfold.store.records import FrameAppend
from dayfold.store.views.model import Written
from dayfold.store.views.upkeep import views_written

DIGESTS = Path(__file__).with_name("simulated_digests.json")


def test_certify_passes_and_output_changes_only_on_purpose(simulated):
    """If this fails for a change that is meant, raise RULES_VERSION, and run it with UPDATE_DIGESTS=1."""
    report = simulated.json("certify")
    (source,) = report["sources"]
    assert [check["result"] for check in source["checks"]] == ["pass", "pass", "pass", "reported"]
    assert source["checks"][-1]["ratio"] > 0
    version = simulated.json("status")["sources"][0]["settings"]["rules_version"]
    found = {"rules_version": version, "digests": source["digests"]}
    if os.environ.get("UPDATE_DIGESTS"):
        DIGESTS.write_text(json.dumps(found, indent=2) + "\n")
    assert found == json.loads(DIGESTS.read_text())


@pytest.mark.parametrize(("seed", "locale"), [("0", "C"), ("1", "C.UTF-8"), ("4242", "tr_TR.ISO-8859-9")])
def test_digests_are_the_same_under_any_hash_seed_and_locale(simulated, seed, locale):
    environment = os.environ | {"PYTHONHASHSEED": seed, "LC_ALL": locale, "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    output = subprocess.run(
        simulated.argv("day", DAY, "-f", "context"), env=environment, capture_output=True, check=True
    )
    assert output.stdout.decode() == simulated.fresh().ok("day", DAY, "-f", "context")
    with closing(sqlite3.connect(simulated.store)) as store:
        sealed = dict(store.execute("SELECT day, digest FROM dayfold_days WHERE digest != ''"))
    assert len(sealed) == 3
    assert sealed.items() <= json.loads(DIGESTS.read_text())["digests"].items()


def failures(cli):
    result = cli("certify", "-f", "json")
    assert result.status == 1
    return {each["name"]: each["day"] for each in json.loads(result.out)["sources"][0]["checks"] if "day" in each}


def test_certify_catches_a_compilation_that_differs_between_processes(simulated, monkeypatch):
    monkeypatch.setattr(machines, "MINUTE", 61_000_000)
    assert failures(simulated) == {"same_bytes": "2026-05-04"}


def test_certify_catches_state_that_leaks_between_batches(simulated, monkeypatch):
    monkeypatch.setattr("dayfold.dataflows.batch_builder.max_lookaround", lambda settings: 0)
    assert "incremental_equals_rebuild" in failures(simulated)


def test_certify_catches_a_rewritten_sealed_day(simulated, monkeypatch):
    real = BatchBuilder.batch
    monkeypatch.setattr(BatchBuilder, "batch", lambda self, days, *rest: real(self, {*days, "2026-05-04"}, *rest))
    assert failures(simulated) == {"append_only": "2026-05-04"}


@pytest.fixture
def stored(capture, cli):
    for day in range(3):
        capture.stay(NINE + day * NEXT_DAY, 100, "Editor", "notes")
        capture.stay(NINE + day * NEXT_DAY + 100, 100, "Chat", "team")
    return [frame["uid"] for frame in cli.day()["frames"]]


def verdicts(cli, *target):
    result = cli("verify", *target, "-f", "json")
    return result.status, [finding["verdict"] for finding in json.loads(result.out)["findings"]]


def test_verify_tells_a_tampered_projection(stored, cli):
    assert verdicts(cli) == (0, ["ok"] * 3)
    with closing(sqlite3.connect(cli.store)) as store, store:
        closed = unpack(
            store.execute("SELECT body FROM dayfold_closings WHERE day = ?", [DAY]).fetchone()[0], FrameAppend
        )
        closed.frames[1].dwell *= 2
        store.execute("UPDATE dayfold_closings SET body = ? WHERE day = ?", [pack(closed), DAY])
    assert verdicts(cli) == (1, ["tampered_projection", "ok", "ok"])
    assert [verdicts(cli, uid) for uid in stored] == [(0, ["ok"]), (1, ["tampered_projection"])]
    cli.ok("rebuild")
    assert verdicts(cli) == (0, ["ok"] * 3)


@pytest.mark.parametrize(
    "edit",
    [
        "UPDATE dayfold_closings SET body = CAST(replace(body, 'Chat', 'Work') AS BLOB)",
        "UPDATE dayfold_days SET digest = 'f00'",
        *(f"DELETE FROM {table.name}" for view in views_written(Written.LIVE, Written.SEALED) for table in view.tables),
        "UPDATE dayfold_span_rows SET end_us = end_us + 1",
        "DELETE FROM dayfold_closings",
        "DELETE FROM dayfold_days",
    ],
)
def test_verify_tells_any_edit_of_a_day_and_rebuild_mends_it(stored, cli, edit):
    with closing(sqlite3.connect(cli.store)) as store, store:
        store.execute(f"{edit} WHERE day = ?", [DAY])
    assert verdicts(cli, DAY) == (1, ["tampered_projection"])
    cli.ok("rebuild")
    assert verdicts(cli, DAY) == (0, ["ok"])


@pytest.mark.parametrize(
    "edit", ["UPDATE frames SET window_name = 'other' WHERE id = 15", "DELETE FROM frames WHERE id = 15"]
)
def test_verify_tells_a_changed_source_row(stored, capture, cli, edit):
    capture.sql(edit)
    assert verdicts(cli) == (1, ["changed_source", "ok", "ok"])
    assert [verdicts(cli, uid) for uid in stored] == [(0, ["ok"]), (1, ["changed_source"])]
    assert "snapshot 15" in cli("verify", DAY).out


def test_verify_tells_pruned_evidence_before_and_after_a_sync(stored, capture, cli):
    capture.sql("DELETE FROM frames WHERE timestamp < ?", stamp(NEXT_DAY))
    capture.snapshot(NINE + 2 * NEXT_DAY + 500)
    assert verdicts(cli) == (0, ["pruned_evidence", "ok", "ok"])
    cli.ok("sync")
    assert verdicts(cli) == (0, ["pruned_evidence", "ok", "ok"])
    assert "holds nothing" in cli.refused("verify", "2020-01-01")
