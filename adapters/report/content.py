"""A period as the page gets it: the ledger's spans, and the timesheet of the same spans."""

from collections.abc import Hashable, Iterable, Iterator
from datetime import date
from typing import TypeVar, get_args

from msgspec import Struct

from ...events.errors import DayfoldError
from ...events.time import HOUR, MINUTE, SLOT, Calendar, Period, minutes, moment, now, shift_day
from ...projections.ledger.answers import Entry, RangeAnswer
from ...projections.ledger.document import BLIND_SPOTS
from ...projections.ledger.filters import NO_FILTER, Filter
from ...projections.ledger.rows import Basis, Span, Title
from ...projections.ledger.timesheet import Timesheet, WorkDay, timesheet_of
from ...projections.ledger.total import AppSpellings, by_title, site_finder
from ...projections.settings.categories import Categories
from ...projections.subjects import app_name
from ..queries.caveats import about, records_input
from ..queries.ledger import each_day
from ..queries.reader import ActivityReader
from ..queries.timesheet import work_days

MAX_DAYS = 92
# A span that is `behind` is on another monitor or device than the one that has its moments.
BASES: tuple[str, ...] = (*get_args(Basis), "behind")
_MILLISECOND = 1000

Key = TypeVar("Key", bound=Hashable)


class SubjectRow(Entry):
    # As text, since JavaScript has no 64-bit integers.
    id: str
    name: str
    place: str
    kind: str = ""
    # The project that its title names, which tells one README.md from another.
    project: str = ""


class TitleRow(Entry):
    # Its place in `Content.subjects`.
    subject: int
    app: str
    site: str = ""
    text: str = ""
    url: str = ""
    # What `--match` looks through.
    words: str = ""


class Lane(Struct, frozen=True):
    device: str
    monitor: str


class DayRow(Entry):
    day: str
    start: int
    end: int
    # Each is its start and its length, and its places in `titles`, `lanes`, `projects` and `bases`.
    spans: list[tuple[int, int, int, int, int, int]]
    private_minutes: float = 0


class Offset(Struct):
    """The zone from this instant on. The page uses neither the browser's zone nor its zone data."""

    since: int
    offset: int
    name: str


class Content(RangeAnswer, kw_only=True):
    """Instants and lengths are in milliseconds."""

    # Absent for whole days.
    edges: tuple[int, int] | None = None
    days: list[DayRow]
    titles: list[TitleRow]
    subjects: list[SubjectRow]
    lanes: list[Lane]
    # The empty name is no project.
    projects: list[str]
    bases: tuple[str, ...]
    # Rounded to the minute, as `dayfold timesheet` prints it.
    sheet: Timesheet
    clock: list[Offset]
    start_hour: int
    today: str
    blind_spots: list[str]


class _Places(dict[Key, int]):
    """Numbers its keys in the order in which they are first asked for."""

    def __missing__(self, key: Key) -> int:
        return self.setdefault(key, len(self))


def days_of(period: Period, calendar: Calendar) -> list[str]:
    first, last = period.days or (calendar.day_of(period.start), calendar.day_of(period.end - 1))
    if (count := (date.fromisoformat(last) - date.fromisoformat(first)).days + 1) > MAX_DAYS:
        raise DayfoldError(
            f"a report holds at most {MAX_DAYS} days, not {count:,}; narrow --from and --to, or use `dayfold summary`"
        )
    return [shift_day(first, step) for step in range(count)]


def _offsets(calendar: Calendar, start: int, end: int) -> Iterator[Offset]:
    last = None
    for instant in range(start - start % SLOT, end + 1, SLOT):
        if (offset := calendar.local(instant) - instant) != last:
            name, last = moment(instant, calendar.zone).tzname() or "", offset
            yield Offset(instant // _MILLISECOND, offset // _MILLISECOND, name)


def subject_row(title: Title) -> SubjectRow:
    subject = title.subject
    return SubjectRow(str(title.subject_id()), subject.name, title.place(), subject.kind, subject.project)


def page_days(reader: ActivityReader, period: Period, only: Filter = NO_FILTER) -> list[WorkDay]:
    days_of(period, reader.calendar)
    return list(work_days(reader, period, only, blocks=False, entered=True, behind=True))


def content_of(reader: ActivityReader, period: Period, work: list[WorkDay], only: Filter = NO_FILTER) -> Content:
    """`work` is what `page_days` gave."""
    calendar, titles, lanes, projects = reader.calendar, _Places[Title](), _Places[Lane](), _Places[str]()
    bases = {name: place for place, name in enumerate(BASES)}

    def packed(spans: Iterable[Span]) -> Iterator[tuple[int, int, int, int, int, int]]:
        for span in spans:
            start, end = (span.start + 500) // _MILLISECOND, (span.end + 500) // _MILLISECOND
            lane, basis = lanes[Lane(span.title.device, span.monitor)], span.basis if span.wall else "behind"
            yield start, end - start, titles[span.title], lane, projects[span.project], bases[basis]

    spans = {day.day: list(packed(day.spans + day.behind)) for day in work}
    private = dict(each_day(reader, period, lambda day: (day.day, minutes(day.private()))))
    days = [
        DayRow(day, own.start // _MILLISECOND, own.end // _MILLISECOND, spans.get(day, []), private.get(day, 0))
        for day in sorted({*days_of(period, calendar), *spans})
        for own in (calendar.period(day),)
    ]
    totals = [row for day in work for row in by_title(day.spans + day.behind)]
    site_of, spellings, subjects = site_finder(totals), AppSpellings(), _Places[int]()
    # A subject is described by its longest title, as in `summary`.
    main = {row.title.subject_id(): row.title for row in sorted(totals, key=lambda row: row.time)}
    rows = [
        TitleRow(subjects[t.subject_id()], app_name(spellings[t.app]), site_of(t), t.text, t.url, t.words())
        for t in titles
    ]
    categories, own_spots = Categories(reader.config.file.categories), reader.capture_infos()
    content = Content(
        edges=None if period.days else (period.start // _MILLISECOND, period.end // _MILLISECOND),
        days=days,
        titles=rows,
        subjects=[subject_row(main[each]) for each in subjects],
        lanes=list(lanes),
        projects=list(projects),
        bases=BASES,
        sheet=timesheet_of(
            (day for day in work if day.spans), calendar.zone, categories, step=MINUTE, idle=records_input(reader)
        ),
        # A source in another zone has its day at other instants.
        clock=list(_offsets(calendar, period.start - 26 * HOUR, period.end + 26 * HOUR)),
        start_hour=reader.config.settings.day_start_hour,
        today=calendar.day_of(now()),
        blind_spots=list(dict.fromkeys([*BLIND_SPOTS, *(spot for info in own_spots for spot in info.blind_spots)])),
    )
    return about(reader, period, content, only)
