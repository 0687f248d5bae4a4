"""The context block's `what`: subjects under their app or site, with the words in which the block says them."""

from collections.abc import Sequence
from functools import lru_cache

from ...events.text import clip
from ...events.time import MINUTE, SECOND
from ..ledger.rows import Span, SubjectKey, Title
from ..ledger.total import AppSpellings, Total, by_app, by_title, site_finder, total
from ..settings.projects import Projects
from ..subjects import app_family, app_name
from .data import quoted

_PUNCTUATION = frozenset('",;:()<>')
# The name and the place say these by themselves.
_PLAIN_KINDS = frozenset(
    ("", "page", "file", "window", "article", "docs", "code", "feed", "local_dev", "ai_chat", "drive")
)
_LONGEST_NAME = 64
# A place's name, its project, and whether it is a site.
_Where = tuple[str, str, bool]


def length_text(duration: int) -> str:
    seconds = round(duration / SECOND)
    return f"{max(seconds, 1)}s" if seconds < 55 else f"{(duration + MINUTE // 2) // MINUTE}m"


def timed(label: str, duration: int) -> str:
    return f"{label} {length_text(duration)}" if duration else label


def timed_from_a_minute(label: str, duration: int) -> str:
    return timed(label, duration) if duration >= MINUTE else label


@lru_cache(4096)
def name_text(name: str) -> str:
    """An app's or a site's name. One that could pass for the block's own punctuation is quoted."""
    name = clip(name, 80)
    return name if _PUNCTUATION.isdisjoint(name) else quoted(name)


@lru_cache(4096)
def title_text(name: str, limit: int = _LONGEST_NAME) -> str:
    return quoted(clip(name, limit))


class Topic:
    """One subject within one place. With no name, it is the time that stands under the place itself."""

    def __init__(self, place: "Place", own: Total, *, idle: bool) -> None:
        self.place, self.name, self.kind = place, own.title.subject.name, own.title.subject.kind
        self.dwell, self.idle = own.time, own.idle if idle else 0

    def label(self, *, with_kind: bool = True) -> str:
        kind = f"{name_text(self.kind.replace('_', ' '))} " if with_kind and self.kind not in _PLAIN_KINDS else ""
        return kind + title_text(self.name)

    def text(self, *, with_kind: bool) -> str:
        idle = f" ({length_text(self.idle)} idle)" if self.idle >= MINUTE else ""
        return timed(self.label(with_kind=with_kind), self.dwell) + idle


class Place:
    """A site, or an app's time in one project or in none."""

    def __init__(self, where: _Where, dwell: int, *, is_host: bool) -> None:
        self.name, self.project, self.is_site = where
        # A site's name can be a guess from a title, and is then quoted as titles are.
        self.label = title_text(self.name) if self.is_site and " " in self.name else name_text(self.name)
        # Whether a URL gave the site, and not only a title.
        self.is_host, self.dwell = is_host, dwell
        self.topics: list[Topic] = []
        self._lines: dict[int, str] = {}

    def line(self, shown: list[Topic]) -> str:
        """With these of its subjects, which are its longest. Fitting a budget asks for the same line many times."""
        if len(shown) not in self._lines:
            self._lines[len(shown)] = _line(self, shown)
        return self._lines[len(shown)]


def _ranked(totals: dict[str, Total]) -> list[tuple[str, int]]:
    return sorted([(name, own.time) for name, own in totals.items() if name], key=lambda each: -each[1])


class Places:
    """A period's titles, grouped. `topic_of` has the topic of each."""

    def __init__(self, spans: Sequence[Span], projects: Projects, *, idle: bool) -> None:
        titles = by_title(spans)
        site_of, spellings, hosts = site_finder(titles), AppSpellings(), {row.title.site for row in titles}

        def key_of(title: Title) -> tuple[_Where, SubjectKey | None]:
            app, project, site = spellings[title.app], title.project(projects), site_of(title)
            where = (site, "", True) if site else (_without_site(app), project, False)
            return where, title.subject_key() if title.subject.name else None

        keys = {row.title: key_of(row.title) for row in titles}
        self.apps = [(app_name(app), time) for app, time in _ranked(by_app(titles))]
        self.projects = _ranked(total(titles, lambda row: row.title.project(projects)))
        places = {
            where: Place(where, own.time, is_host=where[2] and where[0] in hosts)
            for where, own in total(titles, lambda row: keys[row.title][0]).items()
        }
        topics: dict[object, Topic] = {}
        for key, own in total(titles, lambda row: keys[row.title]).items():
            topics[key] = Topic(places[key[0]], own, idle=idle)
            places[key[0]].topics.append(topics[key])
        self.topic_of = {title: topics[key] for title, key in keys.items()}
        self.places = sorted(places.values(), key=lambda place: (-place.dwell, place.name, place.project))
        named = (topic for place in self.places for topic in place.topics if topic.name and topic.dwell)
        # The subjects that the block may name, most time first.
        self.ranked = sorted(named, key=lambda topic: -topic.dwell)

    def lines(self, count: int) -> tuple[list[str], list[Place]]:
        """A line for each place that holds one of the first `count` subjects, and the sites that get none."""
        shown: dict[Place, list[Topic]] = {}
        for topic in self.ranked[:count]:
            shown.setdefault(topic.place, []).append(topic)
        # A place with no subject, such as a program with a constant title, ranks with the subjects.
        least = max(self.ranked[count - 1].dwell, 2 * MINUTE) if count else None
        for place in self.places:
            if least and place.dwell >= least:
                shown.setdefault(place, [])
        lines = [place.line(shown[place]) for place in self.places if place in shown]
        return lines, [place for place in self.places if place.is_site and place not in shown]


def _without_site(app: str) -> str:
    """The line of a browser holds only a part of its time, and must not pass for the whole."""
    return app_name(app) + " pages of no known site" * (app_family(app) == "browser")


def _line(place: Place, shown: list[Topic]) -> str:
    # A site's front page is named after the site.
    if not shown or (len(place.topics) == 1 and shown[0].name == place.name and shown[0].idle < MINUTE):
        return f"- {timed(place.label, place.dwell)}"
    mixed = len({topic.kind for topic in shown}) > 1
    items = [topic.text(with_kind=mixed or topic is shown[0]) for topic in shown]
    if len(place.topics) == 1 and shown[0].idle < MINUTE:
        items = [shown[0].label()]
    named = [topic.dwell for topic in place.topics if topic.name and topic.dwell]
    if len(named) > len(shown):
        items.append(
            timed_from_a_minute(f"{len(named) - len(shown)} more", sum(named) - sum(topic.dwell for topic in shown))
        )
    if (rest := place.dwell - sum(named)) >= MINUTE:
        items.append(timed("no subject", rest))
    project = f", project {title_text(place.project)}" if place.project else ""
    return f"- {timed(place.label, place.dwell)}{project}: {', '.join(items)}"
