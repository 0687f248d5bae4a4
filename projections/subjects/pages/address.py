"""A cleaned URL, decoded exactly once into the pieces that rules match."""

from urllib.parse import unquote, unquote_plus

from ....events.urls.parts import UrlParts

# The pseudo-segment between a path and a single-page app's route.
ROUTE = "#"
_MAX_SEGMENTS = 32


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
