"""A sealed day's totals, which spare a question over months from reading every span."""

from collections.abc import Collection, Sequence
from operator import attrgetter
from typing import NamedTuple

from msgspec.structs import astuple

from ...projections.ledger.document import active_minutes
from ...projections.ledger.overlap import share_out
from ...projections.ledger.rhythm import Rhythm, rhythm_of
from ...projections.ledger.rows import NO_TITLE, Title
from ...projections.ledger.total import Total, by_hour, by_title, total
from ...projections.subjects import Subject
from ..reader import StoreReader
from .model import DayInput, DayView, Row, ViewTable
from .search import HOLDS, WORDS, holding
from .spans import TITLE_COLUMNS, TITLES, title_id, title_in


class TitleTotalRow(NamedTuple):
    """`wall_us` counts each moment once among this source's monitors and devices."""

    # The order in which the day's frames first show the titles.
    place: int
    title_id: int
    subject_id: int
    time_us: int
    wall_us: int
    engaged_us: int
    idle_us: int


class PlaceTotalRow(NamedTuple):
    """The total of the titles that share a `Title.outline`. They are a quarter as many."""

    place: int
    device: str
    app: str
    host: str
    page_kind: str
    kind: str
    folder: str
    project: str
    site_name: str
    time_us: int
    wall_us: int
    engaged_us: int
    idle_us: int


class HourTotalRow(NamedTuple):
    hour: str
    time_us: int
    wall_us: int
    engaged_us: int
    idle_us: int


class DayTotalRow(NamedTuple):
    active_minutes: int
    private_us: int


BY_TITLE = ViewTable("dayfold_title_totals", TitleTotalRow)
BY_PLACE = ViewTable("dayfold_place_totals", PlaceTotalRow)
BY_HOUR = ViewTable("dayfold_hour_totals", HourTotalRow)
BY_DAY = ViewTable("dayfold_day_totals", DayTotalRow, 0)
RHYTHMS = ViewTable("dayfold_rhythms", Rhythm, 0)


def _sums(own: Total) -> tuple[int, int, int, int]:
    return own.time, own.wall, own.engaged, own.idle


def _rows_of(given: DayInput) -> list[list[Row]]:
    day, spans = given.day, share_out(given.spans)
    titles = by_title(spans)
    rhythm = rhythm_of(sorted([span for span in spans if span.wall], key=attrgetter("start")), given.settings)
    places = total(titles, lambda row: row.title.outline()).items()
    return [
        [(place, title_id(own.title), own.title.subject_id(), *_sums(own)) for place, own in enumerate(titles)],
        [
            (place, t.device, t.app, t.site, t.page_kind, *astuple(t.subject)[:4], *_sums(own))
            for place, (t, own) in enumerate(places)
        ],
        [(own.key, *_sums(own)) for own in by_hour(spans, {day.source: given.settings.calendar})],
        [(active_minutes(day.frames), day.unframed.private)],
        [rhythm] if rhythm else [],
    ]


def read_titles(
    store: StoreReader, source: str, day: str, wordings: Sequence[Sequence[str]] = (), subjects: Collection[int] = ()
) -> list[Total]:
    """The totals of the titles that hold all the terms of one wording, and are of one of the subjects, if given."""
    # SQLite reads crossed tables in the order written, and few titles hold a term.
    terms = [holding(term) for each in wordings for term in each]
    words = f"{WORDS.name} w CROSS JOIN" if terms else ""
    conditions = ["n.source = ? AND n.day = ? AND (t.source, t.day, t.id) = (n.source, n.day, n.title_id)"]
    if terms:
        conditions.append("(w.source, w.day, w.place) = (n.source, n.day, n.place)")
        conditions.append(f"({' OR '.join(' AND '.join([HOLDS] * len(each)) for each in wordings)})")
    if subjects:
        conditions.append(f"n.subject_id IN ({', '.join(map(str, subjects))})")
    sql = (
        f"SELECT {TITLE_COLUMNS}, time_us, wall_us, engaged_us, idle_us "
        f"FROM {words} {BY_TITLE.name} n CROSS JOIN {TITLES.name} t WHERE {' AND '.join(conditions)} ORDER BY n.place"
    )
    return [Total(day, title_in(source, row), *row[12:]) for row in store.select(sql, source, day, *terms)]


def read_subjects(store: StoreReader, source: str, day: str) -> list[Total]:
    """The titles' totals with no text, each with its subject's id as its `key`."""
    return [
        Total(day, NO_TITLE, time, wall, engaged, idle, subject)
        for _, _, subject, time, wall, engaged, idle in store.view_rows(BY_TITLE, source, day)
    ]


def read_places(store: StoreReader, source: str, day: str) -> list[Total]:
    return [
        Total(day, Title(source, row[1], row[2], row[3], "", "", row[4], "", Subject(*row[5:9])), *row[9:])
        for row in store.view_rows(BY_PLACE, source, day)
    ]


def read_hours(store: StoreReader, source: str, day: str) -> list[Total]:
    return [Total(day, NO_TITLE, *row[1:], key=row[0]) for row in store.view_rows(BY_HOUR, source, day)]


VIEW = DayView("totals", 2, [BY_TITLE, BY_PLACE, BY_HOUR, BY_DAY, RHYTHMS], _rows_of)
