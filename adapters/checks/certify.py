"""The paper's three properties, proved on the user's own capture in scratch stores."""

import os
import random
import subprocess
import time
from collections import Counter, deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path
from subprocess import DEVNULL, PIPE

from msgspec.structs import replace

from ...dataflows.flow import run
from ...dataflows.job import Job
from ...events.errors import DayfoldError
from ...events.model import Events, Input, Snapshot, View, time_of
from ...events.source import HEAD, Chunk, Label, Lag, Reading, Tail
from ...events.time import EARLIEST, HOUR, LATEST
from ...projections.ledger.document import Json, digest_of
from ...projections.settings.settings import SourceConfig
from ...store.location import Location
from ...store.reader import StoreReader
from ...store.views.upkeep import stored_rows
from ..app.stores import DEFAULT_SOURCE
from ..config.launch import DAYFOLD
from ..config.resolved import Config
from ..system.scratch import also_on_signals, scratch_folder

PIECE_SIZES = (1, 7, 60, 400, 1500)
PIECES_A_RUN = 25


class _Piecemeal:
    """A source and its tail in one: it hands on another's chunks in small pieces, across many runs."""

    def __init__(self, source: SourceConfig) -> None:
        self._source, self.location = source, source.capture.location
        days = (source.settings.zone, source.settings.day_start_hour)
        self._tail = source.capture.tail({}, Reading(days=days), source.settings.excluded.view)
        self._pieces: deque[Chunk] = deque()
        self._random = random.Random(0)
        self._left = 0
        self._last: tuple[float, str] | None = None
        self.finished = False
        self.fed_days: set[str] = set()
        self.seconds: dict[str, float] = {}
        self.rows: Counter[str] = Counter()

    def tail(self, cursor_parts: Mapping[str, bytes], reading: Reading, excluded: Callable[[View], bool]) -> Tail:
        self._left, self._last, self.fed_days = PIECES_A_RUN, None, set()
        return self

    def read(self) -> Chunk:
        if self._last:
            self.seconds[self._last[1]] = self.seconds.get(self._last[1], 0) + time.process_time() - self._last[0]
        if not self._pieces:
            self._split(self._tail.read())
        piece, calendar = self._pieces.popleft(), self._source.settings.calendar
        days = calendar.days_holding(sorted([*map(time_of, piece.events), *piece.late_trees.values()]))
        for start, end in (span for reread in piece.reread_ranges for span in reread.spans):
            days += calendar.days_holding(range(max(start, EARLIEST), min(end, LATEST), HOUR))
        self.fed_days.update(days)
        self._left -= 1
        self.finished = piece.caught_up
        piece.caught_up = piece.caught_up or not self._left
        self._last = (time.process_time(), days[0]) if days and not piece.caught_up else None
        if self._last:
            self.rows[days[0]] += len(piece.events)
        return piece

    def _split(self, chunk: Chunk) -> None:
        if not chunk.reread_ranges:
            chunk.events.sort()
            times, place = sorted(map(time_of, chunk.events)), 0
            start = 0
            while (place := place + self._random.choice(PIECE_SIZES)) < len(times):
                self._pieces.append(Chunk(chunk.events.between(start, times[place]), ahead=chunk.ahead))
                start = times[place]
            chunk.events = chunk.events.between(start, LATEST)
        self._pieces.append(chunk)

    def wake(self) -> None:
        self._tail.wake()

    def label(self, clicks: Sequence[Input]) -> Sequence[Label | None]:
        return self._tail.label(clicks)

    def reread(self, events: Sequence[Snapshot | Input]) -> Events:
        return self._tail.reread(events)

    def lag(self, head: bytes | None) -> Lag:
        return self._source.capture.lag(head)

    def texts(self, inputs: Sequence[tuple[int, int]]) -> Mapping[int, str]:
        return self._source.capture.texts(inputs)


def _run(store: Location, source: SourceConfig) -> None:
    job = Job(store, [source])
    run(job)
    if job.problems:
        raise DayfoldError(job.problems[source.name])


def _digests(store: Location, source: SourceConfig) -> dict[str, str]:
    """Computed from the stored frames, so that the open day has one too."""
    with closing(StoreReader(store)) as reader:
        days = (reader.day(source.name, each.day, as_sealed=True) for each in reader.day_records(source.name))
        return {day.day: digest_of(day, source.settings) for day in days if day}


def _view_digests(store: Location, source: SourceConfig) -> dict[str, int]:
    with closing(StoreReader(store)) as reader:
        days = [each.day for each in reader.day_records(source.name)]
        return {day: hash(repr(stored_rows(reader, source.name, day))) for day in days}


def _seals(store: Location, source: SourceConfig) -> dict[str, tuple[str, int]]:
    with closing(StoreReader(store)) as reader:
        return {each.day: (each.digest, each.position) for each in reader.day_records(source.name) if each.digest}


def _compile_elsewhere(config: Config, store: Location, source: SourceConfig) -> None:
    """In another process, under another hash seed."""
    flags = replace(config.options, store=str(store), source=source.name)
    if source.name == DEFAULT_SOURCE and not config.file.sources:
        flags = replace(flags, db=source.capture.location)
    environment = os.environ | {"PYTHONHASHSEED": str(random.randrange(1, 2**32))}
    command = [*DAYFOLD, "sync", "--erase-nothing", *flags.as_flags()]
    with subprocess.Popen(command, env=environment, stdout=DEVNULL, stderr=PIPE, encoding="utf-8") as process:

        def end() -> None:
            # It would make the scratch folder again.
            process.kill()
            with suppress(subprocess.TimeoutExpired):
                process.wait(2)

        with also_on_signals(end):
            _, errors = process.communicate()
    if process.returncode:
        raise DayfoldError(f"the second compilation failed: {errors.strip().removeprefix('dayfold: ')[-400:]}")


def _feed_in_pieces(store: Location, source: SourceConfig) -> tuple[_Piecemeal, str | None]:
    """Also returns the first sealed day that was written again though no row of its own had come."""
    pieces, sealed, rewritten = _Piecemeal(source), dict[str, tuple[str, int]](), None
    while not pieces.finished:
        _run(store, replace(source, capture=pieces))
        before, sealed = sealed, _seals(store, source)
        moved = [day for day in before if sealed.get(day) != before[day] and day not in pieces.fed_days]
        rewritten = rewritten or min(moved, default=None)
    return pieces, rewritten


def _check(name: str, failed_day: str | None, detail: str) -> Json:
    if failed_day:
        return {
            "name": name,
            "result": "FAIL",
            "detail": f"first differing day: {failed_day}",
            "day": failed_day,
        }
    return {"name": name, "result": "pass", "detail": detail}


def _cost(pieces: _Piecemeal) -> Json:
    days = sorted(day for day, rows in pieces.rows.items() if rows)
    halves = [days[: len(days) // 2], days[len(days) // 2 :]]
    entry: Json = {"name": "cost_per_day", "result": "reported", "detail": "too few days to compare"}
    if all(halves):
        first, second = (
            1e6 * sum(pieces.seconds.get(day, 0) for day in half) / sum(pieces.rows[day] for day in half)
            for half in halves
        )
        detail = f"{first:.1f} ms of CPU per 1,000 rows in the first half of history, {second:.1f} in the second"
        entry |= {"detail": detail, "ratio": round(second / first, 2) if first else None}
    return entry


def _certify_source(config: Config, source: SourceConfig, scratch: Path) -> Json:
    whole, again, piecewise = (Location(scratch / f"{source.name}-{name}.sqlite") for name in "abc")
    _run(whole, source)
    _compile_elsewhere(config, again, source)
    pieces, rewritten = _feed_in_pieces(piecewise, source)
    reference, views = _digests(whole, source), _view_digests(whole, source)
    with closing(StoreReader(whole)) as reader:
        grew = source.capture.lag(reader.cursor_part(source.name, HEAD)) is Lag.BEHIND
    # A recorder that is running has added to the open day between the compilations.
    compared = set(_seals(whole, source)) if grew else None

    def first_difference(store: Location) -> str | None:
        other, other_views = _digests(store, source), _view_digests(store, source)
        days = {*reference, *other} if compared is None else compared
        return min(
            (day for day in days if (reference.get(day), views.get(day)) != (other.get(day), other_views.get(day))),
            default=None,
        )

    if not reference or compared == set():
        raise DayfoldError(
            f"{source.capture.location} holds no finished day to certify; record for longer, or pause it"
        )
    checks = [
        _check("same_bytes", first_difference(again), "two compilations, in two processes, agree"),
        _check("incremental_equals_rebuild", first_difference(piecewise), "piece by piece, with restarts, agrees"),
        _check("append_only", rewritten, "no sealed day was rewritten by later capture"),
        _cost(pieces),
    ]
    days = {day: digest for day, digest in reference.items() if compared is None or day in compared}
    return {"name": source.name, "days": len(days), "checks": checks, "digests": days}


def certify(config: Config) -> Json:
    with scratch_folder(config.store) as scratch:
        sources = [_certify_source(config, source, scratch) for source in config.sources]
    return {
        "passed": all(check["result"] != "FAIL" for each in sources for check in each["checks"]),
        "sources": sources,
    }
