"""Where a store is, how to open it or any other SQLite file, clear or encrypted, and what the errors mean."""

import os
import re
import sqlite3
import sys
import threading
from contextlib import closing, suppress
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from ..events.errors import StoreError
from .permissions import make_database_private, make_private

BUSY_SECONDS = 30
# While the data folder has this file, new files are encrypted, with the key whose id it holds.
KEY_ID_FILE = "encryption-key-id"

# SQLCipher is a second copy of SQLite. If anything else closes a file that it has open, the process loses its locks
# on that file. So its connections are listed, each with its file's device and inode.
_encrypted: WeakKeyDictionary[Any, tuple[int, int]] = WeakKeyDictionary()
_opening = threading.RLock()


def data_path() -> Path:
    """Where the data folder is, whether or not it exists."""
    if home := os.environ.get("DAYFOLD_HOME"):
        return Path(home).expanduser()
    import platformdirs

    usual = platformdirs.user_data_path("dayfold", appauthor=False)
    return (
        usual
        if sys.platform != "win32" or (usual.exists() and not windows_data_path().exists())
        else windows_data_path()
    )


def windows_data_path() -> Path:
    """It is outside AppData, where each packaged program, such as Claude Desktop, writes to a private copy."""
    return Path.home() / ".dayfold"


def sqlite_errors() -> tuple[type[Exception], ...]:
    """What a connection may raise. Call it in the `except` clause, since SQLCipher is loaded at its first use."""
    cipher = sys.modules.get("sqlcipher3.dbapi2")
    return (sqlite3.Error, cipher.Error) if cipher else (sqlite3.Error,)


def uri_of(path: Path, query: str) -> str:
    """SQLite takes no host, so that of a Windows share goes into the path."""
    return f"{re.sub('^file://(?!/)', 'file:////', path.absolute().as_uri())}?{query}"


def identity_of(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


def key_id_of(path: Path) -> str | None:
    """The id of the key that a file is encrypted with. None for a clear, empty or missing file, or another kind."""
    with _opening:
        identity = _encrypted and identity_of(path)
        for connection, opened in list(_encrypted.items()):
            if opened == identity and (key_id := connection.key_id):
                return key_id
        try:
            # Through SQLite, which keeps the locks of its other connections. This reads the header and no side file.
            with closing(sqlite3.connect(uri_of(path, "mode=ro&immutable=1"), uri=True)) as probe:
                probe.execute("PRAGMA schema_version")
        except sqlite3.Error as error:
            if "not a database" in str(error):
                from .cipher import key_id_in_header

                return key_id_in_header(path)
        return None


def key_id_for_new(folder: Path) -> str | None:
    """The id of the key for a new file in this folder, which may name its own. None if encryption is off."""
    for file in (folder / KEY_ID_FILE, data_path() / KEY_ID_FILE):
        if os.path.isfile(file):
            if not re.fullmatch("[0-9a-f]{16}", key_id := file.read_text("ascii", "replace").strip()):
                raise StoreError(f"{file} does not hold a key's id; delete it, and run `dayfold encrypt`")
            return key_id
    return None


def draft_of(path: Path) -> Path:
    """Where the file's replacement is written."""
    return Path(f"{path}.converting")


def _is_new(path: Path) -> bool:
    return not (os.path.exists(path) and os.path.getsize(path))


def require_key(path: Path) -> None:
    """Raises if the file is encrypted, or would be once it is made, and the key is not at hand."""
    if key_id := key_id_for_new(path.parent) if _is_new(path) else key_id_of(path):
        from .cipher import key_literal

        key_literal(key_id, data_path() if _is_new(path) else path)


def open_database(
    path: Path, query: str = "mode=rw", *, like: Path | None = None, exclusive: bool = False, **options: Any
) -> Any:
    """Opens a SQLite file, clear or encrypted. `query` is that of SQLite's URI, and `options` are `sqlite3.connect`'s.

    An empty file that is opened for writing is encrypted if the file `like` is, or if encryption is on.
    """
    uri = uri_of(path, query)
    while True:
        with _opening:
            identity = identity_of(path)
            is_new = query == "mode=rw" and _is_new(path)
            key_id = ((like and key_id_of(like)) or key_id_for_new(path.parent)) if is_new else key_id_of(path)
            if key_id:
                from . import cipher

                connection = cipher.connect(uri, key_id, path, **options)
                _encrypted[connection] = identity or identity_of(path) or (0, 0)
            else:
                connection = sqlite3.connect(uri, uri=True, **options)
        if exclusive:
            connection.execute("PRAGMA locking_mode = EXCLUSIVE").fetchall()
        if is_new:
            return connection
        # The first read waits for `encrypt` or `decrypt`, which puts another file in this one's place.
        try:
            connection.execute("PRAGMA schema_version").fetchall()
        except sqlite_errors():
            connection.close()
            if identity_of(path) == identity and key_id_of(path) == key_id:
                raise
            continue
        if identity_of(path) == identity:
            if query == "mode=rw":
                # A conversion that was killed leaves a copy, which erasure would miss.
                with suppress(OSError):
                    draft_of(path).unlink()
                make_database_private(path)
            return connection
        connection.close()


def _open_frozen(path: Path) -> Any:
    """Opens a file without writing a byte in its folder. The commits in its WAL are indexed in memory."""
    has_wal = not _is_new(Path(f"{path}-wal"))
    without_locks = f"vfs={'win32' if sys.platform == 'win32' else 'unix'}-none"
    query = f"mode=ro&{without_locks if has_wal else 'immutable=1'}"
    return open_database(path, query, exclusive=True, isolation_level=None, check_same_thread=False)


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

    def connect(self, like: Path | None = None) -> Any:
        """A DB-API connection that begins no transaction by itself. `like` is as for `open_database`."""
        try:
            if self.url:
                return _psycopg().connect(self.url, autocommit=True, connect_timeout=10)
            connection = open_database(
                self.path, like=like, timeout=BUSY_SECONDS, isolation_level=None, check_same_thread=False
            )
            connection.execute("PRAGMA secure_delete = ON")
        except self.driver_errors() as error:
            raise self.explain(error) from error
        return connection

    def connect_to_read(self) -> tuple[Any, bool]:
        """A connection, and whether it is frozen: where SQLite cannot make its side files, nobody is writing."""
        try:
            return self.connect(), False
        except StoreError as error:
            if self.url or not re.search("readonly|unable to open|disk I/O|full", str(error.__cause__)):
                raise
            refusal = error
        try:
            return _open_frozen(self.path), True
        except (*sqlite_errors(), OSError):
            raise refusal from refusal.__cause__

    def create_file(self) -> None:
        """Makes the file private before anything is in it. SQLite gives its side files the same mode."""
        # Closing a descriptor of a file that is open in SQLite would drop this process's locks on it.
        if self.url or self.path.is_file():
            return
        require_key(self.path)
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            os.close(os.open(self.path, os.O_CREAT | os.O_RDWR, 0o600))
            make_private(self.path)
        except OSError as error:
            raise StoreError(f"cannot create the store {self} ({error.strerror}); pass another --store") from error

    def size(self) -> int | None:
        if self.url:
            return None
        return sum(file.stat().st_size for file in (self.path, Path(f"{self.path}-wal")) if file.exists())

    def driver_errors(self) -> tuple[type[Exception], ...]:
        return (_psycopg().Error,) if self.url else (*sqlite_errors(), UnicodeDecodeError)

    def explain(self, error: BaseException) -> StoreError:
        from .codec import DamagedStore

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
