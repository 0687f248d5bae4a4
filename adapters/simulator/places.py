"""Where one day's attention can go."""

from dataclasses import dataclass, field
from typing import NamedTuple

from . import catalogue
from .catalogue import BROWSER, Pages
from .dice import Dice
from .projects import Project
from .vocabulary import blanks, marks

_BROWSER_SHARE = 0.68
_FRESH_VIEW_CHANCE = 0.5
# Of the brief visits during work on a project, those that have nothing to do with it.
_DISTRACTION_CHANCE = 0.06
# Of the long visits between projects, those that go to the day's documents and mail.
_PAPERWORK_CHANCE = 0.55


class Screen(NamedTuple):
    app: str
    title: str
    url: str | None = None


@dataclass(eq=False)
class Place:
    """An app or a site, with what it has shown today."""

    app: str
    origin: str
    pages: Pages
    # With a limit, it comes back all day to that many views. Without, it keeps showing new ones.
    limit: int = 0
    seen: list[tuple[str, str, dict[str, str]]] = field(default_factory=list[tuple[str, str, dict[str, str]]])

    def screen(self, dice: Dice) -> Screen:
        path, title, values = self._view(dice)
        title = title.format_map(values | marks(dice))
        if not self.origin:
            return Screen(self.app, title)
        return Screen(self.app, f"{title} - {self.app}", self.origin + path.format_map(values))

    def _view(self, dice: Dice) -> tuple[str, str, dict[str, str]]:
        if self.limit and len(self.seen) == self.limit:
            return dice.favour_first(self.seen)
        if self.seen and not dice.chance(_FRESH_VIEW_CHANCE):
            return dice.pick(self.seen[-4:])
        self.seen.append((*dice.favour_first(self.pages), blanks(dice)))
        return self.seen[-1]


def _app(name: str, titles: tuple[str, ...], limit: int = 0) -> Place:
    return Place(name, "", tuple(("", title) for title in titles), limit)


class _Workspace(NamedTuple):
    """The places of one project, likeliest first."""

    long_visits: list[Place]
    brief_visits: list[Place]


class Places:
    """The daily apps and sites, a few others drawn for this day, and those of the project in hand."""

    def __init__(self, dice: Dice) -> None:
        self._dice = dice
        apps = [
            *catalogue.DAILY_APPS.items(),
            *dice.sample(list(catalogue.OCCASIONAL_APPS.items()), dice.between(3, 10)),
        ]
        sites = [
            *catalogue.DAILY_SITES.items(),
            *dice.sample(list(catalogue.OCCASIONAL_SITES.items()), dice.between(12, 18)),
        ]
        for _ in range(dice.between(8, 15)):
            origin, pages = dice.pick(list(catalogue.UNKNOWN_SITES.items()))
            sites.append((origin.format_map(blanks(dice)), pages))
        self._chat = _app("Slack", catalogue.CONVERSATIONS, 12)
        self._search = Place(BROWSER, *catalogue.SEARCH)
        self._apps = [self._chat, *(_app(app, (title,), 2) for app, title in apps)]
        self._sites = [self._search, *(Place(BROWSER, origin, pages) for origin, pages in sites)]
        self._paperwork = [
            Place(BROWSER, *catalogue.DOCUMENTS, limit=2),
            Place(BROWSER, *catalogue.MAIL, limit=6),
            self._chat,
            _app("Preview", (catalogue.PDF,), 1),
        ]
        self.meeting = Place(*dice.pick(catalogue.MEETINGS), limit=1)
        self._workspaces: dict[Project, _Workspace] = {}
        self._workspace: _Workspace | None = None

    def turn_to(self, project: Project | None) -> None:
        if project and project not in self._workspaces:
            self._workspaces[project] = self._open(project)
        self._workspace = self._workspaces[project] if project else None

    def _open(self, project: Project) -> _Workspace:
        editor = Place("Code", "", project.editor(), 12)
        terminal = Place("iTerm2", "", project.terminal())
        repository = Place(BROWSER, "https://github.com", project.repository(), 3)
        assistant = Place(BROWSER, *catalogue.AI_CHAT, limit=2)
        preview = Place(BROWSER, f"http://localhost:{project.port}", (("/{noun}/{number}", "Fennloom (dev)"),))
        origin, ending = project.manual
        manual = Place(BROWSER, origin, (("/docs/{slug}", f"{{topic}} | {ending}"),))
        return _Workspace(
            [editor, editor, repository, assistant, preview, terminal],
            [terminal, self._search, editor, preview, self._chat, assistant, manual, repository],
        )

    def other_than(self, current: Place | None, *, long: bool = False) -> Place:
        """Long visits go to a few places, and brief ones anywhere."""
        dice, workspace = self._dice, self._workspace
        if workspace and (long or not dice.chance(_DISTRACTION_CHANCE)):
            places = workspace.long_visits if long else workspace.brief_visits
        elif long and dice.chance(_PAPERWORK_CHANCE):
            places = self._paperwork
        else:
            places = self._sites if dice.chance(_BROWSER_SHARE) else self._apps
        while (place := dice.favour_first(places)) is current:
            pass
        return place
