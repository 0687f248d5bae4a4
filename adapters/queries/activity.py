"""The document, the context block, and communications."""

from collections.abc import Collection

from ...events.errors import DayfoldError
from ...events.time import HOUR, Period, now
from ...projections.fold.frames import Activity, Frame
from ...projections.ledger.document import Json, document_of, frame_id, shown_frames
from ...projections.ledger.filters import NO_FILTER, Filter
from ...projections.subjects.pages import COMMUNICATION_KINDS
from .caveats import records_input, warnings_of, with_staleness
from .ledger import excerpt
from .reader import ActivityReader
from .selection import check_number
from .typed_text import Layout, typed_texts

MIN_MINUTES = 0.5


def document(
    reader: ActivityReader,
    period: Period,
    *,
    min_minutes: float = MIN_MINUTES,
    include_text: bool = False,
    layout: Layout = None,
    include_inferred: bool = False,
    debug: bool = False,
    only: Filter = NO_FILTER,
) -> Json:
    check_number("min_minutes", min_minutes, 0, 1_000_000)
    activity, capture_infos = reader.activity(period), reader.capture_infos()
    origin: Json = {"recorder": ", ".join(sorted({each.recorder for each in capture_infos if each.recorder}))}
    if len(reader.sources) > 1:
        origin["sources"] = [{"name": source.name, "timezone": source.settings.zone} for source in reader.sources]
    spots = list(dict.fromkeys(spot for info in capture_infos for spot in info.blind_spots))
    test, near = reader.test(only), excerpt(reader, period, only).spans if only.near else None
    if near is not None:
        test = {span.title for span in near}.__contains__
    answer = document_of(
        activity, generated_at=now(), source=origin, min_minutes=min_minutes, blind_spots=spots, test=test
    )
    if near is not None:
        uids = {span.uid for span in near}
        answer["frames"] = [entry for entry in answer["frames"] if entry["uid"] in uids]
    if only:
        answer["filter"] = only.given()
    if include_text:
        _add_text(reader, activity, _listed(activity, answer, min_minutes), layout)
    if include_inferred:
        from .inferences import inferred_block

        answer["inferred"] = inferred_block(reader, period)
    if debug:
        pairs = _listed(activity, answer, min_minutes)
        answer["_debug"] = {"sessionization": {entry["id"]: frame.opened_by for entry, frame in pairs}}
    if not records_input(reader):
        answer["input_recorded"] = False
        for entry in (answer["coverage"], *answer["frames"]):
            entry.pop("idle_minutes", None)
    if warnings := warnings_of(reader, period, only):
        answer["warnings"] = warnings
    return with_staleness(reader, answer)


def _listed(activity: Activity, answer: Json, min_minutes: float) -> list[tuple[Json, Frame]]:
    """The document's entries, each with its frame."""
    frames = {frame_id(position): frame for position, frame in enumerate(shown_frames(activity, min_minutes))}
    return [(entry, frames[entry["id"]]) for entry in answer["frames"]]


def _add_text(reader: ActivityReader, activity: Activity, listed: list[tuple[Json, Frame]], layout: Layout) -> None:
    from ...projections.ledger.steps import actions_in

    texts = typed_texts(reader, [each for each in reader.actions(activity.period) if each.op == "text"], layout)
    for entry, frame in listed:
        own = actions_in(frame, (each for each in texts if each.source == frame.source), interruptions=False)
        if own:
            entry.setdefault("input", {})["text"] = [texts[each] for each in own]


def context(
    reader: ActivityReader,
    period: Period,
    *,
    budget: int | None = None,
    max_frames: int | None = None,
    min_minutes: float = MIN_MINUTES,
    only: Filter = NO_FILTER,
) -> str:
    from ...projections.render.context import DEFAULT_BUDGET, context_block
    from ..system.tokens import count_line

    check_number("max_frames", max_frames or 0, 0, 1_000_000)
    check_number("min_minutes", min_minutes, 0, 1_000_000)
    placed = latest = None
    if only.project or reader.assignments.answers or period.end - period.start > 36 * HOUR:
        from .timesheet import left_off, work_days

        placed = [span for day in work_days(reader, period, only, blocks=False) for span in day.spans]
        latest = left_off(reader, period, only) if only.project else None
    return context_block(
        excerpt(reader, period, only),
        count_line,
        budget=DEFAULT_BUDGET if budget is None else budget,
        max_frames=max_frames,
        min_minutes=min_minutes,
        note=reader.stale,
        warnings=warnings_of(reader, period, only),
        only=only,
        projects=reader.projects,
        idle=records_input(reader),
        placed=placed,
        latest=latest or (),
    )


def communications(reader: ActivityReader, period: Period, kinds: Collection[str] | None = None) -> list[Json]:
    from ...projections.ledger.communications import communications_of
    from ...projections.ledger.rows import spans_of

    if unknown := set(kinds or ()) - set(COMMUNICATION_KINDS):
        raise DayfoldError(f"unknown kind {min(unknown)[:40]!r}; use one of: {', '.join(COMMUNICATION_KINDS)}")
    reader.require_few_days(period)
    # It counts snapshots, so it takes the document's frames, which a period folds anew.
    days = [
        reader.day(each, day, period, uids=False) for each in reader.sources for day in reader.day_names(each, period)
    ]
    spans = (
        reader.layered(days, list(map(spans_of, days))) if reader.has_layers else [s for d in days for s in spans_of(d)]
    )
    spans.sort(key=lambda span: span.frame)
    dated = reader.calendar.day_of(period.start) != reader.calendar.day_of(period.end - 1)
    return communications_of(spans, reader.calendars, kinds or COMMUNICATION_KINDS, dated=dated)
