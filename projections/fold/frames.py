"""What a day is projected to. Frames and counts are stored as they stand here, field by position."""

from collections.abc import Iterable, Iterator, Mapping
from operator import attrgetter

from msgspec import Struct
from msgspec.structs import replace

from ...events.time import Calendar, Period, merge_spans
from ..subjects import NO_SUBJECT, Subject

# What is known of the use of a device: input came; a call or a video ran with no input; nothing happened for long.
ENGAGED, WATCHING, IDLE = 0, 1, 2
# A stretch of time, as its start, its end and one of the above.
Mark = tuple[int, int, int]


class TitleStats(Struct, array_like=True, gc=False):
    """One title and URL within a frame. `kind` and `entity` are the page's, from its URL."""

    title: str
    kind: str
    entity: str
    count: int
    dwell: int
    engaged: int
    first: int
    last: int
    low_id: int
    high_id: int
    url: str = ""
    subject: Subject = NO_SUBJECT
    # The stretches that earned its dwell, in order.
    spans: list[tuple[int, int]] = []
    # The part of its dwell that lies in a stretch of three minutes or more with no input, outside calls and video.
    idle: int = 0
    # Where its engaged, watched and idle time lies, in order.
    marks: list[Mark] = []


class Frame(Struct, array_like=True, gc=False):
    """A stretch of attention on one monitor in one (app, site). Its figures leave out its interruptions."""

    monitor: str
    app: str
    site: str
    start: int
    end: int
    first_id: int
    # start, session_gap or context_switch.
    opened_by: str
    dwell: int
    keys: int
    clicks: int
    copies: int
    pastes: int
    titles: list[TitleStats]
    # Minutes since the epoch that hold a snapshot.
    minutes: list[int]
    # From first to last snapshot of each uninterrupted part.
    parts: list[tuple[int, int]]
    # The stretches that earned dwell.
    spans: list[tuple[int, int]]
    interruptions: "list[Frame]" = []
    # Filled in when read.
    source: str = ""
    uid: str = ""
    pruned: bool = False
    # The machine as the recorder names it; often empty.
    device: str = ""

    @property
    def key(self) -> tuple[int, int]:
        return self.start, self.first_id

    @property
    def snapshots(self) -> int:
        return sum(stats.count for stats in self.titles)

    @property
    def engaged(self) -> int:
        return sum(stats.engaged for stats in self.titles)

    @property
    def idle(self) -> int:
        return sum(stats.idle for stats in self.titles)

    @property
    def id_range(self) -> tuple[int, int]:
        if len(self.titles) == 1:
            return self.titles[0].low_id, self.titles[0].high_id
        return min([stats.low_id for stats in self.titles]), max([stats.high_id for stats in self.titles])


frame_order = attrgetter("start", "source", "first_id")


def uid_at(start: int, source: str, first_id: int) -> str:
    return f"{source}-{start // 1000}-{first_id}"


def uid_of(source: str, frame: Frame) -> str:
    return uid_at(frame.start, source, frame.first_id)


def parse_uid(uid: str) -> tuple[str, int] | None:
    """The source and the instant (to the millisecond) that a uid names."""
    parts = uid.rsplit("-", 2)
    if len(parts) == 3 and parts[1].isdecimal() and 12 <= len(parts[1]) <= 15 and parts[2].isdecimal():
        return parts[0], int(parts[1]) * 1000
    return None


def with_interruptions(frames: Iterable[Frame]) -> Iterator[Frame]:
    for frame in frames:
        yield frame
        yield from frame.interruptions


def mark_pruned(frames: Iterable[Frame], until: int) -> None:
    """Marks the frames that begin by `until`, the last snapshot that the capture has let go."""
    for frame in with_interruptions(frames if until else ()):
        frame.pruned = frame.start <= until


class UnframedCounts(Struct, array_like=True):
    """What a day holds that belongs to no frame."""

    unattributed: dict[str, int] = {}
    skipped: dict[str, int] = {}
    repaired: dict[str, int] = {}
    # The dwell of what is excluded or forgotten.
    private: int = 0
    # Where that dwell lies, by monitor.
    private_spans: dict[str, list[tuple[int, int]]] = {}

    def __add__(self, other: "UnframedCounts") -> "UnframedCounts":
        return UnframedCounts(
            _sum(self.unattributed, other.unattributed),
            _sum(self.skipped, other.skipped),
            _sum(self.repaired, other.repaired),
            self.private + other.private,
            _joined(self.private_spans, other.private_spans),
        )


def _sum(first: Mapping[str, int], second: Mapping[str, int]) -> dict[str, int]:
    totals = {name: first.get(name, 0) + second.get(name, 0) for name in sorted({*first, *second})}
    return {name: total for name, total in totals.items() if total}


def _joined(
    earlier: Mapping[str, list[tuple[int, int]]], later: Mapping[str, list[tuple[int, int]]]
) -> dict[str, list[tuple[int, int]]]:
    """Spans that meet become one, so that the result does not depend on where a batch ended."""
    joined = dict(earlier)
    for monitor, spans in later.items():
        before = joined.get(monitor, [])
        joined[monitor] = before[:-1] + merge_spans(before[-1:] + spans)
    return dict(sorted(joined.items()))


class Day(Struct):
    """One source's frames, in order, over one day or a part of it."""

    source: str
    day: str
    frames: list[Frame]
    unframed: UnframedCounts

    def __post_init__(self) -> None:
        for frame in self.frames:
            frame.source = self.source
            frame.uid = frame.uid or uid_of(self.source, frame)
        self.frames.sort(key=frame_order)

    def find(self, uid: str) -> Frame | None:
        """A frame or an interruption: a period's edge can make a frame of one."""
        for frame in with_interruptions(self.frames):
            if uid_of(self.source, frame) == uid:
                return replace(frame, source=self.source, uid=uid)
        return None


class Activity(Struct):
    """The frames of a period, from one source or several."""

    period: Period
    frames: list[Frame]
    unframed: UnframedCounts
    session_gap: int
    calendar: Calendar
    # By source: a frame's clock times are local to where it was recorded.
    calendars: Mapping[str, Calendar]
