"""A fixed set of questions about a capture, and their answers field by field, for comparing two releases."""

import json
from collections import defaultdict

GROUPINGS = ("app", "site", "subject", "project", "kind", "day", "hour")
# These follow the clock or the place of the store.
_UNSTABLE = ("generated_at", "stale")


def questions(days, word):
    """Command lines about all of `days`, about each by itself, and about a part of the first."""
    history = [f"--from={days[0]}", f"--to={days[-1]}"]
    part = [f"--day={days[0]}", "--from=10:07", "--to=15:20"]
    for day in days:
        yield ["day", day, "--min-minutes=0", "-f", "json"]
        yield ["day", day, "--inferred", "-f", "json"]
        yield ["day", day, "-f", "context"]
        yield ["apps", day, "-f", "json"]
    yield ["day", days[0], *part[1:], "-f", "json"]
    yield ["apps", days[0], *part[1:], "-f", "json"]
    for period in (history, part):
        for by in GROUPINGS:
            yield ["summary", *period, f"--by={by}", "-f", "json"]
        yield ["summary", *period, "--by=subject", f"--match={word}", "-f", "json"]
        yield ["summary", *period, "--by=hour", f"--match={word}", "-f", "json"]
        yield ["timesheet", *period, "-f", "json"]
        yield ["timesheet", *period, f"--match={word}", "--round=15", "-f", "json"]
        yield ["search", word, *period, "--limit=200", "-f", "json"]
        yield ["export", *period, "-f", "jsonl"]
        yield ["comms", *period, "-f", "json"]
        yield ["context", *period]
    yield ["routines", *history, "-f", "json"]
    yield ["patterns", *history, "-f", "json"]


def fields(question, output):
    """Each field's values, by its path: `{"rows.minutes": [12.5, 3.0]}`. A context block is one field."""
    found = defaultdict(list)

    def walk(path, value):
        if isinstance(value, dict):
            for key in value.keys() - _UNSTABLE:
                walk(f"{path}.{key}".lstrip("."), value[key])
        elif isinstance(value, list):
            for each in value:
                walk(path, each)
        else:
            found[path].append(value)

    if "jsonl" in question:
        walk("", list(map(json.loads, output.splitlines())))
    elif "json" in question:
        walk("", json.loads(output))
    else:
        walk("lines", output.splitlines())
    return dict(found)
