"""History as flat rows: one for each subject within a frame or an interruption."""

from collections.abc import Iterator

from ...events.time import SECOND, utc_text
from ..fold.frames import Day, TitleStats, uid_of
from ..settings.projects import Projects
from ..subjects import Subject
from .document import Json
from .title_totals import Test, passes

COLUMNS = ("start_utc", "end_utc", "seconds", "app", "site", "kind", "subject", "project", "title", "url", "uid")


def export_rows(day: Day, projects: Projects, test: Test | None = None) -> Iterator[Json]:
    """Of a subject's titles and URLs, the row has the one with most time."""
    for host in day.frames:
        for frame in (host, *host.interruptions):
            app, site = frame.app, frame.site
            subjects: dict[tuple[Subject, str], list[TitleStats]] = {}
            for stats in frame.titles:
                if test is None or passes(frame, stats, test):
                    project = projects.of(app, site, stats.title, stats.subject)
                    subjects.setdefault((stats.subject, project), []).append(stats)
            for (subject, project), titles in subjects.items():
                main = max(titles, key=lambda stats: stats.dwell)
                start = min(stats.first for stats in titles)
                end = max(max(stats.last, stats.spans[-1][1] if stats.spans else 0) for stats in titles)
                yield {
                    "start_utc": f"{utc_text(start)}Z",
                    # Rounded up, so that the row's seconds always fit between its two times.
                    "end_utc": f"{utc_text(end + SECOND - 1)}Z",
                    "seconds": round(sum(stats.dwell for stats in titles) / SECOND, 3),
                    "app": app,
                    "site": site,
                    "kind": subject.kind,
                    "subject": subject.name,
                    "project": project,
                    "title": main.title,
                    "url": main.url,
                    "uid": frame.uid or uid_of(day.source, frame),
                }
