"""Taking off the name with which a program signs its titles."""

from functools import lru_cache

from ....events.text import normalize
from ....events.urls.lazy_regex import regex
from ..apps import Program, listed_program, short_names
from .catalog import site_called
from .paths import looks_like_file
from .text import cut_brackets, cut_first, cut_last, without_marks, without_tab_count
from .words import is_one_of

_VERSION = regex(r"^(.{2,40}?),? [vR]?[0-9]+(?:[.ab][0-9a-z.]*|\b)")
_MEMORY = regex(r"[0-9.,]+ [MG]B")
_MAX_SIGNATURE = 70
# An edition, a licence or a profile may follow the name.
_MAX_AFTER = 2


def unsign(title: str, app: str, program: Program) -> tuple[str, bool]:
    """The title without the program's name and what follows that; and whether the name was there."""
    # A code page that lacks the long dash turns it into a question mark.
    head, lost, last = title.rpartition(" ? ")
    if lost and (program.family == "ide" or _names(last, app, program)):
        title = f"{head} \u2013 {last}"
    rest = title
    for depth in range(_MAX_AFTER + 1):
        rest, last = cut_last(rest)
        # A title that opens with the name is dealt with below, unless the rest is the app's edition.
        if (rest or not depth or app.endswith(cut_first(title)[1])) and _names(last, app, program):
            # Some editors put the file after their name.
            if depth == 1 and rest and program.family == "editor" and looks_like_file(file := cut_last(title)[1]):
                return f"{without_marks(file)} - {rest}", True
            # A site that is installed as an app also opens with its name.
            first, after = cut_first(rest)
            return without_marks(after if after and cut_brackets(first)[0] == last else rest), True
        if not rest:
            break
    first, rest = cut_first(title)
    if program.family != "browser" and _names(first, app, program):
        # What follows a version in lower case is an edition or a licence.
        return ("" if _VERSION.match(first) and rest.islower() and "." not in rest else without_marks(rest)), True
    return title, False


def signer_of(title: str) -> Program | None:
    """The listed program whose name ends the title."""
    rest, last = cut_last(title)
    found = listed_program(last) if rest else None
    return found if found and found.name and found.family != "system" else None


def page_title(title: str, app: str, program: Program) -> str:
    """The page's own title, out of the title of a browser's window."""
    if program.name == "Edge":
        # In Spanish a colon stands before the name.
        title = title.replace(": Microsoft Edge", " - Microsoft Edge")
    title, signed = unsign(title, app, program)
    if signed and program.name == "Edge":
        title = _without_edge_profile(title)
    while True:
        rest, last = cut_last(title)
        if not rest or not (is_one_of("tab state", last) or _MEMORY.fullmatch(last)):
            return without_marks(title)
        title = rest


@lru_cache(4096)
def _names(part: str, app: str, program: Program) -> bool:
    if len(part) > _MAX_SIGNATURE:
        return False
    part = without_marks(part)
    versioned = _VERSION.match(part)
    own = _own_names(app, program)
    for text in (part, versioned[1]) if versioned else (part,):
        listed = listed_program(text)
        if not own.isdisjoint(short_names(text)) or (listed and listed.name and listed.name == program.name):
            return True
        # A browser's file is often named otherwise, but "Tanzania - Safari" is a page.
        if listed and listed.family == program.family == "browser" and (" " in text or not listed.name):
            return True
    return _describes(part, own, program)


@lru_cache(1024)
def _own_names(app: str, program: Program) -> frozenset[str]:
    return frozenset(filter(None, [*short_names(app.lower().removesuffix(".exe")), *short_names(program.name)]))


def _describes(part: str, own: frozenset[str], program: Program) -> bool:
    """A longer form of the name: "GNU Emacs at desk", "Navigation privée de Mozilla Firefox", "Anki Browser"."""
    words = normalize(part).split()
    if program.family == "browser":
        return "mozilla firefox" in " ".join(words)
    if len(words) > 5 or "." in part or "/" in part or "\\" in part:
        return False
    if program.family in ("", "other"):
        key = "".join(words)
        alike = any(min(len(key), len(name)) >= 4 and (key.startswith(name) or name.startswith(key)) for name in own)
        return alike and (len(words) < 4 or words[-1].isdecimal())
    if program.family == "video":
        return not own.isdisjoint(words)
    return program.family in ("text", "document", "design") and any(len(word) > 4 and word in own for word in words)


def _without_edge_profile(title: str) -> str:
    """Edge writes "Page and 4 more pages - Profile", with either part left out."""
    rest, last = cut_last(title)
    if rest and without_tab_count(last) == last and len(last.split()) <= 3 and not site_called(last):
        title = rest
    return without_tab_count(title)
