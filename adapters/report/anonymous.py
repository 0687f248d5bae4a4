"""Activity fit to share: apps, times and counts stay, and every other captured name goes."""

from collections.abc import Callable, Iterable, Mapping

from msgspec.structs import replace

from ...projections.fold.frames import Activity, Frame, UnframedCounts, with_interruptions
from ...projections.ledger.rows import Excerpt, Title
from ...projections.subjects import NO_SUBJECT


def numbered(noun: str, names: Iterable[str]) -> dict[str, str]:
    return {name: f"{noun} {number}" for number, name in enumerate(dict.fromkeys(names), 1)}


def without_titles(activity: Activity, sites: Mapping[str, str]) -> Activity:
    """Sites, monitors and sources are numbered: a host is part of a URL, and the other two can name a machine."""
    monitors = numbered("monitor", sorted(frame.monitor for frame in with_interruptions(activity.frames)))
    sources = numbered("source", activity.calendars)

    def bare(frame: Frame) -> Frame:
        return replace(
            frame,
            monitor=monitors[frame.monitor],
            site=frame.site and sites.get(frame.site, "site"),
            titles=[replace(each, title="", kind="", entity="", url="", subject=NO_SUBJECT) for each in frame.titles],
            interruptions=[bare(detour) for detour in frame.interruptions],
            source=sources.get(frame.source, ""),
            uid="",
        )

    return replace(
        activity,
        frames=[bare(frame) for frame in activity.frames],
        unframed=UnframedCounts(private=activity.unframed.private),
        calendars={sources[name]: calendar for name, calendar in activity.calendars.items()},
    )


def excerpt_without_titles(excerpt: Excerpt, site_of: Callable[[Title], str]) -> Excerpt:
    """For the context block, which shows nothing of a span's frame but its times. `site_of` gives a site's number."""
    spans = [replace(span, title=Title(app=span.title.app, site=site_of(span.title))) for span in excerpt.spans]
    return replace(excerpt, spans=spans)
