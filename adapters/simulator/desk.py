"""A clock, two monitors and the rows that a recorder would write about them."""

from typing import NamedTuple

from ...events.time import SECOND
from .dice import Dice
from .layout import Layout, Point
from .places import Screen

COPY, CUT, PASTE = 99, 120, 118
MAIN_MONITOR, SIDE_MONITOR = "monitor_1", "monitor_2"
HEARTBEAT_SECONDS = (30.05, 31.3)

_STALE_TAG_CHANCE = 0.2
_SIDE_IDLE_CHANCE = 0.3


class SnapshotRow(NamedTuple):
    time: int
    monitor: str
    screen: Screen
    trigger: str


class InputRow(NamedTuple):
    """After `screen`, the fields are columns of `ui_events`."""

    time: int
    screen: Screen | None
    event_type: str
    x: int | None = None
    y: int | None = None
    click_count: int | None = None
    modifiers: int | None = None
    text_content: str | None = None
    text_length: int | None = None
    element_role: str | None = None
    element_name: str | None = None
    element_value: str | None = None


class Desk:
    """Collects one day's rows in time order. Times count from the start of the day's work."""

    def __init__(self, dice: Dice, layout: Layout, screen: Screen) -> None:
        self.dice = dice
        self.layout = layout
        self.now = 0
        self.screen = screen
        self.snapshots: list[SnapshotRow] = []
        self.inputs: list[InputRow] = []
        self._left_screen: Screen | None = None
        self._side_due: tuple[int, str] | None = None

    def use_side_monitor(self, in_use: bool) -> None:
        if not in_use:
            self._side_due = None
        elif self._side_due is None:
            self._side_due = (self.now + SECOND, "visual_change")

    def wait(self, duration: int) -> None:
        """Let time pass while the side monitor records. Like the main one, it names the focused app."""
        end = self.now + duration
        # Stopping short of the end keeps the next input nearest to a snapshot of its own screen.
        while self._side_due and (time := max(self._side_due[0], self.now + 1)) < end - SECOND // 4:
            self.snapshots.append(SnapshotRow(time, SIDE_MONITOR, self.screen, self._side_due[1]))
            if self.dice.chance(_SIDE_IDLE_CHANCE):
                self._side_due = (time + self.dice.seconds(*HEARTBEAT_SECONDS), "idle")
            else:
                self._side_due = (time + self.dice.seconds(2, 12), "visual_change")
        self.now = end

    def go_dark(self, duration: int) -> None:
        """Let time pass with nothing recorded."""
        self.now += duration

    def snapshot(self, trigger: str) -> None:
        self.now += self.dice.seconds(0.08, 0.2)
        self.snapshots.append(SnapshotRow(self.now, MAIN_MONITOR, self.screen, trigger))

    def show(self, screen: Screen) -> str:
        """Bring a screen to the front; returns the trigger of the snapshot that this causes."""
        before, self.screen = self.screen, screen
        if screen.app == before.app:
            return "visual_change"
        self._left_screen = before
        self.inputs.append(InputRow(self.now, screen, "app_switch"))
        return "app_switch"

    def _tag(self) -> Screen:
        """The recorder sometimes tags the first input after a switch with the app that was left."""
        left, self._left_screen = self._left_screen, None
        return left if left and self.dice.chance(_STALE_TAG_CHANCE) else self.screen

    def click(self, point: Point, role: str | None = None, name: str | None = None) -> None:
        self.inputs.append(InputRow(self.now, self._tag(), "click", *point, 1, 0, None, None, role, name))

    def click_named_later(self, point: Point, role: str, name: str | None, value: str | None = None) -> None:
        """A bare click, then the row that carries its element, which sometimes has no app."""
        self.click(point)
        self.now += self.dice.seconds(0.01, 0.05)
        tag = self.screen if self.dice.chance(0.7) else None
        self.inputs.append(InputRow(self.now, tag, "click", *point, 0, 0, None, None, role, name, value))

    def type(self, text: str) -> None:
        self.inputs.append(InputRow(self.now, self._tag(), "text", text_content=text, text_length=len(text)))

    def press_key(self) -> None:
        self.inputs.append(InputRow(self.now, self._tag(), "key", modifiers=self.dice.pick((0, 0, 1, 8))))

    def clipboard(self, operation: int, text: str) -> None:
        self.inputs.append(InputRow(self.now, self._tag(), "clipboard", None, None, None, operation, text, len(text)))

    def scroll(self) -> None:
        self.inputs.append(InputRow(self.now, self._tag(), "scroll", *self.layout.on_element(self.dice)))
