"""A store written in each released format must open, whole, in every later release."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from captures import DAY
from running import Cli

from dayfold.store import records, schema

FORMATS = Path(__file__).parent / "formats"


def without_additions(answer, released):
    """The answer less the fields that later releases have added."""
    if isinstance(released, dict):
        return {key: without_additions(answer[key], value) for key, value in released.items()}
    if isinstance(released, list):
        return [without_additions(*pair) for pair in zip(answer, released, strict=True)]
    return answer


def test_every_format_has_a_sample_and_a_way_forward():
    assert {int(file.stem) for file in FORMATS.glob("*.sql")} == set(range(1, records.FORMAT_VERSION + 1))
    assert set(schema.MIGRATIONS) == set(range(1, records.FORMAT_VERSION))


@pytest.mark.parametrize("dump", sorted(FORMATS.glob("*.sql")), ids=lambda file: file.stem)
@pytest.mark.parametrize("re_project", [False, True])
def test_a_released_store_opens_whole(dump, re_project, tmp_path):
    with closing(sqlite3.connect(tmp_path / "store.sqlite")) as store:
        store.executescript(dump.read_text())
    cli = Cli(tmp_path / "gone.sqlite", tmp_path / "store.sqlite")
    if re_project:
        cli.day(DAY, "--tz=Asia/Tokyo")
    document, expected = cli.day(DAY, "--inferred"), json.loads(dump.with_suffix(".json").read_text())
    assert without_additions(document, expected) == expected
    assert len(cli.json("search", "fix the tail")["hits"]) == 1
