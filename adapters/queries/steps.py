"""The click-by-click script behind one frame."""

import re

from ...events.errors import DayfoldError
from ...events.model import Action
from ...events.time import Window, utc_text
from ...projections.document import Json, evidence_of, frame_id, shown_frames
from ...projections.frames import Frame
from ...projections.search import terms_of
from ...projections.steps import actions_in, best_match, script_of
from ..memory import Memory
from .activity import MIN_MINUTES, with_staleness
from .typed_text import Layout, typed_texts
from .windows import check_number

DEFAULT_STEPS = 250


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


def steps(
    memory: Memory,
    window: Window,
    *,
    frame: str | None = None,
    find: str | None = None,
    include_text: bool = False,
    layout: Layout = None,
    max_steps: int = DEFAULT_STEPS,
    offset: int = 0,
    min_minutes: float = MIN_MINUTES,
) -> Json:
    check_number("max_steps", max_steps, 1, 100_000)
    check_number("offset", offset, 0, 10_000_000)
    if frame:
        chosen = resolve_frame(memory, frame, window, min_minutes)
    elif find:
        chosen = find_frame(memory, find, window)
    else:
        raise DayfoldError("name a frame by its id or uid, or give words to find one by")
    actions = frame_actions(memory, chosen)
    texts = typed_texts(memory, actions, layout) if include_text else {}
    script = script_of(chosen, actions, memory.feed(chosen.source).settings.calendar.clock, texts)
    task: Json = {"frame": frame or chosen.uid, "uid": chosen.uid, "app": chosen.app}
    if chosen.site:
        task["site"] = chosen.site
    task["window_utc"] = [utc_text(chosen.start), utc_text(chosen.end)]
    task["evidence"] = evidence_of(*chosen.id_range, chosen.pruned)
    shown = script[offset : offset + max_steps]
    answer: Json = {
        "task": task,
        "steps": shown,
        "step_count": len(shown),
        "total_steps": len(script),
        "unresolved_clicks": sum(step.get("resolution") == "unresolved" for step in script),
        "truncated": offset + len(shown) < len(script),
    }
    if answer["truncated"]:
        answer["next_offset"] = offset + len(shown)
    return with_staleness(memory, answer)
