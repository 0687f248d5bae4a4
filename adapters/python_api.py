"""The Python API."""

import os
from collections.abc import Collection, Sequence
from typing import Any, Self, cast

from ..events.errors import DayfoldError
from ..events.time import Period, parse_timestamp
from ..projections.document import Json
from ..projections.render.data import to_json, to_yaml
from ..projections.render.markdown import to_markdown
from ..projections.routines.overhead import Assumptions
from .app import inferences as labels
from .app.bootstrap import open_session
from .config.options import Options
from .queries import activity, inferences, overhead, patterns, routines, search, status, steps, summary
from .queries.reader import ActivityReader
from .queries.selection import Selection
from .queries.typed_text import Layout, keyboard_map

Path = str | os.PathLike[str]

# What an attribute reads as when the document leaves its key out.
_ABSENT: Json = {
    **dict.fromkeys(("site", "entity", "day", "omitted", "inferred", "stale")),
    **{name: [] for name in ("windows", "pages", "interruptions")},
    **dict.fromkeys(("clicks", "copies", "pastes", "omitted_titles"), 0),
    "input": {},
    "count": 1,
}


def _wrapped(value: Any) -> Any:
    if isinstance(value, list):
        return [_wrapped(item) for item in cast("list[Any]", value)]
    return Record(cast(Json, value)) if isinstance(value, dict) else value


class Record(dict[str, Any]):
    """An answer: a plain dict, whose keys can also be read as attributes."""

    def __getattr__(self, name: str) -> Any:
        if name == "keystrokes":
            return self.get("keys", 0)
        if name in self or name in _ABSENT:
            return _wrapped(self.get(name, _ABSENT.get(name)))
        raise AttributeError(name)

    def to_dict(self) -> Json:
        return dict(self)

    def to_json(self) -> str:
        return to_json(self.to_dict())

    def to_yaml(self) -> str:
        return to_yaml(self)


class Document(Record):
    """A schema-v1 document."""

    def to_markdown(self) -> str:
        return to_markdown(self)


class ActivityLog:
    """A person's activity. Each call first catches up with the capture. Mistakes raise `DayfoldError`.

    `start` and `end` take what `--from` and `--to` do. Documents take the options `min_minutes`,
    `include_text`, `layout`, `include_inferred` and `debug`.
    """

    def __init__(
        self,
        db_path: Path | None = None,
        *,
        layout: Layout = None,
        min_minutes: float = activity.MIN_MINUTES,
        store: Path | None = None,
        tz: str | None = None,
        config: Path | None = None,
        source: str | None = None,
    ) -> None:
        db, store, config = (None if each is None else os.fspath(each) for each in (db_path, store, config))
        keyboard_map(layout)
        self._session = open_session(Options(db, store, tz, config, source))
        self._layout, self._min_minutes = layout, min_minutes

    def close(self) -> None:
        self._session.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _fresh(self) -> ActivityReader:
        return self._session.fresh()

    def _period(self, **when: Any) -> Period:
        return Selection(**when).period(self._fresh())

    def _document(self, period: Period, options: Json) -> Document:
        defaults: Json = {"min_minutes": self._min_minutes, "layout": self._layout}
        return Document(activity.document(self._fresh(), period, **(defaults | options)))

    def _context(self, period: Period, **options: Any) -> str:
        options.setdefault("min_minutes", self._min_minutes)
        return activity.context(self._fresh(), period, **options)

    def day(self, day: str | None = None, **options: Any) -> Document:
        """The document of a local day: `YYYY-MM-DD`, `yesterday`, or by default today."""
        return self._document(self._period(day=day, days=1), options)

    def recent(self, hours: float = 2.0, **options: Any) -> Document:
        """The document of the last hours."""
        return self._document(self._period(hours=hours), options)

    def window(self, start_utc: str, end_utc: str, **options: Any) -> Document:
        """The document from one instant up to another. Without a zone they are UTC."""
        start, end = parse_timestamp(start_utc), parse_timestamp(end_utc)
        if start is None or end is None or end <= start:
            raise DayfoldError("bad window; give two times such as 2026-05-07T09:00:00, the earlier first")
        return self._document(Period(start, end), options)

    def context(self, hours: float = 2.0, *, start: str | None = None, end: str | None = None, **options: Any) -> str:
        """The context block of the last hours. Options: `budget`, `max_frames`, `min_minutes`."""
        return self._context(self._period(hours=hours, start=start, end=end), **options)

    def day_context(self, day: str | None = None, **options: Any) -> str:
        """The context block of a day."""
        return self._context(self._period(day=day, days=1), **options)

    def day_summary(self, day: str | None = None, *, start: str | None = None, end: str | None = None) -> Record:
        """Coverage, with the app and site ledgers."""
        return Record(activity.day_summary(self._fresh(), self._period(day=day, days=1, start=start, end=end)))

    def apps(self, day: str | None = None, *, start: str | None = None, end: str | None = None) -> list[Record]:
        """The app ledger."""
        return self.day_summary(day, start=start, end=end).apps

    def sites(self, day: str | None = None, *, start: str | None = None, end: str | None = None) -> list[Record]:
        """The site ledger."""
        return self.day_summary(day, start=start, end=end).sites

    def patterns(
        self, days: int = 7, *, include_text: bool = False, start: str | None = None, end: str | None = None
    ) -> list[Record]:
        """The most frequent patterns of each kind."""
        period = self._period(days=days, start=start, end=end)
        return _wrapped(patterns.patterns(self._fresh(), period, include_text=include_text, layout=self._layout))

    def communications(
        self,
        hours: float = 24.0,
        *,
        day: str | None = None,
        kinds: Collection[str] | None = None,
        start: str | None = None,
        end: str | None = None,
    ) -> list[Record]:
        """Mail and messaging surfaces, with their window titles."""
        period = self._period(day=day, hours=hours, start=start, end=end)
        return _wrapped(activity.communications(self._fresh(), period, kinds))

    def steps(
        self,
        frame: str | None = None,
        *,
        day: str | None = None,
        hours: float = 3.0,
        start: str | None = None,
        end: str | None = None,
        **options: Any,
    ) -> Record:
        """One frame's script, by id or uid. Options: `find`, `include_text`, `max_steps`, `offset`."""
        period = self._period(day=day, hours=hours, start=start, end=end)
        defaults: Json = {"min_minutes": self._min_minutes, "layout": self._layout}
        return Record(steps.steps(self._fresh(), period, frame=frame, **(defaults | options)))

    def search(
        self,
        query: str,
        *,
        start: str | None = None,
        end: str | None = None,
        limit: int = search.DEFAULT_HITS,
        offset: int = 0,
    ) -> Record:
        """Titles, sites and entities that hold every word, newest first; by default over all history."""
        reader = self._fresh()
        period = Selection(start=start, end=end).period(reader)
        return Record(search.search(reader, query, period, limit=limit, offset=offset))

    def summary(self, start: str | None = None, end: str | None = None, *, by: str = "app", days: int = 7) -> Record:
        """Totals by app, site, kind, category or day; by default over the last `days` days."""
        period = self._period(days=days, start=start, end=end)
        return Record(summary.summary(self._fresh(), period, by))

    def routines(
        self, *, start: str | None = None, end: str | None = None, limit: int = routines.DEFAULT_ROUTINES
    ) -> Record:
        """The tasks that recur, best first; by default over all history."""
        reader = self._fresh()
        return Record(routines.routines(reader, Selection(start=start, end=end).period(reader), limit))

    def plan(self, routine_or_frame: str, *, start: str | None = None, end: str | None = None) -> Record:
        """The guarded plan of a routine, by its id, or of one frame. Its `to_json()` is a plan file."""
        reader = self._fresh()
        period = Selection(start=start, end=end).period(reader) if start or end else None
        return Record(routines.plan(reader, routine_or_frame, period).to_dict())

    def overhead(self, *, start: str | None = None, end: str | None = None, **assumptions: float) -> Record:
        """The paper's overhead figures. Assumptions are named as the command's flags: `inject_share=0.3`."""
        if unknown := sorted(assumptions.keys() - overhead.ASSUMPTIONS.keys()):
            raise DayfoldError(f"no assumption is named {unknown[0]!r}; use one of: {', '.join(overhead.ASSUMPTIONS)}")
        reader = self._fresh()
        return Record(
            overhead.overhead(reader, Selection(start=start, end=end).period(reader), Assumptions(**assumptions))
        )

    def status(self) -> Record:
        """What the store holds, and whether it is current."""
        return Record(status.status(self._fresh()))

    def add_inference(self, namespace: str, label: str, *, confidence: str, evidence: Sequence[str]) -> Record:
        """Stores a tier-2 label that rests on the frames with these uids."""
        return Record(labels.add(self._fresh(), namespace, label, confidence, evidence))

    def inferences(
        self, *, start: str | None = None, end: str | None = None, namespace: str | None = None
    ) -> list[Record]:
        """The stored tier-2 labels."""
        reader = self._fresh()
        return _wrapped(inferences.listing(reader, Selection(start=start, end=end).period(reader), namespace))

    def remove_inference(self, inference_id: str) -> None:
        """Deletes a tier-2 label."""
        labels.remove(self._fresh(), inference_id)
