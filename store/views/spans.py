"""Titles and spans, the open day's included, and over them the SQL view that users read."""

from functools import lru_cache
from typing import NamedTuple

import msgspec

from ...projections.ledger.rows import Span, Title
from ...projections.subjects import Subject, app_name
from ...projections.subjects.identity import digest_of
from ..reader import StoreReader
from .model import DayInput, DayView, Row, ViewTable, Written


class TitleRow(NamedTuple):
    id: int
    device: str
    app: str
    host: str
    title: str
    url: str
    page_kind: str
    entity: str
    kind: str
    subject: str
    project: str
    site_name: str
    branch: str
    app_name: str


class SpanRow(NamedTuple):
    """Instants are microseconds since the epoch. `rows.Span` explains the fields."""

    start_us: int
    monitor: str
    end_us: int
    title_id: int
    frame_start_us: int
    frame_first_id: int
    engaged_us: int
    idle_us: int
    marks: str


TITLES = ViewTable("dayfold_titles", TitleRow)
SPANS = ViewTable("dayfold_span_rows", SpanRow, 2)
# Of the table `t`, for `title_in`.
TITLE_COLUMNS = ", ".join(f"t.{name}" for name in TitleRow._fields[1:-1])


# A digest and no count, so that it does not depend on the order in which frames closed.
title_id = lru_cache(4096)(digest_of)


def title_in(source: str, row: Row) -> Title:
    """From a row that starts with TITLE_COLUMNS."""
    device, app, host, text, url, page_kind, entity, kind, name, project, site_name, branch = row[:12]
    return Title(
        source, device, app, host, text, url, page_kind, entity, Subject(kind, name, project, site_name, branch)
    )


def _title_row(title: Title) -> TitleRow:
    _, *own, subject = msgspec.structs.astuple(title)
    return TitleRow._make((title_id(title), *own, *msgspec.structs.astuple(subject), app_name(title.app)))


def _rows_of(day: DayInput) -> tuple[list[TitleRow], list[SpanRow]]:
    spans = [
        SpanRow(s.start, s.monitor, s.end, title_id(s.title), s.frame[0], s.frame[2], s.engaged, s.idle, s.marks)
        for s in day.spans
        if s.time
    ]
    return list(map(_title_row, dict.fromkeys([span.title for span in day.spans]))), spans


def read_spans(store: StoreReader, source: str, day: str) -> list[Span]:
    rows = store.select(f"SELECT {TITLE_COLUMNS}, id FROM {TITLES.name} t WHERE source = ? AND day = ?", source, day)
    titles = {row[-1]: title_in(source, row) for row in rows}
    return [
        Span(day, titles[title], start, end, end - start, engaged, idle, monitor, (at, source, first), start, marks)
        for start, monitor, end, title, at, first, engaged, idle, marks in store.view_rows(SPANS, source, day)
    ]


def devices_of(store: StoreReader, source: str) -> list[str]:
    return sorted(
        name for (name,) in store.select(f"SELECT DISTINCT device FROM {TITLES.name} WHERE source = ?", source)
    )


def _public_select(dialect: str) -> str:
    def instant(column: str) -> str:
        if dialect == "sqlite":
            seconds = f"strftime('%Y-%m-%dT%H:%M:%S', {column} / 1000000, 'unixepoch')"
        else:
            seconds = f"""to_char(to_timestamp({column} / 1000000) AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS')"""
        return f"{seconds} || '.' || substr(CAST(1000 + {column} / 1000 % 1000 AS TEXT), 2) || 'Z'"

    return f"""
        SELECT s.source, t.device, s.day,
          {instant("s.start_us")} AS start_utc,
          {instant("s.end_us")} AS end_utc,
          CAST(s.end_us - s.start_us AS DOUBLE PRECISION) / 1000000 AS seconds,
          t.app, coalesce(nullif(t.host, ''), t.site_name) AS site, t.kind, t.subject, t.project, t.title, t.url,
          t.app_name, s.monitor,
          s.source || '-' || (s.frame_start_us / 1000) || '-' || s.frame_first_id AS uid
        FROM {SPANS.name} s JOIN {TITLES.name} t ON t.source = s.source AND t.day = s.day AND t.id = s.title_id"""


VIEW = DayView("spans", 1, [TITLES, SPANS], _rows_of, Written.LIVE, {"dayfold_spans": _public_select})
