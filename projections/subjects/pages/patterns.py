"""The rule language. Patterns match whole segments and hold no regular expression of their author's."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ....events.text import clean
from ....events.urls.lazy_regex import regex
from ....events.urls.parts import words
from ....events.urls.secrets import MASK
from .address import Address

MAX_ENTITY = 120
# With addresses cut to 32 segments, this bounds a match at a few hundred tries.
_MAX_SPANS = 2
_SITE_NAMES = ("host", "sub")
_SENTENCE_WORDS = words(
    """how why what when where which who is are was were has have does do can will should you your this that
    these not after says vs best top ways tips things reasons guide tutorial explained introduction review
    using between difference example examples comment pourquoi wie warum como"""
)

_SEGMENT = regex(r"([^{}*|]*)(?:\{([a-z_]+)(?::([^{}]+))?\}|(\*))([^{}*]*)")
_FIELD = regex(r"\{([a-z_]+)(?::([a-z]+))?\}")
_KIND = regex(r"[a-z][a-z0-9_]{0,39}")
_PAGE_SUFFIX = regex(r"\.(?:s?html?|php|aspx?|jsp|cms|ece|md)$", re.I)
_LOGIN = regex(
    r"(?i)(?:wp|user|member|account|service|sso|web|secure)?[-_]?(?:log|sign)[-_]?(?:in|on)"
    r"(?:[-_]?(?:form|page|view|main|user|proc|action|check|new))?(?:\.[a-z]{2,6})?"
    r"|anmeld(?:en|ung)|einloggen|(?:se-)?connexion|se-connecter|iniciar[-_]sesi[oó]n|entrar|accedi|inloggen|logowanie"
)
_TRAILING_ID = regex(r" (?:[0-9]{6,}|(?=[a-z]*[0-9])[0-9a-f]{8,})$")


def _as_words(slug: str) -> str:
    text = _PAGE_SUFFIX.sub("", slug)
    for separator in ("-", "_", "+", MASK):
        text = text.replace(separator, " ")
    return _TRAILING_ID.sub("", text.strip())


def _has_words(count: int) -> Callable[[str], bool]:
    def test(text: str) -> bool:
        pieces = _PAGE_SUFFIX.sub("", text).replace("_", "-").split("-")
        return len(pieces) >= count and sum(piece.isalpha() for piece in pieces) >= count

    return test


def _is_headline(text: str) -> bool:
    """A slug with a word that sentences have and the names of things do not."""
    pieces = text.lower().replace("_", "-").split("-")
    return len(pieces) >= 4 and not _SENTENCE_WORDS.isdisjoint(pieces)


_SHAPES: dict[str, Callable[[str], bool]] = {
    "int": str.isdecimal,
    "id": lambda text: text == MASK or any(map(str.isdecimal, text)),
    "year": lambda text: len(text) == 4 and text.isdecimal() and text.startswith(("19", "20")),
    "name": lambda text: not text.isdecimal() and "." not in text,
    "slug": _has_words(2),
    "title": _has_words(4),
    "headline": _is_headline,
    "login": lambda text: _LOGIN.fullmatch(text) is not None,
    "post": lambda text: text.islower() and "." not in text and _SHAPES["title"](text),
}
_FILTERS: dict[str, Callable[[str], str]] = {
    "": str,
    "words": _as_words,
    "short": lambda text: text[:7],
}


class RuleError(ValueError):
    """A rule's fault and its cure, without saying which rule."""


def check_kind(kind: str) -> None:
    if not _KIND.fullmatch(kind):
        raise RuleError(f"{kind!r} is no kind; use lower-case letters, digits and _, such as 'ticket'")


class _Step(NamedTuple):
    """One segment of a pattern; a `span` takes any number of the address's."""

    name: str = ""
    choices: frozenset[str] = frozenset()
    prefix: str = ""
    suffixes: tuple[str, ...] = ()
    shape: Callable[[str], bool] | None = None
    span: bool = False

    def take(self, segment: str, folded: str) -> str | None:
        if self.prefix:
            if not folded.startswith(self.prefix):
                return None
            segment = segment[len(self.prefix) :]
        if self.suffixes:
            if not folded.endswith(self.suffixes):
                return None
            segment = segment[: -next(len(end) for end in self.suffixes if folded.endswith(end))]
        if self.choices and segment.lower() not in self.choices:
            return None
        return segment if segment and (self.shape is None or self.shape(segment)) else None


def _step(text: str) -> _Step:
    if text == "**":
        return _Step(span=True)
    if not any(mark in text for mark in "{}*"):
        return _Step(choices=frozenset(text.lower().split("|")))
    found = _SEGMENT.fullmatch(text)
    if found is None:
        raise RuleError(f"cannot read the path segment {text!r}; use one {{name}}, * or ** in a segment")
    prefix, name, shape, _, suffix = found.groups("")
    step = _Step(name, prefix=prefix.lower(), suffixes=tuple(filter(None, suffix.lower().split("|"))))
    if shape == "**" and not prefix and not suffix:
        return step._replace(span=True)
    if "|" in shape:
        return step._replace(choices=frozenset(shape.lower().split("|")))
    if shape and shape not in _SHAPES:
        raise RuleError(f"{text!r} has an unknown shape; use {', '.join(_SHAPES)}, a|b, or ** on its own")
    return step._replace(shape=_SHAPES.get(shape))


class Pattern:
    """A compiled rule, without its host."""

    __slots__ = ("_entity", "_keys", "_steps", "clue", "kind")

    def __init__(self, path: str, kind: str, entity: str = "") -> None:
        check_kind(kind)
        if not path.startswith("/"):
            raise RuleError(f"the path {path!r} must start with /, as in '/tickets/{{id}}'")
        if any(mark in path for mark in "\\^[]"):
            raise RuleError(f"the path {path!r} looks like a regular expression; use {{name}}, * and **")
        route, _, query = path.partition("?")
        if "=" in query:
            raise RuleError(f"name only the parameter after ?, as in '{route}?{query.partition('=')[0]}'")
        self.kind = kind
        self._entity = entity
        self._steps = [_step(text) for text in route.split("/") if text]
        self._keys = [names.split("|") for names in query.lower().split("&") if names]
        if sum(step.span for step in self._steps) > _MAX_SPANS:
            raise RuleError(f"the path {path!r} has too many **; use at most {_MAX_SPANS}")
        self._check_entity()
        literals = (step.choices for step in self._steps if not step.prefix and not step.suffixes)
        # Words of which a matching address must hold one, so that most rules are never tried.
        self.clue = next(filter(None, literals), frozenset[str]())

    @property
    def parameters(self) -> list[str]:
        return [key for names in self._keys for key in names]

    def _check_entity(self) -> None:
        names = {*_SITE_NAMES, *(step.name for step in self._steps), *(keys[0] for keys in self._keys)}
        for name, style in _FIELD.findall(self._entity):
            if name not in names:
                raise RuleError(f"the entity uses {{{name}}}, which the path does not capture; add it there")
            if style not in _FILTERS:
                raise RuleError(f"the entity has an unknown style {style!r}; use words or short")
        if any(brace in _FIELD.sub("", self._entity) for brace in "{}"):
            raise RuleError(f"cannot read the entity {self._entity!r}; write fields as {{name}}")

    def match(self, address: Address) -> dict[str, str] | None:
        """The captured values, or None."""
        values: dict[str, str] = {}
        for names in self._keys:
            for name in names:
                if name in address.params:
                    values[names[0]] = address.params[name]
                    break
            else:
                return None
        return values if self._match_from(0, 0, address, values) else None

    def _match_from(self, first: int, position: int, address: Address, values: dict[str, str]) -> bool:
        steps, segments = self._steps, address.segments
        for index in range(first, len(steps)):
            step = steps[index]
            if step.span:
                last = len(segments) - (len(steps) - index - 1) + _MAX_SPANS - 1
                start = len(segments) if index == len(steps) - 1 else position
                for end in range(start, min(last, len(segments)) + 1):
                    if self._match_from(index + 1, end, address, values):
                        values[step.name] = "/".join(segments[position:end])
                        return True
                return False
            if position == len(segments):
                return False
            value = step.take(segments[position], address.folded[position])
            if value is None:
                return False
            values[step.name] = value
            position += 1
        return position == len(segments)

    def entity(self, values: dict[str, str], site: str) -> str | None:
        if not self._entity:
            return None
        fields = {"host": site, "sub": site.partition(".")[0], **values}
        return as_entity(_FIELD.sub(lambda field: _FILTERS[field[2] or ""](fields[field[1]]), self._entity))


def as_entity(text: str) -> str | None:
    """One bounded line, or None when scrubbing left nothing of it."""
    line = clean(text, MAX_ENTITY)
    return line if line.replace(MASK, "").strip(" /…") else None
