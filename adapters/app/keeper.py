"""Storing what questions derive. The writer is loaded at first need, since most questions store nothing."""

from collections.abc import Generator
from contextlib import closing, contextmanager, suppress
from typing import TYPE_CHECKING

from ...events.errors import StoreError
from ...store.location import Location
from ...store.records import Finding, TableChange

if TYPE_CHECKING:
    from ...store.writer import StoreWriter


class StoreKeeper:
    """On a full or read-only disk it keeps nothing, and the answer stands."""

    def __init__(self, store: Location) -> None:
        self._store = store

    @contextmanager
    def _writer(self) -> Generator["StoreWriter"]:
        from ...store.writer import StoreWriter

        with closing(StoreWriter(self._store)) as writer:
            yield writer

    def fill(self, source: str, day: str, position: int, tag: str, changes: list[TableChange]) -> None:
        with suppress(StoreError), self._writer() as writer:
            writer.fill(source, day, position, tag, changes)

    def keep(self, finding: Finding) -> None:
        with suppress(StoreError), self._writer() as writer:
            writer.keep(finding)
