"""What `doctor` says of a screenpipe capture."""

from collections.abc import Iterator

from ....events.model import AWAY, SNAPSHOT
from ....events.time import MINUTE, now, parse_timestamp
from ..kinds import Health, Remark
from .layout import NO_INPUT_THERE, Layout
from .screens import Screens
from .trees import latest_screen

_CLOCK_ERROR = 10 * MINUTE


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


def health_of(layout: Layout, screen: tuple[int, int] | None) -> Health:
    rows = layout.rows(SNAPSHOT, "id IN (SELECT id FROM frames ORDER BY id DESC LIMIT 50)")
    times = [instant for row in rows if (instant := parse_timestamp(row[1]))]
    # One row from the future says nothing about the flow.
    latest = max([each for each in times if each <= now() + _CLOCK_ERROR] or times, default=None)
    remarks: list[Remark] = []
    if layout.is_partly_blind():
        remarks.append(Remark("rows", NO_INPUT_THERE))
    elif latest and not layout.has_input():
        cure = "for keys and clicks, let the recorder monitor input"
        remarks.append(Remark("rows", "the capture holds no input events", cure))
    # The built-in recorder names each click itself.
    remarks += () if layout.has("dayfold_recorder") else _of_screen(layout, screen)
    cure = "start the recorder that writes it, and check that it may record the screen"
    return Health(latest, cure, is_paused=bool(rows) and rows[-1][-1] == AWAY, remarks=remarks)
