"""Subjects and words that say nothing of what the work was."""

from functools import lru_cache

from ...events.text import normalize
from ...events.urls.lazy_regex import regex
from .apps import app_family
from .model import Subject
from .titles.conversations import is_mail_folder
from .titles.words import is_one_of

_KINDS = ("browser", "sign_in", "redirect", "download", "settings", "translation", "calendar", "notifications")
# What a program calls a document that has no name yet: Book1, Dokument 2.
_NUMBERED = regex(r"([^\W\d]+) ?[0-9]{1,2}")
_ENDING = regex(r"\.[^\W\d_]\w{0,4}$")
_FOLDERS = regex(r"(?<=[/\\])[^/\\]+(?=[/\\])")
_HUMPS = regex(r"(?<=[a-z])(?=[A-Z][a-z])|%20")
# Words, codes such as CS101, long numbers, and each pair of characters in a script without spaces.
_WORDS = regex(r"[^\W\d_]+\d{2,}|[^\W\d_]{3,}|\d{5,}")
_PAIRS = regex(r"(?=([\u0e00-\u0eff\u3040-\u9fff]{2}))")


def is_generic(app: str, subject: Subject) -> bool:
    """An inbox, a calendar, an empty tab, a site's front door, an unsaved document."""
    name, numbered = subject.name, _NUMBERED.fullmatch(subject.name)
    if subject.kind in _KINDS or is_mail_folder(subject):
        return True
    if not name:
        # A program such as RStudio names nothing, and is still where the work is done.
        return app_family(app) not in ("", "ide", "design")
    return (
        (name == subject.site_name and subject.kind != "page")
        or is_one_of("untitled", numbered[1] if numbered else name.partition(" ")[0])
        or is_one_of("untitled", name)
        or is_one_of("unnamed", numbered[1] if numbered else name)
        or (subject.kind == "folder" and is_one_of("user folders", name))
        or (subject.kind == "messaging" and is_one_of("chat views", name))
    )


def bare_name(subject: Subject) -> str:
    """Without a file's ending."""
    return subject.name if subject.kind in ("page", "search", "home") else _ENDING.sub("", subject.name) or subject.name


@lru_cache(4096)
def is_common(word: str) -> bool:
    """Whether any project's titles might have it: draft, meeting, team."""
    return any(is_one_of(words, word) for words in ("writings", "vague", "unnamed", "meeting", "group words"))


def telling_words(subject: Subject, path: str) -> list[str]:
    """Those of its name, and of the last two folders in `path`."""
    text = normalize(_HUMPS.sub(" ", " ".join([bare_name(subject), subject.project, *_FOLDERS.findall(path)[-2:]])))
    return [word for word in dict.fromkeys([*_WORDS.findall(text), *_PAIRS.findall(text)]) if not is_common(word)]
