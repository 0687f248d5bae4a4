"""The tools. Each docstring is what an agent reads, so it says when to call the tool."""

from typing import Annotated, Literal

from pydantic import Field

from ...events.time import Period
from ...projections.ledger.document import Json
from ...projections.ledger.filters import Filter
from ...projections.ledger.summary import Grouping
from ...projections.render.data import plain, to_json
from ..app import projects
from ..app.live import LiveSession
from ..app.shown import RECENT_HOURS, Shown, frames_meant, shown_now
from ..queries import activity, patterns, routines, search, status, steps, summary, timesheet
from ..queries.caveats import warnings_of
from ..queries.reader import ActivityReader
from ..queries.selection import Selection, check_number
from ..queries.suggestions import period_to_sort, suggestions
from .paging import MAX_BYTES, continued, fitted, page_of, paged

Day = Annotated[str | None, Field(description="YYYY-MM-DD, today, yesterday or a weekday.")]
Week = Annotated[str | None, Field(description="this, last, or a day in it.")]
Month = Annotated[str | None, Field(description="this, last or YYYY-MM.")]
Hours = Annotated[float | None, Field(description="Hours back from now.")]
Days = Annotated[float, Field(description="Days back, today included.")]
Start = Annotated[str | None, Field(description="Local day, HH:MM or YYYY-MM-DDTHH:MM.")]
End = Annotated[str | None, Field(description="As start; a day is included.")]
SourceName = Annotated[str | None, Field(description="Only this source.")]
Offset = Annotated[int, Field(description="The last answer's next_offset.")]
Text = Annotated[bool, Field(description="Typed text; has effect only if the operator allowed it.")]
Kind = Literal["email", "messaging", "messages", "notifications"]
Match = Annotated[str | None, Field(description="Only titles, subjects or URLs with all these words.")]
Near = Annotated[str | None, Field(description="Only what else was on screen within 5 minutes of these words.")]
App = Annotated[str | None, Field(description="Only this app.")]
Site = Annotated[str | None, Field(description="Only this host or site name.")]
SubjectKind = Annotated[str | None, Field(description="Only this kind: file, document, person, channel, video...")]
Project = Annotated[str | None, Field(description="Only this project.")]
Device = Annotated[str | None, Field(description="Only this computer or phone, as get_status names it.")]

NEEDS_ALLOWING = {"assign_project": "projects", "run_routine": "replay", "steer_run": "replay"}
MAX_CONTEXT_BUDGET = 20_000
DEFAULT_SUBJECTS = 50
_WITHHELD = "typed text is withheld; only the operator can allow it, with `dayfold mcp --include-text`"


def _json(answer: object) -> str:
    return to_json(answer, compact=True)


def _listed(items: list[Json], **remarks: object) -> list[str]:
    """The peer's bare list, with anything else there is to say in a second block."""
    remarks = {name: remark for name, remark in remarks.items() if remark}
    return [_json(items), _json(remarks)] if remarks else [_json(items)]


class Tools:
    """Every public method is a tool. One that changes something is served only under its `--allow`."""

    def __init__(self, live: LiveSession, *, allow_text: bool, layout: str | None) -> None:
        self._fresh, self._allow_text, self._layout = live.fresh, allow_text, layout
        self._last_document: tuple[object, Json] = (None, {})
        self._shown: Shown | None = None

    def _about(self, source: str | None, asked: Selection) -> tuple[ActivityReader, Period]:
        reader = self._fresh(source, asked)
        return reader, asked.period(reader)

    def _may_show_text(self, reader: ActivityReader) -> bool:
        """Asked at each call, since the config file can change."""
        return self._allow_text or reader.config.file.include_text

    def get_context(
        self,
        hours: Hours = None,
        day: Day = None,
        start: Start = None,
        end: End = None,
        budget: Annotated[int, Field(description="Most tokens to spend.")] = 1500,
        source: SourceName = None,
        days: Annotated[float | None, Field(description="Days back.")] = None,
        match: Match = None,
        app: App = None,
        site: Site = None,
        kind: SubjectKind = None,
        project: Project = None,
        device: Device = None,
        week: Week = None,
        month: Month = None,
        near: Near = None,
    ) -> str:
        """What the user worked on, as compact text: files, pages and conversations with their minutes, then a
        timeline. Start here for "what was I doing?". With project, also where they left off.
        Default: the last 2 hours."""
        check_number("budget", budget, 1, MAX_CONTEXT_BUDGET)
        asked = Selection(week=week, month=month, day=day, hours=hours, days=days, start=start, end=end).or_last(
            hours=RECENT_HOURS
        )
        reader, period = self._about(source, asked)
        only = Filter(near=near, match=match, app=app, site=site, kind=kind, project=project, device=device)
        while len((block := activity.context(reader, period, budget=budget, only=only)).encode()) > MAX_BYTES:
            budget = budget * 3 // 4
        return block

    def get_activity(
        self,
        day: Day = None,
        hours: Hours = None,
        min_minutes: Annotated[float, Field(description="Leave out shorter frames.")] = activity.MIN_MINUTES,
        start: Start = None,
        end: End = None,
        offset: Offset = 0,
        include_inferred: Annotated[bool, Field(description="Add work blocks and labels: not measured.")] = False,
        source: SourceName = None,
    ) -> str:
        """The full document: each frame with its app, site, times, subjects, input counts and evidence. Long, and
        paged. Default: the last 2 hours."""
        selection = Selection(day=day, hours=hours, start=start, end=end).or_last(hours=RECENT_HOURS)
        reader, period = self._about(source, selection)
        # Later pages come from the first one's document, so that a window of hours does not slide under them.
        asked = (day, hours, start, end, min_minutes, include_inferred, source, reader.stale, reader.positions())
        before, document = self._last_document
        if not offset or asked != before:
            document = activity.document(reader, period, min_minutes=min_minutes, include_inferred=include_inferred)
            self._shown = self._shown if day or start or end else shown_now(reader, period, min_minutes)
            self._last_document = (asked, document)
        return _json(paged(document, "frames", offset))

    def get_day_summary(self, day: Day = None, start: Start = None, end: End = None, source: SourceName = None) -> str:
        """Coverage and exact minutes per app and per site. `minutes` counts each monitor, `wall_minutes` each
        moment once, `engaged_minutes` only time with input, `idle_minutes` long stretches with none. Default: today."""
        reader, period = self._about(source, Selection(day=day, days=1, start=start, end=end))
        return _json(fitted(plain(summary.day_summary(reader, period))))

    def get_patterns(
        self,
        days: Days = 7,
        start: Start = None,
        end: End = None,
        include_text: Text = False,
        source: SourceName = None,
        week: Week = None,
        month: Month = None,
    ) -> list[str]:
        """What the user repeats: clicks, click sequences, URLs, app switches and daily habits."""
        reader, period = self._about(source, Selection(week=week, month=month, days=days, start=start, end=end))
        allowed = include_text and self._may_show_text(reader)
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
        week: Week = None,
        month: Month = None,
    ) -> list[str]:
        """Mail and chat: the people, channels and titles seen, with minutes; no message bodies.
        Default: the last 24 hours."""
        reader, period = self._about(
            source, Selection(week=week, month=month, day=day, hours=hours, start=start, end=end).or_last(hours=24)
        )
        found = activity.communications(
            reader,
            period,
            kind and [kind],
        )
        page, note = page_of(found, offset, MAX_BYTES - 2000)
        return _listed(page, page=note, stale=reader.stale, warnings=warnings_of(reader))

    def get_steps(
        self,
        frame: Annotated[str | None, Field(description="A frame's uid, or its id with the same period.")] = None,
        day: Day = None,
        hours: Hours = None,
        include_text: Text = False,
        max_steps: int = steps.DEFAULT_STEPS,
        find: Annotated[str | None, Field(description="Words to find the frame by, in place of frame.")] = None,
        start: Start = None,
        end: End = None,
        offset: Offset = 0,
        min_minutes: Annotated[float | None, Field(description="As given to get_activity.")] = None,
        source: SourceName = None,
    ) -> str:
        """The ordered clicks, typing, copies and pastes behind one frame. Prefer the uid: it needs no period.
        Default period: the hours that get_activity just showed, or the last 2."""
        selection = Selection(day=day, hours=hours, start=start, end=end)
        reader = self._fresh(source, selection)
        allowed = include_text and self._may_show_text(reader)
        period, min_minutes = frames_meant(reader, selection, min_minutes, self._shown if frame else None)
        answer = steps.steps(
            reader,
            period,
            frame=frame,
            find=find,
            include_text=allowed,
            layout=self._layout,
            max_steps=max_steps,
            offset=offset,
            min_minutes=min_minutes,
        )
        answer, cut = continued(answer, "steps", offset)
        if cut:
            answer |= {"step_count": len(answer["steps"]), "truncated": True}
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
        week: Week = None,
        month: Month = None,
        also: Annotated[list[str] | None, Field(description="Other wordings: synonyms, translations.")] = None,
        order: search.Order = "newest",
        app: App = None,
        site: Site = None,
        kind: SubjectKind = None,
        device: Device = None,
    ) -> str:
        """Finds a page, file or conversation. `hits` hold every word: one per subject and day, with times and URL.
        `similar` ranks other subjects that fit despite typos, endings or missing words. Only titles are searched:
        put synonyms and translations into `also`, and use order="best" for a vague memory. Default: all history."""
        reader, period = self._about(source, Selection(week=week, month=month, day=day, start=start, end=end))
        found = search.search(
            reader,
            query,
            period,
            also=also or (),
            within=Filter(app=app, site=site, kind=kind, device=device),
            order=order,
            limit=limit,
            offset=offset,
        )
        answer, cut = continued(plain(found), "hits", offset)
        if cut:
            answer.setdefault("omitted", {"hits": 0})["hits"] += cut
        return _json(answer)

    def get_range_summary(
        self,
        start: Start = None,
        end: End = None,
        by: Grouping = "app",
        days: Days = 7,
        offset: Offset = 0,
        source: SourceName = None,
        day: Day = None,
        limit: Annotated[int | None, Field(description="Top rows only. Default: 50 subjects, else all.")] = None,
        match: Match = None,
        app: App = None,
        site: Site = None,
        kind: SubjectKind = None,
        project: Project = None,
        device: Device = None,
        week: Week = None,
        month: Month = None,
        near: Near = None,
        compare: Annotated[bool, Field(description="Add the period before: previous_minutes, new, gone.")] = False,
    ) -> str:
        """How long the user spent on something, over any range. Give match="X" or project, and read wall_minutes,
        the time on screen; total_minutes and minutes count each monitor. by="subject" ranks files, pages and
        conversations. by="day", "week" or "weekday" gives habits: start, end, switches, longest stay.
        by="project" is measured only: see get_timesheet. Default: the last 7 days."""
        reader, period = self._about(
            source, Selection(week=week, month=month, day=day, days=days, start=start, end=end)
        )
        only = Filter(near=near, match=match, app=app, site=site, kind=kind, project=project, device=device)
        limit = DEFAULT_SUBJECTS if limit is None and by == "subject" else limit
        found = summary.summary(reader, period, by, only=only, limit=limit, compare=compare)
        answer = plain(found)
        # An agent reads a zero as a fact.
        if not found.input_recorded:
            answer["rows"] = [row | {"engaged_minutes": None} for row in answer["rows"]]
        if not found.recorded_days:
            answer |= dict.fromkeys(answer.keys() & {"wall_minutes", "total_minutes", "active_minutes"})
        return _json({"wall_minutes": None} | paged(answer, "rows", offset))

    def get_timesheet(
        self,
        start: Start = None,
        end: End = None,
        day: Day = None,
        days: Days = 7,
        project: Project = None,
        match: Match = None,
        round_minutes: Annotated[int | None, Field(description="Round rows to this step.")] = None,
        offset: Offset = 0,
        source: SourceName = None,
        device: Device = None,
        week: Week = None,
        month: Month = None,
    ) -> str:
        """Minutes by day and project, with each row's top subjects. One call for a stand-up, a weekly review or
        billing. inferred_minutes was assigned, or guessed from the work around it. Default: the last 7 days."""
        reader, period = self._about(
            source, Selection(week=week, month=month, day=day, days=days, start=start, end=end)
        )
        only = Filter(project=project, match=match, device=device)
        return _json(
            paged(plain(timesheet.timesheet(reader, period, only, round_minutes=round_minutes)), "rows", offset)
        )

    def suggest_projects(
        self,
        start: Start = None,
        end: End = None,
        day: Day = None,
        days: Annotated[float | None, Field(description="Days back.")] = None,
        limit: int = 15,
        source: SourceName = None,
        device: Device = None,
        offset: Offset = 0,
        week: Week = None,
        month: Month = None,
    ) -> str:
        """Groups the time that has no project yet, largest first, for the user to name. `probably` is a known
        project that a group seems part of. Default: the last 30 days of history."""
        reader = self._fresh(
            source, asked := Selection(week=week, month=month, day=day, days=days, start=start, end=end)
        )
        answer = suggestions(reader, period_to_sort(reader, asked), Filter(device=device), limit=limit)
        return _json(paged(plain(answer), "suggestions", offset))

    def assign_project(
        self,
        project: Annotated[str | None, Field(description="Its name, or none.")] = None,
        suggestion: Annotated[str | None, Field(description="An id; give the range that listed it.")] = None,
        subjects: Annotated[list[str] | None, Field(description="Whole names; with suggestion, only these.")] = None,
        start: Start = None,
        end: End = None,
        day: Day = None,
        days: Annotated[float | None, Field(description="Days back.")] = None,
        match: Match = None,
        app: App = None,
        site: Site = None,
        device: Device = None,
        source: SourceName = None,
        new: Annotated[bool, Field(description="The name is new, though much like a known one.")] = False,
        undo: Annotated[str | None, Field(description="Instead, take back the answer with this id.")] = None,
        week: Week = None,
        month: Month = None,
    ) -> str:
        """Gives a suggestion, subjects, a filter or a range of time to a project that the user agreed to. It holds for
        past and future, unless a range comes with no suggestion. Returns the minutes moved."""
        reader, only = self._fresh(source), Filter(match=match, app=app, site=site, device=device)
        if undo:
            return _json(fitted(plain(projects.undo(reader, undo, by_agent=True))))
        asked = Selection(week=week, month=month, day=day, days=days, start=start, end=end, filter=only)
        answer = projects.assign(
            reader, project or "", asked, suggestion=suggestion, subjects=subjects or (), new=new, by_agent=True
        )
        return _json(fitted(plain(answer)))

    def get_routines(
        self,
        id: Annotated[str | None, Field(description="A routine's id, or a frame's uid: returns its plan.")] = None,
        day: Day = None,
        start: Start = None,
        end: End = None,
        limit: int = routines.DEFAULT_ROUTINES,
        offset: Offset = 0,
        source: SourceName = None,
        runs: Annotated[int, Field(description="Runs to list as evidence.")] = routines.DEFAULT_RUNS,
        match: Annotated[str | None, Field(description="A request in plain words: only routines that fit.")] = None,
        week: Week = None,
        month: Month = None,
    ) -> str:
        """The tasks that the user repeats, best first, with their steps. With `id`, that task's guarded plan,
        which `dayfold replay` runs; this tool executes nothing. Default: all history."""
        reader, period = self._about(source, Selection(week=week, month=month, day=day, start=start, end=end))
        if not id:
            return _json(paged(routines.routines(reader, period, limit, runs=runs, match=match), "routines", offset))
        plan = routines.plan(reader, id, period if day or start or end or week or month else None)
        return _json(paged(plan.to_dict(), "steps", offset))

    def get_status(self, offset: Offset = 0, source: SourceName = None) -> str:
        """Which sources and days are held, whether they are current, and what was skipped.
        Call it when an answer looks empty or old."""
        return _json(paged(status.status(self._fresh(source)), "sources", offset))
