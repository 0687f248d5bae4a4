"""One writer at a time for each source. The system frees a dead holder's lock."""

import hashlib
import sys
from pathlib import Path
from typing import Any, Protocol

from ..events.errors import StoreError
from .location import Location


class _Lock(Protocol):
    def take(self) -> bool: ...
    def free(self) -> None: ...


class _FileLock:
    def __init__(self, location: Location, name: str) -> None:
        import filelock

        self._location, self._busy = location, filelock.Timeout
        self._lock = filelock.FileLock(f"{location.path}.{name}.lock", mode=0o600, thread_local=False)

    def take(self) -> bool:
        try:
            self._lock.acquire(blocking=False)
            # That a lock file stays tells an emptied store from a new one, but on Windows filelock deletes its own.
            if sys.platform == "win32":
                Path(f"{self._location.path}.used.lock").touch()
        except self._busy:
            return False
        except OSError as error:
            raise StoreError(f"cannot lock the store {self._location} ({error.strerror}); check its folder") from error
        return True

    def free(self) -> None:
        self._lock.release(force=True)


class _AdvisoryLock:
    """The locks of one `Location` share a session, so that a thousand sources need no thousand connections."""

    def __init__(self, location: Location, name: str) -> None:
        self._location = location
        self._key = int.from_bytes(hashlib.sha256(f"dayfold {name}".encode()).digest()[:8], signed=True)

    def _call(self, function: str) -> bool:
        location = self._location
        session: Any = location.lock_session
        if session is None or session.closed:
            session = location.lock_session = location.connect()
        try:
            return session.execute(f"SELECT {function}(%s)", (self._key,)).fetchone()[0]
        except location.driver_errors() as error:
            raise location.explain(error) from error

    def take(self) -> bool:
        return self._call("pg_try_advisory_lock")

    def free(self) -> None:
        self._call("pg_advisory_unlock")


class WriterLock:
    """The right to write one source, which a one-off command can ask a live writer to yield."""

    def __init__(self, location: Location, source: str) -> None:
        kind = _AdvisoryLock if location.url else _FileLock
        self._write_lock: _Lock = kind(location, source)
        self._yield_request: _Lock = kind(location, f"{source}.wanted")
        self.held = False
        self._requesting = False

    def is_wanted(self) -> bool:
        if self._yield_request.take():
            self._yield_request.free()
            return False
        return True

    def take(self, *, preempt: bool = False) -> bool:
        """One try. With `preempt`, a live holder is asked to yield until a later try succeeds."""
        if preempt:
            self._requesting = self._requesting or self._yield_request.take()
        elif self.is_wanted():
            return False
        self.held = self._write_lock.take()
        if self.held:
            self._withdraw_request()
        return self.held

    def _withdraw_request(self) -> None:
        if self._requesting:
            self._requesting = False
            self._yield_request.free()

    def free(self) -> None:
        self._withdraw_request()
        if self.held:
            self.held = False
            self._write_lock.free()
