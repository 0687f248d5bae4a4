"""The click-by-click script behind one frame."""

from ...events.errors import DayfoldError
from ...events.time import Period, utc_text
from ...projections.ledger.document import Json, evidence_of
from ...projections.ledger.steps import script_of
from .activity import MIN_MINUTES
from .caveats import with_staleness
from .frames import find_frame, frame_actions, resolve_frame
from .reader import ActivityReader
from .selection import check_number
from .typed_text import Layout, typed_texts

DEFAULT_STEPS = 250
# How far back words look for a frame when no period is given.
FIND_HOURS = 3.0


def steps(
    reader: ActivityReader,
    period: Period,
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
        chosen = resolve_frame(reader, frame, period, min_minutes)
    elif find:
        chosen = find_frame(reader, find, period)
    else:
        raise DayfoldError("name a frame by its id or uid, or give words to find one by")
    actions = frame_actions(reader, chosen)
    texts = typed_texts(reader, actions, layout) if include_text else {}
    script = script_of(chosen, actions, reader.source(chosen.source).settings.calendar.clock, texts)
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
    return with_staleness(reader, answer)
