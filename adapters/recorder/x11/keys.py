"""What a key press means. Which key it was is never written."""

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
    if held & ~SHIFT == CONTROL:
        # Under a layout of another script, shortcuts follow the Latin one.
        latin = next((chr(each).lower() for each in (plain, row[0], row[2]) if 0 < each < 0x80), "")
        if latin in ("c", "x", "v"):
            return Stroke("clipboard", latin)
    character = _character(keysym)
    if held & ~SHIFT or not character:
        return Stroke("key")
    if state & CAPS_LOCK:
        character = character.lower() if held else character.upper()
    elif held and plain == shifted:
        character = character.upper()
    return Stroke("text", character)
