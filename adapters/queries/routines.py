"""The tasks that the person repeats, and their plans."""

from statistics import median

from ...events.errors import DayfoldError
from ...events.time import SECOND, Period, minutes, utc_text
from ...projections.document import Json
from ...projections.routines.compiler import compile_plan
from ...projections.routines.consensus import Step
from ...projections.routines.names import aria_role
from ...projections.routines.plan import MAX_STEPS, Plan
from ...projections.routines.routine import Routine, Run, demonstrated, mine, name_of
from .caveats import with_staleness
from .frames import frame_actions, resolve_frame
from .reader import ActivityReader
from .selection import check_number, range_of

DEFAULT_ROUTINES = 20
_RUNS_SHOWN = 5


def _mine(reader: ActivityReader, period: Period) -> list[Routine]:
    return mine(reader.actions(period))


def routines(reader: ActivityReader, period: Period, limit: int = DEFAULT_ROUTINES) -> Json:
    """The routines that account for the most steps, best first."""
    check_number("limit", limit, 1, 10_000)
    found = _mine(reader, period)
    answer = range_of(period) | {"routines": [_routine(reader, each) for each in found[:limit]]}
    if len(found) > limit:
        answer["omitted"] = {"routines": len(found) - limit}
    return with_staleness(reader, answer)


def _routine(reader: ActivityReader, routine: Routine) -> Json:
    runs = routine.runs
    evidence: Json = {"runs": [_run(reader, run) for run in runs[-_RUNS_SHOWN:]]}
    if len(runs) > _RUNS_SHOWN:
        evidence["omitted_runs"] = len(runs) - _RUNS_SHOWN
    return {
        "id": routine.id,
        "name": routine.name,
        "occurrences": len(runs),
        "days": len({reader.calendar.day_of(run.first.time) for run in runs}),
        "median_seconds": round(median(run.duration for run in runs) / SECOND, 1),
        "total_minutes": minutes(sum(run.duration for run in runs)),
        "first_utc": utc_text(runs[0].first.time),
        "last_utc": utc_text(runs[-1].last.time),
        "apps": list(dict.fromkeys(step.app for step in routine.steps)),
        "steps": [_step(step) for step in routine.steps],
        "evidence": evidence,
    }


def _step(step: Step) -> Json:
    details: Json = {
        "role": aria_role(step.role) or step.role.removeprefix("AX"),
        "app": step.app,
        "url_template": step.url_template,
        "variable": step.variable,
        "support": step.support,
        "optional": step.optional,
        "repeats": step.repeats and list(step.repeats),
    }
    return {"op": step.op, "target": step.target} | {name: value for name, value in details.items() if value}


def _run(reader: ActivityReader, run: Run) -> Json:
    first, last = run.first, run.last
    shown = {
        "start_utc": utc_text(first.time),
        "end_utc": utc_text(last.time),
        "event_ids": f"{first.id}..{last.id}",
        "frame_ids": f"{first.snapshot_id}..{last.snapshot_id}",
    }
    return shown | {"source": first.source} if len(reader.sources) > 1 else shown


def plan(reader: ActivityReader, name: str, period: Period | None = None) -> Plan:
    """The plan of a routine, by its id, or of one frame, by its uid or its id.

    Without a window, routines are mined from all history and a frame's id is one of today's.
    """
    name = name.strip()
    if name.lower().startswith("r-") and len(name) <= len("r-00000000"):
        routine = _routine_named(_mine(reader, period or reader.history()), name.lower())
        steps, plan_id = routine.steps, routine.id
    else:
        try:
            frame = resolve_frame(reader, name, period or reader.calendar.period(reader.calendar.today()))
        except DayfoldError as error:
            raise DayfoldError(f"{error}, or give a routine's id from `dayfold routines`") from error
        steps, plan_id = demonstrated(frame_actions(reader, frame)), frame.uid
        if not steps:
            raise DayfoldError(f"the frame {name} holds no input; choose one in which you did the task")
    if len(steps) > MAX_STEPS:
        raise DayfoldError(f"{name} has {len(steps):,} steps, and a plan at most {MAX_STEPS:,}; choose a shorter one")
    return compile_plan(steps, plan_id, name_of(steps))


def _routine_named(found: list[Routine], name: str) -> Routine:
    matches = [each for each in found if each.id == name] or [each for each in found if name in each.aliases]
    if len(matches) == 1:
        return matches[0]
    if matches:
        choices = ", ".join(each.id for each in matches[:10])
        raise DayfoldError(f"{name} now fits several routines; choose one of {choices}")
    raise DayfoldError(f"no routine has the id {name!r}; take one from `dayfold routines`, and give the same window")
