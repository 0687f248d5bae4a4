"""History as flat rows."""

from collections.abc import Iterator, Sequence

from msgspec import Struct

from ...events.time import SECOND, utc_text
from ..fold.frames import uid_of
from ..settings.projects import Projects
from ..subjects import app_name
from .rows import FramedSpan, Span, seen_between, visits_of
from .total import by_title, total, whole


class SubjectRow(Struct):
    """One subject within a frame or an interruption. Of its titles and URLs, the row has the one with most time."""

    start_utc: str
    end_utc: str
    seconds: float
    app: str
    site: str
    kind: str
    subject: str
    project: str
    title: str
    url: str
    uid: str


class SpanRow(Struct):
    """A row of the SQL view `dayfold_spans`, and two columns that depend on the other spans and on the user's rules."""

    source: str
    device: str
    day: str
    start_utc: str
    end_utc: str
    seconds: float
    app: str
    site: str
    kind: str
    subject: str
    project: str
    title: str
    url: str
    app_name: str
    monitor: str
    uid: str
    wall_seconds: float
    timesheet_project: str


def subject_rows(spans: Sequence[FramedSpan], projects: Projects) -> Iterator[SubjectRow]:
    subjects: dict[object, list[FramedSpan]] = {}
    for span in spans:
        subjects.setdefault((id(span.stay), span.title.subject, span.title.project(projects)), []).append(span)
    for own in subjects.values():
        both = whole(by_title(own))
        title, seen = both.title, [seen_between(visit) for visit in visits_of(own)]
        end = max([*(last for _, last in seen), *(span.end for span in own)])
        yield SubjectRow(
            f"{utc_text(min(seen)[0])}Z",
            # Rounded up, so that the row's seconds always fit between its two times.
            f"{utc_text(end + SECOND - 1)}Z",
            round(both.time / SECOND, 3),
            title.app,
            title.site,
            title.subject.kind,
            title.subject.name,
            title.project(projects),
            title.text,
            title.url,
            uid_of(title.source, own[0].stay),
        )


def _instant(instant: int) -> str:
    return f"{utc_text(instant)}.{instant // 1000 % 1000:03}Z"


def span_rows(pieces: Sequence[Span]) -> Iterator[SpanRow]:
    """Puts each span together again from its pieces, which a timesheet has given their projects."""
    spans: dict[tuple[int, str, str], list[Span]] = {}
    for piece in pieces:
        spans.setdefault((piece.since, piece.title.source, piece.monitor), []).append(piece)
    for _, own in sorted(spans.items(), key=lambda item: item[0]):
        first, title, both = own[0], own[0].title, whole(own)
        shares = total([piece for piece in own if piece.wall], lambda piece: piece.project)
        yield SpanRow(
            title.source,
            title.device,
            first.day,
            _instant(min(piece.start for piece in own)),
            _instant(max(piece.end for piece in own)),
            both.time / SECOND,
            title.app,
            title.site or title.subject.site_name,
            title.subject.kind,
            title.subject.name,
            title.subject.project,
            title.text,
            title.url,
            app_name(title.app),
            first.monitor,
            first.uid,
            both.wall / SECOND,
            max(shares, key=lambda project: shares[project].wall, default=""),
        )
