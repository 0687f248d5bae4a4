"""From a `--db` value to the source that reads it, and finding the recorders that are installed."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from ...events.errors import SourceError
from ...events.model import View
from ...events.source import HEAD, Lag, Reading, Tail
from ...projections.settings.settings import Settings
from .kinds import ADOPT, KnownSource, Probe, SourceKind
from .registry import KINDS
from .sqlite_file import SqliteFile
from .stamps import stamp_of


def usual_places() -> dict[Path, SourceKind]:
    return {path: kind for kind in KINDS for path in kind.usual_places()}


def installed() -> list[Path]:
    """The captures found in the usual places, the one last written first."""
    found = [(kind, path) for path, kind in usual_places().items() if os.path.isfile(path)]
    return [path for _, path in sorted(found, key=lambda each: each[0].handicap - stamp_of(each[1]).written)]


def locate(target: str) -> str:
    """The one spelling of a `--db` value. A recorder's folder stands for the database in it."""
    if "://" in target:
        # The location is shown and stored.
        if any(sign in target for sign in "@?#"):
            raise SourceError("the --db URL must hold no password or query; put the key in SCREENPIPE_API_KEY")
        return target.strip().rstrip("/")
    path = Path(target).expanduser().resolve()
    if not path.is_dir():
        return str(path)
    candidates = [file for kind in KINDS for file in kind.in_folder(path)]
    if databases := list(filter(os.path.isfile, candidates)):
        return str(max(databases, key=lambda database: stamp_of(database).written))
    # In a folder that holds nothing yet, a recorder may be about to make its file.
    return str(path if _recognise(Probe(str(path))) else candidates[0])


def _recognise(probe: Probe) -> SourceKind | None:
    return next((kind for kind in KINDS if kind.recognises(probe)), None)


def kind_of(location: str) -> SourceKind:
    if kind := _recognise(Probe(location)):
        return kind
    path = Path(location)
    file = SqliteFile(path, "if that is screenpipe, read through its HTTP API instead: --db http://127.0.0.1:3030")
    try:
        with file.session() as query:
            probe = Probe(location, frozenset(name for (name,) in query("SELECT name FROM sqlite_master")))
    except SourceError as error:
        # Only what SQLite disowns is opened as a plain file: closing one drops this process's locks on it.
        if "not a database" not in str(error.__cause__):
            raise
        with path.open("rb") as plain:
            if kind := _recognise(Probe(location, start=plain.read(4096))):
                return kind
        raise
    if kind := _recognise(probe):
        return kind
    raise SourceError(
        f"{location} is not a capture that Dayfold knows, or was emptied; point --db at one of these: "
        + ", ".join(kind.name for kind in KINDS)
    )


def _kind_of_head(head: bytes) -> SourceKind:
    return max((kind for kind in KINDS if head.startswith(kind.head_prefix)), key=lambda kind: len(kind.head_prefix))


class DetectedSource:
    """Finds out its kind at each use, since a capture may be missing or locked now, or replaced later."""

    def __init__(self, target: str, screen: tuple[int, int] | None = None, settings: Settings | None = None) -> None:
        """`screen` is the size that the user has configured, if any."""
        self.location, self.screen, self._settings = locate(target), screen, settings or Settings()
        self._sources: dict[str, KnownSource] = {}

    def detected(self) -> KnownSource:
        return self._source(kind_of(self.location))

    def _source(self, kind: SourceKind) -> KnownSource:
        if kind.name not in self._sources:
            self._sources[kind.name] = kind.open(self.location, self.screen, self._settings)
        return self._sources[kind.name]

    def _mismatch(self, kind: SourceKind, stored: SourceKind) -> SourceError:
        # A capture that cannot be read at all says so first.
        self._source(kind).lag(None)
        return SourceError(
            f"the store was filled from another kind of capture ({stored.name}) than {self.location} ({kind.name}). "
            + ADOPT
        )

    def tail(self, cursor_parts: Mapping[str, bytes], reading: Reading, excluded: Callable[[View], bool]) -> Tail:
        kind = kind_of(self.location)
        stored = _kind_of_head(cursor_parts[HEAD]) if HEAD in cursor_parts else kind
        if stored is kind:
            return self._source(kind).tail(cursor_parts, reading, excluded)
        if not reading.adopt:
            raise self._mismatch(kind, stored)
        from .adoption import Adoption

        return Adoption(cursor_parts, stored.spans_read(cursor_parts), self._source(kind).tail({}, reading, excluded))

    def lag(self, head: bytes | None) -> Lag:
        stored = _kind_of_head(head) if head else None
        if head and stored and stored.is_untouched(self.location, head):
            return Lag.NONE
        kind = kind_of(self.location)
        if stored and stored is not kind:
            raise self._mismatch(kind, stored)
        return self._source(kind).lag(head)

    def texts(self, inputs: Sequence[tuple[int, int]]) -> Mapping[int, str]:
        return self.detected().texts(inputs)
