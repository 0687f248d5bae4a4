"""Tier 2: labels that someone inferred, stored apart from what was measured."""

from ...events.time import Window
from ...projections.document import Json
from ...projections.frames import parse_uid
from ...store.records import Inference
from .reader import Memory


def entry_of(inference: Inference) -> Json:
    return {name: getattr(inference, name) for name in ("id", "namespace", "label", "confidence", "evidence")}


def listing(memory: Memory, window: Window, namespace: str | None = None) -> list[Json]:
    sources = {feed.name for feed in memory.feeds}
    return [
        entry_of(each)
        for each in memory.store.inferences(window.start, window.end)
        if namespace in (None, each.namespace)
        and any(named[0] in sources for named in map(parse_uid, each.evidence) if named)
    ]


def inferred_block(memory: Memory, window: Window) -> Json:
    block: dict[str, list[Json]] = {}
    for entry in listing(memory, window):
        block.setdefault(entry.pop("namespace"), []).append(entry)
    return dict(sorted(block.items()))
