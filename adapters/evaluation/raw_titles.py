"""The oracle's reading of window titles: a title is its parts, and one of them is its name.

This is cruder than `projections.subjects` and shares nothing with it, so that a fault there cannot agree with
itself here. To be safe where it is wrong, it gives each subject's minutes as a least and a most.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from ...events.text import normalize
from .facts import Shown

_SEPARATOR = re.compile(r" [-\u2013\u2014|\u00b7\u2022] ")
_EDGES = re.compile(r"^(?:\(\d+\+?\)|[^\w.~/(\[])+|(?: \([^()]*\d[^()]*\)| \[[^\]]*\]|[^\w.)\]?!+#])+$")
_MORE_TABS = re.compile(r" \w{1,3} (?:\w+ \d+ \w+|\d+(?: \w+){2,3})$")
_FOLDER = re.compile(r"(?:\S+@\S+: ?)?(?:~|[A-Za-z]:)?[/\\](?:.*[/\\])?([^/\\]+)")
_DOCUMENT_TYPES = "pdf|docx?|xlsx?|pptx?|od[tsp]|epub"
_FILE_TYPES = (
    rf"{_DOCUMENT_TYPES}|py|ipynb|[jt]sx?|json|java|kt|go|rs|rb|php|swift|c|cc|cpp|cs|h|hpp|m|r|rmd|sh|sql|s?css|html"
    "|vue|lua|xml|ya?ml|toml|ini|env|md|rst|tex|txt|log|csv|png|jpe?g|svg|mp4|mov|mkv"
)
_FILE = re.compile(rf"(?:.*[/\\])?([^/\\:]*\.(?:{_FILE_TYPES}))(?: at \S+)?", re.I)
DOCUMENT_TYPE = re.compile(rf"\.(?:{_DOCUMENT_TYPES})$", re.I)
_BROWSER = re.compile(r"\b(?:chrome|chromium|firefox|edge|safari|opera|brave|vivaldi)\b")


def words(text: str) -> str:
    """The form in which names are compared. `main.py` and `help-desk` are one word each."""
    return " ".join(re.findall(r"\w+(?:[.-]\w+)*", normalize(text)))


def holds(text: str, phrase: str) -> bool:
    """Both are as `words` gives them."""
    return f" {phrase} " in f" {text} "


@dataclass(eq=False)
class TitleGroup:
    """Titles of one app that differ only in marks, counters and page numbers."""

    app: str
    # Of the first such title.
    title: str
    parts: list[str]
    name: str
    is_file: bool
    in_browser: bool
    minutes: float = 0
    sites: dict[str, float] = field(default_factory=lambda: defaultdict[str, float](float))

    def __post_init__(self) -> None:
        self.name_words, self.title_words = words(self.name), words(self.title)
        # Series differ only after a number, and so may the titles of one thing.
        self.stem = re.sub(r" \d+(?: .*)?$", "", self.name_words)
        rest = [re.sub(r"\d+", "", words(part)) for part in self.parts[1:] if not part[0].isdigit()]
        self.key = (self.app, self.name_words, words(self.parts[0]), *rest)

    def may_be(self, other: "TitleGroup") -> bool:
        """Whether a reader might count the other's minutes as this one's."""
        return self.stem == other.stem or holds(other.name_words, self.name_words)


def _read(shown: Shown) -> TitleGroup:
    parts: list[str] = _SEPARATOR.split(shown.title)
    if words(parts[-1]) == "microsoft edge":
        parts = [_MORE_TABS.sub("", part) for part in parts]
    # Teams puts a section before the conversation, and may put an organisation and an address after it.
    if words(parts[-1]) == "microsoft teams" and len(parts) == (5 if "@" in shown.title else 3):
        parts = [parts[1], parts[-1]]
    parts = [part for raw in parts if words(part := _EDGES.sub("", raw))] or [""]
    in_browser = bool(shown.site or _BROWSER.search(words(f"{shown.app} {parts[-1]}")))
    # An editor may put its project first. A page's title may just mention a file.
    files = [found[1] for part in parts[: 1 if in_browser else None] if (found := _FILE.fullmatch(part))]
    if files and (DOCUMENT_TYPE.search(files[0]) or not (in_browser and " " in files[0])):
        return TitleGroup(shown.app, shown.title, parts, files[0], True, in_browser)
    folder = _FOLDER.fullmatch(parts[0])
    return TitleGroup(shown.app, shown.title, parts, folder[1] if folder else parts[0], False, in_browser)


def grouped(titles: Iterable[tuple[Shown, float]]) -> list[TitleGroup]:
    """The most time first."""
    groups: dict[tuple[str, ...], TitleGroup] = {}
    for shown, minutes in titles:
        group = _read(shown)
        group = groups.setdefault(group.key, group)
        group.minutes += minutes
        group.sites[shown.site] += minutes
    return sorted(groups.values(), key=lambda group: (-group.minutes, group.app, group.title))


def by_hour(titles: Mapping[Shown, float]) -> dict[int, list[TitleGroup]]:
    hours = sorted({shown.hour for shown in titles})
    return {hour: grouped(item for item in titles.items() if item[0].hour == hour) for hour in hours}
