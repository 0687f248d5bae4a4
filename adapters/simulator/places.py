"""Where one day's attention can go."""

from dataclasses import dataclass, field
from typing import NamedTuple

from . import catalogue
from .dice import Dice
from .vocabulary import blanks

_BROWSER_SHARE = 0.5
_FRESH_VIEW_CHANCE = 0.41


class Screen(NamedTuple):
    app: str
    title: str
    url: str | None = None


@dataclass(eq=False)
class Place:
    """An app or a site, with what it has shown today."""

    app: str
    origin: str
    pages: catalogue.Pages
    seen: list[Screen] = field(default_factory=list[Screen])

    def screen(self, dice: Dice) -> Screen:
        if self.seen and not dice.chance(_FRESH_VIEW_CHANCE):
            return dice.pick(self.seen[-4:])
        path, title = dice.favour_first(self.pages)
        values = blanks(dice)
        url = self.origin + path.format_map(values) if self.origin else None
        self.seen.append(Screen(self.app, title.format_map(values), url))
        return self.seen[-1]


class Places:
    """The daily apps and sites, and a few others drawn for this day."""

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
        self._apps = [Place(app, "", (("", title),)) for app, title in apps]
        self._sites = [Place(catalogue.BROWSER, origin, pages) for origin, pages in sites]

    def other_than(self, current: Place | None) -> Place:
        places = self._sites if self._dice.chance(_BROWSER_SHARE) else self._apps
        while (place := self._dice.favour_first(places)) is current:
            pass
        return place
