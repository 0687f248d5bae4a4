"""A data folder with the built-in recorder's capture in it, and a clock that can be set."""

import json
import sqlite3
import time
from contextlib import closing, contextmanager
from datetime import UTC, datetime, timedelta
from unittest import mock

from captures import stamp
from encrypted import raw_bytes
from running import Cli

from dayfold.adapters.recorder.capture import CaptureFile, InputRow
from dayfold.events.model import View
from dayfold.events.time import SECOND, parse_timestamp


class Usual(Cli):
    """With the store that Dayfold chooses, and without `db` the capture too."""

    def __init__(self, db=None):
        self.db, self.flags = db, [f"--db={db}"] if db else []


class Recorder:
    """Writes as the built-in recorder does, and keeps its connection open."""

    def __init__(self, home):
        self.path = home / "capture.sqlite"
        self.file, self.cli = CaptureFile(self.path), Cli(None, home / "store.sqlite")

    def close(self):
        if self.file:
            self.file.close()
        self.file = None

    def stay(self, start, seconds, app="Editor", title="notes"):
        view, self.file = View(app, title), self.file or CaptureFile(self.path)
        for offset in range(0, seconds, 10):
            time = parse_timestamp(stamp(start)) + offset * SECOND
            frame = self.file.add_frame(time, view, "m1", "click")
            self.file.add_element(frame, "button", f"{title} element", (0, 0, 1, 1))
            context = json.dumps({"row": f"{title} row"})
            self.file.add_input(
                time, view, frame, InputRow("click", 5, 5, 1, element_name=title, element_context=context)
            )
            self.file.add_input(time + 1, view, frame, InputRow("text", text_length=5, text_content=f"{title} typed"))
        self.file.commit()

    def days(self, *ages, app="Editor"):
        """Two minutes on each of these days before today, titled "day AGE"."""
        for age in ages:
            self.stay(days_ago(age), 130, app, f"day {age}")

    def ages(self):
        """Those of the days whose titles the capture holds."""
        with closing(sqlite3.connect(self.path)) as db:
            return _ages(title or "" for (title,) in db.execute("SELECT window_name FROM frames"))


def _ages(titles):
    return sorted({int(title.split()[1]) for title in titles if title.startswith("day ")})


def ages(cli, *flags):
    """Those of the days that `search` finds."""
    return _ages(hit["title"] for hit in cli.json("search", "day", "--limit=500", *flags)["hits"])


def days_ago(days):
    return datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0) - timedelta(days)


def bytes_under(folder):
    return raw_bytes(*(path for path in folder.rglob("*") if path.is_file() and path.suffix != ".toml"))


@contextmanager
def clock_ahead(days):
    true_clock = time.time_ns
    with mock.patch("time.time_ns", lambda: true_clock() + round(days * 86_400e9)):
        yield
