"""The timesheet, the report and the export as cold commands: python ops/benchmarks/timesheet.py."""

import os
import tempfile
from datetime import date, timedelta
from pathlib import Path

from harness import DAYFOLD, medians, report, run

from dayfold.adapters.simulator import simulate

LAST_DAY = date(2026, 5, 7)


def synced(folder: Path, days: int, scale: float) -> list[str]:
    """The flags for a store that holds so many simulated working days."""
    capture = folder / f"{days}.sqlite"
    corpus = simulate(capture, days=days, last_day=LAST_DAY, tree_size=4, scale=scale)
    print(f"{days} simulated days from {corpus.days[0]}, {corpus.snapshots:,} snapshots")
    flags = [f"--db={capture}", f"--store={folder / f'{days}.store'}", "--tz=UTC"]
    run(DAYFOLD, "sync", *flags)
    return flags


def measure(command: str, days: int, flags: list[str], rounds: int = 3) -> None:
    period = [f"--from={LAST_DAY - timedelta(days - 1)}", f"--to={LAST_DAY}"]
    peaks: list[float] = []
    (seconds,) = medians([lambda _: peaks.append(run(DAYFOLD, command, *period, *flags))], range(rounds))
    report(f"{command} over {days} days, at most {max(peaks):.0f} MB", seconds)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["DAYFOLD_HOME"] = folder
        quarter = synced(Path(folder), 80, 1.0)
        measure("timesheet", 31, quarter)
        measure("report", 92, quarter)
        # Short days, so that a year is made in time. Memory must not grow from a quarter to a year.
        year = synced(Path(folder), 316, 0.1)
        for days in (92, 366):
            measure("export", days, year, rounds=1)


if __name__ == "__main__":
    main()
