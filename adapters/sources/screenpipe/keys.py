"""The names of control keys and shortcuts. A key that types a character never gets one."""

import re
from functools import lru_cache

_CTRL, _ALT, _COMMAND = 2, 4, 8
_MODIFIERS = (("Ctrl", _CTRL), ("Alt", _ALT), ("Meta", _COMMAND), ("Shift", 1))
_NAME = re.compile(r"(?:(?:Ctrl|Alt|Meta|Shift)\+)*[A-Z][A-Za-z0-9]{1,15}|(?:Ctrl|Alt|Meta)\+(?:\w+\+)*[!-~]")
_CONTROLS = "Enter Tab Escape Space Backspace Delete Home End PageUp PageDown ArrowLeft ArrowUp ArrowRight ArrowDown"


def _table(controls: tuple[int, ...], functions: tuple[int, ...], runs: dict[int, str]) -> dict[int, str]:
    """`runs` gives letters and digits by the code of the first, with a space for any other key between them."""
    names = dict(zip(controls, _CONTROLS.split(), strict=True))
    names |= {code: f"F{number}" for number, code in enumerate(functions, 1)}
    return names | {code: key for first, run in runs.items() for code, key in enumerate(run, first) if key != " "}


# screenpipe writes each system's own code: a virtual key on macOS and Windows, an evdev code on Linux.
_CODES = {
    "macos": _table(
        (36, 48, 53, 49, 51, 117, 115, 119, 116, 121, 123, 126, 124, 125),
        (122, 120, 99, 118, 96, 97, 98, 100, 101, 109, 103, 111),
        {0: "ASDFHGZXCV BQWERYT123465 97 80 OU IP LJ K    NM"},
    ),
    "windows": _table(
        (13, 9, 27, 32, 8, 46, 36, 35, 33, 34, 37, 38, 39, 40),
        tuple(range(112, 124)),
        {48: "0123456789", 65: "ABCDEFGHIJKLMNOPQRSTUVWXYZ"},
    ),
    "linux": _table(
        (28, 15, 1, 57, 14, 111, 102, 107, 104, 109, 105, 103, 106, 108),
        (*range(59, 69), 87, 88),
        {2: "1234567890", 16: "QWERTYUIOP", 30: "ASDFGHJKL", 44: "ZXCVBNM"},
    ),
}


@lru_cache(1024)
def key_name(recorded: object) -> str:
    """From a name as the built-in recorder writes it, or from `system:code:modifiers`. Empty when unknown."""
    if not isinstance(recorded, str):
        return ""
    coded = re.fullmatch(r"([a-z]+):(\d{1,5}):(\d{1,5})", recorded)
    if not coded:
        return recorded if _NAME.fullmatch(recorded) else ""
    name, held = _CODES.get(coded[1], {}).get(int(coded[2]), ""), int(coded[3])
    # Ctrl with Alt is how Windows reports AltGr, which types a character.
    is_shortcut = held & (_CTRL | _COMMAND) and held & (_CTRL | _ALT | _COMMAND) != _CTRL | _ALT
    if not name or (len(name) == 1 and not is_shortcut):
        return ""
    return "+".join([*(modifier for modifier, bit in _MODIFIERS if held & bit), name])
