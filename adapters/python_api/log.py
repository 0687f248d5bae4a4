"""`ActivityLog`: each question as a method."""

from collections.abc import Collection, Sequence

from ...events.errors import DayfoldError
from ...events.time import Period, parse_timestamp
from ...projections.ledger.filters import NO_FILTER, Choice, Filter
from ...projections.render.data import plain
from ...projections.routines.overhead.overhead import Assumptions
from ..app.shown import RECENT_HOURS, frames_meant, shown_now
from ..queries import activity, overhead, patterns, routines, search, status, steps, summary
from ..queries.constants import with_constants
from ..queries.reader import ActivityReader
from ..queries.selection import Selection
from ..queries.typed_text import Layout
from .projects import ProjectMethods
from .records import CommSurface, Document, Record, WorkPattern, wrapped


class ActivityLog(ProjectMethods):
    """A person's activity. Each call first catches up with the capture. A mistake raises `DayfoldError`.

    Arguments that several methods take:
        day: A local day, as `YYYY-MM-DD`, `today`, `yesterday` or a weekday.
        week, month: `this`, `last`, or any day in it.
        start, end: A range, which wins over `day`, `hours` and `days`. Each is a day, `HH:MM` or
            `YYYY-MM-DDTHH:MM`, in local time. A day as `end` is included.
        hours, days: How far back to look. Days count today.
        match, app, site, kind, project, device: Only the subjects that meet all of these. `match` takes words and
            "phrases"; `site` takes a host or a site's name. A list of values takes in each of them.
        near: Only what else was on screen within five minutes of what holds these words.
        min_minutes: Frames shorter than this are not listed, and get no id. By default the log's own.
        include_text: Read typed text from the capture. By default as the config file says.
        layout: The keyboard map that repairs typed text. By default the log's own.
        dwell_cap, session_gap, merge_flicker: The rules' constants in seconds, for this call alone. The
            answer is then folded from the event log, and the store is not changed.
    """

    def _floor(self, min_minutes: float | None) -> float:
        return self._min_minutes if min_minutes is None else min_minutes

    def _wants_text(self, include_text: bool | None) -> bool:
        return self._session.config.file.include_text if include_text is None else include_text

    def _document(
        self,
        reader: ActivityReader,
        period: Period,
        min_minutes: float | None,
        include_text: bool | None,
        layout: Layout,
        include_inferred: bool,
        debug: bool,
    ) -> Document:
        floor, text, layout = self._floor(min_minutes), self._wants_text(include_text), layout or self._layout
        document = Document(
            activity.document(
                reader,
                period,
                min_minutes=floor,
                include_text=text,
                layout=layout,
                include_inferred=include_inferred,
                debug=debug,
            )
        )
        document.min_minutes = floor
        document.block = lambda most: self._block(reader, period, None, most, floor, NO_FILTER)
        return document

    def _block(
        self,
        reader: ActivityReader,
        period: Period,
        budget: int | None,
        most: int | None,
        floor: float | None,
        only: Filter,
    ) -> str:
        return activity.context(
            reader, period, budget=budget, max_frames=most, min_minutes=self._floor(floor), only=only
        )

    def day(
        self,
        day: str | None = None,
        *,
        min_minutes: float | None = None,
        include_text: bool | None = None,
        layout: Layout = None,
        include_inferred: bool = False,
        debug: bool = False,
        dwell_cap: float | None = None,
        session_gap: float | None = None,
        merge_flicker: float | None = None,
    ) -> Document:
        """Returns the document of one day, by default today: its coverage, and its frames with their subjects.

        `include_inferred` adds work blocks and stored labels. `debug` adds why each frame begins.
        """
        reader, period = self._about(Selection(day=day, days=1), dwell_cap, session_gap, merge_flicker)
        return self._document(reader, period, min_minutes, include_text, layout, include_inferred, debug)

    def recent(
        self,
        hours: float = RECENT_HOURS,
        *,
        min_minutes: float | None = None,
        include_text: bool | None = None,
        layout: Layout = None,
        include_inferred: bool = False,
        debug: bool = False,
        dwell_cap: float | None = None,
        session_gap: float | None = None,
        merge_flicker: float | None = None,
    ) -> Document:
        """Returns the document of the last `hours`. The other arguments are those of `day`."""
        reader, period = self._about(Selection(hours=hours), dwell_cap, session_gap, merge_flicker)
        self._shown = shown_now(reader, period, self._floor(min_minutes))
        return self._document(reader, period, min_minutes, include_text, layout, include_inferred, debug)

    def window(
        self,
        start_utc: str,
        end_utc: str,
        *,
        min_minutes: float | None = None,
        include_text: bool | None = None,
        layout: Layout = None,
        include_inferred: bool = False,
        debug: bool = False,
        dwell_cap: float | None = None,
        session_gap: float | None = None,
        merge_flicker: float | None = None,
    ) -> Document:
        """Returns the document from `start_utc` up to `end_utc`, which are in UTC unless they name a zone.

        The other arguments are those of `day`.
        """
        start, end = parse_timestamp(start_utc), parse_timestamp(end_utc)
        if start is None or end is None or end <= start:
            raise DayfoldError("bad window; give two times such as 2026-05-07T09:00:00, the earlier first")
        reader = with_constants(self._fresh(), dwell_cap, session_gap, merge_flicker)
        return self._document(reader, Period(start, end), min_minutes, include_text, layout, include_inferred, debug)

    def context(
        self,
        hours: float | None = None,
        *,
        days: int | None = None,
        start: str | None = None,
        end: str | None = None,
        budget: int | None = None,
        max_frames: int | None = None,
        min_minutes: float | None = None,
        match: Choice = None,
        app: Choice = None,
        site: Choice = None,
        kind: Choice = None,
        project: Choice = None,
        device: Choice = None,
        include_text: bool | None = None,
        layout: Layout = None,
        dwell_cap: float | None = None,
        session_gap: float | None = None,
        merge_flicker: float | None = None,
        week: str | None = None,
        month: str | None = None,
        near: Choice = None,
    ) -> str:
        """Returns the context block, text for a prompt; by default of the last 2 hours.

        `budget` is the most tokens to spend, by default 1,500. Frames are listed one by one only when there are
        at most `max_frames`. A block never holds typed text, whatever `include_text` and `layout` say.
        """
        reader, period = self._about(
            Selection(week=week, month=month, hours=hours, days=days, start=start, end=end).or_last(hours=RECENT_HOURS),
            dwell_cap,
            session_gap,
            merge_flicker,
        )
        self._shown = shown_now(reader, period, self._floor(min_minutes))
        only = Filter(near=near, match=match, app=app, site=site, kind=kind, project=project, device=device)
        return self._block(reader, period, budget, max_frames, min_minutes, only)

    def day_context(
        self,
        day: str | None = None,
        *,
        start: str | None = None,
        end: str | None = None,
        budget: int | None = None,
        max_frames: int | None = None,
        min_minutes: float | None = None,
        match: Choice = None,
        app: Choice = None,
        site: Choice = None,
        kind: Choice = None,
        project: Choice = None,
        device: Choice = None,
        include_text: bool | None = None,
        layout: Layout = None,
        dwell_cap: float | None = None,
        session_gap: float | None = None,
        merge_flicker: float | None = None,
        near: Choice = None,
    ) -> str:
        """Returns the context block of one day, by default today, or of its part from `start` to `end`.

        The other arguments are those of `context`.
        """
        reader, period = self._about(
            Selection(day=day, days=1, start=start, end=end), dwell_cap, session_gap, merge_flicker
        )
        only = Filter(near=near, match=match, app=app, site=site, kind=kind, project=project, device=device)
        return self._block(reader, period, budget, max_frames, min_minutes, only)

    def day_summary(self, day: str | None = None, *, start: str | None = None, end: str | None = None) -> Record:
        """Returns a day's `coverage`, with the rows of `apps` and of `sites`; by default today's."""
        reader, period = self._about(Selection(day=day, days=1, start=start, end=end))
        return Record(plain(summary.day_summary(reader, period)))

    def apps(self, day: str | None = None, *, start: str | None = None, end: str | None = None) -> list[Record]:
        """Returns a row for each app with its minutes, sessions and main titles, most minutes first."""
        return self.day_summary(day, start=start, end=end).apps

    def sites(self, day: str | None = None, *, start: str | None = None, end: str | None = None) -> list[Record]:
        """Returns a row for each site, as `apps` does for each app."""
        return self.day_summary(day, start=start, end=end).sites

    def patterns(
        self,
        days: int = 7,
        *,
        include_text: bool | None = None,
        start: str | None = None,
        end: str | None = None,
        week: str | None = None,
        month: str | None = None,
    ) -> list[Record]:
        """Returns the most frequent clicks, URLs, app switches and habits, each with `kind`, `label` and `count`."""
        reader = self._fresh()
        period, text = (
            Selection(week=week, month=month, days=days, start=start, end=end).period(reader),
            self._wants_text(include_text),
        )
        return wrapped(patterns.patterns(reader, period, include_text=text, layout=self._layout), WorkPattern)

    def communications(
        self,
        hours: float = 24.0,
        *,
        day: str | None = None,
        kinds: Collection[str] | None = None,
        start: str | None = None,
        end: str | None = None,
        week: str | None = None,
        month: str | None = None,
    ) -> list[Record]:
        """Returns each mail or chat app and site, with the people, channels and titles seen there.

        `kinds` keeps only some of `email`, `messaging`, `messages` and `notifications`.
        """
        reader, period = self._about(Selection(week=week, month=month, day=day, hours=hours, start=start, end=end))
        return wrapped(activity.communications(reader, period, kinds), CommSurface)

    def steps(
        self,
        frame: str | None = None,
        *,
        day: str | None = None,
        hours: float | None = None,
        start: str | None = None,
        end: str | None = None,
        find: str | None = None,
        include_text: bool | None = None,
        layout: Layout = None,
        max_steps: int = steps.DEFAULT_STEPS,
        offset: int = 0,
        min_minutes: float | None = None,
    ) -> Record:
        """Returns one frame's clicks, typing, copies and pastes in order, as `steps`.

        `frame` is a uid or an id. With no period, an id is one of what `recent` or `context` just showed, or
        else of the last 2 hours. In its place, `find` takes the frame that best matches some words, by default
        in the last 3 hours. `max_steps` and `offset` choose a page of the steps.
        """
        reader, selection = self._fresh(), Selection(day=day, hours=hours, start=start, end=end)
        if not frame:
            selection = selection.or_last(hours=steps.FIND_HOURS)
        floor = min_minutes if self._shown and not selection.names_time else self._floor(min_minutes)
        period, floor = frames_meant(reader, selection, floor, self._shown)
        text, layout = self._wants_text(include_text), layout or self._layout
        return Record(
            steps.steps(
                reader,
                period,
                frame=frame,
                find=find,
                include_text=text,
                layout=layout,
                max_steps=max_steps,
                offset=offset,
                min_minutes=floor,
            )
        )

    def search(
        self,
        query: str,
        *,
        start: str | None = None,
        end: str | None = None,
        limit: int = search.DEFAULT_HITS,
        offset: int = 0,
        week: str | None = None,
        month: str | None = None,
        also: Sequence[str] = (),
        order: str = "newest",
        app: Choice = None,
        site: Choice = None,
        kind: Choice = None,
        project: Choice = None,
        device: Choice = None,
    ) -> Record:
        """Returns the `hits` that hold every word of `query`, `total_minutes` over all of them, and `similar` subjects.

        A hit is one subject on one day. `also` are other wordings. `order` is `newest` or `best`. `limit` and
        `offset` choose a page. By default all history is searched.
        """
        reader, period = self._about(Selection(week=week, month=month, start=start, end=end))
        return Record(
            plain(
                search.search(
                    reader,
                    query,
                    period,
                    also=[also] if isinstance(also, str) else also,
                    within=Filter(app=app, site=site, kind=kind, project=project, device=device),
                    order=order,
                    limit=limit,
                    offset=offset,
                )
            )
        )

    def summary(
        self,
        start: str | None = None,
        end: str | None = None,
        *,
        by: str = "app",
        days: int = 7,
        day: str | None = None,
        limit: int | None = None,
        match: Choice = None,
        app: Choice = None,
        site: Choice = None,
        kind: Choice = None,
        project: Choice = None,
        device: Choice = None,
        week: str | None = None,
        month: str | None = None,
        near: Choice = None,
        compare: bool = False,
    ) -> Record:
        """Returns `wall_minutes`, the time on screen, `total_minutes`, which counts each monitor, and `rows`.

        `by` is `app`, `site`, `subject`, `project`, `kind`, `category`, `device`, `day`, `hour`, `week` or `weekday`.
        `limit` keeps only that many rows, those with the most time. `compare` adds the period before.
        """
        reader, period = self._about(Selection(week=week, month=month, day=day, days=days, start=start, end=end))
        only = Filter(near=near, match=match, app=app, site=site, kind=kind, project=project, device=device)
        return Record(plain(summary.summary(reader, period, by, only=only, limit=limit, compare=compare)))

    def routines(
        self,
        *,
        start: str | None = None,
        end: str | None = None,
        limit: int = routines.DEFAULT_ROUTINES,
        runs: int = routines.DEFAULT_RUNS,
        match: str | None = None,
        week: str | None = None,
        month: str | None = None,
    ) -> Record:
        """Returns up to `limit` tasks that recur, best first, as `routines`; by default over all history.

        Each lists up to `runs` of its runs as evidence. Here `match` is a request in plain words, and only the
        routines that fit it are returned.
        """
        reader, period = self._about(Selection(week=week, month=month, start=start, end=end))
        return Record(routines.routines(reader, period, limit, runs=runs, match=match))

    def plan(self, routine_or_frame: str, *, start: str | None = None, end: str | None = None) -> Record:
        """Returns the replay plan of `routine_or_frame`, a routine's id or a frame's uid, as a plan file holds it."""
        reader = self._fresh()
        period = Selection(start=start, end=end).period(reader) if start or end else None
        return Record(routines.plan(reader, routine_or_frame, period).to_dict())

    def overhead(self, *, start: str | None = None, end: str | None = None, **assumptions: float) -> Record:
        """Returns what an agent would overpay to repeat the routines, by the paper's model.

        `assumptions` are named as the command's flags: `inject_share=0.3`.
        """
        if unknown := sorted(assumptions.keys() - overhead.ASSUMPTIONS.keys()):
            raise DayfoldError(f"no assumption is named {unknown[0]!r}; use one of: {', '.join(overhead.ASSUMPTIONS)}")
        reader, period = self._about(Selection(start=start, end=end))
        return Record(overhead.overhead(reader, period, Assumptions(**assumptions)))

    def status(self) -> Record:
        """Returns what the store holds for each source, and whether it is `current`."""
        return Record(status.status(self._fresh()))
