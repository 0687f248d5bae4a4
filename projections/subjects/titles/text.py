"""The parts of a title, and what changes in it while its subject stays the same."""

from contextlib import suppress

from ....events.text import MAX_TITLE, clean
from ....events.urls.lazy_regex import regex
from .words import has_one_of, is_one_of

# Dashes, bars, dots, guillemets and the like, between spaces.
SEPARATOR = r" (?:[-\u2013\u2014\u2015|\u00b7\u2022\u30fb\u00bb\u203a\u2039~\\]|--|::) "
_SEPARATOR = regex(SEPARATOR)
_CJK = "\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af\uff01-\uff1f"
# Sites also sign with a slash or a colon, and with no spaces where the script has none.
_PAGE_SEPARATOR = regex(
    rf"{SEPARATOR}| [/:_>] | ?\uff5c ?|\| |(?<=[{_CJK}])[-_|](?=\S)|(?<=\S)[-_|](?=[A-Za-z0-9]{{0,8}}[{_CJK}])"
)

# Unsaved marks, bullets, spinners, and signs of sound or recording.
_MARK = (
    "*\u2022\u00b7\u2217\u23f3\u23f5-\u23fa\u25a0-\u25ff\u2722-\u274b\u2800-\u28ff\U0001f507-\U0001f50a\U0001f534\ufe0f"
)
_COUNT = r"[(\[\uff08](?!(?:19|20)[0-9]{2}\b)[0-9][0-9,. ]{0,6}\+?[)\]\uff09]"
# A code page that lacks a mark turns it into a question mark, or into two.
_LEADING = regex(rf"^(?:(?!\*\*\*)[{_MARK}] ?|! |[?\ufffd]{{1,2}} (?!\?)|{_COUNT} ?)+")
# Counts with words, such as "(2 封私信 / 5 条消息)".
_LEADING_NOTE = regex(r"^[(\uff08]([0-9][^()\uff08\uff09]{1,30})[)\uff09] ?(?=\S)")
_TRAILING = regex(rf"(?: ?(?<!\*\*)[{_MARK}](?!\*\*)| \[\+\]){{1,4}}$")
_ANY_COUNT = regex(rf" ?{_COUNT}")
_BRACKETED = regex(r" ?[(\[\uff08]([^()\[\]\uff08\uff09]{1,80})[)\]\uff09]$")
_POSITION = regex(
    r"(?:[^\W\d]{1,12}\.?:? ?)?([0-9]{1,5}) ?(?:/|[^\W\d]{1,3}|\W?\D{0,2}\W\D) ?([0-9]{1,5})(?: ?[^\W\d]{1,12})?"
)
_AMOUNT = regex(
    r"[0-9.,]+ ?(?:%|[KMG]B|fps|FPS)|[0-9]+ ?[x\u00d7] ?[0-9]+|(?:[0-9]{1,2}:)?[0-9]{1,2}:[0-9]{2}(?: ?/ ?[0-9:]+)?"
)
_MORE_PAGES = regex(r"(?:페이지 )?[0-9]{1,4} ?\D{1,24}$")
_REPLY = regex(r"(?:([^:\uff1a\[(]{1,12}?)(?:[\[(][0-9]+[\])])? ?[:\uff1a]|\[(?i:ext(?:ern[a-z]{0,2})?)\]:?) ?(?=\S)")
_NUMBER = regex(r"[0-9]+")
_MAX_NOISE = 4


def decoded(title: str) -> str:
    """The title as it was, if its UTF-8 was read as a Western code page, or a dash between its parts was lost."""
    if not title.isascii():
        with suppress(UnicodeError):
            title = clean(title.encode("cp1252").decode(), MAX_TITLE)
    return title.replace(" \ufffd ", " - ")


def parts_of(title: str) -> list[str]:
    return _SEPARATOR.split(title) if title else []


def cut_first(title: str, page: bool = False) -> tuple[str, str]:
    """The first part, and the rest."""
    first, *rest = (_PAGE_SEPARATOR if page else _SEPARATOR).split(title, 1)
    return first, "".join(rest)


def cut_last(title: str, page: bool = False) -> tuple[str, str]:
    """All before the last part, which is empty when there is only one, and the last part."""
    found = list((_PAGE_SEPARATOR if page else _SEPARATOR).finditer(title))
    return (title[: found[-1].start()], title[found[-1].end() :]) if found else ("", title)


def cut_brackets(text: str) -> tuple[str, str]:
    """All before the closing brackets, and what they hold."""
    found = _BRACKETED.search(text) if text.endswith((")", "]", "\uff09")) else None
    return (text[: found.start()], found[1]) if found and found.start() else (text, "")


def without_marks(title: str) -> str:
    """The title without a leading counter, and without marks at either end."""
    title = _LEADING.sub("", title)
    if (note := _LEADING_NOTE.match(title)) and _counts("counted", note[1]):
        title = title[note.end() :]
    return _TRAILING.sub("", title).strip()


def without_counts(title: str) -> str:
    """The title of a mailbox or a chat, without its numbers of messages."""
    title = _ANY_COUNT.sub("", title)
    for cut in (cut_brackets, cut_last, cut_last):
        head, last = cut(title)
        if head and _counts("counted", last):
            title = head
    return title.strip(" -\u2013\u2014")


def without_replies(subject: str) -> str:
    """A message's subject without "RE:", "AW: WG:" and "[EXTERNAL]"."""
    while (found := _REPLY.match(subject)) and (not found[1] or is_one_of("replies", found[1])):
        subject = subject[found.end() :]
    return subject


def is_count(part: str) -> bool:
    """Whether the part is only a number of messages: "12", "(5 unread)"."""
    return part.isdecimal() or (part.startswith("(") and _counts("counted", part))


def without_state(title: str) -> str:
    """The title without what follows it to give a page number, a size, or a state such as "Read-Only"."""
    for _ in range(_MAX_NOISE):
        for head, last in (cut_brackets(title), cut_last(title)):
            if head and (is_one_of("state", last) or _AMOUNT.fullmatch(last) or _is_position(last)):
                title = without_marks(head)
                break
        else:
            break
    return title


def without_progress(title: str) -> str:
    """The title without a timer or a percentage at either end."""
    words = title.split(" ")
    if _AMOUNT.fullmatch(words[0].strip("()[]")):
        words = words[1:]
    if words and words[-1].endswith("%") and _AMOUNT.fullmatch(words[-1]):
        words = words[:-1]
    return " ".join(words).strip(" -|\u2013\u2014")


def without_tab_count(title: str) -> str:
    """The title without "and 4 more pages"."""
    found = _MORE_PAGES.search(title)
    if found and (has_one_of("pages", found[0]) or has_one_of("tabs", found[0])):
        words = title[: found.start()].split()
        for count in (2, 1):
            if len(words) > count and is_one_of("and", " ".join(words[-count:])):
                return " ".join(words[:-count])
    return title


def _is_position(part: str) -> bool:
    """Whether it is "Page 4 of 12" in any language: two numbers in order, with a short word between them."""
    found = _POSITION.fullmatch(part)
    if found and int(found[1]) <= int(found[2]) and not part.isalnum() and int(found[1]) < 1900:
        return True
    return _counts("pages", part) and len(part.split()) <= 2 * len(_NUMBER.findall(part)) + 1


def _counts(things: str, part: str) -> bool:
    return len(part) <= 40 and _NUMBER.search(part[:12]) is not None and has_one_of(things, part)
