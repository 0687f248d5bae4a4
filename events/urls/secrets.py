"""Recognising secrets by their shape: e-mail addresses, keys and random-looking tokens."""

import re
from urllib.parse import unquote

from .lazy_regex import regex

MASK = "***"
_MAX_DECODINGS = 4
_MIN_TOKEN = 16

# Each pattern starts only at the beginning of a run, which keeps the search linear.
_EMAIL = regex(
    r"(?<![^\s@/<>\"(),;=])[^\s@/<>\"(),;=]++@(?![0-9]x\.|[0-9]+\.[0-9])[\w-]++(?:\.[\w-]++)+"
    r"|(?<![^\s@/])[^\s@/:]++:[^\s@/]++@[\w-]+"
)
_ASSIGNED = regex(
    r"(pass(?:word|wd|code)?|pwd|token|secret|key|sig(?:nature)?|code|session(?:id)?|auth|otp)=[^\s&;]+", re.I
)
_KEY = regex(
    r"(?<![A-Za-z0-9])(?:eyJ[\w-]{8,}(?:\.[\w-]*){0,4}"
    r"|(?:[sr]k_(?:live|test)_|sk-(?:proj|ant)-|gh[pousr]_|github_pat_|glpat-|xox[a-z]-|AKIA|AIza)[\w-]{10,})"
    r"|[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}"
)
_RUN = regex(rf"[A-Za-z0-9_+/=-]{{{_MIN_TOKEN},}}")
_LONG_WORD = regex(rf"[A-Za-z0-9]{{{_MIN_TOKEN},}}")
_LEADING_WORDS = regex(r"(?:(?:[A-Z]?[a-z]{1,15}|[A-Z]{1,5}|[0-9]{1,4})[-_+/=]+)*")
_PIECE = regex(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[0-9]+")
_WORD = regex(r"[A-Za-z0-9]+")
_HEX = regex(r"[0-9a-f]+|[0-9A-F]+")
_SYLLABIC = regex(r"(?=[A-Za-z][a-z]{2})(?=[A-Za-z][a-z]{0,3}?(?<=[aeiouyAEIOUY]))[A-Za-z][a-z]+")
_DIGITS_THEN_LETTER = regex(r"[0-9][A-Za-z]")
_UNPRONOUNCEABLE = regex(r"[b-df-hj-np-tv-xz]{7}", re.I)


def decode_fully(text: str) -> str:
    """Undo every layer of percent-encoding; text buried under too many is masked."""
    for _ in range(_MAX_DECODINGS):
        decoded = unquote(text)
        if decoded == text:
            return text
        text = decoded
    return MASK


def mask_secrets(text: str) -> str:
    """Decoded text with each e-mail address, key and token replaced by the mask."""
    if "@" in text:
        text = _EMAIL.sub(MASK, text)
    if "=" in text:
        text = _ASSIGNED.sub(rf"\1={MASK}", text)
    if len(text) >= _MIN_TOKEN:
        text = _RUN.sub(_mask_run, _KEY.sub(MASK, text))
    return text


def _mask_run(found: re.Match[str]) -> str:
    run = found[0]
    # A slug keeps its words and loses the token at its end.
    lead = _LEADING_WORDS.match(run)
    start = lead.end() if lead else 0
    rest = run[start:]
    if len(rest) >= _MIN_TOKEN and not _is_slug(rest) and _is_random(rest):
        return run[:start] + MASK
    if start and not run.islower() and not _is_slug(run) and _is_random(run):
        return MASK
    return _LONG_WORD.sub(lambda word: MASK if _is_random(word[0]) else word[0], run)


def _is_slug(run: str) -> bool:
    """Short words, one of them readable, as in a product's name and model number."""
    words = _WORD.findall(run)
    return len(words) >= 3 and len(run) < 9 * len(words) and any(map(_SYLLABIC.fullmatch, words))


def _is_random(run: str) -> bool:
    """Whether letters and digits alternate the way generated text does and names do not."""
    if run.isdigit():
        return len(run) > 20
    if _HEX.fullmatch(run):
        return True
    seams = len(_PIECE.findall(run)) - len(_WORD.findall(run))
    if seams < 3 or seams * 7 < len(run):
        return run.isalnum() and _UNPRONOUNCEABLE.search(run) is not None
    if run.isalnum() and len(_DIGITS_THEN_LETTER.findall(run)) >= 3:
        return True
    readable = sum(len(piece) for piece in _PIECE.findall(run) if _SYLLABIC.match(piece))
    return readable < (0.6 if run.isalnum() else 0.45) * len(run)
