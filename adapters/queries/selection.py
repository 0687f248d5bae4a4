"""What a question is about: a period of time, a source, and a filter on subjects."""

import re
from datetime import date, datetime, timedelta
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from ...events.errors import DayfoldError
from ...events.time import EARLIEST, HOUR, LATEST, SECOND, Calendar, Period, micros, now, shift_day, utc_text
from ...projections.ledger.filters import Filter
from .reader import ActivityReader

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


class Selection(Struct, frozen=True, kw_only=True):
    """As a user or an agent writes it. A range wins over `day`, `day` over `hours`, and `hours` over `days`.

    A day as `end` is included. Clock times fall on `day`, or today. With no time at all, it is all history.
    """

    day: str | None = None
    hours: float | None = None
    # Today and the days before it.
    days: float | None = None
    start: str | None = None
    end: str | None = None
    source: str | None = None
    filter: Filter = Filter()

    @property
    def names_time(self) -> bool:
        return (self.day, self.hours, self.days, self.start, self.end) != (None,) * 5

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
        day = None if self.day is None else parse_day(self.day, calendar)
        if self.start is not None or self.end is not None:
            return _range(calendar, day, self.start, self.end)
        if day:
            return calendar.period(day)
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
