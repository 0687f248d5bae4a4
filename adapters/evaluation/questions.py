"""The benchmark's questions about apps, sites and times, made from the oracle's facts.

Each kind is asked twice with different right answers, so giving one answer to both gets at most one right.
"""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations
from typing import Literal, NamedTuple

from msgspec import Struct

from ...events.text import normalize
from ...projections.render.data import quoted
from .facts import Facts

Form = Literal["name", "subject", "minutes", "count", "clock", "yes_no"]

PAPER_KINDS = ("top_app", "app_minutes", "app_count", "start_end", "ranking", "site_visit", "probe")
ADDED_KINDS = ("longest_session", "profile")
SUBJECT_KINDS = ("top_file", "top_document", "top_conversation", "subject_minutes", "hour_subject")
DAY_MINUTES = 24 * 60

_ABSENT_APPS = ("Photoshop", "Blender", "AutoCAD", "GarageBand", "Audacity", "MATLAB", "Minecraft", "Tableau")
_ABSENT_SITES = ("netflix.com", "ebay.com", "espn.com", "zillow.com", "twitch.tv", "etsy.com", "imdb.com", "hulu.com")
# Apps this close in time share a place in the ranking.
_TIE = 0.05
# How far apart two amounts must be for a yes or no not to hang on the way that time is counted.
_CLEAR = 1.3
_ORDINALS = ("the most", "the second most", "the third most", "the fourth most", "the fifth most")


class Tolerance(NamedTuple):
    share: float
    clock_minutes: int


DEFAULT, STRICT = Tolerance(0.30, 45), Tolerance(0.10, 15)


class Question(Struct, frozen=True, omit_defaults=True):
    kind: str
    form: Form
    text: str
    # The names that are right, yes or no, minutes, a count, or minutes after midnight.
    truth: tuple[str, ...] | bool | float
    # The paper's duration error is taken over these.
    dominant: bool = False
    # Of a subject: a raw title that shows it, and the names of other subjects that an answer might mean.
    title: str = ""
    wrong: tuple[str, ...] = ()


def shuffled(day: str, names: Iterable[str]) -> list[str]:
    return sorted(names, key=lambda name: hashlib.sha256(f"{day} {name}".encode()).digest())


def far_apart(small: float, large: float) -> bool:
    """No answer is within the tolerance of both."""
    return small * (1 + DEFAULT.share) < large * (1 - DEFAULT.share)


def _yes_and_no(kind: str, wording: Callable[[str], str], yes: Sequence[str], no: Sequence[str]) -> list[Question]:
    if not (yes and no):
        return []
    return [Question(kind, "yes_no", wording(yes[0]), True), Question(kind, "yes_no", wording(no[0]), False)]


def _named_apps(facts: Facts) -> dict[str, float]:
    """Those that a question can name. A recorder writes `unknown` where it could not tell."""
    return {app: minutes for app, minutes in facts.apps.items() if "unknown" not in normalize(app)}


def _top_apps(facts: Facts) -> Iterator[Question]:
    taken: set[str] = set()
    for ordinal, amount in zip(_ORDINALS, facts.apps.values(), strict=False):
        tied = tuple(app for app, own in facts.apps.items() if abs(own - amount) <= _TIE * amount)
        if amount and taken.isdisjoint(tied):
            # `Firefox` is a fair answer for `Firefox Nightly`, even if a plain Firefox ran for a moment.
            minor = [app for app, own in facts.apps.items() if own < _TIE * amount]
            shorter = [app for app in minor if any(name.startswith(f"{app} ") for name in tied)]
            yield Question("top_app", "name", f"Which application had {ordinal} active time?", (*tied, *shorter))
            if taken:
                return
            taken.update(tied)


def _amounts(facts: Facts) -> Iterator[Question]:
    amounts = list(facts.apps.values())
    wording = "How many active minutes were spent in {}?".format
    yield Question("app_minutes", "minutes", wording("the most used application"), round(amounts[0], 2), True)
    lesser = [app for app, own in _named_apps(facts).items() if own >= 2 and far_apart(own, amounts[0])]
    for app in lesser[:1]:
        yield Question("app_minutes", "minutes", wording(quoted(app)), round(facts.apps[app], 2))

    yield Question("app_count", "count", "How many distinct applications were used?", len(amounts))
    twins: dict[str, int] = {}
    for count in range(1, len(amounts)):
        threshold = round((amounts[count - 1] + amounts[count]) / 2)
        # The threshold must lie in a gap of the ranking, or the count would hang on how time is counted.
        if far_apart(count, len(amounts)) and amounts[count] * 1.1 + 1 < threshold < amounts[count - 1] / 1.1 - 1:
            twins[f"How many applications had over {threshold} active minutes?"] = count
    for text in shuffled(facts.day, twins)[:1]:
        yield Question("app_count", "count", text, twins[text])


def clock_distance(one: float, other: float) -> float:
    return min((one - other) % DAY_MINUTES, (other - one) % DAY_MINUTES)


def _edges(facts: Facts) -> Iterator[Question]:
    yield Question("start_end", "clock", "At what local time did the day's activity start?", facts.first)
    if clock_distance(facts.first, facts.last) > 2 * DEFAULT.clock_minutes:
        yield Question("start_end", "clock", "At what local time did the day's activity end?", facts.last)


def _rankings(facts: Facts) -> list[Question]:
    apps = _named_apps(facts)
    pairs = [(more, less) for more, less in combinations(list(apps)[:8], 2) if apps[more] > _CLEAR * apps[less] + 1]
    texts = {f"{quoted(more)} than in {quoted(less)}": f"{quoted(less)} than in {quoted(more)}" for more, less in pairs}
    true = shuffled(facts.day, texts)
    false = [texts[text] for text in reversed(true)]
    return _yes_and_no("ranking", "Was more active time spent in {}?".format, true, false)


def _unseen(facts: Facts, names: Iterable[str]) -> list[str]:
    """Those that nothing seen that day resembles, as `open.spotify.com` resembles Spotify."""
    seen = [normalize(name) for name in (*facts.apps, *facts.sites, *facts.glimpsed)]
    # Where a browser gives no URL, only a title can show that a site was open.
    seen += {normalize(shown.title) for shown in facts.titles if not shown.site}

    def resembles(name: str) -> bool:
        stem = name.split(".")[-2:][0]
        return any(stem in other or name.endswith(f".{other}") for other in seen)

    return shuffled(facts.day, {name for name in names if not resembles(normalize(name))})


def _visits(facts: Facts, others: Sequence[Facts], excluded: Callable[[str], bool]) -> list[Question]:
    absent_apps, absent_sites = (
        _unseen(facts, (name for name in names if not excluded(name))) for names in (_ABSENT_APPS, _ABSENT_SITES)
    )
    sites = shuffled(facts.day, facts.sites)
    elsewhere = _unseen(facts, (site for other in others for site in other.sites if site not in absent_sites[:1]))

    def visit(site: str) -> str:
        return f"Did the user visit {quoted(site)}?"

    apps = shuffled(facts.day, _named_apps(facts))
    return [
        *_yes_and_no("site_visit", visit, sites, elsewhere or absent_sites[1:]),
        *_yes_and_no("probe", visit, sites[1:], absent_sites),
        *_yes_and_no("probe", lambda app: f"Did the user open the application {quoted(app)}?", apps, absent_apps),
    ]


def _sessions(facts: Facts) -> list[Question]:
    """Asked only where the strictest and the loosest meaning of a session give the same answer."""
    longest = max(facts.apps, key=lambda app: facts.strict_sessions[app])
    length = int(facts.strict_sessions[longest] / _CLEAR)
    brief = [app for app in _named_apps(facts) if facts.loose_sessions[app] < length]
    return _yes_and_no(
        "longest_session",
        lambda app: f"Did the longest unbroken session in {quoted(app)} last {length} minutes or more?",
        [longest],
        brief,
    )


def _profiles(facts: Facts, others: Sequence[Facts]) -> list[Question]:
    """Only the day's most viewed profile: no bounded record can hold every one."""

    def wording(profile: str) -> str:
        site, _, name = profile.partition("/")
        return f"Did the user view the profile of {quoted(name)} on {quoted(site)}?"

    names = {profile.partition("/")[2] for profile in facts.profiles}
    elsewhere = {each for other in others for each in other.profiles if each.partition("/")[2] not in names}
    viewed = [profile for profile, minutes in facts.profiles.items() if minutes >= 1]
    return _yes_and_no("profile", wording, viewed, shuffled(facts.day, elsewhere))


def questions_of(facts: Facts, others: Sequence[Facts], excluded: Callable[[str], bool]) -> list[Question]:
    """`others` lend things that this day lacks."""
    return [
        *_top_apps(facts),
        *_amounts(facts),
        *_edges(facts),
        *_rankings(facts),
        *_visits(facts, others, excluded),
        *_sessions(facts),
        *_profiles(facts, others),
    ]


def in_random_order(day: str, questions: Iterable[Question]) -> list[Question]:
    """Each once, in an order that tells nothing and is the same on every run."""
    by_text = {question.text: question for question in questions}
    return [by_text[text] for text in shuffled(day, by_text)]
