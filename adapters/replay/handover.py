"""What a replay prints: the dry run, the result and the hand-over."""

import re
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote, quote_plus, unquote

import msgspec

from ...events.text import clean, normalize
from ...events.urls.scrub import clean_url
from ...projections.subjects.pages import url_template
from .addresses import host_of
from .script import Action, RowScript, Script
from .stops import Stop

VERSION = 1
_ROW_FAULTS = ("rejected", "invalid_form", "bad_value", "value_mismatch")
_SECRET = re.compile(r"pass(word|wort|phrase|code|wd)|secret|token|contrasena|mot_de_passe|(^|_)(pin|cvv|cvc|otp)($|_)")


class Progress:
    """How far one run came."""

    def __init__(self, run: RowScript) -> None:
        self.run = run
        self.done: list[int] = []
        self.dialogs: list[dict[str, object]] = []
        self.stop: Stop | None = None
        self.page = self.tab = ""
        # Why nothing shows that the run took effect; empty when something does.
        self.doubt = "the page shows no sign of success or failure"
        # Whether the step under way may have taken effect, and whether that effect may outlast the browser.
        self.acted = self.commits = False
        # The last step that must not be repeated, and the page that it led to.
        self.committed, self.page_after_commit = 0, ""

    @property
    def next_step(self) -> int:
        """Where a stopped run goes on, in the page as it was left."""
        undone = self.stop.undone if self.stop else 0
        return undone or self.run.actions[len(self.done)].number + self.acted

    @property
    def failed(self) -> Action:
        return self.run.actions[len(self.done)]

    @property
    def is_rejected(self) -> bool:
        """Whether the run stopped on account of its own values, and the step surely had no effect."""
        if self.stop is None or self.acted:
            return False
        step = self.failed.step
        by_slot = any("{" in text for text in (step.target, *step.context.texts))
        return self.stop.reason in _ROW_FAULTS or (by_slot and self.stop.reason in ("not_found", "ambiguous"))

    @property
    def why(self) -> str:
        """The cause of the stop with the page's own words, for the person whose values they may hold."""
        assert self.stop is not None
        return clean(self.stop.message + (f": {self.stop.seen}" if self.stop.seen else ""), 1000)

    def finish(self, action: Action, page: str) -> None:
        self.done.append(action.number)
        if self.commits:
            self.committed, self.page_after_commit = action.number, page
        self.acted = self.commits = False


def _step(action: Action) -> dict[str, Any]:
    """As the plan has it: slots are named, and not filled."""
    step = action.step
    told = {"step": action.number, "op": action.op, "target": step.target, "role": action.role}
    told |= {"key": step.key, "context": msgspec.to_builtins(step.context), "expect": msgspec.to_builtins(step.expect)}
    told |= {"slot": step.slot if action.value else "", "url": step.guards.url, "needs": sorted(action.needs)}
    return {key: value for key, value in told.items() if value}


def _row(run: RowScript) -> dict[str, Any]:
    return {"row": run.row.number, "line": run.row.line} if run.row.number else {}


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
        "skipped": [each for each in script.left_out(runs[0]) if each["step"] not in steps],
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
    script: Script, runs: Sequence[RowScript], history: Sequence[Progress], set_aside: Sequence[Progress] = ()
) -> dict[str, Any]:
    """The steps are those of the last run that began. `set_aside` are the rejected runs that did not end the replay."""
    last = history[-1]
    run, stop = last.run, None if last in set_aside else last.stop
    told: dict[str, Any] = {"version": VERSION, "status": "stopped" if stop else "partial" if set_aside else "done"}
    done = [each for each in history if not each.stop]
    if run.row.number:
        told |= {"rows_done": len(done), "rows_left": len(runs) - len(history)}
    if run.row.number or not stop:
        told["rows_unconfirmed"] = sum(bool(each.doubt) for each in done)
    if set_aside:
        told["rows_rejected"] = len(set_aside)
        told["rejected"] = [_row(each.run) | {"step": each.failed.number} | _cause(each) for each in set_aside]
    told |= {"steps_done": last.done, "skipped": script.left_out(run)}
    if dialogs := [
        _row(each.run) | dialog | {"text": _without_values(str(dialog["text"]), each.run)}
        for each in history
        for dialog in each.dialogs
    ]:
        told["dialogs_accepted"] = dialogs
    if stop is None:
        return told
    failed = last.failed
    host = host_of(last.page)
    return told | {
        **_row(run),
        "step_failed": _step(failed),
        **_cause(last),
        "acted": last.acted,
        "page": host and host + _without_values(unquote(url_template(last.page).removeprefix(host)), run),
        "steps_left": [_step(action) for action in run.actions if action.number >= last.next_step],
        "resume": _resume(script, last, failed, runs[len(history)] if len(history) < len(runs) else None),
    }


def _cause(progress: Progress) -> dict[str, Any]:
    stop = progress.stop
    assert stop is not None
    seen = {"seen": _without_values(stop.seen, progress.run)} if stop.seen else {}
    return {"reason": stop.reason, "why": clean(stop.message, 1000)} | seen


def _resume(script: Script, last: Progress, failed: Action, next_run: RowScript | None) -> list[str] | None:
    """The flags that go on without repeating a submit; None when nothing is left."""
    run, choices = last.run, script.choices
    committed, page = (failed.number, last.page) if last.commits else (last.committed, last.page_after_commit)
    in_tab = choices.attached and bool(last.tab) and bool(last.done or last.acted or not run.url)
    # A launched browser is gone, and with it all that was entered since the last submit.
    first = last.next_step if in_tab else committed + 1
    step = next((action.number for action in run.actions if action.number >= first), None)
    if step is None:
        return ["--from-row", str(next_run.row.number), "--from-step", "1"] if next_run else None
    if not in_tab and not committed:
        step = run.first_step
    flags = [*(["--from-row", str(run.row.number)] if run.row.number else []), "--from-step", str(step)]
    if in_tab:
        return [*flags, "--tab", last.tab]
    if not committed:
        page = run.url if run.url == choices.url else ""
    return [*flags, "--url", page] if _can_reopen(page, run) and host_of(page) in script.hosts else flags


def _can_reopen(url: str, run: RowScript) -> bool:
    """A query may be a form's data, which opening it would submit again."""
    path = url.partition("//")[2].partition("/")[2]
    return "?" not in url and clean_url(url) == url and _without_values(path, run) == path
