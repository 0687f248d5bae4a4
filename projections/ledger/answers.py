"""What the ledger's answers share. A field that is left at its default is absent from the JSON."""

from collections.abc import Sequence

from msgspec import Struct, field


class Entry(Struct, kw_only=True, omit_defaults=True):
    """An answer, or a part of one."""


class Answer(Entry, kw_only=True):
    # False when no source records input. Idle time is then left out, and engaged time is unknown.
    input_recorded: bool = True
    # Why the minutes may mislead.
    warnings: list[str] = []
    # Why the store is behind the capture.
    stale: str | None = None


class RangeAnswer(Answer, kw_only=True):
    # Days, or instants in UTC.
    start: str = field(default="", name="from")
    end: str = field(default="", name="to")
    filter: dict[str, str | Sequence[str]] = {}
