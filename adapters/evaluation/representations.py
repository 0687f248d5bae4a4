"""What an agent could be handed for a day. All of it comes from the store, so it holds nothing hidden or typed."""

from collections.abc import Sequence

from msgspec.structs import replace

from ...events.model import SHADED, Input, Snapshot, order_of
from ...events.time import SECOND, Calendar, Window, moment
from ...projections.attribution import Scene, monitor_name, scenes_of
from ...projections.frames import Activity
from ...projections.ledger import ledger_of
from ...projections.render.context import context_block
from ...projections.render.data import to_json
from ...projections.settings import Feed
from ..queries.reader import Memory
from ..system.tokens import count_tokens

_LEDGER_COLUMNS = ("app", "minutes", "wall_minutes", "sessions", "longest_session_min")


def scenes_in(memory: Memory, feed: Feed, window: Window) -> list[Scene]:
    """The window lies within one day."""
    return scenes_of(memory.events(feed, window), feed.settings)


def visible_snapshots(scenes: Sequence[Scene]) -> list[Snapshot]:
    return sorted((each for scene in scenes for each in scene.snapshots if not each.hidden), key=order_of)


def visible_inputs(scenes: Sequence[Scene]) -> list[Input]:
    return [each for scene in scenes for each in scene.inputs if each.hidden in ("", SHADED)]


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


def block(activity: Activity) -> str:
    return context_block(activity, count_tokens)


def ledger_and_block(activity: Activity) -> str:
    rows = [to_json([row[name] for name in _LEDGER_COLUMNS], compact=True) for row in ledger_of(activity.frames, "app")]
    legend = "minutes counts each monitor; wall_minutes counts each moment once"
    return "\n".join([f"APP LEDGER ({legend}):", to_json(_LEDGER_COLUMNS, compact=True), *rows, "", block(activity)])
