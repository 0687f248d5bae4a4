"""The schema-v1 document, and the canonical bytes with which a day is sealed."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from operator import itemgetter
from typing import Any

import msgspec

from ...events.time import MINUTE, SECOND, Calendar, Period, length_of, merge_spans, minutes, utc_text
from ..fold.frames import Activity, Day, Frame, TitleStats, with_interruptions
from ..settings.settings import Settings
from ..subjects import Subject
from .rows import Test, title_of

Json = dict[str, Any]

SCHEMA_VERSION = 1
_TENTH = MINUTE // 10
BLIND_SPOTS = (
    "Time without capture is unknown, not idle: work away from the screen shows only as a gap.",
    "Minutes are screen tenure, not attention: reading and an unattended screen both earn them.",
    "Each monitor is counted by itself, so two active monitors earn the same moment twice.",
    "Sites and pages are known only where the recorder saw the browser's URL.",
    "Typed text, clipboard contents, screen text and audio are not part of this document.",
    "Excluded and forgotten activity appears only as coverage.private_minutes and coverage.skipped_rows.",
)


def active_stretches(activity: Activity) -> list[tuple[int, int]]:
    """From first to last snapshot of each stretch without a gap, over all monitors."""
    parts = [part for frame in with_interruptions(activity.frames) for part in frame.parts]
    return merge_spans(parts, activity.session_gap)


def active_minutes(frames: Sequence[Frame], within: Period | None = None) -> int:
    """The clock minutes that hold a snapshot. A minute belongs to the period in which it begins."""
    held = {minute for frame in with_interruptions(frames) for minute in frame.minutes}
    return sum(within.start <= minute * MINUTE < within.end for minute in held) if within else len(held)


def screen_time(spans: Iterable[tuple[int, int]]) -> int:
    """Each moment once, however many monitors earned it."""
    return length_of(merge_spans(spans))


def _tells_idleness(activity: Activity) -> bool:
    """Whole days without any input are a recorder's blindness, and not idleness. A day's seal holds this choice."""
    frames = with_interruptions(activity.frames)
    return not activity.period.days or any(
        frame.keys or frame.clicks or frame.copies or frame.pastes for frame in frames
    )


def coverage_of(activity: Activity) -> Json:
    clock, unframed = activity.calendar.clock, activity.unframed
    everything = list(with_interruptions(activity.frames))
    stretches = active_stretches(activity)
    active = active_minutes(activity.frames)
    span = (stretches[-1][1] - stretches[0][0]) // MINUTE if stretches else 0
    coverage: Json = {
        "first_activity": clock(stretches[0][0])[:5] if stretches else "?",
        "last_activity": clock(stretches[-1][1])[:5] if stretches else "?",
        "active_minutes": active,
        "span_minutes": span,
        "coverage_pct": min(100, 100 * active // span) if span else 0,
        "frames_analyzed": sum([stats.count for frame in everything for stats in frame.titles]),
        "distinct_apps": len({app.casefold() for app in {frame.app for frame in everything}}),
        "gaps": [
            {"start": clock(start)[:5], "end": clock(end)[:5], "minutes": (end - start) // MINUTE}
            for (_, start), (end, _) in pairwise(stretches)
        ],
        "unattributed_input": dict.fromkeys(("keys", "clicks", "copies", "pastes"), 0) | unframed.unattributed,
        "skipped_rows": unframed.skipped,
    }
    coverage["screen_minutes"] = minutes(screen_time(span for frame in everything for span in frame.spans))
    if _tells_idleness(activity):
        coverage["idle_minutes"] = minutes(sum([stats.idle for frame in everything for stats in frame.titles]))
    if unframed.private:
        coverage["private_minutes"] = minutes(unframed.private)
    if unframed.repaired:
        coverage["repaired_rows"] = unframed.repaired
    return coverage


def period_entry(activity: Activity) -> Json:
    period = activity.period
    entry: Json = {"start_utc": utc_text(period.start), "end_utc": utc_text(period.end)}
    if period.day:
        entry["day"] = period.day
    entry["timezone"] = str(activity.calendar.zone)
    return entry


def top_titles(title_stats: Sequence[TitleStats], limit: int = 3) -> list[str]:
    """The most seen titles; of equals, the one seen first."""
    if len(title_stats) == 1:
        return [title_stats[0].title] if title_stats[0].title else []
    counts: dict[str, int] = {}
    for stats in title_stats:
        if stats.title:
            counts[stats.title] = counts.get(stats.title, 0) + stats.count
    return sorted(counts, key=counts.__getitem__, reverse=True)[:limit]


def _pages(frame: Frame) -> list[Json]:
    counts: dict[tuple[str, str], int] = {}
    for stats in frame.titles:
        if stats.kind:
            counts[stats.kind, stats.entity] = counts.get((stats.kind, stats.entity), 0) + stats.count
    pages: list[Json] = []
    for (kind, entity), count in counts.items():
        page: Json = {"kind": kind, "entity": entity} if entity else {"kind": kind}
        if count > 1:
            page["count"] = count
        pages.append(page)
    return pages


def _subject_entry(subject: Subject, unit: str, amount: float) -> Json:
    entry: Json = {"kind": subject.kind, "name": subject.name, unit: amount}
    if subject.project:
        entry["project"] = subject.project
    if subject.site_name:
        entry["site_name"] = subject.site_name
    if subject.branch:
        entry["branch"] = subject.branch
    return entry


def _by_subject(titles: Sequence[TitleStats]) -> list[tuple[Subject, int]]:
    """The most time first; of equals, the one seen first."""
    if len(titles) == 1:
        return [(titles[0].subject, titles[0].dwell)]
    dwell: dict[Subject, int] = {}
    for stats in titles:
        dwell[stats.subject] = dwell.get(stats.subject, 0) + stats.dwell
    return sorted(dwell.items(), key=itemgetter(1), reverse=True)


def _subjects(titles: Sequence[TitleStats], total_minutes: float) -> list[Json]:
    """Tenths of a minute that rounding down leaves over go to the largest remainders, so that the sum holds."""
    subjects = _by_subject(titles)
    if len(subjects) == 1:
        return [_subject_entry(subjects[0][0], "minutes", total_minutes)]
    tenths = [dwell // _TENTH for _, dwell in subjects]
    by_remainder = sorted(range(len(subjects)), key=lambda index: -(subjects[index][1] % _TENTH))
    for index in by_remainder[: round(total_minutes * 10) - sum(tenths)]:
        tenths[index] += 1
    return [_subject_entry(subject, "minutes", own / 10) for (subject, _), own in zip(subjects, tenths, strict=True)]


def _passing(source: str, frame: Frame, test: Test | None) -> list[TitleStats]:
    return [stats for stats in frame.titles if test(title_of(source, frame, stats))] if test else frame.titles


def _passing_with_interruptions(frame: Frame, test: Test) -> list[TitleStats]:
    return [stats for each in with_interruptions([frame]) for stats in _passing(frame.source, each, test)]


def _add_input(entry: Json, frame: Frame) -> None:
    volume: Json = {}
    if frame.keys:
        volume["keys"] = frame.keys
    if frame.clicks:
        volume["clicks"] = frame.clicks
    if frame.copies:
        volume["copies"] = frame.copies
    if frame.pastes:
        volume["pastes"] = frame.pastes
    if volume:
        entry["input"] = volume


def evidence_of(low: int, high: int, pruned: bool = False) -> Json:
    return {"frame_ids": f"{low}..{high}", "pruned": True} if pruned else {"frame_ids": f"{low}..{high}"}


def _interruption(source: str, detour: Frame, test: Test | None) -> Json:
    entry: Json = {"app": detour.app, "site": detour.site} if detour.site else {"app": detour.app}
    entry["seconds"] = round(detour.dwell / SECOND, 1)
    if named := [each for each in _by_subject(_passing(source, detour, test)) if each[0].name]:
        entry["subjects"] = [_subject_entry(subject, "seconds", round(dwell / SECOND, 1)) for subject, dwell in named]
    _add_input(entry, detour)
    entry["evidence"] = evidence_of(*detour.id_range, detour.pruned)
    return entry


def frame_id(position: int) -> str:
    return f"f-{position + 1:04}"


def frame_entry(position: int, frame: Frame, calendars: Mapping[str, Calendar], test: Test | None = None) -> Json:
    clock = calendars[frame.source].clock
    entry: Json = {"id": frame_id(position), "uid": frame.uid, "app": frame.app}
    if frame.site:
        entry["site"] = frame.site
    if len(calendars) > 1:
        entry["source"] = frame.source
    entry["monitor"] = frame.monitor
    entry["start"] = clock(frame.start)
    entry["end"] = clock(frame.end)
    entry["start_utc"] = utc_text(frame.start)
    entry["duration_min"] = duration = minutes(frame.dwell)
    if abs((wall := minutes(frame.end - frame.start)) - duration) > 1:
        entry["wall_min"] = wall
    if idle := sum([stats.idle for stats in frame.titles]):
        entry["idle_minutes"] = minutes(idle)
    own = _passing(frame.source, frame, test)
    entry["subjects"] = _subjects(own, minutes(sum([stats.dwell for stats in own])) if test else duration)
    if titles := top_titles(frame.titles):
        entry["windows"] = titles
    if pages := _pages(frame):
        entry["pages"] = pages
    _add_input(entry, frame)
    if frame.interruptions:
        entry["interruptions"] = [_interruption(frame.source, detour, test) for detour in frame.interruptions]
    entry["evidence"] = evidence_of(*frame.id_range, frame.pruned)
    return entry


def shown_frames(activity: Activity, min_minutes: float) -> list[Frame]:
    """The frames that a document holds, and so the ones that its ids count."""
    if not min_minutes:
        return activity.frames
    return [frame for frame in activity.frames if minutes(frame.dwell) >= min_minutes]


def document_of(
    activity: Activity,
    *,
    generated_at: int,
    source: Json,
    min_minutes: float = 0.0,
    blind_spots: Sequence[str] = (),
    test: Test | None = None,
) -> Json:
    """With a test, only the frames and subjects that pass it are listed. Frames keep the ids that they have without."""
    frames = shown_frames(activity, min_minutes)
    document: Json = {
        "schema_version": SCHEMA_VERSION,
        "generated_at": utc_text(generated_at) + "Z",
        "source": source,
        "window": period_entry(activity),
        "coverage": coverage_of(activity),
        "frames": [
            frame_entry(position, frame, activity.calendars, test)
            for position, frame in enumerate(frames)
            if not test or _passing_with_interruptions(frame, test)
        ],
        "blind_spots": [*BLIND_SPOTS, *blind_spots],
    }
    if not _tells_idleness(activity):
        for entry in document["frames"]:
            entry.pop("idle_minutes", None)
    if test:
        passing = [stats for frame in activity.frames for stats in _passing_with_interruptions(frame, test)]
        document["total_minutes"] = minutes(sum([stats.dwell for stats in passing]))
    if omitted := len(activity.frames) - len(frames):
        document["omitted"] = {"below_min_minutes": omitted, "min_minutes": min_minutes}
    return document


def whole_day(day: Day, settings: Settings) -> Activity:
    calendar = settings.calendar
    period = calendar.period(day.day)
    return Activity(period, day.frames, day.unframed, settings.session_gap, calendar, {day.source: calendar})


def canonical_bytes(day: Day, settings: Settings) -> bytes:
    """The measured part of the day's document, with every frame, as compact JSON with sorted keys."""
    document = document_of(whole_day(day, settings), generated_at=0, source={})
    return msgspec.json.encode({key: document[key] for key in ("coverage", "frames", "window")}, order="sorted")


def digest_of(day: Day, settings: Settings) -> str:
    return hashlib.sha256(canonical_bytes(day, settings)).hexdigest()
