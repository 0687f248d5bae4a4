"""Which machine each bucket belongs to, and which browser a web bucket is named after."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from ....events.browsers import BROWSERS
from ....events.model import UNKNOWN_MACHINE as UNKNOWN
from ....events.text import clean
from ....events.time import HOUR, now, utc_text
from .rows import AFK, INPUTS, OTHER, WEB, WINDOW, Bucket, checksum

_SYNCED = "-synced-from-"
# A word of an app's name, and the browsers as which its extension may report, the likeliest first.
_BROWSERS = {
    name.lower(): tuple(each.extension) for each in BROWSERS if each.extension for name in each.names if " " not in name
}
# Firefox's window class on X11 is also a word in the names of other programs.
del _BROWSERS["navigator"]
_NOT_BROWSERS = {"remote", "webview", "code", "insiders", "thunderbird"}


class Stream(NamedTuple):
    """The events of one kind on one machine, from however many buckets."""

    role: str
    host: str
    # Of a web stream. Empty when its bucket's name does not say.
    browser: str = ""


@lru_cache(1024)
def browsers_of(app: str) -> tuple[str, ...]:
    words = re.findall("[a-z]+", clean(app).lower())
    # Many apps have a nightly build, but only Firefox's is called nothing else.
    named = [word for word in words if word in _BROWSERS and (word != "nightly" or len(words) == 1)]
    return _BROWSERS[named[0]] if named and _NOT_BROWSERS.isdisjoint(words) else ()


def is_safari(app: str) -> bool:
    return app.startswith("Safari")


def _browser_of(bucket: Bucket) -> str:
    names = browsers_of(bucket.name.partition(_SYNCED)[0].partition("_")[0])
    return names[0] if names else ""


def host_of(bucket: Bucket) -> str:
    name, _, origin = bucket.name.partition(_SYNCED)
    suffix = name.partition("_")[2] if name.startswith("aw-watcher-") else ""
    hosts = (clean(each) for each in (origin, bucket.hostname, suffix))
    return next((host for host in hosts if host and host.lower() != UNKNOWN), UNKNOWN)


def are_related(first: str, second: str) -> bool:
    """Whether two host names are one machine's: a network adds its domain, and macOS a number."""
    first, second = (re.sub(r"(-\d| \(\d\))?(\.\D.*)?$", "", name.casefold()) for name in (first, second))
    return first == second


def sole_local_host(buckets: Iterable[Bucket], *, phone: bool = False) -> str | None:
    """The computer, or the phone, whose server holds these buckets, when only one can be."""
    local = (each for each in buckets if each.role == WINDOW and _SYNCED not in each.name and each.is_phone == phone)
    hosts = set(map(host_of, local))
    return hosts.pop() if len(hosts) == 1 else None


def listed(names: Iterable[str], limit: int = 6) -> str:
    ordered = sorted({clean(name, 80) for name in names})
    return ", ".join(ordered[:limit]) + (f" and {len(ordered) - limit} more" if len(ordered) > limit else "")


class Plan:
    """How a capture's buckets are joined, with what a reader should know about that."""

    def __init__(self, buckets: Sequence[Bucket]) -> None:
        self.streams: dict[int, Stream] = {}
        self.notes: list[str] = []
        computers = {host_of(each) for each in buckets if each.role == WINDOW and not each.is_phone}
        renamed = self._pair_afk(computers, {host_of(each) for each in buckets if each.role == AFK})
        self.phones: set[str] = set()
        for bucket in buckets:
            host = host_of(bucket)
            if bucket.role == WEB and host == UNKNOWN:
                host = sole_local_host(buckets, phone=bucket.is_phone) or host
            if bucket.is_phone:
                host = "phone" if host in computers else host
                self.phones.add(host)
            if bucket.role != OTHER:
                host = renamed.get(host, host) if bucket.role == AFK else host
                self.streams[bucket.key] = Stream(bucket.role, host, _browser_of(bucket) if bucket.role == WEB else "")
        synced = (self.streams[each.key].host for each in buckets if each.role == WINDOW and _SYNCED in each.name)
        self.elsewhere = sorted({*synced, *self.phones, *["phone"] * bool(self.phones)})
        self.known = set(self.streams.values())
        self.crc = checksum(sorted(self.streams.items()), sorted(self.phones))
        self.records_input = any(stream.role == INPUTS for stream in self.known)
        watched = [stream.host for stream in self.known if stream.role == AFK]
        # The computers on which time away from the screen cannot be told.
        self.unwatched = sorted(host for host in computers if not any(are_related(host, each) for each in watched))
        self._describe(buckets, {stream.host for stream in self.known if stream.role == WINDOW})

    def _pair_afk(self, computers: set[str], watched: set[str]) -> dict[str, str]:
        """After a rename, one watcher's bucket can carry the old name and the other's the new."""
        bare, spare = computers - watched, watched - computers
        if len(bare) == len(spare) == 1:
            if UNKNOWN not in bare | spare:
                self.notes.append(f"the afk bucket of {listed(spare)} is taken to be that of {listed(bare)}, renamed")
            return {spare.pop(): bare.pop()}
        if spare and (bare := {host for host in bare if not any(are_related(host, each) for each in watched)}):
            self.notes.append(
                f"it is ambiguous which afk bucket ({listed(spare)}) goes with which machine's windows "
                f"({listed(bare)}), so none of them is used; export each machine by itself"
            )
        return {}

    def _describe(self, buckets: Sequence[Bucket], machines: set[str]) -> None:
        if not machines:
            self.notes.append("there are no window events yet; check that aw-watcher-window is running")
        homeless = [
            each.name
            for each in buckets
            if each.role == WEB and self.streams[each.key].host not in machines - {UNKNOWN} and not each.is_phone
        ]
        if homeless and machines - {UNKNOWN}:
            self.notes.append(
                f"it is ambiguous which machine ({listed(machines)}) {listed(homeless)} belongs to; "
                "a tab goes to the window that shows its title"
            )
        if others := [each.name for each in buckets if each.role == OTHER]:
            self.notes.append(f"buckets of other types are counted and not read: {listed(others)}")

    @property
    def warnings(self) -> list[str]:
        sentence = "ActivityWatch has no afk bucket for {}, so time away from the screen counts as active."
        return [sentence.format(listed(self.unwatched))] if self.unwatched else []

    def afk_stopped(self, ends: Mapping[int, int]) -> list[str]:
        """A warning if windows go on long after the last afk event. `ends` is when each bucket's events end."""
        last = {WINDOW: 0, AFK: 0}
        for key, stream in self.streams.items():
            if stream.role in last and stream.host not in (*self.phones, *self.unwatched):
                last[stream.role] = max(last[stream.role], ends.get(key, 0))
        if not 0 < last[AFK] < min(last[WINDOW], now()) - HOUR:
            return []
        return [f"ActivityWatch's afk data ends at {utc_text(last[AFK])[:16]}Z, so no time after that is counted."]

    @property
    def blind_spots(self) -> list[str]:
        if self.records_input:
            return ["ActivityWatch only counts keys and clicks, so steps are unknown.", *self.warnings]
        return ["ActivityWatch records no input events, so keys, clicks and steps are unknown.", *self.warnings]
