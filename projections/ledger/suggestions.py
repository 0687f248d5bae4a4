"""Groups of subjects as they are offered to the user, each with a name."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence

from msgspec import Struct

from ...events.text import clip, normalize
from ...events.time import minutes
from ..subjects.generic import bare_name, is_common
from .answers import Entry, RangeAnswer
from .grouping import Node
from .timesheet import CategoryTime, SubjectTime
from .work_blocks import names_project

LONGEST_NAME = 40
# They are about the work, and seldom bear its name.
_ASIDES = ("person", "email", "search", "ai_chat", "messaging")


class Suggestion(Entry, kw_only=True):
    id: str
    name: str
    minutes: float
    # The known project that it seems to be a part of.
    probably: str = ""
    subjects: list[SubjectTime]


class OmittedSuggestions(Entry):
    suggestions: int
    minutes: float


class Suggestions(RangeAnswer, kw_only=True):
    # The time on screen that waits for a project.
    unplaced_minutes: float
    # What of that is in no suggestion: entertainment, inboxes, and subjects that were only glanced at.
    ungrouped: list[CategoryTime]
    # The names that answers and rules have given.
    projects: list[str]
    suggestions: list[Suggestion]
    omitted: OmittedSuggestions | None = None


class Offer(Struct):
    """A suggestion before it is shown. Its subjects come longest first."""

    id: str
    subjects: Sequence[Node]
    probably: str = ""

    @property
    def time(self) -> int:
        return sum(node.free for node in self.subjects)

    @property
    def subject_ids(self) -> frozenset[int]:
        return frozenset(node.title.subject_id() for node in self.subjects)

    def entry(self) -> Suggestion:
        subjects = [
            SubjectTime(
                subject=t.subject.name or t.place(), kind=t.subject.kind, place=t.place(), minutes=minutes(time)
            )
            for t, time in ((node.title, node.free) for node in self.subjects)
        ]
        name = clip(name_of(self.subjects), LONGEST_NAME)
        return Suggestion(id=self.id, name=name, minutes=minutes(self.time), probably=self.probably, subjects=subjects)


def _phrases(name: str) -> dict[str, str]:
    """Each run of up to four words that neither begins nor ends with a small or common one, by its normal form."""
    words, found = list(re.finditer(r"[^\W_]+", name)), dict[str, str]()
    telling = [len(each[0]) > 3 or each[0].isupper() for each in words]
    for first, word in enumerate(words):
        for last in range(first, min(first + 4, len(words))):
            phrase = name[word.start() : words[last].end()].replace("_", " ")
            if telling[first] and telling[last] and not (is_common(phrase) or phrase.isdigit() or len(phrase) < 3):
                found.setdefault(" ".join(normalize(each[0]) for each in words[first : last + 1]), phrase)
    return found


def name_of(subjects: Sequence[Node]) -> str:
    """A phrase that subjects with half of the time share; or else the name of the main subject."""
    names = [node.title.subject.project or bare_name(node.title.subject) or node.title.place() for node in subjects]
    times, spellings = defaultdict[str, list[int]](list), dict[str, str]()
    for node, name in zip(subjects[:50], names, strict=False):
        for key, phrase in _phrases(name).items():
            times[key].append(node.free)
            spellings.setdefault(key, phrase)
    time = sum(node.free for node in subjects)
    # A word that the main subject shares only with a glance is a worse name than the main subject's own.
    if shared := [key for key, own in times.items() if 2 * sum(own) >= time and 8 * sum(own[1:]) >= time]:
        return spellings[max(shared, key=lambda key: sum(times[key]) * len(key))]
    weights = [node.free / (4 if node.title.subject.kind in _ASIDES else 1) for node in subjects]
    return names[weights.index(max(weights))]


def named_project(subjects: Sequence[Node], projects: Collection[str]) -> str:
    """The project whose name stands in the titles of half of the time."""
    half, top = sum(node.free for node in subjects) / 2, subjects[:20]
    times = {name: sum(node.free for node in top if names_project(node.title.text, name)) for name in projects}
    return max((name for name in times if times[name] >= half), key=lambda name: (times[name], len(name)), default="")
