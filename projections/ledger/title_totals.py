"""Time by title: the grain at which subjects are added up, filtered and searched."""

from collections import Counter
from collections.abc import Callable, Iterable

from msgspec import Struct

from ..fold.frames import Frame, TitleStats, with_interruptions
from ..subjects import Subject

# Takes the app, site, title, URL, page entity and subject of a title within a frame.
Test = Callable[[str, str, str, str, str, Subject], bool]
SubjectKey = tuple[str, str, str]

# These are the same thing whichever program shows them.
_PORTABLE_KINDS = ("file", "document", "folder")


class TitleTotal(Struct, array_like=True, gc=False):
    """All of a day's time on one title and URL. It is stored, field by position."""

    app: str
    site: str
    title: str
    url: str
    entity: str
    subject: Subject
    page_kind: str
    dwell: int = 0
    engaged: int = 0
    idle: int = 0

    def passes(self, test: Test) -> bool:
        return test(self.app, self.site, self.title, self.url, self.entity, self.subject)


def passes(frame: Frame, stats: TitleStats, test: Test) -> bool:
    return test(frame.app, frame.site, stats.title, stats.url, stats.entity, stats.subject)


def titles_in(frames: Iterable[Frame], test: Test | None = None) -> list[tuple[Frame, TitleStats]]:
    """The titles that pass the test, each with its frame or interruption."""
    found = [(frame, stats) for frame in with_interruptions(frames) for stats in frame.titles]
    return [(frame, stats) for frame, stats in found if passes(frame, stats, test)] if test else found


def title_totals(frames: Iterable[Frame]) -> list[TitleTotal]:
    """In the order in which the frames first show them."""
    totals: dict[tuple[str, str, str, str, str, Subject, str], TitleTotal] = {}
    for frame, stats in titles_in(frames):
        key = (frame.app, frame.site, stats.title, stats.url, stats.entity, stats.subject, stats.kind)
        total = totals.get(key)
        if total is None:
            total = totals[key] = TitleTotal(*key)
        total.dwell += stats.dwell
        total.engaged += stats.engaged
        total.idle += stats.idle
    return list(totals.values())


def subject_key(app: str, site: str, subject: Subject) -> SubjectKey:
    """What the variants of one subject share: its name, its project and where it is."""
    place = subject.site_name or site or ("" if subject.kind in _PORTABLE_KINDS else app)
    return subject.name, subject.project, place


def hosts_by_name(titles: Iterable[tuple[Frame, TitleStats]]) -> dict[str, str]:
    """A site whose titles only sometimes come with a URL is one place: the host where its name has most time."""
    dwell: Counter[tuple[str, str]] = Counter()
    for frame, stats in titles:
        if frame.site and stats.subject.site_name:
            dwell[stats.subject.site_name, frame.site] += stats.dwell
    return dict(key for key, _ in reversed(dwell.most_common()))
