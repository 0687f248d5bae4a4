"""The rows that were sent and may or may not be saved. They are kept until the user says which, across replays."""

import hashlib
from typing import NamedTuple

import msgspec

from ...projections.routines.plans.plan import Plan
from ..system.folders import replay_folder
from .addresses import hosts_of
from .rows import Row


class Doubt(NamedTuple):
    step: int
    # The last step before it that is known to be saved, or 0.
    committed: int


class Doubts:
    """A row is known by a digest of its values, so it is found in a file that was renamed, sorted or cut."""

    def __init__(self, plan: Plan) -> None:
        self._task, self._folder = (plan.id or plan.start_url, sorted(hosts_of(plan))), replay_folder("in-doubt")

    def _name(self, row: Row) -> str:
        values = sorted(pair for pair in row.values.items() if pair[1])
        return hashlib.sha256(msgspec.json.encode((self._task, values))).hexdigest()[:32]

    def of(self, row: Row) -> Doubt | None:
        try:
            return msgspec.json.decode((self._folder / self._name(row)).read_bytes(), type=Doubt)
        except FileNotFoundError:
            return None
        except msgspec.DecodeError:
            # It was being written when the replay was killed.
            return Doubt(0, 0)

    def add(self, row: Row, doubt: Doubt) -> None:
        self._folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        (self._folder / self._name(row)).write_bytes(msgspec.json.encode(doubt))

    def remove(self, row: Row) -> None:
        (self._folder / self._name(row)).unlink(missing_ok=True)
