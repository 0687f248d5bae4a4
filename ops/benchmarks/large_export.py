"""The first reading of a simulated ActivityWatch export of 300 MB: python ops/benchmarks/large_export.py."""

import json
import os
import random
import sys
import tempfile
import time
from datetime import UTC, datetime
from pathlib import Path

from harness import DAYFOLD, remove_store, run_together

MEGABYTES = 300
KINDS = {"window": "currentwindow", "afk": "afkstatus", "web-chrome": "web.tab.current"}
PROGRAMS = [
    ("Code.exe", "{0}_{1}.py - {2} - Visual Studio Code"),
    ("WINWORD.EXE", "{0} {1} {2}.docx - Word"),
    ("Discord.exe", "#{0} | {1} - Discord"),
    ("explorer.exe", "{0} - File Explorer"),
]
DAY = 86_400


def _day(rng: random.Random, words: list[str], midnight: float) -> dict[str, list[str]]:
    """Nine hours in four sittings, among 150 windows of which half are pages. Most stays last a few seconds."""
    events: dict[str, list[str]] = {name: [] for name in KINDS}

    def add(bucket: str, start: float, length: float, **data: object) -> None:
        stamp = datetime.fromtimestamp(round(start, 3), UTC).isoformat()
        events[bucket].append(json.dumps({"timestamp": stamp, "duration": round(length, 3), "data": data}))

    windows = [(rng.choice(PROGRAMS) if index % 2 else None, rng.sample(words, 4)) for index in range(150)]
    for hour in (8, 11, 14, 18):
        clock, end = midnight + hour * 3600, midnight + (hour + 2.25) * 3600
        add("afk", clock, end - clock, status="not-afk")
        add("afk", end, 2700, status="afk")
        while clock < end:
            (program, named), length = windows[int(150 * rng.random() ** 3)], rng.lognormvariate(1.7, 1.6) % 900
            if program:
                add("window", clock, length, app=program[0], title=program[1].format(*named))
            else:
                title, url = " ".join(named), f"https://{named[0][:3]}.example/{'/'.join(named[1:])}"
                add("window", clock, length, app="chrome.exe", title=f"{title} - Google Chrome")
                add("web-chrome", clock, length, url=url, title=title, audible=False, incognito=False, tabCount=9)
            clock += length + 1
    return events


def write_export(path: Path, megabytes: float) -> None:
    """Newest first, as the server writes it, and ending yesterday."""
    rng, size, days = random.Random(1), 0, 0
    words = ["".join(rng.choices("aeioubcdfgklmnprst", k=rng.randint(4, 9))) for _ in range(4000)]
    buckets: dict[str, list[str]] = {name: [] for name in KINDS}
    while size < megabytes * 1e6:
        days += 1
        for name, events in _day(rng, words, (time.time() // DAY - days) * DAY).items():
            buckets[name].append(", ".join(reversed(events)))
            size += len(buckets[name][-1])
    with path.open("w") as file:
        for index, (name, kind) in enumerate(KINDS.items()):
            head = json.dumps({"id": (full := f"aw-watcher-{name}_desk"), "type": kind, "hostname": "desk"})[:-1]
            file.write(", " if index else '{"buckets": {')
            file.write(f'"{full}": {head}, "events": [{", ".join(buckets[name])}]}}')
        file.write("}}")
    print(f"{path.name}: {days} simulated days, {path.stat().st_size / 1e6:.0f} MB", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["DAYFOLD_HOME"] = folder
        export, store = Path(folder, "export.json"), Path(folder, "store.sqlite")
        if not os.fork():
            # So that the commands below are not forked from a large process.
            write_export(export, float(sys.argv[1]) if sys.argv[1:] else MEGABYTES)
            os._exit(0)
        os.wait()
        for work in (["context", "--hours=24"], ["sync"]):
            remove_store(store)
            began = time.perf_counter()
            peak = run_together(DAYFOLD, *work, f"--db={export}", f"--store={store}", "--tz=UTC")
            print(f"  first `{work[0]}`: {time.perf_counter() - began:.1f} s, {peak:,.0f} MB", flush=True)


if __name__ == "__main__":
    main()
