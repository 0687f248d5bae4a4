"""The paper's characterization of a corpus, added up one day at a time."""

import hashlib
import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from datetime import date
from itertools import accumulate

from ...events.errors import DayfoldError
from ...events.model import MASKED, Snapshot
from ...events.time import MINUTE, SECOND, Period
from ...projections.fold.attribution import MachineEvents, monitor_name
from ...projections.fold.frames import Frame, UnframedCounts
from ...projections.ledger.document import Json
from ...projections.render.data import to_json
from ...projections.settings.settings import SourceConfig
from ..queries.activity import document
from ..queries.caveats import with_staleness
from ..queries.ledger import excerpt
from ..queries.reader import ActivityReader
from ..system.tokens import count_tokens
from .capture_counts import CaptureCounts
from .representations import block, events_by_machine, raw_rows, visible_snapshots

_EDGES = (1, 2, 5, 10, 20, 45)
_BINS = ("0-1", "1-2", "2-5", "5-10", "10-20", "20-45", "45+")
_CLASSES = ("transits", "two_monitor", "other")
_LISTED = 10
_TENTH = SECOND // 10


def percent(part: float, whole: float) -> float | None:
    return round(100 * part / whole, 1) if whole else None


def _quantile(counts: Counter[int], share: float, unit: int = 1) -> float | None:
    """The quantile of values that were counted, interpolated between neighbours and divided by `unit`."""
    if not counts:
        return None
    values = sorted(counts)
    ranks = list(accumulate(counts[value] for value in values))
    position = share * (ranks[-1] - 1)
    low, high = (values[bisect_right(ranks, rank)] for rank in (math.floor(position), math.ceil(position)))
    return round((low + (high - low) * (position % 1)) / unit, 1)


def _tenths(duration: int) -> int:
    """Durations are counted to a tenth of a second, so that the counts do not grow with the corpus."""
    return (duration + _TENTH // 2) // _TENTH


def _most(counts: Counter[str], name: str) -> list[Json]:
    return [{name: key, "urls": counts[key]} for key in sorted(counts, key=lambda key: (-counts[key], key))[:_LISTED]]


class _Cadence:
    def __init__(self) -> None:
        self._gaps: Counter[int] = Counter()

    def add(self, machine_events: MachineEvents) -> None:
        latest: dict[str, Snapshot] = {}
        for snapshot in machine_events.snapshots:
            before, latest[snapshot.monitor] = latest.get(snapshot.monitor), snapshot
            if before and not (before.hidden or snapshot.hidden or before.until):
                self._gaps[_tenths(snapshot.time - before.time)] += 1

    def result(self) -> Json:
        if not self._gaps:
            return {"not_available": "the source records intervals, or no monitor has two snapshots in a day"}
        return {"median_gap_s": _quantile(self._gaps, 0.5, 10), "p90_gap_s": _quantile(self._gaps, 0.9, 10)}


class _Typing:
    def __init__(self) -> None:
        self._seen: set[bytes] = set()
        self._kinds: Counter[str] = Counter()
        self._untyped: Counter[str] = Counter()

    def add(self, source: SourceConfig, snapshots: Sequence[Snapshot]) -> None:
        for url in {each.view.url for each in snapshots} - {""}:
            digest = hashlib.blake2b(url.encode(), digest_size=8).digest()
            if digest not in self._seen:
                self._seen.add(digest)
                page = source.settings.pages.parse(url)
                if page.kind == "page":
                    self._untyped[page.domain or "(no host)"] += 1
                else:
                    self._kinds[page.kind] += 1

    def result(self) -> Json:
        if not self._seen:
            return {"not_available": "no snapshot has a URL"}
        return {
            "distinct_urls": len(self._seen),
            "typed_pct": percent(self._kinds.total(), len(self._seen)),
            "kinds": len(self._kinds),
            "untyped_hosts": len(self._untyped),
            "top_kinds": _most(self._kinds, "kind"),
            "top_untyped_hosts": _most(self._untyped, "host"),
        }


class _Durations:
    def __init__(self) -> None:
        self._bins: Counter[tuple[str, str]] = Counter()
        self._all: Counter[int] = Counter()
        self._transits: Counter[int] = Counter()
        self._per_day: Counter[str] = Counter()
        self._minutes = self._shared_minutes = 0

    def add(self, day: str, by_machine: Sequence[MachineEvents], frames: Sequence[Frame]) -> None:
        shared: dict[str, set[int]] = {}
        for machine_events in by_machine:
            looks = {(each.time // MINUTE, each.machine, each.monitor) for each in visible_snapshots([machine_events])}
            monitors = Counter(minute for minute, _, _ in looks)
            own = {minute for minute, count in monitors.items() if count > 1}
            shared |= {monitor_name(machine, monitor): own for _, machine, monitor in looks}
            self._minutes += len(monitors)
            self._shared_minutes += len(own)
        for frame in frames:
            # One interval can last an hour, so only a brief one is a transit.
            if frame.snapshots == 1 and frame.dwell < MINUTE:
                kind = "transits"
                self._transits[_tenths(frame.dwell)] += 1
            else:
                kind = "two_monitor" if shared.get(frame.monitor, set()).issuperset(frame.minutes) else "other"
            self._bins[_BINS[bisect_right(_EDGES, frame.dwell / MINUTE)], kind] += 1
            self._all[_tenths(frame.dwell)] += 1
            self._per_day[day] += 1

    def result(self) -> Json:
        histogram: list[Json] = []
        for name in _BINS:
            counts = {kind: self._bins[name, kind] for kind in _CLASSES}
            histogram.append({"minutes": name, "frames": sum(counts.values()), **counts})
        total, brief, transits = self._all.total(), histogram[0]["frames"], self._transits.total()
        return {
            "frames": total,
            "median_frames_a_day": _quantile(Counter(self._per_day.values()), 0.5),
            "median_min": _quantile(self._all, 0.5, 600),
            "under_a_minute_pct": percent(brief, total),
            "median_transit_s": _quantile(self._transits, 0.5, 10),
            "median_min_without_transits": _quantile(self._all - self._transits, 0.5, 600),
            "under_a_minute_pct_without_transits": percent(brief - transits, total - transits),
            "two_monitor_minutes_pct": percent(self._shared_minutes, self._minutes),
            "histogram": histogram,
        }


def _inputs_counted(machine_events: MachineEvents) -> int:
    """Input that is hidden, or went to a hidden window, is among the skipped rows instead."""
    return sum(
        event.hidden in ("", MASKED) and not (owner >= 0 and machine_events.snapshots[owner].hidden)
        for event, owner in zip(machine_events.inputs, machine_events.owners, strict=True)
    )


def _extent(reader: ActivityReader, source: SourceConfig, day: str, period: Period) -> Period:
    return reader.part_of(source, day, period) or source.settings.calendar.period(day)


def _tokens(reader: ActivityReader, sizes: list[tuple[int, str, str]], period: Period) -> Json:
    """Of the day with the median number of snapshots; today counts only when it is the only one."""
    finished = sorted([size for size in sizes if size[1] < reader.calendar.today()] or sizes)
    rows, day, name = finished[len(finished) // 2]
    source, own = reader.source(name), reader.of_source(name)
    own.stale = None
    extent = _extent(reader, source, day, period)
    raw = count_tokens(raw_rows(visible_snapshots(events_by_machine(reader, source, extent)), source.settings.calendar))
    compiled = document(own, extent)
    long, short = count_tokens(to_json(compiled, compact=True)), count_tokens(block(excerpt(own, extent)))
    return {
        "day": day,
        **({"source": name} if len(reader.sources) > 1 else {}),
        "snapshots": rows,
        "frames": len(compiled["frames"]),
        "raw_rows": raw,
        "document": long,
        "block": short,
        "raw_to_document": round(raw / long, 1),
        "raw_to_block": round(raw / short, 1),
    }


def _from_capture(figures: Json, read: int, snapshots: int, reason: str) -> Json:
    if not read:
        return {"not_available": reason}
    return figures | ({"snapshots_left_out": snapshots - read} if read < snapshots else {})


def characterize(reader: ActivityReader, period: Period) -> Json:
    cadence, typing, durations, capture = _Cadence(), _Typing(), _Durations(), CaptureCounts()
    sizes: list[tuple[int, str, str]] = []
    apps: set[str] = set()
    unframed, with_url, inputs = UnframedCounts(), 0, 0
    for source in reader.sources:
        for day in reader.day_names(source, period):
            with reader.store.snapshot():
                by_machine = events_by_machine(reader, source, _extent(reader, source, day, period))
                projected = reader.day(source, day, period)
            unframed += projected.unframed
            inputs += sum(map(_inputs_counted, by_machine))
            if not (snapshots := visible_snapshots(by_machine)):
                continue
            sizes.append((len(snapshots), day, source.name))
            apps |= {each.view.app for each in snapshots}
            with_url += sum(bool(each.view.url) for each in snapshots)
            for machine_events in by_machine:
                cadence.add(machine_events)
            typing.add(source, snapshots)
            durations.add(day, by_machine, projected.frames)
            capture.add(source, snapshots)
    if not sizes:
        raise DayfoldError("there is no activity to measure in this window; widen it, or see `dayfold status`")
    days, total = sorted({day for _, day, _ in sizes}), sum(size for size, _, _ in sizes)
    for info in reader.capture_infos():
        unframed += UnframedCounts(skipped=info.undated if period == reader.history() else {})
    answer: Json = {
        "corpus": {
            "first_day": days[0],
            "last_day": days[-1],
            "calendar_days": (date.fromisoformat(days[-1]) - date.fromisoformat(days[0])).days + 1,
            "active_days": len(days),
            "snapshots": total,
            "snapshots_with_url": with_url,
            "input_events": inputs,
            "distinct_apps": len(apps),
            "skipped_rows": unframed.skipped,
        },
        "heartbeats": _from_capture(
            {"rows": capture.heartbeats, "share_pct": percent(capture.heartbeats, capture.with_trigger)},
            capture.with_trigger,
            total,
            capture.why_not("the recorder does not fill frames.capture_trigger"),
        ),
        "elements": _from_capture(
            {"rows": capture.elements},
            capture.with_elements_read,
            total,
            capture.why_not("the capture has no elements table"),
        ),
        "cadence": cadence.result(),
        "tokens": _tokens(reader, sizes, period),
        "typing": typing.result(),
        "durations": durations.result(),
    }
    return with_staleness(reader, answer)
