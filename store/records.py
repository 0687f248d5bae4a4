"""What goes into and comes out of a store."""

from msgspec import Struct, field

from ..events.source import CaptureInfo
from ..projections.frames import Frame, UnframedCounts

FORMAT_VERSION = 1


class SourceState(Struct):
    """A source's own row. It is stored by field name, so a field's stored `name` never changes."""

    # Counts commits. A commit must follow the stored position, which fences off a second writer.
    position: int = 0
    # The settings under which every stored day was projected; empty while that is not so.
    settings_fingerprint: str = field(default="", name="basis")
    location: str = ""
    info: CaptureInfo = field(default_factory=CaptureInfo, name="profile")
    # The latest event that was not in the future when it was read. Days that end before it are sealed.
    latest_event_time: int = field(default=0, name="frontier")
    caught_up_at: int = 0
    # Why the capture could not be read at the last try.
    problem: str = ""
    # (start, end, machine or None for all): whatever arrives there later is forgotten too.
    forgotten: list[tuple[int, int, str | None]] = []
    # The position of the last commit that erased text, until the files have been scrubbed.
    erased_at: int = 0


class OpenFrames(Struct, array_like=True):
    """The provisional part of a day."""

    frames: list[Frame]
    unframed: UnframedCounts


class FrameAppend(Struct, array_like=True):
    """One append to a day: newly closed frames and, in a new revision, the keys of those superseded."""

    frames: list[Frame]
    retired: list[tuple[int, int]] = []


class Seal(Struct):
    digest: str
    totals: bytes
    words: str


class DayUpdate(Struct):
    day: str
    # `closed` is every closed frame of the day, and not only the new ones.
    complete: bool
    closed: list[Frame]
    head: OpenFrames
    seal: Seal | None
    erased: bool
    pruned_until: int
    empty: bool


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
