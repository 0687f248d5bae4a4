"""From screenpipe's rows to events."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from ....events.model import AWAY, BLANK, EXCLUDED, INPUT, SNAPSHOT, Events, Input, Skip, Snapshot, View
from ....events.text import clean
from ....events.views import view_of
from ....projections.recognise.clicks import clean_label, is_editable
from ....projections.recognise.title_match import title_digest
from .keys import key_name

PASTE = 118
MAX_CHARS = 2**31
MAX_CONTEXT = 2000
_OPS = {
    **{op: op for op in ("click", "text", "key", "scroll", "move", "keys", "clicks")},
    "clipboard": "copy",
    "app_switch": "focus",
    "window_focus": "focus",
}
_UNFOCUSED = (0, "0", "false")

_name = lru_cache(1024)(clean)


def add_snapshots(events: Events, rows: Sequence[Any], times: Sequence[int | None]) -> None:
    add = events.snapshots.append
    for (row, _, app, title, url, focused, machine, monitor, presence), time in zip(rows, times, strict=True):
        if time is None:
            continue
        if focused in _UNFOCUSED:
            events.skips.append(Skip(time, row, SNAPSHOT, "unfocused"))
        elif presence == AWAY:
            add(Snapshot(time, row, _name(machine), _name(monitor), BLANK, hidden=AWAY))
        else:
            view = view_of(app, title, url)
            add(Snapshot(time, row, _name(machine), _name(monitor), view, 0, "", False, presence or ""))


def add_inputs(
    events: Events, rows: Sequence[Any], times: Sequence[int | None], excluded: Callable[[View], bool]
) -> None:
    add = events.inputs.append
    for (row, _, kind, machine, app, length, detail, x, y, role, name, title, url, key, context), time in zip(
        rows, times, strict=True
    ):
        if time is None:
            continue
        op = _OPS.get(kind)
        if op is None:
            events.skips.append(Skip(time, row, INPUT, "unknown_event_type"))
            continue
        event = Input(time, row, _name(machine), op, _name(app))
        if op == "click":
            if detail == 0:
                event.op = "element"
            if (type(x) is int and type(y) is int) or (is_number(x) and is_number(y)):
                event.x, event.y = x, y
        elif length and op in ("text", "copy", "keys", "clicks") and is_number(length):
            event.chars = max(0, min(int(length), MAX_CHARS))
        if op == "copy" and detail == PASTE:
            event.op = "paste"
        if title or url:
            view = view_of(app, title, url)
            if excluded(view):
                event.app, event.hidden = "", EXCLUDED
                add(event)
                continue
            event.window = title_digest(view.app, view.title)
        if key:
            event.key = key_name(key)
        if context:
            event.context = clean(context, MAX_CONTEXT)
        if role or name:
            role, name = _name(role), clean_label(name)
            # An unnamed field is left unnamed: the only text under it is its value.
            if name or is_editable(role) or context:
                event.role, event.label, event.resolution = role, name, "native"
            elif event.x is None or event.op == "element":
                event.role = role
        add(event)


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)
