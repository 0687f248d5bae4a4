"""What a key press means, given in X11's terms. Only control keys and shortcuts are named, never a character."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

SHIFT, CAPS_LOCK, CONTROL, ALT, NUM_LOCK, SUPER, ALT_GR = 1, 2, 4, 8, 16, 64, 128
_SECOND_LAYOUT = 1 << 13
_INSERT, _DELETE = 0xFF63, 0xFFFF
_EURO, _KEYPAD, _UNICODE = 0x20AC, 0xFF80, 0x01000000
# Shift to Hyper, the level and layout switches, Num Lock, Compose, and dead keys, which wait for their letter.
_SILENT = frozenset([*range(0xFFE1, 0xFFEF), *range(0xFE01, 0xFE14), 0xFF7E, 0xFF7F, 0xFF20, *range(0xFE50, 0xFE94)])
# Older keysyms are a script's number, then the byte of its 8-bit character set.
_CHARSETS = {
    1: "iso8859-2",
    2: "iso8859-3",
    3: "iso8859-4",
    5: "iso8859-6",
    6: "koi8-u",
    12: "iso8859-8",
    13: "tis-620",
}
_NAMES = {
    0x20: "Space",
    0xFF08: "Backspace",
    0xFF1B: "Escape",
    **dict.fromkeys((0xFF09, 0xFF89, 0xFE20), "Tab"),
    **dict.fromkeys((0xFF0D, 0xFF8D), "Enter"),
    **dict.fromkeys((_DELETE, 0xFF9F), "Delete"),
    # The block of Home and the arrows, and its twin on the keypad.
    **{
        first + index: name
        for first in (0xFF50, 0xFF95)
        for index, name in enumerate("Home ArrowLeft ArrowUp ArrowRight ArrowDown PageUp PageDown End".split())  # noqa: SIM905
    },
    **{0xFFBE + index: f"F{index + 1}" for index in range(12)},
}
_MODIFIERS = {CONTROL: "Ctrl+", ALT: "Alt+", SUPER: "Meta+", SHIFT: "Shift+"}


class Stroke(NamedTuple):
    kind: Literal["text", "key", "clipboard"]
    # The character, where it is known; for the clipboard, c, x or v.
    character: str = ""


def _character(keysym: int) -> str:
    if keysym < 0x100:
        return chr(keysym)
    if _UNICODE <= keysym <= _UNICODE + 0x10FFFF:
        return chr(keysym - _UNICODE)
    if keysym == _EURO:
        return "\u20ac"
    if 0xFFAA <= keysym <= 0xFFB9:
        return chr(keysym - _KEYPAD)
    if charset := _CHARSETS.get(keysym >> 8):
        return bytes([keysym & 0xFF]).decode(charset, "replace")
    return "\ufffd" if keysym < 0x2100 else ""


def _latin(*keysyms: int) -> str:
    """Under a layout of another script, shortcuts follow the Latin one."""
    return next((chr(each).lower() for each in keysyms if 0 < each < 0x80), "")


def name_of(keysyms: Sequence[int], state: int) -> str:
    """Such as Enter, Shift+Tab or Ctrl+S. Empty for a key that types, but for Space, which may also press a button."""
    row = [*keysyms, *[0] * 3]
    held = "".join(name for mask, name in _MODIFIERS.items() if state & mask)
    if state & ALT_GR or (stroke_of(keysyms, state) or Stroke("text")).character.strip():
        return ""
    if name := _NAMES.get(row[0]):
        return held + name
    letter = _latin(row[2] if state & _SECOND_LAYOUT else 0, row[0], row[2]).upper()
    return held + letter if state & (CONTROL | ALT | SUPER) and letter.isalnum() else ""


def stroke_of(keysyms: Sequence[int], state: int) -> Stroke | None:
    """Takes the key's row of the core keymap and the modifier mask. None for a key that does nothing alone."""
    row = [*keysyms, *[0] * 6]
    first = 4 if state & ALT_GR and row[4] else 2 if state & _SECOND_LAYOUT and row[2] else 0
    plain, shifted = row[first], row[first + 1] or row[first]
    on_keypad = _KEYPAD <= shifted <= 0xFFBD and bool(state & NUM_LOCK)
    keysym = shifted if bool(state & SHIFT) != on_keypad else plain
    if not keysym or plain in _SILENT or keysym in _SILENT:
        return None
    held = state & (SHIFT | CONTROL | ALT | SUPER)
    if letter := {(_INSERT, CONTROL): "c", (_DELETE, SHIFT): "x", (_INSERT, SHIFT): "v"}.get((plain, held)):
        return Stroke("clipboard", letter)
    if held & ~SHIFT == CONTROL and (latin := _latin(plain, row[0], row[2])) in ("c", "x", "v"):
        return Stroke("clipboard", latin)
    character = _character(keysym)
    if held & ~SHIFT or not character:
        return Stroke("key")
    if state & CAPS_LOCK:
        character = character.lower() if held else character.upper()
    elif held and plain == shifted:
        character = character.upper()
    return Stroke("text", character)
