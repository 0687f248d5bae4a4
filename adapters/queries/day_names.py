"""Days, weeks and months as people name them. Each is given as its first and last day."""

import re
from calendar import monthrange
from contextlib import suppress
from datetime import date

from ...events.errors import DayfoldError
from ...events.time import WEEKDAYS, Calendar, shift_day

Days = tuple[str, str]

DAY_FORMS = "YYYY-MM-DD, today, yesterday or a weekday"
_MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]


def _words(text: str) -> tuple[bool, str]:
    """Whether it begins with `last`, and the rest."""
    first, *rest = text.lower().split() or [""]
    return first == "last", " ".join(rest if first in ("last", "this") else [first, *rest])


def _place_among(names: tuple[str, ...] | list[str], word: str) -> int | None:
    return next((place for place, name in enumerate(names) if len(word) >= 3 and name.startswith(word)), None)


def parse_day(text: str, calendar: Calendar) -> str:
    """`monday` is the latest one, which may be today. `last monday` is never today."""
    (is_last, word), today = _words(text), calendar.today()
    if word in ("today", "yesterday") and not is_last:
        return shift_day(today, -(word == "yesterday"))
    if (weekday := _place_among(WEEKDAYS, word)) is not None:
        return shift_day(today, -((date.fromisoformat(today).weekday() - weekday) % 7 or 7 * is_last))
    with suppress(ValueError):
        if not is_last and re.fullmatch(r"\d{4}-\d\d-\d\d", word) and 1981 <= date.fromisoformat(word).year < 8999:
            return word
    raise DayfoldError(f"bad date {text[:40]!r}; write a day from 1981 on as {DAY_FORMS}")


def parse_week(text: str, calendar: Calendar) -> Days:
    is_last, word = _words(text)
    try:
        day = shift_day(calendar.today(), -7 * is_last) if word in ("", "week") else parse_day(text, calendar)
    except DayfoldError:
        raise DayfoldError(f"bad week {text[:40]!r}; write this, last, or any day in it as YYYY-MM-DD") from None
    return (first := calendar.week_of(day)), shift_day(first, 6)


def month_of(day: str) -> Days:
    return f"{day[:7]}-01", f"{day[:7]}-{monthrange(int(day[:4]), int(day[5:7]))[1]}"


def parse_month(text: str, calendar: Calendar) -> Days:
    """A month's name is the latest of that name."""
    (is_last, word), today = _words(text), calendar.today()
    if word in ("", "month"):
        return month_of(shift_day(month_of(today)[0], -is_last))
    if (place := _place_among(_MONTHS, word)) is not None:
        return month_of(f"{int(today[:4]) - (place + 1 + is_last > int(today[5:7]))}-{place + 1:02}")
    try:
        return month_of(parse_day(f"{word}-01" if re.fullmatch(r"\d{4}-\d\d", word) else text, calendar))
    except DayfoldError:
        raise DayfoldError(f"bad month {text[:40]!r}; write this, last, its name, or YYYY-MM") from None


def parse_days(text: str, calendar: Calendar) -> Days:
    """A day, or such a name as `last week`, `this month`, `may` or `2026-05`."""
    word = _words(text)[1]
    if word == "week":
        return parse_week(text, calendar)
    if word == "month" or _place_among(_MONTHS, word) is not None or re.fullmatch(r"\d{4}-\d\d", word):
        return parse_month(text, calendar)
    return (day := parse_day(text, calendar)), day
