"""A day as one line of time: each moment on screen belongs to one title, however many monitors show it."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from operator import itemgetter
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from ..fold.frames import Frame, TitleStats
from ..settings.projects import Projects
from ..subjects import app_name

# Why time is in a project: its title or URL says so, the work around it does, or the user does.
Basis = Literal["measured", "inferred", "assigned"]
# A subject's place (its site or app), kind, name and found project: the README.md of two projects are two.
Topic = tuple[str, str, str, str]


class Stretch(Struct, gc=False):
    """An unbroken time with one title in front."""

    start: int
    end: int
    # The frame or interruption that holds it, and the uid of the frame.
    frame: Frame
    uid: str
    stats: TitleStats
    # Empty when it is in no project.
    project: str
    basis: Basis = "measured"
    # The number of its work block: 0 outside any, -1 within a correction.
    block: int = 0
    # The id of the correction that covers it.
    correction: str = ""

    @property
    def length(self) -> int:
        return self.end - self.start

    @property
    def topic(self) -> Topic:
        subject = self.stats.subject
        place = subject.site_name or self.frame.site or app_name(self.frame.app)
        return place, subject.kind, subject.name, subject.project

    @property
    def idle(self) -> int:
        return self.stats.idle and self.stats.idle * self.length // self.stats.dwell


def length_of(stretches: Sequence[Stretch]) -> int:
    return sum([stretch.end - stretch.start for stretch in stretches])


def stretches_of(frames: Iterable[Frame], projects: Projects) -> list[Stretch]:
    """The frames' time in order, with its measured projects. Where titles overlap, the last to come up has the time."""
    spans: list[tuple[int, int, Frame, str, TitleStats, str]] = []
    for host in frames:
        for frame in (host, *host.interruptions):
            for stats in frame.titles:
                project = projects.of(frame.app, frame.site, stats.title, stats.subject)
                spans += [(start, end, frame, host.uid, stats, project) for start, end in stats.spans]
    spans.sort(key=itemgetter(0))
    stretches: list[Stretch] = []
    showing: list[tuple[int, int, Frame, str, TitleStats, str]] = []
    now = 0
    for following in [*spans, None]:
        while showing and (following is None or now < following[0]):
            _, end, frame, uid, stats, project = showing[-1]
            if following is not None and following[0] < end:
                end = following[0]
            else:
                showing.pop()
            if end > now:
                stretches.append(Stretch(now, end, frame, uid, stats, project))
                now = end
        if following is not None:
            showing.append(following)
            now = following[0]
    return stretches


def cut_at(stretches: list[Stretch], instants: Iterable[int]) -> list[Stretch]:
    """The same time, in stretches of which none runs across one of the instants."""
    stretches = list(stretches)
    for instant in instants:
        place = bisect_left(stretches, instant, key=lambda stretch: stretch.start) - 1
        if place >= 0 and (crossing := stretches[place]).end > instant:
            stretches[place : place + 1] = replace(crossing, end=instant), replace(crossing, start=instant)
    return stretches
