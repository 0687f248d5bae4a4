"""The tasks that the person repeats, and their plans."""

from statistics import median

from ...events.errors import DayfoldError
from ...events.time import SECOND, Period, minutes, utc_text
from ...projections.ledger.document import Json
from ...projections.routines.mining.consensus import Step
from ...projections.routines.mining.names import aria_role
from ...projections.routines.mining.requests import Description, Fit, ranked, words_of
from ...projections.routines.mining.routine import Routine, Run, demonstrated
from ...projections.routines.mining.titles import name_of, subject_of
from ...projections.routines.plans.compiler import compile_plan
from ...projections.routines.plans.plan import MAX_STEPS, Plan
from .caveats import with_staleness
from .frames import frame_actions, resolve_frame
from .mining import routines_in
from .reader import ActivityReader
from .selection import check_number, range_of

DEFAULT_ROUTINES = 20
DEFAULT_RUNS = 5
_MAX_REQUEST, _LIKELIEST = 1000, 3


def routines(
    reader: ActivityReader,
    period: Period,
    limit: int = DEFAULT_ROUTINES,
    *,
    runs: int = DEFAULT_RUNS,
    match: str | None = None,
) -> Json:
    """The routines that account for the most steps, best first; or those that fit the request `match`.

    If none fits, a few are given as `likeliest`. Each lists its last `runs` runs as evidence.
    """
    check_number("limit", limit, 1, 10_000)
    check_number("runs", runs, 0, 1_000_000)
    if match is not None and len(match) > _MAX_REQUEST:
        raise DayfoldError(f"match has {len(match):,} characters; describe the task in at most {_MAX_REQUEST:,}")
    if match is not None and not words_of(match):
        raise DayfoldError("match has no word to look for; describe the task, as in 'add a member'")
    found = routines_in(reader, period)
    fitting: list[tuple[int, list[str]]] = [(index, []) for index in range(len(found))]
    fits: list[Fit] = []
    if match is not None:
        fits = ranked(match, [_description(reader, each) for each in found])
        fitting = [(each.place, each.words) for each in fits if each.is_good]
    shown = [
        _routine(reader, found[index], runs) | ({"matched": words} if words else {}) for index, words in fitting[:limit]
    ]
    answer = range_of(period) | {"routines": shown}
    if fits and not fitting:
        answer["likeliest"] = [_routine(reader, found[each.place], 0) for each in fits[:_LIKELIEST]]
    if len(fitting) > limit:
        answer["omitted"] = {"routines": len(fitting) - limit}
    if not found and (unseen := _blind_spots(reader)):
        answer["blind_spots"] = unseen
    return with_staleness(reader, answer)


def _blind_spots(reader: ActivityReader) -> list[str]:
    """Why routines may be unknown, and not absent."""
    infos = reader.capture_infos()
    return list(dict.fromkeys(spot for info in infos for spot in info.blind_spots if "clicks" in spot))


def _description(reader: ActivityReader, routine: Routine) -> Description:
    steps, classify = routine.steps, reader.config.settings.subjects.classify
    # The first click is often made on whatever page the last task ended on.
    on_pages = {(step.app, step.url_template): step for step in steps[1:]}.values()
    pages = [text for step in on_pages for text in (*subject_of(step, classify), step.app, step.url_template)]
    targets = [step.target.replace(f"{{{step.variable}}}", " ") for step in steps]
    return Description(routine.name, pages, [*targets, *(option for step in steps for option in step.options)])


def _routine(reader: ActivityReader, routine: Routine, shown: int) -> Json:
    runs = routine.runs
    evidence: Json = {"runs": [_run(reader, run) for run in runs[max(0, len(runs) - shown) :]]}
    if len(runs) > shown:
        evidence["omitted_runs"] = len(runs) - shown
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
        "section": step.section,
        "instead_of": step.instead_of,
        "options": step.options,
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
        routine = _routine_named(routines_in(reader, period or reader.history()), name.lower())
        steps, plan_id, title = routine.steps, routine.id, routine.name
        history = [each for run in routine.runs for each in (*run.actions, *run.sequel)]
    else:
        try:
            frame = resolve_frame(reader, name, period or reader.calendar.period(reader.calendar.today()))
        except DayfoldError as error:
            raise DayfoldError(f"{error}, or give a routine's id from `dayfold routines`") from error
        history = frame_actions(reader, frame)
        steps, plan_id = demonstrated(history), frame.uid
        if not steps:
            raise DayfoldError(f"the frame {name} holds no input; choose one in which you did the task")
        title = name_of(steps, reader.config.settings.subjects.classify)
    if len(steps) > MAX_STEPS:
        raise DayfoldError(f"{name} has {len(steps):,} steps, and a plan at most {MAX_STEPS:,}; choose a shorter one")
    return compile_plan(steps, plan_id, title, history)


def _routine_named(found: list[Routine], name: str) -> Routine:
    matches = [each for each in found if each.id == name] or [each for each in found if name in each.aliases]
    if len(matches) == 1:
        return matches[0]
    if matches:
        choices = ", ".join(each.id for each in matches[:10])
        raise DayfoldError(f"{name} now fits several routines; choose one of {choices}")
    raise DayfoldError(f"no routine has the id {name!r}; take one from `dayfold routines`, and give the same window")
