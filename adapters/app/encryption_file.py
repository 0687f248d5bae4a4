"""Encrypting or decrypting one SQLite file: a checked copy takes its place in one rename."""

import os
import sys
import time
from collections.abc import Generator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from ...events.errors import StoreError
from ...store import cipher
from ...store.location import draft_of, key_id_of, sqlite_errors, uri_of
from ...store.permissions import make_private

# Long enough to outlast a query.
WAIT_SECONDS = 3.0
_HEADER_FIELDS = ("application_id", "user_version")
_BLOCK = 1 << 20


class HeldFile:
    """A file that no other process has open, or can open until this is closed.

    Nothing else in this process may open it meanwhile, not even `key_id_of`: closing it again would drop the lock.
    """

    def __init__(self, path: Path) -> None:
        self.path, self._key_id = path, key_id_of(path)
        deadline = time.monotonic() + WAIT_SECONDS
        with self._explained():
            while not self._take():
                if time.monotonic() > deadline:
                    raise StoreError(
                        f"{path} is in use{_by_whom(path)}; stop the recorder (`dayfold record --stop`), "
                        "`dayfold watch`, their services and MCP servers, and run this again"
                    )
                time.sleep(0.05)

    def _take(self) -> bool:
        """In WAL mode, even an idle connection holds a shared lock, and so is noticed."""
        before = self.path.stat()
        self._connection = _connect(self.path, self._key_id)
        try:
            self._connection.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT")
            if os.path.samestat(before, self.path.stat()):
                return True
        except sqlite_errors() as error:
            if "locked" not in str(error):
                self.close()
                raise
        self.close()
        return False

    def close(self) -> None:
        self._connection.close()

    @contextmanager
    def _explained(self) -> Generator[None]:
        try:
            yield
        except (*sqlite_errors(), OSError) as error:
            detail = (isinstance(error, OSError) and error.strerror) or str(error)[:80]
            if any(words in detail for words in ("malformed", "not a database", "logic error")):
                cure = "it is damaged, so restore a backup or move it away"
            else:
                cure = "it needs write access, and as much free space as the file takes"
            raise StoreError(f"cannot convert {self.path} ({detail}); {cure}. Nothing is lost") from error

    def convert(self, key_id: str | None) -> None:
        """Encrypts the file with this key, or for None decrypts it. It is closed afterwards."""
        draft = draft_of(self.path)
        with self._explained(), closing(self):
            try:
                _remove(draft, "", "-journal", "-wal", "-shm")
                os.close(os.open(draft, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))
                make_private(draft)
                self._connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()
                self._copy_to(draft, key_id)
                self._replace_with(draft)
            except BaseException:
                _remove(draft, "", "-journal", "-wal", "-shm")
                raise

    def _copy_to(self, draft: Path, key_id: str | None) -> None:
        source = self._connection
        literal = cipher.key_literal(key_id, self.path) if key_id else ""
        source.execute("ATTACH ? AS draft KEY ?", (str(draft), literal))
        source.execute("PRAGMA draft.journal_mode = OFF").fetchall()
        source.execute("PRAGMA draft.synchronous = OFF")
        source.execute("SELECT sqlcipher_export('draft')").fetchall()
        for field in _HEADER_FIELDS:
            source.execute(f"PRAGMA draft.{field} = {_value(source, f'PRAGMA main.{field}')}")
        source.execute("DETACH draft")
        with closing(_connect(draft, key_id)) as copy:
            if _value(copy, "PRAGMA quick_check(1)") != "ok" or _row_counts(copy) != _row_counts(source):
                raise StoreError(f"the copy of {self.path} differs from it; check the disk. Nothing is lost")
            if _value(source, "PRAGMA journal_mode") == "wal":
                _value(copy, "PRAGMA journal_mode = WAL")
        with draft.open("rb+") as file:
            os.fsync(file.fileno())

    def _replace_with(self, draft: Path) -> None:
        if sys.platform == "win32":
            # There an open file cannot be replaced, so a process that gets in now makes this fail.
            self.close()
            os.replace(draft, self.path)
            return
        # The WAL is empty. Its old pages must not come back beside the new file after a power cut.
        _remove(self.path, "-wal", "-shm")
        _sync_folder(self.path.parent)
        with self.path.open("rb+", buffering=0) as old:
            os.replace(draft, self.path)
            _sync_folder(self.path.parent)
            # This also stops a process that waits for the old file's lock from using that file.
            with suppress(OSError):
                status = os.fstat(old.fileno())
                for _ in range(0, 0 if status.st_nlink else status.st_size, _BLOCK):
                    old.write(bytes(min(_BLOCK, status.st_size - old.tell())))
                os.fsync(old.fileno())


def write_durably(path: Path, text: str) -> None:
    """The file appears whole or not at all."""
    draft = draft_of(path)
    with open(draft, "w", encoding="ascii", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    os.replace(draft, path)
    if sys.platform != "win32":
        _sync_folder(path.parent)


def _connect(path: Path, key_id: str | None) -> Any:
    """Through SQLCipher even if the file is clear, since only that can copy between the two kinds."""
    return cipher.connect(uri_of(path, "mode=rw"), key_id, path, timeout=0, isolation_level=None)


def _value(connection: Any, sql: str) -> Any:
    return connection.execute(sql).fetchall()[0][0]


def _row_counts(connection: Any) -> dict[str, int]:
    tables = connection.execute("SELECT name, replace(name, '\"', '\"\"') FROM sqlite_master WHERE type = 'table'")
    return {
        name: _value(connection, f'SELECT count(*) FROM "{quoted}"')
        for name, quoted in tables.fetchall()
        if not name.startswith("sqlite_")
    }


def _remove(path: Path, *suffixes: str) -> None:
    for suffix in suffixes:
        Path(f"{path}{suffix}").unlink(missing_ok=True)


def _sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _by_whom(path: Path) -> str:
    """Only Linux tells who holds a lock."""
    with suppress(OSError):
        inode = f":{path.stat().st_ino}"
        locks = (line.split() for line in Path("/proc/locks").read_text().splitlines())
        if holders := sorted({fields[-4] for fields in locks if fields[-3].endswith(inode)}):
            return f" by process {', '.join(holders)}"
    return ""
