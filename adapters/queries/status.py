"""What the store holds, and how it stands to the capture."""

import msgspec

from ...events.time import utc_text
from ...projections.document import Json
from ...projections.frames import UnframedCounts
from ...projections.settings import SourceConfig
from .activity import with_staleness
from .reader import ActivityReader


def _source_status(reader: ActivityReader, source: SourceConfig) -> Json:
    state, days = reader.store.state(source.name), reader.store.day_records(source.name)
    unframed = sum(reader.store.unframed_counts(source.name), UnframedCounts(skipped=state.info.undated))
    entry: Json = {
        "name": source.name,
        "location": source.capture.location,
        "recorder": state.info.recorder,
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
    notes = list(state.info.notes)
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
