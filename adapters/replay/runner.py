"""Performing a run's actions, each only while all its guards hold."""

import time
from collections.abc import Callable
from contextlib import suppress

from playwright.sync_api import BrowserContext, ElementHandle, Error, Frame, Page
from playwright.sync_api import TimeoutError as TimedOut

from ...projections.routines.plan import FILLS
from . import controls
from .addresses import fits, host_of
from .consent import DIALOG, SUBMIT, kinds_in
from .controls import Control, FormWatch
from .grounding import Found, await_answer
from .handover import Progress
from .script import ENTER, Action, RowScript, Script
from .stops import NotYet, Stop
from .tabs import Tabs

# Two views of an app overlap for a moment while one replaces the other.
_AMBIGUITY_LASTS_S = 0.5
# Scripts and frames get this long to load; a page whose images never end is used after it.
_LOAD_S = 3
# How long a page's scripts get to start a request.
_QUIET_MS, _QUIET_AFTER_COMMIT_MS = 20, 300
_BLOCKED = "the page tried to submit a form, which was blocked; pass --allow submit"
_NO_ANSWER = "the server has not answered; find out whether the step took effect"


class Runner:
    def __init__(
        self, context: BrowserContext, script: Script, timeout: float, interrupted: Callable[[], bool]
    ) -> None:
        self._script, self._allow, self._timeout = script, script.choices.allow, timeout
        self._interrupted = interrupted
        self._tabs = Tabs(context, timeout, accept_dialogs=DIALOG in self._allow)
        self._watch: FormWatch | None = None
        self._list: Found | None = None
        self._filled: dict[int, ElementHandle] = {}

    def run(self, run: RowScript) -> Progress:
        tabs, progress = self._tabs, Progress(run)
        self._list, self._filled, tabs.dialogs = None, {}, progress.dialogs
        try:
            self._check_calm()
            if run.url:
                tabs.go_to(run.url)
            else:
                tabs.take_over(run.actions[0].step.guards.url, self._script.choices.tab)
            for action in run.actions:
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
        if progress.stop and tabs.open:
            progress.page = tabs.current.url
            with suppress(Error):
                progress.tab = tabs.id_of(tabs.current)
        return progress

    def _perform(self, action: Action, progress: Progress) -> None:
        tabs = self._tabs
        found, control = self._reach(action)
        needs = self._needs(action, found, control)
        if lacking := sorted(needs - self._allow):
            raise Stop("not_allowed", f"the control would {' and '.join(lacking)}; pass --allow {','.join(lacking)}")
        if needs:
            for number, field in self._filled.items():
                if controls.was_emptied(field):
                    raise Stop("value_mismatch", f"the page has emptied the field of step {number}", undone=number)
        self._end_watch()
        self._watch = FormWatch(found, action.number, blocking=not needs and SUBMIT not in self._allow)
        is_last = action is progress.run.actions[-1]
        is_press = action.op not in FILLS and control.kind == "other"
        tabs.begin(committing=bool(needs) or is_press)
        progress.commits = bool(needs)
        progress.acted = action.op not in FILLS or bool(needs)
        wanted = None
        if action.op == ENTER:
            found.element.press("Enter")
        elif action.op in FILLS:
            controls.set_value(found, control, action.value)
        else:
            wanted = controls.click(found, control)
        answered = tabs.settle(_QUIET_AFTER_COMMIT_MS if needs or is_last else _QUIET_MS)
        self._check_outcome(progress, answered=answered, needs=bool(needs))
        if action.op in FILLS and not tabs.wait(lambda: self._holds(action, found, control)):
            raise Stop("value_mismatch", "the field holds something other than the slot's value")
        if wanted is not None and not tabs.wait(lambda: controls.has_state(found, control, wanted)):
            progress.acted = progress.commits
            raise Stop("value_mismatch", "the click did not change the control's state")
        self._list = found if control.kind == "select" else None
        if is_press or action.op == ENTER:
            self._filled.clear()
        elif action.op in FILLS and found.takes_text and not found.is_part:
            self._filled[action.number] = found.element

    def _check_outcome(self, progress: Progress, *, answered: bool, needs: bool) -> None:
        tabs = self._tabs
        seen = self._watch.seen() if self._watch else controls.Sighting()
        progress.commits |= tabs.wrote or seen.submitted
        progress.acted |= progress.commits
        declined = tabs.refused_dialog is not None and tabs.refused_dialog.type != "alert"
        invalid = needs and seen.invalid is not None and not seen.submitted
        if (declined or invalid or seen.blocked) and not tabs.wrote:
            progress.acted = progress.commits = False
        if tabs.refused_dialog:
            raise self._dialog_stop()
        if seen.blocked:
            raise Stop("not_allowed", _BLOCKED)
        if invalid and not tabs.wrote:
            raise Stop("invalid_form", "the browser refused the form, as a field is not valid", seen.invalid or "")
        if tabs.failure:
            raise Stop("server_error", tabs.failure)
        if not answered and needs:
            raise Stop("no_answer", _NO_ANSWER)

    def _holds(self, action: Action, found: Found, control: Control) -> bool:
        with suppress(Error, NotYet):
            # Some pages draw the field anew on each input.
            current = found if _is_attached(found.element) else self._ground(action)
            return controls.holds(current, control, action.value)
        # A list or a checkbox may lead to another page.
        return control.kind in ("select", "toggle")

    def _needs(self, action: Action, found: Found, control: Control) -> frozenset[str]:
        """What the plan showed, and what only the page can."""
        needs = action.needs
        if action.op == ENTER:
            return needs
        if control.kind == "select":
            needs |= kinds_in(action.value)
        elif not found.takes_text:
            needs = needs.union(*map(kinds_in, found.names))
        return needs or frozenset({SUBMIT} if control.submits else ())

    def _reach(self, action: Action) -> tuple[Found, Control]:
        """Waits for the element. The guards are checked anew after the last wait."""
        started = time.monotonic()
        ambiguous_since: float | None = None
        ready: Found | None = None
        while True:
            self._check_calm()
            left = started + self._timeout - time.monotonic()
            try:
                found = self._ground(action, hurry=time.monotonic() - started > min(_LOAD_S, self._timeout / 2))
                control = controls.describe(found)
                if control.locked:
                    raise NotYet("not_ready", "the element is disabled")
                if action.op in FILLS:
                    controls.check_value(found, control, action.value)
                if ready and (ready.frame, ready.node_id) == (found.frame, found.node_id):
                    self._check_calm()
                    return found, control
                if ready and left < 0:
                    raise NotYet("not_ready", "the page keeps replacing the element")
                self._tabs.use(found.frame.page)
                try:
                    # This waits until the element is still and nothing covers it.
                    found.face.hover(timeout=1000 * max(left, 2))
                except TimedOut as error:
                    raise NotYet("not_ready", "the element is covered, or keeps moving") from error
                ready = found
                continue
            except NotYet as not_yet:
                obstacle: Stop = not_yet
            except Error as error:
                # A page that navigates takes its elements with it.
                obstacle = Stop("browser_error", "the page cannot be read", error.message.partition("\n")[0])
            ready, now = None, time.monotonic()
            ambiguous_since = (ambiguous_since or now) if obstacle.reason == "ambiguous" else None
            if now > started + self._timeout or (ambiguous_since and now - ambiguous_since > _AMBIGUITY_LASTS_S):
                raise obstacle
            self._tabs.pause()

    def _ground(self, action: Action, *, hurry: bool = True) -> Found:
        guard = action.step.guards.url
        page = self._page_for(guard)
        await_answer(page.main_frame)
        state = page.evaluate("document.readyState")
        if state == "loading" or (state != "complete" and not hurry):
            raise NotYet("not_found", "the page is still loading")
        named = self._tabs.finder(page).find(action.name, action.role)
        if (chosen := self._list) and action.role in ("option", "menuitem"):
            own = [each for each in named if each.frame == chosen.frame and _is_same(each.face, chosen.element)]
            # The option of another list is not the one that the step before opened.
            named = own or [each for each in named if controls.describe(each).kind != "option"]
        found = [each for each in named if self._is_guarded(each.frame, guard)]
        if len(found) > 1:
            raise NotYet("ambiguous", f"{len(found)} visible elements have this role and name")
        if named and not found:
            message = "the element is in a page or frame that the step's url guard does not name"
            raise NotYet("wrong_page", message, host_of(named[0].frame.url))
        if not found:
            raise NotYet("not_found", "no visible element has this role and name")
        return found[0]

    def _page_for(self, guard: str) -> Page:
        if self._tabs.current.url == "about:blank":
            raise NotYet("wrong_page", "the tab is blank")
        for page in self._tabs.open:
            if any(self._is_guarded(frame, guard) for frame in page.frames):
                return page
        raise NotYet("wrong_page", f"the page is not {guard or 'an http or https page'}")

    def _is_guarded(self, frame: Frame, guard: str) -> bool:
        """A guard covers its page's frames of the same host. Another host's frame needs a guard that names it."""
        parent = frame.parent_frame
        if parent is None:
            return fits(frame.url, guard)
        if guard and fits(frame.url, guard):
            return host_of(frame.page.url) in self._script.hosts
        inherits = frame.url in ("about:blank", "about:srcdoc") or host_of(frame.url) == _host_of_frame(parent)
        return inherits and self._is_guarded(parent, guard)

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


def _host_of_frame(frame: Frame) -> str:
    parent = frame.parent_frame
    return _host_of_frame(parent) if parent and frame.url.startswith("about:") else host_of(frame.url)


def _is_attached(element: ElementHandle) -> bool:
    return element.evaluate("element => element.isConnected")


def _is_same(one: ElementHandle, other: ElementHandle) -> bool:
    with suppress(Error):
        return one.evaluate("(one, other) => one === other", other)
    return False
