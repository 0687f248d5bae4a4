"""The document, the context block, the ledgers and communications."""

from collections.abc import Collection

from ...events.errors import DayfoldError
from ...events.time import Window, now
from ...projections.document import Json, coverage_of, document_of, shown_frames, window_of
from ...projections.frames import Activity
from ...projections.ledger import ledger_of
from ...projections.subjects.pages import COMMUNICATION_KINDS
from .reader import Memory
from .selection import check_number
from .typed_text import Layout, typed_texts

MIN_MINUTES = 0.5


def with_staleness(memory: Memory, answer: Json) -> Json:
    return answer | {"stale": memory.stale} if memory.stale else answer


def document(
    memory: Memory,
    window: Window,
    *,
    min_minutes: float = MIN_MINUTES,
    include_text: bool = False,
    layout: Layout = None,
    include_inferred: bool = False,
    debug: bool = False,
) -> Json:
    check_number("min_minutes", min_minutes, 0, 1_000_000)
    activity, profiles = memory.activity(window), memory.profiles()
    source: Json = {"recorder": ", ".join(sorted({each.recorder for each in profiles if each.recorder}))}
    if len(memory.feeds) > 1:
        source["sources"] = [{"name": feed.name, "timezone": feed.settings.zone} for feed in memory.feeds]
    spots = list(dict.fromkeys(spot for profile in profiles for spot in profile.blind_spots))
    answer = document_of(activity, generated_at=now(), source=source, min_minutes=min_minutes, blind_spots=spots)
    if include_text:
        _add_text(memory, activity, answer, min_minutes, layout)
    if include_inferred:
        from .inferences import inferred_block

        answer["inferred"] = inferred_block(memory, window)
    if debug:
        pairs = zip(answer["frames"], shown_frames(activity, min_minutes), strict=True)
        answer["_debug"] = {"sessionization": {entry["id"]: frame.opened_by for entry, frame in pairs}}
    return with_staleness(memory, answer)


def _add_text(memory: Memory, activity: Activity, answer: Json, min_minutes: float, layout: Layout) -> None:
    from ...projections.steps import actions_in

    texts = typed_texts(memory, [each for each in memory.actions(activity.window) if each.op == "text"], layout)
    for entry, frame in zip(answer["frames"], shown_frames(activity, min_minutes), strict=True):
        own = actions_in(frame, (each for each in texts if each.source == frame.source), interruptions=False)
        if own:
            entry.setdefault("input", {})["text"] = [texts[each] for each in own]


def context(
    memory: Memory,
    window: Window,
    *,
    budget: int | None = None,
    max_frames: int | None = None,
    min_minutes: float = MIN_MINUTES,
) -> str:
    from ...projections.render.context import DEFAULT_BUDGET, context_block
    from ..system.tokens import count_line

    check_number("max_frames", max_frames or 0, 0, 1_000_000)
    check_number("min_minutes", min_minutes, 0, 1_000_000)
    return context_block(
        memory.activity(window),
        count_line,
        budget=DEFAULT_BUDGET if budget is None else budget,
        max_frames=max_frames,
        min_minutes=min_minutes,
        note=memory.stale,
    )


def day_summary(memory: Memory, window: Window) -> Json:
    activity = memory.activity(window)
    answer: Json = {"day": window.day} if window.day else {}
    answer |= {
        "window": window_of(activity),
        "coverage": coverage_of(activity),
        "apps": ledger_of(activity.frames, "app"),
        "sites": ledger_of(activity.frames, "site"),
    }
    return with_staleness(memory, answer)


def communications(memory: Memory, window: Window, kinds: Collection[str] | None = None) -> list[Json]:
    from ...projections.communications import communications_of

    if unknown := set(kinds or ()) - set(COMMUNICATION_KINDS):
        raise DayfoldError(f"unknown kind {min(unknown)[:40]!r}; use one of: {', '.join(COMMUNICATION_KINDS)}")
    return communications_of(memory.activity(window), kinds or COMMUNICATION_KINDS)
