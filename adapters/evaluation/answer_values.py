"""Reading one answer as people and models write it. Each reader gives None for what it cannot tell."""

import re
import unicodedata
from collections.abc import Sequence

from ...events.text import clean, normalize

_SMALL = """zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen
seventeen eighteen nineteen"""
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_WORDS = {word: value for value, word in enumerate(_SMALL.split())} | {
    word: 10 * value for value, word in enumerate(_TENS.split(), 2)
}
_NUMBER_WORDS = re.compile(rf"\b(?:({'|'.join(_TENS.split())})[ -](?=\w))?({'|'.join(_WORDS)})\b")
_NUMBER = r"(?:\d{1,3}(?:,\d{3})+(?!\d)(?:\.\d+)?|\d+(?:[.,]\d+)?(?:e[+-]?\d\d?)?|\.\d+)"
_ALONE = rf"(?<![\w.,:]){_NUMBER}(?![\w:]|[.,]\d)"
_UNIT = r"(?:hours?|hrs?|h|minutes?|mins?|m|seconds?|secs?|s)(?![a-z])"
_UNIT_MINUTES = {"h": 60, "m": 1, "s": 1 / 60}
_AMOUNT = re.compile(rf"(?<![a-z\d.,:])({_NUMBER})[ -]?(?:active )?({_UNIT})")
_FURTHER = re.compile(rf"\.?,? ?(?:and )?({_NUMBER})(?: ?({_UNIT})|(?= ?(?:$|[.,;)])))")
_RANGE = re.compile(rf"(?<![\w.,:])({_NUMBER}) ?(?:-|to|or|and) ?({_NUMBER})(?![\d:])")
_DATE = re.compile(r"\d{4}-\d\d-\d\dt?|\d\d?[/.]\d\d?[/.]\d{2,4}(?= \d)")
_HALF_DAY = r"(?: ?(?P<half>[ap])\.? ?m\b)"
_CLOCKS = (
    re.compile(rf"(?<![\d:.])(?P<hour>\d\d?)[:.h](?P<minute>\d\d)(?::\d\d(?:[.,]\d+)?)?(?!\d){_HALF_DAY}?"),
    re.compile(rf"(?<![\d:.])(?P<hour>\d\d?)(?P<minute>\d\d)?{_HALF_DAY}"),
    re.compile(r"^\D*(?P<hour>\d\d?)(?P<minute>\d\d)?(?P<half>)\D*$"),
)
UNSURE = re.compile(
    r"^(?:n/a|no (?:idea|answer|way|clue)\b|(?:yes|no) ?(?:/|or|and) ?(?:yes|no)\b)"
    r"|\b(?:unknown|unclear|unsure|maybe|not sure|(?:do not|don't) know|not enough|cannot|can't|unable)\b"
)
MAKERS = frozenset(("microsoft", "windows", "google", "apple", "adobe", "mozilla", "app", "the"))
_YES, _NO = r"yes|y|yep|yeah|true|correct|wahr|vrai|1$", r"no|n|nope|false|incorrect|never|falsch|faux|0$"


def plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", clean(text, 2000).replace("\u00bd", ".5"))
    text = re.sub("[\u2010-\u2015\u2212]", "-", normalize(text)).replace("\u2019", "'")
    text = re.sub(r"```\w*\s|[*`\"\u201c\u201d]", "", text).strip(" _'")
    return re.sub(r"^(?:(?:the |my |final )*answer(?: is)?|a(?=:))[: ]+", "", text)


def _number(text: str) -> float:
    grouped = re.fullmatch(r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?", text)
    return float(text.replace(",", "") if grouped or text.count(",") + text.count(".") > 1 else text.replace(",", "."))


def _in_digits(text: str) -> str:
    text = _NUMBER_WORDS.sub(lambda found: str(_WORDS.get(found[1], 0) + _WORDS[found[2]]), plain(text))
    text = re.sub(r"\b(\d|a) hundred(?: and)?(?: (\d\d?)\b)?", _hundreds, text)
    text = re.sub(r"(?<!and a )\bhalf (?:an )?hour", "30 min", _DATE.sub(" ", text))
    text = re.sub(r"\ban? (?=hour|minute)", "1 ", text)
    return re.sub(r"(\d+)( hours?)? and a half", r"\1.5\2", text)


def _hundreds(found: re.Match[str]) -> str:
    return str(100 * int(found[1].replace("a", "1")) + int(found[2] or 0))


def _without_range(text: str) -> str | None:
    """A narrow range stands for its middle. A wide one is no answer."""
    found = _RANGE.search(text)
    if not found or re.search(r"\d", text[: found.start()]):
        return text
    low, high = _number(found[1]), _number(found[2])
    if not low <= high <= 2 * low:
        return None
    return f"{text[: found.start()]}{(low + high) / 2:f}{text[found.end() :]}"


def read_minutes(answer: str) -> float | None:
    text = _without_range(_in_digits(answer))
    if text is None or re.match(r"-\d", text):
        return None
    if found := _AMOUNT.search(text):
        unit = _UNIT_MINUTES[found[2][0]]
        total = _number(found[1]) * unit
        # Only smaller units add: "160 min, 2 h 40" says one thing twice.
        while (found := _FURTHER.match(text, found.end())) and unit >= 1:
            smaller = _UNIT_MINUTES[found[2][0]] if found[2] else unit / 60
            if smaller >= unit or (unit < 60 and not found[2]):
                break
            total, unit = total + _number(found[1]) * smaller, smaller
        return total
    if found := re.search(r"(?<![\d:])(\d\d?):([0-5]\d)(?::([0-5]\d))?(?![\d:])", text):
        return int(found[1]) * 60 + int(found[2]) + int(found[3] or 0) / 60
    return _number(found[0]) if (found := re.search(_ALONE, text)) else None


def read_count(answer: str) -> float | None:
    text = _without_range(_in_digits(answer))
    if text is None or re.match(r"-\d", text):
        return None
    if found := re.search(rf"({_ALONE}) (?:distinct |different |unique )?app", text) or re.search(f"({_ALONE})", text):
        return _number(found[1])
    return 0 if text.startswith("none") else None


def read_clock(answer: str) -> float | None:
    """Minutes after midnight."""
    text = _in_digits(answer)
    # A spreadsheet's share of a day.
    if re.fullmatch(r"0[.,]\d{3,}", text):
        return round(float(text.replace(",", ".")) * 24 * 60)
    found = next(filter(None, (pattern.search(text) for pattern in _CLOCKS)), None)
    if not found:
        return 0 if "midnight" in text else 720 if re.search(r"\b(?:noon|midday)\b", text) else None
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    half = found["half"] or ("p" if re.search("afternoon|evening", text) else "")
    if hour > 24 or minute > 59:
        return None
    if half and hour <= 12:
        hour = hour % 12 + 12 * (half == "p")
    if shift := re.search(r"\b(half|quarter) (past|to)\b", text):
        minute += (30 if shift[1] == "half" else 15) * (1 if shift[2] == "past" else -1)
    return (hour * 60 + minute) % (24 * 60)


def read_yes_no(answer: str) -> bool | None:
    text = plain(answer).lstrip("([-> ")
    opening = re.match(rf"(?:probably |likely |definitely )?(?:({_YES})|{_NO})\b", text)
    unsure = UNSURE.search(text)
    if unsure and (not opening or unsure.start() == 0):
        return None
    if opening:
        return bool(opening[1])
    if closing := re.search(r"[:,.;-] (?:so )?(yes|no)\W*$", text):
        return closing[1] == "yes"
    if re.search(r"\b(?:not|never|no)\b|n't\b", text):
        return False
    return True if re.match(r"(?:they|the user|he|she|it|i) (?:did|was|visited|opened|viewed|used)\b", text) else None


def _long_words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]{3,}", plain(name).removesuffix(".exe"))


def _is_called(program: str, spoken: Sequence[str]) -> bool:
    """Whether a program's recorded name is a form of these words, as `msedge`, `WindowsTerminal` or `POWERPNT`."""
    own = set(_long_words(program)) - MAKERS
    forms = {"".join(spoken)} | {maker + word for word in set(spoken) - MAKERS for maker in ("", "ms", "win")}
    shortened = any(len(each) > 6 and re.fullmatch("[aeiou]*".join(each), word) for each in own for word in spoken)
    return shortened or not forms.isdisjoint(own)


def read_name(answer: str, names: Sequence[str]) -> str | None:
    """The first of the names that it mentions, in full or by its last word; else the answer as it stands."""
    text = plain(answer)
    if exact := [name for name in names if plain(name) == text]:
        return exact[0]
    spellings: dict[str, list[str]] = {}
    for name in names:
        spellings.setdefault("".join(_long_words(name)[-1:]), []).append(name)
    known = {word: owners[0] for word, owners in spellings.items() if len(owners) == 1}
    known |= {plain(name).removesuffix(".exe"): name for name in names}
    mentions = sorted(
        (found.start(), -len(word), name)
        for word, name in known.items()
        if word and (found := re.search(rf"(?<![a-z\d]){re.escape(word)}(?![a-z\d])", text))
    )
    if not mentions:
        if not text or UNSURE.search(text):
            return None
        alike = [name for name in names if _is_called(name, _long_words(text))]
        # One program may be recorded in two spellings.
        return alike[0] if len({tuple(_long_words(name)) for name in alike}) == 1 else text
    start, negated_length, name = mentions[0]
    rest = text[start - negated_length :]
    hedged = any(other != name for _, _, other in mentions) and re.search(r"\bor\b|^ ?/", rest)
    return None if hedged else name
