"""What `doctor` says of a screenpipe capture."""

from collections.abc import Iterator
from typing import Any

from ....events.model import AWAY, INPUT, SNAPSHOT
from ....events.time import MINUTE, now, parse_timestamp
from ....events.views import view_of
from ....projections.settings.matching import WITHHELD_APP
from ..kinds import RECENT_ROWS, Health, Remark, judge_arrivals
from .layout import NO_INPUT_THERE, Layout
from .screens import Screens
from .trees import latest_screen

_CLOCK_ERROR, _LATELY = 10 * MINUTE, 15 * MINUTE


def _of_screen(layout: Layout, configured: tuple[int, int] | None) -> Iterator[Remark]:
    screen = latest_screen(layout, Screens(configured))
    if screen is None:
        return
    size = "{}x{}".format(*screen.size)
    if screen.is_known:
        yield Remark(
            "screen",
            f"clicks are named at {size}, {'as configured' if configured else 'told from the capture'}",
            is_fine=True,
        )
    elif configured:
        detail = "element bounds are shares of a window whose place is unknown, so a name found by position is a guess"
        yield Remark("screen", detail, "on Linux, `dayfold record` names each click itself")
    else:
        detail = f"the screen's size is a guess ({size}), and so is the name of a click that is found by position"
        yield Remark("screen", detail, "set `screen` in the config file to its size in points")


def _of_arrivals(layout: Layout, frames: list[Any]) -> list[Remark]:
    """The last quarter of an hour is judged by itself, or yesterday's good rows would hide today's fault."""
    inputs = layout.rows(INPUT, f"id IN (SELECT id FROM ui_events ORDER BY id DESC LIMIT {RECENT_ROWS})")
    times = [[min(parse_timestamp(row[1]) or 0, now()) for row in rows] for rows in (frames, inputs)]
    since = max([0, *times[0], *times[1]]) - _LATELY
    seen = [view_of(*row[2:5]) for row, time in zip(frames, times[0], strict=True) if time >= since]
    # What is withheld or away says nothing of whether the recorder can see.
    if any(each.app == WITHHELD_APP for each in seen):
        return judge_arrivals([each for each in seen if each.app != WITHHELD_APP])
    return judge_arrivals(seen, sum(time >= since for time in times[1]))


def health_of(layout: Layout, screen: tuple[int, int] | None) -> Health:
    rows = layout.rows(SNAPSHOT, f"id IN (SELECT id FROM frames ORDER BY id DESC LIMIT {RECENT_ROWS})")
    times = [instant for row in rows if (instant := parse_timestamp(row[1]))]
    # One row from the future says nothing about the flow.
    latest = max([each for each in times if each <= now() + _CLOCK_ERROR] or times, default=None)
    remarks = _of_arrivals(layout, rows)
    if layout.is_partly_blind():
        remarks.append(Remark("rows", NO_INPUT_THERE))
    elif latest and not layout.has_input():
        cure = "for keys and clicks, let the recorder monitor input"
        remarks.append(Remark("rows", "the capture holds no input events", cure))
    # The built-in recorder names each click itself.
    remarks += () if layout.has("dayfold_recorder") else _of_screen(layout, screen)
    cure = "start the recorder that writes it, and check that it may record the screen"
    return Health(latest, cure, is_paused=bool(rows) and rows[-1][-1] == AWAY, remarks=remarks)
