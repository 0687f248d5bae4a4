"""Giving a store another source: one that another store has, or a new one that starts with what was forgotten."""

from contextlib import closing

from msgspec.structs import replace

from ..events.model import FORGOTTEN
from ..events.time import EARLIEST, LATEST, merge_spans
from ..projections.fold.dwell import with_dwell
from ..projections.fold.frames import parse_uid
from ..projections.settings.settings import Settings
from .location import Location
from .reader import StoreReader
from .records import Inference, SourceState


def forgotten_times(reader: StoreReader, settings: Settings) -> list[tuple[int, int]]:
    """When any of the store's recorders showed what the user has since forgotten."""
    times: list[tuple[int, int]] = []
    for name in reader.source_names():
        state = reader.state(name)
        times += [(start, end) for start, end, machine in state.forgotten if machine not in state.info.elsewhere]
        days = zip(reader.day_records(name), reader.unframed_counts(name), strict=True)
        for period in (settings.calendar.period(day.day) for day, counts in days if FORGOTTEN in counts.skipped):
            # A day wider on each side, since it may have been stored in another zone.
            snapshots = reader.events(name, 2 * period.start - period.end, 2 * period.end - period.start).snapshots
            own = (
                each for each in with_dwell(snapshots, settings) if each[0].hidden == FORGOTTEN and not each[0].until
            )
            times += [(each.time, each.time + dwell) for each, dwell in own if dwell]
    return merge_spans(times)


def _renamed(label: Inference, old: str, new: str) -> Inference:
    uids = [
        new + uid.removeprefix(old) if (named := parse_uid(uid)) and named[0] == old else uid for uid in label.evidence
    ]
    return replace(
        label,
        evidence=uids,
        scope=replace(label.scope, source=new if label.scope.source == old else label.scope.source),
    )


def copy_source(origin: Location, old: str, target: Location, new: str, listed_in: str = "") -> None:
    """Copies its log, cursor and labels in one transaction. The next catch-up projects its days."""
    from .writer import StoreWriter

    with closing(StoreReader(origin)) as reader, reader.snapshot(), closing(StoreWriter(target)) as writer:
        state = replace(
            reader.state(old), position=1, settings_fingerprint="", projecting="", erased_at=0, listed_in=listed_in
        )
        labels = [_renamed(each, old, new) for each in reader.inferences(EARLIEST, LATEST)]
        own = [each for each in labels if all((named := parse_uid(uid)) and named[0] == new for uid in each.evidence)]
        writer.add_source(new, state, reader.cursor_parts(old), reader.slots(old), own)


def start_source(target: Location, name: str, state: SourceState) -> None:
    from .writer import StoreWriter

    with closing(StoreWriter(target)) as writer:
        writer.add_source(name, replace(state, position=1), {}, (), [])
