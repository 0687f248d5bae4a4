"""What the store holds, and how it stands to the capture."""

import msgspec

from ...events.time import utc_text
from ...projections.document import Json
from ...projections.frames import Tally
from ...projections.settings import Feed
from .activity import with_staleness
from .reader import Memory


def _source_status(memory: Memory, feed: Feed) -> Json:
    state, days = memory.store.state(feed.name), memory.store.day_records(feed.name)
    tally = sum(memory.store.tallies(feed.name), Tally(skipped=state.profile.undated))
    entry: Json = {
        "name": feed.name,
        "location": feed.source.location,
        "recorder": state.profile.recorder,
        "days": len(days),
        "sealed_days": sum(bool(day.digest) for day in days),
        "revised_days": sum(day.revision > 1 for day in days),
        "pruned_days": sum(bool(day.pruned_until) for day in days),
        "first_day": days[0].day if days else None,
        "last_day": days[-1].day if days else None,
        "last_event_utc": utc_text(state.frontier) if state.frontier else None,
        "caught_up_utc": utc_text(state.caught_up_at) if state.caught_up_at else None,
        "skipped_rows": tally.skipped,
        "repaired_rows": tally.repaired,
        "settings": msgspec.json.decode(state.basis or "{}"),
    }
    notes = list(state.profile.notes)
    if future := sum(day.day > feed.settings.calendar.today() for day in days):
        notes.append(f"{future} day(s) lie in the future; check the clocks of the recorder and of this machine")
    if not memory.is_projected(feed):
        notes.append("the store is projected under other settings, so answers are folded from its log")
    if state.erased_at:
        notes.append("erased text has yet to be scrubbed from the store's files; `dayfold sync` does it now")
    return entry | ({"notes": notes} if notes else {})


def status(memory: Memory) -> Json:
    store = memory.config.store
    answer: Json = {
        "current": memory.stale is None,
        "store": {"location": str(store), "format": memory.store.version(), "bytes": store.size()},
        "sources": [_source_status(memory, feed) for feed in memory.feeds],
    }
    return with_staleness(memory, answer)
