"""What `context` last showed, so that a bare frame id means a frame of that, although the clock has moved on."""

import os
from contextlib import suppress

import msgspec
from msgspec import Struct

from ...events.time import MINUTE, Period, now
from ..queries.activity import MIN_MINUTES
from ..queries.reader import ActivityReader
from ..queries.selection import Selection
from ..system.folders import data_folder

RECENT_HOURS = 2.0
_REMEMBERED = 30 * MINUTE
_FILE = "last-context.json"


class Shown(Struct, frozen=True):
    """Times and names of sources, and no captured text."""

    origin: list[str]
    period: Period
    min_minutes: float
    at: int


def _origin(reader: ActivityReader) -> list[str]:
    return [str(reader.config.store), str(reader.calendar.zone), *(source.name for source in reader.sources)]


def shown_now(reader: ActivityReader, period: Period, min_minutes: float) -> Shown:
    return Shown(_origin(reader), period, min_minutes, now())


def frames_meant(
    reader: ActivityReader, selection: Selection, min_minutes: float | None, shown: Shown | None
) -> tuple[Period, float]:
    """The period and the floor with which a frame's id is counted."""
    if shown and not selection.names_time and shown.origin == _origin(reader) and now() - shown.at < _REMEMBERED:
        return shown.period, shown.min_minutes if min_minutes is None else min_minutes
    return selection.or_last(hours=RECENT_HOURS).period(reader), MIN_MINUTES if min_minutes is None else min_minutes


def save_shown(shown: Shown) -> None:
    """For the next command. Where the data folder cannot be written, that one falls back on the last two hours."""
    with suppress(OSError):
        data_folder().mkdir(parents=True, exist_ok=True, mode=0o700)
        with open(data_folder() / _FILE, "wb", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
            file.write(msgspec.json.encode(shown))


def load_shown() -> Shown | None:
    with suppress(OSError, msgspec.DecodeError):
        return msgspec.json.decode((data_folder() / _FILE).read_bytes(), type=Shown)
