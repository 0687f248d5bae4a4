"""Choosing from a list that the page draws itself: a combobox with suggestions, or a drop-down made of scripts."""

import time
from collections.abc import Callable
from contextlib import suppress

from playwright.sync_api import Error

from . import controls
from .grounding import Finder, Found
from .names import loose, normal
from .stops import Stop
from .tabs import Tabs

# A list gets this long to show the option unasked, before the value is typed to search for it.
_OPENING_S = 0.5
_CLICK_MS = 2000
# Widgets show their choice in the control, or in a box that lies a few levels above it.
_AROUND = "element => lineage(element).slice(0, 4).at(-1)"
_SHOWN = "box => [box.innerText, ...[...box.querySelectorAll('input')].map(each => each.value)].join(' ')"


def choose(tabs: Tabs, found: Found, value: str, permit: Callable[[Found], None]) -> None:
    """Opens the list, searches it if need be, and clicks the one option of that name. `permit` may refuse it."""
    finder, name = tabs.finder(found.frame.page), normal(value)
    box = found.own.get(_AROUND)
    # Text that was there before the list opened is no suggestion.
    plain = {each.node_id for each in finder.find(name, "")}
    found.face.click()
    opened, searched, count = time.monotonic(), False, 0

    def pick() -> bool:
        nonlocal searched, count
        # A list is drawn anew when the answer to a search comes in.
        with suppress(Error):
            options = _options(finder, name, plain)
            if (count := len(options)) == 1:
                permit(options[0])
                options[0].face.click(timeout=_CLICK_MS)
                return True
        if not searched and time.monotonic() - opened > _OPENING_S and (field := finder.focused()).takes_text:
            field.element.fill("")
            field.frame.page.keyboard.type(name)
            searched = True
        return False

    if not tabs.wait(pick):
        raise Stop("bad_value", f"{count} options of the list have the slot's value")

    def is_shown() -> bool:
        # The choice may have led to another page.
        with suppress(Error):
            return loose(name) in loose(box.ask(_SHOWN)) or not box.ask("box => box.isConnected")
        return True

    if not tabs.wait(is_shown):
        raise Stop("value_mismatch", "the control does not show the option that was chosen")


def _options(finder: Finder, name: str, plain: set[int]) -> list[Found]:
    def drawn(found: list[Found]) -> list[Found]:
        return [each for each in found if controls.describe(each).kind != "option"]

    # Some widgets give their suggestions no role.
    options = drawn(finder.find(name, "option"))
    return options or [each for each in drawn(finder.find(name, "")) if _is_in_list(each, plain)]


def _is_in_list(found: Found, plain: set[int]) -> bool:
    in_item = "element => !!element.closest('li, [role=listbox], [role=menu], [class*=menu], [class*=suggest]')"
    return found.node_id not in plain and not found.takes_text and found.own.ask(in_item)
