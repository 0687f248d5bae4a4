"""Performing a run's actions, each only while all its guards hold, and checking what came of each submit."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from http import HTTPStatus

from playwright.sync_api import BrowserContext, Error

from ...events.text import clean
from ...projections.routines.plans.plan import FILLS, NO_EXPECTATION, SETS
from . import controls, records, suggestions
from .consent import DIALOG, SUBMIT, UPLOAD, kinds_in
from .controls import Control, FormWatch
from .grounding import Found
from .isolation import Remote
from .locator import Locator
from .outcomes import Submission, Verdict, judge
from .progress import Offer, Progress
from .rows import Row, listed, loose_name
from .script import MANUAL, Action, RowScript, Script
from .signs import Field, fields_of, read_signs
from .stops import LOGIN, NotYet, Stop
from .tabs import Tabs

# How long a page's scripts get to start a request.
_QUIET_MS, _QUIET_AFTER_COMMIT_MS = 20, 300
# How long a page gets to show an outcome that the plan does not expect; and how long a success must last.
_SIGN_S, _SECOND_LOOK_MS = 1.5, 100
# The statuses with which a server says that it did not act. After a 400, a part may have been saved.
_REFUSALS = (409, 422)
_BLOCKED = "the page tried to submit a form, which was blocked; pass --allow submit"
_NO_ANSWER = "the server has not answered; find out whether the step took effect"


class Runner:
    def __init__(
        self, context: BrowserContext, script: Script, timeout: float, interrupted: Callable[[], bool]
    ) -> None:
        self._script, self._allow, self._interrupted = script, script.choices.allow, interrupted
        self._tabs = Tabs(context, timeout, accept_dialogs=DIALOG in self._allow)
        self._locator = Locator(self._tabs, script, self._check_calm)
        self._watch: FormWatch | None = None
        # The text fields that were filled since the last press of a button, and since the last submit.
        self._filled: dict[int, Remote] = {}
        self._unsent: dict[int, tuple[Remote, str]] = {}
        self._has_submitted = self._was_stopped = False
        self._on_submit: Callable[[Progress], None] = lambda _: None
        # By its address, the row that each record was changed for.
        self._records: dict[str, Row] = {}

    def run(self, run: RowScript, on_submit: Callable[[Progress], None] = lambda _: None) -> Progress:
        """`on_submit` is called just before each step whose effect may outlast the browser."""
        tabs, progress, self._on_submit = self._tabs, Progress(run), on_submit
        self._filled, self._unsent, self._has_submitted, tabs.dialogs = {}, {}, False, progress.dialogs
        self._locator.open_list = self._locator.last_field = None

        def begin() -> None:
            if run.url:
                tabs.go_to(run.url, abandon=self._was_stopped)
            else:
                tabs.take_over(run.actions[0].step.guards.url, self._script.choices.tab)

        return self._attempt(progress, begin)

    def go_on(self, progress: Progress) -> None:
        """After a stop, in the page as it was left."""
        progress.rewind()
        self._tabs.refused_dialog = None
        self._attempt(progress, lambda: None)

    def _attempt(self, progress: Progress, begin: Callable[[], None]) -> Progress:
        tabs = self._tabs
        try:
            self._check_calm()
            begin()
            for action in progress.run.actions[len(progress.done) :]:
                self._perform(action, progress)
                progress.finish(action, tabs.open[0].url if tabs.open else "")
        except Stop as stop:
            progress.stop = stop
        except Error as error:
            # Later lines are Playwright's log, which quotes what was filled.
            progress.stop = Stop("browser_error", "the browser failed", error.message.partition("\n")[0])
            if tabs.refused_dialog:
                progress.stop = self._dialog_stop()
            elif progress.acted and tabs.is_waiting:
                progress.stop = Stop("no_answer", _NO_ANSWER)
            progress.commits |= progress.acted and tabs.wrote
        finally:
            self._end_watch()
        self._was_stopped = progress.stop is not None
        if progress.stop and tabs.open:
            progress.page = tabs.current.url
            with suppress(Error):
                progress.tab = tabs.id_of(tabs.current)
            with suppress(Stop):
                nearby = self._locator.nearby(progress.failed) if progress.may_be_repaired else []
                progress.offers = [Offer(each.name, each.role, each.around) for each in nearby]
        return progress

    def _check_form(self, action: Action, found: Found, run: RowScript) -> None:
        """What only the page can show of the rows. It comes before the step acts, and so before anything is sent."""
        script = self._script
        if script.choices.force:
            return
        if script.choices.unused and not self._has_submitted:
            own = {loose_name(step.label) for step in script.plan.steps if step.op in SETS}
            for has_element, names in controls.forms_beside(found):
                shown = set(map(loose_name, names))
                named = [repr(clean(each, 64)) for each in script.choices.unused if loose_name(each) in shown]
                if named and ((has_element and action.op in SETS) or 2 * len(own & shown) > len(own)):
                    cure = "add its step to the plan, remove the column, or pass --force"
                    raise Stop("unused_column", f"the plan does not set the form's {listed(named)}; {cure}")
        if action.op in SETS and "{id}" in action.step.guards.url and records.changes_record(script.plan):
            other = self._records.setdefault(found.frame.page.url, run.row)
            if other.values != run.row.values:
                raise Stop("same_record", f"row {other.number} wrote to the same record; {records.CURE}")

    def _perform(self, action: Action, progress: Progress) -> None:
        if action.op == MANUAL:
            raise Stop("manual_step", self._script.why_manual(action.number))
        tabs, locator = self._tabs, self._locator
        following = next((each for each in progress.run.actions if each.number > action.number), None)
        next_url = following.step.guards.url if following else ""
        next_url = "" if next_url == action.step.guards.url else next_url
        opened = locator.last_field if locator.last_field and not locator.last_field.takes_text else None
        found, control = locator.reach(action, next_url, partial(_check_value, action))
        self._check_form(action, found, progress.run)
        needs = self._needs(action, found, control)
        self._permit(needs)
        may_submit = action.expect != NO_EXPECTATION or not following
        if action.is_repaired and (more := needs - action.needs - ({SUBMIT} if may_submit else set())):
            raise Stop("not_allowed", f"that control would {' and '.join(sorted(more))}, which the step does not")
        commits = bool(needs - {UPLOAD})
        if commits:
            for number, field in self._filled.items():
                if controls.was_emptied(field):
                    raise Stop("value_mismatch", f"the page has emptied the field of step {number}", undone=number)
        self._end_watch()
        self._watch = FormWatch(found, action.number, blocking=not commits and SUBMIT not in self._allow)
        is_press = bool(action.key) or (action.op not in SETS and control.kind == "other")
        is_expected = action.expect != NO_EXPECTATION
        is_submit = commits or is_expected
        fields, submission = [], None
        if is_submit or not following or (is_press and self._unsent):
            fields = fields_of([element for element, _ in self._unsent.values()])
            values = [value for _, value in self._unsent.values()]
            may_ask = bool(following and following.needs)
            submission = Submission(
                read_signs(tabs.finder(found.frame.page), found.world, fields), action.expect, values, next_url, may_ask
            )

        tabs.begin(committing=is_submit or is_press or not following or action.op == "upload")
        if is_submit or (is_press and self._unsent):
            self._on_submit(progress)
        progress.commits, progress.acted = commits, action.op not in SETS or commits
        has_effect = self._act(action, found, control)
        answered = tabs.settle(_QUIET_AFTER_COMMIT_MS if is_submit or not following else _QUIET_MS)
        self._check_browser(progress, answered=answered, commits=is_submit)
        if tabs.failure:
            raise self._server_stop(progress, found, submission, fields)
        if not tabs.wait(has_effect):
            progress.acted = progress.commits
            why = "the field holds something other than the slot's value"
            raise Stop("value_mismatch", why if action.op in SETS else "the click did not change the control's state")

        is_text = action.op in FILLS and found.takes_text and not found.is_part
        locator.open_list = found if control.kind == "select" else None
        # A list of several choices stays open after the pick that follows its opening.
        locator.last_field = found if is_text or action.context.holds else opened
        if is_press:
            self._filled.clear()
        elif is_text:
            self._filled[action.number] = found.own
            self._unsent[action.number] = (found.own, action.value)
        if following and is_press and not (action.name or action.key or fields or tabs.wrote or is_expected):
            # An icon that sent nothing only opened the next step's form.
            progress.commits = is_submit = False
        if submission:
            is_submit |= is_press and bool(fields) and tabs.traffic.wrote
            # Once a row is saved, the page that a mere link leads to says nothing about it.
            if is_submit or tabs.traffic.wrote or not (following or self._has_submitted):
                self._check_outcome(progress, found, submission, fields, is_submit=is_submit)
        if not following:
            self._check_sent(progress)

    def _act(self, action: Action, found: Found, control: Control) -> Callable[[], bool]:
        """Returns the test of whether the control took it."""
        if action.key:
            controls.press(found, action.key)
        elif action.op == "double_click":
            found.face.dblclick()
        elif action.op == "upload":
            controls.upload(found, control, action.value)
        elif _has_own_list(action, control):
            suggestions.choose(self._tabs, found, action.value, self._permit_option)
        elif action.op in SETS:
            controls.set_value(found, control, action.value)
            return partial(self._holds, action, found, control)
        elif (wanted := controls.click(found, control)) is not None:
            return partial(controls.has_state, found, control, wanted)
        return lambda: True

    def _check_browser(self, progress: Progress, *, answered: bool, commits: bool) -> None:
        """What the browser itself says of the step."""
        tabs = self._tabs
        seen = self._watch.seen() if self._watch else controls.FormEvents()
        progress.commits |= tabs.wrote or seen.submitted
        progress.acted |= progress.commits
        declined = tabs.refused_dialog is not None and tabs.refused_dialog.type != "alert"
        invalid = commits and seen.invalid is not None and not seen.submitted
        if (declined or invalid or seen.blocked) and not tabs.wrote:
            progress.acted = progress.commits = False
        if tabs.refused_dialog:
            raise self._dialog_stop()
        if seen.blocked:
            raise Stop("not_allowed", _BLOCKED)
        if invalid and not tabs.wrote:
            raise Stop("invalid_form", "the browser refused the form, as a field is not valid", seen.invalid or "")
        if not answered and commits and not tabs.failure:
            raise Stop("no_answer", _NO_ANSWER)

    def _server_stop(
        self, progress: Progress, found: Found, submission: Submission | None, fields: list[Field]
    ) -> Stop:
        failure, status = self._tabs.failure, self._tabs.status
        verdict = self._await_verdict(found, submission, fields, _SIGN_S) if submission else Verdict("unconfirmed")
        if verdict.kind == "login":
            return Stop("wrong_page", LOGIN)
        is_refusal = status in _REFUSALS or (status == HTTPStatus.BAD_REQUEST and verdict.is_form_refused)
        if is_refusal and self._tabs.traffic.wrote and not self._tabs.accepted:
            return self._rejection(progress, failure, verdict.seen)
        progress.is_own_fault = status == HTTPStatus.BAD_REQUEST or status in _REFUSALS
        return Stop("server_error", failure, verdict.seen)

    def _check_outcome(
        self, progress: Progress, found: Found, submission: Submission, fields: list[Field], *, is_submit: bool
    ) -> None:
        tabs, is_last = self._tabs, progress.failed is progress.run.actions[-1]
        expects = submission.expect != NO_EXPECTATION
        if not (expects or is_last or submission.values or tabs.traffic.wrote):
            # A "Delete" or "Reply" that only opened the next page or dialog.
            return
        patience = tabs.timeout if expects else _SIGN_S if is_submit else 0
        verdict = self._await_verdict(found, submission, fields, patience)
        # A request or a dialog may have come while the page was watched.
        answered = tabs.settle(0)
        self._check_browser(progress, answered=answered, commits=is_submit)
        if tabs.failure:
            raise self._server_stop(progress, found, submission, fields)
        if verdict.kind == "rejected":
            raise self._rejection(progress, verdict.why, verdict.seen)
        if verdict.kind == "login":
            raise Stop("wrong_page", LOGIN)
        if verdict.kind == "unexpected":
            raise Stop("unexpected_outcome", f"{verdict.why}; find out whether it took effect", verdict.seen)
        if is_submit or not self._has_submitted:
            progress.doubt = verdict.why
        if is_submit:
            self._has_submitted = True
            # A step that only opened a dialog has not sent the values yet.
            if verdict.kind == "confirmed" or tabs.traffic.wrote or tabs.traffic.loaded_page:
                self._unsent.clear()

    def _await_verdict(self, found: Found, submission: Submission, fields: list[Field], patience: float) -> Verdict:
        tabs, started = self._tabs, time.monotonic()
        last: Verdict | None = None
        while tabs.open:
            # The step may have opened the page that it leads to in a new tab.
            frame = found.world if tabs.current is found.frame.page else None
            signs = read_signs(tabs.finder(tabs.current), frame, fields)
            verdict = judge(submission, signs, tabs.traffic)
            limit = min(patience, _SIGN_S) if verdict.kind == "unconfirmed" else patience
            limit = tabs.timeout if tabs.is_waiting or not signs.loaded else limit
            if (verdict.is_final and verdict == last) or (last and time.monotonic() - started > limit):
                return verdict
            last = verdict
            tabs.pause(_SECOND_LOOK_MS)
        return Verdict("unconfirmed", "the page closed its tab")

    def _rejection(self, progress: Progress, why: str, seen: str) -> Stop:
        """Nothing was saved, so the values are to be entered again."""
        progress.acted = progress.commits = False
        again = [each for each in progress.run.actions if each.sets_field and each.number > progress.committed]
        undone = min([each.number for each in again] + [progress.failed.number])
        return Stop("rejected", f"the row was not saved, as {why}", seen, undone=undone)

    def _check_sent(self, progress: Progress) -> None:
        """Values that still stand in their fields, because the step that sends them was left out, are not saved."""
        dropped, actions = self._script.drops_submit(progress.run), progress.run.actions
        last_value = max((each.number for each in actions if each.op in SETS), default=0)
        if dropped and not progress.commits and progress.committed < last_value:
            progress.acted = False
            why = f"the values were entered but not sent, as {self._script.name_of(dropped)} was left out"
            raise Stop("not_submitted", why)

    def _holds(self, action: Action, found: Found, control: Control) -> bool:
        with suppress(Error, NotYet):
            # Some pages draw the field anew on each input.
            is_attached = found.own.ask("element => element.isConnected")
            return controls.holds(found if is_attached else self._locator.ground(action), control, action.value)
        # A list or a checkbox may lead to another page.
        return control.kind in ("select", "toggle")

    def _needs(self, action: Action, found: Found, control: Control) -> frozenset[str]:
        """What the plan showed, and what only the page can."""
        needs = action.needs
        if action.op == "upload":
            return needs.union(*map(kinds_in, found.names)) if control.kind != "file" else needs
        if control.kind == "select":
            needs |= kinds_in(action.value)
        elif not found.takes_text and not (action.key and not needs) and not _has_own_list(action, control):
            needs = needs.union(*map(kinds_in, found.names))
        return needs or frozenset({SUBMIT} if control.submits and not action.key else ())

    def _permit(self, needs: frozenset[str]) -> None:
        if lacking := sorted(needs - self._allow):
            raise Stop("not_allowed", f"the control would {' and '.join(lacking)}; pass --allow {','.join(lacking)}")

    def _permit_option(self, option: Found) -> None:
        self._permit(frozenset[str]().union(*map(kinds_in, option.names)))

    def _check_calm(self) -> None:
        if self._interrupted():
            raise Stop("interrupted", "the replay was interrupted")
        if self._tabs.refused_dialog:
            raise self._dialog_stop()
        if self._watch and self._watch.seen().blocked:
            raise Stop("not_allowed", _BLOCKED, undone=self._watch.step)

    def _dialog_stop(self) -> Stop:
        dialog = self._tabs.refused_dialog
        assert dialog is not None
        cure = "answer it yourself" if dialog.type == "prompt" else "pass --allow dialog to accept it"
        return Stop("dialog", f"the page opened a dialog ({dialog.type}), which was dismissed; {cure}", dialog.message)

    def _end_watch(self) -> None:
        if self._watch:
            self._watch.end()
        self._watch = None


def _has_own_list(action: Action, control: Control) -> bool:
    """Whether the value is to be picked from options that the page draws itself."""
    if action.op == "choose":
        return control.kind not in ("select", "toggle") and not control.suggests
    return action.op in FILLS and action.role == "combobox" and control.kind == "other"


def _check_value(action: Action, found: Found, control: Control) -> None:
    if action.op in SETS and action.op != "upload" and not _has_own_list(action, control):
        controls.check_value(found, control, action.value)
