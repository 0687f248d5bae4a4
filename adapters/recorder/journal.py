"""Which rows to write, and in what order, so that the nearest snapshot of each input shows where it went."""

from msgspec import Struct

from ...events.model import View
from ...events.time import SECOND
from ...projections.settings.matching import WITHHELD_APP
from .capture import CaptureFile, InputRow

WITHHELD = View(WITHHELD_APP)
# The trigger of the snapshot which says that nobody is there until the next one.
PAUSE = "pause"
# Input brings a snapshot, and scrolling a row, at most this often. Each click has its own.
SPACING = SECOND
# A larger step back is the clock being set, which is recorded as it is.
_LARGEST_LAG = 5 * SECOND
_USUAL_DWELL_CAP = 90 * SECOND


class Typing(Struct):
    """A run of typed characters that is not written yet."""

    time: int
    length: int = 0
    role: str = ""
    name: str = ""
    context: str = ""
    # Held only with the operator's opt-in, and written only once its field is known to show it.
    text: str = ""
    confirmed: bool = False


class Journal:
    def __init__(self, capture: CaptureFile) -> None:
        self._capture = capture
        self.view, self.is_paused = WITHHELD, True
        self._monitor: str = ""
        # The time of each other monitor's last snapshot.
        self._left_at: dict[str, int] = {}
        self.typing: Typing | None = None
        self._frame = self._frame_time = self._input_time = self._scroll_time = self._latest = 0

    def _in_order(self, time: int) -> int:
        self._latest = self._latest + 1 if 0 <= self._latest - time < _LARGEST_LAG else time
        return self._latest

    def _snapshot(self, time: int, trigger: str) -> None:
        self._frame = self._capture.add_frame(time, self.view, self._monitor, trigger)
        self._frame_time = time

    def show(self, time: int, view: View, monitor: str, trigger: str) -> None:
        """Writes a snapshot if the view is a new one."""
        if view == WITHHELD:
            # Dwell runs by monitor, so the row that ends it belongs where it was running.
            monitor = self._monitor or monitor
        if (view, monitor) == (self.view, self._monitor) and self.is_paused == (trigger == PAUSE):
            return
        self.end_typing()
        if self._input_time > self._frame_time:
            self._snapshot(self._input_time, "input")
        if not self.is_paused:
            self._left_at[self._monitor] = self._frame_time
        self._left_at.pop(monitor, None)
        self.view, self._monitor, self.is_paused = view, monitor, trigger == PAUSE
        self._snapshot(self._in_order(time), trigger)

    def heartbeat(self, time: int, since: int) -> None:
        """Writes a snapshot unless there was one after `since`."""
        if not self.is_paused and not since < self._frame_time <= time:
            self.end_typing()
            self._snapshot(self._in_order(time), "idle")

    def pause(self, time: int) -> None:
        """Ends the dwell of the last view now, when nothing more will be seen for a while."""
        self.show(time, WITHHELD, self._monitor, PAUSE)
        while self._left_at:
            monitor, left_at = self._left_at.popitem()
            # Dwell runs by monitor, so one that was just left would go on into the time away.
            if time - left_at < _USUAL_DWELL_CAP:
                self._capture.add_frame(self._in_order(time), WITHHELD, monitor, PAUSE)

    def add(self, time: int, row: InputRow) -> None:
        if self.view == WITHHELD:
            return
        if row.event_type == "scroll":
            if abs(time - self._scroll_time) < SPACING:
                return
            self._scroll_time = time
        self.end_typing()
        self._write(self._in_order(time), row)

    def add_element(self, role: str, name: str, shares: tuple[float, float, float, float]) -> None:
        if self.view != WITHHELD:
            self._capture.add_element(self._frame, role, name, shares)

    def type(self, time: int, text: str = "") -> None:
        """Counts one character."""
        if self.view == WITHHELD:
            return
        run = self.typing = self.typing or Typing(time)
        run.time, run.length, run.text, run.confirmed = self._in_order(time), run.length + 1, run.text + text, False

    def end_typing(self) -> None:
        run, self.typing = self.typing, None
        if run:
            # A password's length helps to guess it. That it was typed is a step of a routine.
            length = 1 if run.role == "AXSecureTextField" else run.length
            row = InputRow("text", text_length=length, element_role=run.role or None, element_name=run.name or None)
            row.element_context = run.context or None
            row.text_content = run.text if run.confirmed else None
            self._write(run.time, row)

    def _write(self, time: int, row: InputRow) -> None:
        if row.event_type == "click" or abs(time - self._frame_time) >= SPACING:
            self._snapshot(time, "click" if row.event_type == "click" else "input")
        self._capture.add_input(time, self.view, self._frame, row)
        self._input_time = time
