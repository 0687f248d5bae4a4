"""An export, or a folder of them, as one capture in which each event stands once."""

import hashlib
import os
from collections import Counter
from collections.abc import Callable, Generator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from heapq import nlargest, nsmallest
from pathlib import Path

from msgspec.structs import replace

from ....events.errors import SourceError
from ....events.source import Lag
from ....events.text import clean
from ....events.time import HOUR, merge_spans
from ..stamps import Stamp, stamp_of
from .capture import Session
from .cursor import Cursor, CursorHead
from .export_file import NotAnExport, read_export
from .files import AW_EXPORT, export_files, listing
from .hosts import UNKNOWN, host_of, sole_local_host
from .rows import AFK, OTHER, WINDOW, Bucket, Data, Parsed, Row, checksum
from .stretches import Span

# A block holds the events that begin on one UTC day. This one holds what could not be read.
_UNREAD = 0
_DAY = 24 * HOUR
# A larger file may be read by another process, and is not held here too.
_LARGE = 30_000_000


def _merge(copies: list[list[Row]]) -> list[Row]:
    """One bucket from several exports. Where they differ about an instant, the later export is right."""
    if len(copies) == 1:
        return copies[0]
    merged: dict[tuple[int, Data], Row] = {}
    settled: set[int] = set()
    for rows in sorted(copies, key=lambda rows: max((row.end for row in rows), default=0))[::-1]:
        for row in rows:
            known = merged.get((row.start, row.data))
            if row.end > known.end if known else row.start not in settled:
                merged[row.start, row.data] = row
        settled.update(row.start for row in rows)
    return list(merged.values())


def _with_host(bucket: Bucket, parsed: list[Parsed], named: Sequence[Bucket]) -> tuple[Bucket, list[Parsed]]:
    """A CSV names no host. It belongs to the folder's one computer, if there is only one."""
    if bucket.hostname or bucket.is_phone or bucket.role == OTHER or host_of(bucket) != UNKNOWN:
        return bucket, parsed
    bucket = bucket._replace(hostname=sole_local_host(named) or "")
    key = bucket.key
    return bucket, [row if isinstance(row, str) else replace(row, bucket=key) for row in parsed]


class _Contents:
    def __init__(self, path: Path, stamp: str, *, only_sample: bool = False) -> None:
        self.stamp, self.unread_files = stamp, list[str]()
        copies: dict[Bucket, list[list[Row]]] = {}
        unread: dict[Bucket, Counter[str]] = {}
        reach: dict[int, list[Span]] = {}
        exports = self._read(path, partial(read_export, only_sample=only_sample))
        named = [bucket for export in exports for bucket in export if host_of(bucket) != UNKNOWN or bucket.is_phone]
        for export in exports:
            for bucket, parsed in (_with_host(*each, named) for each in export.items()):
                rows = [row for row in parsed if not isinstance(row, str)]
                copies.setdefault(bucket, []).append(rows)
                unread[bucket] = unread.get(bucket, Counter()) | Counter(row for row in parsed if isinstance(row, str))
                if bucket.role in (WINDOW, AFK):
                    span = (min(row.start for row in rows), max(row.end for row in rows) + 1)
                    reach.setdefault(checksum(host_of(bucket), bucket.role), []).append(span)
        self.buckets = list(copies)
        if self.buckets and not any(bucket.role == WINDOW for bucket in self.buckets):
            held = ", ".join(sorted({bucket.role for bucket in self.buckets} - {OTHER})) or "other"
            raise SourceError(
                f"{path} holds no window events, only {held} buckets; export all buckets, or put the window "
                "bucket's export in a folder with this one and pass the folder"
            )
        self._covered = {key: merge_spans(reach[key]) for key in sorted(reach)}
        self._blocks: dict[int, list[Parsed]] = {_UNREAD: list(sum(unread.values(), Counter[str]()).elements())}
        self._timed = [rows for bucket, own in copies.items() if bucket.role in (WINDOW, AFK) for rows in own]
        for own in copies.values():
            for row in _merge(own):
                self._blocks.setdefault(row.start // _DAY, []).append(row)

    def _read(self, path: Path, read: Callable[[Path], dict[Bucket, list[Parsed]]]) -> list[dict[Bucket, list[Parsed]]]:
        if not path.is_dir():
            return [read(path)]
        exports: dict[Path, dict[Bucket, list[Parsed]]] = {}
        for file in export_files(path):
            with suppress(NotAnExport):
                exports[file] = read(file)
        if not exports:
            raise SourceError(f"the folder {path} holds no capture or ActivityWatch export; check --db")
        self.unread_files = [
            clean(each.name, 120) + "/" * each.is_dir() for each in listing(path) if each not in exports
        ]
        return list(exports.values())

    def rows(self, block: int) -> Sequence[Parsed]:
        return self._blocks.get(block, ())

    def newest(self, count: int) -> list[Row]:
        return [row for rows in self._timed for row in nlargest(count, rows, key=lambda row: row.end)]

    def is_replaced(self, head: CursorHead) -> bool:
        """Saving another export over the last is the ordinary way to bring in more."""
        return False

    def moved(self, cursor: Cursor) -> set[int]:
        seen, cursor.head.stamp = cursor.head.stamp, self.stamp
        return set() if seen == self.stamp else {*self._blocks, *cursor.blocks}

    def miscounted(self, cursor: Cursor) -> set[int]:
        return set()

    def oldest(self, head: CursorHead, count: int) -> list[list[Span]]:
        return [nsmallest(count, {(row.start, row.end) for row in rows}) for rows in self._timed]

    def covered(self, head: CursorHead) -> dict[int, list[Span]]:
        return self._covered


class Exports:
    kind = AW_EXPORT
    # They are in memory, and no file is held.
    blocks_a_session = 2**31

    def __init__(self, path: Path) -> None:
        self.location, self._path = str(path), path
        self._contents: _Contents | None = None
        self._sampled = ""

    def stamp(self) -> Stamp:
        is_folder = self._path.is_dir()
        stamps = [stamp_of(file) for file in (export_files(self._path) if is_folder else [self._path])]
        names = [each.name for each in listing(self._path)] if is_folder else []
        text = hashlib.sha256(os.fsencode(" ".join([*(stamp.text for stamp in stamps), *names]))).hexdigest()[:32]
        # An export is written once and whole, so there is no commit to wait for.
        return Stamp(text, True, max((stamp.written for stamp in stamps), default=0))

    def _load(self) -> _Contents:
        stamp, contents = self.stamp().text, self._contents
        if contents is None or contents.stamp != stamp:
            contents = self._contents = _Contents(self._path, stamp)
        return contents

    @contextmanager
    def session(self) -> Generator[Session]:
        yield self._load()

    def lag(self, head: CursorHead) -> Lag:
        # A wrong file is refused before a store is made for it.
        if not head.stamp and not head.totals.count and (stamp := self.stamp().text) != self._sampled:
            if not self._path.is_file() or self._path.stat().st_size < _LARGE:
                self._load()
            else:
                self._sampled = _Contents(self._path, stamp, only_sample=True).stamp
        return Lag.BEHIND

    def rest(self) -> None:
        self._contents = None
