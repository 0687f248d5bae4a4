from contextlib import closing

import pytest
from captures import NINE

from dayfold.adapters.sources import read_ahead
from dayfold.events.time import EARLIEST, LATEST
from dayfold.store.location import Location
from dayfold.store.reader import StoreReader


@pytest.fixture
def ahead(monkeypatch):
    """Has every capture read by a second process, and lists the chunks that came from one."""
    monkeypatch.setattr(read_ahead, "WORTHWHILE_BYTES", 0)
    monkeypatch.setattr(read_ahead.os, "cpu_count", lambda: 2)
    bodies, real = [], read_ahead._receive
    monkeypatch.setattr(read_ahead, "_receive", lambda pipe: bodies.append(real(pipe)) or bodies[-1])
    return bodies


def test_a_second_process_gives_the_same_days_and_steps(simulated, corpus, ahead):
    plain = simulated.fresh()
    for command in ("sync", "rebuild"):
        ahead.clear()
        simulated.ok(command)
        assert len(ahead) > 1
        assert [simulated.day(day) for day in corpus[1].days] == [plain.day(day) for day in corpus[1].days]
        with (
            closing(StoreReader(Location(simulated.store))) as ours,
            closing(StoreReader(Location(plain.store))) as other,
        ):
            assert ours.events("local", EARLIEST, LATEST) == other.events("local", EARLIEST, LATEST)


def test_it_applies_the_users_exclusions(capture, cli, ahead, tmp_path):
    capture.snapshot(NINE)
    capture.click(NINE, "zqxmarker", window_title="My payslip")
    capture.element(capture.snapshot(NINE + 60, title="My payslip"), "zqxmarker", (0, 0, 50, 50))
    for when in (61, 62):
        capture.click(NINE + when, x=9, y=9)
    capture.snapshot(NINE + 63)
    (tmp_path / "config.toml").write_text('[exclude]\ntitles = ["payslip"]')
    cli.ok("sync", "--config", tmp_path / "config.toml")
    assert ahead
    assert b"zqxmarker" not in cli.store_bytes()


def test_its_errors_and_its_death_are_told(capture, cli, ahead, monkeypatch):
    capture.stay(NINE, 100)
    cli.ok("sync")
    capture.sql("UPDATE frames SET timestamp = '2026-06-01T00:00:00Z'")
    assert "--adopt" in cli.refused("rebuild")
    monkeypatch.setattr(read_ahead, "_receive", lambda pipe: None)
    assert "died" in cli.refused("rebuild")
