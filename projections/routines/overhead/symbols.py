"""The paper's steps: actions as sessions of symbols, at action and at URL granularity."""

from collections.abc import Callable, Iterable
from itertools import groupby
from typing import NamedTuple

from ....events.model import Action
from ..mining.addresses import template_of
from ..mining.moves import SESSION_GAP, by_machine
from ..mining.names import op_of, target_of


class Symbol(NamedTuple):
    op: str
    app: str
    role: str
    # Empty when it is no named target.
    target: str
    url_template: str
    # A generic name or a zone still tells steps apart.
    label: str = ""


class Corpus:
    """Sessions of symbols. Consecutive duplicates are one step."""

    def __init__(self) -> None:
        self.sessions: list[list[int]] = []
        # The day on which each session began.
        self.days: list[str] = []
        self._numbers = {Symbol("", "", "", "", ""): 0}

    def add(self, symbols: Iterable[Symbol], day: str) -> None:
        session: list[int] = []
        for symbol in symbols:
            number = self._numbers.setdefault(symbol, len(self._numbers))
            if not session or session[-1] != number:
                session.append(number)
        if session:
            self.sessions.append(session)
            self.days.append(day)

    def symbols(self) -> list[Symbol]:
        return list(self._numbers)

    def targets(self) -> list[int]:
        numbers = {"": 0}
        return [numbers.setdefault(symbol.target, len(numbers)) for symbol in self._numbers]


def corpora(actions: Iterable[Action], day_of: Callable[[Action], str]) -> dict[str, Corpus]:
    """By granularity. A lone key press is not a step."""
    found = {"action": Corpus(), "url": Corpus()}
    known: dict[object, Symbol] = {}
    for own in by_machine(each for each in actions if each.op != "key"):
        cuts = [index for index in range(1, len(own)) if own[index].time - own[index - 1].time > SESSION_GAP]
        for start, end in zip([0, *cuts], [*cuts, len(own)], strict=True):
            symbols = [_symbol(known, each) for each in own[start:end]]
            day = day_of(own[start])
            found["action"].add(symbols, day)
            pages = (each.url_template for each in symbols if each.url_template)
            found["url"].add((Symbol("open", "", "", page, page) for page, _ in groupby(pages)), day)
    return found


def _symbol(known: dict[object, Symbol], action: Action) -> Symbol:
    view = action.view
    key = (action.op, view.app, view.url, action.role, action.label, action.resolution)
    if (symbol := known.get(key)) is None:
        symbol = Symbol(op_of(action), view.app, action.role, target_of(action), template_of(view.url), action.label)
        known[key] = symbol
    return symbol
