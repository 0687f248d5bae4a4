"""Telling elements of one name apart by what surrounds them."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from msgspec import Struct

from ...projections.routines.plans.plan import CELL_BAR, Context
from .addresses import fits
from .names import is_alike, is_same, normal

T = TypeVar("T")


class Surroundings(Struct):
    """What `surroundings.js` saw around one element."""

    row: list[str] = []
    groups: list[str] = []
    dialogs: list[str] = []
    link: str = ""
    beside: list[str] = []
    holds: list[str] = []
    focused: bool = False


def narrow(candidates: Sequence[tuple[T, Surroundings]], wanted: Context, *, named: bool, leads_to: str) -> list[T]:
    """The candidates that fit the context.

    A row and a link must always fit, since the one "Delete" that is left may be another row's. Browsers disagree on
    the rest, so it only decides between several, unless it is all that finds an element without a name.
    `leads_to` is the page of the next step, which is where a link of a plan without context must have led.
    """
    left = list(candidates)

    def holding(text: str, texts: Callable[[Surroundings], list[str]]) -> list[tuple[T, Surroundings]]:
        text = normal(text)
        exact = [each for each in left if any(is_same(text, shown) for shown in texts(each[1]))]
        return exact or [each for each in left if any(is_alike(text, shown) for shown in texts(each[1]))]

    if wanted.row:
        # Several cells can be given where no one tells the row from the others.
        for cell in [wanted.row] if holding(wanted.row, _row) else wanted.row.split(CELL_BAR):
            left = holding(cell, _row)
    if wanted.holds:
        left = holding(wanted.holds, lambda around: around.holds)
    if wanted.link:
        left = [each for each in left if fits(each[1].link, wanted.link) or (named and not each[1].link)]
    if wanted.focused:
        left = [each for each in left if each[1].focused]
    is_found = named or bool(wanted.row or wanted.link or wanted.focused or wanted.holds)
    for text, texts in (
        (wanted.beside, _beside),
        (wanted.group, _groups),
        (wanted.dialog, _dialogs),
    ):
        if text:
            left, is_found = holding(text, texts) or (left if is_found else []), True
    if len(left) > 1 and leads_to:
        left = [each for each in left if fits(each[1].link, leads_to)] or left
    return [element for element, _ in left]


def _row(around: Surroundings) -> list[str]:
    return around.row


def _beside(around: Surroundings) -> list[str]:
    return around.beside


def _groups(around: Surroundings) -> list[str]:
    return around.groups


def _dialogs(around: Surroundings) -> list[str]:
    return around.dialogs
