"""Answering one question under other constants than the store's."""

from copy import copy

from msgspec.structs import replace

from ...events.errors import DayfoldError
from ...events.time import SECOND
from .reader import ActivityReader
from .selection import check_number


def with_constants(
    reader: ActivityReader, dwell_cap: float | None, session_gap: float | None, flicker: float | None
) -> ActivityReader:
    """A reader that folds the event log under these seconds. The store stays as it is."""
    given = {"dwell_cap": dwell_cap, "session_gap": session_gap, "flicker": flicker}
    changes: dict[str, int] = {}
    for name, seconds in given.items():
        if seconds is not None:
            check_number(name, seconds, 0, 86_400)
            changes[name] = round(seconds * SECOND)
    if not changes:
        return reader
    if changes.get("session_gap") == 0:
        raise DayfoldError("session_gap must be above 0; the default is 300 seconds")
    other = copy(reader)
    other.config = replace(reader.config, settings=replace(reader.config.settings, **changes))
    other.sources = [replace(source, settings=replace(source.settings, **changes)) for source in reader.sources]
    return other
