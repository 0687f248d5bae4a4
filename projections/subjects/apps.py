"""Programs: the name that people use for each, and the family that says how it writes its titles."""

from collections.abc import Iterator
from fnmatch import fnmatchcase
from functools import cache, lru_cache
from typing import NamedTuple

from ...events.browsers import BROWSERS
from ...events.text import normalize
from ...events.urls.lazy_regex import regex
from .tables import name_key, read_table

_EXECUTABLE = regex(r"(?i)\.(?:exe|app|appimage|bin)$")
_PACKAGE_ID = regex(r"(?:com|org|net|io|dev|md|app|us|im|de|fr|ru|one|company|tv)(?:\.[\w-]+){1,5}")
_VENDOR = regex(r"^(?:microsoft|mozilla|google|adobe|apple|jetbrains|gnome|kde|xfce4|mate)[ ._-]*(?=\w)")
_EDITION = regex(
    r"[ ._-]+(?:beta|alpha|dev|nightly|canary|ptb|esr|stable|unstable|insiders|preview|desktop|bin|browser|app|client"
    r"|ce|eap|community|ultimate|professional|edition|x64|x86|cc|[vr]?[0-9][\w.]*)$"
    r"|[0-9.]+$| ?\([^()]*\)$| ?\[[^\[\]]*\]$"
)
_MAX_EDITIONS = 4
_MAX_NAME = 70


class Program(NamedTuple):
    name: str
    # A heading of programs.rules, or "" for a program that is not listed.
    family: str


def app_name(app: str) -> str:
    """What people call the app that was recorded as `app`: "VS Code" for "Code.exe"."""
    return program_of(app).name


def listed_name(app: str) -> str:
    """Its usual name if the tables have that, so that it says nothing of the user; and otherwise empty."""
    return name if name_key(name := app_name(app)) in _programs()[0] else ""


@lru_cache(1024)
def app_key(app: str) -> str:
    """What the spellings of one app share: `Code`, `code` and `Code.exe` have one key."""
    return app_name(app).casefold()


def app_family(app: str) -> str:
    """The sort of program, such as "browser", "editor", "terminal", "chat" or "mail"; "" when it is not known."""
    return program_of(app).family


@lru_cache(1024)
def program_of(app: str) -> Program:
    name = _EXECUTABLE.sub("", app) or app
    spellings = [name]
    if _PACKAGE_ID.fullmatch(name):
        spellings = name.split(".")[:0:-1]
        name = next((part for part in spellings if part.lower() not in ("desktop", "client", "app", "android")), name)
        # The vendor's part counts only when the last part says nothing, as in com.spotify.Client.
        spellings = [" ".join(spellings[1::-1]), name]
    found = next(filter(None, map(listed_program, spellings)), None) or _by_wildcard(name)
    return Program(found.name or name, found.family) if found else Program(name, "")


@lru_cache(4096)
def listed_program(name: str) -> Program | None:
    """The program that has exactly this name, give or take its vendor, edition and version."""
    if len(name) > _MAX_NAME:
        return None
    programs = _programs()[0]
    return next((programs[key] for key in short_names(name) if key in programs), None)


def short_names(name: str) -> Iterator[str]:
    """Keys of ever shorter forms of a name: "Mozilla Firefox 115 ESR" ends as "firefox"."""
    text = normalize(name)
    for _ in range(_MAX_EDITIONS):
        yield name_key(text)
        yield name_key(_VENDOR.sub("", text))
        text, count = _EDITION.subn("", text)
        if not count or not text:
            return


def _by_wildcard(name: str) -> Program | None:
    keys = list(short_names(name))
    return next((found for glob, found in _programs()[1] if any(fnmatchcase(key, glob) for key in keys)), None)


@cache
def _programs() -> tuple[dict[str, Program], list[tuple[str, Program]]]:
    exact = {name_key(name): Program(each.names[0], "browser") for each in BROWSERS for name in each.names}
    wildcards: list[tuple[str, Program]] = []
    for family, lines in read_table("programs.rules").items():
        for line in lines:
            name, _, others = line.partition(": ")
            program = Program(name, family)
            for spelling in filter(None, [name, *others.split(", ")]):
                if "*" in spelling:
                    wildcards.append((normalize(spelling), program))
                else:
                    exact[name_key(spelling)] = program
    return exact, wildcards
