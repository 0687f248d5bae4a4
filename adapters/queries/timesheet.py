"""Days by projects, with the work blocks and the user's corrections applied."""

from collections.abc import Callable, Iterator, Sequence

from msgspec.structs import replace

from ...events.errors import DayfoldError
from ...events.time import MINUTE, Period, minutes
from ...projections.fold.frames import Frame
from ...projections.ledger.document import Json
from ...projections.ledger.filters import NO_FILTER, Filter
from ...projections.ledger.stretches import Stretch, cut_at, stretches_of
from ...projections.ledger.timesheet import TENTH, TOP_SUBJECTS, WorkDay, timesheet_of
from ...projections.ledger.title_totals import passes
from ...projections.ledger.work_blocks import CORRECTIONS, Block, Correction, blocks_of, corrected, infer_blocks
from ...projections.settings.projects import NO_PROJECT, Projects
from ...store.records import Inference
from .caveats import records_input, with_caveats
from .reader import MAX_PERIOD_DAYS, ActivityReader
from .selection import check_number, range_of


def stored_corrections(reader: ActivityReader, period: Period) -> list[Inference]:
    """Those that touch the period, the one that wins last."""
    labels = reader.inferences(period)
    return sorted((each for each in labels if each.namespace == CORRECTIONS), key=lambda each: each.rank)


def _corrections(reader: ActivityReader, day: Sequence[Stretch], projects: Projects) -> list[Correction]:
    stored = stored_corrections(reader, Period(day[0].start, day[-1].end))
    return [
        Correction(each.id, "" if each.label == NO_PROJECT else projects.named(each.label), each.start, each.end)
        for each in stored
    ]


def _test(only: Filter, projects: Projects) -> Callable[[Stretch], bool]:
    """Here a project holds its inferred time too."""
    only.test(projects)
    rest, project = replace(only, project=None).test(projects), only.project

    def test(stretch: Stretch) -> bool:
        in_project = project is None or projects.same(project, stretch.project or NO_PROJECT)
        return in_project and passes(stretch.frame, stretch.stats, rest)

    return test


def work_days(reader: ActivityReader, period: Period, only: Filter = NO_FILTER) -> Iterator[WorkDay]:
    """The days with time on screen. Each is labelled whole, so that no range or filter changes a moment's project."""
    projects, longest_break = reader.projects, reader.config.settings.session_gap
    test = _test(only, projects) if only else None
    names = {source.name: set(reader.day_names(source, period)) for source in reader.sources}
    for day in sorted(set[str]().union(*names.values())):
        frames: list[Frame] = []
        for source in reader.sources:
            frames += reader.whole_day(source, day).frames if day in names[source.name] else []
        stretches = stretches_of(frames, projects)
        if not stretches:
            continue
        infer_blocks(stretches, longest_break)
        stretches = corrected(stretches, _corrections(reader, stretches, projects))
        if not period.days:
            stretches = cut_at(stretches, (period.start, period.end))
        blocks = blocks_of(stretches, longest_break)
        if test or not period.days:
            inside = stretches if period.days else [s for s in stretches if period.start <= s.start < period.end]
            stretches = list(filter(test, inside))
            kept = set(map(id, stretches))
            blocks = [Block(own) for block in blocks if (own := [s for s in block.stretches if id(s) in kept])]
        if stretches:
            yield WorkDay(day, stretches, blocks)


def timesheet(
    reader: ActivityReader,
    period: Period,
    only: Filter = NO_FILTER,
    *,
    round_minutes: float | None = None,
    blocks: bool = False,
) -> Json:
    """`rows` has a project's time on a day, `projects` and `days` their totals, and `blocks` the work blocks."""
    if round_minutes is not None:
        check_number("the minutes to round to", round_minutes, 1, 480)
        if round_minutes % 1:
            raise DayfoldError(f"cannot round to {round_minutes:g} minutes; give a whole number, such as 6 or 15")
    days = [(source, day) for source in reader.sources for day in reader.day_names(source, period)]
    if len({day for _, day in days}) > MAX_PERIOD_DAYS:
        raise DayfoldError(
            f"a timesheet holds at most {MAX_PERIOD_DAYS} days; narrow it, or use `summary --by project`"
        )
    zone = reader.calendar.zone
    answer = range_of(period) | {"timezone": str(zone)}
    answer |= ({"filter": only.given()} if only else {}) | ({"round_minutes": round_minutes} if round_minutes else {})
    answer |= timesheet_of(
        work_days(reader, period, only),
        zone,
        step=round(round_minutes * MINUTE) if round_minutes else TENTH,
        blocks=blocks,
        idle=records_input(reader),
        # One day is asked for to say what was done, and has the room.
        subjects=2 * TOP_SUBJECTS if len(days) <= len(reader.sources) else TOP_SUBJECTS,
    )
    # Backwards, since the last days are still in the reader's cache.
    if private := minutes(sum(reader.day(source, day, period).unframed.private for source, day in reversed(days))):
        answer["private_minutes"] = private
    return with_caveats(reader, answer)
