"""Finding one frame, and the input that belongs to it."""

import re

from ...events.errors import DayfoldError
from ...events.model import Action
from ...events.time import Period
from ...projections.fold.frames import Frame
from ...projections.ledger.document import frame_id, shown_frames
from ...projections.ledger.steps import actions_in, best_match
from ...projections.settings.words import terms_of
from .activity import MIN_MINUTES
from .reader import ActivityReader


def resolve_frame(reader: ActivityReader, name: str, period: Period, min_minutes: float = MIN_MINUTES) -> Frame:
    """By uid, or by its id in the document of this period."""
    position = re.fullmatch(r"(?:f-?)?(\d{1,7})", name.strip(), re.IGNORECASE)
    if not position:
        return reader.frame_named(name.strip())
    frames = shown_frames(reader.activity(period), min_minutes)
    if not 0 < int(position[1]) <= len(frames):
        known = f"its ids run from f-0001 to {frame_id(len(frames) - 1)}" if frames else "it has no frames"
        raise DayfoldError(f"no frame {name} in this window ({known}); give the same day or hours, or the frame's uid")
    return frames[int(position[1]) - 1]


def _day_actions(reader: ActivityReader, frame: Frame) -> list[Action]:
    source = reader.source(frame.source)
    day = source.settings.calendar.day_of(frame.start)
    return reader.cached(source, day, "actions", lambda: reader.day_actions(source, day))


def frame_actions(reader: ActivityReader, frame: Frame) -> list[Action]:
    return actions_in(frame, _day_actions(reader, frame))


def find_frame(reader: ActivityReader, query: str, period: Period) -> Frame:
    terms = terms_of(query)
    found = best_match(((frame, frame_actions(reader, frame)) for frame in reader.activity(period).frames), terms)
    if found is None:
        raise DayfoldError("no frame with input matches those words; widen the window, or try `search` first")
    return found
