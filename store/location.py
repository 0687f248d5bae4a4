"""Where a store is, how to connect to it, and what its driver's errors mean to a user."""

import os
import re
import sqlite3
from pathlib import Path
from typing import Any

from ..events.errors import StoreError
from .codec import DamagedStore

BUSY_SECONDS = 30


class Location:
    """A SQLite file or a `postgresql://` URL."""

    def __init__(self, target: str | os.PathLike[str]) -> None:
        text = os.fspath(target)
        scheme, is_url, rest = text.partition("://")
        self.url = f"postgresql://{rest}" if is_url and scheme.startswith("postgres") else ""
        if is_url and not self.url:
            if scheme != "sqlite":
                raise StoreError(f"unknown kind of store {scheme[:20]!r}; give a file path or a postgresql:// URL")
            text = rest.removeprefix("/")
        self.path = Path() if self.url else Path(text).expanduser().resolve()
        self.lock_session: Any = None

    def __str__(self) -> str:
        if not self.url:
            return str(self.path)
        return re.sub(r"(?<=://)([^:/@]*):.*@|(?<=password=)[^&]*", lambda m: f"{m[1]}@" if m[1] else "", self.url)

    def connect(self) -> Any:
        """A DB-API connection that begins no transaction by itself."""
        try:
            if self.url:
                return _psycopg().connect(self.url, autocommit=True, connect_timeout=10)
            connection = sqlite3.connect(
                f"{self.path.as_uri()}?mode=rw",
                uri=True,
                timeout=BUSY_SECONDS,
                isolation_level=None,
                check_same_thread=False,
            )
            connection.execute("PRAGMA secure_delete = ON")
        except self.driver_errors() as error:
            raise self.explain(error) from error
        return connection

    def create_file(self) -> None:
        """Makes the file private before anything is in it. SQLite gives its side files the same mode."""
        # Closing a descriptor of a file that is open in SQLite would drop this process's locks on it.
        if self.url or self.path.is_file():
            return
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            os.close(os.open(self.path, os.O_CREAT | os.O_RDWR, 0o600))
        except OSError as error:
            raise StoreError(f"cannot create the store {self} ({error.strerror}); pass another --store") from error

    def size(self) -> int | None:
        if self.url:
            return None
        return sum(file.stat().st_size for file in (self.path, Path(f"{self.path}-wal")) if file.exists())

    def driver_errors(self) -> tuple[type[Exception], ...]:
        return (_psycopg().Error,) if self.url else (sqlite3.Error, UnicodeDecodeError)

    def explain(self, error: BaseException) -> StoreError:
        detail = (str(error).strip().splitlines() or [type(error).__name__])[0]
        if "full" in detail or "disk I/O" in detail or "No space" in detail:
            return StoreError(f"cannot write the store {self} ({detail}); free some disk space and run it again")
        if "not a database" in detail:
            return StoreError(
                f"{self} is not a Dayfold store, or is damaged; pass another --store, or restore a backup"
            )
        if "malformed" in detail or "no such" in detail or "decode" in detail:
            return DamagedStore(f"{self}: {detail[:80]}")
        if self.url:
            return StoreError(f"cannot use the store {self} ({detail}); check the server and the URL")
        return StoreError(f"cannot use the store {self} ({detail}); check the path and its permissions")


def _psycopg() -> Any:
    try:
        import psycopg
    except ImportError as error:
        raise StoreError('a PostgreSQL store needs the extra: pip install ".[postgres]" in the checkout') from error
    return psycopg
