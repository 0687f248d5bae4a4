"""What repeats: clicks, click sequences, URLs, app switches, habits. Days are counted alone, then added."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise

from ...events.model import Action, Snapshot
from ...events.text import clean
from ...events.time import MINUTE, SECOND, Calendar
from ..fold.frames import Frame, with_interruptions
from ..subjects.pages import url_template
from .document import Json

MIN_COUNT = 3
PER_KIND = 12
SEQUENCE_GAP = 90 * SECOND
HABIT_DWELL = 5 * MINUTE
KINDS = (
    "repeated_click",
    "action_sequence",
    "url_pattern",
    "url_loop",
    "app_switch",
    "daily_habit",
    "repeated_text",
)

# By (kind, what repeats).
Counts = Counter[tuple[str, str]]


def count_day(
    actions: Sequence[Action],
    snapshots: Sequence[Snapshot],
    frames: Sequence[Frame],
    calendar: Calendar,
    gap: int,
) -> Counts:
    found = [*_clicks(actions), *_urls(snapshots, gap), *_switches(frames), *_habits(frames, calendar)]
    return Counter(found)


def _clicks(actions: Sequence[Action]) -> Iterable[tuple[str, str]]:
    trails: dict[str, list[Action]] = {}
    for click in actions:
        if click.op != "click" or not click.label or click.resolution == "zone":
            continue
        yield (
            "repeated_click",
            f"Clicked '{click.label}'{f' ({click.role})' * bool(click.role)} in {click.view.app}",
        )
        trail = trails.setdefault(click.machine, [])
        if trail and click.time - trail[-1].time > SEQUENCE_GAP:
            trail.clear()
        if trail and trail[-1].label == click.label:
            trail[-1] = click
            continue
        trail.append(click)
        if len(trail) >= 3:
            yield "action_sequence", " -> ".join(each.label for each in trail[-3:])


def _urls(snapshots: Sequence[Snapshot], gap: int) -> Iterable[tuple[str, str]]:
    """A visit is an arrival at a URL, however long the stay."""
    last: dict[tuple[str, str], Snapshot] = {}
    trails: dict[tuple[str, str], list[str]] = {}
    for snapshot in snapshots:
        monitor, view = (snapshot.machine, snapshot.monitor), snapshot.view
        before, last[monitor] = last.get(monitor), snapshot
        broken = before is None or snapshot.time - before.time > gap
        if broken:
            trails[monitor] = []
        if not view.site or (before and not broken and before.view.url == view.url):
            continue
        trail, template = trails[monitor], url_template(view.url)
        yield "url_pattern", template
        if not trail or trail[-1] != template:
            trail.append(template)
            if len(trail) >= 3 and trail[-3] == template:
                yield "url_loop", " -> ".join(trail[-3:])


def _switches(frames: Sequence[Frame]) -> Iterable[tuple[str, str]]:
    for _, own in groupby(sorted(frames, key=lambda frame: frame.monitor), key=lambda frame: frame.monitor):
        apps: list[str] = []
        for frame in own:
            apps += [frame.app] if frame.opened_by == "context_switch" else ["", frame.app]
            for detour in frame.interruptions:
                apps += [detour.app, frame.app]
        yield from (("app_switch", f"{a} -> {b}") for a, b in pairwise(apps) if a and b and a != b)


def _habits(frames: Sequence[Frame], calendar: Calendar) -> Iterable[tuple[str, str]]:
    dwell: Counter[tuple[str, str]] = Counter()
    for frame in with_interruptions(frames):
        dwell[frame.site or frame.app, calendar.clock(frame.start)[:2]] += frame.dwell
    return (("daily_habit", f"{name} in the {hour}:00 hour") for (name, hour), d in dwell.items() if d >= HABIT_DWELL)


def count_texts(texts: Iterable[str]) -> Counts:
    return Counter(("repeated_text", f"Typed '{line}'") for text in texts if len(line := clean(text, 120)) >= 4)


def patterns_of(days: Iterable[Counts]) -> list[Json]:
    """The most frequent of each kind; the last says how many follow it. A habit's count is its number of days."""
    total: dict[tuple[str, str], int] = {}
    for counts in days:
        for key, count in counts.items():
            total[key] = total.get(key, 0) + count
    by_kind: dict[str, list[tuple[int, str]]] = {kind: [] for kind in KINDS}
    for (kind, label), count in total.items():
        if count >= MIN_COUNT:
            by_kind[kind].append((-count, label))
    patterns: list[Json] = []
    for kind, found in by_kind.items():
        patterns += [{"kind": kind, "label": label, "count": -count} for count, label in sorted(found)[:PER_KIND]]
        if len(found) > PER_KIND:
            patterns[-1]["omitted_after"] = len(found) - PER_KIND
    return patterns
