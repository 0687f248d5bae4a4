"""The day view's data: a lane of frames for each monitor. Times are seconds since the epoch."""

from collections.abc import Callable
from itertools import pairwise

from ...events.time import SECOND, SLOT, Calendar, merge_spans, moment
from ...projections.fold.frames import Activity, Frame, with_interruptions
from ...projections.ledger.document import Json, active_stretches, frame_entry
from ...projections.ledger.rows import Title, title_of
from .totals import AppNames

_FROM_DOCUMENT = ("uid", "site", "start", "end", "pages", "input", "evidence")


def seconds(micros: int) -> float:
    return round(micros / SECOND, 3)


def _reach(frame: Frame) -> int:
    """Where the bar ends: the last snapshot's dwell runs past the frame's own end."""
    return max([frame.end, *(end for _, end in frame.spans)])


def _bar(frame: Frame, names: AppNames, site_of: Callable[[Title], str]) -> Json:
    titles: dict[str, int] = {}
    for stats in frame.titles:
        if stats.title:
            titles[stats.title] = titles.get(stats.title, 0) + stats.dwell
    return {
        "app": names[frame.app],
        # With no URL, one frame can hold the pages of several sites.
        "sites": sorted({site_of(title_of("", frame, stats)) for stats in frame.titles} - {""}),
        "at": seconds(frame.start),
        "to": seconds(_reach(frame)),
        "seconds": seconds(frame.dwell),
        "titles": [(title, seconds(titles[title])) for title in sorted(titles, key=lambda title: -titles[title])],
    }


def _frame(frame: Frame, activity: Activity, names: AppNames, site_of: Callable[[Title], str]) -> Json:
    entry = frame_entry(0, frame, activity.calendars)
    clock = activity.calendars[frame.source].clock
    credited = merge_spans([span for each in with_interruptions([frame]) for span in each.spans], SECOND)
    detours = zip(entry.get("interruptions", []), frame.interruptions, strict=True)
    return {name: entry[name] for name in _FROM_DOCUMENT if name in entry} | {
        **_bar(frame, names, site_of),
        "engaged": seconds(frame.engaged),
        "idle": seconds(frame.idle),
        "snapshots": frame.snapshots,
        "uncredited": [(seconds(start), seconds(end)) for (_, start), (end, _) in pairwise(credited)],
        "interruptions": [
            told | _bar(detour, names, site_of) | {"start": clock(detour.start)} for told, detour in detours
        ],
    }


def _clock_changes(calendar: Calendar, start: int, end: int) -> list[Json]:
    """The zone's offsets over the span, so that the page needs neither the browser's zone nor its zone data."""
    changes: list[Json] = []
    for instant in range(start - start % SLOT, end + 1, SLOT):
        local = moment(instant, calendar.zone)
        offset = shift.total_seconds() if (shift := local.utcoffset()) else 0
        if not changes or changes[-1]["offset"] != offset:
            changes.append({"at": seconds(instant), "offset": offset, "name": local.tzname()})
    return changes


def timeline_of(activity: Activity, names: AppNames, site_of: Callable[[Title], str]) -> Json:
    lanes: dict[tuple[str, str], list[Frame]] = {}
    for frame in activity.frames:
        lanes.setdefault((frame.source, frame.monitor), []).append(frame)
    # A source in another zone has its day at other instants than the period's.
    start = min([activity.period.start, *(frame.start for frame in activity.frames)])
    end = max([activity.period.end, *map(_reach, activity.frames)])
    return {
        "at": seconds(start),
        "to": seconds(end),
        "clock": _clock_changes(activity.calendar, start, end),
        "gaps": [(seconds(since), seconds(until)) for (_, since), (until, _) in pairwise(active_stretches(activity))],
        "lanes": [
            {
                "monitor": monitor,
                "source": source if len(activity.calendars) > 1 else "",
                "timezone": str(activity.calendars[source].zone),
                "frames": [_frame(frame, activity, names, site_of) for frame in lanes[source, monitor]],
            }
            for source, monitor in sorted(lanes)
        ],
    }
