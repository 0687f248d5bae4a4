"""What repeats over many days."""

from collections.abc import Iterator
from functools import partial

from ...events.time import Window
from ...projections.attribution import actions_of
from ...projections.document import Json
from ...projections.patterns import Counts, count_day, count_texts, patterns_of
from ...projections.settings import Feed
from .reader import Memory
from .typed_text import Layout, typed_texts


def _count(memory: Memory, feed: Feed, day: str, window: Window) -> Counts:
    settings = feed.settings
    events = memory.events(feed, memory.part_of(feed, day, window) or settings.calendar.window(day))
    frames = memory.day(feed, day, window).frames
    clicks = actions_of(events, settings, ops=("click",))
    return count_day(clicks, events.snapshots, frames, settings.calendar, settings.session_gap)


def patterns(memory: Memory, window: Window, *, include_text: bool = False, layout: Layout = None) -> list[Json]:
    def days() -> Iterator[Counts]:
        for feed in memory.feeds:
            for day in memory.day_names(feed, window):
                count = partial(_count, memory, feed, day, window)
                yield (count() if memory.part_of(feed, day, window) else memory.cached(feed, day, "patterns", count))
        if include_text:
            typed = [each for each in memory.actions(window) if each.op == "text"]
            yield count_texts(typed_texts(memory, typed, layout).values())

    return patterns_of(days())
