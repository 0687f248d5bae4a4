"""Days by projects, with the work blocks and the user's corrections applied."""

from collections.abc import Iterator

from msgspec.structs import replace

from ...events.errors import DayfoldError
from ...events.time import MINUTE, Period, minutes
from ...projections.ledger.filters import NO_FILTER, Filter
from ...projections.ledger.overlap import in_front
from ...projections.ledger.rows import Span
from ...projections.ledger.timesheet import TENTH, TOP_SUBJECTS, Timesheet, WorkDay, timesheet_of
from ...projections.ledger.work_blocks import CORRECTIONS, Block, Correction, blocks_of, with_projects
from ...projections.settings.projects import NO_PROJECT
from ...store.records import Inference
from .caveats import about, records_input
from .ledger import LedgerDay, each_day
from .reader import MAX_PERIOD_DAYS, ActivityReader
from .selection import check_number


def stored_corrections(reader: ActivityReader, period: Period) -> list[Inference]:
    """Those that touch the period, the one that wins last."""
    labels = reader.inferences(period)
    return sorted((each for each in labels if each.namespace == CORRECTIONS), key=lambda each: each.rank)


def labelled(reader: ActivityReader, shown: list[Span]) -> list[Span]:
    """Takes all that a day had in front, so that no range or filter changes a moment's project."""
    stored = stored_corrections(reader, Period(shown[0].start, shown[-1].end)) if shown else []
    corrections = [Correction(c.id, "" if c.label == NO_PROJECT else c.label, c.start, c.end) for c in stored]
    return with_projects(shown, reader.projects, corrections, reader.config.settings.session_gap)


def work_days(
    reader: ActivityReader, period: Period, only: Filter = NO_FILTER, *, blocks: bool = True
) -> Iterator[WorkDay]:
    """The days with time on screen. Here the filter `project` takes a project's inferred time too."""
    reader.test(only)
    test, project = reader.test(replace(only, project=None)), only.project

    def read(day: LedgerDay) -> WorkDay:
        def kept(spans: list[Span]) -> list[Span]:
            spans = day.narrowed(spans, test)
            return [s for s in spans if reader.projects.same(project, s.project or NO_PROJECT)] if project else spans

        spans = labelled(reader, in_front(day.whole_spans()))
        found = blocks_of(spans, reader.config.settings.session_gap) if blocks else []
        return WorkDay(day.day, kept(spans), [Block(own) for each in found if (own := kept(each.spans))])

    return (day for day in each_day(reader, period, read) if day.spans)


def timesheet(
    reader: ActivityReader,
    period: Period,
    only: Filter = NO_FILTER,
    *,
    round_minutes: float | None = None,
    blocks: bool = False,
) -> Timesheet:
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
    answer = timesheet_of(
        work_days(reader, period, only, blocks=blocks),
        reader.calendar.zone,
        step=round(round_minutes * MINUTE) if round_minutes else TENTH,
        blocks=blocks,
        idle=records_input(reader),
        # One day is asked for to say what was done, and has the room.
        subjects=2 * TOP_SUBJECTS if len(days) <= len(reader.sources) else TOP_SUBJECTS,
    )
    answer.round_minutes = round_minutes
    answer.private_minutes = minutes(sum(each_day(reader, period, LedgerDay.private)))
    return about(reader, period, answer, only)
