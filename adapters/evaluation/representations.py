"""What an agent could be handed for a day. All of it comes from the store, so it holds nothing hidden or typed."""

from collections.abc import Sequence

from msgspec.structs import replace

from ...events.model import MASKED, Input, Snapshot, order_of
from ...events.time import SECOND, Calendar, Period, moment
from ...projections.fold.attribution import MachineEvents, monitor_name, split_by_machine
from ...projections.ledger.places import app_rows
from ...projections.ledger.rows import Excerpt
from ...projections.render.context import context_block
from ...projections.render.data import to_json
from ...projections.settings.settings import SourceConfig
from ..queries.reader import ActivityReader
from ..system.tokens import count_tokens

_LEDGER_COLUMNS = ("app", "minutes", "wall_minutes", "sessions", "longest_session_min")


def events_by_machine(reader: ActivityReader, source: SourceConfig, period: Period) -> list[MachineEvents]:
    """The period lies within one day."""
    return split_by_machine(reader.events(source, period), source.settings)


def visible_snapshots(by_machine: Sequence[MachineEvents]) -> list[Snapshot]:
    return sorted(
        (each for machine_events in by_machine for each in machine_events.snapshots if not each.hidden), key=order_of
    )


def visible_inputs(by_machine: Sequence[MachineEvents]) -> list[Input]:
    return [each for machine_events in by_machine for each in machine_events.inputs if each.hidden in ("", MASKED)]


def _as_recorded(snapshots: Sequence[Snapshot]) -> list[Snapshot]:
    """The log cuts a recorded interval into pieces. Counting each as a row would flatter the block."""
    rows: list[Snapshot] = []
    places: dict[tuple[str, int], int] = {}
    for piece in snapshots:
        place = places.get((piece.machine, piece.id))
        if place is not None and rows[place].view == piece.view and abs(piece.time - rows[place].until) < SECOND:
            rows[place] = replace(rows[place], until=piece.until)
        else:
            places[piece.machine, piece.id] = len(rows)
            rows.append(piece)
    return rows


def raw_rows(snapshots: Sequence[Snapshot], calendar: Calendar) -> str:
    """A JSON array, as a recorder's search API would give it, but on the local clock and without screen text."""

    def row(snapshot: Snapshot) -> str:
        fields = {
            "id": snapshot.id,
            "timestamp": moment(snapshot.time, calendar.zone).isoformat(timespec="milliseconds"),
            "app_name": snapshot.view.app,
            "window_name": snapshot.view.title,
            "browser_url": snapshot.view.url or None,
            "device_name": monitor_name(snapshot.machine, snapshot.monitor),
        }
        stated = {"duration": (snapshot.until - snapshot.time) / SECOND} if snapshot.until else {}
        return to_json(fields | stated, compact=True)

    return "[" + ",\n".join(map(row, _as_recorded(snapshots))) + "]"


def block(excerpt: Excerpt) -> str:
    return context_block(excerpt, count_tokens)


def app_ledger(excerpt: Excerpt) -> str:
    rows = [to_json([getattr(row, name) for name in _LEDGER_COLUMNS], compact=True) for row in app_rows(excerpt.spans)]
    legend = "minutes counts each monitor; wall_minutes counts each moment once"
    return "\n".join([f"APP LEDGER ({legend}):", to_json(_LEDGER_COLUMNS, compact=True), *rows])
