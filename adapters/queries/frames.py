"""Finding one frame, and the input that belongs to it."""

import re

from ...events.errors import DayfoldError
from ...events.model import Action
from ...events.time import Window
from ...projections.document import frame_id, shown_frames
from ...projections.frames import Frame
from ...projections.search import terms_of
from ...projections.steps import actions_in, best_match
from .activity import MIN_MINUTES
from .reader import Memory


def resolve_frame(memory: Memory, name: str, window: Window, min_minutes: float = MIN_MINUTES) -> Frame:
    """By uid, or by its id in the document of this window."""
    position = re.fullmatch(r"(?:f-?)?(\d{1,7})", name.strip(), re.IGNORECASE)
    if not position:
        return memory.frame_named(name.strip())
    frames = shown_frames(memory.activity(window), min_minutes)
    if not 0 < int(position[1]) <= len(frames):
        known = f"its ids run from f-0001 to {frame_id(len(frames) - 1)}" if frames else "it has no frames"
        raise DayfoldError(f"no frame {name} in this window ({known}); give the same day or hours, or the frame's uid")
    return frames[int(position[1]) - 1]


def _day_actions(memory: Memory, frame: Frame) -> list[Action]:
    feed = memory.feed(frame.source)
    day = feed.settings.calendar.day_of(frame.start)
    return memory.cached(feed, day, "actions", lambda: memory.day_actions(feed, day))


def frame_actions(memory: Memory, frame: Frame) -> list[Action]:
    return actions_in(frame, _day_actions(memory, frame))


def find_frame(memory: Memory, query: str, window: Window) -> Frame:
    terms = terms_of(query)
    found = best_match(((frame, frame_actions(memory, frame)) for frame in memory.activity(window).frames), terms)
    if found is None:
        raise DayfoldError("no frame with input matches those words; widen the window, or try `search` first")
    return found
