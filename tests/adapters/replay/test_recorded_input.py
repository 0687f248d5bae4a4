"""What the recorder keeps of keys and of a control's context."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dayfold.adapters.recorder.echoes import Echoes
from dayfold.adapters.recorder.keys import ALT, ALT_GR, CONTROL, NUM_LOCK, SHIFT, SUPER, name_of
from dayfold.projections.recognise.element_context import (
    MAX_CONTEXT,
    NAMELESS,
    NO_CONTEXT,
    ElementContext,
    decode_context,
    encode_context,
)

S, KEYPAD_4 = [0x73, 0x53], [0xFF96, 0xFFB4]


@pytest.mark.parametrize(
    ("keysyms", "state", "name"),
    [
        ([0xFF0D], 0, "Enter"),
        ([0xFF8D], NUM_LOCK, "Enter"),
        ([0xFF09, 0xFE20], SHIFT, "Shift+Tab"),
        ([0x20], 0, "Space"),
        (KEYPAD_4, 0, "ArrowLeft"),
        (KEYPAD_4, NUM_LOCK, ""),
        (S, CONTROL | SHIFT, "Ctrl+Shift+S"),
        ([0x6D9, 0x6F9, *S], CONTROL, "Ctrl+S"),
        ([0x76, 0x56], CONTROL, ""),
        ([*S, 0, 0, 0xDF], ALT_GR | ALT, ""),
    ],
)
def test_control_keys_and_shortcuts_are_named(keysyms, state, name):
    assert name_of(keysyms, state) == name


@given(st.lists(st.integers(0x21, 0x20FF), min_size=1, max_size=6), st.integers(0, 0x3FFF))
def test_a_key_that_types_is_never_named(keysyms, state):
    assert name_of(keysyms, state & ~(CONTROL | ALT | SUPER)) == ""


def typed(text, field="Title"):
    echoes = Echoes()
    for character in text:
        echoes.erase() if character == "\b" else echoes.type(character)
    echoes.name_field(field)
    echoes.leave_field()
    return echoes


@pytest.mark.parametrize(
    ("row", "kept"),
    [
        ("Water ferns", ElementContext(row=NAMELESS, row_from="Title", cells=(NAMELESS, "due"))),
        ("Task 7: water ferns (new)", ElementContext(row=NAMELESS, cells=(NAMELESS, "due"))),
        ("Water bill", ElementContext(row="Water bill", cells=("Water bill", "due"))),
    ],
)
def test_a_row_that_repeats_typing_is_withheld(row, kept):
    assert typed("water ferm\bns").withheld(ElementContext(row=row), (row, "due")) == kept


def test_no_part_of_a_context_repeats_typing():
    said = dict.fromkeys(("row", "group", "dialog", "beside", "field", "option"), "meet at the mill")
    kept = typed("Dear Kim, let us meet at the mill on Sunday").withheld(ElementContext(**said), ())
    assert "mill" not in encode_context(kept)


def test_a_context_is_bounded_and_any_string_can_be_read():
    long = ElementContext(row="Ada", **dict.fromkeys(("group", "dialog", "link", "option", "field"), '"' * 120))
    assert len(encode_context(long)) <= MAX_CONTEXT
    assert decode_context(encode_context(long)).row == "Ada"
    assert {decode_context(text) for text in ("", "[", '{"row": 1}', "[" * 5000)} == {NO_CONTEXT}
