"""How much of a day the context block names: `block_coverage.py CAPTURE ZONE DAY...`.

A subject counts as named when the block quotes its name, or at least its first 60 characters. Time has no subject
when its title names only the program or the site, which the block always names.
"""

import json
import sys
import tempfile

from dayfold import ActivityLog
from dayfold.adapters.system.tokens import count_tokens


def main(capture: str, zone: str, days: list[str]) -> None:
    with tempfile.TemporaryDirectory() as scratch, ActivityLog(capture, tz=zone, store=f"{scratch}/store") as log:
        for day in days:
            block, answer = log.day_context(day), log.summary(day=day, by="subject")
            rows = [row for row in answer.rows if row.subject != "(no subject)"]
            named = [
                row
                for row in rows
                if json.dumps(row.subject[:60], ensure_ascii=False)[:-1] in block or f"- {row.subject} " in block
            ]
            shares = (sum(row.minutes for row in each) / answer.total_minutes for each in (rows, named))
            print(
                "{}: {} min, {:.0%} has a subject, {:.0%} has one that is named,".format(
                    day, answer.total_minutes, *shares
                ),
                count_tokens(block),
                "tokens",
            )


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], sys.argv[3:])
