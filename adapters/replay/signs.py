"""Reading from a page its signs of success and failure."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import msgspec
from playwright.sync_api import ElementHandle, Error, Frame

from .grounding import await_answer
from .outcomes import Signs

# What a field is known by when its form comes back in a new document, and the value that it holds.
Field = tuple[str, str]

_SIGNATURE = """each => [
  each.localName, each.name || each.labels?.[0]?.innerText || each.ariaLabel || each.placeholder || each.id,
].join()"""
_FIELD = f"each => each.checkVisibility() && [({_SIGNATURE})(each), each.value ?? each.innerText]"
_SCRIPT = Path(__file__).with_name("signs.js").read_text("utf-8")
_SIGNS = f"fields => (\n{_SCRIPT})({{fields, signatureOf: {_SIGNATURE}}})"


def fields_of(elements: Sequence[ElementHandle]) -> list[Field]:
    """Those that are still on the page."""
    fields: list[Field] = []
    for element in elements:
        with suppress(Error):
            if field := element.evaluate(_FIELD):
                fields.append((field[0], field[1]))
    return fields


def read_signs(frame: Frame, fields: Sequence[Field] = ()) -> Signs:
    """Those of a frame and of the page around it. A page that is on its way out counts as not loaded."""
    main = frame.page.main_frame
    with suppress(Error):
        await_answer(main)
        signs = _read(main, fields if frame is main else ())
        if frame is not main and not frame.is_detached():
            inner = _read(frame, fields)
            inner.title, inner.dialogs = signs.title, inner.dialogs + signs.dialogs
            inner.messages += signs.messages
            inner.rows += signs.rows
            inner.text += f" {signs.text}"
            signs = inner
        signs.url = main.url
        return signs
    return Signs()


def _read(frame: Frame, fields: Sequence[Field]) -> Signs:
    return msgspec.convert(frame.evaluate(_SIGNS, [list(each) for each in fields]), Signs)
