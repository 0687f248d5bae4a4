"""Everything that one page shows, as plain data."""

from collections.abc import Callable, Mapping

from ...events.errors import DayfoldError
from ...events.time import HOUR, Calendar, Period, moment, now, shift_day
from ...projections.ledger.document import BLIND_SPOTS, Json, coverage_of
from ...projections.ledger.rows import Title
from ...projections.render.context import context_block
from ..queries.activity import context
from ..queries.caveats import records_input, warnings_of
from ..queries.ledger import excerpt
from ..queries.reader import ActivityReader
from ..queries.timesheet import work_days
from ..system.tokens import count_line, count_tokens
from .anonymous import excerpt_without_titles, numbered, without_titles
from .days import CELL_MINUTES, day_count, day_row
from .lanes import timeline_of
from .routines import top_routines
from .totals import AppNames, Totals
from .work import Work

MAX_DAYS = 92
# Routines and the context block need all their days in memory at once, so a range gives them only its last ones.
RECENT_DAYS = 14
_LONGEST_TIMELINE = 25 * HOUR
# The real notes name files, machines and sources.
_WARNING = "These minutes may mislead, as when a source counts time away; the report with titles says why."
_STALE = "the store was behind the capture when this page was written"


def check_period(period: Period, calendar: Calendar) -> None:
    if (days := day_count(period, calendar)) > MAX_DAYS:
        raise DayfoldError(
            f"a report holds at most {MAX_DAYS} days, not {days:,}; narrow --from and --to, or use `dayfold summary`"
        )


def _part(period: Period, days: Period) -> Period:
    """As much of these whole days as the period holds."""
    return days if period.days else Period(max(period.start, days.start), min(period.end, days.end))


def _stack(reader: ActivityReader, period: Period, totals: Totals, work: Work, names: AppNames) -> list[Json]:
    """A row for each day of a range, whose time it also adds to `totals` and `work`."""
    calendar, rows = reader.calendar, list[Json]()
    for step in range(day_count(period, calendar)):
        day = shift_day(calendar.day_of(period.start), step)
        part = _part(period, calendar.period(day))
        activity, spans = reader.activity(part), excerpt(reader, part)
        totals.add(activity, spans)
        on_screen = work.add(day, work_days(reader, part))
        rows.append(
            day_row(day, activity, spans, reader.config.settings.day_start_hour, names) | {"minutes": on_screen}
        )
    return rows


def _caveats(reader: ActivityReader, *, titles: bool) -> tuple[str | None, list[str]]:
    """Why the store is behind the capture, and the sources' warnings."""
    stale, warnings = reader.stale, warnings_of(reader)
    return (stale, warnings) if titles else (stale and _STALE, [_WARNING] if warnings else [])


def _context(
    reader: ActivityReader, period: Period, site_of: Callable[[Title], str], site_numbers: Mapping[str, str] | None
) -> Json:
    if site_numbers is None:
        block = context(reader, period)
    else:
        spans = excerpt_without_titles(excerpt(reader, period), lambda title: site_numbers.get(site_of(title), ""))
        note, warnings = _caveats(reader, titles=False)
        block = context_block(spans, count_line, note=note, warnings=warnings, idle=records_input(reader))
    return {"text": block, "tokens": count_tokens(block)}


def _remarks(reader: ActivityReader, period: Period, *, titles: bool) -> Json:
    """What the page says besides the measurements."""

    def local(instant: int) -> str:
        return f"{moment(instant, reader.calendar.zone):%Y-%m-%d %H:%M}"

    stale, warnings = _caveats(reader, titles=titles)
    own_spots = [spot for info in reader.capture_infos() for spot in info.blind_spots] if titles else []
    return {
        "days": period.days,
        "edges": (local(period.start), local(period.end)),
        "hours": (period.end - period.start) / HOUR,
        "start_hour": reader.config.settings.day_start_hour,
        "timezone": str(reader.calendar.zone),
        "written": local(now()),
        "titles": titles,
        "stale": stale,
        "input_recorded": records_input(reader),
        "warnings": warnings,
        "blind_spots": list(dict.fromkeys([*BLIND_SPOTS, *own_spots])),
    }


def content_of(reader: ActivityReader, period: Period, *, titles: bool = True) -> Json:
    check_period(period, reader.calendar)
    content = _remarks(reader, period, titles=titles)
    calendar, start_hour = reader.calendar, reader.config.settings.day_start_hour
    is_timeline = bool(period.day) or (not period.days and period.end - period.start <= _LONGEST_TIMELINE)
    names, recent = AppNames(), period
    totals, work = Totals(names), Work(calendar, start_hour, timeline=is_timeline)
    activity = reader.activity(period) if is_timeline else None
    if activity:
        totals.add(activity, excerpt(reader, period))
        work.add("", work_days(reader, period))
    else:
        rows = _stack(reader, period, totals, work, names)
        active = [row["day"] for row in rows if row["frames"]]
        if len(active) > RECENT_DAYS:
            content["recent"] = (active[-RECENT_DAYS], active[-1])
            recent = _part(period, calendar.period(*content["recent"]))
        content["stack"] = {"start_hour": start_hour, "cell_minutes": CELL_MINUTES, "days": rows}
        content["routines"] = top_routines(reader, recent, names, titles=titles)

    sites, site_of, site_numbers, named = totals.sites(), totals.site_of(), None, None
    if not titles:
        site_numbers = numbered("site", (row["site"] for row in sites))
        sites = [row | {"site": site_numbers[row["site"]]} for row in sites]
        named = {reader.projects.named(rule.name) for rule in reader.config.file.projects}
    if activity:
        shown = activity if site_numbers is None else without_titles(activity, site_numbers)
        coverage = coverage_of(shown)
        content["timeline"] = timeline_of(shown, names, site_of)
        content["coverage"] = {name: coverage[name] for name in ("first_activity", "last_activity", "gaps")}
    return content | {
        "work": work.content(only_named=named),
        "totals": totals.figures(reasons=titles),
        "apps": totals.apps(),
        "sites": sites,
        "context": _context(reader, recent, site_of, site_numbers),
    }
