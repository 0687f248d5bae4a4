"""Everything that one page shows, as plain data."""

from ...events.errors import DayfoldError
from ...events.time import HOUR, Calendar, Period, minutes, moment, now
from ...projections.document import BLIND_SPOTS, Json, coverage_of
from ...projections.frames import Activity, with_interruptions
from ...projections.ledger import ledger_of
from ...projections.render.context import context_block
from ...projections.subjects import app_name
from ..queries.activity import context
from ..queries.reader import ActivityReader
from ..queries.timesheet import input_and_warnings, work_days
from ..system.tokens import count_tokens
from .anonymous import without_titles
from .days import day_count, stack_of
from .lanes import timeline_of
from .routines import top_routines
from .work import Work

MAX_DAYS = 92
_LONGEST_TIMELINE = 25 * HOUR
# The real note names files and sources.
_STALE = "the store was behind the capture when this page was written"


def check_period(period: Period, calendar: Calendar) -> None:
    if (days := day_count(period, calendar)) > MAX_DAYS:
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


def content_of(reader: ActivityReader, period: Period, *, titles: bool = True) -> Json:
    check_period(period, reader.calendar)
    activity, stale = reader.activity(period), reader.stale
    if titles:
        block = context(reader, period)
        own_spots = [spot for info in reader.capture_infos() for spot in info.blind_spots]
    else:
        activity, stale, own_spots = without_titles(activity), stale and _STALE, []
        block = context_block(activity, count_tokens, note=stale)

    def local(instant: int) -> str:
        return f"{moment(instant, reader.calendar.zone):%Y-%m-%d %H:%M}"

    start_hour = reader.config.settings.day_start_hour
    is_timeline = bool(period.day) or (not period.days and period.end - period.start <= _LONGEST_TIMELINE)
    work = Work(reader.calendar, start_hour, timeline=is_timeline)
    for day in work_days(reader, period):
        work.add(day)
    named = None if titles else {reader.projects.named(rule.name) for rule in reader.config.file.projects}
    apps = ledger_of(activity.frames, "app")
    content: Json = input_and_warnings(reader) | {
        "days": period.days,
        "edges": (local(period.start), local(period.end)),
        "hours": (period.end - period.start) / HOUR,
        "start_hour": start_hour,
        "timezone": str(reader.calendar.zone),
        "written": local(now()),
        "titles": titles,
        "stale": stale,
        "work": work.content(only_named=named),
        "totals": _totals(activity),
        "coverage": coverage_of(activity),
        "apps": apps,
        "app_names": [(row["app"], app_name(row["app"])) for row in apps],
        "sites": ledger_of(activity.frames, "site"),
        "context": {"text": block, "tokens": count_tokens(block)},
        "blind_spots": list(dict.fromkeys([*BLIND_SPOTS, *own_spots])),
    }
    if is_timeline:
        return content | {"timeline": timeline_of(activity)}
    stack = stack_of(activity, start_hour, work.minutes_by_day())
    return content | {"stack": stack, "routines": top_routines(reader, period, titles=titles)}
