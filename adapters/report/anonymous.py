"""Activity fit to share: apps, times and counts stay, and every other captured name goes."""

from collections.abc import Iterable

from msgspec.structs import replace

from ...projections.frames import Activity, Frame, UnframedCounts, with_interruptions
from ...projections.ledger import ledger_of
from ...projections.subjects import NO_SUBJECT


def _numbered(noun: str, names: Iterable[str]) -> dict[str, str]:
    return {name: f"{noun} {number}" for number, name in enumerate(dict.fromkeys(names), 1)}


def without_titles(activity: Activity) -> Activity:
    """Sites, monitors and sources are numbered: a host is part of a URL, and the other two can name a machine."""
    sites = _numbered("site", (row["site"] for row in ledger_of(activity.frames, "site")))
    monitors = _numbered("monitor", sorted(frame.monitor for frame in with_interruptions(activity.frames)))
    sources = _numbered("source", activity.calendars)

    def bare(frame: Frame) -> Frame:
        return replace(
            frame,
            monitor=monitors[frame.monitor],
            site=sites.get(frame.site, ""),
            titles=[replace(each, title="", kind="", entity="", url="", subject=NO_SUBJECT) for each in frame.titles],
            interruptions=[bare(detour) for detour in frame.interruptions],
            source=sources.get(frame.source, ""),
            uid="",
        )

    # A reason for skipping can quote the capture, so only the total stays.
    skipped = sum(activity.unframed.skipped.values())
    return replace(
        activity,
        frames=[bare(frame) for frame in activity.frames],
        unframed=UnframedCounts(activity.unframed.unattributed, {"in all": skipped} if skipped else {}),
        calendars={sources[name]: calendar for name, calendar in activity.calendars.items()},
    )
