"""Adding and removing tier-2 labels."""

import hashlib
import re
from collections.abc import Sequence
from contextlib import closing

from ...events.errors import DayfoldError
from ...events.text import clean
from ...events.time import Period
from ...projections.document import Json
from ...store.records import Inference
from ..queries.frames import resolve_frame
from ..queries.inferences import entry_of
from ..queries.reader import ActivityReader

CONFIDENCES = ("high", "medium", "speculative")
MAX_LABEL, MAX_EVIDENCE = 500, 1000


def add(
    reader: ActivityReader,
    namespace: str,
    label: str,
    confidence: str,
    evidence: Sequence[str],
    period: Period | None = None,
) -> Json:
    """Evidence is frames by uid, or by id within `period`. Adding the same label again changes its confidence."""
    from ...store.writer import StoreWriter

    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_./:-]{0,63}", namespace):
        raise DayfoldError("a label needs a namespace of up to 64 letters, digits, dots and dashes, such as acme.tasks")
    if confidence not in CONFIDENCES:
        raise DayfoldError(f"the confidence must be one of: {', '.join(CONFIDENCES)}")
    if not clean(label) or len(label) > MAX_LABEL:
        raise DayfoldError(f"give a label of 1 to {MAX_LABEL} characters")
    if not 0 < len(evidence) <= MAX_EVIDENCE:
        raise DayfoldError(f"a label needs evidence: the uids of 1 to {MAX_EVIDENCE:,} frames")
    if period is None and any(re.fullmatch(r"f-\d+", name) for name in evidence):
        raise DayfoldError("a frame's id depends on its window; give the day too, or the frame's uid")
    frames = [resolve_frame(reader, name, period) if period else reader.frame_named(name) for name in evidence]
    uids, label = sorted({frame.uid for frame in frames}), clean(label, MAX_LABEL)
    name = "i-" + hashlib.sha256("\n".join([namespace, label, *uids]).encode()).hexdigest()[:10]
    span = (min(frame.start for frame in frames), max(frame.end for frame in frames))
    inference = Inference(name, namespace, label, confidence, uids, *span)
    with closing(StoreWriter(reader.config.store)) as writer:
        writer.add_inference(inference)
    return entry_of(inference)


def remove(reader: ActivityReader, name: str) -> None:
    from ...store.writer import StoreWriter

    with closing(StoreWriter(reader.config.store)) as writer:
        if not writer.remove_inference(name):
            raise DayfoldError(f"no label has the id {name[:40]!r}; see `dayfold infer list`")
