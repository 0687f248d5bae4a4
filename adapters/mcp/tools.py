"""The tools. Each docstring is what an agent reads, so it says when to call the tool."""

from typing import Annotated, Literal

from pydantic import Field

from ...projections.document import Json
from ...projections.render.data import to_json
from ...projections.totals import Grouping
from ..app.live import LiveSession
from ..queries import activity, patterns, routines, search, status, steps, summary
from ..queries.selection import Selection, check_number
from .paging import clip_lists, page_of, paged

Day = Annotated[str | None, Field(description="Local day: YYYY-MM-DD, today or yesterday. Overrides hours.")]
Hours = Annotated[float | None, Field(description="Hours back from now.")]
Days = Annotated[float, Field(description="Days back, today included.")]
Start = Annotated[str | None, Field(description="Range start, local: a day, HH:MM or YYYY-MM-DDTHH:MM.")]
End = Annotated[str | None, Field(description="Range end, as start; a day is included.")]
SourceName = Annotated[str | None, Field(description="One source from get_status. Default: all.")]
Offset = Annotated[int, Field(description="Items to skip: the next_offset of the previous answer.")]
Text = Annotated[bool, Field(description="Typed text; has effect only if the operator allowed it.")]
Kind = Literal["email", "messaging", "messages", "notifications"]

MAX_CONTEXT_BUDGET = 20_000
_WITHHELD = "typed text is withheld; only the operator can allow it, with `dayfold mcp --include-text`"


def _json(answer: object) -> str:
    return to_json(answer, compact=True)


def _listed(items: list[Json], **remarks: object) -> list[str]:
    """The peer's bare list, with anything else there is to say in a second block."""
    remarks = {name: remark for name, remark in remarks.items() if remark}
    return [_json(items), _json(remarks)] if remarks else [_json(items)]


class Tools:
    """Every public method is a tool."""

    def __init__(self, live: LiveSession, *, allow_text: bool, layout: str | None) -> None:
        self._fresh, self._allow_text, self._layout = live.fresh, allow_text, layout
        self._last_document: tuple[object, Json] = (None, {})

    def get_context(
        self,
        hours: Hours = None,
        day: Day = None,
        start: Start = None,
        end: End = None,
        budget: Annotated[int, Field(description="Most tokens to spend.")] = 1500,
        source: SourceName = None,
    ) -> str:
        """What the user did, as a compact text block: coverage, gaps, minutes per app and site, and a timeline.
        Start here. Default: the last 2 hours."""
        check_number("budget", budget, 1, MAX_CONTEXT_BUDGET)
        reader = self._fresh(source)
        return activity.context(
            reader, Selection(day=day, hours=hours, start=start, end=end).or_last(hours=2).period(reader), budget=budget
        )

    def get_activity(
        self,
        day: Day = None,
        hours: Hours = None,
        min_minutes: Annotated[float, Field(description="Leave out shorter frames.")] = activity.MIN_MINUTES,
        start: Start = None,
        end: End = None,
        offset: Offset = 0,
        include_inferred: Annotated[bool, Field(description="Add stored labels, which are not measured.")] = False,
        source: SourceName = None,
    ) -> str:
        """The full document: each frame with its app, site, times, titles, pages, input counts and evidence.
        Long answers are paged. Default: the last 2 hours."""
        reader = self._fresh(source)
        # Later pages come from the first one's document, so that a window of hours does not slide under them.
        asked = (day, hours, start, end, min_minutes, include_inferred, source, reader.stale, reader.positions())
        before, document = self._last_document
        if not offset or asked != before:
            period = Selection(day=day, hours=hours, start=start, end=end).or_last(hours=2).period(reader)
            document = activity.document(reader, period, min_minutes=min_minutes, include_inferred=include_inferred)
            document["coverage"] = clip_lists(document["coverage"])
            self._last_document = (asked, document)
        return _json(paged(document, "frames", offset))

    def get_day_summary(self, day: Day = None, start: Start = None, end: End = None, source: SourceName = None) -> str:
        """Coverage and exact minutes per app and per site. `minutes` counts each monitor, `wall_minutes` each
        moment once, `engaged_minutes` only time with input. Default: today."""
        reader = self._fresh(source)
        summary = activity.day_summary(reader, Selection(day=day, days=1, start=start, end=end).period(reader))
        summary["coverage"] = clip_lists(summary["coverage"])
        return _json(clip_lists(summary, 80))

    def get_patterns(
        self,
        days: Days = 7,
        start: Start = None,
        end: End = None,
        include_text: Text = False,
        source: SourceName = None,
    ) -> list[str]:
        """What the user repeats: clicks, click sequences, URLs, app switches and daily habits."""
        reader = self._fresh(source)
        period, allowed = Selection(days=days, start=start, end=end).period(reader), include_text and self._allow_text
        found = patterns.patterns(reader, period, include_text=allowed, layout=self._layout)
        return _listed(found, stale=reader.stale, note=include_text and not allowed and _WITHHELD)

    def get_communications(
        self,
        hours: Hours = None,
        day: Day = None,
        kind: Kind | None = None,
        start: Start = None,
        end: End = None,
        offset: Offset = 0,
        source: SourceName = None,
    ) -> list[str]:
        """Mail and messaging surfaces with the window titles seen on each; no message bodies.
        Default: the last 24 hours."""
        reader = self._fresh(source)
        found = activity.communications(
            reader,
            Selection(day=day, hours=hours, start=start, end=end).or_last(hours=24).period(reader),
            kind and [kind],
        )
        page, note = page_of(found, offset)
        return _listed(page, stale=reader.stale, page=note)

    def get_steps(
        self,
        frame: Annotated[str | None, Field(description="A frame's uid, or its id with the same window.")] = None,
        day: Day = None,
        hours: Hours = None,
        include_text: Text = False,
        max_steps: int = steps.DEFAULT_STEPS,
        find: Annotated[str | None, Field(description="Words to find the frame by, in place of frame.")] = None,
        start: Start = None,
        end: End = None,
        offset: Offset = 0,
        min_minutes: Annotated[float, Field(description="As given to get_activity.")] = activity.MIN_MINUTES,
        source: SourceName = None,
    ) -> str:
        """The ordered clicks, typing, copies and pastes behind one frame. Prefer the uid: it needs no window.
        Default window: the last 2 hours, as in get_activity."""
        reader, allowed = self._fresh(source), include_text and self._allow_text
        answer = steps.steps(
            reader,
            Selection(day=day, hours=hours, start=start, end=end).or_last(hours=2).period(reader),
            frame=frame,
            find=find,
            include_text=allowed,
            layout=self._layout,
            max_steps=max_steps,
            offset=offset,
            min_minutes=min_minutes,
        )
        page, cut = page_of(answer["steps"], 0)
        if cut:
            answer |= {"steps": page, "step_count": len(page), "truncated": True, "next_offset": offset + len(page)}
        return _json(answer | ({"note": _WITHHELD} if include_text and not allowed else {}))

    def search_activity(
        self,
        query: Annotated[str, Field(description='Words or "phrases"; a hit holds them all.')],
        day: Day = None,
        start: Start = None,
        end: End = None,
        limit: int = search.DEFAULT_HITS,
        offset: Offset = 0,
        source: SourceName = None,
    ) -> str:
        """When the user saw something: searches titles, sites and pages, in any script, newest first.
        Default: all history."""
        reader = self._fresh(source)
        answer = search.search(
            reader, query, Selection(day=day, start=start, end=end).period(reader), limit=limit, offset=offset
        )
        page, cut = page_of(answer["hits"], 0)
        if cut:
            omitted = answer.setdefault("omitted", {"hits": 0})
            omitted["hits"] += len(answer["hits"]) - len(page)
            answer |= {"hits": page, "next_offset": offset + len(page)}
        return _json(answer)

    def get_range_summary(
        self,
        start: Start = None,
        end: End = None,
        by: Grouping = "app",
        days: Days = 7,
        offset: Offset = 0,
        source: SourceName = None,
    ) -> str:
        """Minutes over any range of days, by app, site, page kind, the user's own categories, or day.
        Default: the last 7 days."""
        reader = self._fresh(source)
        return _json(
            paged(
                summary.summary(reader, Selection(days=days, start=start, end=end).period(reader), by), "rows", offset
            )
        )

    def get_routines(
        self,
        id: Annotated[str | None, Field(description="A routine's id, or a frame's uid: returns its plan.")] = None,
        day: Day = None,
        start: Start = None,
        end: End = None,
        limit: int = routines.DEFAULT_ROUTINES,
        offset: Offset = 0,
        source: SourceName = None,
    ) -> str:
        """The tasks that the user repeats, best first, with their steps. With `id`, that task's guarded plan,
        which `dayfold replay` runs; this tool executes nothing. Default: all history."""
        reader = self._fresh(source)
        period = Selection(day=day, start=start, end=end).period(reader)
        if not id:
            return _json(paged(routines.routines(reader, period, limit), "routines", offset))
        plan = routines.plan(reader, id, period if day or start or end else None)
        return _json(paged(plan.to_dict(), "steps", offset))

    def get_status(self, offset: Offset = 0, source: SourceName = None) -> str:
        """Which sources and days are held, whether they are current, and what was skipped.
        Call it when an answer looks empty or old."""
        return _json(paged(status.status(self._fresh(source)), "sources", offset))
