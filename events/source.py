"""What the dataflow asks of a capture source. Implement `Source` and `Tail` to add a recorder.

Every method that reads the capture raises `SourceError`, with cause and cure, when it cannot.
"""

from collections.abc import Callable, Mapping, Sequence
from enum import Enum
from typing import NamedTuple, Protocol

from msgspec import Struct, field

from .model import Events, Input, RereadRange, Snapshot, View
from .time import HOUR, Calendar, now
from .zones import zone_named


class Label(NamedTuple):
    role: str
    label: str
    resolution: str


class CaptureInfo(Struct):
    """What a source says about its capture as a whole."""

    recorder: str = ""
    blind_spots: list[str] = []
    # Rows that belong to no day, by reason.
    undated: dict[str, int] = {}
    # Things that `status` should tell, each a sentence.
    notes: list[str] = []
    # Short sentences that every answer with minutes must carry, since the minutes may mislead without them.
    warnings: list[str] = []
    # Without input, engaged and idle time are unknown, and not zero.
    records_input: bool = True
    # Written in the built-in recorder's capture, which is known by it wherever it is moved.
    identity: str = ""
    # It is a browser's history, whose time yields to any recorder's.
    is_history: bool = False
    # The devices in it that are not the machine that holds it: phones, and those synced from elsewhere.
    elsewhere: list[str] = []


# The one part of the cursor that a query loads, to ask `Source.lag`. Keep it small.
HEAD = "head"


# A long read hands on so much first, so that a question about the last hours need not wait for the rest.
RECENT = 48 * HOUR


class Lag(Enum):
    NONE = "none"
    # No new rows, but the capture changed, so some may have been deleted or overwritten.
    UNCHECKED = "unchecked"
    # The rows of the last `RECENT` are in, and older ones wait.
    OLDER = "older"
    BEHIND = "behind"


class Reading(Struct, frozen=True):
    """How a tail is to read."""

    # Keep polling after catching up, and so pace the checks for deleted and overwritten rows.
    live: bool = False
    # Check all of history against the capture, and not only a part.
    everything: bool = False
    # The user accepts a replaced capture: keep what was logged, as pruned, and read this one from its start.
    adopt: bool = False
    # Only read again, as reread ranges, the rows already read that lie in this range of time. Nothing is committed.
    span: tuple[int, int] | None = None
    # The zone and starting hour of the source's days, by which a tail can pass over a day with too many rows.
    days: tuple[str, int] = ("UTC", 0)

    def calendar(self) -> Calendar:
        return Calendar(zone_named(self.days[0]), self.days[1])

    def recent(self) -> tuple[int, int]:
        """The whole days that hold the last `RECENT`."""
        calendar = self.calendar()
        period = calendar.period(calendar.day_of(now() - RECENT), calendar.today())
        return period.start, period.end


class Chunk(Struct):
    """One short read. Its events and cursor parts are committed together."""

    # In any order. One with the time, kind and id of a logged event replaces it.
    events: Events = field(default_factory=Events)
    # The parts of the capture that `events` covers in full.
    reread_ranges: list[RereadRange] = []
    # Snapshots, by id with their time, whose element tree arrived after they did.
    late_trees: dict[int, int] = {}
    # The parts of the cursor that changed; None deletes one. They must hold no captured text.
    cursor_parts: dict[str, bytes | None] = {}
    info: CaptureInfo | None = None
    # Nothing more is waiting. A chunk with this and nothing else costs no commit.
    caught_up: bool = False
    # These recent rows come before older ones that still wait.
    ahead: bool = False
    # The recent rows have been handed on, and only older ones wait.
    older: bool = False
    progress: float = 1.0
    # Days, as (start, end), that hold too many rows. Their events are not logged.
    overfull: list[tuple[int, int]] = []


class Tail(Protocol):
    """A reader that moves through one capture. After an error it is dropped, and a new one is made."""

    def read(self) -> Chunk:
        """Called five times a second when live, so it must cost next to nothing while the capture is idle."""
        ...

    def wake(self) -> None:
        """A query is waiting: the next `read` must look at the capture, however recently it did."""
        ...

    def label(self, clicks: Sequence[Input]) -> Sequence[Label | None]:
        """Names each click from the first of its `trees` that exists; None when none does."""
        ...

    def reread(self, events: Sequence[Snapshot | Input]) -> Events:
        """These events as the capture holds them now, leaving out those that it lacks."""
        ...


class Source(Protocol):
    """A capture. Making one reads nothing."""

    @property
    def location(self) -> str:
        """Its path or URL, fit to show."""
        ...

    def tail(self, cursor_parts: Mapping[str, bytes], reading: Reading, excluded: Callable[[View], bool]) -> Tail:
        """A tail that resumes from the cursor's parts. It hides input whose own window is `excluded`."""
        ...

    def lag(self, head: bytes | None) -> Lag:
        """Whether the capture has moved on from a stored HEAD part. Asked before every query: be quick."""
        ...

    def texts(self, inputs: Sequence[tuple[int, int]]) -> Mapping[int, str]:
        """Typed or clipboard text by id, for inputs given as (id, time). Asked only on the operator's opt-in."""
        ...
