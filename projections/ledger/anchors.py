"""Anchors: windows that name no project, but whose project is sure enough to hold a work block together."""

import re
from collections.abc import Sequence
from functools import lru_cache

from ...events.text import normalize
from ..subjects import app_family, app_name
from .rows import Span, Title

# What a program under test, or a shell in a bare folder, is taken for.
_NAMESAKES = frozenset(
    ("", "window", "page", "local_dev", "dashboard", "app", "settings", "sign_in", "terminal", "folder")
)
_SHORTEST_NAME = 4


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", normalize(name))


@lru_cache(4096)
def _names_of(title: Title) -> list[str]:
    """The whole parts of its name. A page that only mentions a project is not that project."""
    parts = re.split(r" [^\w\s&+]{1,2} |: | \(", title.subject.name)
    names = [*parts, title.subject.site_name, "" if app_family(title.app) else app_name(title.app)]
    return [key for key in map(_key, names) if len(key) >= _SHORTEST_NAME]


def _namesakes(day: Sequence[Span]) -> list[tuple[Span, str]]:
    """What bears the name of a project that was open in an editor or a terminal. A library read on GitHub was not."""
    opened = {span.title: span.project for span in day if span.title.subject.kind in ("file", "folder")}
    projects = {
        _key(title.subject.project): project for title, project in opened.items() if project and title.subject.project
    }
    free = [s for s in day if not (s.project or s.declined) and s.title.subject.kind in _NAMESAKES] if projects else []
    return [(span, projects[key]) for span in free for key in _names_of(span.title) if key in projects]


def _between_prompts(day: Sequence[Span], longest_break: int) -> list[tuple[Span, str]]:
    """A running program, such as a coding agent, hides the folder that its terminal shows before and after it."""
    found: list[tuple[Span, str]] = []
    # By terminal: its last prompt in a project, and the programs since.
    since: dict[tuple[str, str], list[Span]] = {}
    resumed = until = 0
    for span in day:
        resumed, until = span.start if span.start - until > longest_break else resumed, span.end
        if app_family(span.title.app) != "terminal":
            continue
        terminal, subject = (span.title.device, span.title.app), span.title.subject
        run = since.pop(terminal, [])
        # After a break, only the same title says that the program ran on.
        if run and run[-1].end < resumed and run[-1].title.subject != subject:
            run = []
        if span.project:
            found += [(each, span.project) for each in run[1:] if run[0].project == span.project and not each.declined]
            since[terminal] = [span]
        elif run and subject.kind == "terminal" and subject.name:
            run.append(span)
            since[terminal] = run
    return found


def anchor(day: Sequence[Span], longest_break: int) -> None:
    """Gives each anchor its project, as inferred."""
    for span, project in _between_prompts(day, longest_break) + _namesakes(day):
        span.project, span.basis = project, "inferred"


def needs_company(span: Span) -> bool:
    """Whether it is an anchor that holds only in a block with other work: a page may share a name by chance."""
    return span.basis == "inferred" and app_family(span.title.app) != "terminal"
