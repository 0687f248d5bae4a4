"""What a replay prints: the dry run, the result and the hand-over."""

import re
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote, quote_plus, unquote

import msgspec

from ...events.text import clean, normalize
from ...events.urls.scrub import clean_url
from ...projections.subjects.pages import url_template
from .addresses import host_of, is_login
from .doubts import Doubt
from .progress import Progress
from .rows import Row
from .script import Action, RowScript, Script
from .stops import LOGIN

VERSION = 1
_PAGE_FAULTS = ("wrong_page", "server_error", "not_found")
_SECRET = re.compile(r"pass(word|wort|phrase|code|wd)|secret|token|contrasena|mot_de_passe|(^|_)(pin|cvv|cvc|otp)($|_)")


def _step(action: Action) -> dict[str, Any]:
    """As the plan has it: slots are named, and not filled."""
    step = action.step
    told = {"step": action.number, "op": action.op, "target": step.target, "role": action.role}
    told |= {"key": step.key, "context": msgspec.to_builtins(step.context), "expect": msgspec.to_builtins(step.expect)}
    told |= {"slot": step.slot if action.value else "", "url": step.guards.url, "needs": sorted(action.needs)}
    return {key: value for key, value in told.items() if value}


def _row(row: Row) -> dict[str, Any]:
    return {"row": row.number, "line": row.line} if row.number else {}


def _without_values(text: str, run: RowScript) -> str:
    """Short values are only taken as whole words."""
    names = {
        form.lower(): name
        for name, value in run.row.values.items()
        for form in (value, clean(value, len(value) + 1), quote(value), quote_plus(value))
        if form.strip()
    }
    forms = sorted(names, key=len, reverse=True)
    pattern = "|".join(re.escape(form) if len(form) > 3 else rf"(?<!\w){re.escape(form)}(?!\w)" for form in forms)
    if pattern:
        text = re.sub(pattern, lambda found: f"{{{names.get(found[0].lower(), 'slot')}}}", text, flags=re.I)
    return clean(text, 500)


def dry_run(script: Script, runs: Sequence[RowScript]) -> dict[str, Any]:
    steps = {action.number: action for run in runs for action in run.actions}
    return {
        "version": VERSION,
        "status": "dry_run",
        "needs": sorted({kind for run in runs for action in run.actions for kind in action.needs}),
        "steps": [_step(steps[number]) for number in sorted(steps)],
        "skipped": [each for run in runs[:1] for each in script.left_out(run) if each["step"] not in steps],
        "runs": [
            ({"row": run.row.number} if run.row.number else {})
            | {
                "open": run.url or None,
                "values": {
                    name: "(hidden)" if _SECRET.search(normalize(name)) else value
                    for name, value in sorted(run.row.values.items())
                },
            }
            for run in runs
        ],
    }


def outcome(
    script: Script,
    runs: Sequence[RowScript],
    history: Sequence[Progress],
    set_aside: Sequence[Progress] = (),
    held: Sequence[tuple[Row, Doubt]] = (),
) -> dict[str, Any]:
    """The steps are those of the last run that began.

    `set_aside` are the runs that stopped and did not end the replay. `held` are the rows that were in doubt before it.
    """
    last = history[-1] if history else None
    stopped = last if last and last.stop and last not in set_aside else None
    status = "stopped" if stopped else "partial" if set_aside or held else "done"
    told: dict[str, Any] = {"version": VERSION, "status": status}
    done = [each for each in history if not each.stop]
    if has_rows := not runs or runs[0].row.number:
        told |= {"rows_done": len(done), "rows_left": len(runs) - len(history)}
    if has_rows or not stopped:
        told["rows_unconfirmed"] = sum(bool(each.doubt) for each in done)
    if rejected := [each for each in set_aside if not each.step_in_doubt]:
        told["rows_rejected"] = len(rejected)
        told["rejected"] = [_row(each.run.row) | {"step": each.failed.number} | _cause(each) for each in rejected]
    doubted = [_earlier_doubt(*each) for each in held] + [
        _doubt(script, each) for each in history if each.step_in_doubt
    ]
    if doubted:
        told |= {"rows_in_doubt": len(doubted), "in_doubt": doubted}
    told |= {"steps_done": last.done if last else [], "skipped": script.left_out(last.run) if last else []}
    if dialogs := [
        _row(each.run.row) | dialog | {"text": _without_values(str(dialog["text"]), each.run)}
        for each in history
        for dialog in each.dialogs
    ]:
        told["dialogs_accepted"] = dialogs
    return told | _hand_over(script, stopped, next(iter(runs[len(history) :]), None)) if stopped else told


def _hand_over(script: Script, last: Progress, next_run: RowScript | None) -> dict[str, Any]:
    run, host = last.run, host_of(last.page)
    offers = [
        {"control": number, "role": each.role}
        | {part: text for part in ("name", "beside", "group") if (text := _without_values(getattr(each, part), run))}
        for number, each in enumerate(last.offers, 1)
    ]
    return {
        **_row(run.row),
        "step_failed": _step(last.failed),
        **_cause(last),
        "acted": last.acted,
        "page": host and host + _without_values(unquote(url_template(last.page).removeprefix(host)), run),
        "address": host and _without_values(clean_url(last.page).partition("?")[0], run),
        **({"controls": offers} if offers else {}),
        "steps_left": [_step(action) for action in run.actions if action.number >= last.next_step],
        "resume": _resume(script, last, next_run),
    }


def _cause(progress: Progress) -> dict[str, Any]:
    stop = progress.stop
    assert stop is not None
    seen = {"seen": _without_values(stop.seen, progress.run)} if stop.seen else {}
    return {"reason": stop.reason, "why": clean(stop.message, 1000)} | seen


def _doubt(script: Script, last: Progress) -> dict[str, Any]:
    """Each list of flags is about this row alone."""
    step, number = last.step_in_doubt, str(last.run.row.number or 1)
    before, page = last.committed_before if step == last.committed else (last.committed, last.page_after_commit)
    # The page that it led to is of no use if it is the one that showed the trouble.
    onward = _from_step(script, last, step + 1, "", in_tab=script.choices.attached and not _met_login(last))
    again = _from_step(script, last, before + 1, page, in_tab=False) if before else None
    return _row(last.run.row) | {
        "step": step,
        **_cause(last),
        "if_saved": ["--saved", number, *(onward or ())],
        "if_not_saved": ["--resend", number, *(again or ())],
    }


def _earlier_doubt(row: Row, doubt: Doubt) -> dict[str, Any]:
    number = str(row.number or 1)
    return _row(row) | {
        "step": doubt.step,
        "reason": "in_doubt",
        "why": "an earlier replay sent it, and did not learn whether it was saved; it was not sent again",
        "if_saved": ["--saved", number],
        "if_not_saved": ["--resend", number, *(["--from-step", str(doubt.committed + 1)] if doubt.committed else ())],
    }


def _met_login(last: Progress) -> bool:
    return bool(last.stop and last.stop.message == LOGIN)


def _from_step(script: Script, last: Progress, first: int, page: str, *, in_tab: bool) -> list[str] | None:
    """The flags for the rest of a run; None when no step is left."""
    run = last.run
    if not (step := next((action.number for action in run.actions if action.number >= first), None)):
        return None
    if in_tab and last.tab:
        return ["--from-step", str(step), "--tab", last.tab]
    # Where the run failed as soon as it got there, it would fail again.
    has_failed = not last.done or (last.done[-1] == last.committed and page == last.page_after_commit)
    has_failed = has_failed and bool(last.stop and last.stop.reason in _PAGE_FAULTS)
    is_good = not (has_failed or is_login(page)) and _can_reopen(page, run) and host_of(page) in script.hosts
    return ["--from-step", str(step), *(["--url", page] if is_good else ())]


def _resume(script: Script, last: Progress, next_run: RowScript | None) -> list[str] | None:
    """The flags that go on without repeating a submit, and leave a row in doubt as it is; None if there are none."""
    run, choices = last.run, script.choices
    following = ["--from-row", str(next_run.row.number), "--from-step", "1"] if next_run else None
    if last.step_in_doubt:
        return following
    in_tab = choices.attached and bool(last.done or last.acted or last.is_handed_over or not run.url)
    if in_tab and last.tab:
        flags = _from_step(script, last, last.next_step, "", in_tab=True)
    elif last.is_handed_over:
        # A launched browser is gone, and with it the page in which the step was to be taken.
        return None
    elif last.committed:
        flags = _from_step(script, last, last.committed + 1, last.page_after_commit, in_tab=False)
    else:
        flags = _from_step(script, last, 0, run.url if run.url == choices.url else "", in_tab=False)
        flags = flags and ["--from-step", str(run.first_step), *flags[2:]]
    return [*(["--from-row", str(run.row.number)] if run.row.number else ()), *flags] if flags else following


def _can_reopen(url: str, run: RowScript) -> bool:
    """A query may be a form's data, which opening it would submit again."""
    path = url.partition("//")[2].partition("/")[2]
    return "?" not in url and clean_url(url) == url and _without_values(path, run) == path
