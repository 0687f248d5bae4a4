"""Everything that one page shows, as plain data."""

from ...events.errors import DayfoldError
from ...events.time import HOUR, Calendar, Window, minutes, moment, now
from ...projections.document import BLIND_SPOTS, Json, coverage_of
from ...projections.frames import Activity, with_interruptions
from ...projections.ledger import ledger_of
from ...projections.render.context import context_block
from ..queries.activity import context
from ..queries.reader import Memory
from ..system.tokens import count_tokens
from .anonymous import without_titles
from .days import day_count, stack_of
from .lanes import timeline_of
from .routines import top_routines

MAX_DAYS = 92
_LONGEST_TIMELINE = 25 * HOUR
# The real note names files and sources.
_STALE = "the store was behind the capture when this page was written"


def check_window(window: Window, calendar: Calendar) -> None:
    if (days := day_count(window, calendar)) > MAX_DAYS:
        raise DayfoldError(
            f"a report holds at most {MAX_DAYS} days, not {days:,}; narrow --from and --to, or use `dayfold summary`"
        )


def _totals(activity: Activity) -> Json:
    everything = list(with_interruptions(activity.frames))
    return {
        "minutes": minutes(sum(frame.dwell for frame in everything)),
        "engaged_minutes": minutes(sum(frame.engaged for frame in everything)),
        "frames": len(activity.frames),
        "interruptions": len(everything) - len(activity.frames),
        "pruned": sum(frame.pruned for frame in activity.frames),
    }


def content_of(memory: Memory, window: Window, *, titles: bool = True) -> Json:
    check_window(window, memory.calendar)
    activity, stale = memory.activity(window), memory.stale
    if titles:
        block = context(memory, window)
        own_spots = [spot for profile in memory.profiles() for spot in profile.blind_spots]
    else:
        activity, stale, own_spots = without_titles(activity), stale and _STALE, []
        block = context_block(activity, count_tokens, note=stale)

    def local(instant: int) -> str:
        return f"{moment(instant, memory.calendar.zone):%Y-%m-%d %H:%M}"

    start_hour = memory.config.settings.day_start_hour
    content: Json = {
        "days": window.days,
        "edges": (local(window.start), local(window.end)),
        "hours": (window.end - window.start) / HOUR,
        "start_hour": start_hour,
        "timezone": str(memory.calendar.zone),
        "written": local(now()),
        "titles": titles,
        "stale": stale,
        "totals": _totals(activity),
        "coverage": coverage_of(activity),
        "apps": ledger_of(activity.frames, "app"),
        "sites": ledger_of(activity.frames, "site"),
        "context": {"text": block, "tokens": count_tokens(block)},
        "blind_spots": list(dict.fromkeys([*BLIND_SPOTS, *own_spots])),
    }
    if window.day or (not window.days and window.end - window.start <= _LONGEST_TIMELINE):
        return content | {"timeline": timeline_of(activity)}
    return content | {"stack": stack_of(activity, start_hour), "routines": top_routines(memory, window, titles=titles)}
