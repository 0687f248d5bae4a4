"""Randomness that is the same everywhere."""

from collections.abc import Sequence
from random import Random
from typing import TypeVar

from ...events.time import SECOND

T = TypeVar("T")


class Dice:
    """Draws made from `Random.random` and arithmetic alone.

    Python promises a stable sequence for no other method, and `log` and `exp` differ between platforms.
    """

    def __init__(self, *key: object) -> None:
        self.unit = Random("/".join(map(str, key))).random

    def chance(self, probability: float) -> bool:
        return self.unit() < probability

    def between(self, low: int, high: int) -> int:
        """Both ends included."""
        return low + int(self.unit() * (high - low + 1))

    def seconds(self, low: float, high: float) -> int:
        """A duration, in microseconds."""
        return int((low + self.unit() * (high - low)) * SECOND)

    def pick(self, options: Sequence[T]) -> T:
        return options[int(self.unit() * len(options))]

    def favour_first(self, options: Sequence[T]) -> T:
        draw = self.unit()
        return options[int(draw * draw * len(options))]

    def sample(self, options: Sequence[T], count: int) -> list[T]:
        left = list(options)
        return [left.pop(int(self.unit() * len(left))) for _ in range(count)]
