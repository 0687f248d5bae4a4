"""Every released field keeps its values on simulated input. `ops/differences` asks the same of any capture.

released_answers.json holds a digest of each field as commit bd083db gave it. A field may be added. One that is
corrected on purpose is named in CORRECTED, with the reason.
"""

import fnmatch
import json
import zlib
from pathlib import Path

import pytest
from activitywatch import Export, simulate_watchers
from answers import fields, questions
from captures import DAY, NEXT_DAY, NINE
from running import Cli

RELEASED = json.loads(Path(__file__).with_name("released_answers.json").read_text())
# A pattern for "capture question: field", with the reason.
CORRECTED = {
    **dict.fromkeys(
        [f"* {command} *--from=10:07*" for command in ("apps", "summary", "export", "context", "search")],
        "a period clips spans, and no longer loses the dwell at its edges",
    ),
    "screenpipe routines *: routines.name": "a routine is named after what it does",
    "screenpipe routines *: routines.steps.*": "a checkbox that few runs tick is a step, and no stray click",
    "screenpipe timesheet *idle_minutes": "idle time lies where it was, and is not shared in proportion",
    **dict.fromkeys(
        ["* --inferred *: inferred.*", "screenpipe timesheet *"], "a short absence from a project is filled by time"
    ),
    **dict.fromkeys(
        [f"screenpipe {field}" for field in ("*subjects.name", "*subject", "day *-f context: lines", "context *")],
        'a reply is named without its "Re:"',
    ),
}


def digests(cli, days, word):
    return {
        " ".join(question): {
            path: f"{zlib.crc32(json.dumps(values).encode()):08x}"
            for path, values in sorted(fields(question, cli.ok(*question)).items())
        }
        for question in questions(days, word)
    }


def screenpipe(corpus, folder):
    return digests(Cli(corpus[0], folder / "store.sqlite"), corpus[1].days[-2:], "py")


def activitywatch(corpus, folder):
    watch = Export(folder / "export.json")
    watch.autosave = False
    for day in range(2):
        list(simulate_watchers(watch, day, NINE + day * NEXT_DAY, 7 * 3600))
    watch.save()
    return digests(Cli(watch.path, folder / "store.sqlite"), [DAY, "2026-05-08"], "page")


@pytest.mark.parametrize("capture_of", [screenpipe, activitywatch])
def test_released_fields_keep_their_values(capture_of, corpus, tmp_path):
    name, now = capture_of.__name__, capture_of(corpus, tmp_path)
    changed = [
        f"{name} {question}: {path}"
        for question, released in RELEASED[name].items()
        for path, digest in released.items()
        if now[question].get(path) != digest
    ]
    assert [each for each in changed if not any(fnmatch.fnmatch(each, pattern) for pattern in CORRECTED)] == []
