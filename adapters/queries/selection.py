"""From what a user or an agent writes to a period of time."""

import re
from datetime import date, datetime, timedelta
from typing import Any

from ...events.errors import DayfoldError
from ...events.time import EARLIEST, HOUR, LATEST, SECOND, Calendar, Period, micros, now, shift_day, utc_text

MAX_HOURS = 366 * 24
_DAY_FORMS = "YYYY-MM-DD, today or yesterday"


def parse_day(text: str, calendar: Calendar) -> str:
    word = text.strip().lower()
    if word in ("today", "yesterday"):
        return shift_day(calendar.today(), -(word == "yesterday"))
    try:
        if re.fullmatch(r"\d{4}-\d\d-\d\d", word) and 1981 <= date.fromisoformat(word).year < 8999:
            return word
    except ValueError:
        pass
    raise DayfoldError(f"bad date {text[:40]!r}; write a day from 1981 on as {_DAY_FORMS}")


def _edge(text: str, calendar: Calendar, day: str | None) -> str | int:
    """A day's name, or an instant. A time without a zone is local."""
    text = text.strip()
    if text.lower() == "now":
        return now()
    try:
        if re.fullmatch(r"\d\d?:\d\d(:\d\d)?", text):
            on = day or calendar.today()
            parsed = datetime.fromisoformat(f"{on}T{text if text[2] == ':' else f'0{text}'}")
            # With a late starting hour, the small hours belong to the next date.
            if micros(parsed.replace(tzinfo=calendar.zone)) < calendar.period(on).start:
                parsed += timedelta(1)
        elif ":" in text:
            word, _, rest = text.partition(" ")
            parsed = datetime.fromisoformat(f"{parse_day(word, calendar)} {rest}" if word.isalpha() else text)
        else:
            return parse_day(text, calendar)
        instant = micros(parsed if parsed.tzinfo else parsed.replace(tzinfo=calendar.zone))
        if EARLIEST <= instant < LATEST:
            return instant
    except (ValueError, OverflowError, DayfoldError):
        pass
    raise DayfoldError(f"bad time {text[:40]!r}; write {_DAY_FORMS}, HH:MM, or YYYY-MM-DDTHH:MM")


def range_of(period: Period) -> dict[str, Any]:
    """The period as an answer over many days states it."""
    if period.days:
        return {"from": period.days[0], "to": period.days[1]}
    return {"from": f"{utc_text(period.start)}Z", "to": f"{utc_text(period.end)}Z"}


def check_number(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise DayfoldError(f"{name} must be from {low:g} to {high:,g}, not {value:g}")


def last_hours(hours: float) -> Period:
    if not 0 < hours <= MAX_HOURS:
        raise DayfoldError(f"hours must be above 0 and at most {MAX_HOURS:,}; for more, give a range of days")
    end = (now() // SECOND + 1) * SECOND
    return Period(end - max(1, round(hours * HOUR)), end)


def last_days(days: float, calendar: Calendar) -> Period:
    """Today and the days before it."""
    check_number("days", days, 1, 15_000)
    today = calendar.today()
    return calendar.period(shift_day(today, 1 - round(days)), today)


def period_of(
    calendar: Calendar,
    *,
    day: str | None = None,
    hours: float | None = None,
    start: str | None = None,
    end: str | None = None,
) -> Period | None:
    """A range wins over a day, and a day over hours. None when nothing was given.

    A day as `end` is included. Clock times fall on `day`, or today. A range that lacks an end runs to the end
    of `day`, or to now; one that lacks a start begins with the day of its end.
    """
    day = None if day is None else parse_day(day, calendar)
    if start is None and end is None:
        return calendar.period(day) if day else None if hours is None else last_hours(hours)
    first = None if start is None else _edge(start, calendar, day)
    on = day or (calendar.day_of(first) if isinstance(first, int) else first)
    last = _edge(end, calendar, on) if end is not None else day or calendar.today()
    if first is None:
        first = day or (last if isinstance(last, str) else calendar.day_of(last - 1))
    if isinstance(first, str) and isinstance(last, str):
        period = calendar.period(first, last)
    else:
        period = Period(
            calendar.period(first).start if isinstance(first, str) else first,
            calendar.period(last).end if isinstance(last, str) else last,
        )
    if period.end <= period.start:
        raise DayfoldError("the window ends before it starts; swap or correct its start and end")
    return period
