from hypothesis import given
from hypothesis import strategies as st

from dayfold.events.text import clean, normalize


@given(st.text(st.characters(exclude_categories=())) | st.binary())
def test_cleaned_text_is_one_bounded_encodable_line(value):
    text = clean(value, 40)
    assert len(text.splitlines()) <= 1
    assert len(text) <= 40
    assert not any(ord(character) < 32 or 127 <= ord(character) < 160 for character in text)
    assert text.encode().decode() == text


def test_marks_go_and_joiners_stay():
    assert clean("\u200eWhatsApp\u202e") == "WhatsApp"
    assert clean("می\u200cخواهم") == "می\u200cخواهم"


def test_clipping_is_visible():
    assert clean("x" * 10_000_000, 10) == "xxxxxxxxx…"


def test_folding_ignores_case_width_and_accents_but_not_other_scripts_marks():
    assert normalize("Straße ＣＡＦÉ ΟΔΌΣ") == normalize("strasse cafe οδος")
    assert normalize("が") != normalize("か")
