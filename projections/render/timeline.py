"""The context block's `when`: frames one by one, or the main subjects of each stretch of clock time."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import date

from ...events.time import HOUR, MINUTE, Calendar, minutes, moment, shift_day
from ..fold.frames import Frame, TitleStats
from .places import Topic, length_text, timed, title_text

DAY = 24 * HOUR
GRAINS = (5 * MINUTE, 10 * MINUTE, 15 * MINUTE, 30 * MINUTE, HOUR, 2 * HOUR, 4 * HOUR, DAY, 7 * DAY, 28 * DAY)

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
# `what` has the whole name.
_LONGEST_NAME = 36


class _Stretch:
    def __init__(self, start: int) -> None:
        self.start = self.end = start
        self.dwell: Counter[Topic] = Counter()


def _label(topic: Topic) -> str:
    return title_text(topic.name, _LONGEST_NAME) if topic.name else topic.place.label


def _main(dwell: Counter[Topic], names: int) -> str:
    """The first is always named, and the others unless they are a trifle beside it."""
    top = dwell.most_common(names)
    return ", ".join(timed(_label(topic), own) for topic, own in top if 10 * own >= top[0][1])


class Timeline:
    def __init__(
        self,
        titles: Sequence[tuple[Frame, TitleStats]],
        topics: Sequence[Topic],
        calendar: Calendar,
        clock: Callable[[int], str],
    ) -> None:
        self._titles, self._topics, self._calendar, self._clock = titles, topics, calendar, clock
        pairs = zip(titles, topics, strict=True)
        self._spans = sorted(
            [(start, end, topic) for (_, stats), topic in pairs for start, end in stats.spans],
            key=lambda span: span[:2],
        )
        self._stretches: dict[int, list[_Stretch]] = {}

    def frame_lines(self, frames: Sequence[Frame], floor: float) -> list[str]:
        """A line for each frame of at least `floor` minutes, and one for each run of shorter ones."""
        topics: dict[int, Counter[Topic]] = {}
        for (frame, stats), topic in zip(self._titles, self._topics, strict=True):
            topics.setdefault(id(frame), Counter())[topic] += stats.dwell
        runs: list[list[Frame]] = []
        short = False
        for frame in frames:
            if any(id(each) in topics for each in (frame, *frame.interruptions)):
                was_short, short = short, minutes(frame.dwell) < floor
                if short and was_short and frame.start - runs[-1][-1].end < 5 * MINUTE:
                    runs[-1].append(frame)
                else:
                    runs.append([frame])
        return [line for run in runs if (line := self._frame_line(run, topics))]

    def _frame_line(self, run: list[Frame], topics: dict[int, Counter[Topic]]) -> str:
        own, brief = Counter[Topic](), Counter[Topic]()
        for frame in run:
            own.update(topics.get(id(frame), ()))
            for detour in frame.interruptions:
                (own if len(run) > 1 else brief).update(topics.get(id(detour), ()))
        if not (own or brief):
            return ""
        end = max(each.spans[-1][1] for each in run)
        first, last = self._clock(run[0].start), self._clock(end)
        times = f"- {first}" if first == last else f"- {first}-{last[-5:]}"
        places = {topic.place.label for topic in own}
        if len(places) != 1:
            return f"{times} {_main(own or brief, 3)}"
        line = f"{times} {timed(places.pop(), own.total())}"
        if named := Counter({topic: dwell for topic, dwell in own.items() if topic.name}):
            line += f": {_label(next(iter(named))) if len(own) == 1 else _main(named, 3)}"
        return line + (f"; in between {_main(brief, 2)}" if brief.total() else "")

    def _pieces(self, grain: int) -> Iterator[tuple[int | str, int, int, Topic]]:
        """The spans, cut where the local clock passes a multiple of the grain, each with the name of its stretch."""
        calendar, day, day_end = self._calendar, "", 0
        for start, end, topic in self._spans:
            if grain < DAY:
                while start < end:
                    first = start - calendar.local(start) % grain
                    yield first, start, min(end, first + grain), topic
                    start = first + grain
                continue
            if start >= day_end:
                day = calendar.day_of(start)
                day_end = calendar.period(day).end
                # Weeks begin on Monday.
                day = shift_day(day, -((date.fromisoformat(day).toordinal() - 1) % (grain // DAY)))
            yield day, start, end, topic

    def stretches(self, grain: int) -> list[_Stretch]:
        if grain not in self._stretches:
            found: dict[int | str, _Stretch] = {}
            for name, start, end, topic in self._pieces(grain):
                stretch = found.get(name) or found.setdefault(name, _Stretch(start))
                stretch.start, stretch.end = min(stretch.start, start), max(stretch.end, end)
                stretch.dwell[topic] += end - start
            self._stretches[grain] = sorted(found.values(), key=lambda stretch: stretch.start)
        return self._stretches[grain]

    def lines(self, grain: int, names: int) -> list[str]:
        """Each line runs from the first to the last moment of activity within its stretch."""
        lines: list[str] = []
        for each in self.stretches(grain):
            if grain < DAY:
                head = f"{self._clock(each.start)}-{self._calendar.clock(each.end)[:5]}"
            else:
                first, last = (moment(edge, self._calendar.zone) for edge in (each.start, each.end))
                span = f"{first:%m-%d} to {last:%m-%d}"
                if grain == DAY:
                    span = f"{_WEEKDAYS[first.weekday()]} {first:%m-%d %H:%M}-{last:%H:%M}"
                head = f"{span}, {length_text(each.dwell.total())}:"
            lines.append(f"- {head} {_main(each.dwell, names)}")
        return lines
