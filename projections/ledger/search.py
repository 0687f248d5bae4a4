"""Full-text search by folded substring, which needs no word breaks and so works in any script."""

from collections.abc import Collection, Hashable, Mapping, Sequence

from ...events.time import Calendar, minutes, utc_text
from ..settings.projects import Projects
from .answers import Entry, RangeAnswer
from .document import Json, evidence_of
from .rows import FramedSpan, Title, seen_between, visits_of
from .total import whole

DEFAULT_HITS = 20


class Hit(Entry, kw_only=True):
    """One subject on one day. Its title, uid and evidence are those of its longest visit."""

    day: str
    app: str
    site: str = ""
    site_name: str = ""
    subject: str = ""
    subject_kind: str = ""
    project: str = ""
    title: str = ""
    kind: str = ""
    entity: str = ""
    url: str = ""
    first: str
    last: str
    last_utc: str
    # Null for a visit that only a browser's history has, with no time.
    minutes: float | None
    wall_minutes: float | None
    visits: int
    uid: str
    evidence: Json
    # Only when there are several.
    source: str = ""


class Similar(Entry, kw_only=True):
    """A subject that fits the query less than exactly, over all days."""

    subject: str
    # Its site or app.
    where: str
    project: str = ""
    minutes: float | None
    days: int
    first: str
    last: str
    url: str = ""
    # The words of the query that it lacks in any form.
    missing: Sequence[str] = ()


class OmittedSimilar(Entry):
    subjects: int
    minutes: float


class OmittedHits(Entry):
    hits: int
    older_days_that_may_match: int


class Found(RangeAnswer, kw_only=True):
    query: str
    # Other wordings of it.
    also: Sequence[str] = ()
    # Of all hits, and not only of this page.
    total_hits: int
    total_minutes: float
    wall_minutes: float
    total_days: int
    next_offset: int | None = None
    omitted: OmittedHits | None = None
    # What to try, when nothing was found.
    advice: str = ""
    note: str = ""
    # Subjects that have no hit, the best first. They come with the first page.
    similar: Sequence[Similar] = ()
    omitted_similar: OmittedSimilar | None = None
    hits: list[Hit]


def hit_key(title: Title) -> Hashable:
    """A source's day has one hit for each subject; without one, for each title and page."""
    return title.source, title.subject_key() if title.subject.name else (
        title.app,
        title.site,
        title.text,
        title.entity,
    )


def hits_in(
    day: Sequence[FramedSpan], calendars: Mapping[str, Calendar], projects: Projects, histories: Collection[str]
) -> dict[Hashable, Hit]:
    """The hits among one day's matching spans by their keys, the last seen first."""
    found: dict[Hashable, list[FramedSpan]] = {}
    for span in day:
        found.setdefault(hit_key(span.title), []).append(span)
    hits: dict[Hashable, Hit] = {}
    for key, spans in found.items():
        visits = sorted(visits_of(spans), key=lambda visit: -whole(visit).time)
        main, seen, both = visits[0][0], list(map(seen_between, visits)), whole(spans)
        # A browser names a page a moment before its URL is known.
        page = next((visit[0] for visit in visits if visit[0].title.url), main).title
        title, last, clock = main.title, max(last for _, last in seen), calendars[main.title.source].clock
        is_timed = both.time or title.source not in histories
        hits[key] = Hit(
            day=main.day,
            app=title.app,
            site=page.site,
            site_name=title.subject.site_name,
            subject=title.subject.name,
            subject_kind=title.subject.kind,
            project=title.project(projects),
            title=title.text,
            kind=page.page_kind,
            entity=page.entity,
            url=page.url,
            first=clock(min(seen)[0]),
            last=clock(last),
            last_utc=utc_text(last),
            minutes=minutes(both.time) if is_timed else None,
            wall_minutes=minutes(both.wall) if is_timed else None,
            visits=len({span.stay.key for span in spans}),
            uid=main.uid,
            evidence=evidence_of(main.visit.low_id, main.visit.high_id, main.stay.pruned),
            source=title.source if len(calendars) > 1 else "",
        )
    return dict(sorted(hits.items(), key=lambda each: each[1].last_utc, reverse=True))
