"""Reading a recorder's SQLite file without writing to it or holding it."""

import os
import sqlite3
from collections.abc import Callable, Generator
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from ...events.errors import KeyUnavailable, SourceError
from ...store.location import open_database, sqlite_errors

Query = Callable[[str], list[Any]]

LOCK_WAIT_SECONDS = 1.5


class SqliteFile:
    def __init__(self, path: Path, when_locked: str = "close the program that holds it and try again") -> None:
        self.path, self._when_locked = path, when_locked

    @contextmanager
    def session(self) -> Generator[Query]:
        """Open, read, close. The queries within see one commit."""
        if not self.path.is_file():
            raise SourceError(
                f"no capture database at {self.path}; check --db, or start recording with `dayfold record`"
            )
        try:
            with closing(self._open()) as connection:
                yield partial(_fetch, connection)
        except (*sqlite_errors(), UnicodeDecodeError) as error:
            raise self._explain(error) from error
        except KeyUnavailable as error:
            raise SourceError(str(error)) from error

    def _open(self) -> sqlite3.Connection:
        try:
            return _begin(self.path, "mode=ro")
        except sqlite_errors() as error:
            # In a read-only folder SQLite cannot make its side files. With no WAL there is none to miss.
            if "locked" in str(error) or os.path.exists(f"{self.path}-wal") or os.access(self.path.parent, os.W_OK):
                raise
            return _begin(self.path, "immutable=1")

    def _explain(self, error: Exception) -> SourceError:
        detail = str(error)[:100]
        if "locked" in detail or "busy" in detail:
            return SourceError(f"the capture {self.path} is locked by another program; {self._when_locked}")
        if "not a database" in detail and _looks_encrypted(self.path):
            return SourceError(
                f"{self.path} is encrypted, as aw-server-rust's database can be, and Dayfold has no key to it; "
                "export its buckets as JSON, and pass that file"
            )
        if "not a database" in detail:
            return SourceError(f"{self.path} is not a SQLite database, or is corrupt; point --db at a recorder's file")
        if "malformed" in detail or isinstance(error, UnicodeDecodeError):
            return SourceError(
                f"the capture {self.path} is corrupt ({detail}); restore it, or repair a copy with sqlite3's .recover"
            )
        return SourceError(f"cannot read the capture {self.path} ({detail}); check the file and its permissions")


def _looks_encrypted(path: Path) -> bool:
    """SQLCipher writes whole pages of noise. SQLite disowns the file, so no lock of ours is lost by opening it."""
    with suppress(OSError), path.open("rb") as file:
        return path.stat().st_size % 1024 == 0 and len(set(file.read(1024))) > 230
    return False


def _begin(path: Path, query: str) -> sqlite3.Connection:
    connection = open_database(path.resolve(), query, timeout=LOCK_WAIT_SECONDS, isolation_level=None)
    try:
        connection.execute("BEGIN")
        connection.execute("PRAGMA schema_version")
    except sqlite_errors():
        connection.close()
        raise
    return connection


def _lenient(raw: bytes) -> str:
    return raw.decode("utf-8", "replace")


def _fetch(connection: sqlite3.Connection, sql: str) -> list[Any]:
    try:
        return connection.execute(sql).fetchall()
    except sqlite_errors() as error:
        if "decode" not in str(error):
            raise
    # Slower, so kept for the sessions that meet invalid UTF-8.
    connection.text_factory = _lenient
    return connection.execute(sql).fetchall()
