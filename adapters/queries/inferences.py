"""Tier 2: labels that someone inferred, kept apart from what was measured."""

from datetime import tzinfo

from ...events.time import Period, moment
from ...projections.fold.frames import parse_uid
from ...projections.ledger.assignments import ANSWERS, CORRECTIONS
from ...projections.ledger.document import Json
from ...projections.ledger.timesheet import block_entry
from ...projections.ledger.work_blocks import NAMESPACE
from ...projections.render.data import plain
from ...store.records import Inference
from .reader import ActivityReader
from .timesheet import work_days


def entry_of(inference: Inference, zone: tzinfo) -> Json:
    entry = {name: getattr(inference, name) for name in ("id", "namespace", "label", "confidence", "evidence")}
    if inference.namespace == CORRECTIONS:
        entry |= {
            edge: moment(getattr(inference, edge), zone).isoformat(timespec="seconds") for edge in ("start", "end")
        }
    return entry


def listing(reader: ActivityReader, period: Period, namespace: str | None = None) -> list[Json]:
    """The stored labels. Work blocks are not among them: they are worked out when asked for."""
    sources = {source.name for source in reader.sources}
    return [
        entry_of(each, reader.calendar.zone)
        for each in reader.inferences(period)
        if namespace in (None, each.namespace)
        and each.namespace != ANSWERS
        and (not each.evidence or any(named[0] in sources for named in map(parse_uid, each.evidence) if named))
    ]


def inferred_block(reader: ActivityReader, period: Period) -> Json:
    """The document's `inferred`: the stored labels and the work blocks, by namespace."""
    labels: dict[str, list[Json]] = {}
    for entry in listing(reader, period):
        # A correction shows as the blocks that it makes, which have evidence.
        if entry["evidence"]:
            labels.setdefault(entry.pop("namespace"), []).append(entry)
    for day in work_days(reader, period):
        for block in day.blocks:
            entry = plain(block_entry(block, reader.calendar.zone))
            del entry["subjects"]
            labels.setdefault(NAMESPACE, []).append({"id": entry.pop("id"), "label": entry.pop("project"), **entry})
    return dict(sorted(labels.items()))
