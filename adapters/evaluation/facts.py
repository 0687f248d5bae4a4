"""What is true of one day, added up from an oracle's reading of the raw capture."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from typing import NamedTuple
from urllib.parse import unquote

from msgspec import Struct

from ...events.text import clean
from ...events.urls.scrub import site_of

# The longest that one look lasts.
CAP_SECONDS = 60
_AWAY_SECONDS, _LOOSE_TAIL_SECONDS = 300, 90
_PROFILE = re.compile(r"https?://(?:(?:[\w-]+\.)?linkedin\.com/in/|[^/]+/@)([\w.%-]+)/?(?:[?#]|$)")


class Look(NamedTuple):
    """One window in front, from an instant in epoch microseconds. Its title and URL hold no secret."""

    at: int
    machine: str
    app: str
    title: str
    url: str
    seconds: float
    # It follows, with no break, a look at the same app and site.
    continues: bool


class Shown(NamedTuple):
    """A title, and the hour of the local clock in which it was in front."""

    hour: int
    app: str
    title: str
    site: str


class Facts(Struct):
    """One day. Each mapping is to minutes, and the first three have the most first."""

    day: str
    apps: Mapping[str, float]
    sites: Mapping[str, float]
    # As `site/name`.
    profiles: Mapping[str, float]
    titles: Mapping[Shown, float]
    # Each app's longest session when any switch ends one, and when only five minutes away does.
    strict_sessions: Mapping[str, float]
    loose_sessions: Mapping[str, float]
    # Minutes after midnight on the local clock.
    first: int
    last: int
    # Snapshots of the store that the capture no longer holds.
    missing: int = 0
    # Apps and sites that were in front too briefly for the oracle to time.
    glimpsed: frozenset[str] = frozenset()


def day_bounds(day: str, zone: tzinfo, start_hour: int) -> tuple[int, int]:
    start, end = (
        datetime.combine(date.fromisoformat(day) + timedelta(later), time(start_hour), zone) for later in (0, 1)
    )
    return int(start.timestamp()) * 10**6, int(end.timestamp()) * 10**6


def _profile(url: str) -> str:
    found = _PROFILE.match(url)
    return f"{site_of(url)}/{clean(unquote(found[1])).lower()}" if found else ""


def _minutes(looks: Iterable[Look], name_of: Callable[[Look], str]) -> dict[str, float]:
    seconds = defaultdict[str, float](float)
    for look in looks:
        seconds[name_of(look)] += look.seconds
    return {name: seconds[name] / 60 for name in sorted(seconds, key=lambda name: (-seconds[name], name)) if name}


def _longest_sessions(looks: Iterable[Look], goes_on: Callable[[Look, int], bool], tail: int) -> dict[str, float]:
    """`goes_on` is given a look, and the instant of the app's look before it."""
    longest: dict[str, float] = {}
    sessions: dict[tuple[str, str], tuple[int, int]] = {}
    for look in looks:
        known = sessions.get((look.machine, look.app))
        began = known[0] if known and goes_on(look, known[1]) else look.at
        sessions[look.machine, look.app] = began, look.at
        longest[look.app] = max(longest.get(look.app, 0), ((look.at - began) / 1e6 + tail) / 60)
    return longest


def facts_of(day: str, looks: Sequence[Look], zone: tzinfo, missing: int, glimpsed: Iterable[str] = ()) -> Facts:
    """The looks are in order of time."""

    def clock(instant: int) -> int:
        local = datetime.fromtimestamp(instant // 10**6, zone)
        return local.hour * 60 + local.minute

    sites = {url: site_of(url) for url in {look.url for look in looks}}
    titles = defaultdict[Shown, float](float)
    for look in looks:
        titles[Shown(clock(look.at) // 60, look.app, look.title, sites[look.url])] += look.seconds / 60
    return Facts(
        day,
        _minutes(looks, lambda look: look.app),
        _minutes(looks, lambda look: sites[look.url]),
        _minutes(looks, lambda look: _profile(look.url)),
        titles,
        _longest_sessions(looks, lambda look, _: look.continues, 0),
        _longest_sessions(looks, lambda look, before: look.at - before <= _AWAY_SECONDS * 1e6, _LOOSE_TAIL_SECONDS),
        clock(looks[0].at) if looks else 0,
        clock(looks[-1].at) if looks else 0,
        missing,
        frozenset(glimpsed),
    )
