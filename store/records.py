"""What goes into and comes out of a store."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from operator import itemgetter
from pathlib import Path
from typing import Any

from msgspec import Struct, field

from ..events.model import Event, Snapshot
from ..events.source import CaptureInfo
from ..events.time import merge_spans
from ..projections.fold.frames import Frame, UnframedCounts, parse_uid
from ..projections.ledger.assignments import Assignment, Scope
from ..projections.settings.projects import NO_PROJECT
from ..projections.settings.settings import SourceConfig

FORMAT_VERSION = 2


class Expiry(Struct, frozen=True):
    """How far a limit of days has been applied."""

    # The limit that the user confirmed by running `sync`, and when; 0 before that.
    days: int = 0
    confirmed_at: int = 0
    until: int = 0
    # Why it has not gone as far as the limit says.
    waits: str = ""


class SourceState(Struct):
    """A source's own row. It is stored by field name, so a field's stored `name` never changes."""

    # Counts commits. A commit must follow the stored position, which fences off a second writer.
    position: int = 0
    # The settings under which every stored day was projected; empty while that is not so.
    settings_fingerprint: str = field(default="", name="basis")
    # The settings under which the days are being projected again. A day that has a projection is done.
    projecting: str = ""
    location: str = ""
    # The config file that lists the source, by a name that outlasts a move of the data folder.
    listed_in: str = ""
    info: CaptureInfo = field(default_factory=CaptureInfo, name="profile")
    # The latest event that was not in the future when it was read. Days that end before it are sealed.
    latest_event_time: int = field(default=0, name="frontier")
    # The latest event that was read ahead of older ones. It seals no day until those are in.
    latest_ahead: int = 0
    caught_up_at: int = 0
    # Why the capture could not be read at the last try.
    problem: str = ""
    # (start, end, machine or None for all): whatever arrives there later is forgotten too.
    forgotten: list[tuple[int, int, str | None]] = []
    # The position of the last commit that erased text, until the files have been scrubbed.
    erased_at: int = 0
    # False while the built-in recorder's capture may hold text that the log hides.
    capture_erased: bool = False
    # What `keep_days` has erased, which is never logged again, and what `keep_capture_days` has pruned.
    expiry: Expiry = Expiry()
    capture_expiry: Expiry = Expiry()
    # The days, as (start, end), that hold too many rows to be read.
    overfull: list[tuple[int, int]] = []

    def has_moved(self, source: SourceConfig) -> bool:
        return self.location != source.capture.location or source.listed_in not in ("", self.listed_in)


class OpenFrames(Struct, array_like=True):
    """The provisional part of a day."""

    frames: list[Frame]
    unframed: UnframedCounts


class FrameAppend(Struct, array_like=True):
    """One append to a day: newly closed frames and, in a new revision, the keys of those superseded."""

    frames: list[Frame]
    retired: list[tuple[int, int]] = []


class TableChange(Struct):
    """What a commit does to one day of a view's table."""

    table: str
    added: list[tuple[Any, ...]]
    # The keys of the rows that go first.
    removed: list[tuple[Any, ...]] = []


class Finding(Struct):
    """What took long to find in some days, kept until one of them is written again."""

    # A digest of all that it depends on.
    id: str
    # The commit that last changed each of its days, by source and day.
    positions: dict[str, dict[str, int]]
    body: bytes


class DayUpdate(Struct):
    day: str
    # `closed` is every closed frame of the day, and not only the new ones.
    complete: bool
    closed: list[Frame]
    head: OpenFrames
    # Empty while the day is open.
    digest: str
    erased: bool
    pruned_until: int
    empty: bool
    changes: list[TableChange]
    # The tags of the views that hold the day from this commit on.
    filled: list[str]


class Commit(Struct):
    """Events, projections and cursor, which are written together or not at all."""

    source: str
    state: SourceState
    # None deletes.
    cursor_parts: dict[str, bytes | None] = {}
    slots: dict[int, bytes | None] = {}
    days: list[DayUpdate] = []
    # The settings changed: every projection goes before this commit's are written.
    drop_projections: bool = False
    # By slot, the events that a rule hides and only `sync` may erase, with their text.
    withheld: dict[int, bytes | None] = {}
    # Text was erased at these times, so the labels that rest on them go.
    erased_spans: list[tuple[int, int]] = []
    drop_inferences: list[str] = []
    # By id, the subjects that leave the answers about projects.
    drop_subjects: list[int] = []


class DayRecord(Struct):
    day: str
    revision: int
    # The commit that last changed it.
    position: int
    # Empty while the day is open.
    digest: str
    pruned_until: int


class Inference(Struct):
    """A tier-2 label: someone's interpretation, kept apart from what was measured."""

    id: str
    namespace: str
    label: str
    confidence: str
    evidence: list[str]
    start: int
    end: int
    # The start and end of each frame of the evidence. Without them, all from `start` to `end` counts.
    spans: list[tuple[int, int]] = []
    # Of corrections that overlap, the highest wins.
    rank: int = 0
    # Of an answer about projects, whose `label` is the project.
    scope: Scope = Scope()

    def as_assignment(self) -> Assignment:
        return Assignment(self.id, "" if self.label == NO_PROJECT else self.label, self.start, self.end, self.scope)

    def texts(self) -> list[str]:
        """All the words that it holds."""
        scope, label = self.scope, self.label
        filters = (text for name in scope.only.given() for text in scope.only.values(name))
        return list(filter(None, [label, scope.note, scope.renames, *filters]))

    def rests_on(self, source: str, spans: Sequence[tuple[int, int]]) -> bool:
        """Whether its evidence lies in one of a source's ordered, disjoint spans. A correction has no evidence."""
        if not any(named and named[0] == source for named in map(parse_uid, self.evidence)):
            return False
        for start, end in self.spans or [(self.start, self.end)]:
            index = bisect_right(spans, start, key=itemgetter(1))
            if index < len(spans) and spans[index][0] < end:
                return True
        return False


def spans_of(events: Iterable[Event]) -> list[tuple[int, int]]:
    """The events' time, for `rests_on`. An instant is widened, as a frame's first and last belong to it."""
    return merge_spans(
        (each.time, each.until) if isinstance(each, Snapshot) and each.until else (each.time - 1, each.time + 1)
        for each in events
    )


def being_made(store: Path) -> Path:
    """The file that stands beside a new store until it has its tables."""
    return store.with_name(f"{store.name}.new")


def withheld_name(source: str) -> str:
    """The name under which a source's withheld events are logged. No source can have it."""
    return f"{source}:withheld"
