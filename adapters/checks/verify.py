"""Checking what is stored against its log, and the log against the raw rows."""

from collections.abc import Iterator
from copy import deepcopy

from msgspec.structs import replace

from ...dataflows.repairs import ExcludedPages
from ...events.errors import DayfoldError, SourceError
from ...events.model import EXCLUDED, Event, Events, Input, Snapshot, order_of
from ...events.source import Reading
from ...events.time import EARLIEST, LATEST, Period
from ...projections.fold.fold import fold
from ...projections.fold.frames import Day, parse_uid
from ...projections.ledger.document import Json, digest_of
from ...projections.privacy.daylog import DayLog, is_retitled
from ...projections.privacy.hiding import exclude, hide
from ...projections.settings.settings import SourceConfig
from ...store.codec import DamagedStore
from ...store.views.model import DayInput
from ...store.views.upkeep import faulty_view
from ..queries.day_names import parse_day
from ..queries.reader import ActivityReader

TAMPERED, DAMAGED, CHANGED, UNREADABLE = (
    "tampered_projection",
    "damaged_log",
    "changed_source",
    "unreadable_source",
)
FAULTS = (TAMPERED, DAMAGED, CHANGED, UNREADABLE)


def verify(reader: ActivityReader, target: str | None) -> list[Json]:
    """A finding for each fault or pruning of each day checked, or one that says `ok`."""
    store = reader.store
    if not store.version():
        raise DayfoldError("there is no store to verify yet; run `dayfold sync` first")
    sources, uid, period = reader.sources, None, Period(EARLIEST, LATEST)
    if target and (named := parse_uid(target)) and EARLIEST <= named[1] < LATEST:
        sources, uid, period = [reader.source(named[0])], target, Period(named[1], named[1] + 1)
    elif target:
        period = reader.calendar.period(parse_day(target, reader.calendar))
    findings: list[Json] = []
    for source in sources:
        if store.position(source.name) and not reader.is_projected(source):
            raise DayfoldError(
                "the store was projected under other settings; pass the same --tz and --config, or `dayfold sync` first"
            )
        calendar = source.settings.calendar
        own = calendar.localize(period)
        logged = calendar.days_holding(store.slot_starts(source.name, own.start, own.end))
        for day in sorted({*logged, *reader.day_names(source, period)}):
            found = list(_check_day(reader, source, day, uid)) or [("ok", "the raw rows give the stored bytes")]
            findings += [
                {"source": source.name, "subject": uid or day, "verdict": verdict, "detail": detail}
                for verdict, detail in found
            ]
    if not findings:
        raise DayfoldError(f"the store holds nothing for {target or 'any day'}; run `dayfold sync`, or see `status`")
    return findings


def _check_day(reader: ActivityReader, source: SourceConfig, day: str, uid: str | None) -> Iterator[tuple[str, str]]:
    period = source.settings.calendar.period(day)
    with reader.store.snapshot():
        cursor_parts = reader.store.cursor_parts(source.name)
        try:
            events = reader.store.events(source.name, period.start, period.end)
        except DamagedStore as error:
            yield DAMAGED, str(error)
            return
        recomputed = fold(source.name, day, events, source.settings)
        tampering = _tampering(reader, source, recomputed, events, uid)
    if tampering:
        yield TAMPERED, f"{tampering}; `dayfold rebuild` mends it"
    span = period
    if uid:
        frame = recomputed.find(uid)
        if frame is None:
            if tampering:
                return
            raise DayfoldError(f"no frame has the uid {uid!r}; take one from `dayfold day`")
        span = Period(frame.start, frame.end + 1)
    try:
        kept = Period(max(period.start, reader.store.state(source.name).expiry.until), period.end)
        now_held = _as_captured(source, cursor_parts, kept, events)
    except SourceError as error:
        yield UNREADABLE, str(error)
        return
    before, after = (_by_key(each.between(span.start, span.end)) for each in (events, now_held))
    changed = [
        key
        for key, event in before.items()
        if _facts(after.get(key)) != _facts(event) and not is_retitled(event, after.get(key))
    ]
    changed += [key for key, event in after.items() if key not in before and not _is_interval(event)]
    if changed:
        _, kind, row = min(changed)
        first = f"{'input' if kind else 'snapshot'} {row}"
        yield (
            CHANGED,
            f"{len(changed)} raw row(s) were changed or deleted, first {first}; `dayfold rebuild` takes that in",
        )
    if pruned := sum(event.pruned for event in after.values()):
        yield (
            "pruned_evidence",
            f"the capture no longer holds {pruned} raw row(s); the logged events stand for them",
        )


def _by_key(events: Events) -> dict[tuple[int, int, int], Event]:
    return {order_of(event): event for event in events}


def _is_interval(event: Event) -> bool:
    return isinstance(event, Snapshot) and bool(event.until)


def _facts(event: Event | None) -> Event | None:
    """Without what changes in the ordinary course: pruning, and the end of an interval that is still running."""
    if isinstance(event, Snapshot):
        event = replace(event, until=0)
    elif isinstance(event, Input) and event.hidden:
        # Whether it is hidden by its own window or by its neighbour's depends on when the rule came.
        event = hide(event, EXCLUDED)
    return event and replace(event, pruned=False)


def _as_captured(source: SourceConfig, cursor_parts: dict[str, bytes], period: Period, logged: Events) -> Events:
    """What the day's log would be if its rows were read again now."""
    log, settings = DayLog(deepcopy(logged)), source.settings
    reading = Reading(span=(period.start, period.end), days=(settings.zone, settings.day_start_hour))
    tail, pages = source.capture.tail(cursor_parts, reading, settings.excluded.view), ExcludedPages(settings.excluded)
    while True:
        chunk = tail.read()
        chunk.events.sort()
        captured = chunk.events.between(period.start, period.end)
        hidden = pages.hidden_in(log)
        log.take(exclude(captured, settings.excluded), chunk.reread_ranges)
        pages.update(log, captured.snapshots, hidden, None)
        if chunk.caught_up:
            return log.events


def _tampering(
    reader: ActivityReader, source: SourceConfig, recomputed: Day, events: Events, uid: str | None
) -> str | None:
    store, day = reader.store, recomputed.day
    try:
        stored = store.day(source.name, day, as_sealed=True)
        if stored is None:
            return "the day's projection is missing"
        if uid:
            return None if stored.find(uid) == recomputed.find(uid) else "the frame is not what its events give"
        if stored != recomputed:
            return "the stored frames are not what the logged events give"
        digest = store.day_records(source.name, (day, day))[0].digest
        if digest and digest != digest_of(recomputed, source.settings):
            return "the seal is not the digest of the day"
        if view := faulty_view(store, DayInput(recomputed, source.settings, events)):
            return f"the view `{view}` is not what the day's frames give"
    except DamagedStore:
        return "a stored record fails its checksum"
    return None
