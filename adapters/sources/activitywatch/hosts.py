"""Which machine each bucket belongs to, and which browser's windows a web bucket describes."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from ....events.text import clean
from .rows import AFK, OTHER, WEB, WINDOW, Bucket, checksum

UNKNOWN = "unknown"
_SYNCED = "-synced-from-"
# A word of an app's name, and the browsers as which its extension may report, the likeliest first.
_BROWSERS = {
    **{name: (name,) for name in ("chrome", "firefox", "edge", "opera", "vivaldi", "safari", "yandex", "orion")},
    **{name: (name, "chrome") for name in ("chromium", "brave", "arc", "thorium", "helium")},
    **{name: (name, "firefox") for name in ("librewolf", "waterfox", "floorp", "zen")},
    **dict.fromkeys(("firefoxdeveloperedition", "nightly"), ("firefox",)),
    "msedge": ("edge",),
}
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


def _browser_of(bucket: Bucket) -> str:
    names = browsers_of(bucket.name.partition(_SYNCED)[0].partition("_")[0])
    return names[0] if names else ""


def host_of(bucket: Bucket) -> str:
    name, _, origin = bucket.name.partition(_SYNCED)
    suffix = name.partition("_")[2] if name.startswith("aw-watcher-") else ""
    hosts = (clean(each) for each in (origin, bucket.hostname, suffix))
    return next((host for host in hosts if host and host.lower() != UNKNOWN), UNKNOWN)


def sole_local_host(buckets: Iterable[Bucket]) -> str | None:
    """The machine whose server holds these buckets, when only one can be."""
    hosts = {host_of(each) for each in buckets if each.role == WINDOW and _SYNCED not in each.name}
    return hosts.pop() if len(hosts) == 1 else None


def _listed(names: Iterable[str]) -> str:
    ordered = sorted({clean(name, 80) for name in names})
    return ", ".join(ordered[:6]) + (f" and {len(ordered) - 6} more" if len(ordered) > 6 else "")


class Plan:
    """How a capture's buckets are joined, with what a reader should know about that."""

    def __init__(self, buckets: Sequence[Bucket]) -> None:
        self.streams: dict[int, Stream] = {}
        self.blind_spots = ["ActivityWatch records no input events, so keys, clicks and steps are unknown."]
        self.notes: list[str] = []
        machines = {host_of(each) for each in buckets if each.role == WINDOW}
        renamed = self._pair_afk(machines, {host_of(each) for each in buckets if each.role == AFK})
        local = sole_local_host(buckets)
        for bucket in buckets:
            host = host_of(bucket)
            if bucket.role == WEB:
                host = local if host == UNKNOWN and local else host
                self.streams[bucket.key] = Stream(WEB, host, _browser_of(bucket))
            elif bucket.role != OTHER:
                self.streams[bucket.key] = Stream(bucket.role, renamed.get(host, host))
        self.known = set(self.streams.values())
        self.crc = checksum(sorted(self.streams.items()))
        self._describe(buckets, machines)

    def _pair_afk(self, machines: set[str], watched: set[str]) -> dict[str, str]:
        """After a rename, one watcher's bucket can carry the old name and the other's the new."""
        bare, spare = machines - watched, watched - machines
        if len(bare) == len(spare) == 1:
            self.notes.append(f"the afk bucket of {_listed(spare)} is taken to be that of {_listed(bare)}, renamed")
            return {spare.pop(): bare.pop()}
        if bare and spare:
            self.notes.append(
                f"it is ambiguous which afk bucket ({_listed(spare)}) goes with which machine's windows "
                f"({_listed(bare)}), so none of them is used; export each machine by itself"
            )
        return {}

    def _describe(self, buckets: Sequence[Bucket], machines: set[str]) -> None:
        if bare := [host for host in machines if Stream(AFK, host) not in self.known]:
            self.blind_spots.append(
                f"ActivityWatch has no afk bucket for {_listed(bare)}, so time away from the screen counts as active."
            )
        if not machines:
            self.notes.append("there are no window events yet; check that aw-watcher-window is running")
        homeless = [
            each.name
            for each in buckets
            if each.role == WEB and self.streams[each.key].host not in machines - {UNKNOWN}
        ]
        if homeless and machines - {UNKNOWN}:
            self.notes.append(
                f"it is ambiguous which machine ({_listed(machines)}) {_listed(homeless)} belongs to; where that "
                "is in doubt, a tab is matched only to a window that shows its title"
            )
        if others := [each.name for each in buckets if each.role == OTHER]:
            self.notes.append(f"buckets of other types are counted and not read: {_listed(others)}")
