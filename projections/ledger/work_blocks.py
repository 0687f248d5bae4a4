"""Work blocks: a tier-2 labeller that gives what lies between two stretches of a project to that project."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from operator import attrgetter

from msgspec import Struct

from ...events.text import normalize
from ...events.time import MINUTE, SECOND
from ..fold.frames import uid_at
from ..settings.categories import BUILT_IN, ENTERTAINMENT, SHOPPING
from ..subjects import app_family
from .anchors import anchor, needs_company
from .assignments import Assignments
from .rows import Basis, Span, Title
from .total import total, whole

NAMESPACE = "dayfold.blocks"

# What people turn to in order to get on with something else.
_TOOLS = frozenset(
    (
        *("search", "ai_chat", "terminal", "local_dev", "docs", "help", "question", "tutorial", "package"),
        *("definition", "translation"),
    )
)

# A look this short at leisure or at another project, as when a song is skipped, ends no block and starts none.
GLANCE = 30 * SECOND
# Within so short an absence from a project, all but leisure and other projects is taken for a part of it.
SHORT_ABSENCE = 10 * MINUTE
# Unless that is more than so many times the block's own: two looks at a file do not claim the ten minutes between them.
MOST_FILLED = 2
# A block ends when its project stays away longer than the first, or for the second on what nothing ties to it.
LONGEST_ABSENCE = 45 * MINUTE
LONGEST_UNRELATED = 10 * MINUTE
_SHORTEST_NAME = 4
_EVIDENCE = 10

_frame_of = attrgetter("frame")


class _Run(Struct):
    """The spans of a block while it is being found."""

    project: str
    # With its anchors, and the subjects that the user assigned.
    measured: list[Span]
    # What serves it, and what only lies in a short absence from it.
    inferred: list[Span]
    between: list[Span]
    # The place in the day of the last measured one.
    last: int


@lru_cache(4096)
def names_project(title: str, project: str) -> bool:
    """However its words are joined: `PumpPlanner` names `pump-planner`."""
    letters, words = re.findall(r"[^\W_]", normalize(project)), " ".join(re.findall(r"[^\W_]+", normalize(title)))
    return len(project) >= _SHORTEST_NAME and bool(letters and re.search(rf"\b{' ?'.join(letters)}\b", words))


def is_leisure(title: Title) -> bool:
    return BUILT_IN.get(title.subject.kind) in (ENTERTAINMENT, SHOPPING)


def _serves(span: Span, before: Span) -> bool:
    """Whether it is work on the project around it, however long that has been out of sight."""
    kind = span.title.subject.kind
    return (
        kind in _TOOLS
        or (kind == "folder" and app_family(span.title.app) == "terminal")
        # By the name that was found, so that an alias or a new name changes no time.
        or names_project(span.title.text, before.title.subject.project or before.project)
    )


def _bridge(day: Sequence[Span], left: int, right: int, longest_break: int) -> list[Span] | None:
    """What lies between two spans of one project and goes to it; None if the block ends in between."""
    absence = day[right].start - day[left].end
    if absence > LONGEST_ABSENCE:
        return None
    given: list[Span] = []
    elsewhere = unrelated = 0
    worked_until, is_short = day[left].end, absence <= SHORT_ABSENCE
    for place in range(left + 1, right):
        span = day[place]
        if span.start - worked_until + span.idle > longest_break:
            return None
        worked_until = span.end
        if span.project:
            elsewhere += span.time
        elif span.declined or is_leisure(span.title):
            elsewhere += 0 if is_short else span.time
        elif is_short or _serves(span, day[left]):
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
            latest[span.project] = run = _Run(span.project, [span], [], [], place)
            yield run
        else:
            run.measured.append(span)
            for each in given:
                (run.inferred if _serves(each, day[run.last]) else run.between).append(each)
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
            for span in run.inferred + (run.between if measured * MOST_FILLED >= whole(run.between).time else []):
                span.project, span.basis, span.block = run.project, "inferred", number


def with_projects(day: list[Span], assignments: Assignments, longest_break: int) -> list[Span]:
    """Gives each span that a day had in front its project: the measured one, the user's, or its work block's."""
    assignments.give_subjects(day)
    anchor(day, longest_break)
    _infer_blocks(day, longest_break)
    return assignments.give_time(day)


class Block(Struct):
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

    def time_of(self, *bases: Basis) -> int:
        return whole([each for each in self.spans if each.basis in bases]).time

    @property
    def confidence(self) -> str:
        """By the share of its time that is inferred. What the user assigned is not in doubt."""
        sure, inferred = self.time_of("measured", "assigned", "entered"), self.time_of("inferred")
        return "high" if sure >= 2 * inferred else "medium" if 2 * sure >= inferred else "speculative"

    @property
    def evidence(self) -> list[str]:
        """The uids of the frames with most of its measured time, then of those with most of the rest."""
        ranked: list[tuple[int, str, int]] = []
        for bases in (("measured",), ("assigned", "inferred")):
            own = total([each for each in self.spans if each.basis in bases], _frame_of)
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
