"""The context block's `when`: frames one by one, or the main subjects of each stretch of clock time."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from operator import attrgetter, itemgetter

from ...events.time import HOUR, MINUTE, Period, minutes, moment, shift_day, weekday_of
from ..ledger.rows import Excerpt, FramedSpan, Span, Title
from .places import Topic, length_text, timed, title_text

DAY = 24 * HOUR
GRAINS = (5 * MINUTE, 10 * MINUTE, 15 * MINUTE, 30 * MINUTE, HOUR, 2 * HOUR, 4 * HOUR, DAY, 7 * DAY, 28 * DAY)

# `what` has the whole name.
_LONGEST_NAME = 36
_start = attrgetter("start")


class _Stretch:
    def __init__(self, start: int) -> None:
        self.start = self.end = start
        self.dwell: Counter[Topic] = Counter()
        self.projects: Counter[str] | None = None


def _label(topic: Topic) -> str:
    return title_text(topic.name, _LONGEST_NAME) if topic.name else topic.place.label


def _main(dwell: Counter[Topic], names: int) -> str:
    """The first is always named, and the others unless they are a trifle beside it."""
    top = dwell.most_common(names)
    return ", ".join(timed(_label(topic), own) for topic, own in top if 10 * own >= top[0][1] or own >= 10 * MINUTE)


class _Stay:
    """What the period holds of one frame."""

    def __init__(self, first: FramedSpan, period: Period) -> None:
        frame = first.host
        self.title, self.start, self.end, self.reach = first.title, frame.start, frame.end, frame.spans[-1][1]
        self._is_cut = not period.days and (self.start < period.start or self.reach > period.end)
        if self._is_cut:
            self.start, self.reach = max(self.start, period.start), min(self.reach, period.end)
        self._whole = frame.dwell
        # The time of its own topics, and of those in its interruptions.
        self.own: dict[Topic, int] = {}
        self.brief: dict[Topic, int] = {}

    @property
    def dwell(self) -> int:
        return sum(self.own.values()) if self._is_cut else self._whole


class Timeline:
    def __init__(
        self, excerpt: Excerpt, topic_of: Mapping[Title, Topic], clock: Callable[[int], str], placed: Sequence[Span]
    ) -> None:
        self._calendar, self._clock = excerpt.calendar, clock
        self._placed = [span for span in placed if span.project]
        stays: dict[tuple[int, str, int], _Stay] = {}
        self._spans: list[tuple[int, int, Topic]] = []
        for span in excerpt.spans:
            stay = stays.get(span.frame) or stays.setdefault(span.frame, _Stay(span, excerpt.period))
            topic, dwell = topic_of[span.title], stay.own if span.stay is span.host else stay.brief
            dwell[topic] = dwell.get(topic, 0) + span.time
            if span.time:
                self._spans.append((span.start, span.end, topic))
        self._spans.sort(key=itemgetter(0))
        self.stays = [stays[order] for order in sorted(stays)]
        self._stretches: dict[int, list[_Stretch]] = {}

    def frame_lines(self, floor: float) -> list[str]:
        """A line for each frame of at least `floor` minutes, and one for each run of shorter ones."""
        runs: list[list[_Stay]] = []
        short = False
        for stay in self.stays:
            was_short, short = short, minutes(stay.dwell) < floor
            if short and was_short and stay.start - runs[-1][-1].end < 5 * MINUTE:
                runs[-1].append(stay)
            else:
                runs.append([stay])
        return list(map(self._frame_line, runs))

    def _frame_line(self, run: list[_Stay]) -> str:
        own, brief = Counter[Topic](), Counter[Topic]()
        for stay in run:
            own.update(stay.own)
            (own if len(run) > 1 else brief).update(stay.brief)
        end = max(each.reach for each in run)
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
                for border, first, after in calendar.cut(start, end, grain):
                    yield border, first, after, topic
                continue
            if start >= day_end:
                day = calendar.day_of(start)
                day_end = calendar.period(day).end
                day = shift_day(
                    day, -((date.fromisoformat(day).toordinal() - 1 - calendar.first_weekday) % (grain // DAY))
                )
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

    def _projects_in(self, stretch: _Stretch, most: int) -> str:
        if stretch.projects is None:
            stretch.projects = Counter()
            for span in self._placed[
                bisect_left(self._placed, stretch.start, key=_start) : bisect_left(
                    self._placed, stretch.end, key=_start
                )
            ]:
                stretch.projects[span.project] += span.time
        top = [
            timed(title_text(name, _LONGEST_NAME), own)
            for name, own in stretch.projects.most_common(most)
            if own >= 5 * MINUTE
        ]
        return f" projects {', '.join(top)}; on" if top else ""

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
                    span = f"{weekday_of(f'{first:%Y-%m-%d}')[:3]} {first:%m-%d %H:%M}-{last:%H:%M}"
                head = f"{span}, {length_text(each.dwell.total())}:{self._projects_in(each, min(3, names))}"
            lines.append(f"- {head} {_main(each.dwell, names)}")
        return lines
