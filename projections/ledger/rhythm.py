"""When a day began and ended, and how broken up it was."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from ...events.time import HOUR, Calendar, merge_spans, shift_day
from ..settings.settings import Settings
from .rows import Span

# What begins so early on the clock, and is followed by so long a break, is the end of the evening before.
_SMALL_HOURS, _SLEEP = 4 * HOUR, 3 * HOUR
_DAY = 24 * HOUR


class Rhythm(NamedTuple):
    """One day's. It is also a row of a view."""

    first_us: int
    last_us: int
    # When the evening before ended within this day, or 0; and when the day's own activity began, or 0.
    night_end_us: int
    start_us: int
    # Changes from one subject to another.
    switches: int
    # The longest time on one subject, with its name; and on any, with no break.
    stay_us: int
    stay_on: str
    stretch_us: int


def rhythm_of(shown: Sequence[Span], settings: Settings) -> Rhythm | None:
    """Takes what was in front, in order. A break is a gap between sessions, and is no switch."""
    if not shown:
        return None
    switches, stay, longest, longest_on, before = 0, 0, 0, shown[0].title, shown[0]
    for span in shown:
        is_break = span.start - before.end > settings.session_gap
        is_other = span.title is not before.title and span.title.subject_id() != before.title.subject_id()
        switches += is_other and not is_break
        stay, before = span.time + (0 if is_other or is_break else stay), span
        if stay > longest:
            longest, longest_on = stay, span.title
    stretches = merge_spans([(span.start, span.end) for span in shown], settings.session_gap)
    (first, _), (_, last), calendar = stretches[0], stretches[-1], settings.calendar
    night_end, start = 0, first
    if calendar.local(first) % _DAY < _SMALL_HOURS:
        night_end, start = next(((a[1], b[0]) for a, b in pairwise(stretches) if b[0] - a[1] >= _SLEEP), (last, 0))
        # Someone who got up at three and worked on into the morning had no night to end.
        night_end, start = (night_end, start) if night_end - first < _SMALL_HOURS + _SLEEP / 2 else (0, first)
    name = longest_on.subject.name or longest_on.place()
    return Rhythm(first, last, night_end, start, switches, longest, name, max(b - a for a, b in stretches))


def usual_times(days: Sequence[str], rhythms: Mapping[str, Rhythm], calendar: Calendar) -> tuple[str, str]:
    """The median start and end of these days, as `HH:MM`. An evening that runs past midnight counts for its own day."""
    starts, ends = list[int](), list[int]()
    for day in (day for day in days if day in rhythms and rhythms[day].start_us):
        own, following = rhythms[day], rhythms.get(shift_day(day, 1))
        midnight = calendar.local(calendar.period(day).start) // _DAY * _DAY
        starts.append(calendar.local(own.start_us) - midnight)
        ends.append(calendar.local((following and following.night_end_us) or own.last_us) - midnight)
    first, last = (median_low(own) % _DAY * 60 // HOUR if own else None for own in (starts, ends))
    return (
        ("", "")
        if first is None or last is None
        else (f"{first // 60:02}:{first % 60:02}", f"{last // 60:02}:{last % 60:02}")
    )
