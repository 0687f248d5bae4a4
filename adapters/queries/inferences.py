"""Tier 2: labels that someone inferred, stored apart from what was measured."""

from ...events.time import Period
from ...projections.document import Json
from ...projections.frames import parse_uid
from ...store.records import Inference
from .reader import ActivityReader


def entry_of(inference: Inference) -> Json:
    return {name: getattr(inference, name) for name in ("id", "namespace", "label", "confidence", "evidence")}


def listing(reader: ActivityReader, period: Period, namespace: str | None = None) -> list[Json]:
    sources = {source.name for source in reader.sources}
    return [
        entry_of(each)
        for each in reader.store.inferences(period.start, period.end)
        if namespace in (None, each.namespace)
        and any(named[0] in sources for named in map(parse_uid, each.evidence) if named)
    ]


def inferred_block(reader: ActivityReader, period: Period) -> Json:
    block: dict[str, list[Json]] = {}
    for entry in listing(reader, period):
        block.setdefault(entry.pop("namespace"), []).append(entry)
    return dict(sorted(block.items()))
