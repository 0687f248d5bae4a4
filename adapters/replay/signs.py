"""Reading from a page its signs of success and failure."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import msgspec
from playwright.sync_api import Error

from .grounding import Finder, await_answer
from .isolation import Remote, World
from .outcomes import Signs

# What a field is known by when its form comes back in a new document, and the value that it holds.
Field = tuple[str, str]

_SIGNATURE = """each => [
  each.localName, each.name || each.labels?.[0]?.innerText || each.ariaLabel || each.placeholder || each.id,
].join()"""
_FIELD = f"each => each.checkVisibility() && [({_SIGNATURE})(each), each.value ?? each.innerText]"
_SCRIPT = Path(__file__).with_name("signs.js").read_text("utf-8")
_SIGNS = f"fields => (\n{_SCRIPT})({{fields, signatureOf: {_SIGNATURE}}})"


def fields_of(elements: Sequence[Remote]) -> list[Field]:
    """Those that are still on the page."""
    fields: list[Field] = []
    for element in elements:
        with suppress(Error):
            if field := element.ask(_FIELD):
                fields.append((field[0], field[1]))
    return fields


def read_signs(finder: Finder, frame: World | None = None, fields: Sequence[Field] = ()) -> Signs:
    """Those of a page, and of one frame in it. A page that is on its way out counts as not loaded."""
    with suppress(Error):
        await_answer(finder.page.main_frame)
        is_inner = bool(frame and frame.parent_id)
        signs = msgspec.convert(finder.main.ask(_SIGNS, () if is_inner else fields), Signs)
        if frame and is_inner and (world := finder.worlds().get(frame.frame_id)):
            inner = msgspec.convert(world.ask(_SIGNS, fields), Signs)
            inner.title, inner.dialogs = signs.title, inner.dialogs + signs.dialogs
            inner.messages += signs.messages
            inner.rows += signs.rows
            inner.text += f" {signs.text}"
            signs = inner
        signs.url = finder.page.url
        return signs
    return Signs()
