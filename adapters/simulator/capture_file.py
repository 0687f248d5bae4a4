"""Writes workdays into a SQLite file with screenpipe's layout."""

import sqlite3
from bisect import bisect_right
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from functools import lru_cache
from pathlib import Path

from ...events.errors import DayfoldError
from ...events.time import MINUTE, SECOND, utc_text
from . import vocabulary
from .dice import Dice
from .layout import Layout
from .places import Screen
from .workday import Workday

MACHINE = "simulated-laptop"

_TREE_CHANCE = 0.81
# Of the trees whose monitor still shows the same screen.
_SHARED_TREE_CHANCE = 0.05
_NO_SCREEN = (None, None, None)

# A half-written file is deleted, so the writing needs no journal.
_SCHEMA = """
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
CREATE TABLE frames (
    id INTEGER PRIMARY KEY AUTOINCREMENT, timestamp TIMESTAMP NOT NULL, app_name TEXT, window_name TEXT,
    focused BOOLEAN, browser_url TEXT, device_name TEXT NOT NULL DEFAULT '', machine_id TEXT,
    accessibility_text TEXT, capture_trigger TEXT, elements_ref_frame_id INTEGER
);
CREATE TABLE ui_events (
    id INTEGER PRIMARY KEY AUTOINCREMENT, timestamp DATETIME NOT NULL, event_type TEXT NOT NULL,
    x INTEGER, y INTEGER, click_count INTEGER, modifiers INTEGER, text_content TEXT, text_length INTEGER,
    app_name TEXT, window_title TEXT, browser_url TEXT, element_role TEXT, element_name TEXT,
    element_value TEXT, element_automation_id TEXT, frame_id INTEGER, machine_id TEXT
);
CREATE TABLE elements (
    id INTEGER PRIMARY KEY AUTOINCREMENT, frame_id INTEGER NOT NULL, source TEXT NOT NULL, role TEXT NOT NULL,
    text TEXT, left_bound REAL, top_bound REAL, width_bound REAL, height_bound REAL
);
CREATE INDEX idx_frames_timestamp ON frames (timestamp);
CREATE INDEX idx_ui_events_timestamp ON ui_events (timestamp);
CREATE INDEX idx_ui_events_event_type ON ui_events (event_type);
CREATE INDEX idx_elements_frame_id ON elements (frame_id);
CREATE TEMP TABLE slots (position INTEGER PRIMARY KEY, source, role, text, x, y, width, height);
"""
_INSERT_FRAME = f"""
INSERT INTO frames (
    id, timestamp, app_name, window_name, browser_url, device_name, accessibility_text, capture_trigger,
    elements_ref_frame_id, focused, machine_id
) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, 1, '{MACHINE}')
"""
_INSERT_INPUT = f"""
INSERT INTO ui_events (
    timestamp, app_name, window_title, browser_url, event_type, x, y, click_count, modifiers, text_content,
    text_length, element_role, element_name, element_value, frame_id, machine_id
) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, '{MACHINE}')
"""
_INSERT_TREE = """
INSERT INTO elements (frame_id, source, role, text, left_bound, top_bound, width_bound, height_bound)
SELECT ?, source, role, text || ?, x, y, width, height FROM slots WHERE position < ? ORDER BY position
"""


@lru_cache(maxsize=4)
def _minute_text(minute: int) -> str:
    return utc_text(minute * MINUTE)[:-2]


def _timestamp(instant: int) -> str:
    minute, rest = divmod(instant, MINUTE)
    return f"{_minute_text(minute)}{rest // SECOND:02}.{rest % SECOND:06}+00:00"


class CaptureFile:
    """Appends days and counts their rows."""

    def __init__(self, connection: sqlite3.Connection, seed: int, layout: Layout, screen_text: int) -> None:
        self.snapshots = self.inputs = self.elements = 0
        self._connection = connection
        self._seed = seed
        self._layout = layout
        self._screen_text = screen_text
        dice = Dice(seed, "prose")
        # Every sentence is longer than 10 bytes, so this is over twice the mean.
        self._prose = ". ".join(vocabulary.sentence(dice) for _ in range(screen_text // 5 + 1))
        connection.executescript(_SCHEMA)
        connection.executemany("INSERT INTO slots VALUES (?, ?, ?, ?, ?, ?, ?, ?)", layout.slots())

    def append(self, workday: Workday) -> None:
        trees, references = self._trees(workday)
        self._connection.executemany(_INSERT_FRAME, self._frames(workday, references))
        self._connection.executemany(_INSERT_INPUT, self._inputs(workday))
        self._connection.executemany(_INSERT_TREE, trees)
        self._connection.commit()
        self.snapshots += len(workday.snapshots)
        self.inputs += len(workday.inputs)
        self.elements += sum(size for _, _, size in trees)

    def _trees(self, workday: Workday) -> tuple[list[tuple[int, str, int]], dict[int, int]]:
        """Each tree's frame, the ending of its texts and its size; and the frames that share another's."""
        trees: list[tuple[int, str, int]] = []
        references: dict[int, int] = {}
        if not self._layout.largest:
            return trees, references
        dice = Dice(self._seed, workday.day, "trees")
        latest: dict[str, tuple[Screen, int]] = {}
        for frame_id, row in enumerate(workday.snapshots, self.snapshots + 1):
            if not dice.chance(_TREE_CHANCE):
                continue
            last = latest.get(row.monitor)
            if last and last[0] == row.screen and dice.chance(_SHARED_TREE_CHANCE):
                references[frame_id] = last[1]
                continue
            # Rare enough that two clicks in one tree make no pair that recurs.
            ending = f"{vocabulary.company(dice)} {dice.pick(vocabulary.NOUNS)} {dice.pick(vocabulary.AREAS)}"
            trees.append((frame_id, ending, dice.between(self._layout.smallest, self._layout.largest)))
            latest[row.monitor] = (row.screen, frame_id)
        return trees, references

    def _frames(self, workday: Workday, references: dict[int, int]) -> Iterator[tuple[object, ...]]:
        dice = Dice(self._seed, workday.day, "screen text")
        for frame_id, (time, monitor, screen, trigger) in enumerate(workday.snapshots, self.snapshots + 1):
            text = self._excerpt(dice) if self._screen_text else None
            stamp = _timestamp(workday.start + time)
            yield frame_id, stamp, *screen, monitor, text, trigger, references.get(frame_id)

    def _excerpt(self, dice: Dice) -> str:
        spread = self._screen_text // 2
        length = self._screen_text + dice.between(-spread, spread)
        start = dice.between(0, len(self._prose) - length)
        return self._prose[start : start + length]

    def _inputs(self, workday: Workday) -> Iterator[tuple[object, ...]]:
        times = [row.time for row in workday.snapshots]
        for row in workday.inputs:
            latest_frame = self.snapshots + bisect_right(times, row.time)
            yield _timestamp(workday.start + row.time), *(row.screen or _NO_SCREEN), *row[2:], latest_frame


@contextmanager
def new_capture_file(path: Path, seed: int, layout: Layout, screen_text: int) -> Generator[CaptureFile]:
    """A file that did not exist before, and does not remain unless it is complete."""
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        raise DayfoldError(f"{path} already exists. Simulate into a new file.") from None
    except OSError as error:
        raise DayfoldError(f"Cannot create {path}: {error.strerror}. Choose a writable folder.") from error
    try:
        with closing(sqlite3.connect(path)) as connection:
            yield CaptureFile(connection, seed, layout, screen_text)
            connection.execute("PRAGMA journal_mode = WAL")
    except BaseException as error:
        path.unlink(missing_ok=True)
        if isinstance(error, sqlite3.OperationalError):
            raise DayfoldError(f"Cannot write {path}: {error}. Check the free space there.") from error
        raise
