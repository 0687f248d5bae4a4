from datetime import UTC, datetime, timedelta, timezone

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dayfold import DayfoldError
from dayfold.events.time import EARLIEST, HOUR, LATEST, SLOT, Calendar, micros, parse_timestamp, parse_timestamps
from dayfold.events.zones import system_zone, zone_named

INSTANT = micros(datetime(2026, 5, 7, 9, 0, 0, tzinfo=UTC))
ZONES = ["America/Santiago", "America/Havana", "Australia/Lord_Howe", "Pacific/Apia", "Asia/Kathmandu", "Europe/Dublin"]


@pytest.mark.parametrize(
    ("value", "offset"),
    [
        ("2026-05-07T09:00:00+00:00", 0),
        ("2026-05-07T09:00:00.123Z", 123_000),
        ("2026-05-07t09:00:00.123456z", 123_456),
        ("2026-05-07T09:00:00.123456999+00:00", 123_456),
        ("2026-05-07 09:00:00", 0),
        ("2026-05-07 09:00:00.5 UTC", 500_000),
        ("2026-05-07T14:30:00+05:30", 0),
        ("2026-05-07 02:00:00 -07:00", 0),
        (b"2026-05-07T09:00:00Z", 0),
        (1778144400, 0),
        ("1778144400", 0),
        (1778144400.25, 250_000),
        ("1778144400.25", 250_000),
        (1778144400123, 123_000),
        (1778144400123456, 123_456),
        (1778144400123456999, 123_456),
    ],
)
def test_every_way_to_write_an_instant(value, offset):
    assert parse_timestamp(value) == INSTANT + offset


@pytest.mark.parametrize(
    "value", ["2026-05-07T99:99:99", "", None, 0, -5, True, float("nan"), "9" * 5000, "0001-01-01"]
)
def test_what_is_no_instant(value):
    assert parse_timestamp(value) is None


NEARLY = st.from_regex(r"[12]\d{3}-[01]\d-[0-3]\d[T ][0-2]\d:\d\d:\d\d(\.\d{1,9})?(Z|[+-]\d\d:\d\d)?", fullmatch=True)


@settings(max_examples=400)
@given(st.lists(NEARLY | st.text() | st.binary() | st.floats() | st.integers() | st.none(), max_size=3))
def test_any_value_gives_an_instant_in_range_or_none_on_both_paths(values):
    instants = [parse_timestamp(value) for value in values]
    assert all(instant is None or EARLIEST <= instant < LATEST for instant in instants)
    assert list(parse_timestamps(values)) == instants


@given(st.datetimes(datetime(1981, 1, 1), datetime(2200, 1, 1)), st.integers(-720, 840))
def test_an_offset_does_not_change_the_instant(naive, minutes):
    moment = naive.replace(tzinfo=UTC)
    assert parse_timestamp(moment.astimezone(timezone(timedelta(minutes=minutes))).isoformat()) == micros(moment)


@pytest.mark.parametrize(("day", "hours"), [("2026-03-08", 23), ("2026-11-01", 25), ("2026-06-01", 24)])
def test_a_day_follows_the_clock_change(day, hours):
    period = Calendar(zone_named("America/Los_Angeles")).period(day)
    assert period.end - period.start == hours * HOUR


@settings(max_examples=300)
@given(st.sampled_from(ZONES), st.integers(0, 23), st.integers(EARLIEST, micros(datetime(2040, 1, 1, tzinfo=UTC))))
def test_every_instant_lies_in_its_day_and_no_slot_in_two(zone, start_hour, instant):
    calendar = Calendar(zone_named(zone), start_hour)
    period = calendar.period(calendar.day_of(instant))
    assert period.start <= instant < period.end
    assert period.start % SLOT == period.end % SLOT == 0


def test_tz_may_hold_a_name_or_a_posix_rule(monkeypatch):
    monkeypatch.setenv("TZ", ":Asia/Kolkata")
    assert Calendar(zone_named(system_zone())).clock(INSTANT) == "14:30:00"
    monkeypatch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
    assert Calendar(zone_named(system_zone())).clock(INSTANT) == "11:00:00"


@pytest.mark.parametrize("name", ["Mars/Olympus", "", "../etc/passwd", "UTC+2", "Europe", "a\0b"])
def test_an_unknown_zone_is_refused(name):
    with pytest.raises(DayfoldError, match="IANA"):
        zone_named(name)
