"""What the store holds, and how it stands to the capture."""

import msgspec

from ...events.text import clean
from ...events.time import MINUTE, moment, now, utc_text
from ...projections.fold.frames import UnframedCounts
from ...projections.ledger.document import Json
from ...projections.settings.settings import SourceConfig
from ...store.reader import ALL_DAYS
from ...store.views.spans import devices_of
from .caveats import with_staleness
from .notes import erasure_notes
from .reader import ActivityReader


def _source_status(reader: ActivityReader, source: SourceConfig) -> Json:
    state, days = reader.store.state(source.name), reader.store.day_records(source.name)
    unframed = sum(reader.store.unframed_counts(source.name), UnframedCounts(skipped=state.info.undated))
    entry: Json = {
        "name": source.name,
        "location": source.capture.location,
        "recorder": state.info.recorder,
        "devices": devices_of(reader.store, source.name) if reader.filled(source, ALL_DAYS) else [],
        "days": len(days),
        "sealed_days": sum(bool(day.digest) for day in days),
        "revised_days": sum(day.revision > 1 for day in days),
        "pruned_days": sum(bool(day.pruned_until) for day in days),
        "first_day": days[0].day if days else None,
        "last_day": days[-1].day if days else None,
        "last_event_utc": utc_text(state.latest_event_time) if state.latest_event_time else None,
        "caught_up_utc": utc_text(state.caught_up_at) if state.caught_up_at else None,
        "skipped_rows": unframed.skipped,
        "repaired_rows": unframed.repaired,
        "settings": msgspec.json.decode(state.settings_fingerprint or "{}"),
    }
    notes = [*state.info.notes, *erasure_notes(reader, source)]
    if future := sum(day.day > source.settings.calendar.today() for day in days):
        notes.append(f"{future} day(s) lie in the future; check the clocks of the recorder and of this machine")
    if not reader.is_projected(source):
        notes.append("the store is projected under other settings, so answers are folded from its log")
    if state.erased_at:
        notes.append("erased text has yet to be scrubbed from the store's files; `dayfold sync` does it now")
    return entry | ({"notes": notes} if notes else {})


def status(reader: ActivityReader) -> Json:
    store = reader.config.store
    answer: Json = {
        "current": reader.stale is None,
        "store": {"location": str(store), "format": reader.store.version(), "bytes": store.size()},
        "sources": [_source_status(reader, source) for source in reader.sources],
    }
    return with_staleness(reader, answer)


def _ago(instant: int) -> str:
    minutes = (now() - instant) // MINUTE
    if minutes < 1:
        return "just now" if minutes >= -1 else "in the future"
    if minutes < 120:
        return f"{minutes} min ago"
    return f"{minutes // 60} hours ago" if minutes < 48 * 60 else f"{minutes // (24 * 60):,} days ago"


def status_text(reader: ActivityReader) -> str:
    """The same for a person: whether all is well, then what each source has given."""
    answer = status(reader)
    lines = ["Up to date with the capture." if answer["current"] else f"Not up to date: {answer['stale']}"]
    for source, entry in zip(reader.sources, answer["sources"], strict=True):
        state = reader.store.state(source.name)
        name = f"Source {source.name}" if len(reader.sources) > 1 else "Capture"
        lines.append(f"{name}: {entry['location']}" + f" ({entry['recorder']})" * bool(entry["recorder"]))
        if entry["days"] > 1:
            lines.append(f"  {entry['days']:,} days of history, from {entry['first_day']} to {entry['last_day']}")
        else:
            lines.append(f"  1 day of history, {entry['first_day']}" if entry["days"] else "  No activity yet")
        if latest := state.latest_event_time:
            local = moment(latest, source.settings.calendar.zone)
            lines.append(f"  Last activity: {local:%Y-%m-%d %H:%M} ({_ago(latest)})")
        lines += [f"  Note: {note}" for note in dict.fromkeys([*state.info.warnings, *entry.get("notes", ())])]
    size = answer["store"]["bytes"]
    lines.append(f"Store: {answer['store']['location']}" + (f" ({size / 1e6:,.1f} MB)" if size else ""))
    lines.append("For every count and setting: dayfold status -f yaml")
    return "\n".join("  " * line.startswith(" ") + clean(line, 1000) for line in lines)
