"""Exits 1 unless every episode and all coverage equal the peer's, in the fields where we do not differ on purpose."""

import json
import os
import subprocess
import sys
import tempfile
from datetime import date
from itertools import product
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from dayfold import ActivityLog
from dayfold.adapters.simulator import simulate

# Each range holds its zone's change of clocks, if it has one.
RANGES = {
    "America/Los_Angeles": date(2026, 3, 11),
    "Europe/Berlin": date(2026, 10, 28),
    "Asia/Kolkata": date(2026, 5, 7),
}
EPISODE = ("id", "app", "site", "start", "end", "duration_min", "wall_min", "windows", "evidence")


def episodes(document: dict[str, Any]) -> list[Any]:
    return [
        {key: frame.get(key) for key in EPISODE}
        | {
            "interruptions": [
                (each["app"], each.get("site"), each["seconds"]) for each in frame.get("interruptions", [])
            ]
        }
        for frame in document["frames"]
    ]


def differences(ours: dict[str, Any], theirs: dict[str, Any]) -> list[str]:
    found = [
        f"{part}.{key}: {ours.get(part, {}).get(key)} against {value}"
        for part in ("window", "coverage", "omitted")
        for key, value in theirs.get(part, {}).items()
        if ours.get(part, {}).get(key) != value
    ]
    if len(ours["frames"]) != len(theirs["frames"]):
        return [*found, f"{len(ours['frames'])} frames against {len(theirs['frames'])}"]
    pairs = zip(episodes(ours), episodes(theirs), strict=True)
    return found + [f"{a['id']}.{key}: {a[key]} against {b[key]}" for a, b in pairs for key in a if a[key] != b[key]]


def drop_in(peer: Path, capture: Path, day: str) -> int:
    """Runs one script on both packages, and returns how many of its expressions differ."""
    script, environment = Path(__file__).with_name("drop_in.py"), os.environ | {"TZ": "UTC"}
    ours, theirs = (
        json.loads(subprocess.check_output([python, "-P", script, package, capture, day], env=environment))
        for python, package in ((sys.executable, "dayfold"), (peer / "bin" / "python", "activity_frames"))
    )
    found = [
        f"{name}: {ours[name]!s:.200} against {theirs[name]!s:.200}" for name in theirs if ours[name] != theirs[name]
    ]
    print(f"One script on both packages: {len(theirs)} expressions, {len(found)} differences", *found, sep="\n  ")
    return len(found)


def main(peer: Path) -> int:
    different = 0
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["DAYFOLD_HOME"] = scratch
        for seed, (zone, last_day) in enumerate(RANGES.items()):
            capture = Path(scratch) / f"{seed}.sqlite"
            days = simulate(capture, days=7, last_day=last_day, zone=ZoneInfo(zone), seed=seed, tree_size=4).days
            frames, found = 0, list[str]()
            with ActivityLog(capture, tz=zone) as log:
                for day, floor in product(days, (0, 0.5)):
                    command = [
                        peer / "bin" / "aframes",
                        "day",
                        day,
                        "--db",
                        capture,
                        "-f",
                        "json",
                        f"--min-minutes={floor}",
                    ]
                    theirs = json.loads(subprocess.check_output(command, env=os.environ | {"TZ": zone}))
                    found += [f"{day} {each}" for each in differences(log.day(day, min_minutes=floor), theirs)]
                    frames += 0 if floor else len(theirs["frames"])
            print(f"{zone}: {len(days)} days, {frames:,} frames, {len(found)} differences", *found[:10], sep="\n  ")
            different += len(found)
        different += drop_in(peer, capture, days[-2])
    return 1 if different else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
