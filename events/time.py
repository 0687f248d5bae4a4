"""Instants as integer microseconds, and the local days they fall in."""

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime, timedelta, tzinfo
from typing import Any

from msgspec import Struct

SECOND = 1_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
# Since 1980 every zone's offset is a multiple of this, so a slot never straddles two local days.
SLOT = 15 * MINUTE

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_NAIVE_EPOCH = datetime(1970, 1, 1)
_MICROSECOND = timedelta(microseconds=1)
FIRST_DAY, LAST_DAY = date(1980, 1, 1), date(9000, 1, 1)


def micros(moment: datetime) -> int:
    return (moment - _EPOCH) // _MICROSECOND


EARLIEST = micros(datetime(1980, 1, 3, tzinfo=UTC))
LATEST = micros(datetime(8999, 12, 30, tzinfo=UTC))


def now() -> int:
    return time.time_ns() // 1000


def moment(instant: int, zone: tzinfo = UTC) -> datetime:
    return (_EPOCH + timedelta(microseconds=instant)).astimezone(zone)


def utc_text(instant: int) -> str:
    """`2026-05-07T07:00:00`, as documents write UTC."""
    return (_NAIVE_EPOCH + timedelta(0, instant // SECOND)).isoformat()


def parse_timestamp(value: object) -> int | None:
    """The instant a recorder meant, or None. No zone means UTC; nanoseconds are truncated."""
    if isinstance(value, bytes):
        value = value.decode("utf-8", "replace")
    if isinstance(value, str):
        instant = _from_text(value.strip())
    elif isinstance(value, int | float) and not isinstance(value, bool):
        instant = _from_epoch(value)
    else:
        return None
    return instant if instant is not None and EARLIEST <= instant < LATEST else None


def parse_timestamps(values: Sequence[Any]) -> Sequence[int | None]:
    """`parse_timestamp` of each value, three times as fast when all are ISO text with a zone."""
    try:
        instants = [(parsed - _EPOCH) // _MICROSECOND for parsed in map(datetime.fromisoformat, values)]
        if min(instants) >= EARLIEST and max(instants) < LATEST:
            return instants
    except (ValueError, TypeError, OverflowError):
        pass
    return [parse_timestamp(value) for value in values]


def _from_text(text: str) -> int | None:
    if len(text) > 64:
        return None
    try:
        if text.isdecimal():
            return _from_epoch(int(text))
        if text.replace(".", "", 1).isdecimal():
            return _from_epoch(float(text))
        parsed = datetime.fromisoformat(text.upper().removesuffix(" UTC").replace(" +", "+").replace(" -", "-"))
        return micros(parsed if parsed.tzinfo else parsed.replace(tzinfo=UTC))
    except (ValueError, OverflowError):
        return None


def _from_epoch(number: float) -> int | None:
    """Seconds, milliseconds, microseconds or nanoseconds, told apart by size."""
    if isinstance(number, float) and not math.isfinite(number):
        return None
    for bound, scale in ((1e11, SECOND), (1e14, 1000), (1e17, 1)):
        if abs(number) < bound:
            return round(number * scale)
    return int(number) // 1000


WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class Period(Struct, frozen=True):
    """The instants from `start` up to but not including `end`."""

    start: int
    end: int
    # The first and last day, when it is made of whole local days.
    days: tuple[str, str] | None = None

    @property
    def day(self) -> str | None:
        return self.days[0] if self.days and self.days[0] == self.days[1] else None


class Calendar:
    """Local days in one zone, each beginning at `start_hour`. A day is named `YYYY-MM-DD`."""

    def __init__(self, zone: tzinfo, start_hour: int = 0, first_weekday: int = 0) -> None:
        self.zone, self.first_weekday = zone, first_weekday
        self._start_hour = start_hour
        self._offsets: dict[int, int] = {}

    def _start(self, day: date) -> int:
        # In a skipped hour fold 0 gives the moment the clocks jump; in a repeated one, its first pass.
        return micros(datetime(day.year, day.month, day.day, self._start_hour, tzinfo=self.zone))

    def period(self, first: str, last: str | None = None) -> Period:
        """One whole day, or the days from `first` to `last`."""
        last = last or first
        after = date.fromisoformat(last) + timedelta(1)
        return Period(self._start(date.fromisoformat(first)), self._start(after), (first, last))

    def localize(self, period: Period) -> Period:
        """Whole days mean this calendar's days, whichever calendar named them."""
        return self.period(*period.days) if period.days else period

    def day_of(self, instant: int) -> str:
        day = moment(instant, self.zone).date() + timedelta(1)
        while self._start(day) > instant:
            day -= timedelta(1)
        return day.isoformat()

    def today(self) -> str:
        return self.day_of(now())

    def week_of(self, day: str) -> str:
        """The first day of its week."""
        return shift_day(day, -((date.fromisoformat(day).weekday() - self.first_weekday) % 7))

    def days_before(self, instant: int, days: int) -> int:
        """When the day begins that lies so many days before the instant's."""
        return max(EARLIEST, self.period(shift_day(self.day_of(instant), -days)).start)

    def days_holding(self, instants: Iterable[int]) -> list[str]:
        """The days in which these ascending instants fall."""
        days: list[str] = []
        end = 0
        for instant in instants:
            if instant >= end:
                days.append(self.day_of(instant))
                end = self.period(days[-1]).end
        return days

    def local(self, instant: int) -> int:
        """The instant plus the zone's offset then, so that local hours and minutes are multiples."""
        slot = instant // SLOT
        offset = self._offsets.get(slot)
        if offset is None:
            shift = moment(slot * SLOT, self.zone).utcoffset() or timedelta()
            offset = self._offsets[slot] = int(shift.total_seconds()) * SECOND
        return instant + offset

    def cut(self, start: int, end: int, grain: int) -> Iterator[tuple[int, int, int]]:
        """Cuts the time wherever the local clock passes a multiple of `grain`, such as an hour.

        Gives each piece as (the multiple before it, its start, its end).
        """
        while start < end:
            border = start - self.local(start) % grain
            yield border, start, min(end, border + grain)
            start = border + grain

    def stamp(self, instant: int) -> str:
        """Local `YYYY-MM-DDTHH:MM`, which a question takes as its start or end."""
        return f"{moment(instant, self.zone):%Y-%m-%dT%H:%M}"

    def clock(self, instant: int) -> str:
        """Local `HH:MM:SS`."""
        second = self.local(instant) // SECOND % 86400
        return f"{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}"


def merge_spans(spans: Iterable[tuple[int, int]], slack: int = 0) -> list[tuple[int, int]]:
    """The union of the spans, in order, joining those at most `slack` apart."""
    merged: list[tuple[int, int]] = []
    for start, end in sorted(spans):
        if not merged or start - merged[-1][1] > slack:
            merged.append((start, end))
        elif end > merged[-1][1]:
            merged[-1] = (merged[-1][0], end)
    return merged


def length_of(spans: Iterable[tuple[int, int]]) -> int:
    return sum([end - start for start, end in spans])


def minutes(duration: int) -> float:
    return round(duration / SECOND / 60, 1)


def shift_day(day: str, days: int) -> str:
    return (date.fromisoformat(day) + timedelta(days)).isoformat()


def weekday_of(day: str) -> str:
    """Such as `Monday`. Not strftime's %A, which follows the locale."""
    return WEEKDAYS[date.fromisoformat(day).weekday()].capitalize()
