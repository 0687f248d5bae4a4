"""How SQL reaches a screenpipe database. Queries hold only literals that are numbers: the API binds none."""

from collections.abc import Generator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any, Protocol

from ..sqlite_file import SqliteFile
from ..stamps import Stamp, stamp_of

# The most that the API allows.
MAX_ROWS = 10_000


class Select(Protocol):
    def __call__(self, columns: Sequence[str], rest: str = "", limit: int = MAX_ROWS, /) -> list[Any]:
        """The rows, as tuples, of `SELECT columns rest LIMIT limit`."""
        ...


class Transport(Protocol):
    @property
    def location(self) -> str: ...

    def stamp(self) -> Stamp: ...

    def session(self) -> AbstractContextManager[Select]: ...


class FileTransport:
    def __init__(self, path: Path) -> None:
        self.location = str(path)
        self._file = SqliteFile(
            path, "if that is screenpipe, read through its HTTP API instead: --db http://127.0.0.1:3030"
        )

    def stamp(self) -> Stamp:
        return stamp_of(self.location)

    @contextmanager
    def session(self) -> Generator[Select]:
        with self._file.session() as query:

            def select(columns: Sequence[str], rest: str = "", limit: int = MAX_ROWS, /) -> list[Any]:
                return query(f"SELECT {', '.join(columns)} {rest} LIMIT {limit}")

            yield select
