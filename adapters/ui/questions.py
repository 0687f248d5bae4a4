"""What the page can ask. None of it changes anything."""

from typing import Literal

from msgspec import Struct

from ...events.time import Period, minutes, now
from ...projections.ledger.filters import Filter
from ...projections.ledger.search import Found
from ...projections.ledger.timesheet import Timesheet
from ...projections.render import timesheet as render
from ...projections.subjects.identity import digest_of
from ..app.session import Fresh
from ..queries.projects import AnswerEntry, answer_list
from ..queries.reader import ActivityReader
from ..queries.search import search
from ..queries.selection import Selection
from ..queries.suggestions import offers, with_hint
from ..queries.timesheet import timesheet
from ..report.content import Content, SubjectRow, content_of, days_of, page_days, subject_row
from ..report.extras import Extras, extras_of

_HITS, _SUGGESTIONS = 30, 30


class Asked(Struct, kw_only=True):
    """A part of the page's address. With no period it is the latest day that has any events."""

    day: str | None = None
    week: str | None = None
    month: str | None = None
    device: str | None = None
    project: str | None = None

    @property
    def only(self) -> Filter:
        return Filter(device=self.device, project=self.project)


class SearchAsked(Asked, kw_only=True):
    search: str
    offset: int = 0
    order: str = "newest"


class SheetAsked(Asked, kw_only=True):
    round: int = 1
    only_projects: bool = False
    notes: bool = True
    format: Literal["json", "csv", "md", "ics"] = "json"


class Download(Struct):
    name: str
    text: str


class State(Struct):
    # It changes whenever an answer may have.
    version: str
    today: str
    start_hour: int
    # The latest day of history; null when there is none.
    latest: str | None
    projects: list[str]


class Group(Struct):
    name: str
    probably: str
    minutes: float
    # Each with its minutes.
    subjects: list[tuple[SubjectRow, float]]


class Sorting(Struct):
    unplaced_minutes: float
    groups: list[Group]
    more_groups: int
    answers: list[AnswerEntry]


def _latest(reader: ActivityReader) -> str | None:
    return max(reader.days(Period(0, now())), default=None)


class Questions:
    def __init__(self, fresh: Fresh) -> None:
        self._fresh = fresh

    def _about(self, asked: Asked) -> tuple[ActivityReader, Period]:
        selection = Selection(day=asked.day, week=asked.week, month=asked.month)
        reader = self._fresh(asked=selection if selection.names_time else Selection(day="today"))
        period = (selection if selection.names_time else Selection(day=_latest(reader) or "today")).period(reader)
        days_of(period, reader.calendar)
        return reader, period

    def state(self, asked: Asked) -> State:
        reader = self._fresh(asked=Selection(day="today"))
        today, answers = reader.calendar.today(), [each.id for each in reader.assignments.answers]
        version = digest_of(
            (list(map(str, reader.positions())), answers, today, bool(reader.stale), reader.config.file)
        )
        start_hour = reader.config.settings.day_start_hour
        return State(str(version), today, start_hour, _latest(reader), reader.assignments.names())

    def period(self, asked: Asked) -> Content:
        reader, period = self._about(asked)
        return content_of(reader, period, page_days(reader, period, asked.only), asked.only)

    def extras(self, asked: Asked) -> Extras:
        return extras_of(*self._about(asked), asked.only)

    def search(self, asked: SearchAsked) -> Found:
        reader = self._fresh()
        return search(
            reader,
            asked.search,
            reader.history(),
            within=asked.only,
            order=asked.order,
            offset=asked.offset,
            limit=_HITS,
        )

    def timesheet(self, asked: SheetAsked) -> Timesheet | Download:
        (reader, period), form = self._about(asked), asked.format
        shape = {"blocks": form == "ics", "notes": asked.notes, "only_projects": asked.only_projects}
        sheet = timesheet(reader, period, asked.only, round_minutes=asked.round, **shape)
        if form == "json":
            return sheet
        if form == "ics":
            text = render.timesheet_calendar(sheet)
        else:
            text = (
                render.timesheet_csv(sheet) if form == "csv" else render.timesheet_tables(sheet, markdown=True)
            ) + "\n"
        return Download(f"timesheet-{sheet.start}-{sheet.end}.{form}", text)

    def sorting(self, asked: Asked) -> Sorting:
        reader, period = self._about(asked)
        with reader.store.snapshot():
            found = offers(reader, period, Filter(device=asked.device))
        groups = [
            Group(
                entry.name,
                entry.probably,
                entry.minutes,
                [(subject_row(n.title), minutes(n.free)) for n in offer.subjects],
            )
            for offer in found.offers[:_SUGGESTIONS]
            for entry in (with_hint(reader, offer).entry(),)
        ]
        unplaced = minutes(sum(node.free for node in found.graph.nodes))
        return Sorting(unplaced, groups, len(found.offers) - len(groups), answer_list(reader))
