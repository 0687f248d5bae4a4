"""A history file as a `Source`. The cursor is a digest of each day's visits, and a day that differs is read again."""

import hashlib
import time
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path

import msgspec

from ....events.model import SNAPSHOT, Events, Input, RereadRange, Snapshot, View, order_of
from ....events.source import HEAD, CaptureInfo, Chunk, Label, Lag, Reading
from ....events.time import now
from ..kinds import Health
from ..stamps import stamp_of
from .history_file import DAY, DayDigest, History, Visit, read
from .placing import snapshots_of
from .profiles import BROWSER_HISTORY

_PREFIX = f"{BROWSER_HISTORY}:".encode()
# A live tail looks this often while the browser writes, and at once when a question waits.
_LOOK_SECONDS = 60.0
_DAYS_A_CHUNK = 8
_BLIND = "Browser history has only pages, and no input. A visit whose time the browser did not keep has unknown time."


def _known(cursor_parts: Mapping[str, bytes]) -> dict[int, DayDigest]:
    parts = cursor_parts.items()
    return {int(name): msgspec.msgpack.decode(body, type=DayDigest) for name, body in parts if name != HEAD}


def spans_read(cursor_parts: Mapping[str, bytes]) -> list[tuple[int, int]]:
    return [(day * DAY, (day + 2) * DAY) for day in _known(cursor_parts)]


def _digest(days: Mapping[int, DayDigest]) -> bytes:
    return hashlib.sha256(msgspec.msgpack.encode(sorted(days.items()))).hexdigest()[:16].encode()


def _expired_before(known: Mapping[int, DayDigest], held: Mapping[int, DayDigest], age: int) -> int:
    """The visits that are gone from before this time have expired. Any other was deleted by the user.

    A browser lets its oldest visits go. If recent ones went along with them, or all did, the user cleared its history.
    """
    oldest = min((each.first for each in held.values()), default=0)
    newest_gone = max((min(each.last, oldest) for each in known.values() if each.first < oldest), default=0)
    return oldest if 0 < newest_gone < now() - age else 0


def _with_eves(days: Collection[int]) -> set[int]:
    return {*days, *(day - 1 for day in days)}


class _Reading:
    """Some days of a file, which is closed again before they are handed on."""

    def __init__(self, history: History, days: Collection[int]) -> None:
        self._browser = history.browser
        self._visits = {
            day: list(own) for day, own in groupby(history.visits(_with_eves(days)), lambda v: v.time // DAY)
        }

    def snapshots(self, days: Collection[int]) -> list[Snapshot]:
        visits = (self._visits.get(day, list[Visit]()) for day in sorted(_with_eves(days)))
        return [each for own in visits for each in snapshots_of(own, self._browser) if each.time // DAY in days]


class HistoryTail:
    def __init__(self, path: Path, cursor_parts: Mapping[str, bytes], reading: Reading) -> None:
        self._path, self._reading, self._known = path, reading, _known(cursor_parts)
        self._head, self._reads_all = cursor_parts.get(HEAD), reading.everything
        self._chunks: Iterator[Chunk] = iter(())
        self._next_look = 0.0
        self._looked_at: str = ""

    def wake(self) -> None:
        self._next_look = 0.0

    def read(self) -> Chunk:
        if chunk := next(self._chunks, None):
            return chunk
        stamp = stamp_of(self._path)
        if time.monotonic() < self._next_look or (stamp.trusted and stamp.trusted == self._looked_at):
            return Chunk(caught_up=True)
        self._chunks = read(self._path, lambda history: self._look(history, stamp.trusted))
        self._next_look, self._looked_at = time.monotonic() + _LOOK_SECONDS, stamp.trusted
        return next(self._chunks)

    def _look(self, history: History, stamp: str) -> Iterator[Chunk]:
        known, held = self._known, history.digests()
        changed = {day for day in {*known, *held} if self._reads_all or known.get(day) != held.get(day)}
        days = {*changed, *(day + 1 for day in changed)}
        if span := self._reading.span:
            days = {day for first in known for day in (first, first + 1) if span[0] // DAY <= day <= span[1] // DAY}
        expired = _expired_before(known, held, history.expires_after)
        info = CaptureInfo(f"{history.browser} history", [_BLIND], records_input=False, is_history=True)
        head = b"%s%s|%s" % (_PREFIX, stamp.encode(), _digest(held))
        return self._handed_on(_Reading(history, days), sorted(days), held, expired, Chunk(info=info), head)

    def _handed_on(
        self, found: _Reading, days: list[int], held: Mapping[int, DayDigest], expired: int, last: Chunk, head: bytes
    ) -> Iterator[Chunk]:
        for first in range(0, len(days), _DAYS_A_CHUNK):
            some = days[first : first + _DAYS_A_CHUNK]
            # A day is done when the next one is, into which its last visits may run.
            done = [day - 1 for day in some if self._known.get(day - 1) != held.get(day - 1)]
            yield Chunk(
                Events(found.snapshots(set(some))),
                [RereadRange(SNAPSHOT, [(day * DAY, (day + 1) * DAY) for day in some], keep_before=expired)],
                cursor_parts={HEAD: _PREFIX}
                | {str(day): msgspec.msgpack.encode(held[day]) if day in held else None for day in done},
                info=last.info,
                progress=first / len(days),
            )
        self._known, self._reads_all, last.caught_up = dict(held), False, True
        if days or head != self._head:
            self._head = last.cursor_parts[HEAD] = head
        yield last

    def label(self, clicks: Sequence[Input]) -> Sequence[Label | None]:
        return [None] * len(clicks)

    def reread(self, events: Sequence[Snapshot | Input]) -> Events:
        days, wanted = {each.time // DAY for each in events}, set(map(order_of, events))
        found = read(self._path, lambda history: _Reading(history, days)).snapshots(days) if days else []
        return Events(sorted((each for each in found if order_of(each) in wanted), key=order_of))


class HistorySource:
    def __init__(self, path: Path) -> None:
        self._path, self.location = path, str(path)

    def tail(
        self, cursor_parts: Mapping[str, bytes], reading: Reading, excluded: Callable[[View], bool]
    ) -> HistoryTail:
        return HistoryTail(self._path, cursor_parts, reading)

    def lag(self, head: bytes | None) -> Lag:
        stamp, (stored, _, digest) = stamp_of(self._path).trusted, (head or b"").removeprefix(_PREFIX).partition(b"|")
        if stamp and stored == stamp.encode():
            return Lag.NONE
        return Lag.NONE if digest == _digest(read(self._path, History.digests)) else Lag.BEHIND

    def texts(self, inputs: Sequence[tuple[int, int]]) -> Mapping[int, str]:
        return {}

    def health(self) -> Health:
        latest = max((each.last for each in read(self._path, History.digests).values()), default=None)
        return Health(latest, "", is_history=True)
