"""Where elements lie on the screen, so that a click can be aimed at one, beside one or at none."""

from collections.abc import Iterator

from .dice import Dice
from .vocabulary import ADJECTIVES, VERBS

SCREEN_WIDTH, SCREEN_HEIGHT = 1728, 1117
ROLES = ("AXButton", "AXLink", "AXStaticText", "AXMenuItem", "AXLink", "AXCheckBox", "AXButton")

_COLUMNS, _COLUMN_PITCH, _ELEMENT_WIDTH = 5, 290, 200
_LEFT, _TOP, _GRID_HEIGHT, _TALLEST_ROW = 50, 60, 1020, 150
# More than the 40-point tolerance to the right of the last column.
_EMPTY_FROM = 1500

Point = tuple[int, int]
Slot = tuple[int, str, str, str, float, float, float, float]


class Layout:
    """A grid of slots. A tree of n elements fills the first n."""

    def __init__(self, tree_size: int) -> None:
        self.smallest = tree_size - tree_size // 2
        self.largest = tree_size + tree_size // 2
        # Whole points, as on a real screen.
        self._row_pitch = max(1, min(_TALLEST_ROW, _GRID_HEIGHT // (self.largest // _COLUMNS + 1)))
        self._element_height = max(1, min(32, self._row_pitch * 4 // 5))

    def _corner(self, slot: int) -> Point:
        row, column = divmod(slot, _COLUMNS)
        return _LEFT + column * _COLUMN_PITCH, _TOP + row * self._row_pitch

    def slots(self) -> Iterator[Slot]:
        """Position, source, role, the start of the text, and bounds as shares of the screen."""
        for slot in range(self.largest):
            left, top = self._corner(slot)
            source, role = ("ocr", "line") if slot % 10 == 9 else ("accessibility", ROLES[slot % len(ROLES)])
            adjective = ADJECTIVES[(slot * 7 + slot // len(VERBS)) % len(ADJECTIVES)]
            yield (
                slot,
                source,
                role,
                f"{VERBS[slot % len(VERBS)]} {adjective} ",
                left / SCREEN_WIDTH,
                top / SCREEN_HEIGHT,
                _ELEMENT_WIDTH / SCREEN_WIDTH,
                self._element_height / SCREEN_HEIGHT,
            )

    def _aim(self, dice: Dice, low: int, high: int) -> Point:
        # Only slots that every tree fills, since the click may be resolved against a neighbouring tree.
        left, top = self._corner(int(dice.unit() * self.smallest))
        return left + dice.between(low, high), round(top + self._element_height / 2)

    def on_element(self, dice: Dice) -> Point:
        return self._aim(dice, 5, _ELEMENT_WIDTH - 5)

    def beside_element(self, dice: Dice) -> Point:
        return self._aim(dice, _ELEMENT_WIDTH + 5, _ELEMENT_WIDTH + 35)

    def on_nothing(self, dice: Dice) -> Point:
        return dice.between(_EMPTY_FROM, SCREEN_WIDTH - 1), dice.between(0, SCREEN_HEIGHT - 1)
