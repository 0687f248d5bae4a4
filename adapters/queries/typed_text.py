"""Typed text, for an operator who has opted in: read from the capture on demand, and never kept."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import msgspec

from ...events.errors import DayfoldError
from ...events.model import Action
from ...events.text import clip
from ..system.text_files import read_text
from .reader import ActivityReader

Layout = str | Mapping[str, str] | None

MAX_TEXT = 2000
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
# What a US QWERTY decoder reports for each key, and what that key really types.
_BUILT_IN = {
    "qwerty": ("", ""),
    "azerty": (
        "qwazQWAZ;:mM,<.>/?1234567890!@#$%^&*()-_'\"]}[{\\|",
        "azqwAZQWmM,?;.:/!§&é\"'(-è_çà1234567890)°ù%$£^¨*µ",
    ),
    "qwertz": ("yzYZ;:'\"[{]}-_/?<>@#^&*()\\|", "zyZYöÖäÄüÜ+*ß?-_;:\"§&/()=#'"),
}


def keyboard_map(layout: Layout) -> dict[int, str]:
    """A built-in map by name, one given, or one from a JSON or TOML file. It is never guessed."""
    if not layout:
        return {}
    if isinstance(layout, str) and layout.lower() in _BUILT_IN:
        return dict(zip(map(ord, _BUILT_IN[layout.lower()][0]), _BUILT_IN[layout.lower()][1], strict=True))
    try:
        if isinstance(layout, str):
            if not Path(layout).expanduser().is_file():
                raise DayfoldError(f"unknown layout {layout[:80]!r}; use azerty, qwertz, or the path of a map file")
            text = read_text(Path(layout), "keyboard map", 100_000)
            layout = msgspec.json.decode(text) if text.lstrip().startswith("{") else msgspec.toml.decode(text)
        return {ord(key): value for key, value in msgspec.convert(layout, dict[str, str]).items()}
    except (msgspec.DecodeError, TypeError) as error:
        raise DayfoldError('bad keyboard map; map single characters to text, such as {"q": "a"}') from error


def typed_texts(reader: ActivityReader, actions: Sequence[Action], layout: Layout) -> dict[Action, str]:
    """The keyboard map repairs typing only: the clipboard holds real characters."""
    table = keyboard_map(layout or reader.config.file.layout)
    return {
        action: clip(_CONTROLS.sub("", text.translate(table) if action.op == "text" else text), MAX_TEXT)
        for action, text in reader.texts(actions).items()
    }
