"""A cleaned URL, decoded exactly once into the pieces that rules match."""

from urllib.parse import unquote, unquote_plus

from ....events.urls.lazy_regex import regex
from ....events.urls.parts import UrlParts, words
from ....events.urls.policy import NAMING_KEYS

# The pseudo-segment between a path and a single-page app's route.
ROUTE = "#"
_MAX_SEGMENTS = 32
# Languages and countries, less those that are also everyday path words: id, my, me, go, to.
_LOCALES = words(
    """ar bg bn ca cs da de el en es et fa fi fr he hi hr hu it ja ko lt lv ms nb nl no pl pt ro ru sk sl sr sv th tr uk
    vi zh at au be br ch cn cz dk eu gb hk ie in jp kr mx nz se sg tw ua us eng kor intl"""
)
_REGIONAL = regex(r"([a-z]{2})[-_](?:[a-z]{2}|han[st]|419)")
# These say what a page does, and not which one it is.
_ROUTE_WORDS = words(
    """index default main home view views show read detail details list lists edit info overview display content
    lecture all results"""
)
_SCRIPT = regex(r"\.(?:s?html?|php|aspx?|jsp|do|cgi|action)$")
_ITEM_ID = regex(r"(?:.*[-_])?[0-9]{6,}(?:\.[a-z]+)?")
_RESULTS = regex(r"(?<!re)search|result")


def is_route_word(segment: str) -> bool:
    return _SCRIPT.sub("", segment.lower()) in _ROUTE_WORDS or _is_locale(segment.lower())


def _is_locale(segment: str) -> bool:
    regional = _REGIONAL.fullmatch(segment)
    return (regional[1] if regional else segment) in _LOCALES


class Address:
    __slots__ = ("folded", "params", "segments", "site", "vocabulary")

    def __init__(self, parts: UrlParts) -> None:
        route, _, route_query = parts.fragment.partition("?")
        segments = [unquote(segment) for segment in parts.path.split("/") if segment]
        if steps := [unquote_plus(step) for step in route.removeprefix("!").split("/") if step]:
            segments += [ROUTE, *steps]
        self.site = parts.site
        self.segments = segments[:_MAX_SEGMENTS]
        self.folded = [segment.lower() for segment in self.segments]
        self.vocabulary = frozenset(self.folded)
        self.params: dict[str, str] = {}
        for pair in f"{parts.query}&{route_query}".split("&"):
            key, _, value = pair.partition("=")
            if value:
                self.params.setdefault(key.lower(), unquote_plus(value))

    def drop_locale(self) -> None:
        """Takes `/ko` or `/us/en` off the front, so that one shape fits every language of a site."""
        for _ in range(2):
            if self.folded and _is_locale(self.folded[0]):
                del self.segments[0], self.folded[0]

    @property
    def section(self) -> str:
        """The first segment that names something."""
        return next((part for part in self.segments if part != ROUTE and not is_route_word(part)), "")

    @property
    def item(self) -> str:
        """The value of the parameter that names the page's item, or ""."""
        return next((value for key, value in self.params.items() if key in NAMING_KEYS), "")

    def names_an_item(self, likely: bool) -> bool:
        """Whether this is one item's page, whatever search term it carries. `likely`: its path is of such a shape."""
        if not self.folded or any(map(_RESULTS.search, self.folded)):
            return False
        last = self.folded[-1]
        if likely:
            return bool(self.item) or last.count("-") >= 3 or any(map(str.isdecimal, "".join(self.folded[-2:])))
        return _ITEM_ID.fullmatch(last) is not None
