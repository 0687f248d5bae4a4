"""What a question is about: a period of time, a source, and a filter on subjects."""

import re
from datetime import date, datetime, timedelta
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from ...events.errors import DayfoldError
from ...events.time import EARLIEST, HOUR, LATEST, SECOND, Calendar, Period, micros, now, shift_day, utc_text
from ...projections.ledger.filters import Filter
from .day_names import DAY_FORMS, Days, month_of, parse_day, parse_days, parse_month, parse_week
from .reader import ActivityReader

MAX_HOURS = 366 * 24


def _edge(text: str, calendar: Calendar, day: str | None) -> Days | int:
    """Whole days, or an instant. A time without a zone is local."""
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
            named = re.fullmatch(r"([A-Za-z ]+) (\d\d?):(.*)", text)
            parsed = datetime.fromisoformat(
                f"{parse_day(named[1], calendar)} {named[2]:0>2}:{named[3]}" if named else text
            )
        else:
            return parse_days(text, calendar)
        instant = micros(parsed if parsed.tzinfo else parsed.replace(tzinfo=calendar.zone))
        if EARLIEST <= instant < LATEST:
            return instant
    except (ValueError, OverflowError, DayfoldError):
        pass
    raise DayfoldError(f"bad time {text[:40]!r}; write {DAY_FORMS}, HH:MM, or YYYY-MM-DDTHH:MM")


def range_of(period: Period) -> dict[str, Any]:
    """The period as an answer over many days states it."""
    if period.days:
        return {"from": period.days[0], "to": period.days[1]}
    return {"from": f"{utc_text(period.start)}Z", "to": f"{utc_text(period.end)}Z"}


def check_number(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise DayfoldError(f"{name} must be from {low:g} to {high:,g}, not {value:g}")


class Selection(Struct, frozen=True, kw_only=True):
    """As a user or an agent writes it. A range wins over `day`, any named day over `hours`, and that over `days`.

    A day as `end` is included. Clock times fall on `day`, or today. With no time at all, it is all history.
    """

    day: str | None = None
    week: str | None = None
    month: str | None = None
    hours: float | None = None
    # Today and the days before it.
    days: float | None = None
    start: str | None = None
    end: str | None = None
    source: str | None = None
    filter: Filter = Filter()

    @property
    def names_time(self) -> bool:
        return (self.day, self.week, self.month, self.hours, self.days, self.start, self.end) != (None,) * 7

    @property
    def has_open_start(self) -> bool:
        return self.end is not None and (self.start, self.day, self.hours, self.days) == (None,) * 4

    def or_last(self, *, hours: float | None = None, days: float | None = None) -> "Selection":
        """With a question's own default in place of all history."""
        return replace(self, hours=hours, days=days) if self.hours is None and self.days is None else self

    def period(self, reader: ActivityReader) -> Period:
        """With no default, a range that lacks a start begins where history does."""
        named = self.named_period(reader.calendar)
        if named is None:
            return reader.history()
        if self.has_open_start and (whole := reader.history()).start < named.start:
            return Period(whole.start, named.end, (whole.days[0], named.days[1]) if whole.days and named.days else None)
        return named

    def named_period(self, calendar: Calendar) -> Period | None:
        """The period as far as it can be told without a store; None for all history."""
        if self.week is not None or self.month is not None:
            if [self.day, self.week, self.month, self.start, self.end].count(None) < 4:
                raise DayfoldError("a week or a month goes with no other day or range; give one of them")
            days = parse_month(self.month or "", calendar) if self.week is None else parse_week(self.week, calendar)
            return calendar.period(*days)
        if self.start is not None or self.end is not None:
            return _range(calendar, None if self.day is None else parse_day(self.day, calendar), self.start, self.end)
        if self.day is not None:
            return calendar.period(*parse_days(self.day, calendar))
        if self.hours is not None:
            if not 0 < self.hours <= MAX_HOURS:
                raise DayfoldError(f"hours must be above 0 and at most {MAX_HOURS:,}; for more, give a range of days")
            end = (now() // SECOND + 1) * SECOND
            return Period(end - max(1, round(self.hours * HOUR)), end)
        if self.days is not None:
            check_number("days", self.days, 1, 15_000)
            today = calendar.today()
            return calendar.period(shift_day(today, 1 - round(self.days)), today)
        return None


def _range(calendar: Calendar, day: str | None, start: str | None, end: str | None) -> Period:
    """Without an end it runs to the end of `day`, or of today; without a start it begins with the day of its end."""
    first = None if start is None else _edge(start, calendar, day)
    on = day or (calendar.day_of(first) if isinstance(first, int) else first and first[0])
    last = _edge(end, calendar, on) if end is not None else (day or calendar.today(),) * 2
    if first is None:
        first = (day or (calendar.day_of(last - 1) if isinstance(last, int) else last[0]),) * 2
    period = Period(
        first if isinstance(first, int) else calendar.period(*first).start,
        last if isinstance(last, int) else calendar.period(*last).end,
        None if isinstance(first, int) or isinstance(last, int) else (first[0], last[1]),
    )
    if period.end <= period.start:
        raise DayfoldError("the window ends before it starts; swap or correct its start and end")
    return period


def period_before(period: Period, calendar: Calendar) -> Period:
    """The month before a month, and otherwise as many days, or as much time."""
    if not period.days:
        return Period(2 * period.start - period.end, period.start)
    first, last = period.days
    eve, length = shift_day(first, -1), (date.fromisoformat(last) - date.fromisoformat(first)).days
    return calendar.period(month_of(eve)[0] if period.days == month_of(first) else shift_day(eve, -length), eve)
