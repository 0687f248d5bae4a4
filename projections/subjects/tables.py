"""Reading of the `*.rules` tables that ship with the package."""

import os

from ...events.text import normalize
from ...events.urls.lazy_regex import regex

_PUNCTUATION = regex(r"[^\w+]+|_")


def read_table(path: str) -> dict[str, list[str]]:
    """The lines under each `[heading]` of a file, named relative to this package."""
    sections: dict[str, list[str]] = {}
    lines: list[str] = []
    with open(os.path.join(os.path.dirname(__file__), path), encoding="utf-8") as file:
        for line in file.read().splitlines():
            if line.startswith("[") and line.endswith("]"):
                lines = sections.setdefault(line[1:-1], [])
            elif line and not line.startswith("# "):
                lines.append(line)
    return sections


def name_key(name: str) -> str:
    """The form in which names of programs and sites are compared: no case, accents, spaces or punctuation."""
    return _PUNCTUATION.sub("", normalize(name))
