"""What the recorded runs show beyond a routine's steps: the keys between them, and the page that follows each."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import takewhile
from typing import TypeVar

from ....events.model import Action
from ....events.time import SECOND
from ..mining.moves import by_machine

T = TypeVar("T", bound=Hashable)

_DOUBLE_CLICK = 0.45 * SECOND
# What a person next does on a site tells where a step led, if it comes this soon.
_SOON, _MOST_ACTIONS = 600 * SECOND, 200


def agreed(values: Iterable[T], share: float = 0.75) -> T | None:
    """The value that at least this share of the runs have."""
    counts = Counter(values)
    return next((value for value, count in counts.most_common(1) if count >= share * counts.total()), None)


class History:
    def __init__(self, actions: Iterable[Action]) -> None:
        streams = [sorted(own, key=lambda each: (each.time, each.id)) for own in by_machine(dict.fromkeys(actions))]
        self._places = {action: (own, index) for own in streams for index, action in enumerate(own)}

    def after(self, action: Action) -> Iterator[Action]:
        own, index = self._places[action]
        return takewhile(lambda each: each.time - action.time < _SOON, own[index + 1 : index + 1 + _MOST_ACTIONS])

    def is_double_click(self, action: Action) -> bool:
        second = next(self.after(action), None)
        if second is None or (action.op, action.role, action.label) != ("click", second.role, second.label):
            return False
        return second.op == "click" and second.time - action.time <= _DOUBLE_CLICK

    def outcome_of(self, action: Action) -> Action | None:
        """The next action on the same site. No page is left without one, so its view is where `action` led."""
        place = action.view.app, action.view.site
        return next(
            (
                each
                for each in self.after(action)
                if (each.view.app, each.view.site) == place
                and each.view.url
                and each.time - action.time > _DOUBLE_CLICK / 3
                and not 0 < each.snapshot_time <= action.time
            ),
            None,
        )


def last_input(actions: Sequence[Action]) -> Action:
    """The last of a step's actions that worked its control, and was not a key pressed after that."""

    def works(action: Action) -> bool:
        return action.op != "key" or (bool(action.role) and action.key.startswith(("Space", "Arrow")))

    return next((each for each in reversed(actions) if works(each)), actions[0])
