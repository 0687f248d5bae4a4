"""A store written in each released format must open, whole, in every later release.

A sample's name is its format and the commit that wrote it. Beside it, NAME.json holds that commit's document of DAY,
and NAME.encrypted is the same store after bd083db's `encrypt` with the tests' key.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from itertools import count
from pathlib import Path

import pytest
from captures import DAY
from encrypted import KEY, is_encrypted
from history_world import dying_at
from running import Cli

from dayfold.store import records, schema
from dayfold.store.location import open_database

FORMATS = Path(__file__).parent / "formats"
SAMPLES = sorted([*FORMATS.glob("*.sql"), *FORMATS.glob("*.encrypted")])


def without_additions(answer, released):
    """The answer less the fields that later releases have added."""
    if isinstance(released, dict):
        return {key: without_additions(answer[key], value) for key, value in released.items()}
    if isinstance(released, list):
        return [without_additions(*pair) for pair in zip(answer, released, strict=True)]
    return answer


@pytest.fixture(autouse=True)
def key(monkeypatch):
    monkeypatch.setenv("DAYFOLD_KEY", KEY)


def opened(sample, store):
    """Commands on a copy of the sample, whose capture is gone."""
    if sample.suffix == ".encrypted":
        shutil.copy(sample, store)
    else:
        with closing(sqlite3.connect(store)) as connection:
            connection.executescript(sample.read_text("utf-8"))
    return Cli(store.with_name("gone.sqlite"), store)


def assert_whole(cli, sample):
    document, expected = cli.day(DAY, "--inferred"), json.loads(sample.with_suffix(".json").read_text("utf-8"))
    assert without_additions(document, expected) == expected
    assert len(cli.json("search", "fix the tail")["hits"]) == 1
    with closing(open_database(cli.store)) as store:
        assert store.execute("SELECT version FROM dayfold_format").fetchall() == [(records.FORMAT_VERSION,)]
        (seconds,) = store.execute("SELECT sum(seconds) FROM dayfold_spans").fetchone()
    assert round(seconds / 60, 1) == cli.json("summary", "--from=2026-01-01")["total_minutes"] > 0
    assert is_encrypted(cli.store) == (sample.suffix == ".encrypted")


def test_every_format_has_a_sample_and_a_way_forward():
    assert {int(file.stem.split("-")[0]) for file in SAMPLES} == set(range(1, records.FORMAT_VERSION + 1))
    assert set(schema.MIGRATIONS) == set(range(1, records.FORMAT_VERSION))


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda file: file.name)
@pytest.mark.parametrize("re_project", [False, True])
def test_a_released_store_opens_whole(sample, re_project, tmp_path):
    cli = opened(sample, tmp_path / "store.sqlite")
    if re_project:
        cli.day(DAY, "--tz=Asia/Tokyo")
    assert_whole(cli, sample)


def test_an_upgrade_that_fails_at_any_write_loses_nothing(tmp_path):
    sample = FORMATS / "1-bd083db.sql"
    for write in count():
        cli = opened(sample, tmp_path / f"{write}.sqlite")
        with dying_at(write):
            failed = "disk" in "".join(cli("day", DAY)[1:])
        assert_whole(cli, sample)
        if not failed:
            break
    assert write > 20
