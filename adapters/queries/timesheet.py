"""Days by projects, with the work blocks and the user's answers applied."""

from collections.abc import Iterator

from msgspec.structs import replace

from ...events.errors import DayfoldError
from ...events.time import EARLIEST, HOUR, MINUTE, Period, minutes
from ...projections.ledger.filters import NO_FILTER, Filter
from ...projections.ledger.overlap import in_front, share_out
from ...projections.ledger.rows import Span
from ...projections.ledger.timesheet import TENTH, TOP_SUBJECTS, Timesheet, WorkDay, timesheet_of
from ...projections.ledger.total import total
from ...projections.ledger.work_blocks import GLANCE, Block, blocks_of, with_projects
from ...projections.settings.categories import Categories
from ...projections.subjects.generic import is_generic
from .caveats import about, records_input
from .ledger import LedgerDay, each_day
from .reader import MAX_PERIOD_DAYS, ActivityReader
from .selection import check_number

# Where a project was left: so many subjects, from so many of its last days, within this time.
_LATEST, _LATEST_DAYS, _LOOKED_BACK = 8, 3, 366 * 24 * HOUR


def labelled(reader: ActivityReader, shown: list[Span]) -> list[Span]:
    """Takes all that a day had in front, so that no range or filter changes a moment's project."""
    return with_projects(shown, reader.assignments, reader.config.settings.session_gap)


def with_entered(reader: ActivityReader, day: str, spans: list[Span]) -> list[Span]:
    away = list(reader.assignments.entered(day, reader.calendar.period(day), spans))
    return sorted(spans + away, key=lambda span: span.start) if away else spans


def entered_days(reader: ActivityReader, period: Period) -> set[str]:
    times = reader.assignments.entered_times(reader.calendar.localize(period))
    return {reader.calendar.day_of(at) for start, end in times for at in (*range(start, end, HOUR), end - 1)}


def work_days(
    reader: ActivityReader,
    period: Period,
    only: Filter = NO_FILTER,
    *,
    blocks: bool = True,
    entered: bool = False,
    behind: bool = False,
) -> Iterator[WorkDay]:
    """The days with time on screen or `entered`. Here the filter `project` takes a project's inferred time too."""
    reader.test(only)
    rest, away = replace(only, project=None), entered_days(reader, period) if entered else set[str]()

    def read(day: LedgerDay) -> WorkDay:
        def kept(spans: list[Span]) -> list[Span]:
            spans = day.narrowed(spans, rest)
            return [s for s in spans if only.takes_project(s.project, reader.projects)] if only.project else spans

        shown = day.whole_spans() if day.day in away or day.may_have(rest) else []
        others = [span for span in share_out(shown) if not span.wall] if behind and not only.project else []
        spans = labelled(reader, in_front(shown))
        if day.day in away:
            spans = with_entered(reader, day.day, spans)
        found = blocks_of(spans, reader.config.settings.session_gap) if blocks else []
        return WorkDay(day.day, kept(spans), [Block(own) for each in found if (own := kept(each.spans))], kept(others))

    days = each_day(reader, period, read, sorted(away.union(reader.days(period))))
    return (day for day in days if day.spans or day.behind)


def left_off(reader: ActivityReader, period: Period, only: Filter) -> list[Span]:
    """The last stay on each of the latest subjects of a project, newest first. It looks back before the period too."""
    found: dict[int, Span] = {}
    days, asked = reader.days(Period(period.end - _LOOKED_BACK, period.end)), Filter(project=only.project)
    until, worked = Period(EARLIEST, period.end), 0
    while days and len(found) < _LATEST and worked < _LATEST_DAYS:
        day = reader.calendar.period(name := days.pop())
        if any(each_day(reader, until, lambda day: day.titles(asked, outlines=True), [name])):
            worked += 1
            for work in work_days(
                reader, day if day.end <= period.end else Period(day.start, period.end), only, blocks=False
            ):
                times = total(work.spans, lambda span: span.title.subject_id())
                for span in reversed(work.spans):
                    title = span.title
                    if (
                        title.subject.name
                        and times[title.subject_id()].time > GLANCE
                        and not is_generic(title.app, title.subject)
                    ):
                        found.setdefault(title.subject_id(), span)
    return list(found.values())[:_LATEST]


def timesheet(
    reader: ActivityReader,
    period: Period,
    only: Filter = NO_FILTER,
    *,
    round_minutes: float | None = None,
    blocks: bool = False,
    notes: bool = True,
    only_projects: bool = False,
) -> Timesheet:
    """`rows` has a project's time on a day, `projects` and `days` their totals, and `blocks` the work blocks."""
    if round_minutes is not None:
        check_number("the minutes to round to", round_minutes, 1, 480)
        if round_minutes % 1:
            raise DayfoldError(f"cannot round to {round_minutes:g} minutes; give a whole number, such as 6 or 15")
    if (days := len(reader.days(period))) > MAX_PERIOD_DAYS:
        raise DayfoldError(
            f"a timesheet holds at most {MAX_PERIOD_DAYS} days; narrow it, or use `summary --by project`"
        )
    work = work_days(reader, period, only, blocks=blocks, entered=True)
    if only_projects:
        work = (replace(day, spans=own) for day in work if (own := [span for span in day.spans if span.project]))
    answer = timesheet_of(
        work,
        reader.calendar.zone,
        Categories(reader.config.file.categories),
        step=round(round_minutes * MINUTE) if round_minutes else TENTH,
        blocks=blocks,
        idle=records_input(reader),
        # One day is asked for to say what was done, and has the room.
        subjects=notes * TOP_SUBJECTS * (2 if days <= 1 else 1),
    )
    answer.round_minutes, answer.only_projects = round_minutes, only_projects
    answer.private_minutes = minutes(sum(each_day(reader, period, LedgerDay.private)))
    return about(reader, period, answer, only)
