"""How far one run came."""

from typing import NamedTuple

from msgspec.structs import replace

from ...events.text import clean
from .context import Surroundings
from .names import normal
from .script import MANUAL, Action, RowScript
from .stops import LOGIN, Stop

_ROW_FAULTS = ("rejected", "invalid_form", "bad_value", "value_mismatch")


class Offer(NamedTuple):
    """A control that the failed step may mean."""

    name: str
    role: str
    around: Surroundings

    @property
    def beside(self) -> str:
        return normal(next(iter(self.around.beside), ""), 200)

    @property
    def group(self) -> str:
        return normal(next(filter(None, self.around.groups), ""), 200)

    def in_place_of(self, action: Action) -> Action:
        """The same step on this control. Its page, its row, its value and what it may do stay the plan's."""
        context = replace(action.context, beside=self.beside, group=self.group, dialog="", focused=False, holds="")
        op = action.step.op if action.op == MANUAL else action.op
        return action._replace(op=op, name=normal(self.name), role=self.role.lower(), context=context, is_repaired=True)


class Progress:
    def __init__(self, run: RowScript) -> None:
        self.run = run
        self.done: list[int] = []
        self.dialogs: list[dict[str, object]] = []
        self.stop: Stop | None = None
        self.page = self.tab = ""
        self.offers: list[Offer] = []
        # Why nothing shows that the run took effect; empty when something does.
        self.doubt = "the page shows no sign of success or failure"
        # Whether the step under way may have taken effect, and whether that effect may outlast the browser.
        self.acted = self.commits = False
        # The last two steps that must not be repeated, each with the page that it led to.
        self.committed, self.page_after_commit = 0, ""
        self.committed_before = (0, "")
        # The server blamed the row's values, so other rows may fare better.
        self.is_own_fault = False

    @property
    def next_step(self) -> int:
        """Where a stopped run goes on, in the page as it was left."""
        undone = self.stop.undone if self.stop else 0
        return undone or self.failed.number + (self.acted or self.is_handed_over)

    @property
    def failed(self) -> Action:
        return self.run.actions[len(self.done)]

    @property
    def is_handed_over(self) -> bool:
        return bool(self.stop and self.stop.reason == "manual_step")

    @property
    def step_in_doubt(self) -> int:
        """The step that was sent, and of which nobody knows whether it was saved; 0 if there is none."""
        if self.stop and self.commits:
            return self.failed.number
        led_to_login = self.stop and self.stop.message == LOGIN and self.done[-1:] == [self.committed]
        return self.committed if led_to_login and self.doubt else 0

    @property
    def is_rejected(self) -> bool:
        """Whether the run stopped on account of its own values, and the step surely had no effect."""
        if self.stop is None or self.acted:
            return False
        step = self.failed.step
        by_slot = any("{" in text for text in (step.target, *step.context.texts))
        return self.stop.reason in _ROW_FAULTS or (by_slot and self.stop.reason in ("not_found", "ambiguous"))

    @property
    def may_be_repaired(self) -> bool:
        """Whether another control could stand in. A name that a slot gives is the row's to correct."""
        step, reason = self.failed.step, self.stop and self.stop.reason
        is_click = reason == "manual_step" and step.op == "click" and bool(step.guards.url)
        return is_click or (reason in ("not_found", "ambiguous") and "{" not in step.target + step.context.beside)

    @property
    def why(self) -> str:
        """The cause of the stop with the page's own words, for the person whose values they may hold."""
        assert self.stop is not None
        return clean(self.stop.message + (f": {self.stop.seen}" if self.stop.seen else ""), 1000)

    def finish(self, action: Action, page: str) -> None:
        self.done.append(action.number)
        if self.commits:
            self.committed_before = self.committed, self.page_after_commit
            self.committed, self.page_after_commit = action.number, page
        self.acted = self.commits = False

    def rewind(self) -> None:
        """Makes a stopped run ready to go on."""
        first = self.next_step
        self.done = [each.number for each in self.run.actions if each.number < first]
        self.stop, self.offers, self.acted, self.commits = None, [], False, False
