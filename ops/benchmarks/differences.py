"""Prints each field that an earlier commit answers otherwise than the checkout. Exits 1 if a day's document differs."""

import argparse
import io
import json
import os
import runpy
import subprocess
import sys
import tarfile
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ANSWERS = runpy.run_path(str(ROOT / "tests" / "support" / "answers.py"))


def describe(before: list, after: list) -> str:
    if len(before) != len(after):
        return f"{len(before)} values, now {len(after)}"
    pairs = [(old, new) for old, new in zip(before, after, strict=True) if old != new]
    return f"{len(pairs)} of {len(before)} values, first {pairs[0][0]!r:.150} now {pairs[0][1]!r:.150}"


def main() -> int:
    parser = argparse.ArgumentParser(prog="ops/differences", description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("capture")
    parser.add_argument("--tz", default="UTC")
    parser.add_argument("--word", default="py", help="what to search for and filter by")
    parser.add_argument("--days", type=int, default=5, help="ask about so many days, from the busiest on")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as pool:
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", args.commit])
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(f"{scratch}/old/dayfold", filter="data")

        def ask(release: str, question: list[str]) -> str:
            flags = [f"--db={args.capture}", f"--store={scratch}/{release}.sqlite", f"--tz={args.tz}"]
            environment = os.environ | {"PYTHONPATH": f"{scratch}/{release}", "DAYFOLD_HOME": scratch}
            command = [sys.executable, "-P", "-m", "dayfold", *question, *flags]
            return subprocess.run(command, env=environment, check=True, capture_output=True, text=True).stdout

        rows = json.loads(ask("old", ["summary", "--from=1981-01-01", "--by=day", "-f", "json"]))["rows"]
        days = [row["day"] for row in rows[rows.index(max(rows, key=lambda row: row["minutes"])) :]][: args.days]
        documents = same = 0
        for question in ANSWERS["questions"](days, args.word):
            outputs = pool.map(ask, ("old", "new"), [question] * 2)
            before, after = (ANSWERS["fields"](question, output) for output in outputs)
            changed = [path for path in sorted(before) if before[path] != after.get(path)]
            same += not changed
            documents += "--min-minutes=0" in question and before != after
            if changed:
                print(*question)
            for path in changed:
                print(f"  {path}: {describe(before[path], after.get(path, []))}")
    print(f"{same} answers are the same in every released field; {documents} documents differ")
    return 1 if documents else 0


if __name__ == "__main__":
    sys.exit(main())
