"""Tier 2: labels that someone inferred, stored apart from what was measured."""

import hashlib
import re
from collections.abc import Sequence
from contextlib import closing

from ...events.errors import DayfoldError
from ...events.text import clean
from ...events.time import Window
from ...projections.document import Json
from ...projections.frames import parse_uid
from ...store.records import Inference
from ..memory import Memory
from .steps import resolve_frame

CONFIDENCES = ("high", "medium", "speculative")
MAX_LABEL, MAX_EVIDENCE = 500, 1000


def _entry(inference: Inference) -> Json:
    return {name: getattr(inference, name) for name in ("id", "namespace", "label", "confidence", "evidence")}


def add(
    memory: Memory,
    namespace: str,
    label: str,
    confidence: str,
    evidence: Sequence[str],
    window: Window | None = None,
) -> Json:
    """Evidence is frames by uid, or by id within `window`. Adding the same label again changes its confidence."""
    from ...store.writer import StoreWriter

    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_./:-]{0,63}", namespace):
        raise DayfoldError("a label needs a namespace of up to 64 letters, digits, dots and dashes, such as acme.tasks")
    if confidence not in CONFIDENCES:
        raise DayfoldError(f"the confidence must be one of: {', '.join(CONFIDENCES)}")
    if not clean(label) or len(label) > MAX_LABEL:
        raise DayfoldError(f"give a label of 1 to {MAX_LABEL} characters")
    if not 0 < len(evidence) <= MAX_EVIDENCE:
        raise DayfoldError(f"a label needs evidence: the uids of 1 to {MAX_EVIDENCE:,} frames")
    if window is None and any(re.fullmatch(r"f-\d+", name) for name in evidence):
        raise DayfoldError("a frame's id depends on its window; give the day too, or the frame's uid")
    frames = [resolve_frame(memory, name, window) if window else memory.frame_named(name) for name in evidence]
    uids, label = sorted({frame.uid for frame in frames}), clean(label, MAX_LABEL)
    name = "i-" + hashlib.sha256("\n".join([namespace, label, *uids]).encode()).hexdigest()[:10]
    span = (min(frame.start for frame in frames), max(frame.end for frame in frames))
    inference = Inference(name, namespace, label, confidence, uids, *span)
    with closing(StoreWriter(memory.config.store)) as writer:
        writer.add_inference(inference)
    return _entry(inference)


def remove(memory: Memory, name: str) -> None:
    from ...store.writer import StoreWriter

    with closing(StoreWriter(memory.config.store)) as writer:
        if not writer.remove_inference(name):
            raise DayfoldError(f"no label has the id {name[:40]!r}; see `dayfold infer list`")


def listing(memory: Memory, window: Window, namespace: str | None = None) -> list[Json]:
    sources = {feed.name for feed in memory.feeds}
    return [
        _entry(each)
        for each in memory.reader.inferences(window.start, window.end)
        if namespace in (None, each.namespace)
        and any(named[0] in sources for named in map(parse_uid, each.evidence) if named)
    ]


def inferred_block(memory: Memory, window: Window) -> Json:
    block: dict[str, list[Json]] = {}
    for entry in listing(memory, window):
        block.setdefault(entry.pop("namespace"), []).append(entry)
    return dict(sorted(block.items()))
