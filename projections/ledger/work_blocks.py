"""Work blocks: a tier-2 labeller that gives a search, a chat with an AI or a terminal to the project around it."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from operator import attrgetter

from msgspec import Struct
from msgspec.structs import replace

from ...events.text import normalize
from ...events.time import MINUTE, SECOND
from ..fold.frames import uid_at
from ..settings.projects import Projects
from ..subjects import app_family
from .anchors import anchor, needs_company
from .rows import Span, Title, cut_at
from .total import total, whole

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
_PLAIN = frozenset(("window", "remote", "folder", "file", "notebook", "page", "home", "browser", "sign_in", "download"))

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

_frame_of = attrgetter("frame")


class Correction(Struct, frozen=True):
    """The user's word that a range of time belongs to a project, or with an empty name to none."""

    id: str
    project: str
    start: int
    end: int


class _Run(Struct):
    """The spans of a block while it is being found."""

    project: str
    # With its anchors.
    measured: list[Span]
    inferred: list[Span]
    # The place in the day of the last measured one.
    last: int


@lru_cache(4096)
def _names(title: str, project: str) -> bool:
    """However its words are joined: `PumpPlanner` names `pump-planner`."""
    letters, words = re.findall(r"[^\W_]", normalize(project)), " ".join(re.findall(r"[^\W_]+", normalize(title)))
    return len(project) >= _SHORTEST_NAME and bool(letters and re.search(rf"\b{' ?'.join(letters)}\b", words))


def _serves(span: Span, before: Span, after: Span) -> bool:
    """Whether it is work on the project of the measured spans around it."""
    kind, is_brief = span.title.subject.kind, after.start - before.end <= BRIEF_ABSENCE
    if not kind:
        is_plain = span.time <= _IN_PASSING or span.title.app in (before.title.app, after.title.app)
    else:
        is_plain = kind in _PLAIN
    return (
        kind in _TOOLS
        or (is_plain and is_brief)
        or (kind == "folder" and app_family(span.title.app) == "terminal")
        or _names(span.title.text, before.project)
    )


def _bridge(day: Sequence[Span], left: int, right: int, longest_break: int) -> list[Span] | None:
    """What lies between two spans of one project and goes to it; None if the block ends in between."""
    if day[right].start - day[left].end > LONGEST_ABSENCE:
        return None
    given: list[Span] = []
    elsewhere = unrelated = 0
    worked_until = day[left].end
    for place in range(left + 1, right):
        span = day[place]
        if span.start - worked_until + span.idle > longest_break:
            return None
        worked_until = span.end
        if span.project or span.title.subject.kind in _LEISURE:
            elsewhere += span.time
        elif _serves(span, day[left], day[right]):
            given.append(span)
        else:
            unrelated += span.time
        if elsewhere > GLANCE or unrelated > LONGEST_UNRELATED:
            return None
    return given if day[right].start - worked_until <= longest_break else None


def _runs(day: Sequence[Span], longest_break: int) -> Iterator[_Run]:
    latest: dict[str, _Run] = {}
    for place, span in enumerate(day):
        if not span.project:
            continue
        run = latest.get(span.project)
        given = run and _bridge(day, run.last, place, longest_break)
        if run is None or given is None:
            latest[span.project] = run = _Run(span.project, [span], [], place)
            yield run
        else:
            run.measured.append(span)
            run.inferred += given
            run.last = place


def _infer_blocks(day: Sequence[Span], longest_break: int) -> None:
    """Numbers the spans by block, and gives a project to those that lie within one and serve it."""
    runs = [(sum([span.time for span in run.measured]), run) for run in list(_runs(day, longest_break))]
    # Where two blocks claim a span, the one with more measured time comes last, and keeps it.
    for number, (measured, run) in enumerate(sorted(runs, key=lambda each: each[0]), 1):
        if all(map(needs_company, run.measured)):
            for span in run.measured:
                span.project, span.basis = "", "measured"
        elif measured > GLANCE:
            for span in run.measured:
                span.block = number
            for span in run.inferred:
                span.project, span.basis, span.block = run.project, "inferred", number


def _corrected(day: list[Span], corrections: Sequence[Correction]) -> list[Span]:
    """The day with the user's word applied. Nothing changes outside a correction, and a later one wins."""
    if not corrections:
        return day
    day = list(cut_at(day, sorted({edge for each in corrections for edge in (each.start, each.end)})))
    for span in day:
        covering = [each for each in corrections if each.start <= span.start < each.end]
        if covering:
            word = covering[-1]
            if not word.project:
                span.basis = "measured"
            elif (span.project, span.basis) != (word.project, "measured"):
                span.basis = "assigned"
            span.project, span.correction, span.block = word.project, word.id, -bool(word.project)
    return day


def with_projects(
    day: list[Span], projects: Projects, corrections: Sequence[Correction], longest_break: int
) -> list[Span]:
    """Gives each span that a day had in front its project: the measured one, its work block's, or a correction's."""
    names: dict[Title, str] = {}
    for span in day:
        if (name := names.get(span.title)) is None:
            name = names[span.title] = span.title.project(projects)
        span.project = name
    anchor(day, longest_break)
    _infer_blocks(day, longest_break)
    # Named last, so that a project keeps the spelling of its titles.
    named = [replace(each, project=each.project and projects.named(each.project)) for each in corrections]
    return _corrected(day, named)


class Block(Struct, dict=True):
    """Work on one project without a break. It need not hold all the time between its start and its end."""

    spans: list[Span]

    @property
    def id(self) -> str:
        """It stays the same as the block grows, or as its project is renamed."""
        first = self.spans[0]
        return f"b-{first.title.source}-{first.start // 1000}"

    @property
    def project(self) -> str:
        return self.spans[0].project

    @property
    def start(self) -> int:
        return self.spans[0].start

    @property
    def end(self) -> int:
        return self.spans[-1].end

    @cached_property
    def measured(self) -> int:
        return whole([each for each in self.spans if each.basis == "measured"]).time

    @cached_property
    def inferred(self) -> int:
        return whole(self.spans).time - self.measured

    @property
    def confidence(self) -> str:
        """By the share of its time that is measured. What the user assigned is not in doubt."""
        measured, inferred = self.measured, self.inferred
        if self.spans[0].correction or measured >= 2 * inferred:
            return "high"
        return "medium" if 2 * measured >= inferred else "speculative"

    @property
    def evidence(self) -> list[str]:
        """The uids of the frames with most of its measured time, then of those with most of the rest."""
        ranked: list[tuple[int, str, int]] = []
        for measured in (True, False):
            own = total([each for each in self.spans if (each.basis == "measured") == measured], _frame_of)
            ranked += sorted(own, key=lambda frame, own=own: -own[frame].time)[: _EVIDENCE // 2]
        return [uid_at(*frame) for frame in dict.fromkeys(ranked)]


def blocks_of(day: Sequence[Span], longest_break: int) -> list[Block]:
    """The blocks that the spans were numbered into, in order. A correction's edge or a break cuts one."""
    blocks: list[Block] = []
    current: dict[int, Block] = {}
    correction, until = "", 0
    for span in day:
        if span.correction != correction or span.start - until > longest_break:
            current = {}
        correction, until = span.correction, span.end
        if span.block in current:
            current[span.block].spans.append(span)
        elif span.block:
            blocks.append(current.setdefault(span.block, Block([span])))
    return blocks
