"""Adding and removing tier-2 labels."""

import hashlib
import re
from collections.abc import Sequence
from contextlib import closing

from msgspec.structs import replace

from ...events.errors import DayfoldError
from ...events.text import clean
from ...events.time import EARLIEST, HOUR, LATEST, Period, minutes
from ...projections.ledger.assignments import ANSWERS, CORRECTIONS, Scope
from ...projections.ledger.document import Json
from ...projections.ledger.total import whole
from ...projections.ledger.work_blocks import NAMESPACE
from ...projections.settings.projects import NO_PROJECT
from ...store.records import Inference
from ..queries.frames import resolve_frame
from ..queries.inferences import entry_of
from ..queries.reader import ActivityReader
from ..queries.timesheet import work_days

CONFIDENCES = ("high", "medium", "speculative")
MAX_LABEL, MAX_EVIDENCE = 500, 1000
MAX_CORRECTION_DAYS = 31


def add(
    reader: ActivityReader,
    namespace: str,
    label: str,
    confidence: str,
    evidence: Sequence[str],
    period: Period | None = None,
) -> Json:
    """Evidence is frames by uid, or by id within `period`. Adding the same label again changes its confidence."""
    if namespace in (NAMESPACE, CORRECTIONS, ANSWERS):
        raise DayfoldError(f"the namespace {namespace} is Dayfold's own; to correct a work block, use --project")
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
    spans = [(frame.start, frame.end) for frame in frames]
    return store(reader, Inference(name, namespace, label, confidence, uids, *span, spans=spans))


def checked_name(project: str) -> str:
    """Empty for `none`."""
    if not clean(project) or len(project) > MAX_LABEL:
        raise DayfoldError(f"give a project's name of 1 to {MAX_LABEL} characters, or `none`")
    return "" if clean(project).lower() in ("none", NO_PROJECT) else clean(project, MAX_LABEL)


def check_range(period: Period) -> None:
    if period.end - period.start > MAX_CORRECTION_DAYS * 24 * HOUR + HOUR:
        raise DayfoldError(
            f"a correction covers at most {MAX_CORRECTION_DAYS} days; for more, assign a subject or a filter"
        )


def next_rank(reader: ActivityReader) -> int:
    stored = reader.store.inferences(EARLIEST, LATEST) if reader.store.version() else []
    return 1 + max((each.rank for each in stored), default=0)


def assign(reader: ActivityReader, project: str, period: Period) -> Json:
    """Gives the time on screen within `period` to a project, or with the name `none` to no project."""
    label, period, source = (
        reader.projects.meant(checked_name(project)),
        Period(period.start, period.end),
        reader.chosen_source,
    )
    check_range(period)
    time = sum(whole(day.spans).wall for day in work_days(reader, period))
    if not time:
        raise DayfoldError("nothing was on screen in that time, so there is none to give; check --day, --from and --to")
    # The id is the range's, so that a second word on the same range replaces the first.
    name = "i-" + hashlib.sha256(f"{period.start} {period.end} {source}".strip().encode()).hexdigest()[:10]
    correction = Inference(name, CORRECTIONS, label or NO_PROJECT, "high", [], period.start, period.end)
    return store(reader, replace(correction, rank=next_rank(reader), scope=Scope(source=source))) | {
        "minutes": minutes(time)
    }


def store(reader: ActivityReader, inference: Inference) -> Json:
    from ...store.writer import StoreWriter

    with closing(StoreWriter(reader.config.store)) as writer:
        writer.add_inference(inference)
    return entry_of(inference, reader.calendar.zone)


def remove(reader: ActivityReader, name: str) -> None:
    from ...store.writer import StoreWriter

    with closing(StoreWriter(reader.config.store)) as writer:
        if not writer.remove_inference(name):
            raise DayfoldError(f"no label has the id {name[:40]!r}; see `dayfold infer list`")
