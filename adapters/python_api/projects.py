"""The methods of `ActivityLog` on projects and labels: all that store something."""

from collections.abc import Sequence

from ...projections.ledger.filters import Choice, Filter
from ...projections.render.data import plain
from ..app import inferences as labels
from ..app import projects as answers
from ..queries import inferences, timesheet
from ..queries.projects import project_list
from ..queries.selection import Selection
from ..queries.suggestions import period_to_sort, suggestions
from .base import OpenLog
from .records import Record, wrapped


class ProjectMethods(OpenLog):
    def timesheet(
        self,
        start: str | None = None,
        end: str | None = None,
        *,
        day: str | None = None,
        days: int = 7,
        round_minutes: int | None = None,
        notes: bool = True,
        only_projects: bool = False,
        match: Choice = None,
        app: Choice = None,
        site: Choice = None,
        kind: Choice = None,
        project: Choice = None,
        device: Choice = None,
        week: str | None = None,
        month: str | None = None,
        near: Choice = None,
    ) -> Record:
        """Returns `rows` of measured and inferred minutes by day and project, and the work `blocks` behind them.

        `round_minutes` rounds each row to that step, so that the day's total holds. Without `notes` it names no
        subject. `only_projects` leaves out the time that has no project.
        """
        reader, period = self._about(Selection(week=week, month=month, day=day, days=days, start=start, end=end))
        only = Filter(near=near, match=match, app=app, site=site, kind=kind, project=project, device=device)
        shape = {"blocks": True, "notes": notes, "only_projects": only_projects}
        return Record(plain(timesheet.timesheet(reader, period, only, round_minutes=round_minutes, **shape)))

    def assign_time(self, project: str, *, start: str, end: str) -> Record:
        """Gives the time from `start` to `end` to `project` in timesheets, and returns the stored label."""
        reader = self._fresh()
        return Record(labels.assign(reader, project, Selection(start=start, end=end).period(reader)))

    def projects(
        self,
        *,
        start: str | None = None,
        end: str | None = None,
        days: int | None = None,
        week: str | None = None,
        month: str | None = None,
    ) -> Record:
        """Returns the `projects` with their minutes, by default in the last 30 days of history, and all `answers`."""
        reader = self._fresh()
        return Record(
            plain(
                project_list(
                    reader, period_to_sort(reader, Selection(week=week, month=month, start=start, end=end, days=days))
                )
            )
        )

    def suggest_projects(
        self,
        *,
        start: str | None = None,
        end: str | None = None,
        day: str | None = None,
        days: int | None = None,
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
    ) -> Record:
        """Returns `suggestions`: up to `limit` groups of the subjects that have no project, the most time first.

        Each has an `id`, a `name`, its `minutes` and its `subjects`. The default is the last 30 days of history.
        """
        reader = self._fresh()
        only = Filter(near=near, match=match, app=app, site=site, kind=kind, project=project, device=device)
        period = period_to_sort(reader, Selection(week=week, month=month, day=day, days=days, start=start, end=end))
        return Record(plain(suggestions(reader, period, only, limit=limit)))

    def assign_project(
        self,
        name: str,
        *,
        suggestion: str | None = None,
        subject: str | Sequence[str] = (),
        new: bool = False,
        start: str | None = None,
        end: str | None = None,
        day: str | None = None,
        days: int | None = None,
        match: Choice = None,
        app: Choice = None,
        site: Choice = None,
        kind: Choice = None,
        project: Choice = None,
        device: Choice = None,
        week: str | None = None,
        month: str | None = None,
    ) -> Record:
        """Gives time to the project `name`, or to `none`, and returns the answer's `id` and the `minutes` that moved.

        It takes a `suggestion`, with the range and filters that listed it; or what meets all of `subject`, the filters
        and the range. A name that is one slip away from a known one needs `new`.
        """
        only = Filter(match=match, app=app, site=site, kind=kind, project=project, device=device)
        asked = Selection(week=week, month=month, day=day, days=days, start=start, end=end, filter=only)
        subjects = [subject] if isinstance(subject, str) else subject
        return Record(
            plain(answers.assign(self._fresh(), name, asked, suggestion=suggestion, subjects=subjects, new=new))
        )

    def enter_time(self, name: str, *, start: str, end: str, note: str = "", new: bool = False) -> Record:
        """Gives the project `name` all of a range of time, also what was spent away from the screen.

        `note` says on what. `new` is as for `assign_project`.
        """
        return Record(plain(answers.enter(self._fresh(), name, Selection(start=start, end=end), note=note, new=new)))

    def rename_project(self, name: str, to: str) -> Record:
        """Calls the project `name` by the name `to` from now on, in all history."""
        return Record(plain(answers.rename(self._fresh(), name, to)))

    def merge_projects(self, name: str, into: str) -> Record:
        """Makes the project `name` a part of the project `into`."""
        return Record(plain(answers.merge(self._fresh(), name, into)))

    def undo_answer(self, answer_id: str | None = None) -> Record:
        """Takes back the answer about projects whose id is `answer_id`, by default the last."""
        return Record(plain(answers.undo(self._fresh(), answer_id)))

    def add_inference(self, namespace: str, label: str, *, confidence: str, evidence: Sequence[str]) -> Record:
        """Stores a label, which is an interpretation and not a measurement, and returns it with its `id`.

        `namespace` says who infers it. `confidence` is `high`, `medium` or `speculative`. `evidence` is the uids
        of the frames that it rests on.
        """
        return Record(labels.add(self._fresh(), namespace, label, confidence, evidence))

    def inferences(
        self, *, start: str | None = None, end: str | None = None, namespace: str | None = None
    ) -> list[Record]:
        """Returns the stored labels, of one `namespace` or of all; by default over all history."""
        reader = self._fresh()
        return wrapped(inferences.listing(reader, Selection(start=start, end=end).period(reader), namespace))

    def remove_inference(self, inference_id: str) -> None:
        """Deletes the label whose id is `inference_id`."""
        labels.remove(self._fresh(), inference_id)
