"""Answers: the CLI's JSON as dicts whose keys are also attributes."""

from collections.abc import Callable
from typing import Any, ClassVar, cast

from ...projections.ledger.document import Json
from ...projections.render.data import to_json, to_yaml
from ...projections.render.markdown import to_markdown

# What an attribute reads as when the answer leaves its key out.
_ABSENT: Json = {
    **dict.fromkeys(("site", "site_name", "project", "entity", "url", "day", "omitted", "inferred", "stale")),
    **{name: [] for name in ("windows", "pages", "subjects", "interruptions", "warnings")},
    **dict.fromkeys(("clicks", "copies", "pastes", "omitted_titles"), 0),
    "input": {},
    "count": 1,
}
# Attributes of `activity-frames` that its JSON names otherwise, or leaves out.
_DERIVED: dict[str, Callable[["Record"], Any]] = {
    "keystrokes": lambda record: record.get("keys", 0),
    "text_snippets": lambda record: record.get("text", []),
}


def wrapped(value: Any, kind: "type[Record] | None" = None) -> Any:
    if isinstance(value, list):
        return [wrapped(item, kind) for item in cast("list[Any]", value)]
    if isinstance(value, dict) and not isinstance(value, Record):
        return (kind or Record)(cast(Json, value))
    return value


class Record(dict[str, Any]):
    """An answer: a plain dict, whose keys can also be read as attributes."""

    _parts: ClassVar[dict[str, type["Record"]]] = {}

    def __getattr__(self, name: str) -> Any:
        if name in self or name in _ABSENT:
            return wrapped(self.get(name, _ABSENT.get(name)), self._parts.get(name))
        if name in _DERIVED:
            return _DERIVED[name](self)
        raise AttributeError(name)

    def to_dict(self) -> Json:
        """The answer as a plain dict."""
        return dict(self)

    def to_json(self) -> str:
        """The answer as indented JSON."""
        return to_json(self.to_dict())

    def to_yaml(self) -> str:
        """The answer as YAML."""
        return to_yaml(self)


def _without_text(frame: Json) -> Json:
    counts = {name: value for name, value in frame.get("input", {}).items() if name != "text"}
    return frame | {"input": counts} if counts else {name: value for name, value in frame.items() if name != "input"}


class ActivityFrame(Record):
    """One frame of a document."""

    @property
    def index(self) -> int:
        """The number in its id, from 1."""
        return int(self["id"].removeprefix("f-"))

    @property
    def wall_min(self) -> float:
        """Minutes from its first snapshot to its last. The JSON has them only when they differ from the dwell."""
        if "wall_min" in self:
            return self["wall_min"]
        start, end = (
            sum(int(part) * unit for part, unit in zip(self[edge].split(":"), (3600, 60, 1), strict=True))
            for edge in ("start", "end")
        )
        return round((end - start) % 86400 / 60, 1)

    def to_dict(self, include_input_text: bool = True) -> Json:
        """The frame as a plain dict; without typed text if `include_input_text` is false."""
        return dict(self) if include_input_text else _without_text(self)


class Coverage(Record):
    """When a document's period has capture, and when it has none."""


class Document(Record):
    """A schema-v1 document."""

    _parts: ClassVar[dict[str, type[Record]]] = {"frames": ActivityFrame, "coverage": Coverage}
    # Makes the context block of the same frames, given `max_frames`.
    block: Callable[[int | None], str] | None = None
    min_minutes: float = 0.0

    def __reduce__(self) -> tuple[Any, ...]:
        return Document, (dict(self),), {"min_minutes": self.min_minutes}

    @property
    def omitted_below_min(self) -> int:
        """How many frames were too short to be listed."""
        return self.get("omitted", {}).get("below_min_minutes", 0)

    @property
    def debug(self) -> Json | None:
        """Why each frame begins, if the document was asked for with `debug`."""
        return self.get("_debug")

    def to_dict(self, include_input_text: bool = True) -> Json:
        """The document as a plain dict. It holds typed text only if it was also asked for with `include_text`."""
        return dict(self) if include_input_text else {**self, "frames": list(map(_without_text, self["frames"]))}

    def to_markdown(self) -> str:
        """The document as a Markdown page."""
        return to_markdown(self)


class TitleItem(Record):
    """One window title of a mail or chat surface."""

    @property
    def frames(self) -> str:
        """The ids of its first and last snapshot."""
        return self["evidence"]["frame_ids"]


class CommSurface(Record):
    """One mail or chat app or site."""

    _parts: ClassVar[dict[str, type[Record]]] = {"titles": TitleItem}


class WorkPattern(Record):
    """Something that repeats."""
