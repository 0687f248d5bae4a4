"""Work blocks: a tier-2 labeller that gives a search, a chat with an AI or a terminal to the project around it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache

from msgspec import Struct

from ...events.text import normalize
from ...events.time import MINUTE, SECOND
from ..subjects import app_family
from .stretches import Stretch, cut_at, length_of

NAMESPACE = "dayfold.blocks"
CORRECTIONS = "dayfold.corrections"

# What people turn to in order to get on with something else.
_TOOLS = frozenset(
    (
        *("search", "ai_chat", "terminal", "local_dev", "docs", "help", "question", "tutorial", "package"),
        *("definition", "translation"),
    )
)
_LEISURE = frozenset(
    (
        *("video", "media", "music", "podcast", "playlist", "title", "game", "photo"),
        *("feed", "post", "reel", "story", "subreddit"),
        *("product", "listing", "cart", "checkout", "recipe", "lodging", "travel"),
    )
)
# Kinds that say nothing of what a thing is for: a dialog, the program under test, an unknown page.
_PLAIN = frozenset(("window", "folder", "file", "notebook", "page", "home", "browser", "sign_in", "download"))

# A look this short at leisure or at another project, as when a song is skipped, ends no block and starts none.
GLANCE = 30 * SECOND
# Within so short an absence from a project, what is of a plain kind is taken for a part of it.
BRIEF_ABSENCE = 90 * SECOND
# A block ends when its project stays away longer than the first, or for the second on what nothing ties to it.
LONGEST_ABSENCE = 45 * MINUTE
LONGEST_UNRELATED = 10 * MINUTE
# A window with no subject at all must be one of the project's own programs, or only be passed through.
_IN_PASSING = 10 * SECOND
_SHORTEST_NAME = 4
_EVIDENCE = 10


class Correction(Struct, frozen=True):
    """The user's word that a range of time belongs to a project, or with an empty name to none."""

    id: str
    project: str
    start: int
    end: int


class _Run(Struct):
    """The stretches of a block while it is being found."""

    project: str
    measured: list[Stretch]
    inferred: list[Stretch]
    # The place in the day of the last measured one.
    last: int


def _words(text: str) -> str:
    return " ".join(["", *re.findall(r"[^\W_]+", normalize(text)), ""])


@lru_cache(4096)
def _names(title: str, project: str) -> bool:
    return len(project) >= _SHORTEST_NAME and _words(project) in _words(title)


def _serves(stretch: Stretch, before: Stretch, after: Stretch) -> bool:
    """Whether it is work on the project of the measured stretches around it."""
    kind, is_brief = stretch.stats.subject.kind, after.start - before.end <= BRIEF_ABSENCE
    if not kind:
        is_plain = stretch.length <= _IN_PASSING or stretch.frame.app in (before.frame.app, after.frame.app)
    else:
        is_plain = kind in _PLAIN
    return (
        kind in _TOOLS
        or (is_plain and is_brief)
        or (kind == "folder" and app_family(stretch.frame.app) == "terminal")
        or _names(stretch.stats.title, before.project)
    )


def _bridge(day: Sequence[Stretch], left: int, right: int, longest_break: int) -> list[Stretch] | None:
    """What lies between two stretches of one project and goes to it; None if the block ends in between."""
    if day[right].start - day[left].end > LONGEST_ABSENCE:
        return None
    given: list[Stretch] = []
    elsewhere = unrelated = 0
    worked_until = day[left].end
    for place in range(left + 1, right):
        stretch = day[place]
        if stretch.start - worked_until + stretch.idle > longest_break:
            return None
        worked_until = stretch.end
        if stretch.project or stretch.stats.subject.kind in _LEISURE:
            elsewhere += stretch.length
        elif _serves(stretch, day[left], day[right]):
            given.append(stretch)
        else:
            unrelated += stretch.length
        if elsewhere > GLANCE or unrelated > LONGEST_UNRELATED:
            return None
    return given if day[right].start - worked_until <= longest_break else None


def _runs(day: Sequence[Stretch], longest_break: int) -> Iterator[_Run]:
    latest: dict[str, _Run] = {}
    for place, stretch in enumerate(day):
        if not stretch.project:
            continue
        run = latest.get(stretch.project)
        given = run and _bridge(day, run.last, place, longest_break)
        if run is None or given is None:
            latest[stretch.project] = run = _Run(stretch.project, [stretch], [], place)
            yield run
        else:
            run.measured.append(stretch)
            run.inferred += given
            run.last = place


def infer_blocks(day: Sequence[Stretch], longest_break: int) -> None:
    """Numbers the stretches by block, and gives a project to those that lie within one and serve it."""
    runs = [(length_of(run.measured), run) for run in list(_runs(day, longest_break))]
    # Where two blocks claim a stretch, the one with more measured time comes last, and keeps it.
    for number, (measured, run) in enumerate(sorted(runs, key=lambda each: each[0]), 1):
        if measured > GLANCE:
            for stretch in run.measured:
                stretch.block = number
            for stretch in run.inferred:
                stretch.project, stretch.basis, stretch.block = run.project, "inferred", number


def corrected(day: list[Stretch], corrections: Sequence[Correction]) -> list[Stretch]:
    """The day with the user's word applied. Nothing changes outside a correction, and a later one wins."""
    if not corrections:
        return day
    day = cut_at(day, [edge for each in corrections for edge in (each.start, each.end)])
    for stretch in day:
        covering = [each for each in corrections if each.start <= stretch.start < each.end]
        if covering:
            word = covering[-1]
            if not word.project:
                stretch.basis = "measured"
            elif (stretch.project, stretch.basis) != (word.project, "measured"):
                stretch.basis = "assigned"
            stretch.project, stretch.correction, stretch.block = word.project, word.id, -bool(word.project)
    return day


class Block(Struct):
    """Work on one project without a break. It need not hold all the time between its start and its end."""

    stretches: list[Stretch]

    @property
    def id(self) -> str:
        """It stays the same as the block grows, or as its project is renamed."""
        first = self.stretches[0]
        return f"b-{first.uid.rsplit('-', 2)[0]}-{first.start // 1000}"

    @property
    def project(self) -> str:
        return self.stretches[0].project

    @property
    def start(self) -> int:
        return self.stretches[0].start

    @property
    def end(self) -> int:
        return self.stretches[-1].end

    @property
    def measured(self) -> int:
        return length_of([each for each in self.stretches if each.basis == "measured"])

    @property
    def inferred(self) -> int:
        return length_of(self.stretches) - self.measured

    @property
    def confidence(self) -> str:
        """By the share of its time that is measured. What the user assigned is not in doubt."""
        measured, inferred = self.measured, self.inferred
        if self.stretches[0].correction or measured >= 2 * inferred:
            return "high"
        return "medium" if 2 * measured >= inferred else "speculative"

    @property
    def evidence(self) -> list[str]:
        """The uids of the frames with most of its measured time, then of those with most of the rest."""
        measured, rest = Counter[str](), Counter[str]()
        for each in self.stretches:
            (measured if each.basis == "measured" else rest)[each.uid] += each.length
        ranked = [uid for time in (measured, rest) for uid, _ in time.most_common(_EVIDENCE // 2)]
        return list(dict.fromkeys(ranked))


def blocks_of(day: Sequence[Stretch], longest_break: int) -> list[Block]:
    """The blocks that the stretches were numbered into, in order. A correction's edge or a break cuts one."""
    blocks: list[Block] = []
    current: dict[int, Block] = {}
    correction, until = "", 0
    for stretch in day:
        if stretch.correction != correction or stretch.start - until > longest_break:
            current = {}
        correction, until = stretch.correction, stretch.end
        if stretch.block in current:
            current[stretch.block].stretches.append(stretch)
        elif stretch.block:
            blocks.append(current.setdefault(stretch.block, Block([stretch])))
    return blocks
