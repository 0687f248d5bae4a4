"""A page that is fit to share. Times stay, with the names of well-known apps and of the config's projects."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache

from msgspec.structs import replace

from ...events.time import Period
from ...projections.ledger.document import BLIND_SPOTS
from ...projections.ledger.filters import Filter
from ...projections.ledger.rows import S, Title
from ...projections.ledger.total import by_title, site_finder
from ...projections.render.context import context_block
from ...projections.subjects.apps import app_key, listed_name
from ..queries.caveats import records_input
from ..queries.ledger import excerpt
from ..queries.reader import ActivityReader
from ..system.tokens import count_line
from .content import Content, content_of, page_days
from .extras import Extras, RoutineRow, extras_of, recent_part

# The real notes name files, machines and sources.
_WARNING = "These minutes may mislead, as when a source counts time away; the report with titles says why."
_STALE = "the store was behind the capture when this page was written"


def _numbering() -> Callable[[str, str], str]:
    """Gives `site 1` for the first site that it is asked about, and so on. The empty name stays."""
    known = defaultdict[str, dict[str, int]](dict)
    return lambda noun, name: name and f"{noun} {known[noun].setdefault(name, len(known[noun]) + 1)}"


def kept_projects(reader: ActivityReader) -> set[str]:
    return {reader.projects.named(rule.name) for rule in reader.config.file.projects}


def without_titles(reader: ActivityReader, period: Period, only: Filter) -> tuple[Content, Extras]:
    """The names go before the page is built. What is kept is copied field by field, so that no new one slips in."""
    work, numbered, kept = page_days(reader, period, only), _numbering(), kept_projects(reader)
    site_of = site_finder([row for day in work for row in by_title(day.spans + day.behind)])

    @cache
    def bare(title: Title) -> Title:
        # An installer, a web app or a script is recorded under the name of its file.
        app = listed_name(title.app) or numbered("app", app_key(title.app))
        return Title(device=numbered("device", title.device), app=app, site=numbered("site", site_of(title)))

    def shown(spans: list[S]) -> list[S]:
        return [
            replace(span, title=bare(span.title), monitor=numbered("monitor", span.monitor), project=name)
            for span in spans
            for name in (span.project if span.project in kept else numbered("project", span.project),)
        ]

    days = [replace(day, spans=shown(day.spans), behind=shown(day.behind)) for day in work]
    content = content_of(reader, period, days)
    content.stale, content.warnings = content.stale and _STALE, [_WARNING] * bool(content.warnings)
    content.blind_spots = list(BLIND_SPOTS)
    # A category can be the user's own word.
    for row in (*content.sheet.rows, *content.sheet.projects):
        row.categories = None

    spans, full = excerpt(reader, recent_part(reader, period), only), extras_of(reader, period, only)
    spans = replace(spans, spans=[replace(span, title=bare(span.title)) for span in spans.spans])
    block = context_block(spans, count_line, note=content.stale, warnings=content.warnings, idle=records_input(reader))
    routines = full.routines and [
        RoutineRow(f"Routine {rank}", each.runs, each.minutes, [step.split()[0] for step in each.steps])
        for rank, each in enumerate(full.routines, 1)
    ]
    return content, Extras(days=full.days, block=block, routines=routines, unknown=full.unknown)
