"""When the last input was, from the compositor's idle notifications."""

from collections.abc import Callable

from ....events.time import SECOND, now
from ..backend import Activity
from .wire import Connection

STANDARD, OLDER = "ext_idle_notifier_v1", "org_kde_kwin_idle"
# The compositor reports each rest of this length.
REST = SECOND
# How long after the last sign of a person a call or video may still start.
LATEST_START = 60 * SECOND
_IDLED, _DESTROY = 0, 0


def is_offered(connection: Connection) -> bool:
    return "wl_seat" in connection.offered and (STANDARD in connection.offered or OLDER in connection.offered)


class IdleWatch:
    def __init__(self, connection: Connection, on_return: Callable[[], None]) -> None:
        self._connection, self._on_return = connection, on_return
        self._is_standard = STANDARD in connection.offered
        # Only from this version on can a notification ignore the programs that keep the screen awake.
        self._is_exact = self._is_standard and connection.offered[STANDARD][1] >= 2
        self._seat = connection.bind("wl_seat")
        self._notifier = connection.bind(STANDARD if self._is_standard else OLDER, 2 if self._is_exact else 1)
        self._resting, self._input_at, self._awake_at = False, now(), 0
        self._ask(connection.new_object(self._on_input), input_only=self._is_exact)
        self._probe = self._probed_at = 0

    def _ask(self, notification: int, *, input_only: bool = False) -> None:
        if self._is_standard:
            self._connection.send(self._notifier, 2 if input_only else 1, notification, REST // 1000, self._seat)
        else:
            self._connection.send(self._notifier, 0, notification, self._seat, REST // 1000)

    def _on_input(self, opcode: int, _: bytes) -> None:
        self._resting = opcode == _IDLED
        self._input_at = now() - REST * self._resting
        if not self._resting:
            self._on_return()

    def _on_probe(self, opcode: int, _: bytes) -> None:
        if opcode == _IDLED and self._probe:
            del self._connection.handlers[self._probe]
            self._connection.send(self._probe, _DESTROY)
            self._probe = 0

    def activity(self) -> Activity:
        moment = now()
        if not self._resting:
            # A rest may have begun, and not be long enough yet.
            latest = max(self._input_at, moment - REST)
            return Activity(latest) if self._is_exact else Activity(self._input_at, latest, is_exact=False)
        # A video that starts during a rest does not end it, but it keeps a new notification from coming.
        if self._probe and moment - self._probed_at > 2 * REST:
            self._awake_at = moment
        elif not self._probe and moment - max(self._input_at, self._awake_at) < LATEST_START:
            self._probe, self._probed_at = self._connection.new_object(self._on_probe), moment
            self._ask(self._probe)
        return Activity(self._input_at, self._awake_at)
