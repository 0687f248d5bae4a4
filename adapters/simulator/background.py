"""Ordinary work: visits to apps and sites, with input that follows no pattern."""

import itertools
from collections.abc import Iterable

from . import vocabulary
from .desk import COPY, CUT, HEARTBEAT_SECONDS, PASTE, Desk
from .layout import ROLES
from .places import Place, Places

# Ranges of snapshots per visit, all equally likely. A visit of one snapshot is a transit.
_VISIT_LENGTHS = ((1, 1),) * 7 + ((2, 4),) * 5 + ((4, 9),) * 4 + ((7, 16),) * 3 + ((12, 36),)
_LONG_VISIT = 6
_DEEP_WORK_CHANCE, _DEEP_WORK_LENGTH = 0.008, (60, 140)
# Ranges of seconds between snapshots while the person is active, all equally likely.
_PAUSES = ((1, 3),) * 2 + ((3, 6.5),) * 5 + ((6.5, 10),) * 2 + ((10, 20),)
_IDLE_CHANCE = 0.23
_STALL_CHANCE = 0.003
_FLICKER_CHANCE = 0.02
_NAVIGATION_CHANCE = 0.4


def stray_click(desk: Desk) -> None:
    dice = desk.dice
    desk.click(desk.layout.on_element(dice), dice.pick(ROLES), vocabulary.label(dice))


class Background:
    def __init__(self, desk: Desk, places: Places) -> None:
        self._desk = desk
        self._dice = desk.dice
        self._places = places
        self._place: Place | None = None

    def visit(self, deadline: int) -> None:
        """Go somewhere else and stay a while, but not past the deadline."""
        dice = self._dice
        lengths = _DEEP_WORK_LENGTH if dice.chance(_DEEP_WORK_CHANCE) else dice.pick(_VISIT_LENGTHS)
        snapshots = dice.between(*lengths)
        self._stay(self._places.other_than(self._place, long=snapshots >= _LONG_VISIT), range(snapshots - 1), deadline)

    def meet(self, deadline: int) -> None:
        """Sit in the day's meeting until the deadline, with a glance elsewhere now and then."""
        self._stay(self._places.meeting, itertools.count(), deadline)

    def _stay(self, place: Place, turns: Iterable[int], deadline: int) -> None:
        desk, dice = self._desk, self._dice
        self._place = place
        self._arrive(place)
        for _ in turns:
            if desk.now >= deadline:
                return
            if dice.chance(_STALL_CHANCE):
                desk.go_dark(dice.seconds(91, 280))
                desk.snapshot("visual_change")
            elif dice.chance(_IDLE_CHANCE):
                desk.wait(dice.seconds(*HEARTBEAT_SECONDS))
                desk.snapshot("idle")
            elif dice.chance(_FLICKER_CHANCE):
                self._flicker(place)
            else:
                self._act(place)

    def _pause(self) -> int:
        return self._dice.seconds(*self._dice.pick(_PAUSES))

    def _arrive(self, place: Place) -> None:
        self._desk.wait(self._pause())
        self._desk.snapshot(self._desk.show(place.screen(self._dice)))

    def _flicker(self, place: Place) -> None:
        desk, screen = self._desk, self._desk.screen
        self._arrive(self._places.other_than(place))
        if self._dice.chance(0.5):
            self._burst(self._dice.seconds(1, 12))
            desk.snapshot("click")
        desk.wait(self._dice.seconds(1, 6))
        desk.snapshot(desk.show(screen))

    def _act(self, place: Place) -> None:
        trigger = self._burst(self._pause())
        if trigger == "click" and self._dice.chance(_NAVIGATION_CHANCE):
            self._desk.show(place.screen(self._dice))
        self._desk.snapshot(trigger)

    def _burst(self, duration: int) -> str:
        """Spread a few inputs over the duration; returns the trigger that the last one sets off."""
        count = self._dice.between(1, 4) + self._dice.chance(0.68)
        trigger = ""
        for _ in range(count):
            self._desk.wait(duration // count)
            trigger = self._input()
        return trigger

    def _input(self) -> str:
        desk, dice = self._desk, self._dice
        draw = dice.unit()
        if draw < 0.38:
            self._click()
            return "click"
        if draw < 0.58:
            desk.type(vocabulary.sentence(dice))
            return "typing_pause"
        if draw < 0.76:
            desk.press_key()
            return "typing_pause"
        if draw < 0.97:
            desk.scroll()
            return "scroll_stop"
        desk.clipboard(dice.pick((COPY, COPY, COPY, CUT, PASTE, PASTE, PASTE)), vocabulary.sentence(dice))
        return "clipboard"

    def _click(self) -> None:
        desk, dice, layout = self._desk, self._dice, self._desk.layout
        draw = dice.unit()
        if draw < 0.42:
            stray_click(desk)
        elif draw < 0.57:
            desk.click_named_later(layout.on_element(dice), dice.pick(ROLES), vocabulary.label(dice))
        elif draw < 0.60:
            desk.click_named_later(layout.on_element(dice), "AXTextField", None, vocabulary.sentence(dice))
        elif draw < 0.84:
            desk.click(layout.on_element(dice))
        elif draw < 0.93:
            desk.click(layout.beside_element(dice))
        else:
            desk.click(layout.on_nothing(dice))
