"""One writer at a time for each source. The system frees a dead holder's lock."""

import hashlib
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
    """The right to write one source, with a bell that a one-off command rings to make a live writer yield."""

    def __init__(self, location: Location, source: str) -> None:
        kind = _AdvisoryLock if location.url else _FileLock
        self._pen: _Lock = kind(location, source)
        self._bell: _Lock = kind(location, f"{source}.wanted")
        self.held = False
        self._ringing = False

    def is_wanted(self) -> bool:
        if self._bell.take():
            self._bell.free()
            return False
        return True

    def take(self, *, insist: bool = False) -> bool:
        """One try. With `insist`, a live holder is asked to yield until a later try succeeds."""
        if insist:
            self._ringing = self._ringing or self._bell.take()
        elif self.is_wanted():
            return False
        self.held = self._pen.take()
        if self.held:
            self._stop_ringing()
        return self.held

    def _stop_ringing(self) -> None:
        if self._ringing:
            self._ringing = False
            self._bell.free()

    def free(self) -> None:
        self._stop_ringing()
        if self.held:
            self.held = False
            self._pen.free()
