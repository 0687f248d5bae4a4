"""What surrounds a control, as the one string that the recorder writes and the store keeps."""

import re
from functools import lru_cache

import msgspec
from msgspec import Struct
from msgspec.structs import replace

MAX_CONTEXT = 1000
# Stands for a control, a row or a dialog that is there, but has no name that may be kept.
NAMELESS = "…"

_TEXTS = ("link", "group", "dialog", "option", "field", "name_from", "row_from", "beside", "row")
# The name of a key within a sentence. JavaScript reads it too.
HINT = r"(?<=\s)(Enter|Return|Intro|Entrée|Eingabetaste|Esc|Escape|Tab)\b|\b(Ctrl|Cmd|Strg|Shift) ?\+|[⌘↵⏎]"


class ElementContext(Struct, frozen=True, omit_defaults=True):
    """It never holds typed text. Absent parts are empty."""

    # One text of the table row or list item that holds the control.
    row: str = ""
    # The name of the fieldset, radio group or table around it.
    group: str = ""
    dialog: str = ""
    # The URL template that a link leads to, with a question mark at its end if the address has a query.
    link: str = ""
    # The text next to a control that has no name, or whose name may be its value.
    beside: str = ""
    # For an option, the name of its list.
    field: str = ""
    # On the key that leaves a select: the option that it shows.
    option: str = ""
    # The state of a checkbox before the input.
    checked: bool | None = None
    # The name of the field whose typed text the row, or the control's name, repeats. That text is withheld.
    row_from: str = ""
    name_from: str = ""
    # The control is the browser's own, such as its address bar, and no part of the page.
    browser_ui: bool = False
    # The row's first texts, which tell whether two clicks were in the same one. Earlier captures have none.
    cells: tuple[str, ...] = ()


NO_CONTEXT = ElementContext()


def is_hint(text: str) -> bool:
    """Whether it tells which key to press, and so names no field."""
    return len(text.split()) > 2 and bool(re.search(HINT, text))


def encode_context(context: ElementContext) -> str:
    """Compact JSON, or "" for an empty context. Past the limit, the least useful parts are left out."""
    for name in ("cells", *_TEXTS):
        if len(text := msgspec.json.encode(context).decode()) <= MAX_CONTEXT:
            return "" if text == "{}" else text
        context = replace(context, **{name: getattr(NO_CONTEXT, name)})
    return ""


@lru_cache(4096)
def decode_context(text: str) -> ElementContext:
    """An empty context for any string that is not one."""
    try:
        return msgspec.json.decode(text, type=ElementContext) if text else NO_CONTEXT
    except (msgspec.DecodeError, RecursionError, UnicodeError):
        return NO_CONTEXT


def context_text(text: str) -> str:
    """The words of a context, one part to a line, for matching against exclusions."""
    context = decode_context(text)
    return "\n".join(filter(None, (*(getattr(context, name) for name in _TEXTS), *context.cells)))
